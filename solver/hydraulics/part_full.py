"""Depths in part-full pipes for whole arrays at once, read from fine tables of the unit circle.

`open_channel` solves the same equations exactly, for one section at a time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats
from .constants import GRAVITY_MPS2
from .open_channel import MANNING_PEAK_FILL
from .sections import Circular

_UNIT = Circular(1.0)
_FILLS = np.sin(np.geomspace(2e-3, np.pi / 2 - 1e-6, 20000)) ** 2
_FILLS = np.union1d(_FILLS, [MANNING_PEAK_FILL])
_RISING = int(np.searchsorted(_FILLS, MANNING_PEAK_FILL)) + 1
_AREAS = _UNIT.area_m2(_FILLS)
_CONVEYANCES = (_AREAS * _UNIT.radius_m(_FILLS) ** (2 / 3))[:_RISING]
_CONVEYANCES *= 1 + 1e-9  # so that rounding does not push the peak flow itself off the table
_SCOUR_FACTORS = (_AREAS * _UNIT.radius_m(_FILLS) ** (1 / 6))[:_RISING]
_SECTION_FACTORS = np.sqrt(_AREAS**3 / _UNIT.top_width_m(_FILLS))


def normal_fill(flow_m3s: Any, bore_m: Any, slope: Any, manning_n: Any) -> Any:
    """y/D of uniform flow; NaN where the pipe cannot carry the flow part full.

    >>> round(float(normal_fill(0.8, 1.0, 0.002, 0.015)), 3)
    0.715
    """
    needed = flow_m3s * manning_n / (bore_m ** (8 / 3) * np.maximum(slope, 1e-300) ** 0.5)
    return np.interp(needed, _CONVEYANCES, _FILLS[:_RISING], 0.0, np.nan)


def critical_fill(flow_m3s: Any, bore_m: Any) -> Any:
    return _read(flow_m3s / (GRAVITY_MPS2**0.5 * bore_m**2.5), _SECTION_FACTORS)


def fill_at_area(area_m2: Any, bore_m: Any) -> Any:
    """y/D at which the water takes up this area.

    >>> round(float(fill_at_area(np.pi / 2, 2.0)), 6)
    0.5
    """
    return _read(area_m2 / bore_m**2, _AREAS)


def fill_at_shear(flow_m3s: Any, bore_m: Any, radius_slope_m: float, manning_n: Any) -> Any:
    """y/D of uniform flow on the slope at which R·S, the shear on the wall over ρg, is as given."""
    return _read(flow_m3s * manning_n / (radius_slope_m**0.5 * bore_m ** (13 / 6)), _SCOUR_FACTORS)


def slope_at_fill(flow_m3s: Any, bore_m: Any, fill: Any, manning_n: Any) -> Any:
    """The slope on which a flow runs uniformly at this y/D.

    >>> round(float(slope_at_fill(0.758, 1.0, 1.0, 0.013)), 5)
    0.001
    """
    conveyance = _UNIT.area_m2(fill) * _UNIT.radius_m(fill) ** (2 / 3) * bore_m ** (8 / 3)
    return (flow_m3s * manning_n / conveyance) ** 2


def _read(value: Any, column: Floats) -> Any:
    return np.interp(value, column, _FILLS[: len(column)])
