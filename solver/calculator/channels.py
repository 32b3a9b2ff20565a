"""Formulas for open channels and part-full pipes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..hydraulics import open_channel
from ..hydraulics.sections import Circular, Section, Trapezoidal, rectangular, triangular
from ..language import translatable as _
from .formula import (
    AS_BORE,
    AS_FLOW,
    BORE,
    CHEZY_C,
    FLOW,
    MANNING_N,
    Argument,
    Formula,
    Result,
    require,
)

_FLOW = FLOW.like(800)
_DEPTH = Argument("depth_m", _("Depth of water (m)"), 0.5, 0.0001, 100)
_BED = Argument("bed_m", _("Bed width (m)"), 2, 0.001, 5000)
_SIDE = Argument("side_slope", _("Side slope (across for 1 up)"), 1.5, 0, 100)
_SLOPE = Argument("slope", _("Bed slope (m/m)"), 0.002, 1e-7, 0.5)
_AS_DEPTH = Result(_DEPTH.label)
_MANNING = "Q = A·R^(2/3)·√S / n"
_BEST = _("Best section")


@dataclass(frozen=True)
class _Shape:
    name: str
    topic: str
    sizes: tuple[Argument, ...]
    section: Callable[..., Section]

    def formula(
        self,
        name: str,
        title: str,
        equation: str,
        result: Result,
        known: tuple[Argument, ...],
        law: Callable[..., float],
    ) -> Formula:
        """The arguments are the section's sizes, then those that `law` takes after the section."""

        def compute(*values: float) -> float:
            section, rest = self.section(*values[: len(self.sizes)]), values[len(self.sizes) :]
            require(
                known[0] is not _DEPTH or rest[0] <= section.height_m * (1 + 1e-12),
                _("The depth is over the diameter. Give the depth in m and the diameter in mm."),
            )
            return law(section, *rest)

        arguments = (*self.sizes, *known)
        return Formula(
            f"sp_{name}_{self.name}", self.topic, title, equation, result, arguments, compute
        )


def _best_bed_share(side_slope: float) -> float:
    """Bed width over depth in the trapezoid that has the least perimeter for its area."""
    return 2 * (math.hypot(1.0, side_slope) - side_slope)


def _scale_m(unit: Section, depth_m: float, flow_m3s: float, slope: float, n: float) -> float:
    """How many times larger a section must be to carry a flow, which grows as size^(8/3)."""
    return float(flow_m3s / open_channel.manning_flow_m3s(unit, depth_m, slope, n)) ** (3 / 8)


def _best_depth_m(flow_m3s: float, slope: float, manning_n: float, side_slope: float) -> float:
    unit = Trapezoidal(_best_bed_share(side_slope), side_slope)
    return _scale_m(unit, 1.0, flow_m3s, slope, manning_n)


def _best_depth_at_velocity_m(flow_m3s: float, velocity_mps: float, side_slope: float) -> float:
    return math.sqrt(flow_m3s / velocity_mps / (_best_bed_share(side_slope) + side_slope))


# fmt: off
_SHAPES = (
    _Shape("circular", _("Part-full pipe"), (BORE.like(1000),), Circular),
    _Shape("rectangular", _("Rectangular channel"), (_BED,), rectangular),
    _Shape("trapezoidal", _("Trapezoidal channel"), (replace(_BED, low=0), _SIDE), Trapezoidal),
    _Shape("triangular", _("Triangular channel"), (replace(_SIDE, low=0.01),), triangular),
)
_QUESTIONS: tuple[tuple[str, str, str, Result, tuple[Argument, ...], Callable[..., float]], ...] = (
    ("normal_depth", _("Normal depth"), _MANNING, _AS_DEPTH, (_FLOW, _SLOPE, MANNING_N),
     open_channel.normal_depth_m),
    ("critical_depth", _("Critical depth"), "Q²·T = g·A³", _AS_DEPTH, (_FLOW,),
     open_channel.critical_depth_m),
    ("froude", _("Froude number"), "Fr = v / √(g·A/T)", Result(_("Froude number")),
     (_DEPTH, _FLOW), open_channel.froude_number),
    ("manning_flow", _("Uniform flow by Manning"), _MANNING, AS_FLOW, (_DEPTH, _SLOPE, MANNING_N),
     open_channel.manning_flow_m3s),
    ("chezy_flow", _("Uniform flow by Chézy"), "Q = A·C·√(R·S)", AS_FLOW, (_DEPTH, _SLOPE, CHEZY_C),
     open_channel.chezy_flow_m3s),
)
_UNIFORM = (_FLOW, _SLOPE, MANNING_N)
_UPRIGHT = _SIDE.by_default(0)
_BEST_BED = "b = 2·y·(√(1 + z²) − z)"

FORMULAS = (
    *(shape.formula(*question) for shape in _SHAPES for question in _QUESTIONS),
    Formula("sp_best_depth", _BEST, _("Depth of the best rectangle or trapezoid"),
            f"{_MANNING}; {_BEST_BED}", _AS_DEPTH, (*_UNIFORM, _UPRIGHT), _best_depth_m),
    Formula("sp_best_depth_at_velocity", _BEST, _("Depth of the best section at a given velocity"),
            f"A = Q/v; {_BEST_BED}", _AS_DEPTH,
            (_FLOW, Argument("velocity_mps", _("Velocity (m/s)"), 0.5, 0.01, 30), _UPRIGHT),
            _best_depth_at_velocity_m),
    Formula("sp_best_bed", _BEST, _("Bed width of the best section at its depth"), _BEST_BED,
            Result(_BED.label), (_DEPTH, _UPRIGHT),
            lambda depth_m, side_slope: depth_m * _best_bed_share(side_slope)),
    Formula("sp_best_depth_triangular", _BEST, _("Depth of the best triangle (a right angle)"),
            f"{_MANNING}; z = 1", _AS_DEPTH, _UNIFORM,
            lambda *uniform: _scale_m(triangular(1.0), 1.0, *uniform)),
    Formula("sp_best_diameter", _BEST, _("Diameter of the best section of all, a half circle"),
            f"{_MANNING}; y = D/2", AS_BORE, _UNIFORM,
            lambda *uniform: _scale_m(Circular(1.0), 0.5, *uniform)),
)
# fmt: on
