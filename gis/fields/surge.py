"""The fields of a surge run's outputs."""

from __future__ import annotations

from ...solver.language import translatable as _
from .table import Field, Table

ENVELOPE = Table(
    "surge_envelope",
    _("Surge envelope"),
    "Point",
    (
        Field("pipe_id", str, _("Pipe")),
        Field("line", str, _("Line")),
        Field("chainage_m", float, _("Chainage (m)"), 1),
        Field("invert_m", float, _("Invert level (m)")),
        Field("hgl_m", float, _("Grade line (m)")),
        Field("hgl_max_m", float, _("Highest grade line (m)")),
        Field("hgl_min_m", float, _("Lowest grade line (m)")),
        Field("limit_m", float, _("Highest grade line that the pipe bears (m)")),
        Field("p_max_m", float, _("Highest head over the invert (m)")),
        Field("p_min_m", float, _("Lowest head over the crown (m)")),
        Field("state", str, _("State")),
    ),
)

HISTORY = Table(
    "surge_history",
    _("Head against time"),
    None,
    (
        Field("id", str, _("ID")),
        Field("name", str, _("Name")),
        Field("time_s", float, _("Time (s)"), 3),
        Field("hgl_m", float, _("Grade line (m)")),
    ),
)
