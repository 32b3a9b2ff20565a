"""Free flow over measuring weirs, with the velocity of approach neglected.

The head is the upstream water level above the crest, or above the point of a notch.
"""

from __future__ import annotations

import math

from .constants import GRAVITY_MPS2

_ROOT_2G = math.sqrt(2 * GRAVITY_MPS2)


def rectangular_flow_m3s(width_m: float, head_m: float, discharge_coefficient: float) -> float:
    """A sharp crest across the whole channel, Q = ⅔·Cd·√2g·L·H^1.5.

    >>> round(rectangular_flow_m3s(2.5, 0.5, 0.651), 2)
    1.7
    """
    return 2 / 3 * discharge_coefficient * _ROOT_2G * width_m * head_m * math.sqrt(head_m)


def v_notch_flow_m3s(side_slope: float, head_m: float, discharge_coefficient: float) -> float:
    """Q = 8/15·Cd·√2g·z·H^2.5, where the side slope z is tan(θ/2).

    >>> round(v_notch_flow_m3s(1.0, 1.0, 0.584), 2)
    1.38
    """
    return 8 / 15 * discharge_coefficient * _ROOT_2G * side_slope * head_m**2 * math.sqrt(head_m)


def trapezoidal_flow_m3s(
    width_m: float, side_slope: float, head_m: float, discharge_coefficient: float
) -> float:
    """A rectangular weir as wide as the crest, and a notch for the two sides.

    >>> round(trapezoidal_flow_m3s(1.0, 0.25, 0.3, 0.62), 3)
    0.319
    """
    sides = v_notch_flow_m3s(side_slope, head_m, discharge_coefficient)
    return rectangular_flow_m3s(width_m, head_m, discharge_coefficient) + sides


def broad_crested_flow_m3s(width_m: float, head_m: float, discharge_coefficient: float) -> float:
    """Critical flow on the crest: Q = Cd·L·y·√(2g·(H − y)) at y = ⅔·H.

    >>> round(broad_crested_flow_m3s(1.0, 1.0, 1.0), 3)
    1.705
    """
    depth_m = 2 / 3 * head_m
    return discharge_coefficient * width_m * depth_m * _ROOT_2G * math.sqrt(head_m - depth_m)
