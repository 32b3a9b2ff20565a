"""The fields of the layers for buildings."""

from __future__ import annotations

from ...solver.language import translatable as _
from .table import Field, Table

_NAME = Field("name", str, _("Name"))
_KIND = Field("kind", str, _("Kind"))
_LOAD = Field("load_units", float, _("Loading units"))
_FLOW = Field("flow_lps", float, _("Flow (L/s)"), 3)
_STATIC = Field("static_m", float, _("Head at rest (m)"))
_ZONE = Field("zone", int, _("Pressure zone"))
_STATUS = Field("status", str, _("Result"))  # "ok", or the severity of its worst finding
_PUMP_HEAD = Field("pump_m", float, _("Pump head (m)"), 1)
_POWER = Field("power_kw", float, _("Pump power (kW)"), 3)

SUPPLY_PIPES = Table(
    "building_pipes",
    _("Building pipes"),
    "LineStringZ",
    (
        Field("from", str, _("From node")),
        Field("to", str, _("To node")),
        _LOAD,
        _FLOW,
        Field("material", str, _("Material and class")),
        Field("dn_mm", float, _("Nominal diameter (mm)"), 0),
        Field("inner_mm", float, _("Inner diameter (mm)"), 1),
        Field("vel_mps", float, _("Velocity (m/s)")),
        Field("loss_mpkm", float, _("Friction (m/km)"), 1),
        Field("length_m", float, _("Length (m)")),
        Field("equiv_m", float, _("Equivalent length of fittings (m)")),
        Field("head_up_m", float, _("Head at the start (m)")),
        Field("fall_m", float, _("Fall (m)")),
        Field("fric_m", float, _("Friction loss (m)"), 3),
        Field("local_m", float, _("Local loss (m)"), 3),
        Field("valve_m", float, _("Head taken by a reducing valve (m)")),
        Field("head_m", float, _("Head at the far end (m)")),
        _STATIC,
        _ZONE,
        Field("sized_by", str, _("Sized by")),
        Field("cost", float, _("Cost")),
        Field("feature", str, _("Feature")),
    ),
)

SUPPLY_POINTS = Table(
    "building_points",
    _("Fixtures, sources and valves"),
    "PointZ",
    (
        _NAME,
        Field("role", str, _("Role")),  # fixture, source, tank, pump or valve
        _KIND,
        Field("node", str, _("Node")),
        Field("z_m", float, _("Level (m)")),
        _LOAD,
        _FLOW,
        Field("has_m", float, _("Head (m)")),
        Field("wanted_m", float, _("Head wanted (m)")),
        Field("least_m", float, _("Least head (m)")),
        _STATIC,
        _ZONE,
        _PUMP_HEAD,
        _POWER,
        _STATUS,
    ),
)

DEMAND = Table(
    "building_demand",
    _("Demand of buildings"),
    "Point",
    (
        _NAME,
        Field("type", str, _("Type")),
        Field("basis", str, _("Demand found from")),  # people, area or fixtures
        Field("people", float, _("Occupants"), 0),
        Field("floors", int, _("Storeys")),
        Field("day_m3", float, _("Mean day (m³)")),
        Field("season_m3", float, _("Day of the peak season (m³)")),
        Field("month_m3", float, _("Day of the peak month (m³)")),
        Field("peak_m3", float, _("Peak day (m³)")),
        Field("mean_lps", float, _("Mean flow (L/s)"), 4),
        Field("demand_lps", float, _("Design flow (L/s)"), 4),
        Field("fire_m3", float, _("Fire reserve (m³)"), 0),
        Field("roof_m3", float, _("Roof tank (m³)"), 1),
        Field("roof_w_m", float, _("Side of a square roof tank (m)")),
        Field("roof_h_m", float, _("Height of the roof tank (m)")),
        Field("ground_m3", float, _("Ground tank (m³)"), 1),
        Field("ground_w_m", float, _("Side of a square ground tank (m)")),
        Field("ground_h_m", float, _("Height of the ground tank (m)")),
        Field("duty_lps", float, _("Pump flow (L/s)")),
        Field("dn_mm", float, _("Pumping main (mm)"), 0),
        Field("length_m", float, _("Length of the pumping main (m)"), 1),
        Field("vel_mps", float, _("Velocity (m/s)")),
        Field("lift_m", float, _("Lift (m)"), 1),
        _PUMP_HEAD,
        _POWER,
        Field("power_hp", float, _("Pump power (hp)")),
        Field("zones", int, _("Pressure zones")),
        Field("min_wc", int, _("Least WCs")),
        Field("min_wc_m", int, _("Least WCs for men")),
        Field("min_wc_w", int, _("Least WCs for women")),
        Field("min_basin", int, _("Least basins")),
        Field("min_bath", int, _("Least baths or showers")),
        Field("min_fount", int, _("Least drinking fountains")),
        Field("min_serv", int, _("Least service sinks")),
        Field("min_sink", int, _("Least kitchen sinks")),
        Field("min_washer", int, _("Least washing machine connections")),
        Field("node", str, _("Node")),
        Field("node_m", float, _("Distance to the node (m)"), 0),
    ),
)

# The nodes keep every field that they came with, and get this one.
DEMAND_NODES = Table(
    "building_nodes",
    _("Nodes with demands"),
    "Point",
    (Field("demand_lps", float, _("Demand (L/s)"), 4),),
)

BATHROOM_FIXTURES = Table(
    "bathroom_fixtures",
    _("Fixtures as checked"),
    "Polygon",
    (
        _NAME,
        _KIND,
        Field("room", str, _("Room")),
        Field("facing", float, _("Facing (degrees from north)"), 0),
        Field("width_mm", float, _("Width (mm)"), 0),
        Field("depth_mm", float, _("Depth (mm)"), 0),
        Field("front_mm", float, _("Clear floor in front (mm)"), 0),
        _STATUS,
    ),
)

BATHROOM_SPACES = Table(
    "bathroom_spaces",
    _("Floor to keep clear"),
    "Polygon",
    (_NAME, _KIND, Field("room", str, _("Room")), _STATUS),
)
