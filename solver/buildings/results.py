"""A designed building supply. Heads are metres of water above the place that they describe."""

from __future__ import annotations

from dataclasses import dataclass

from ..catalogue import PipeSize
from ..findings import ERROR, WARNING, Finding
from .criteria import Supply, SupplyCriteria
from .plumbing import Fixture, Pipe, Plumbing
from .pumping import Pump

HEAD_TOLERANCE_M = 1e-6


@dataclass(frozen=True, eq=False)
class SizedPipe:
    """head_m = head_up_m + fall_m − friction_m − local_m − valve_m."""

    pipe: Pipe
    size: PipeSize
    load_units: float
    flow_m3s: float
    velocity_mps: float
    gradient: float
    equivalent_m: float  # of its fittings, or of the share that stands for them
    head_up_m: float
    head_m: float
    valve_m: float
    static_m: float  # the greatest head at rest along it
    zone: int
    velocity_limit_mps: float
    steps_up: int  # diameters above the one that its velocity asks for

    @property
    def friction_m(self) -> float:
        return self.gradient * self.pipe.length_m

    @property
    def local_m(self) -> float:
        return self.gradient * self.equivalent_m

    @property
    def cost(self) -> float:
        return self.size.cost_per_m * self.pipe.length_m


@dataclass(frozen=True)
class Tap:
    fixture: Fixture
    z_m: float
    head_m: float
    static_m: float
    wanted_m: float
    least_m: float
    zone: int

    @property
    def shortfall(self) -> str:
        """The severity of its want of head, or "" where it has what it should."""
        if self.head_m < self.least_m - HEAD_TOLERANCE_M:
            return ERROR
        return WARNING if self.head_m < self.wanted_m - HEAD_TOLERANCE_M else ""


@dataclass(frozen=True)
class Valve:
    """A pressure-reducing valve at a node: on one of the node's pipes, or else at a fixture."""

    node: str
    pipe: int | None
    z_m: float
    setting_m: float
    flow_m3s: float
    zone: int


@dataclass(frozen=True)
class Feed:
    node: str
    z_m: float
    head_m: float  # after the pump, where there is one
    needed_m: float  # to give every fixture its wanted head through the sizes chosen
    load_units: float
    flow_m3s: float
    zone: int
    pump: Pump | None


@dataclass(frozen=True, eq=False)
class SupplyDesign:
    plumbing: Plumbing
    criteria: SupplyCriteria
    pipes: tuple[SizedPipe, ...]
    taps: tuple[Tap, ...]
    valves: tuple[Valve, ...]
    feeds: tuple[Feed, ...]
    findings: tuple[Finding, ...] = ()

    @property
    def cost(self) -> float:
        return sum(pipe.cost for pipe in self.pipes)

    def role_of(self, feed: Feed) -> str:
        if feed.pump is not None:
            return "pump"
        return "tank" if self.criteria.supply == Supply.ROOF_TANK else "source"
