"""A building's pipes and fixtures, and their direction away from the sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..language import tr


@dataclass(frozen=True)
class FixtureKind:
    """One row of the table of fixtures."""

    load_units: float  # 0 for a fixture that runs all the time
    flow_m3s: float
    least_head_m: float | None = None
    litres_day: float | None = None


@dataclass(frozen=True)
class Fixture:
    name: str
    kind: str  # empty where only its load is known
    node: str
    load_units: float
    flow_m3s: float  # when it runs
    least_head_m: float | None = None
    head_m: float | None = None  # its own need, in place of both the wanted and the least head
    rise_m: float = 0.0  # above its node


@dataclass(frozen=True, eq=False)
class Pipe:
    start: str
    end: str
    length_m: float
    fall_m: float
    feature: str  # the row or line that it comes from, as the user knows it
    row: int  # the same for every piece of one drawn line
    load_units: float | None = None  # carried where the line starts
    dn_m: float | None = None
    inner_m: float | None = None
    material: str = ""
    is_main: bool = False
    fittings: dict[str, float] = field(default_factory=dict)  # counted by the user, by kind
    extra_m: float = 0.0  # a further equivalent length
    xyz: Floats | None = None

    @property
    def name(self) -> str:
        return f"{self.start}-{self.end}"

    def turned(self) -> Pipe:
        xyz = None if self.xyz is None else self.xyz[::-1]
        return replace(self, start=self.end, end=self.start, fall_m=-self.fall_m, xyz=xyz)


@dataclass(frozen=True)
class Source:
    node: str
    head_m: float | None = None  # in place of the head given for all sources
    z_m: float = 0.0
    doubtful: bool = False  # another free end could also be the source


@dataclass(frozen=True, eq=False)
class Plumbing:
    """Trees of pipes that run away from their sources, each pipe after the one that feeds it."""

    pipes: tuple[Pipe, ...]
    fixtures: tuple[Fixture, ...]
    sources: tuple[Source, ...]

    def levels_m(self) -> dict[str, float]:
        level_m = {source.node: source.z_m for source in self.sources}
        for pipe in self.pipes:
            level_m[pipe.end] = level_m[pipe.start] - pipe.fall_m
        return level_m

    def leaving(self) -> dict[str, list[int]]:
        """The pipes that leave each node."""
        leaving: dict[str, list[int]] = {node: [] for node in self.levels_m()}
        for index, pipe in enumerate(self.pipes):
            leaving[pipe.start].append(index)
        return leaving

    def feeders(self) -> list[int]:
        """The pipe that feeds each pipe, or -1 at a source."""
        arriving = {pipe.end: index for index, pipe in enumerate(self.pipes)}
        return [arriving.get(pipe.start, -1) for pipe in self.pipes]

    def places(self) -> dict[str, Floats]:
        """Each node's x, y and z; empty for a table."""
        drawn = [(pipe, pipe.xyz) for pipe in self.pipes if pipe.xyz is not None]
        return {
            node: xyz[at] for pipe, xyz in drawn for node, at in ((pipe.start, 0), (pipe.end, -1))
        }


def starts_line(pipes: Sequence[Pipe], index: int, feeder: int) -> bool:
    """Whether a pipe is the first piece of its line, which takes what was given for the line."""
    return feeder < 0 or pipes[feeder].row != pipes[index].row


def distances_along(xyz: Floats) -> Floats:
    return np.append(0.0, np.cumsum(np.linalg.norm(np.diff(xyz, axis=0), axis=1)))


def inner_vertices(pipe: Pipe) -> list[tuple[float, float]]:
    """Each drawn vertex inside a pipe: its share of the length, and its rise from the start."""
    if pipe.xyz is None:
        return []
    shares = distances_along(pipe.xyz)[1:-1] / pipe.length_m
    return list(zip(shares.tolist(), (pipe.xyz[1:-1, 2] - pipe.xyz[0, 2]).tolist()))


def table_source(pipes: Sequence[Pipe], layer: str) -> Source:
    """The one node of a table with no loop that no row leads to."""
    starts = sorted({pipe.start for pipe in pipes} - {pipe.end for pipe in pipes})
    if len(starts) > 1:
        raise InputError(
            tr(
                "{layer}: no row leads to the nodes {nodes}, so the source is not clear. Correct "
                "the names in 'from' and 'to', or name the source nodes.",
                layer=layer,
                nodes=", ".join(starts[:10]),
            )
        )
    return Source(starts[0])


def forest_of(pipes: Sequence[Pipe], layer: str) -> nx.MultiGraph:
    """The pipes as a graph with no loop, in an order that does not depend on that of the rows."""
    graph = nx.MultiGraph()
    for pipe in sorted(pipes, key=lambda pipe: sorted((pipe.start, pipe.end))):
        graph.add_edge(pipe.start, pipe.end, pipe=pipe)
    if not nx.is_forest(graph):
        loop = [graph.edges[edge]["pipe"].feature for edge in nx.find_cycle(graph)]
        raise InputError(
            tr(
                "{layer}: the pipes {pipes} form a loop or lie on one another. Loading units need "
                "a branched system: remove one of them.",
                layer=layer,
                pipes=", ".join(list(dict.fromkeys(loop))[:10]),
            )
        )
    return graph


def direct(
    graph: nx.MultiGraph, fixtures: Sequence[Fixture], sources: Sequence[Source], layer: str
) -> Plumbing:
    """Turn every pipe of `forest_of` away from its source."""
    directed: list[Pipe] = []
    reached: set[str] = set()
    for source in sources:
        if source.node not in graph:
            raise InputError(
                tr(
                    "{layer}: no pipe touches the source node {node}. Correct its name.",
                    layer=layer,
                    node=source.node,
                )
            )
        if source.node in reached:
            raise InputError(
                tr(
                    "{layer}: the source at {node} is joined to another source. Give each "
                    "separate system one source.",
                    layer=layer,
                    node=source.node,
                )
            )
        reached |= nx.node_connected_component(graph, source.node)
        for start, end in nx.dfs_edges(graph, source.node):
            pipe = graph.edges[start, end, 0]["pipe"]
            directed.append(pipe if pipe.start == start else pipe.turned())
    for *_, pipe in graph.edges(data="pipe"):
        if pipe.start not in reached:
            raise InputError(
                tr(
                    "{layer}: pipe {pipe} is not joined to a source. Join it, in height as well "
                    "as in plan, or give its system a source of its own.",
                    layer=layer,
                    pipe=pipe.feature,
                )
            )
    return Plumbing(tuple(directed), tuple(fixtures), tuple(sources))
