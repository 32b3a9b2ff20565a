"""Uniform and critical flow, and the jump, in any section."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..language import tr
from .constants import GRAVITY_MPS2
from .sections import Circular, Section, Trapezoidal  # noqa: F401 (the examples use them)

# The depths, as shares of the bore, at which a pipe carries most.
MANNING_PEAK_FILL = 0.9381812
CHEZY_PEAK_FILL = 0.9497138


def manning_velocity_mps(section: Section, depth_m: Any, slope: Any, manning_n: Any) -> Any:
    """v = R^(2/3)·√S / n (Publication 105, eq. 2-8)."""
    return section.radius_m(depth_m) ** (2 / 3) * np.sqrt(slope) / manning_n


def manning_flow_m3s(section: Section, depth_m: Any, slope: Any, manning_n: Any) -> Any:
    """Q = A·R^(2/3)·√S / n (Publication 105, eq. 2-9).

    >>> round(float(manning_flow_m3s(Circular(0.8), 0.41 * 0.8, 0.003, 0.013)), 3)
    0.255
    """
    return section.area_m2(depth_m) * manning_velocity_mps(section, depth_m, slope, manning_n)


def chezy_velocity_mps(section: Section, depth_m: Any, slope: Any, chezy_c: Any) -> Any:
    """v = C·√(R·S)."""
    return chezy_c * np.sqrt(section.radius_m(depth_m) * slope)


def chezy_flow_m3s(section: Section, depth_m: Any, slope: Any, chezy_c: Any) -> Any:
    """Q = A·C·√(R·S).

    >>> round(float(chezy_flow_m3s(Circular(1.5), 1.5, 0.001, 110)), 3)
    3.764
    """
    return section.area_m2(depth_m) * chezy_velocity_mps(section, depth_m, slope, chezy_c)


def normal_depth_m(section: Section, flow_m3s: float, slope: float, manning_n: float) -> float:
    """The depth of uniform flow by Manning; the lower one where a pipe has two.

    >>> round(normal_depth_m(Circular(1.0), 0.8, 0.002, 0.015), 3)
    0.715
    """
    return _uniform_depth_m(
        manning_flow_m3s, MANNING_PEAK_FILL, section, flow_m3s, slope, manning_n
    )


def chezy_normal_depth_m(section: Section, flow_m3s: float, slope: float, chezy_c: float) -> float:
    """The depth of uniform flow by Chézy; the lower one where a pipe has two."""
    return _uniform_depth_m(chezy_flow_m3s, CHEZY_PEAK_FILL, section, flow_m3s, slope, chezy_c)


def critical_depth_m(section: Section, flow_m3s: float) -> float:
    """The depth at which Q²·T = g·A³.

    >>> round(critical_depth_m(Trapezoidal(2.0, 0.0), 2.0), 4)
    0.4671
    """

    def excess(depth_m: float) -> float:
        area_term = GRAVITY_MPS2 * section.area_m2(depth_m) ** 3
        return area_term - flow_m3s**2 * section.top_width_m(depth_m)

    return _rising_root(excess, 1e-12, section.height_m) if _flows(flow_m3s) else 0.0


def froude_number(section: Section, depth_m: Any, flow_m3s: Any) -> Any:
    """v / √(g·A/T); zero in a full pipe."""
    area_term = GRAVITY_MPS2 * section.area_m2(depth_m) ** 3
    return abs(flow_m3s) * np.sqrt(section.top_width_m(depth_m) / area_term)


def specific_energy_m(section: Section, depth_m: Any, flow_m3s: Any) -> Any:
    """y + v²/2g."""
    return depth_m + (flow_m3s / section.area_m2(depth_m)) ** 2 / (2 * GRAVITY_MPS2)


def specific_force_m3(section: Section, depth_m: Any, flow_m3s: Any) -> Any:
    """Q²/(g·A) + A·ȳ, which is the same on both sides of a jump."""
    return flow_m3s**2 / (GRAVITY_MPS2 * section.area_m2(depth_m)) + section.moment_m3(depth_m)


def sequent_depth_m(section: Section, depth_m: float, flow_m3s: float) -> float:
    """The depth on the other side of a jump. In a pipe it may be a head above the crown.

    >>> round(sequent_depth_m(Trapezoidal(1.0, 0.0), 0.2, 1.0), 4)
    0.9146
    """
    if not (depth_m > 0 and _flows(flow_m3s)):
        raise InputError(tr("A jump needs a depth and a flow above zero."))
    critical_m = critical_depth_m(section, flow_m3s)
    force_m3 = specific_force_m3(section, depth_m, flow_m3s)

    def excess(other_m: float) -> float:
        return specific_force_m3(section, other_m, flow_m3s) - force_m3

    if depth_m <= critical_m:
        return _rising_root(excess, critical_m, math.inf)
    return _rising_root(lambda other_m: -excess(other_m), critical_m * 1e-6, critical_m)


def _uniform_depth_m(
    law: Callable[..., Any],
    peak_fill: float,
    section: Section,
    flow_m3s: float,
    slope: float,
    roughness: float,
) -> float:
    if not (0 < slope < math.inf and 0 < roughness < math.inf):
        raise InputError(tr("Uniform flow needs a slope and a roughness above zero."))
    if not _flows(flow_m3s):
        return 0.0
    peak_m = peak_fill * section.height_m
    if math.isfinite(peak_m) and flow_m3s > (most := law(section, peak_m, slope, roughness)):
        raise InputError(
            tr(
                "The pipe carries at most {most:.4g} L/s part full, not {flow:.4g} L/s. "
                "Take a larger or steeper one.",
                most=most * 1000,
                flow=flow_m3s * 1000,
            )
        )
    return _rising_root(lambda y: law(section, y, slope, roughness) - flow_m3s, 0.0, peak_m)


def _flows(flow_m3s: float) -> bool:
    if not 0 <= flow_m3s < math.inf:
        raise InputError(tr("The flow must be zero or more."))
    return flow_m3s > 0


def _rising_root(excess: Callable[[float], float], low: float, high: float) -> float:
    if excess(low) >= 0:
        return low
    if math.isinf(high):
        high = max(2 * low, 1.0)
        while excess(high) < 0:
            high *= 2
    return float(brentq(excess, low, high, xtol=1e-13))
