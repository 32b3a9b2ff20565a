"""Formulas for measuring flow: orifices, meters and weirs."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from ..hydraulics import measuring_weirs as weirs
from ..hydraulics import orifices
from ..hydraulics.friction import area_m2
from ..language import translatable as _
from .formula import AS_FLOW, AS_VELOCITY, BORE, HEAD, Argument, Formula, Result, require

_LEAST_WEIR_HEAD_M = 0.03  # under it the nappe clings to the plate
_BROAD_CREST_RANGE = (0.07, 0.5)  # head over crest length, in which flow on the crest is critical
_WIDEST_THROAT = 0.8

_ORIFICE = replace(BORE, name="orifice_mm", label=_("Diameter of the orifice (mm)"), example=100)
_THROAT = replace(BORE, name="throat_mm", label=_("Diameter of the throat (mm)"), example=150)
_DROP = replace(HEAD, label=_("Difference in head (m)"), example=0.3)
_CD = Argument("cd", _("Discharge coefficient"), 0.62, 0.1, 1.2, optional=True)
_CV = Argument("cv", _("Velocity coefficient"), 0.98, 0.5, 1.1, optional=True)
_WIDTH = Argument("width_m", _("Width of the crest (m)"), 2.5, 0.01, 1000)
_WEIR_HEAD = replace(HEAD, label=_("Head over the crest (m)"), high=10)
_METERS, _WEIRS = _("Orifices and meters"), _("Weirs")


def _orifice(bore_m: float, head_m: float, coefficient: float) -> float:
    require(
        head_m == 0 or head_m >= bore_m / 2,
        _("The water is below the top of the orifice, which then flows as a weir."),
    )
    return float(orifices.orifice_flow_m3s(area_m2(bore_m), head_m, coefficient))


def _meter(pipe_m: float, throat_m: float, *rest: float) -> float:
    require(
        throat_m <= _WIDEST_THROAT * pipe_m * (1 + 1e-12),
        _("The opening must be at most 0.8 of the pipe's diameter."),
    )
    return float(orifices.meter_flow_m3s(pipe_m, throat_m, *rest))


def _draining(tank_m2: float, bore_m: float, from_m: float, to_m: float, cd: float) -> float:
    require(to_m <= from_m, _("The last level must not be above the first."))
    require(
        area_m2(bore_m) <= tank_m2 / 10,
        _("The orifice is over a tenth of the tank's area, so the water in it is not still."),
    )
    return float(orifices.draining_time_s(tank_m2, area_m2(bore_m), from_m, to_m, cd))


def _sharp(law: Callable[..., float]) -> Callable[..., float]:
    """A sharp-crested weir, whose last two arguments are the head and the coefficient."""

    def compute(*values: float) -> float:
        require(
            not 0 < values[-2] < _LEAST_WEIR_HEAD_M,
            _("Under 0.03 m of head the water clings to the weir, and the formula does not hold."),
        )
        return law(*values)

    return compute


def _v_notch(angle_rad: float, head_m: float, coefficient: float) -> float:
    return weirs.v_notch_flow_m3s(math.tan(angle_rad / 2), head_m, coefficient)


def _broad(width_m: float, head_m: float, coefficient: float, crest_m: float) -> float:
    low, high = _BROAD_CREST_RANGE
    require(
        crest_m == 0 or head_m == 0 or low * crest_m <= head_m <= high * crest_m,
        _("The crest is broad only for heads from {low:.3g} to {high:.3g} m."),
        low=low * crest_m,
        high=high * crest_m,
    )
    return weirs.broad_crested_flow_m3s(width_m, head_m, coefficient)


# fmt: off
FORMULAS = (
    Formula("sp_orifice", _METERS, _("Orifice in a tank"), "Q = Cd·A·√(2gh)", AS_FLOW,
            (_ORIFICE, HEAD.like(6.1), _CD), _orifice),
    Formula("sp_orifice_plate", _METERS, _("Orifice plate in a pipe"),
            "Q = Cv·Cc·A·√(2gh / (1 − Cc²·(d/D)⁴))", AS_FLOW,
            (BORE, _ORIFICE, _DROP, _CV,
             Argument("cc", _("Contraction coefficient"), 0.62, 0.5, 1, optional=True)), _meter),
    Formula("sp_venturi", _METERS, _("Venturi meter"), "Q = Cv·A·√(2gh / (1 − (d/D)⁴))", AS_FLOW,
            (BORE.like(300), _THROAT, _DROP, _CV), _meter),
    Formula("sp_pitot", _METERS, _("Pitot tube"), "v = Cv·√(2gh)", AS_VELOCITY,
            (_DROP, _CV.by_default(1)), orifices.pitot_velocity_mps),
    Formula("sp_manometer", _METERS, _("Head shown by a differential manometer"), "h = R·|S − 1|",
            Result(_DROP.label),
            (Argument("reading_m", _("Reading (m)"), 1.18, 0, 100),
             Argument("density", _("Relative density of the gauge's liquid"), 1.25, 0, 25)),
            orifices.manometer_head_m),
    Formula("sp_draining_time", _METERS, _("Time to drain a tank"),
            "t = 2·At·(√h₁ − √h₂) / (Cd·A·√2g)", Result(_("Time (s)")),
            (Argument("tank_m2", _("Area of the tank in plan (m²)"), 2, 1e-4, 1e8), _ORIFICE,
             Argument("from_m", _("First level over the orifice (m)"), 2.5, 0, 500),
             Argument("to_m", _("Last level over the orifice (m)"), 1, 0, 500), _CD), _draining),
    Formula("sp_weir_rectangular", _WEIRS, _("Rectangular weir across the whole channel"),
            "Q = ⅔·Cd·√2g·L·H^1.5", AS_FLOW, (_WIDTH, _WEIR_HEAD, _CD.by_default(0.623)),
            _sharp(weirs.rectangular_flow_m3s)),
    Formula("sp_weir_v_notch", _WEIRS, _("V-notch weir"), "Q = 8/15·Cd·√2g·tan(θ/2)·H^2.5", AS_FLOW,
            (Argument("angle", _("Angle of the notch (degrees)"), 90, 20, 120, math.pi / 180),
             _WEIR_HEAD.like(0.2), _CD.by_default(0.584)), _sharp(_v_notch)),
    Formula("sp_weir_trapezoidal", _WEIRS, _("Trapezoidal weir"),
            "Q = Cd·√2g·(⅔·L·H^1.5 + 8/15·z·H^2.5)", AS_FLOW,
            (_WIDTH, Argument("side_slope", _("Side slope (across for 1 up)"), 0.25, 0, 2),
             _WEIR_HEAD, _CD), _sharp(weirs.trapezoidal_flow_m3s)),
    Formula("sp_weir_broad", _WEIRS, _("Broad-crested weir"), "Q = Cd·1.705·L·H^1.5", AS_FLOW,
            (_WIDTH, _WEIR_HEAD, _CD.by_default(1),
             Argument("crest_m", _("Length of the crest along the flow (m; 0 for no check)"), 0, 0,
                      100, optional=True)), _broad),
)
# fmt: on
