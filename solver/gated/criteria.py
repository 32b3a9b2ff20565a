"""The limits and choices for gated pipe, each with its clause in Publication 582."""

from __future__ import annotations

from dataclasses import dataclass

from ..language import translatable as _
from ..settings import check_settings, setting


# fmt: off
@dataclass(frozen=True)
class GatedCriteria:
    flow_lps: float = setting(
        20.0, "FLOW", _("Flow into a tube, where no field gives it (L/s)"), "", 0.01, 2000)
    gate_flow_lps: float = setting(
        2.0, "GATE_FLOW", _("Greatest flow wanted from a gate (L/s)"), "", 0.01, 100)
    spacing_m: float = setting(1.5, "GATE_SPACING", _("Gate spacing (m)"), "", 0.2, 500)
    outlet_head_m: float = setting(
        1.5, "OUTLET_HEAD", _("Head above ground at an outlet (m)"), "5-2", 0, 200)
    clamped: bool = setting(False, "CLAMPED", _("The tube is clamped just past the open gates"))
    gate_head_m: float = setting(
        0.6, "GATE_HEAD", _("Least head above ground at an open gate (m)"), "5-2", 0.05, 20)
    gate_rating_lps: float = setting(
        3.0, "GATE_RATING", _("Flow of a wide open gate at 1 m of head (L/s)"), "8-3-7", 0.01, 200)
    max_velocity_mps: float = setting(
        2.0, "MAX_VELOCITY", _("Greatest velocity (m/s)"), "", 0.1, 10)

    def __post_init__(self) -> None:
        check_settings(self)
# fmt: on
