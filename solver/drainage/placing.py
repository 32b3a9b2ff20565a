"""Where the manholes go, which divides the drawn lines into reaches."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..hydraulics.local_losses import deflection_rad
from ..language import tr
from ..language import translatable as _
from ..network.layout import Edge, Line
from ..progress import SILENT, Progress
from .criteria import DrainCriteria, Inflow
from .grades import Sizes, slope_range
from .model import DrainScheme, Node, Reach, connect

_CLOSEST_M = 5.0  # manholes that the designer adds keep this far from others
_HEAD = _("Upstream end of the line")
_JUNCTION = _("Junction")
_JOINT = _("Two drawn pipes meet, and size or grade may change")
_BEND = _("Bend")
_SPACING = _("Greatest distance between manholes")
_STEEP = _("Steep ground: the pipe steps down")
_UNEVEN = _("Uneven ground: the grade changes")


@dataclass(frozen=True)
class _Part:
    """An edge's share of its feature."""

    inflow_at_head_m3s: float = 0.0
    inflow_per_m: float = 0.0
    invert_up_m: float | None = None
    invert_down_m: float | None = None


def place_manholes(
    scheme: DrainScheme, sizes: Sizes, criteria: DrainCriteria, progress: Progress = SILENT
) -> list[Reach]:
    """The connected reaches, each after the one that it flows into."""
    layout = scheme.layout
    edges = [(line, edge) for line in layout.lines for edge in line.edges]
    for line in layout.lines:
        if line.closes_loop:
            raise InputError(
                tr(
                    "Line {line} closes a loop or joins two outfalls, so its water has two ways "
                    "to go. Remove or shorten one pipe.",
                    line=line.name,
                )
            )
    parts = _share_out(scheme, [edge for _line, edge in edges], criteria)
    entering = Counter(edge.start for _line, edge in edges)
    leaving_m3s = dict.fromkeys(range(len(layout.node_xy)), 0.0)
    for _line, edge in reversed(edges):
        part = parts[edge]
        own_m3s = part.inflow_at_head_m3s + part.inflow_per_m * _along_m(edge.xy)[-1]
        leaving_m3s[edge.start] += leaving_m3s[edge.end] + own_m3s

    outfalls = dict(zip(layout.roots, scheme.outfalls))
    nodes: dict[int, Node] = {}
    reaches: list[Reach] = []
    for done, (line, edge) in enumerate(edges):
        progress(done / len(edges))
        start_m = 0.0 if edge is line.edges[0] else float(reaches[-1].chainage_m[0])
        route = _Route(scheme, line, edge, start_m)
        if edge.start not in nodes:
            nodes[edge.start] = replace(route.node(0.0, _("Outfall")), outfall=outfalls[edge.start])
        part = parts[edge]
        at_head_m3s = leaving_m3s[edge.end] + part.inflow_at_head_m3s
        cuts = _cuts(route, part, at_head_m3s, sizes, criteria)
        cuts[route.length_m] = {0: _HEAD, 1: _JOINT}.get(entering[edge.end], _JUNCTION)
        below, low_m = nodes[edge.start], 0.0
        for high_m in sorted(cuts):
            above = route.node(high_m, cuts[high_m])
            reaches.append(route.reach(below, above, low_m, high_m, part))
            below, low_m = above, high_m
        nodes[edge.end] = below
    _name(reaches)
    connect(reaches)
    return reaches


def _along_m(xy: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])


def _share_out(
    scheme: DrainScheme, edges: list[Edge], criteria: DrainCriteria
) -> dict[Edge, _Part]:
    """Divide each feature's inflow and given inverts among the edges that junctions cut it into."""
    by_feature: dict[int, list[Edge]] = {}
    for edge in edges:
        by_feature.setdefault(edge.feature, []).append(edge)
    parts = {}
    for feature, own in by_feature.items():
        drawn = scheme.drawn[feature]
        lengths_m = [float(_along_m(edge.xy)[-1]) for edge in own]
        total_m = sum(lengths_m)
        up_m, down_m = drawn.invert_up_m, drawn.invert_down_m
        in_one_run = all(a.end == b.start for a, b in zip(own, own[1:]))
        if not in_one_run and (up_m is not None or down_m is not None):
            raise InputError(
                tr(
                    "{feature} has given inverts, but it drains in more than one direction or "
                    "lies in separate parts. Split it, and give each part its own inverts.",
                    feature=drawn.label,
                )
            )
        ends_m: list[float | None] = [down_m, *[None] * (len(own) - 1), up_m]
        if up_m is not None and down_m is not None:
            shares = np.cumsum(lengths_m[:-1]) / total_m
            ends_m[1:-1] = (down_m + shares * (up_m - down_m)).tolist()
        # With inflow at the head, each branch of the feature takes in its own length's share.
        fed = {edge.start for edge in own}
        run_m: dict[int, float] = {}
        for index, edge in enumerate(own):
            run_m[edge.end] = run_m.pop(edge.start, 0.0) + lengths_m[index]
            part = _Part(0.0, drawn.inflow_m3s / total_m, ends_m[index + 1], ends_m[index])
            if criteria.inflow == Inflow.AT_HEAD:
                share = 0.0 if edge.end in fed else run_m[edge.end] / total_m
                part = replace(part, inflow_at_head_m3s=share * drawn.inflow_m3s, inflow_per_m=0.0)
            parts[edge] = part
    return parts


class _Route:
    """One edge, measured from its downstream end."""

    def __init__(self, scheme: DrainScheme, line: Line, edge: Edge, start_m: float) -> None:
        self.scheme, self.line, self.edge, self.start_m = scheme, line, edge, start_m
        self.vertices_m = _along_m(edge.xy)
        self.length_m = float(self.vertices_m[-1])
        self.step_m = min(max(scheme.ground_cell_m / 4, 1.0), 5.0)
        self.drawn = scheme.drawn[edge.feature]

    def xy(self, at_m: Floats) -> Floats:
        return np.column_stack([np.interp(at_m, self.vertices_m, v) for v in self.edge.xy.T])

    def ground_m(self, at_m: Floats) -> Floats:
        return np.asarray(self.scheme.ground(self.line, self.xy(at_m)), float)

    def stations_m(self, low_m: float, high_m: float) -> Floats:
        inside = (self.vertices_m > low_m + 1e-3) & (self.vertices_m < high_m - 1e-3)
        corners_m = [low_m, *self.vertices_m[inside], high_m]
        pieces = [
            np.linspace(a, b, max(math.ceil((b - a) / self.step_m - 1e-6), 1), endpoint=False)
            for a, b in zip(corners_m, corners_m[1:])
        ]
        return np.append(np.concatenate(pieces), high_m)

    def node(self, at_m: float, reason: str) -> Node:
        at = np.array([at_m])
        x, y = self.xy(at)[0].tolist()
        ground_m = float(self.ground_m(at)[0])
        return Node("", self.line.name, self.start_m + at_m, (x, y), ground_m, tr(reason))

    def reach(self, below: Node, above: Node, low_m: float, high_m: float, part: _Part) -> Reach:
        at_m = self.stations_m(low_m, high_m)
        is_head = high_m == self.length_m
        up_m = part.invert_up_m if is_head else None
        down_m = part.invert_down_m if low_m == 0 else None
        if part.invert_up_m is not None and part.invert_down_m is not None:
            ends_m = (part.invert_down_m, part.invert_up_m)
            down_m, up_m = np.interp([low_m, high_m], (0, self.length_m), ends_m).tolist()
        return Reach(
            "",
            self.line.name,
            above,
            below,
            self.xy(at_m)[::-1],
            self.start_m + at_m[::-1],
            self.ground_m(at_m)[::-1],
            part.inflow_per_m * (high_m - low_m) + is_head * part.inflow_at_head_m3s,
            up_m,
            down_m,
            self.drawn.size,
            self.drawn.manning_n,
        )


def _cuts(
    route: _Route, part: _Part, at_head_m3s: float, sizes: Sizes, criteria: DrainCriteria
) -> dict[float, str]:
    """The manholes within an edge, with the reason for each."""
    cuts = dict.fromkeys(_bends_m(route, criteria), _BEND)
    ends_m = [0.0, *cuts, route.length_m]
    is_given = part.invert_up_m is not None and part.invert_down_m is not None
    sizes = sizes.given(route.drawn.size, route.drawn.manning_n)
    for low_m, high_m in zip(ends_m, ends_m[1:]):
        # 200 m on the map may be 200.08 m in truth, which is not worth another manhole.
        count = math.ceil((high_m - low_m) / (1.001 * criteria.manhole_spacing_m))
        marks_m = np.linspace(low_m, high_m, count + 1).tolist()
        cuts.update(dict.fromkeys(marks_m[1:-1], _SPACING))
        pending = [] if is_given else list(zip(marks_m, marks_m[1:]))
        while pending:
            a_m, b_m = pending.pop()
            flow_m3s = at_head_m3s + part.inflow_per_m * (route.length_m - a_m)
            added_m, reason = _for_ground(route, a_m, b_m, flow_m3s, sizes, criteria)
            cuts.update(dict.fromkeys(added_m, reason))
            if added_m:
                pending += zip([a_m, *added_m], [*added_m, b_m])
    return cuts


def _bends_m(route: _Route, criteria: DrainCriteria) -> list[float]:
    """Vertices where the line has turned by the limit since the last manhole, as on a curve."""
    directions = np.diff(route.edge.xy, axis=0)
    limit = math.radians(criteria.bend_deg) - 1e-9
    found: list[float] = []
    heading = directions[0]
    for at_m, before, after in zip(route.vertices_m[1:], directions, directions[1:]):
        room_m = min(at_m - (found[-1] if found else 0.0), route.length_m - at_m)
        is_sharp = deflection_rad(before, after) >= limit
        if room_m < 1.0:  # within the manhole that is already there
            heading = after
        elif is_sharp or (deflection_rad(heading, after) >= limit and room_m >= _CLOSEST_M):
            found.append(float(at_m))
            heading = after
    return found


def _for_ground(
    route: _Route,
    low_m: float,
    high_m: float,
    flow_m3s: float,
    sizes: Sizes,
    criteria: DrainCriteria,
) -> tuple[list[float], str]:
    """More manholes where one straight grade would bury the pipe too deep."""
    length_m = high_m - low_m
    if length_m < 2 * _CLOSEST_M:
        return [], ""
    slopes = slope_range(flow_m3s, sizes, criteria)
    smallest = int(np.argmax(slopes.carries))
    room_m = criteria.max_depth_m - criteria.min_cover_m - sizes.rows[smallest].height_m
    allowed_m = max(min(criteria.steep_drop_m, 0.7 * room_m), 0.05)
    at_m = route.stations_m(low_m, high_m)
    ground_m = route.ground_m(at_m)
    ground_slope = (ground_m[-1] - ground_m[0]) / length_m
    excess_m = (ground_slope - slopes.greatest[smallest]) * length_m
    if excess_m > allowed_m:
        count = min(math.ceil(excess_m / allowed_m), int(length_m / _CLOSEST_M))
        return np.linspace(low_m, high_m, count + 1)[1:-1].tolist(), _STEEP
    above_chord_m = ground_m - ground_m[0] - ground_slope * (at_m - low_m)
    inner = np.flatnonzero((at_m >= low_m + _CLOSEST_M) & (at_m <= high_m - _CLOSEST_M))
    # A pipe cannot climb, so a change of grade helps only where the ground falls somewhere.
    fall_m = np.max(ground_m - np.minimum.accumulate(ground_m))
    if len(inner) and min(np.ptp(above_chord_m) + max(excess_m, 0.0), fall_m) > allowed_m:
        return [float(at_m[inner[np.argmax(np.abs(above_chord_m[inner]))]])], _UNEVEN
    return [], ""


def _name(reaches: list[Reach]) -> None:
    outfalls = dict.fromkeys(reach.down for reach in reaches if reach.down.outfall)
    for number, node in enumerate(outfalls, 1):
        node.id = f"OF{number}"
    for number, reach in enumerate(reaches, 1):
        reach.id, reach.up.id = f"D{number}", f"MH{number}"
