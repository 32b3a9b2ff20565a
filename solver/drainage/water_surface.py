"""The water surface through a tree of drains, and the capacity of each line.

Subcritical flow is marched upstream from each outfall, and supercritical flow downstream from
each control. Where both exist, the one with more specific force holds, and a jump joins them.
With SWMM's damping the upstream march is the whole answer.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from ..hydraulics.open_channel import specific_force_m3
from ..hydraulics.sections import Circular
from ..progress import SILENT, Progress
from .criteria import Balance, DrainCriteria, Surface
from .model import Capacity, Drain, Reach
from .standard_step import Conduit, DampedConduit

_TRICKLE_M3S = 1e-8  # less than this is still water
_WEAKEST_JUMP = 1.05  # the ratio of depths under which a jump is only a ripple


@dataclass(eq=False)
class Flow:
    """The water in one drain, and in the manhole at its upstream end."""

    drain: Drain
    conduit: Conduit | None  # None for still water
    loss_k: float
    distance_m: Floats  # from the upstream end
    feeders: list[Flow] = field(default_factory=list)  # the collector first
    depth_m: Floats = field(default_factory=lambda: np.zeros(0))
    jump_m: float | None = None  # from the upstream end
    manhole_level_m: float = 0.0

    def velocity_head_m(self, end: int) -> float:
        return self.conduit.velocity_head_m(self.depth_m[end]) if self.conduit else 0.0

    @property
    def loss_m(self) -> float:
        return self.conduit.entry_loss_m(self.depth_m[0], self.loss_k) if self.conduit else 0.0

    @property
    def energy_needed_m(self) -> float:
        """The energy level in the manhole that sends this flow into the pipe."""
        return self.drain.invert_up_m + self.depth_m[0] + self.velocity_head_m(0) + self.loss_m

    @property
    def critical_m(self) -> float:
        return self.conduit.critical_m if self.conduit else 0.0


def water_surface(
    drains: Sequence[Drain], criteria: DrainCriteria, progress: Progress = SILENT
) -> list[Flow]:
    """The design flow in each drain, which is listed after the one that it flows into."""
    flows = [_flow(drain, 1.0, criteria, drain.reach.distance_m) for drain in drains]
    by_reach: dict[Reach, Flow] = {flow.drain.reach: flow for flow in flows}
    for done, flow in enumerate(flows):
        progress(done / len(flows))
        flow.feeders = [by_reach[reach] for reach in flow.drain.reach.feeders]
        if outfall := flow.drain.reach.down.outfall:
            _from_pool(flow, -np.inf if outfall.level_m is None else outfall.level_m)
        _through_manhole(flow, criteria.balance)
    for flow in reversed(flows):
        _shoot(flow)
    return flows


def line_capacity(line: Sequence[Drain], criteria: DrainCriteria) -> Capacity | None:
    """Scale a line's inflows together until the water reaches a crown; its end falls freely."""
    design_m3s = line[0].reach.flow_m3s
    if design_m3s <= _TRICKLE_M3S:
        return None
    loaded = [drain for drain in line if drain.reach.flow_m3s > _TRICKLE_M3S]

    def overfill(log_scale: float, with_losses: bool) -> float:
        flows = [
            _flow(drain, np.exp(log_scale), criteria, np.array([0.0, drain.reach.length_m]))
            for drain in line
        ]
        _from_pool(flows[0], -np.inf)
        for flow, above in zip(flows, flows[1:]):
            flow.feeders, flow.loss_k = [above], flow.loss_k * with_losses
            _through_manhole(flow, criteria.balance)
        for flow in reversed(flows):
            _shoot(flow)
        return max(max(flow.depth_m) / flow.drain.size.inner_m for flow in flows) - 1

    def scale(with_losses: bool, guess: float) -> float:
        known: dict[float, float] = {}

        def tried(log_scale: float) -> float:
            if log_scale not in known:
                known[log_scale] = overfill(log_scale, with_losses)
            return known[log_scale]

        near, stride = np.log(guess), 0.1
        direction = -1 if tried(near) > 0 else 1
        while tried(far := near + direction * stride) * direction < 0:
            near, stride = far, 2 * stride
            if stride > 10:
                return 0.0  # surcharged by a trickle: the line holds water back
        return float(np.exp(brentq(tried, near, far, xtol=1e-4)))

    guess = min(drain.full_flow_m3s / drain.reach.flow_m3s for drain in loaded or line[:1])
    without = scale(False, guess or 1.0)
    has_losses = len(line) > 1 and criteria.manhole_k > 0 and without > 0
    with_losses = min(scale(True, without), without) if has_losses else without
    return Capacity(design_m3s, with_losses * design_m3s, without * design_m3s)


def _flow(drain: Drain, scale: float, criteria: DrainCriteria, distance_m: Floats) -> Flow:
    flow_m3s = float(scale * drain.reach.flow_m3s)
    if flow_m3s <= _TRICKLE_M3S:
        return Flow(drain, None, 0.0, distance_m)
    kind = DampedConduit if criteria.surface == Surface.DAMPED else Conduit
    conduit = kind(drain.size.inner_m, drain.slope, drain.manning_n, flow_m3s)
    return Flow(drain, conduit, criteria.loss_k(flow_m3s), distance_m)


def _from_pool(flow: Flow, level_m: float) -> None:
    brink_m = flow.conduit.brink_m if flow.conduit else 0.0
    _back_up(flow, max(level_m - flow.drain.invert_down_m, brink_m))


def _back_up(flow: Flow, depth_m: float) -> None:
    """March upstream from a depth at the downstream end."""
    back_m = flow.distance_m[-1] - flow.distance_m
    if flow.conduit:
        flow.depth_m = np.array(flow.conduit.march(depth_m, back_m[::-1].tolist(), True)[::-1])
    else:
        flow.depth_m = np.maximum(depth_m - flow.drain.slope * back_m, 0.0)


def _through_manhole(flow: Flow, balance: Balance) -> None:
    """The collector keeps its velocity head; laterals meet the water that stands in the manhole."""
    energy_m = flow.manhole_level_m = flow.energy_needed_m
    if balance == Balance.GRADE_LINE:
        flow.manhole_level_m -= flow.velocity_head_m(0)
    elif flow.feeders and (conduit := flow.feeders[0].conduit):
        collector = flow.feeders[0]
        depth_m = conduit.subcritical_depth_m(energy_m - collector.drain.invert_down_m)
        _back_up(collector, depth_m)
        if depth_m > conduit.critical_m:
            kept_m = min(collector.velocity_head_m(-1), flow.velocity_head_m(0))
            flow.manhole_level_m = energy_m - kept_m
    for feeder in flow.feeders:
        if not len(feeder.depth_m):
            _from_pool(feeder, flow.manhole_level_m)


def _shoot(flow: Flow) -> None:
    """Lay supercritical flow over the subcritical profile, as far as its jump."""
    conduit = flow.conduit
    if not conduit or isinstance(conduit, DampedConduit):
        return
    start_m = _entry_depth_m(flow, conduit)
    slow_m = flow.depth_m
    is_steep = conduit.normal_m < conduit.critical_m
    if start_m >= conduit.critical_m and (slow_m[0] > conduit.critical_m or not is_steep):
        return
    fast_m = np.array(conduit.march(start_m, flow.distance_m.tolist(), False))
    force_m3 = specific_force_m3(
        Circular(conduit.bore_m), np.array([fast_m, slow_m]), conduit.flow_m3s
    )
    # Critical depth only marks where the subcritical profile does not exist.
    surplus = np.where(slow_m > conduit.critical_m, force_m3[0] - force_m3[1], np.inf)
    if surplus[0] < 0:
        return
    drowned = np.flatnonzero(surplus < 0)
    first = int(drowned[0]) if len(drowned) else len(slow_m)
    flow.depth_m = np.concatenate([fast_m[:first], slow_m[first:]])
    if first < len(slow_m) and slow_m[first] > _WEAKEST_JUMP * fast_m[first - 1]:
        flow.jump_m = _jump_m(
            conduit, flow.distance_m[first - 1 : first + 1], flow.depth_m[first - 1 : first + 1]
        )
    if start_m < conduit.critical_m:
        collector = flow.feeders[0]
        arriving_m = collector.drain.invert_down_m + collector.depth_m[-1]
        flow.manhole_level_m = max(arriving_m, flow.drain.invert_up_m + start_m)


def _jump_m(conduit: Conduit, ends_m: Floats, depths_m: Floats) -> float:
    """Where the forces balance, between a supercritical station and a subcritical one."""
    along_m = np.linspace(0.0, ends_m[1] - ends_m[0], 21).tolist()
    fast_m = conduit.march(float(depths_m[0]), along_m, False)
    slow_m = conduit.march(float(depths_m[1]), along_m, True)[::-1]
    fast, slow = specific_force_m3(
        Circular(conduit.bore_m), np.array([fast_m, slow_m]), conduit.flow_m3s
    )
    return float(ends_m[0] + along_m[int(np.argmax(slow > fast))])


def _entry_depth_m(flow: Flow, conduit: Conduit) -> float:
    """Critical depth, or less where a fast collector shoots straight through the manhole."""
    if not flow.feeders or not (fast := flow.feeders[0].conduit):
        return conduit.critical_m
    collector = flow.feeders[0]
    step_m = collector.drain.invert_down_m - flow.drain.invert_up_m
    if collector.depth_m[-1] >= fast.critical_m or step_m > conduit.critical_m:
        return conduit.critical_m
    # Water that joins here brings no speed along the pipe, so momentum is shared.
    share = fast.flow_m3s / conduit.flow_m3s
    energy_m = step_m + collector.depth_m[-1] + share**2 * collector.velocity_head_m(-1)
    return conduit.supercritical_depth_m(energy_m, flow.loss_k)
