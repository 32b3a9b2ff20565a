"""A drawn network, directed away from its roots and gathered into named lines.

Coordinates are metres in the working plane, where distances are true.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Floats


@dataclass(frozen=True, eq=False)
class Edge:
    """A stretch of one drawn feature between two nodes, running away from the root."""

    start: int
    end: int
    xy: Floats  # (n, 2) vertices; the first and last lie on the nodes, and none repeats
    feature: int  # row of the drawn feature
    z_m: Floats | None = None  # the drawn Z of each vertex


@dataclass(frozen=True, eq=False)
class Line:
    """Edges end to end under one name, with chainage 0 at the end nearer to the root."""

    name: str  # unique in the layout
    edges: tuple[Edge, ...]
    closes_loop: bool = False  # its last node is also reached by an earlier line or edge


@dataclass(frozen=True, eq=False)
class Layout:
    """One or more separate networks.

    Each line starts at a root or on an earlier line. A line has one feature's name, or that of
    several features end to end.
    """

    node_xy: Floats  # (n, 2)
    lines: tuple[Line, ...]
    roots: tuple[int, ...]  # the node of each source or outfall, in the order given
