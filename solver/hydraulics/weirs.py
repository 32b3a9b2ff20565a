"""The sharp-crested weir in an overflow stand (Publication 582, 15-5)."""

from __future__ import annotations

from typing import Any

WEIR_COEFFICIENT = 1.84  # m^0.5/s


def weir_flow_m3s(length_m: Any, head_m: Any) -> Any:
    """Q = 1.84·L·H^1.5.

    >>> weir_flow_m3s(2.0, 0.25)
    0.46
    """
    return WEIR_COEFFICIENT * length_m * head_m**1.5


def weir_head_m(flow_m3s: Any, length_m: Any) -> Any:
    """The head over the crest that passes a flow.

    >>> round(weir_head_m(0.46, 2.0), 6)
    0.25
    """
    return (flow_m3s / (WEIR_COEFFICIENT * length_m)) ** (2 / 3)
