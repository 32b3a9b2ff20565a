"""The boundaries of a transient, each a branch in the sense of `nodes`.

A device is written for one place. A run stacks all of one class into a single instance whose
fields are arrays, so that a step costs the same few numpy calls however many there are.
`flow_m3s` is the steady flow away from `node`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np

from ..arrays import Floats
from ..hydraulics.orifices import orifice_flow_m3s
from .nodes import DATUM, Law

ATMOSPHERE_M = 10.33
VAPOUR_HEAD_M = 0.24 - ATMOSPHERE_M  # water at 20 °C, relative to the air at sea level
AIR_DENSITY_RATIO = 1.2e-3
DISCHARGE_COEFFICIENT = 0.6
NEVER = math.inf
_SHUT = 1e-4  # an opening below this passes nothing
_ANY_FLOW_M3S = 1e9


@dataclass(eq=False)
class Step:
    """The instant being solved, and the heads of the one before."""

    step_s: float
    heads: Floats
    time_s: float = 0.0


@dataclass(eq=False)
class Device:
    node: Any
    flow_m3s: Any = 0.0
    to: Any = DATUM

    def begin(self, law: Law, step: Step) -> None:
        """Set the terms that never change."""

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        """Set the terms for this step, and add any flow given to another node to `supply`."""

    def after(self, law: Law, step: Step) -> None:
        """Take up the flows just found."""


D = TypeVar("D", bound=Device)


def stack(devices: Sequence[D]) -> D:
    """One instance that stands for all of these, which are of one class."""
    columns = {}
    for entry in fields(devices[0]):
        kind = np.intp if entry.name in ("node", "to", "spill_to") else float
        columns[entry.name] = np.array([getattr(one, entry.name) for one in devices], kind)
    return type(devices[0])(**columns)


def _throttle(law: Law, open_square: Any, opening: Any) -> None:
    law.square[:] = open_square / np.maximum(opening, _SHUT) ** 2
    law.high[:] = (opening > _SHUT) * _ANY_FLOW_M3S


@dataclass(eq=False)
class Reservoir(Device):
    """A level that nothing moves."""

    level_m: Any = 0.0
    resistance: Any = 0.0  # head lost over flow squared

    def begin(self, law: Law, step: Step) -> None:
        law.offset[:] = self.level_m
        law.square[:] = self.resistance


@dataclass(eq=False)
class Column(Device):
    """A loss between two nodes, such as a gate, with the inertia L/(g·A) of a short pipe."""

    resistance: Any = 0.0
    inertia: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        law.square[:] = self.resistance
        law.linear[:] = self.inertia / step.step_s

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        law.offset[:] = -law.linear * law.flow


@dataclass(eq=False)
class Outlet(Device):
    """A valve that discharges at a level. Its area changes evenly to `final` of the first."""

    level_m: Any = 0.0
    close_s: Any = NEVER
    final: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        self._square = (step.heads[self.node] - self.level_m) / self.flow_m3s**2
        self._rate = (1 - self.final) / np.maximum(self.close_s, 1e-12)
        law.offset[:] = self.level_m
        law.low[:] = 0.0
        self._still_s = np.where(self.close_s < NEVER, self.close_s, 0.0).max() + 2 * step.step_s

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        if step.time_s <= self._still_s:
            _throttle(law, self._square, np.maximum(1 - step.time_s * self._rate, self.final))


@dataclass(eq=False)
class FloatValve(Device):
    """A valve into the stand `to`, whose area follows that stand's level after a lag."""

    open_resistance: Any = 0.0
    shut_m: Any = 0.0  # the level at which it is shut
    travel_m: Any = 1.0  # fall in level from shut to fully open
    lag_s: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        self._felt_m = step.heads[self.to]
        self._pace = 1 - np.exp(-step.step_s / np.maximum(self.lag_s, step.step_s / 50))

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        self._felt_m += (step.heads[self.to] - self._felt_m) * self._pace
        opening = np.minimum((self.shut_m - self._felt_m) / self.travel_m, 1.0)
        _throttle(law, self.open_resistance, opening)
        law.low[:] = -law.high


@dataclass(eq=False)
class Tank(Device):
    """A stand, riser or vent: a free surface that stores water and spills Q = weir·h^1.5.

    Once its level reaches `floor_m` it lets in air, which must leave before the level can rise.
    """

    area_m2: Any = 1.0
    floor_m: Any = -math.inf
    crest_m: Any = 1e9
    weir: Any = 1.0
    spill_to: Any = DATUM
    resistance: Any = 0.0  # of its connection to the pipe
    inertia: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        law.square[:] = self.resistance
        self._mass = self.inertia / step.step_s
        self._storage = self.area_m2 / step.step_s
        self._feeds = np.flatnonzero(self.spill_to != DATUM)
        self._level = step.heads[self.node]  # below the floor, it measures the air let in
        self._spill = self.weir * np.maximum(self._level - self.crest_m, 0.0) ** 1.5
        self.highest_m, self._lowest = self._level.copy(), self._level.copy()
        self.spilt_m3 = np.zeros(len(self.node))

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        self._crest = self.crest_m
        if len(self._feeds):
            below = self.spill_to[self._feeds]
            np.add.at(supply, below, self._spill[self._feeds])
            self._crest = self.crest_m.copy()  # a drowned weir works on the difference of levels
            self._crest[self._feeds] = np.maximum(self._crest[self._feeds], step.heads[below])
        over = np.maximum(self._level - self._crest, 0.0)
        chord = self.weir * np.sqrt(over)
        self._rise = 1 / (self._storage + chord)  # of the level, per unit of inflow
        self._unfed = self._level - self._rise * chord * over
        law.linear[:] = self._mass + self._rise * (self._level >= self.floor_m)
        law.offset[:] = np.maximum(self._unfed, self.floor_m) - self._mass * law.flow

    def after(self, law: Law, step: Step) -> None:
        level = self._unfed + self._rise * law.flow
        # A narrow vent can pass its crest within a step; it rises no more than its inflow needs.
        needed = self._crest + np.cbrt(np.maximum(law.flow, 0.0) / self.weir) ** 2
        level = np.minimum(level, np.maximum(needed, self._level))
        self._spill = law.flow - (level - self._level) * self._storage
        self._level = level
        self.spilt_m3 += self._spill * step.step_s
        np.maximum(self.highest_m, level, out=self.highest_m)
        np.minimum(self._lowest, level, out=self._lowest)

    @property
    def most_air_m3(self) -> Floats:
        return np.maximum(self.floor_m - self._lowest, 0.0) * self.area_m2


@dataclass(eq=False)
class Pump(Device):
    """A pump with a check valve, on the curve H = H₀·n² − k·Q² with H₀ 4/3 of its duty head.

    Its flow is negative, being into the node. Once stopped, n = 1 / (1 + t/`half_speed_s`).
    """

    suction_m: Any = 0.0
    half_speed_s: Any = NEVER

    def begin(self, law: Law, step: Step) -> None:
        duty_m = step.heads[self.node] - self.suction_m
        self._shut_off_m = 4 / 3 * duty_m
        law.square[:] = duty_m / 3 / self.flow_m3s**2
        law.high[:] = 0.0

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        speed = 1 / (1 + step.time_s / np.maximum(self.half_speed_s, 1e-12))
        law.offset[:] = self.suction_m + self._shut_off_m * speed**2


@dataclass(eq=False)
class AirVessel(Device):
    """A closed vessel whose air follows p·Vⁿ = constant. It gives no more than its water."""

    level_m: Any = 0.0  # of the water in it
    air_m3: Any = 1.0
    water_m3: Any = 1.0
    exponent: Any = 1.2
    resistance: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        absolute_m = step.heads[self.node] - self.level_m + ATMOSPHERE_M
        self._constant = absolute_m * self.air_m3**self.exponent
        self._air = self.air_m3.copy()
        self.least_water_m3 = self.water_m3.copy()
        law.square[:] = self.resistance

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        absolute_m = self._constant / self._air**self.exponent
        law.offset[:] = absolute_m - ATMOSPHERE_M + self.level_m
        law.linear[:] = self.exponent * absolute_m / self._air * step.step_s
        law.low[:] = np.minimum(self._air - self.air_m3 - self.water_m3, 0.0) / step.step_s
        law.high[:] = self._air / 2 / step.step_s

    def after(self, law: Law, step: Step) -> None:
        self._air -= law.flow * step.step_s
        water = self.air_m3 + self.water_m3 - self._air
        np.minimum(self.least_water_m3, water, out=self.least_water_m3)


@dataclass(eq=False)
class OneWayTank(Device):
    """A tank that feeds the pipe through a check valve when the head falls under its level."""

    level_m: Any = 0.0
    area_m2: Any = 1.0
    water_m3: Any = 1.0
    resistance: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        self.least_water_m3 = self.water_m3.copy()
        law.square[:] = self.resistance
        law.linear[:] = step.step_s / self.area_m2
        law.high[:] = 0.0

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        law.offset[:] = self.level_m - (self.water_m3 - self.least_water_m3) / self.area_m2
        law.low[:] = -np.maximum(self.least_water_m3, 0.0) / step.step_s

    def after(self, law: Law, step: Step) -> None:
        self.least_water_m3 += law.flow * step.step_s


@dataclass(eq=False)
class Pocket(Device):
    """A void that opens when the head falls to a level, and must fill before it rises again."""

    level_m: Any = 0.0

    def begin(self, law: Law, step: Step) -> None:
        law.offset[:] = self.level_m
        law.high[:] = 0.0
        self.most_air_m3 = np.zeros(len(self.node))

    def after(self, law: Law, step: Step) -> None:
        if not law.flow.dot(law.flow):
            return
        np.maximum(law.high - law.flow, 0.0, out=law.high)  # the void, as a flow for one step
        np.maximum(self.most_air_m3, law.high * step.step_s, out=self.most_air_m3)


@dataclass(eq=False)
class AirValve(Pocket):
    """An orifice that lets air in and out at the pipe's crown, then shuts on the water."""

    area_m2: Any = 1.0

    def begin(self, law: Law, step: Step) -> None:
        super().begin(law, step)
        unit_flow = orifice_flow_m3s(self.area_m2, 1.0, DISCHARGE_COEFFICIENT)
        law.square[:] = AIR_DENSITY_RATIO / unit_flow**2


@dataclass(eq=False)
class ReliefValve(Device):
    """An orifice that starts to open at `opens_m` and is fully open `range_m` higher."""

    level_m: Any = 0.0  # at which it discharges
    area_m2: Any = 1.0
    opens_m: Any = 0.0
    range_m: Any = 0.5

    def begin(self, law: Law, step: Step) -> None:
        law.offset[:] = self.opens_m
        law.linear[:] = self.range_m / self._capacity(self.opens_m + self.range_m)
        law.low[:] = 0.0
        self.spilt_m3 = np.zeros(len(self.node))

    def before(self, law: Law, step: Step, supply: Floats) -> None:
        law.high[:] = self._capacity(np.maximum(step.heads[self.node], self.opens_m + self.range_m))

    def after(self, law: Law, step: Step) -> None:
        self.spilt_m3 += law.flow * step.step_s

    def _capacity(self, head_m: Floats) -> Floats:
        above = np.maximum(head_m - self.level_m, 0.01)
        return orifice_flow_m3s(self.area_m2, above, DISCHARGE_COEFFICIENT)
