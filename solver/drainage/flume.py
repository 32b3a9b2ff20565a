"""A half-pipe flume in uniform flow, with freeboard (Publication 105, example 1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..findings import ERROR, NOTE, WARNING
from ..hydraulics import part_full
from ..hydraulics.open_channel import critical_depth_m, froude_number
from ..hydraulics.sections import Circular
from ..language import tr
from ..language import translatable as _
from ..settings import setting
from .criteria import PUBLICATION_105
from .crossings import FLUME, Crossing, CrossingCriteria, Site, kinetic_m

_WAVY_FROUDE = 0.9
_SURPLUS_M = 0.05  # head left over that is worth a word


# fmt: off
@dataclass(frozen=True)
class FlumeCriteria(CrossingCriteria):
    freeboard_m: float = setting(
        0.07, "FREEBOARD", _("Freeboard (m)"), "2-4-1", 0, 1, source=PUBLICATION_105)
    slope_percent: float = setting(
        0.0, "SLOPE", _("Slope (%; 0 uses all the head available)"), "", 0, 50)
    max_velocity_mps: float = setting(
        3.0, "MAX_VELOCITY", _("Greatest velocity (m/s)"), "1-5-1", 0.1, 12, source=PUBLICATION_105)
# fmt: on


def design_flume(site: Site, criteria: FlumeCriteria) -> Crossing:
    """The smallest half pipe with its freeboard that is slow enough; else the largest."""
    if not criteria.slope_percent and site.available_m <= 1e-4:
        raise InputError(
            tr(
                "{name} has no fall to set its slope by. Check the levels and which end is "
                "upstream, or give a slope.",
                name=site.name,
            )
        )
    for bore_m in site.bores_m:
        crossing = _with_bore(site, bore_m, criteria)
        freeboard_m = crossing.freeboard_m or 0.0
        is_slow = crossing.velocity_mps <= criteria.max_velocity_mps + 1e-9
        if freeboard_m >= criteria.freeboard_m and is_slow:
            break
    crossing.check_size(criteria.max_velocity_mps + 1e-9, "1-5-1")
    crossing.check_head()
    low_m3s = site.flow_m3s * criteria.low_flow_percent / 100
    low_fill = part_full.normal_fill(low_m3s, bore_m, crossing.slope, criteria.manning_n)
    crossing.check_cleansing(bore_m * float(np.nan_to_num(low_fill, nan=1.0)), criteria)
    if freeboard_m < criteria.freeboard_m:
        text = _(
            "The freeboard is {value:.3f} m, and {limit:.3f} m is needed. Take a larger or "
            "steeper flume."
        )
        crossing.find(ERROR, "freeboard", text, freeboard_m, criteria.freeboard_m)
    froude = float(froude_number(Circular(bore_m), crossing.normal_m, site.flow_m3s))
    if froude > _WAVY_FROUDE:
        text = _(
            "The Froude number is {value:.2f}. Above {limit:.1f}, expect waves, and a jump at the "
            "outlet that needs a stilling pool. A flatter slope avoids both."
        )
        crossing.find(WARNING, "froude", text, froude, _WAVY_FROUDE)
    surplus_m = site.available_m - (crossing.needed_m or 0.0)
    if surplus_m > _SURPLUS_M:
        text = _("{value:.2f} m of head is left over, and falls into the canal at the outlet.")
        crossing.find(NOTE, "surplus_head", text, surplus_m, None, at_m=site.length_m)
    return crossing


def _with_bore(site: Site, bore_m: float, criteria: FlumeCriteria) -> Crossing:
    pipe, flow_m3s = Circular(bore_m), site.flow_m3s

    def losses_m(fill: float) -> tuple[float, float, float]:
        speed_mps = flow_m3s / float(pipe.area_m2(fill * bore_m))
        slope = float(part_full.slope_at_fill(flow_m3s, bore_m, fill, criteria.manning_n))
        return (
            criteria.inlet_k * site.up.change_m(speed_mps),
            slope * site.length_m,
            criteria.outlet_k * site.down.change_m(speed_mps),
        )

    # A half pipe that would spill is worked out as a whole one, for a freeboard below zero.
    fullest = 0.93
    if criteria.slope_percent:
        slope = criteria.slope_percent / 100
        fill = float(part_full.normal_fill(flow_m3s, bore_m, slope, criteria.manning_n))
        fill = max(fill, 1e-4) if fill <= fullest else fullest
    else:
        # The shallowest flow that the head available and the limit on velocity allow.
        fastest = float(part_full.fill_at_area(flow_m3s / criteria.max_velocity_mps, bore_m))
        fills = np.linspace(min(fastest + 1e-6, fullest), fullest, 60)
        enough = [sum(losses_m(fill)) <= site.available_m for fill in fills]
        first = enough.index(True) if any(enough) else -1
        fill = float(fills[first])
        if first > 0:
            fill = brentq(lambda f: sum(losses_m(f)) - site.available_m, fills[first - 1], fill)
        slope = losses_m(fill)[1] / site.length_m

    depth_m = fill * bore_m
    speed_mps = flow_m3s / float(pipe.area_m2(depth_m))
    inlet_m, friction_m, outlet_m = losses_m(fill)
    level_m = site.up.energy_m - inlet_m - kinetic_m(speed_mps)
    water = np.array([(0.0, level_m), (site.length_m, level_m - slope * site.length_m)])
    crossing = Crossing(site, FLUME, bore_m, water - (0.0, depth_m), water, speed_mps)
    crossing.inlet_m, crossing.friction_m, crossing.outlet_m = inlet_m, friction_m, outlet_m
    crossing.needed_m = inlet_m + friction_m + outlet_m
    crossing.slope, crossing.normal_m = slope, depth_m
    # Water passes through critical depth on its way into a steep flume.
    crossing.freeboard_m = bore_m / 2 - max(depth_m, critical_depth_m(pipe, flow_m3s))
    return crossing
