"""What the limits allow one pipe: its range of slopes, and its step below the pipes that enter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats
from ..catalogue import Catalogue, PipeSize
from ..errors import InputError
from ..hydraulics import part_full
from ..hydraulics.friction import velocity_head_m
from ..hydraulics.open_channel import specific_energy_m
from ..hydraulics.sections import Circular
from ..language import tr
from .criteria import DrainCriteria

_INSIDE = 2e-6  # keeps rounding from putting a pipe just beyond a limit


class Sizes:
    """Pipe sizes as arrays, by rising bore."""

    def __init__(self, rows: Sequence[PipeSize], criteria: DrainCriteria) -> None:
        self.rows = sorted(rows, key=lambda size: (size.inner_m, size.cost_per_m))
        self.bore_m = np.array([size.inner_m for size in self.rows])
        self.manning_n = np.array([size.manning_n or criteria.manning_n for size in self.rows])
        self._criteria = criteria

    def given(self, size: PipeSize | None, manning_n: float | None) -> Sizes:
        """The choice left to a pipe whose size or roughness may be given."""
        if size is None and manning_n is None:
            return self
        rows = [size] if size else self.rows
        return Sizes([replace(r, manning_n=manning_n or r.manning_n) for r in rows], self._criteria)


def worthwhile_sizes(catalogue: Catalogue, criteria: DrainCriteria) -> Sizes:
    """The sizes allowed, without the dearer pressure classes of each outside diameter."""

    def merits(size: PipeSize) -> tuple[float, float, float]:
        return (size.inner_m, -size.cost_per_m, -(size.manning_n or criteria.manning_n))

    def beats(one: PipeSize, other: PipeSize) -> bool:
        pairs = list(zip(merits(one), merits(other)))
        better = all(a >= b for a, b in pairs) and any(a > b for a, b in pairs)
        return better and one.height_m == other.height_m

    allowed = [size for size in catalogue if 1000 * size.inner_m >= criteria.min_bore_mm - 1e-6]
    if not allowed:
        raise InputError(
            tr(
                "The catalogue has no pipe of {bore:g} mm or more. Add one, or lower the least "
                "bore.",
                bore=criteria.min_bore_mm,
            )
        )
    return Sizes([s for s in allowed if not any(beats(other, s) for other in allowed)], criteria)


@dataclass(frozen=True, eq=False)
class SlopeRange:
    """For each size. One that cannot carry the flow has the plain limits on slope."""

    least: Floats
    greatest: Floats
    carries: Bools


def slope_range(flow_m3s: float, sizes: Sizes, criteria: DrainCriteria) -> SlopeRange:
    """The slopes on which each size meets the limits on slope, fill and velocity."""
    bore_m, manning_n = sizes.bore_m, sizes.manning_n
    flattest, steepest = criteria.min_slope_percent / 100, criteria.max_slope_percent / 100

    def at_fill(fill: Floats | float, share: float = 1.0) -> Floats:
        fill = np.minimum(fill, criteria.design_fill)
        return part_full.slope_at_fill(share * flow_m3s, bore_m, fill, manning_n)

    least, greatest = np.full(len(bore_m), flattest), np.full(len(bore_m), steepest)
    if flow_m3s <= 0:
        return SlopeRange(least, greatest, np.ones(len(bore_m), bool))
    fastest_fill = part_full.fill_at_area(flow_m3s / criteria.max_velocity_mps, bore_m)
    least = np.maximum(least, at_fill(criteria.design_fill))
    greatest = np.minimum(greatest, at_fill(fastest_fill))
    carries = (least <= greatest) & (fastest_fill <= criteria.design_fill)

    # A trickle may be too slow on any slope allowed: it gets the steepest, and a finding.
    wanted = least
    if criteria.min_velocity_mps > 0:
        slowest_fill = part_full.fill_at_area(flow_m3s / criteria.min_velocity_mps, bore_m)
        wanted = np.maximum(wanted, at_fill(slowest_fill))
    if criteria.design_for_cleansing and criteria.grain_mm > 0:
        share = criteria.low_flow_percent / 100
        shear_m = criteria.scour_beta * (criteria.specific_gravity - 1) * criteria.grain_mm / 1000
        fill = part_full.fill_at_shear(share * flow_m3s, bore_m, shear_m, manning_n)
        wanted = np.maximum(wanted, at_fill(fill, share))
    greatest = np.where(carries, greatest, steepest) * (1 - _INSIDE)
    least = np.where(carries, wanted, flattest) * (1 + _INSIDE)
    return SlopeRange(np.minimum(least, greatest), greatest, carries)


def entry_head_m(flow_m3s: float, bore_m: Floats, criteria: DrainCriteria) -> Floats:
    """The most energy above its invert that a pipe needs in its manhole, short of surcharge."""
    critical = part_full.critical_fill(flow_m3s, bore_m)
    depth_m = bore_m * np.array([critical, np.ones_like(critical)])
    kinetic_m = specific_energy_m(Circular(bore_m), depth_m, flow_m3s) - depth_m
    return np.max(depth_m + (1 + criteria.loss_k(flow_m3s)) * kinetic_m, axis=0)


def least_step_m(
    bore_in_m: Floats,
    flow_in_m3s: float,
    is_lateral: bool,
    bore_out_m: float,
    head_out_m: float,
    criteria: DrainCriteria,
) -> Floats:
    """How far the leaving invert lies below an entering one.

    Its crown is no higher, a lateral enters above it, and `head_out_m`, from `entry_head_m`,
    does not surcharge the entering pipe. A lateral's own velocity head is lost.
    """
    step_m = np.maximum(bore_out_m - bore_in_m, criteria.lateral_step_m if is_lateral else 0.0)
    if not criteria.loss_steps:
        return step_m
    kept_m = 0.0 if is_lateral else velocity_head_m(flow_in_m3s, bore_in_m)
    return np.maximum(step_m, head_out_m - bore_in_m - kept_m)
