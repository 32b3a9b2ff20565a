"""The tables that a set of deliverables adds to the design's own in its GeoPackage."""

from __future__ import annotations

from ...solver.language import translatable as _
from .table import Field, Table

CONTOURS = Table(
    "contours",
    _("Contours"),
    "LineString",
    (Field("level_m", float, _("Level (m)")), Field("major", int, _("Every fifth (1 = yes)"))),
)

PARAMETERS = Table(
    "parameters",
    _("Parameters"),
    None,
    (Field("name", str, _("Name")), Field("value", str, _("Value"))),
)

_SHEET = Field("sheet", int, _("Sheet"))

SHEET_LINES = Table(
    "sheet_lines", _("Lines on the sheets"), "LineString", (_SHEET, Field("pen", int, _("Pen")))
)

SHEET_TEXTS = Table(
    "sheet_texts",
    _("Texts on the sheets"),
    "Point",
    (
        _SHEET,
        Field("text", str, _("Text")),
        Field("size_mm", float, _("Font size (mm)")),
        Field("angle_deg", float, _("Angle, clockwise (°)"), 1),
        Field("align", str, _("Alignment")),
        Field("color", str, _("Colour")),
        Field("bold", int, _("Bold (1 = yes)")),
        Field("font", str, _("Font")),
    ),
)
