"""A drain network as drawn, and as designed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints
from ..catalogue import Catalogue, PipeSize
from ..findings import Finding
from ..hydraulics.local_losses import deflection_rad
from ..network.layout import Layout, Line
from .criteria import DrainCriteria

MANHOLE = "manhole"
DROP_MANHOLE = "drop_manhole"
OUTFALL = "outfall"

# How the water runs in a pipe.
DRY = "dry"
SUBCRITICAL = "subcritical"
SUPERCRITICAL = "supercritical"
JUMP = "jump"
SURCHARGED = "surcharged"


@dataclass(frozen=True)
class DrawnDrain:
    """What one drawn feature says of itself. Up and down follow the flow, not the drawing."""

    label: object  # its `str` names it in a message
    inflow_m3s: float = 0.0
    invert_up_m: float | None = None
    invert_down_m: float | None = None
    size: PipeSize | None = None
    manning_n: float | None = None


@dataclass(frozen=True)
class Outfall:
    name: str = ""
    level_m: float | None = None  # tailwater; None is a free fall
    floor_m: float | None = None  # the lowest invert that can discharge


@dataclass(frozen=True, eq=False)
class DrainScheme:
    layout: Layout
    drawn: Sequence[DrawnDrain]  # by `Edge.feature`
    outfalls: Sequence[Outfall]  # one for each root
    catalogue: Catalogue
    ground: Callable[[Line, Floats], Floats]
    ground_cell_m: float = 10.0
    findings: tuple[Finding, ...] = ()


@dataclass(eq=False)
class Node:
    """A manhole or an outfall."""

    id: str
    line: str
    chainage_m: float
    xy: tuple[float, float]
    ground_m: float
    reason: str = ""
    outfall: Outfall | None = None

    # Worked out by the checker.
    kind: str = MANHOLE
    invert_m: float = 0.0
    bore_m: float | None = None
    drop_m: float | None = None  # from the highest invert that enters to the one that leaves
    flow_m3s: float = 0.0
    level_m: float = 0.0  # of the water in it
    level_out_m: float = 0.0
    loss_k: float | None = None
    loss_m: float | None = None
    k_measured: bool | None = None  # within the range in which the coefficient was measured
    cost: float = 0.0

    @property
    def depth_m(self) -> float:
        return self.ground_m - self.invert_m


@dataclass(eq=False)
class Reach:
    """The route between two nodes. Its arrays run with the flow, so chainage falls along them."""

    id: str
    line: str
    up: Node
    down: Node
    xy: Floats
    chainage_m: Floats
    ground_m: Floats
    inflow_m3s: float = 0.0  # taken in at its upstream end
    given_up_m: float | None = None
    given_down_m: float | None = None
    given_size: PipeSize | None = None
    given_manning_n: float | None = None

    # Set by `connect`.
    flow_m3s: float = 0.0
    to_outfall_m: float = 0.0  # from its downstream end
    feeders: list[Reach] = field(default_factory=list, repr=False)  # the collector, then laterals

    @property
    def is_given(self) -> bool:
        return self.given_up_m is not None and self.given_down_m is not None

    @property
    def length_m(self) -> float:
        return float(self.chainage_m[0] - self.chainage_m[-1])

    @property
    def distance_m(self) -> Floats:
        """Of each point from the upstream end."""
        return self.chainage_m[0] - self.chainage_m

    @property
    def corners(self) -> Ints:
        """The indices of both ends, and of the points where the route turns."""
        steps = np.diff(self.xy, axis=0)
        turns = deflection_rad(steps[:-1], steps[1:]) > 1e-4
        return np.flatnonzero(np.concatenate([[True], turns, [True]]))

    def covered(self, criteria: DrainCriteria) -> Floats:
        """Which points need cover."""
        return criteria.needs_cover(self.to_outfall_m + self.chainage_m - self.chainage_m[-1])


@dataclass(eq=False)
class Drain:
    """A pipe of one size laid on one grade along a reach."""

    reach: Reach
    size: PipeSize
    invert_up_m: float
    invert_down_m: float

    # Worked out by the checker.
    manning_n: float = 0.0
    normal_m: float | None = None  # None where the flow cannot run uniformly part full
    critical_m: float = 0.0
    velocity_mps: float = 0.0  # at normal depth, else of the full pipe
    full_flow_m3s: float = 0.0
    low_velocity_mps: float = 0.0
    moved_grain_m: float = 0.0
    depth_m: Floats = field(default_factory=lambda: np.zeros(0))  # of water, or pressure head
    jump_chainage_m: float | None = None
    regime: str = ""
    trench_m3: float = 0.0
    cost: float = 0.0

    @property
    def slope(self) -> float:
        return (self.invert_up_m - self.invert_down_m) / self.reach.length_m

    @property
    def invert_m(self) -> Floats:
        return self.invert_up_m - self.slope * self.reach.distance_m

    @property
    def hgl_m(self) -> Floats:
        return self.invert_m + self.depth_m

    @property
    def cover_m(self) -> Floats:
        return self.reach.ground_m - self.invert_m - self.size.height_m


@dataclass(frozen=True)
class Capacity:
    """The flows at a line's downstream end at which it starts to surcharge."""

    flow_m3s: float  # the design flow there
    with_losses_m3s: float
    without_losses_m3s: float


@dataclass(eq=False)
class DrainDesign:
    drains: list[Drain]  # each after the one that it flows into
    criteria: DrainCriteria
    findings: list[Finding] = field(default_factory=list)
    capacities: dict[str, Capacity] = field(default_factory=dict)  # by line

    @property
    def nodes(self) -> list[Node]:
        ends = (node for drain in self.drains for node in (drain.reach.down, drain.reach.up))
        return list(dict.fromkeys(ends))

    @property
    def lines(self) -> dict[str, list[Drain]]:
        """The drains of each line, from its downstream end."""
        found: dict[str, list[Drain]] = {}
        for drain in self.drains:
            found.setdefault(drain.reach.line, []).append(drain)
        return found

    @property
    def total_cost(self) -> float:
        return sum(drain.cost for drain in self.drains) + sum(node.cost for node in self.nodes)


def connect(reaches: Sequence[Reach]) -> None:
    """Link reaches, each listed after the one that it flows into, and add up their flows."""
    leaving = {reach.up: reach for reach in reaches}
    for reach in reaches:
        reach.feeders = []
        if below := leaving.get(reach.down):
            below.feeders.append(reach)
            reach.to_outfall_m = below.to_outfall_m + below.length_m
    for reach in reversed(reaches):
        reach.flow_m3s = reach.inflow_m3s + sum(feeder.flow_m3s for feeder in reach.feeders)
        line = reach.line
        reach.feeders.sort(key=lambda feeder: (feeder.line != line, -feeder.flow_m3s))
