"""A pressure network as columns of SI numbers, and its steady state."""
# ruff: noqa: RUF009  (each default is a dataclass field)

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..findings import Finding
from ..hydraulics.constants import WATER_VISCOSITY_M2S
from ..hydraulics.friction import FrictionLaw, area_m2

T = TypeVar("T", bound="Columns")


class Kind(IntEnum):
    """What a link is, and what its `setting` means. A valve with no setting is fully open."""

    PIPE = 0
    PUMP = 1  # relative speed
    PRV = 2  # greatest pressure head at its end
    PSV = 3  # least pressure head at its start
    FCV = 4  # greatest flow
    TCV = 5  # loss coefficient, in place of `loss_k`
    PBV = 6  # head that it takes
    GPV = 7  # none: its curve gives the loss
    FLOAT = 8  # water level in the stand at its end
    WEIR = 9  # crest level; `length_m` is the length of the crest


class State(IntEnum):
    OPEN = 0
    CLOSED = 1
    ACTIVE = 2  # throttling to hold its setting


def unused_name(name: str, taken: set[str]) -> str:
    """The name, made longer if it is taken; it is then taken too."""
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _column(default: Any, dtype: Any = float) -> Any:
    return field(metadata={"default": default, "dtype": dtype})


@dataclass(frozen=True, eq=False)
class Columns:
    """Arrays of one length. A column that is not given takes its default."""

    id: Any = _column("", object)

    def __len__(self) -> int:
        return len(self.id)

    @classmethod
    def of(cls: type[T], id: Sequence[str], **given: Any) -> T:
        """From whole columns; a single value stands for every row."""
        given["id"] = id
        columns = {}
        for entry in fields(cls):
            values = given.pop(entry.name, entry.metadata["default"])
            column = columns[entry.name] = np.empty(len(id), entry.metadata["dtype"])
            if column.dtype == object and isinstance(values, list):
                for row, value in enumerate(values):  # numpy would unpack a curve
                    column[row] = value
            else:
                column[:] = values
        return cls(**columns, **given)

    @classmethod
    def from_rows(cls: type[T], rows: Sequence[Mapping[str, Any]]) -> T:
        defaults = {entry.name: entry.metadata["default"] for entry in fields(cls)}
        names = {"id"}.union(*rows)
        return cls.of(**{name: [row.get(name, defaults[name]) for row in rows] for name in names})

    def take(self: T, rows: Any) -> T:
        return replace(self, **{name: column[rows] for name, column in vars(self).items()})

    def joined(self: T, other: T) -> T:
        more = vars(other)
        return replace(self, **{k: np.concatenate([v, more[k]]) for k, v in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Nodes(Columns):
    elevation_m: Floats = _column(0.0)
    demand_m3s: Floats = _column(0.0)  # negative for an inflow
    level_m: Floats = _column(np.nan)  # of a reservoir or tank; NaN at a junction
    low_m: Floats = _column(np.nan)  # a tank at this level gives no water
    high_m: Floats = _column(np.nan)  # and at this one takes none
    tank_m: Floats = _column(np.nan)  # a tank's diameter, kept for export
    emitter_m3s: Floats = _column(0.0)  # flow of an open outlet at 1 m of pressure
    emitter_power: Floats = _column(0.5)
    backflow: Bools = _column(False, bool)  # under suction the emitter draws water in
    full_m: Floats = _column(np.nan)  # pressure under which the demand falls off
    dry_m: Floats = _column(0.0)  # and at which it stops
    demand_power: Floats = _column(0.5)
    need_m: Floats = _column(np.nan)  # least pressure, where it has its own
    x: Floats = _column(np.nan)
    y: Floats = _column(np.nan)

    @property
    def is_source(self) -> Bools:
        return ~np.isnan(self.level_m)


@dataclass(frozen=True, eq=False)
class Links(Columns):
    start: Ints = _column(0, int)
    end: Ints = _column(0, int)
    kind: Ints = _column(Kind.PIPE, int)
    length_m: Floats = _column(0.0)
    bore_m: Floats = _column(1.0)
    law: Ints = _column(FrictionLaw.HAZEN_WILLIAMS, int)
    roughness: Floats = _column(140.0)  # the law's own: C, ε in metres, or n
    viscosity_m2s: Floats = _column(WATER_VISCOSITY_M2S)
    loss_k: Floats = _column(0.0)
    closed: Bools = _column(False, bool)
    check: Bools = _column(False, bool)  # no flow from its end to its start
    setting: Floats = _column(np.nan)
    power_w: Floats = _column(np.nan)  # given to the water by a pump with no curve
    curve: Any = _column(None, object)  # (n, 2) flows and heads
    existing: Bools = _column(False, bool)  # sizing keeps its bore


@dataclass(frozen=True, eq=False)
class Network:
    nodes: Nodes
    links: Links
    # Swamee-Jain in place of Colebrook-White, and EPANET's rounding of g and the other constants.
    like_epanet: bool = False

    def with_links(self, **columns: Any) -> Network:
        return replace(self, links=replace(self.links, **columns))

    def with_nodes(self, **columns: Any) -> Network:
        return replace(self, nodes=replace(self.nodes, **columns))

    def node_xy(self, node: int) -> tuple[float, float] | None:
        x, y = float(self.nodes.x[node]), float(self.nodes.y[node])
        return None if np.isnan(x + y) else (x, y)

    def link_xy(self, link: int) -> tuple[float, float] | None:
        a, b = self.node_xy(self.links.start[link]), self.node_xy(self.links.end[link])
        return ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) if a and b else None


@dataclass(frozen=True, eq=False)
class Solution:
    """NaN stands for what has no answer, such as the head of a part that is cut off.

    From `Solver.solve_many`, each array has a second axis, over the cases.
    """

    network: Network
    head_m: Floats
    flow_m3s: Floats  # positive from a link's start to its end
    outflow_m3s: Floats  # what each node really draws; negative where a source supplies
    state: Ints
    trapped: Bools  # nodes with no demand, shut in by closed links
    converged: Any
    iterations: int
    findings: tuple[Finding, ...] = ()

    @property
    def pressure_m(self) -> Floats:
        return (self.head_m.T - self.network.nodes.elevation_m).T

    @property
    def velocity_mps(self) -> Floats:
        links = self.network.links
        has_bore = (links.kind != Kind.PUMP) & (links.kind != Kind.WEIR)
        return (np.abs(self.flow_m3s).T / np.where(has_bore, area_m2(links.bore_m), np.nan)).T

    @property
    def loss_m(self) -> Floats:
        return self.head_m[self.network.links.start] - self.head_m[self.network.links.end]

    def case(self, index: int) -> Solution:
        arrays = (self.head_m, self.flow_m3s, self.outflow_m3s, self.state, self.trapped)
        head, flow, outflow, state, trapped = (array[:, index] for array in arrays)
        converged = bool(self.converged[index])
        return Solution(
            self.network, head, flow, outflow, state, trapped, converged, self.iterations
        )
