"""Links that are more than a pipe: pumps, valves, weirs, and outlets that follow their head.

Each has a least and a greatest flow, and may hold the level at one of its ends. Past a bound its
loss rises almost vertically, so a shut link stays in the equations and can open again.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..hydraulics.constants import GRAVITY_MPS2, WATER_DENSITY_KGM3
from ..hydraulics.weirs import weir_head_m
from .model import Kind, Network
from .pipe_law import FOOT_M
from .pump_curves import along, last_flow_m3s, power_law

SHUT_GRADIENT = 1e9  # m per m³/s: 0.1 mL/s passes under 100 m
LEAST_GRADIENT = 1e-5
FLOW_TOLERANCE_M3S = 1e-6
MOST_LIFT_M = 5000.0  # a pump of constant power has no shut-off head of its own
_HEAD_TOLERANCE_M = 1e-5
_TANK_TOLERANCE_M = 0.0005 * FOOT_M
_EPANET_WEIGHT_NM3 = 745.7 / (8.814 * FOOT_M**4)  # from its 8.814 ft⁴/s to the horsepower


def water_weight_nm3(network: Network) -> float:
    return _EPANET_WEIGHT_NM3 if network.like_epanet else WATER_DENSITY_KGM3 * GRAVITY_MPS2


def flow_bounds(network: Network) -> tuple[Floats, Floats]:
    """The least and greatest flow of each link; both are 0 if it is shut."""
    nodes, links = network.nodes, network.links
    kind, is_set = links.kind, ~np.isnan(links.setting)
    regulates = (kind == Kind.PRV) | (kind == Kind.PSV) | (kind >= Kind.FLOAT)
    full = nodes.level_m >= nodes.high_m - _TANK_TOLERANCE_M
    empty = nodes.level_m <= nodes.low_m + _TANK_TOLERANCE_M
    shut = links.closed | ((kind == Kind.PUMP) & (links.setting == 0))
    forward = links.check | (kind == Kind.PUMP) | (regulates & is_set)
    low = np.where(shut | forward | full[links.start] | empty[links.end], 0.0, -np.inf)
    high = np.where((kind == Kind.FCV) & is_set, links.setting, np.inf)
    high[shut | full[links.end] | empty[links.start]] = 0.0
    return low, high


def held_levels(network: Network) -> tuple[Floats, Floats]:
    """The level that each link keeps its start above, and its end below; ∓inf for none."""
    links, elevation_m = network.links, network.nodes.elevation_m
    kind, setting = links.kind, links.setting
    floor = np.where(kind == Kind.PSV, setting + elevation_m[links.start], setting)
    ceiling = np.where(kind == Kind.PRV, setting + elevation_m[links.end], setting)
    works = ~np.isnan(setting) & ~links.closed
    return (
        np.where(works & ((kind == Kind.PSV) | (kind == Kind.WEIR)), floor, -np.inf),
        np.where(works & ((kind == Kind.PRV) | (kind == Kind.FLOAT)), ceiling, np.inf),
    )


@dataclass(eq=False)
class Modes:
    """What each device is doing in each case."""

    side: Ints  # -1 at its least flow, 1 at its greatest, else 0
    holding: Bools  # throttling to keep its level

    def where(self, mask: Bools, other: Modes) -> Modes:
        side = np.where(mask, other.side, self.side)
        return Modes(side, np.where(mask, other.holding, self.holding))


@dataclass(eq=False)
class Standing:
    """Each device's flow, and the head it has to spare if fully open, and if holding its level."""

    flow_m3s: Floats
    open_m: Floats
    held_m: Floats


class Devices:
    """The links in `rows`, then the emitters, then the demands that follow pressure.

    An outlet is a link from its node to a level of its own. Arrays are (devices, cases).
    """

    def __init__(self, network: Network, rows: Ints, emitters: Ints, demands: Ints) -> None:
        nodes, links = network.nodes, network.links.take(rows)
        own = Network(nodes, links, network.like_epanet)
        self.rows, self.emitters, self.demands = rows, emitters, demands
        self.outlet_nodes: Ints = np.concatenate([emitters, demands])
        self.outlets = slice(len(rows), len(rows) + len(self.outlet_nodes))
        self.count = self.outlets.stop
        self.outlet_level_m: Floats = nodes.elevation_m[self.outlet_nodes]
        self.outlet_level_m[len(emitters) :] += nodes.dry_m[demands]
        self._span_m = np.r_[np.ones(len(emitters)), (nodes.full_m - nodes.dry_m)[demands]][:, None]
        self._exponent = 1 / np.r_[nodes.emitter_power[emitters], nodes.demand_power[demands]]
        self._backflow = nodes.backflow[emitters][:, None]
        self._bounds = flow_bounds(own)
        floor, ceiling = held_levels(own)
        none = np.full(len(self.outlet_nodes), np.inf)
        self._floor_m = np.r_[floor, -none][:, None]
        self._ceiling_m = np.r_[ceiling, none][:, None]
        self.holds_end: Bools = np.isfinite(self._ceiling_m)
        self._weirs = np.flatnonzero(links.kind == Kind.WEIR)
        self._crest_m = links.length_m[self._weirs][:, None]
        self._breakers = np.flatnonzero((links.kind == Kind.PBV) & (links.setting > 0))
        self._break_m = links.setting[self._breakers][:, None]
        self._curves = [(row, links.curve[row]) for row in np.flatnonzero(links.kind == Kind.GPV)]
        self._read_pumps(own)

    def _read_pumps(self, own: Network) -> None:
        links = own.links
        pumps = (links.kind == Kind.PUMP) & (self._bounds[1] > 0)
        weight = water_weight_nm3(own)
        self._duty_m3s = np.zeros((self.count, 1))
        self._tables: list[tuple[int, Floats]] = []
        laws, powers = [], []
        for row in np.flatnonzero(pumps):
            speed = 1.0 if np.isnan(links.setting[row]) else links.setting[row]
            if links.curve[row] is None:
                powers.append((row, links.power_w[row] * speed**3 / weight))
                self._duty_m3s[row] = powers[-1][1] / 100
                continue
            curve = links.curve[row] * (speed, speed**2)
            self._duty_m3s[row] = last_flow_m3s(curve) / 2
            law = power_law(curve)
            if law is not None:
                laws.append((row, *law))
            elif curve[0, 0] > 0:  # it gives no more head than at its first point
                self._tables.append((row, np.vstack([(0.0, curve[0, 1] + 1e-6), curve])))
            else:
                self._tables.append((row, curve))
        self._laws = np.array(laws).reshape(-1, 4).T[:, :, None]
        self._powers = np.array(powers).reshape(-1, 2).T[:, :, None]
        self.power_pumps: Ints = self._powers[0, :, 0].astype(int)

    def begin(self, emitter_m3s: Floats, demand_m3s: Floats) -> tuple[Floats, Modes]:
        """Take the outlets of a set of cases. Returns the flows and modes to start from."""
        cases = demand_m3s.shape[1]
        emitter = np.broadcast_to(emitter_m3s[self.emitters], (len(self.emitters), cases))
        demand = np.maximum(demand_m3s[self.demands], 0.0)
        low, high = (np.repeat(bound[:, None], cases, 1) for bound in self._bounds)
        self.low = np.vstack(
            [low, np.where(self._backflow & (emitter > 0), -np.inf, 0), 0 * demand]
        )
        self.high = np.vstack([high, np.where(emitter > 0, np.inf, 0.0), demand])
        self._shut = self.low == self.high
        rated = np.vstack([emitter, demand])
        self._rated_m3s = np.where(rated > 0, rated, 1.0)
        flow = np.repeat(self._duty_m3s, cases, 1)
        flow[self.outlets] = rated
        holding = self.holds_end & ~self._shut
        side = -self._shut.astype(int)
        side[self.outlets.stop - len(demand) :][demand > 0] = 1
        return flow, Modes(side, holding)

    def curvature(self) -> Floats:
        """Roughly each device's own loss over the square of its flow."""
        flow = np.repeat(self._duty_m3s, self.low.shape[1], 1)
        flow[self.outlets] = self._rated_m3s
        gradient = np.zeros_like(flow)
        self.add_losses(flow, gradient.copy(), gradient)
        gradient[self.power_pumps] = 0.0
        return gradient / np.where(flow > 0, 2 * flow, np.inf)

    def within(self, flow_m3s: Floats, modes: Modes) -> Floats:
        """The flow at which a device's own law is read: its bound, if it is at one."""
        return np.where(modes.side < 0, self.low, np.where(modes.side > 0, self.high, flow_m3s))

    def add_losses(self, flow_m3s: Floats, loss_m: Floats, gradient: Floats) -> None:
        """Add each device's own law to its loss as a pipe."""
        if self._laws.size:
            rows = self._laws[0, :, 0].astype(int)
            _, shut_off, factor, power = self._laws
            ratio = factor * np.maximum(np.abs(flow_m3s[rows]), 1e-9) ** (power - 1)
            loss_m[rows], gradient[rows] = ratio * flow_m3s[rows] - shut_off, ratio * power
        if self._powers.size:
            rows, work = self.power_pumps, self._powers[1]
            flow = np.maximum(flow_m3s[rows], work / MOST_LIFT_M)
            gradient[rows] = work / flow**2
            loss_m[rows] = gradient[rows] * (flow_m3s[rows] - 2 * flow)
        for row, curve in self._tables:
            head_m, slope = along(curve, flow_m3s[row])
            loss_m[row], gradient[row] = -head_m, -slope
        for row, curve in self._curves:
            size = np.abs(flow_m3s[row])
            head_m, gradient[row] = along(curve, size)
            loss_m[row] = np.sign(flow_m3s[row]) * head_m
        if len(self._breakers):
            rows = self._breakers
            gradient[rows] *= loss_m[rows] > self._break_m
            loss_m[rows] = np.maximum(loss_m[rows], self._break_m)
        if len(self.outlet_nodes):
            share, power = flow_m3s[self.outlets] / self._rated_m3s, self._exponent[:, None]
            ratio = self._span_m * np.maximum(np.abs(share), 1e-9) ** (power - 1)
            loss_m[self.outlets] = ratio * share
            gradient[self.outlets] = ratio * power / self._rated_m3s
        loss_m[self._shut] = 0.0

    def held(self, flow_m3s: Floats, start_m: Floats, end_m: Floats) -> tuple[Floats, Floats]:
        """The head by which each device misses the level that it holds, and its slope."""
        spare_m = np.minimum(self._ceiling_m - end_m, start_m - self._floor_m)
        gradient = np.zeros_like(spare_m)
        if len(self._weirs):
            flow = flow_m3s[self._weirs]
            size = np.maximum(np.abs(flow), FLOW_TOLERANCE_M3S)
            ratio = weir_head_m(size, self._crest_m) / size
            spare_m[self._weirs] -= ratio * flow
            gradient[self._weirs] = np.where(size > FLOW_TOLERANCE_M3S, 2 / 3, 1) * ratio
        return spare_m, gradient

    def wanted(self, modes: Modes, at: Standing) -> Modes:
        """The modes that a standing calls for."""
        drive_m = np.where(modes.side < 0, np.minimum(at.open_m, at.held_m), at.open_m)
        side = modes.side.copy()
        side[(modes.side == 0) & (at.flow_m3s < self.low - FLOW_TOLERANCE_M3S)] = -1
        side[(modes.side == 0) & (at.flow_m3s > self.high + FLOW_TOLERANCE_M3S)] = 1
        side[(modes.side * drive_m < -_HEAD_TOLERANCE_M) & ~self._shut] = 0
        margin_m = np.where(modes.holding, _HEAD_TOLERANCE_M, -_HEAD_TOLERANCE_M)
        return Modes(side, (at.held_m < at.open_m + margin_m) & (side == 0))

    def first_changes(self, modes: Modes, now: Standing, then: Standing) -> tuple[Floats, Modes]:
        """How far along a straight step each device first changes, and its mode from there."""

        def crossing(before: Floats, after: Floats, tolerance: float = 0.0) -> Floats:
            """Where a quantity turns positive; inf if it does not end so."""
            share = np.where(before < 0, before / np.minimum(before - after, -1e-300), 0.0)
            return np.where(after > tolerance, share, np.inf)

        free = modes.side == 0
        to_low = crossing(self.low - now.flow_m3s, self.low - then.flow_m3s, FLOW_TOLERANCE_M3S)
        to_high = crossing(now.flow_m3s - self.high, then.flow_m3s - self.high, FLOW_TOLERANCE_M3S)
        sign = np.where(modes.holding, -1, 1)
        to_other = crossing(
            sign * (now.open_m - now.held_m), sign * (then.open_m - then.held_m), _HEAD_TOLERANCE_M
        )
        can_flow = crossing(-modes.side * now.open_m, -modes.side * then.open_m)
        may_flow = np.where(modes.side < 0, crossing(now.held_m, then.held_m), 0.0)
        to_bound = np.minimum(to_low, to_high)
        side = np.where(free & (to_bound < to_other), np.where(to_low < to_high, -1, 1), 0)
        holding = np.where(free, ~modes.holding, may_flow > can_flow) & (side == 0)
        reached = np.where(free, np.minimum(to_bound, to_other), np.maximum(can_flow, may_flow))
        return np.minimum(reached, 1.0), Modes(side, holding)
