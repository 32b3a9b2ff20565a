"""Gradually varied flow along one pipe, part full or under pressure."""

from __future__ import annotations

import math
from collections.abc import Sequence

from scipy.optimize import brentq

from ..hydraulics import part_full
from ..hydraulics.constants import GRAVITY_MPS2

_DEPTH_STEP = 0.025  # the most that depth changes between two sections, as a share of itself
_APPROACH = 0.25  # and as a share of what is left to normal depth
_UNIFORM = 2e-4  # this near to normal depth, the flow is uniform


class Conduit:
    """A pipe with its flow, which is above zero. A depth over the bore is a pressure head.

    The geometry is that of `sections.Circular`, in plain floats: numpy is too slow one number
    at a time.
    """

    def __init__(self, bore_m: float, slope: float, manning_n: float, flow_m3s: float) -> None:
        self.bore_m, self.slope, self.flow_m3s = bore_m, slope, flow_m3s
        self._friction = (manning_n * flow_m3s) ** 2
        self.critical_m = bore_m * float(part_full.critical_fill(flow_m3s, bore_m))
        # NaN where there is none, which fails every comparison.
        fill = float(part_full.normal_fill(flow_m3s, bore_m, slope, manning_n))
        self.normal_m = bore_m * max(fill, 1e-5) if fill >= 0 else math.nan
        self.brink_m = self.critical_m  # at a free fall; no profile marched upstream goes under it

    def _wet(self, depth_m: float) -> tuple[float, float]:
        """Area and perimeter."""
        angle = 4 * math.asin(math.sqrt(min(depth_m / self.bore_m, 1.0)))
        return self.bore_m**2 / 8 * (angle - math.sin(angle)), angle * self.bore_m / 2

    def velocity_head_m(self, depth_m: float) -> float:
        return (self.flow_m3s / self._wet(depth_m)[0]) ** 2 / (2 * GRAVITY_MPS2)

    def entry_loss_m(self, depth_m: float, loss_k: float) -> float:
        """What a manhole loses, by the depth just inside this pipe."""
        return loss_k * self.velocity_head_m(depth_m)

    def _state(self, depth_m: float) -> tuple[float, float]:
        """Specific energy, and by how much the friction slope exceeds the pipe's."""
        area_m2, perimeter_m = self._wet(depth_m)
        energy_m = depth_m + (self.flow_m3s / area_m2) ** 2 / (2 * GRAVITY_MPS2)
        friction = self._friction * (perimeter_m / area_m2) ** (4 / 3) / area_m2**2
        return energy_m, friction - self.slope

    def _gained_m(self, depth_m: float, other_m: float, energy_change_m: float) -> float:
        """The part of a change in specific energy that the slopes must pay for."""
        return energy_change_m

    def subcritical_depth_m(self, energy_m: float) -> float:
        """The depth with this specific energy; critical depth where the water falls freely."""
        if energy_m <= self._state(self.critical_m)[0]:
            return self.critical_m
        return brentq(lambda y: self._state(y)[0] - energy_m, self.critical_m, energy_m + 1e-9)

    def supercritical_depth_m(self, energy_m: float, loss_k: float) -> float:
        """The depth just inside the pipe once K·v²/2g is lost; critical if the entry chokes."""

        def surplus_m(depth_m: float) -> float:
            return energy_m - depth_m - (1 + loss_k) * self.velocity_head_m(depth_m)

        if surplus_m(self.critical_m) <= 0:
            return self.critical_m
        return brentq(surplus_m, self.critical_m * 1e-3, self.critical_m)

    def march(self, depth_m: float, stations_m: Sequence[float], upstream: bool) -> list[float]:
        """Depths at rising distances from a control: subcritical upstream, or else downstream.

        Each comes from the energy equation with the section before it and their mean friction
        slope. Sections are added between stations where the depth changes fast. A profile that
        reaches critical depth ends there, and stays at it.
        """
        depths_m, at_m = [], 0.0
        for station_m in stations_m:
            while at_m < station_m:
                depth_m, gone_m = self._step(depth_m, station_m - at_m, upstream)
                at_m = station_m if gone_m is None else at_m + gone_m
            depths_m.append(depth_m)
        return depths_m

    def _step(self, depth_m: float, most_m: float, upstream: bool) -> tuple[float, float | None]:
        """The next depth and the distance to it; None for all of `most_m`."""
        energy_m, excess = self._state(depth_m)
        if depth_m > self.bore_m or (depth_m == self.bore_m and excess >= 0):
            if depth_m + excess * most_m >= self.bore_m:
                return depth_m + excess * most_m, None
            return self.bore_m, (self.bore_m - depth_m) / excess
        left_m = self.normal_m - depth_m
        if abs(left_m) <= _UNIFORM * depth_m:
            within = max if upstream else min
            return within(self.normal_m, self.brink_m), None
        change_m = _DEPTH_STEP * depth_m
        if left_m * excess > 0:
            change_m = min(change_m, _APPROACH * abs(left_m))
        next_m = depth_m + math.copysign(change_m, excess)
        if upstream:
            next_m = min(max(next_m, self.brink_m), self.bore_m)
        else:
            next_m = min(next_m, self.critical_m)
        if next_m == depth_m:
            return depth_m, None
        sign = 1.0 if upstream else -1.0

        def imbalance_m(other_m: float) -> float:
            other_energy_m, other_excess = self._state(other_m)
            gained_m = self._gained_m(depth_m, other_m, other_energy_m - energy_m)
            return sign * gained_m - most_m * (excess + other_excess) / 2

        next_energy_m, next_excess = self._state(next_m)
        gained_m = sign * self._gained_m(depth_m, next_m, next_energy_m - energy_m)
        mean_excess = (excess + next_excess) / 2
        if (gained_m - most_m * mean_excess) * excess > 0:
            return brentq(imbalance_m, depth_m, next_m, xtol=1e-8), None
        if mean_excess * excess <= 0:
            return depth_m, None
        return next_m, max(gained_m / mean_excess, 0.0)


class DampedConduit(Conduit):
    """SWMM's flow, whose inertia fades out between Froude numbers of 0.5 and 1.

    Critical depth is then no control: every profile is marched upstream, and there are no jumps.
    """

    def __init__(self, bore_m: float, slope: float, manning_n: float, flow_m3s: float) -> None:
        super().__init__(bore_m, slope, manning_n, flow_m3s)
        if self.normal_m < self.critical_m:
            self.brink_m = self.normal_m

    def _froude_and_inertia(self, depth_m: float) -> tuple[float, float]:
        width_m = 2 * math.sqrt(max(depth_m * (self.bore_m - depth_m), 0.0))
        froude = self.flow_m3s * math.sqrt(width_m / GRAVITY_MPS2 / self._wet(depth_m)[0] ** 3)
        return froude, min(max(2 * (1 - froude), 0.0), 1.0)

    def _gained_m(self, depth_m: float, other_m: float, energy_change_m: float = 0.0) -> float:
        froude, inertia = self._froude_and_inertia((depth_m + other_m) / 2)
        return (other_m - depth_m) * (1 - inertia * froude**2)

    def entry_loss_m(self, depth_m: float, loss_k: float) -> float:
        """The fall into the pipe. SWMM takes its velocity at the mouth, under the higher level."""

        def surplus_m(loss_m: float) -> float:
            mouth_m, middle_m = depth_m + loss_m, depth_m + loss_m / 2
            widening = self._wet(middle_m)[0] / self._wet(mouth_m)[0] - 1
            area_share = 1 + self._froude_and_inertia(middle_m)[1] * widening
            lost_m = loss_k * self.velocity_head_m(mouth_m) / area_share
            return self._gained_m(depth_m, mouth_m) - lost_m

        if loss_k <= 0:
            return 0.0
        return brentq(surplus_m, 0.0, 2 * loss_k * self.velocity_head_m(depth_m) + 1e-9)
