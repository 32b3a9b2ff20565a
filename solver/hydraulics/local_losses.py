"""Coefficients K of local losses, h = K·v²/2g (Publication 582, chapter 7)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats

ENTRANCE_K = 0.5  # flush, as when leaving a stand
EXIT_K = 1.0  # as when entering a stand
TEE_BRANCH_K = 1.8
TEE_SIDE_INLET_K = 1.3
TEE_RUN_K = 0.1
OPEN_GATE_K = 0.8  # a stand's slide gate, the safe end of 0.5 to 0.8

_CONTRACTION_AREA_RATIOS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
_CONTRACTION_K = (0.5, 0.37, 0.25, 0.15, 0.07, 0.0)


def bend_k(deflection_rad: Any) -> Any:
    """0.25·√(Δ/90°), eq. 7-10 with its misprinted factor corrected from table 7-1.

    >>> float(bend_k(np.pi / 2))
    0.25
    """
    return 0.25 * np.sqrt(np.abs(deflection_rad) / (np.pi / 2))


def size_change_k(from_bore_m: float, to_bore_m: float) -> float:
    """A sudden contraction (table 7-4) or expansion, (v₁ − v₂)²/2g, on the downstream velocity.

    >>> round(size_change_k(1.0, 0.4**0.5), 3), size_change_k(0.5, 1.0)
    (0.25, 9.0)
    """
    area_ratio = (to_bore_m / from_bore_m) ** 2
    if area_ratio > 1:
        return (area_ratio - 1) ** 2
    return float(np.interp(area_ratio, _CONTRACTION_AREA_RATIOS, _CONTRACTION_K))


def deflection_rad(before: Floats, after: Floats) -> Any:
    """The angle in plan between directions given as (..., 2) vectors."""
    cross = before[..., 0] * after[..., 1] - before[..., 1] * after[..., 0]
    dot = before[..., 0] * after[..., 0] + before[..., 1] * after[..., 1]
    return np.abs(np.arctan2(cross, dot))
