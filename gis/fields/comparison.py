"""The fields of a comparison of systems and materials."""

from __future__ import annotations

from ...solver.language import translatable as _
from .table import Field, Table

COMPARISON = Table(
    "comparison",
    _("Comparison"),
    None,
    (
        Field("rank", int, _("Rank")),
        Field("system", int, _("System (0 semi-closed, 1 open, 2 closed)")),
        Field("sys_name", str, _("System")),
        Field("material", str, _("Material")),
        Field("errors", int, _("Errors")),
        Field("warnings", int, _("Warnings")),
        Field("pipe_cost", float, _("Pipes and trench"), 0),
        Field("stand_cost", float, _("Stands and inlets"), 0),
        Field("other_cost", float, _("Other structures"), 0),
        Field("cost", float, _("Cost to build"), 0),
        Field("energy", float, _("Energy, present value"), 0),
        Field("life_cost", float, _("Cost with energy"), 0),
        Field("extra_pct", float, _("Above the cheapest (%)"), 1),
        Field("stands", int, _("Stands")),
        Field("max_dn_mm", float, _("Largest pipe (mm)"), 0),
        Field("max_head_m", float, _("Greatest head in a pipe (m)"), 1),
        Field("power_kw", float, _("Pump power (kW)")),
        Field("materials", str, _("Materials to give Design")),
        Field("problem", str, _("First error")),
    ),
)
