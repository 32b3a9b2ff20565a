"""Flow through orifices and meters. Each function takes numbers or numpy arrays."""

from __future__ import annotations

from typing import Any

from .constants import GRAVITY_MPS2


def orifice_flow_m3s(area_m2: Any, head_m: Any, discharge_coefficient: Any) -> Any:
    """Q = Cd·A·√(2gh), for a head of zero or more.

    >>> round(orifice_flow_m3s(0.008171, 6.1, 0.594), 4)
    0.0531
    """
    return discharge_coefficient * area_m2 * (2 * GRAVITY_MPS2 * head_m) ** 0.5
