"""Cross-sections of open channels and part-full pipes. Depths are numbers or numpy arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..language import tr


class Section:
    """A shape whose geometry depends on the depth of water alone."""

    @property
    def height_m(self) -> float:
        """The depth at which the section is full; an open channel never is."""
        return math.inf

    def area_m2(self, depth_m: Any) -> Any:
        raise NotImplementedError

    def perimeter_m(self, depth_m: Any) -> Any:
        """The wetted perimeter."""
        raise NotImplementedError

    def top_width_m(self, depth_m: Any) -> Any:
        raise NotImplementedError

    def moment_m3(self, depth_m: Any) -> Any:
        """A·ȳ, the first moment of the wet area about the water surface or grade line."""
        raise NotImplementedError

    def radius_m(self, depth_m: Any) -> Any:
        """The hydraulic radius, A/P."""
        return self.area_m2(depth_m) / np.maximum(self.perimeter_m(depth_m), 1e-300)


@dataclass(frozen=True)
class Circular(Section):
    """A pipe, by its central angle θ (Publication 105, eq. 2-1 to 2-7).

    A depth over the bore is a pressure head on the full pipe.

    >>> pipe = Circular(1.0)
    >>> round(float(pipe.area_m2(0.39)), 5), round(float(pipe.radius_m(0.39)), 5)
    (0.28359, 0.21023)
    """

    bore_m: Any

    def __post_init__(self) -> None:
        if not np.all(np.isfinite(self.bore_m) & (np.asarray(self.bore_m) > 0)):
            raise InputError(tr("The diameter must be above zero."))

    @property
    def height_m(self) -> float:
        return self.bore_m

    def angle(self, depth_m: Any) -> Any:
        return 4 * np.arcsin(np.sqrt(np.clip(depth_m / self.bore_m, 0.0, 1.0)))

    def area_m2(self, depth_m: Any) -> Any:
        angle = self.angle(depth_m)
        return self.bore_m**2 / 8 * (angle - np.sin(angle))

    def perimeter_m(self, depth_m: Any) -> Any:
        return self.angle(depth_m) * self.bore_m / 2

    def top_width_m(self, depth_m: Any) -> Any:
        return 2 * np.sqrt(np.maximum(depth_m * (self.bore_m - depth_m), 0.0))

    def moment_m3(self, depth_m: Any) -> Any:
        above_centre = (depth_m - self.bore_m / 2) * self.area_m2(depth_m)
        return above_centre + self.top_width_m(depth_m) ** 3 / 12


@dataclass(frozen=True)
class Trapezoidal(Section):
    """A channel whose sides run `side_slope` across for each 1 up.

    >>> Trapezoidal(2.0, 1.5).area_m2(1.0)
    3.5
    """

    bed_m: float
    side_slope: float

    def __post_init__(self) -> None:
        sizes = (self.bed_m, self.side_slope)
        if not (min(sizes) >= 0 and 0 < sum(sizes) < math.inf):
            raise InputError(
                tr("The bed width and side slope cannot be negative, and one must be above zero.")
            )

    def area_m2(self, depth_m: Any) -> Any:
        return (self.bed_m + self.side_slope * depth_m) * depth_m

    def perimeter_m(self, depth_m: Any) -> Any:
        return self.bed_m + 2 * depth_m * math.hypot(1.0, self.side_slope)

    def top_width_m(self, depth_m: Any) -> Any:
        return self.bed_m + 2 * self.side_slope * depth_m

    def moment_m3(self, depth_m: Any) -> Any:
        return (self.bed_m / 2 + self.side_slope * depth_m / 3) * depth_m**2


def rectangular(width_m: float) -> Trapezoidal:
    return Trapezoidal(width_m, 0.0)


def triangular(side_slope: float) -> Trapezoidal:
    return Trapezoidal(0.0, side_slope)
