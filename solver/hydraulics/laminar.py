"""Steady laminar flow. The gradient is the piezometric head lost per metre along the flow."""

from __future__ import annotations

import math

from .constants import GRAVITY_MPS2

PLATES_LAMINAR_REYNOLDS = 1000.0  # on the gap: the pipe's 2000, as the hydraulic bore is two gaps


def pipe_flow_m3s(bore_m: float, gradient: float, viscosity_m2s: float) -> float:
    """Hagen-Poiseuille, Q = π·g·S·D⁴ / 128ν.

    >>> round(1e6 * pipe_flow_m3s(0.01, 0.01, 1e-6), 2)
    24.08
    """
    return math.pi * GRAVITY_MPS2 * gradient * bore_m**4 / (128 * viscosity_m2s)


def annulus_flow_m3s(
    outer_m: float, inner_m: float, gradient: float, viscosity_m2s: float
) -> float:
    """Between concentric walls: the pipe's flow × [1 − k⁴ − (1 − k²)² / ln(1/k)], k = d/D.

    >>> round(1e6 * annulus_flow_m3s(0.01, 0.005, 0.01, 1e-6), 2)
    3.03
    """
    ratio = inner_m / outer_m
    if ratio > 0.999:  # the closed form cancels to noise, and the gap is as good as flat
        around_m = math.pi * (outer_m + inner_m) / 2
        return around_m * plates_flow_m2s((outer_m - inner_m) / 2, gradient, viscosity_m2s)
    share = 1 - ratio**4 + (1 - ratio**2) ** 2 / math.log(ratio)
    return share * pipe_flow_m3s(outer_m, gradient, viscosity_m2s)


def plates_flow_m2s(
    gap_m: float, gradient: float, viscosity_m2s: float, plate_mps: float = 0.0
) -> float:
    """Per metre of width, with one plate moving along the flow: q = U·a/2 + g·S·a³ / 12ν.

    >>> round(1e6 * plates_flow_m2s(0.002, 0.01, 1e-6), 1)
    65.4
    """
    return plate_mps * gap_m / 2 + GRAVITY_MPS2 * gradient * gap_m**3 / (12 * viscosity_m2s)
