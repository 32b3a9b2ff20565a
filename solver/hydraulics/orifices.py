"""Flow through orifices and meters. Each function takes numbers or numpy arrays."""

from __future__ import annotations

from typing import Any

from . import friction
from .constants import GRAVITY_MPS2


def orifice_flow_m3s(area_m2: Any, head_m: Any, discharge_coefficient: Any) -> Any:
    """Q = Cd·A·√(2gh), for a head of zero or more.

    >>> round(orifice_flow_m3s(0.008171, 6.1, 0.594), 4)
    0.0531
    """
    return discharge_coefficient * area_m2 * (2 * GRAVITY_MPS2 * head_m) ** 0.5


def meter_flow_m3s(
    pipe_m: Any, throat_m: Any, head_m: Any, velocity_coefficient: Any, contraction: Any = 1.0
) -> Any:
    """A venturi, or with a contraction under 1 an orifice plate: Cv·Cc·A·√(2gh / (1 − Cc²·β⁴)).

    `head_m` is the drop in piezometric head from the pipe to the throat, and β = throat / pipe.

    >>> round(meter_flow_m3s(0.3, 0.15, manometer_head_m(1.18, 1.25), 0.98), 4)
    0.043
    """
    approach = 1 - contraction**2 * (throat_m / pipe_m) ** 4
    return orifice_flow_m3s(
        friction.area_m2(throat_m), head_m / approach, velocity_coefficient * contraction
    )


def manometer_head_m(reading_m: Any, relative_density: Any) -> Any:
    """The head of water that a differential manometer shows, R·|S − 1|.

    A liquid lighter than water stands in an inverted tube.

    >>> round(manometer_head_m(0.1, 13.6), 2)
    1.26
    """
    return reading_m * abs(relative_density - 1)


def pitot_velocity_mps(head_m: Any, coefficient: Any = 1.0) -> Any:
    """v = C·√(2gh), h being the total head less the static head.

    >>> round(pitot_velocity_mps(0.2), 3)
    1.981
    """
    return orifice_flow_m3s(1.0, head_m, coefficient)


def draining_time_s(
    tank_m2: Any, area_m2: Any, from_m: Any, to_m: Any, discharge_coefficient: Any
) -> Any:
    """The time in which an upright tank falls between two levels above its orifice.

    t = 2·At·(√h₁ − √h₂) / (Cd·A·√2g)

    >>> round(draining_time_s(2.0, 0.007854, 2.5, 1.0, 0.65), 1)
    102.8
    """
    at_one_metre = orifice_flow_m3s(area_m2, 1.0, discharge_coefficient)
    return 2 * tank_m2 * (from_m**0.5 - to_m**0.5) / at_one_metre
