"""Friction in full circular pipes. Each function takes numbers or numpy arrays."""

from __future__ import annotations

from enum import IntEnum
from typing import Any

import numpy as np

from .constants import GRAVITY_MPS2, WATER_VISCOSITY_M2S

HAZEN_WILLIAMS_FACTOR = 10.667
HAZEN_WILLIAMS_FLOW_POWER = 1.852
HAZEN_WILLIAMS_BORE_POWER = 4.871
LAMINAR_REYNOLDS = 2000.0


class FrictionLaw(IntEnum):
    HAZEN_WILLIAMS = 0
    DARCY_WEISBACH = 1
    MANNING = 2


def area_m2(bore_m: Any) -> Any:
    return np.pi / 4 * bore_m**2


def velocity_mps(flow_m3s: Any, bore_m: Any) -> Any:
    return flow_m3s / area_m2(bore_m)


def velocity_head_m(flow_m3s: Any, bore_m: Any) -> Any:
    """v²/2g.

    >>> round(velocity_head_m(0.1, 0.3), 4)
    0.102
    """
    return velocity_mps(flow_m3s, bore_m) ** 2 / (2 * GRAVITY_MPS2)


def reynolds(flow_m3s: Any, bore_m: Any, viscosity_m2s: Any = WATER_VISCOSITY_M2S) -> Any:
    return abs(velocity_mps(flow_m3s, bore_m)) * bore_m / viscosity_m2s


def friction_factor(reynolds_number: Any, relative_roughness: Any) -> Any:
    """Darcy's f: 64/Re under Re 2000, then Colebrook-White, 1/√f = −2·log(ε/3.7D + 2.51/Re√f).

    >>> round(float(friction_factor(1e5, 1e-4)), 5)
    0.01851
    """
    number = np.maximum(reynolds_number, 1e-12)
    viscous = 2.51 / np.maximum(number, LAMINAR_REYNOLDS)
    inverse_root = 7.0
    for _ in range(5):  # Newton's method, at machine precision by then
        inside = relative_roughness / 3.7 + viscous * inverse_root
        residual = inverse_root + 2 * np.log10(inside)
        inverse_root = inverse_root - residual / (1 + 2 / np.log(10) * viscous / inside)
    return np.where(number < LAMINAR_REYNOLDS, 64 / number, inverse_root**-2.0)[()]


def hazen_williams_gradient(flow_m3s: Any, bore_m: Any, hw_c: Any) -> Any:
    """Head lost per metre, 10.667·(Q/C)^1.852 / D^4.871 (Publication 582, eq. 7-5).

    >>> round(4200 * hazen_williams_gradient(0.066, 0.25, 100), 1)
    49.4
    """
    return (
        HAZEN_WILLIAMS_FACTOR
        * (abs(flow_m3s) / hw_c) ** HAZEN_WILLIAMS_FLOW_POWER
        / bore_m**HAZEN_WILLIAMS_BORE_POWER
    )


def darcy_weisbach_gradient(
    flow_m3s: Any, bore_m: Any, rough_m: Any, viscosity_m2s: Any = WATER_VISCOSITY_M2S
) -> Any:
    """Head lost per metre, f/D · v²/2g.

    >>> round(3000 * float(darcy_weisbach_gradient(0.25, 0.4135, 0.046e-3, 1e-5)), 1)
    25.0
    """
    factor = friction_factor(reynolds(flow_m3s, bore_m, viscosity_m2s), rough_m / bore_m)
    return factor / bore_m * velocity_head_m(flow_m3s, bore_m)


def manning_gradient(flow_m3s: Any, bore_m: Any, manning_n: Any) -> Any:
    """Head lost per metre, (n·v)² / R^(4/3) with R = D/4.

    >>> round(manning_gradient(0.758, 1.0, 0.013), 5)
    0.001
    """
    return (manning_n * velocity_mps(flow_m3s, bore_m)) ** 2 / (bore_m / 4) ** (4 / 3)


def gradient(law: FrictionLaw, flow_m3s: Any, bore_m: Any, roughness: Any) -> Any:
    """Head lost per metre. `roughness` is the law's own: C, ε in metres, or n."""
    if law == FrictionLaw.HAZEN_WILLIAMS:
        return hazen_williams_gradient(flow_m3s, bore_m, roughness)
    if law == FrictionLaw.DARCY_WEISBACH:
        return darcy_weisbach_gradient(flow_m3s, bore_m, roughness)
    return manning_gradient(flow_m3s, bore_m, roughness)
