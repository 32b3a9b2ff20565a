"""The power of a pump."""

from __future__ import annotations

from typing import Any

from .constants import GRAVITY_MPS2, WATER_DENSITY_KGM3


def pump_power_w(flow_m3s: Any, head_m: Any, efficiency: Any) -> Any:
    """Shaft power, ρ·g·Q·H/η, with the efficiency as a share of 1.

    >>> round(pump_power_w(0.0005, 26.0, 0.65), 1)
    196.2
    """
    return WATER_DENSITY_KGM3 * GRAVITY_MPS2 * flow_m3s * head_m / efficiency
