"""Self-cleansing after Shields and Camp (Publication 105, eq. 1-10)."""

from __future__ import annotations

from typing import Any

SAND_SPECIFIC_GRAVITY = 2.65
SCOUR_BETA = 0.8


def self_cleansing_velocity_mps(
    radius_m: Any,
    manning_n: Any,
    grain_m: Any,
    specific_gravity: float = SAND_SPECIFIC_GRAVITY,
    beta: float = SCOUR_BETA,
) -> Any:
    """v = R^(1/6)/n · √(β·(s − 1)·d), with R the hydraulic radius.

    >>> round(self_cleansing_velocity_mps(0.175, 0.013, 0.143e-3), 2)
    0.79
    """
    return radius_m ** (1 / 6) / manning_n * (beta * (specific_gravity - 1) * grain_m) ** 0.5


def moved_grain_m(
    velocity_mps: Any,
    radius_m: Any,
    manning_n: Any,
    specific_gravity: float = SAND_SPECIFIC_GRAVITY,
    beta: float = SCOUR_BETA,
) -> Any:
    """The largest grain that a velocity keeps moving.

    >>> round(1000 * moved_grain_m(0.605, 0.2, 0.013), 3)
    0.08
    """
    for_one_metre = self_cleansing_velocity_mps(radius_m, manning_n, 1.0, specific_gravity, beta)
    return (velocity_mps / for_one_metre) ** 2
