"""Pressure waves in full pipes (Publication 582, chapter 13). Numbers or numpy arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from .constants import GRAVITY_MPS2, WATER_DENSITY_KGM3

WATER_BULK_MODULUS_PA = 2.19e9
# The standard takes the flow to fall, at worst, three times as fast as its mean over a closure.
CLOSURE_FACTOR = 3.0

# Steel and asbestos cement are the standard's; the others are usual short-term values.
ELASTIC_MODULUS_PA = {
    "pvc": 3.0e9,
    "pe": 1.0e9,
    "grp": 15.0e9,
    "asbestos_cement": 23.4e9,
    "concrete": 30.0e9,
    "steel": 207.0e9,
}


def wave_speed_mps(bore_m: Any, wall_m: Any, modulus_pa: Any) -> Any:
    """a = √(K/ρ) / √(1 + K·D/(E·e)), for a wall of thickness e and modulus E (eq. 13-2).

    >>> round(wave_speed_mps(0.25, 0.0025, ELASTIC_MODULUS_PA["pvc"]))
    172
    """
    stretch = WATER_BULK_MODULUS_PA * bore_m / (modulus_pa * wall_m)
    return (WATER_BULK_MODULUS_PA / WATER_DENSITY_KGM3 / (1 + stretch)) ** 0.5


def joukowsky_rise_m(wave_mps: Any, velocity_mps: Any) -> Any:
    """Rise in head when a velocity is stopped at once, a·v/g (eq. 13-3).

    >>> round(joukowsky_rise_m(220.0, 1.0), 1)
    22.4
    """
    return wave_mps * velocity_mps / GRAVITY_MPS2


def critical_time_s(length_m: Any, wave_mps: Any) -> Any:
    """Time for a wave to reach a free surface and return, 2L/a (eq. 13-5).

    >>> critical_time_s(660.0, 220.0)
    6.0
    """
    return 2 * length_m / wave_mps


def closure_rise_m(length_m: Any, wave_mps: Any, velocity_mps: Any, close_s: Any) -> Any:
    """Rise in head for a closure over a time T: 3·L·v/(g·T), at most a·v/g (13-7-4).

    >>> round(float(closure_rise_m(600.0, 220.0, 1.0, 20.0)), 2)
    9.17
    >>> round(float(closure_rise_m(600.0, 220.0, 1.0, 0.0)), 1)
    22.4
    """
    slow_mps = CLOSURE_FACTOR * length_m / np.maximum(close_s, 1e-12)
    return joukowsky_rise_m(np.minimum(wave_mps, slow_mps), velocity_mps)
