"""The fields of drains and crossings. Those that a design has too are taken from it."""

from __future__ import annotations

from ...solver.language import translatable as _
from . import design
from .table import Field, Table


def _as_in(table: Table, *names: str) -> tuple[Field, ...]:
    return tuple(table.fields[table.names.index(name)] for name in names)


_INVERTS = (
    Field("inv_up_m", float, _("Invert upstream (m)"), 3),
    Field("inv_dn_m", float, _("Invert downstream (m)"), 3),
)
_SLOPE = Field("slope_pct", float, _("Slope (%)"), 3)
_NORMAL = Field("normal_m", float, _("Normal depth (m)"), 3)
_GRAIN = Field("grain_mm", float, _("Largest grain moved at low flow (mm)"), 3)
_COVER = Field("cover_m", float, _("Least cover (m)"))

PIPES = Table(
    "drain_pipes",
    _("Drains"),
    "LineString",
    (
        *_as_in(design.PIPES, "id", "line", "from_id", "to_id", "material", "dn_mm", "inner_mm"),
        *_as_in(design.PIPES, "manning_n", "length_m"),
        *_INVERTS,
        _SLOPE,
        Field("in_lps", float, _("Inflow at its upstream end (L/s)")),
        Field("flow_lps", float, _("Flow (L/s)")),
        _NORMAL,
        Field("fill", float, _("Fill at normal depth (y/D)")),
        Field("vel_mps", float, _("Velocity at normal depth (m/s)")),
        Field("crit_m", float, _("Critical depth (m)"), 3),
        Field("full_lps", float, _("Flow of the full pipe (L/s)"), 1),
        Field("low_mps", float, _("Velocity at low flow (m/s)")),
        _GRAIN,
        *_as_in(design.PIPES, "hgl_up_m", "hgl_dn_m"),
        Field("regime", str, _("How the water runs")),
        Field("jump_m", float, _("Chainage of the jump (m)"), 1),
        Field("cap_lps", float, _("Line's capacity with manhole losses (L/s)"), 1),
        Field("cap0_lps", float, _("Line's capacity without manhole losses (L/s)"), 1),
        _COVER,
        Field("depth_m", float, _("Greatest depth to the invert (m)")),
        Field("given", int, _("Both inverts given (1 = yes)")),
        *_as_in(design.PIPES, "trench_m3", "cost_per_m", "cost", "format"),
    ),
)

STRUCTURES = Table(
    "drain_structures",
    _("Manholes and outfalls"),
    "Point",
    (
        *_as_in(design.STRUCTURES, "id", "at_id", "kind", "name", "line", "chainage_m"),
        *_as_in(design.STRUCTURES, "ground_m", "invert_m", "top_m"),
        Field("depth_m", float, _("Depth to invert (m)")),
        Field("drop_m", float, _("Drop (m)")),
        *_as_in(design.STRUCTURES, "dn_mm", "flow_lps", "hgl_in_m", "hgl_out_m"),
        Field("loss_k", float, _("Loss coefficient")),
        Field("loss_m", float, _("Manhole loss (m)"), 3),
        Field("k_in_range", int, _("Coefficient within its measured range (1 = yes)")),
        Field("level_m", float, _("Tailwater level given (m)")),
        Field("floor_m", float, _("Lowest invert allowed (m)")),
        *_as_in(design.STRUCTURES, "cost", "reason", "format", *design.SETTINGS_FIELDS),
    ),
)

PROFILE = Table(
    "drain_profile",
    _("Drain profile"),
    "Point",
    (
        *_as_in(design.PROFILE, "pipe_id", "line", "chainage_m", "ground_m", "invert_m", "hgl_m"),
        Field("water_m", float, _("Depth of water (m)"), 3),
    ),
)

CROSSINGS = Table(
    "crossings",
    _("Crossings"),
    "LineString",
    (
        *_as_in(design.STRUCTURES, "name", "kind"),
        *_as_in(design.PIPES, "flow_lps", "inner_mm"),
        Field("barrels", int, _("Pipes side by side")),
        *_as_in(design.PIPES, "length_m"),
        Field("barrel_m", float, _("Length along the slope (m)"), 1),
        *_INVERTS,
        _SLOPE,
        _NORMAL,
        Field("free_m", float, _("Freeboard (m)"), 3),
        *_as_in(design.PIPES, "vel_mps"),
        Field("inlet_m", float, _("Inlet loss (m)"), 3),
        *_as_in(design.PIPES, "fric_m"),
        Field("bends_m", float, _("Bend losses (m)"), 3),
        Field("outlet_m", float, _("Outlet loss (m)"), 3),
        Field("needed_m", float, _("Head needed (m)"), 3),
        Field("avail_m", float, _("Head available (m)"), 3),
        Field("seal_m", float, _("Submergence of the inlet (m)"), 3),
        Field("y1_m", float, _("Depth before the jump (m)"), 3),
        Field("v1_mps", float, _("Velocity before the jump (m/s)")),
        Field("y2_m", float, _("Depth after the jump (m)"), 3),
        Field("inv_jump_m", float, _("Invert at the jump (m)"), 3),
        Field("head_m", float, _("Greatest head on the invert (m)")),
        _COVER,
        _GRAIN,
        *_as_in(design.PIPES, "format"),
    ),
)

CROSSING_PROFILE = Table(
    "crossing_profile",
    _("Crossing profile"),
    "Point",
    _as_in(design.PROFILE, "line", "chainage_m", "ground_m", "invert_m", "hgl_m"),
)
