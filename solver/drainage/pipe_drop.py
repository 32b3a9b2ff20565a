"""A pipe drop that spends its fall in a jump in the barrel (Publication 105, eq. 2-10 to 2-24)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..findings import ERROR, NOTE, WARNING
from ..hydraulics.friction import velocity_mps
from ..hydraulics.open_channel import critical_depth_m, sequent_depth_m, specific_energy_m
from ..hydraulics.sections import Circular
from ..language import tr
from ..language import translatable as _
from ..settings import setting
from .crossings import PIPE_DROP, Crossing, Site, end_inverts_m, kinetic_m
from .siphon import BuriedCriteria

_DEPTH_MARGIN = 1.1  # on the depth after the jump
_AERATED_MPS = 9.0
_ERODING_MPS = 12.0


# fmt: off
@dataclass(frozen=True)
class DropCriteria(BuriedCriteria):
    max_velocity_mps: float = setting(
        1.1, "MAX_VELOCITY", _("Greatest velocity in the full pipe (m/s)"), "", 0.1, 12)
    jump_lengths: float = setting(
        5.0, "JUMP_LENGTH", _("Level barrel for the jump, in depths after it"), "", 1, 20)
# fmt: on


def jump_depths_m(flow_m3s: float, bore_m: float, loss_m: float) -> tuple[float, float]:
    """The depths before and after the jump that loses this much energy.

    >>> [round(depth, 2) for depth in jump_depths_m(0.2, 0.5, 2.35)]
    [0.09, 0.98]
    """
    pipe = Circular(bore_m)

    def excess_m(before_m: float) -> float:
        depths_m = np.array([before_m, sequent_depth_m(pipe, before_m, flow_m3s)])
        return float(-np.diff(specific_energy_m(pipe, depths_m, flow_m3s))[0]) - loss_m

    critical_m = critical_depth_m(pipe, flow_m3s)
    before_m = brentq(excess_m, 1e-3 * critical_m, critical_m)
    return before_m, sequent_depth_m(pipe, before_m, flow_m3s)


def design_pipe_drop(site: Site, criteria: DropCriteria) -> Crossing:
    """A steep leg from the inlet, a level barrel that holds the jump, and a rise to the outlet."""
    if site.available_m <= 1e-3:
        raise InputError(
            tr(
                "{name} has no fall: the energy level is {up:.2f} m upstream and {down:.2f} m "
                "downstream. Check the levels, and which end is upstream.",
                name=site.name,
                up=site.up.energy_m,
                down=site.down.energy_m,
            )
        )
    flow_m3s, length_m, run = site.flow_m3s, site.length_m, criteria.leg_slope
    slow = (d for d in site.bores_m if velocity_mps(flow_m3s, d) <= criteria.max_velocity_mps)
    bore_m = next(slow, site.bores_m[-1])
    pipe, full_mps = Circular(bore_m), float(velocity_mps(flow_m3s, bore_m))
    before_m, after_m = jump_depths_m(flow_m3s, bore_m, site.available_m)
    after_head_m = kinetic_m(flow_m3s / float(pipe.area_m2(after_m)))
    opening_m = bore_m * math.hypot(1, 1 / run)
    inlet_m, outlet_m = end_inverts_m(site, full_mps, (opening_m, opening_m))
    floor_m = min(site.down.energy_m - _DEPTH_MARGIN * after_m - after_head_m, outlet_m, inlet_m)

    down_m, up_m = run * (inlet_m - floor_m), run * (outlet_m - floor_m)
    jump_m = criteria.jump_lengths * after_m
    needed_m = down_m + jump_m + up_m
    squeeze = min(length_m / needed_m, 1.0)
    foot_m, rise_m = squeeze * down_m, length_m - squeeze * up_m
    corners = np.array([(0, inlet_m), (foot_m, floor_m), (rise_m, floor_m), (length_m, outlet_m)])
    corners = corners[np.append(True, np.diff(corners[:, 0]) > 1e-9)]
    grade_m = site.down.energy_m - after_head_m
    water = [
        (0.0, inlet_m + critical_depth_m(pipe, flow_m3s)),
        (foot_m, floor_m + before_m),
        (foot_m + squeeze * jump_m, grade_m),
        (length_m, grade_m),
    ]
    crossing = Crossing(site, PIPE_DROP, bore_m, corners, np.array(water), full_mps)
    crossing.before_jump_m, crossing.after_jump_m = before_m, after_m
    crossing.before_jump_mps = fast_mps = flow_m3s / float(pipe.area_m2(before_m))
    crossing.jump_invert_m = floor_m
    crossing.seal_m = site.up.level_m - inlet_m - opening_m
    crossing.pressure_m = grade_m - floor_m

    crossing.check_size(criteria.max_velocity_mps)
    crossing.check_cleansing(bore_m, criteria)
    crossing.check_cover(criteria.min_cover_m, criteria.headwall_m)
    if squeeze < 1:
        text = _(
            "The line is {value:.1f} m long, and the legs and the jump need {limit:.1f} m. "
            "Lengthen it."
        )
        crossing.find(ERROR, "drop_length", text, length_m, needed_m)
    if fast_mps > _AERATED_MPS:
        severity, limit = (
            (ERROR, _ERODING_MPS) if fast_mps > _ERODING_MPS else (WARNING, _AERATED_MPS)
        )
        text = _(
            "The water enters the jump at {value:.1f} m/s. It takes in air above 9 m/s and wears "
            "concrete above 12 m/s. Divide the fall among several drops."
        )
        crossing.find(severity, "jump_velocity", text, fast_mps, limit, "1-5-1", foot_m)
    text = _(
        "The steep leg runs part full, so a gate or a control notch at the inlet must hold the "
        "canal at level {value:.2f} m."
    )
    crossing.find(NOTE, "inlet_control", text, site.up.level_m, None, at_m=0.0)
    return crossing
