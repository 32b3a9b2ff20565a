"""The fields of the layers for gated pipe."""

from __future__ import annotations

from ...solver.language import translatable as _
from .table import Field, Table

_OUTLET_HEAD = Field("head_m", float, _("Head needed at the outlet (m)"))
_HIGHEST = Field("highest_m", float, _("Greatest head in the tube (m)"))
_LIMIT = Field("max_head_m", float, _("Working head (m)"), 1)
_GATE_FLOW = Field("each_lps", float, _("Flow of a gate (L/s)"))

TUBES = Table(
    "gated_tubes",
    _("Gated pipes"),
    "LineString",
    (
        Field("name", str, _("Name")),
        Field("outlet", str, _("Outlet")),
        Field("material", str, _("Material and class")),
        Field("dn_mm", float, _("Nominal diameter (mm)"), 0),
        Field("hw_c", float, _("Hazen-Williams C"), 0),
        Field("length_m", float, _("Length (m)"), 1),
        Field("flow_lps", float, _("Flow (L/s)"), 1),
        Field("vel_mps", float, _("Velocity (m/s)")),
        Field("gates", int, _("Number of gates")),
        Field("open_gates", int, _("Gates open at one time")),
        Field("sets", int, _("Number of sets")),
        _GATE_FLOW,
        _OUTLET_HEAD,
        _HIGHEST,
        _LIMIT,
        Field("cost", float, _("Cost"), 0),
    ),
)

GATES = Table(
    "gated_gates",
    _("Gates"),
    "Point",
    (
        Field("tube", str, _("Tube")),
        Field("gate", int, _("Gate")),
        Field("set_no", int, _("Set")),
        Field("chainage_m", float, _("Chainage (m)"), 1),
        Field("ground_m", float, _("Ground level (m)")),
        Field("head_m", float, _("Head at the open gate (m)")),
        _GATE_FLOW,
        Field("open_pct", float, _("Opening (% of the wide open gate)"), 0),
        Field("outlet_m", float, _("Head at the outlet for this set (m)")),
        _HIGHEST,
        _LIMIT,
    ),
)
