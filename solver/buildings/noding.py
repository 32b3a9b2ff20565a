"""Joins pipes drawn in three dimensions.

Storeys lie on one another in plan and a riser has no length there, so nothing is joined in plan.
Lines join where a vertex of one lies on another in space; lines that merely cross do not.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..errors import InputError
from ..language import tr
from ..progress import SILENT, Progress
from .criteria import SupplyCriteria
from .plumbing import Fixture, Pipe, Plumbing, Source, direct, distances_along, forest_of


@dataclass(frozen=True, eq=False)
class Spot:
    """Where a fixture or a source is drawn."""

    label: str  # its layer and feature, for messages
    xyz: Floats  # z is NaN where the point has none


class _Lines:
    """The drawn lines as one array of segments."""

    def __init__(self, paths: Sequence[Floats]) -> None:
        self.paths = paths
        self.along_m = [distances_along(path) for path in paths]
        self.line = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
        self.start = np.vstack([path[:-1] for path in paths])
        self.step = np.vstack([np.diff(path, axis=0) for path in paths])
        self.start_m = np.concatenate([along[:-1] for along in self.along_m])
        self.length_m = np.linalg.norm(self.step, axis=1)

    def project(self, xyz: Floats) -> tuple[Floats, Floats]:
        """The distance to each segment, and how far along its line the nearest point is."""
        offset = xyz - self.start
        share = np.einsum("ij,ij->i", offset, self.step) / np.maximum(self.length_m**2, 1e-18)
        share = np.clip(share, 0.0, 1.0)
        gap_m = np.linalg.norm(offset - share[:, None] * self.step, axis=1)
        return gap_m, self.start_m + share * self.length_m

    def at(self, line: int, along_m: float) -> Floats:
        return np.array(
            [np.interp(along_m, self.along_m[line], axis) for axis in self.paths[line].T]
        )

    def between(self, line: int, from_m: float, to_m: float) -> Floats:
        inside = (self.along_m[line] > from_m + 1e-6) & (self.along_m[line] < to_m - 1e-6)
        return np.vstack([self.at(line, from_m), self.paths[line][inside], self.at(line, to_m)])


def join(
    drawn: Sequence[Pipe],
    fixtures: Sequence[tuple[Fixture, Spot]],
    sources: Sequence[tuple[Source, Spot]],
    criteria: SupplyCriteria,
    layer: str,
    progress: Progress = SILENT,
) -> Plumbing:
    """Cut drawn lines at their junctions, fixtures and sources, and direct them.

    A line's `start` and `end` name its two ends, or are empty; other nodes are numbered.
    """
    lines = _Lines([pipe.xyz for pipe in drawn if pipe.xyz is not None])
    stops = [(line, at) for line, along in enumerate(lines.along_m) for at in (0.0, along[-1])]
    for line, path in enumerate(lines.paths):
        progress(line / len(drawn))
        for vertex, along_m in zip(path, lines.along_m[line]):
            gap_m, other_m = lines.project(vertex)
            touched = np.flatnonzero((gap_m <= criteria.tolerance_m) & (lines.line != line))
            if len(touched):
                stops += [(line, along_m), *zip(lines.line[touched], other_m[touched])]
    spots = [spot for _, spot in (*fixtures, *sources)]
    first_spot = len(stops)
    stops += [_attach(spot, lines, criteria) for spot in spots]

    xyz = np.array([lines.at(*stop) for stop in stops])
    near = nx.empty_graph(len(stops))
    near.add_edges_from(cKDTree(xyz).query_pairs(criteria.tolerance_m * (1 + 1e-9)))
    # A node stands at its first stop, which is the end of a line wherever one ends there.
    first = {stop: min(group) for group in nx.connected_components(near) for stop in group}
    on_line: list[list[tuple[float, int]]] = [[] for _ in drawn]
    for stop, (line, along_m) in enumerate(stops):
        on_line[line].append((along_m, first[stop]))
    pipes = [
        piece
        for line, pipe in enumerate(drawn)
        for piece in _cut(pipe, lines, line, sorted(on_line[line]), xyz, criteria.tolerance_m)
    ]
    if not pipes:
        raise InputError(
            tr("{layer}: every line is shorter than the joining distance. Check the layer's units.",
               layer=layer)
        )  # fmt: skip

    graph = forest_of(pipes, layer)
    nodes = [first[stop] for stop in range(first_spot, len(stops))]
    placed = [
        replace(fixture, node=str(node), rise_m=float(np.nan_to_num(spot.xyz[2] - xyz[node, 2])))
        for (fixture, spot), node in zip(fixtures, nodes)
    ]
    roots = [
        replace(source, node=str(node))
        for (source, _), node in zip(sources, nodes[len(fixtures) :])
    ] or [_only_inlet(pipes, placed, layer)]
    roots = [replace(root, z_m=float(xyz[int(root.node), 2])) for root in roots]
    given = {
        str(first[2 * line + end]): name
        for line, pipe in enumerate(drawn)
        for end, name in enumerate((pipe.start, pipe.end))
        if name
    }
    return _named(direct(graph, placed, roots, layer), given)


def _attach(spot: Spot, lines: _Lines, criteria: SupplyCriteria) -> tuple[int, float]:
    """The line, and the distance along it, at which a point joins. A near end is preferred."""
    xyz = spot.xyz if np.isfinite(spot.xyz[2]) else _with_height(spot, lines, criteria)
    gap_m, along_m = lines.project(xyz)
    nearest = int(gap_m.argmin())
    if gap_m[nearest] > criteria.reach_m:
        raise InputError(
            tr(
                "The point of {point} is {gap:.2f} m from the nearest pipe, height included. Move "
                "it to within {reach:g} m of its pipe, or check its Z.",
                point=spot.label,
                gap=gap_m[nearest],
                reach=criteria.reach_m,
            )
        )
    line = int(lines.line[nearest])
    for end_m in (0.0, lines.along_m[line][-1]):
        if abs(along_m[nearest] - end_m) <= gap_m[nearest]:
            return line, end_m
    return line, along_m[nearest]


def _with_height(spot: Spot, lines: _Lines, criteria: SupplyCriteria) -> Floats:
    """A point without Z takes that of the free pipe end at it, if there is just one."""
    ends = np.array([path[at] for path in lines.paths for at in (0, -1)])
    gap_m = np.linalg.norm(ends[:, :2] - spot.xyz[:2], axis=1)
    free = [
        end
        for end in np.flatnonzero(gap_m <= criteria.reach_m)
        if len(set(lines.line[lines.project(ends[end])[0] <= criteria.tolerance_m])) == 1
    ]
    free = [end for end in free if gap_m[end] <= gap_m[free].min() + criteria.tolerance_m]
    if len(free) != 1:
        raise InputError(
            tr(
                "The point of {point} has no height, and {count} free pipe ends lie at it in "
                "plan. Give the point a Z, or a field z_m.",
                point=spot.label,
                count=len(free),
            )
        )
    return ends[free[0]]


def _cut(
    pipe: Pipe,
    lines: _Lines,
    line: int,
    stops: list[tuple[float, int]],
    xyz: Floats,
    tolerance_m: float,
) -> list[Pipe]:
    """The pieces of one line between its stops, each a distance along it and a node."""
    pieces: list[Pipe] = []
    for (from_m, start), (to_m, end) in zip(stops, stops[1:]):
        if start == end and to_m - from_m <= 4 * tolerance_m:  # any longer, and it is a loop
            continue
        path = lines.between(line, from_m, to_m)
        path[0], path[-1] = xyz[start], xyz[end]
        pieces.append(
            replace(
                pipe,
                start=str(start),
                end=str(end),
                length_m=float(distances_along(path)[-1]),
                fall_m=float(path[0, 2] - path[-1, 2]),
                xyz=path,
            )
        )
    return pieces


def _only_inlet(pipes: Sequence[Pipe], fixtures: Sequence[Fixture], layer: str) -> Source:
    """The free end with no fixture; of several, the one at which a line starts."""
    touching = Counter(node for pipe in pipes for node in (pipe.start, pipe.end))
    served = {fixture.node for fixture in fixtures}
    ends = [
        (node, pipe)
        for pipe in pipes
        for node in (pipe.start, pipe.end)
        if touching[node] == 1 and node not in served
    ]
    total = sum(pipe.load_units or 0.0 for _, pipe in ends) + sum(f.load_units for f in fixtures)
    most = max((pipe.load_units or 0.0 for _, pipe in ends), default=0.0)
    # An end with a load draws water, unless that load is enough to feed all the others.
    able = [(n, p) for n, p in ends if p.load_units is None or 2 * p.load_units >= total - 1e-6]
    heaviest = [(node, pipe) for node, pipe in ends if pipe.load_units == most]
    candidates = able or heaviest
    if len(candidates) > 1:
        candidates = [(node, pipe) for node, pipe in candidates if node == pipe.start]
    if len(candidates) == 1:
        return Source(candidates[0][0], doubtful=len(able) != 1)
    raise InputError(
        tr(
            "{layer}: the source is not clear, as {count} free pipe ends have no fixture "
            "({pipes}). Join any loose ends, or give a source point.",
            layer=layer,
            count=len(ends),
            pipes=", ".join(dict.fromkeys(pipe.feature for _, pipe in ends[:10])),
        )
    )


def _named(plumbing: Plumbing, given: dict[str, str]) -> Plumbing:
    """Number the nodes with the flow, keeping each name that the user gave to just one node."""
    uses = Counter(given.values())
    names = {node: name for node, name in given.items() if uses[name] == 1}
    nodes = plumbing.levels_m()
    numbers = (
        str(number) for number in range(1, 2 * len(nodes) + len(uses)) if str(number) not in uses
    )
    names = {node: names.get(node) or next(numbers) for node in nodes}
    return Plumbing(
        tuple(replace(p, start=names[p.start], end=names[p.end]) for p in plumbing.pipes),
        tuple(replace(fixture, node=names[fixture.node]) for fixture in plumbing.fixtures),
        tuple(replace(source, node=names[source.node]) for source in plumbing.sources),
    )
