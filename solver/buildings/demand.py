"""A building's daily demand, tanks, pumping main and pump."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..catalogue import Catalogue, PipeSize
from ..findings import ERROR, NOTE, WARNING, Finding
from ..hydraulics import friction
from ..hydraulics.single_pipe import fixed_factor_gradient
from ..language import tr
from .criteria import DemandCriteria, chapter
from .occupancy import FixtureRule, least_fixtures, whole
from .options import sizes_of_diameter
from .pumping import Pump, choose_pump

_HOUR_S = 3600.0
_DAY_S = 24 * _HOUR_S


@dataclass(frozen=True)
class BuildingType:
    """One row of the table of building types."""

    litres_day: float | None  # for each occupant
    area_m2: float | None  # of floor, for each occupant
    people_per_unit: float | None  # a unit is a dwelling, a room or a cell
    rules: tuple[FixtureRule, ...]


@dataclass(frozen=True)
class Building:
    name: str
    type_name: str
    type: BuildingType
    people: float | None  # None where the demand comes from its fixtures
    day_m3: float
    floors: int
    basis: str  # of the demand: "people", "area" or "fixtures"
    units: int | None = None
    height_m: float | None = None
    stores_fire: bool = False
    pump_m3s: float | None = None
    main_dn_m: float | None = None
    xy: tuple[float, float] | None = None


@dataclass(frozen=True)
class Tank:
    """A tank that is square in plan."""

    volume_m3: float
    side_m: float
    height_m: float  # with the freeboard


@dataclass(frozen=True)
class PumpingMain:
    size: PipeSize
    length_m: float
    lift_m: float
    velocity_mps: float
    pump: Pump


@dataclass(frozen=True)
class Demand:
    building: Building
    design_m3s: float  # what the mains must bring on the peak day
    fire_m3: float
    roof: Tank
    ground: Tank
    main: PumpingMain | None  # None where no water is used
    zones: int
    fixtures: Counter[str] | None
    findings: tuple[Finding, ...] = ()

    @property
    def mean_m3s(self) -> float:
        return self.building.day_m3 / _DAY_S


def fire_flow_m3s(criteria: DemandCriteria) -> float:
    """Of one fire."""
    return criteria.fire_streams * criteria.stream_lpm / 60_000


def fire_reserve_m3(criteria: DemandCriteria, fires: int) -> float:
    """The water that so many fires take.

    >>> round(fire_reserve_m3(DemandCriteria(), 4))
    2376
    """
    return fires * fire_flow_m3s(criteria) * criteria.fire_hours * _HOUR_S


def size_building(building: Building, catalogue: Catalogue, criteria: DemandCriteria) -> Demand:
    """A ground tank, a pump and a roof tank, sized on the mean day as the notes do."""
    fire_m3 = fire_reserve_m3(criteria, 1) if building.stores_fire else 0.0
    roof = _tank(building.day_m3 * criteria.roof_days, criteria.roof_depth_m, criteria)
    ground_m3 = building.day_m3 * criteria.ground_days + fire_m3
    height_m = building.height_m or building.floors * criteria.storey_m
    flow_m3s = building.pump_m3s or roof.volume_m3 / (criteria.fill_hours * _HOUR_S)
    lift_m = height_m + criteria.roof_depth_m
    fixtures = None
    if building.people is not None and building.type.rules:
        units = building.units or whole(building.people / (building.type.people_per_unit or 1))
        fixtures = least_fixtures(building.type.rules, building.people, units, building.floors)
    peak_m3 = building.day_m3 * criteria.day_factor * criteria.hour_factor
    demand = Demand(
        building,
        peak_m3 / (criteria.supply_hours * _HOUR_S),
        fire_m3,
        roof,
        _tank(ground_m3, criteria.ground_depth_m, criteria),
        _pumping_main(building, flow_m3s, lift_m, catalogue, criteria) if flow_m3s else None,
        whole(lift_m / criteria.zone_head_m),
        fixtures,
    )
    findings = (replace(finding, xy=building.xy) for finding in _findings(demand, criteria))
    return replace(demand, findings=tuple(findings))


def _tank(needed_m3: float, depth_m: float, criteria: DemandCriteria) -> Tank:
    volume_m3 = whole(needed_m3 / criteria.tank_step_m3) * criteria.tank_step_m3
    height_m = depth_m + criteria.freeboard_m if volume_m3 else 0.0
    return Tank(volume_m3, math.sqrt(volume_m3 / depth_m), height_m)


def _pumping_main(
    building: Building, flow_m3s: float, lift_m: float, sizes: Catalogue, criteria: DemandCriteria
) -> PumpingMain:
    """The widest main within the range of velocity, else the nearest that is not too fast."""
    length_m = lift_m + criteria.main_run_m

    def main_of(size: PipeSize) -> PumpingMain:
        if criteria.friction_factor:
            gradient = fixed_factor_gradient(flow_m3s, size.inner_m, criteria.friction_factor)
        else:
            gradient = friction.hazen_williams_gradient(flow_m3s, size.inner_m, size.hw_c)
        losses_m = gradient * length_m + criteria.fittings * criteria.fitting_loss_m
        pump = choose_pump(flow_m3s, lift_m + losses_m + criteria.terminal_head_m, criteria)
        velocity_mps = friction.velocity_mps(flow_m3s, size.inner_m)
        return PumpingMain(size, length_m, lift_m, velocity_mps, pump)

    def rank(main: PumpingMain) -> tuple[float, ...]:
        return (
            max(main.velocity_mps - criteria.max_velocity_mps, 0.0),
            main.pump.head_m > main.size.max_head_m,
            max(criteria.min_velocity_mps - main.velocity_mps, 0.0),
            -main.size.dn_m,
            main.size.cost_per_m,
        )

    if building.main_dn_m is not None:
        sizes = tuple(sizes_of_diameter(sizes, building.main_dn_m, None, building.name))
    return min(map(main_of, sizes), key=rank)


def _findings(demand: Demand, criteria: DemandCriteria) -> Iterator[Finding]:
    name, main = demand.building.name, demand.main
    if main is None:
        return
    velocity_mps, low, high = (
        main.velocity_mps,
        criteria.min_velocity_mps,
        criteria.max_velocity_mps,
    )
    # In the smallest pipe that is sold, a house's pump is always slow; that is no news.
    if velocity_mps > high or (velocity_mps < low and demand.building.main_dn_m is not None):
        text = tr(
            "The pumping main of {name} runs at {velocity:.2f} m/s, outside {low:g} to {high:g} "
            "m/s. Change its size or the hours of filling.",
            name=name,
            velocity=velocity_mps,
            low=low,
            high=high,
        )
        severity, limit = (ERROR, high) if velocity_mps > high else (NOTE, low)
        yield Finding(severity, "main_velocity", name, text, None, velocity_mps, limit, chapter(8))
    heads = main.pump.head_m, main.size.max_head_m
    if heads[0] > heads[1]:
        text = tr(
            "The pump of {name} gives {head:.1f} m, over its main's working head of {limit:g} m. "
            "Add a stronger class to the catalogue, or pump in stages.",
            name=name,
            head=heads[0],
            limit=heads[1],
        )
        yield Finding(ERROR, "working_head", name, text, None, *heads)
    if demand.zones > 1:
        text = tr(
            "The roof tank of {name} stands {height:.1f} m high, so the building needs {zones} "
            "pressure zones, each with a tank or a reducing valve.",
            name=name,
            height=main.lift_m,
            zones=demand.zones,
        )
        heads = main.lift_m, criteria.zone_head_m
        yield Finding(WARNING, "zone_head", name, text, None, *heads, chapter(4))
