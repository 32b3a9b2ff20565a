"""The limits and choices for buildings, each with its chapter in the source.

The source is Kabul Polytechnic University's lecture notes on water supply inside buildings.
"""

# ruff: noqa: RUF009 (the defaults are dataclass fields)
from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import partial

from ..errors import InputError
from ..language import tr
from ..language import translatable as _
from ..settings import check_settings, setting

NOTES = _("Kabul Polytechnic University, Water Supply inside Buildings, chapter {clause}")

_set = partial(setting, source=NOTES)


def chapter(number: int) -> str:
    """The citation of one chapter of the notes."""
    return tr(NOTES, clause=number)


class Supply(IntEnum):
    DIRECT = 0
    ROOF_TANK = 1
    BOOSTED = 2


class FittingLosses(IntEnum):
    EQUIVALENT_LENGTHS = 0
    SHARE = 1


class Zones(IntEnum):
    IN_TALL_BUILDINGS = 0
    WHEREVER_NEEDED = 1
    REPORT_ONLY = 2


# fmt: off
@dataclass(frozen=True)
class PumpCriteria:
    terminal_head_m: float = _set(
        2.0, "FIXTURE_HEAD", _("Head wanted at a fixture or tank inlet (m)"), "8", 0, 100)
    max_velocity_mps: float = _set(
        3.0, "MAX_VELOCITY", _("Greatest velocity (m/s)"), "8", 0.1, 10)
    zone_head_m: float = _set(
        30.0, "ZONE_HEAD", _("Greatest head at rest in a pressure zone (m)"), "4", 5, 500)
    pump_loss_m: float = _set(2.0, "PUMP_LOSS", _("Head lost in the pump (m)"), "8", 0, 50)
    pump_margin_percent: float = _set(
        10.0, "PUMP_MARGIN", _("Margin on the pump's head (%)"), "8", 0, 100)
    pump_efficiency_percent: float = _set(
        65.0, "PUMP_EFFICIENCY", _("Pump efficiency (%)"), "8", 5, 100)

    def __post_init__(self) -> None:
        check_settings(self)
        if self.terminal_head_m >= self.zone_head_m:
            raise InputError(tr(
                "The head wanted at a fixture is not under the greatest head of a pressure zone. "
                "Change one of the two."))


@dataclass(frozen=True)
class SupplyCriteria(PumpCriteria):
    supply: Supply = _set(
        Supply.DIRECT, "SUPPLY", _("Supply"), "4",
        choices=(_("Direct, at the head given"), _("Roof tank"), _("Booster pump")))
    source_head_m: float = _set(
        0.0, "SOURCE_HEAD",
        _("Head at the source: in the main, over the tank's outlet, or at the pump's suction (m)"),
        "", -8, 1000)
    all_at_once: bool = _set(
        False, "ALL_AT_ONCE",
        _("All fixtures run at once (dormitory, factory, stadium, place of worship)"), "8")
    local_losses: FittingLosses = _set(
        FittingLosses.SHARE, "LOCAL_LOSSES", _("Local losses"), "7",
        choices=(_("By equivalent lengths"), _("As a share of friction")))
    local_loss_percent: float = _set(
        30.0, "LOCAL_LOSS_PERCENT", _("Local losses as a share of friction (%)"), "8", 0, 200)
    design_velocity_mps: float = _set(
        1.2, "DESIGN_VELOCITY", _("Design velocity (m/s)"), "8", 0.1, 10)
    down_feed_velocity_mps: float = _set(
        1.0, "DOWN_FEED_VELOCITY", _("Greatest velocity in the pipe from a roof tank (m/s)"),
        "8", 0.1, 10)
    main_loss_percent: float = _set(
        2.0, "MAIN_LOSS", _("Greatest friction in a pipe marked as a main (m per 100 m)"),
        "8", 0.01, 100)
    least_head_m: float = _set(
        1.0, "LEAST_HEAD", _("Least head at a fixture of unknown kind (m)"), "8", 0, 100)
    taper: bool = _set(True, "TAPER", _("Sizes never grow downstream"))
    zones: Zones = _set(
        Zones.IN_TALL_BUILDINGS, "ZONES", _("Pressure-reducing valves"), "4",
        choices=(_("In a building taller than one zone"), _("Wherever the head is too great"),
                 _("None; only report the head")))
    valve_loss_m: float = _set(
        2.0, "VALVE_LOSS", _("Least loss in a pressure-reducing valve (m)"), "", 0, 30)
    tolerance_m: float = _set(
        0.02, "TOLERANCE", _("Distance within which pipes join (m)"), "", 0.0001, 1)
    reach_m: float = _set(
        0.5, "FIXTURE_REACH", _("Greatest distance from a fixture or source to its pipe (m)"),
        "", 0.001, 10)


@dataclass(frozen=True)
class DemandCriteria(PumpCriteria):
    floors: int = _set(1, "FLOORS", _("Storeys, where a building gives none"), "", 1, 200)
    storey_m: float = _set(4.0, "STOREY_HEIGHT", _("Height of a storey (m)"), "8", 2, 20)
    season_factor: float = _set(1.3, "SEASON_FACTOR", _("Peak season factor"), "6", 1, 10)
    month_factor: float = _set(1.4, "MONTH_FACTOR", _("Peak month factor"), "6", 1, 10)
    day_factor: float = _set(1.8, "DAY_FACTOR", _("Peak day factor"), "6", 1, 10)
    supply_hours: float = _set(
        24.0, "SUPPLY_HOURS", _("Hours a day in which the mains deliver"), "", 0.5, 24)
    hour_factor: float = _set(
        1.0, "HOUR_FACTOR", _("Peak hour factor (1 where tanks even out the day)"), "", 1, 20)
    roof_days: float = _set(0.5, "ROOF_DAYS", _("Storage in the roof tank (days)"), "8", 0.01, 30)
    ground_days: float = _set(
        3.0, "GROUND_DAYS", _("Storage in the ground tank (days)"), "8", 0, 60)
    tank_step_m3: float = _set(
        1.0, "TANK_STEP", _("Round tanks up to a multiple of (m³)"), "", 0.001, 1000)
    roof_depth_m: float = _set(
        1.0, "ROOF_DEPTH", _("Depth of water in the roof tank (m)"), "8", 0.2, 10)
    ground_depth_m: float = _set(
        1.0, "GROUND_DEPTH", _("Depth of water in the ground tank (m)"), "8", 0.2, 10)
    freeboard_m: float = _set(0.2, "FREEBOARD", _("Freeboard (m)"), "8", 0, 2)
    fill_hours: float = _set(2.0, "FILL_HOURS", _("Hours to fill the roof tank"), "8", 0.1, 24)
    min_velocity_mps: float = _set(
        1.5, "MIN_VELOCITY", _("Least velocity in the pumping main (m/s)"), "8", 0, 10)
    main_run_m: float = _set(
        10.0, "MAIN_RUN", _("Level length of the pumping main (m)"), "8", 0, 10000)
    fittings: int = _set(4, "FITTINGS", _("Fittings on the pumping main"), "8", 0, 200)
    fitting_loss_m: float = _set(0.5, "FITTING_LOSS", _("Head lost in a fitting (m)"), "8", 0, 10)
    friction_factor: float = _set(
        0.0, "DARCY_F", _("Darcy's f in the pumping main (0 for Hazen-Williams)"), "", 0, 0.2)
    fires: int = _set(1, "FIRES", _("Fires at one time"), "6", 0, 50)
    fire_streams: int = _set(3, "FIRE_STREAMS", _("Streams to a fire"), "6", 1, 50)
    stream_lpm: float = _set(1100.0, "STREAM_FLOW", _("Flow of a stream (L/min)"), "6", 1, 20000)
    fire_hours: float = _set(3.0, "FIRE_HOURS", _("Length of a fire (hours)"), "6", 0.1, 48)
    hydrant_m: float = _set(
        150.0, "HYDRANT_DISTANCE", _("Greatest distance to a hydrant (m)"), "6", 1, 5000)
    node_m: float = _set(
        200.0, "NODE_DISTANCE", _("Distance to a network node that is reported as far (m)"),
        "", 1, 100000)
# fmt: on
