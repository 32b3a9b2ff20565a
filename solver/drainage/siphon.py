"""Inverted siphons and culverts that run full (Publication 105, part 1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..findings import ERROR, NOTE, WARNING
from ..hydraulics.friction import manning_gradient, velocity_mps
from ..hydraulics.local_losses import EXIT_K, bend_k, deflection_rad
from ..language import translatable as _
from ..settings import setting
from .criteria import PUBLICATION_105
from .crossings import (
    CULVERT,
    SIPHON,
    Crossing,
    CrossingCriteria,
    Site,
    between_headwalls,
    end_inverts_m,
    kinetic_m,
)

_FLOOR_SLOPE = 0.005  # so that the barrel can be emptied
_DEPTH_FOR_A_BEND_M = 0.3  # this much more digging is worth one bend less
_DROWNED_OUTLET = 1 / 5  # of the opening; deeper, the transition's coefficient does not hold


# fmt: off
@dataclass(frozen=True)
class BuriedCriteria(CrossingCriteria):
    min_cover_m: float = setting(0.8, "MIN_COVER", _("Least cover (m)"), "10-4-6", 0, 10)
    leg_slope: float = setting(
        2.0, "LEG_SLOPE", _("Steepest leg (metres along for each metre down)"), "", 0.5, 50)
    headwall_m: float = setting(
        5.0, "HEADWALL_LENGTH", _("Length at each end that needs no cover (m)"), "", 0, 100)


@dataclass(frozen=True)
class SiphonCriteria(BuriedCriteria):
    straight: bool = setting(False, "STRAIGHT", _("A straight culvert, whatever the cover"))
    max_velocity_mps: float = setting(
        3.0, "MAX_VELOCITY", _("Greatest velocity (m/s)"), "1-5-1", 0.1, 12, source=PUBLICATION_105)
    barrels: int = setting(1, "BARRELS", _("Pipes side by side"), "", 1, 12)
    margin_percent: float = setting(
        0.0, "LOSS_MARGIN", _("Margin added to the losses (%)"), "", 0, 100)
# fmt: on


def design_siphon(site: Site, criteria: SiphonCriteria) -> Crossing:
    """The smallest bore that is slow enough and loses no more than the head available.

    Being the smallest, it also cleanses itself best. Where none will do, the largest.
    """
    for bore_m in site.bores_m:
        crossing = _with_bore(site, bore_m, criteria)
        surplus_m = site.available_m - (crossing.needed_m or 0.0)
        if crossing.velocity_mps <= criteria.max_velocity_mps and surplus_m >= 0:
            break
    crossing.check_size(criteria.max_velocity_mps, "1-5-1")
    crossing.check_head()
    crossing.check_cleansing(crossing.bore_m, criteria)
    _check_passes_under(crossing, criteria)
    crossing.check_cover(criteria.min_cover_m, criteria.headwall_m)
    if surplus_m > (crossing.seal_m or 0.0):
        text = _(
            "{value:.2f} m of head is left over, more than the inlet's submergence of "
            "{limit:.2f} m. The inlet will draw the canal down and take in air, unless a gate or "
            "a weir at the outlet takes up the surplus."
        )
        crossing.find(WARNING, "surplus_head", text, surplus_m, crossing.seal_m, at_m=0.0)
    return crossing


def _with_bore(site: Site, bore_m: float, criteria: SiphonCriteria) -> Crossing:
    flow_m3s = site.flow_m3s / criteria.barrels
    speed_mps = float(velocity_mps(flow_m3s, bore_m))
    # A sloping pipe meets its headwall in a taller opening, which lowers the end a little.
    openings_m = (bore_m, bore_m)
    for _round in range(6):
        corners = _profile(site, bore_m, end_inverts_m(site, speed_mps, openings_m), criteria)
        legs = np.diff(corners, axis=0)
        first, last = bore_m * np.hypot(*legs[[0, -1]].T) / legs[[0, -1], 0]
        if first <= openings_m[0] + 1e-9 and last <= openings_m[1] + 1e-9:
            break
        openings_m = (max(first + 1e-4, openings_m[0]), max(last + 1e-4, openings_m[1]))

    in_plan = np.diff(site.xy, axis=0)
    turns = np.concatenate([deflection_rad(each[:-1], each[1:]) for each in (legs, in_plan)])
    turns_at_m = np.concatenate([corners[1:-1, 0], site.chainage_m[1:-1]])
    bends_m = bend_k(np.where(turns > 1e-4, turns, 0.0)) * kinetic_m(speed_mps)
    drowned_m = site.down.level_m - corners[-1, 1] - last
    is_drowned = drowned_m > _DROWNED_OUTLET * last
    outlet_k = EXIT_K if is_drowned else criteria.outlet_k

    crossing = Crossing(
        site,
        SIPHON if len(corners) > 2 else CULVERT,
        bore_m,
        corners,
        corners,
        speed_mps,
        criteria.barrels,
    )
    gradient = float(manning_gradient(flow_m3s, bore_m, criteria.manning_n))
    crossing.friction_m = gradient * crossing.barrel_m
    crossing.bends_m = float(bends_m.sum())
    crossing.inlet_m = criteria.inlet_k * site.up.change_m(speed_mps)
    crossing.outlet_m = outlet_k * site.down.change_m(speed_mps)
    lost_m = crossing.friction_m + crossing.bends_m + crossing.inlet_m + crossing.outlet_m
    crossing.needed_m = lost_m * (1 + criteria.margin_percent / 100)
    crossing.seal_m = float(site.up.level_m - corners[0, 1] - first)

    # The canal downstream is the control.
    at_m = np.union1d(corners[:, 0], turns_at_m[bends_m > 0])
    along_m = np.interp(at_m, corners[:, 0], np.append(0, np.cumsum(np.hypot(*legs.T))))
    ahead_m = gradient * (along_m[-1] - along_m) + (turns_at_m >= at_m[:, None]) @ bends_m
    grade_m = site.down.energy_m + crossing.outlet_m - kinetic_m(speed_mps) + ahead_m
    crossing.water = np.column_stack([at_m, grade_m])
    crossing.pressure_m = float(max(site.up.level_m, grade_m.max()) - corners[:, 1].min())
    if outlet_k > criteria.outlet_k:
        text = _(
            "The outlet lies {value:.2f} m under water, more than a fifth of its opening, so all "
            "of the change in velocity head is taken as lost."
        )
        limit_m = float(_DROWNED_OUTLET * last)
        crossing.find(NOTE, "drowned_outlet", text, drowned_m, limit_m, "1-4-3", site.length_m)
    return crossing


def _profile(
    site: Site, bore_m: float, ends_m: tuple[float, float], criteria: SiphonCriteria
) -> Floats:
    """The highest invert that has its cover and no summit, with few bends."""
    length_m, run = site.length_m, criteria.leg_slope
    points = [np.array([(0.0, ends_m[0]), (length_m, ends_m[1])])]
    below_m = criteria.min_cover_m + bore_m
    if site.ground_m is not None:
        between = between_headwalls(site, criteria.headwall_m)
        points.append(np.column_stack([site.chainage_m, site.ground_m - below_m])[between])
    if site.under_m is not None:
        floor_m = site.under_m - below_m
        start_m = max(run * (ends_m[0] - floor_m), min(criteria.headwall_m, length_m / 4))
        low_m = floor_m - _FLOOR_SLOPE * max(length_m - start_m, 0.0)
        end_m = length_m - max(run * (ends_m[1] - low_m), min(criteria.headwall_m, length_m / 4))
        if start_m < end_m:
            fall_m = _FLOOR_SLOPE * (end_m - start_m)
            points.append(np.array([(start_m, floor_m), (end_m, floor_m - fall_m)]))
        else:  # too short for both legs: as deep as they reach, where they meet
            meet_m = (length_m + run * (ends_m[0] - ends_m[1])) / 2
            points.append(np.array([(meet_m, floor_m)]))
    if criteria.straight or len(points) == 1:
        return points[0]
    at_m, level_m = np.vstack(points[1:]).T
    reached_m = np.maximum(ends_m[0] - at_m / run, ends_m[1] - (length_m - at_m) / run)
    inside = np.column_stack([at_m, np.maximum(level_m, reached_m)])[(at_m > 0) & (at_m < length_m)]
    inside = inside[np.lexsort(inside.T[::-1])]
    return _fewer_bends(_lower_hull(np.vstack([points[0][:1], inside, points[0][1:]])))


def _lower_hull(points: Floats) -> Floats:
    hull: list[Floats] = []
    for point in points:
        if hull and point[0] - hull[-1][0] < 1e-9:
            continue
        while len(hull) > 1 and _grade(hull[-2], hull[-1]) >= _grade(hull[-1], point) - 1e-9:
            hull.pop()
        hull.append(point)
    return np.array(hull)


def _grade(first: Floats, second: Floats) -> float:
    return float((second[1] - first[1]) / (second[0] - first[0]))


def _fewer_bends(corners: Floats) -> Floats:
    """Drop a short leg by running its neighbours on to meet beneath it."""
    while len(corners) > 3:
        runs_m, rises_m = np.diff(corners, axis=0).T
        grades = rises_m / runs_m
        before, own, after = grades[:-2], grades[1:-1], grades[2:]
        on_m = runs_m[1:-1] * (after - own) / (after - before)
        deeper_m = on_m * (own - before)
        leg = int(np.argmin(deeper_m))
        if deeper_m[leg] > _DEPTH_FOR_A_BEND_M:
            break
        meeting = corners[leg + 1] + on_m[leg] * np.array([1.0, before[leg]])
        corners = np.vstack([corners[: leg + 1], meeting, corners[leg + 3 :]])
    return corners


def _check_passes_under(crossing: Crossing, criteria: SiphonCriteria) -> None:
    site = crossing.site
    if site.under_m is None:
        if site.ground_m is None:
            text = _(
                "With no DEM and no level to pass under, the pipe is straight and its cover is "
                "not checked."
            )
            crossing.find(NOTE, "cover_unchecked", text, None, None)
        return
    invert_m = float(crossing.invert_at(site.length_m / 2))
    if site.ground_m is None and crossing.kind == SIPHON:
        invert_m = float(crossing.corners[1:-1, 1].max())
    crossing.cover_m = site.under_m - invert_m - crossing.bore_m
    if crossing.cover_m < criteria.min_cover_m - 1e-3:
        text = _(
            "The pipe passes {value:.2f} m under the level given, and {limit:.2f} m is needed. "
            "Lengthen the line, or allow steeper legs."
        )
        crossing.find(ERROR, "min_cover", text, crossing.cover_m, criteria.min_cover_m)
