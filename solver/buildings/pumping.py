"""The duty of a building's pump."""

from __future__ import annotations

from dataclasses import dataclass

from ..hydraulics.pumps import pump_power_w
from .criteria import PumpCriteria

WATTS_PER_HORSEPOWER = 746.0


@dataclass(frozen=True)
class Pump:
    flow_m3s: float
    head_m: float
    power_w: float


def choose_pump(flow_m3s: float, system_head_m: float, criteria: PumpCriteria) -> Pump:
    """Add the pump's own loss and the margin to the lift, the losses and the terminal head.

    >>> round(choose_pump(0.0005, 17 + 0.46 + 2 + 2, PumpCriteria()).head_m, 1)
    25.8
    """
    head_m = (system_head_m + criteria.pump_loss_m) * (1 + criteria.pump_margin_percent / 100)
    efficiency = criteria.pump_efficiency_percent / 100
    return Pump(flow_m3s, head_m, pump_power_w(flow_m3s, head_m, efficiency))
