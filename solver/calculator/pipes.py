"""Formulas for full pipes: friction, laminar flow, waves and pumps."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..hydraulics import friction, laminar, single_pipe
from ..hydraulics.constants import WATER_VISCOSITY_M2S
from ..hydraulics.pumps import pump_power_w
from ..hydraulics.wave_speed import wave_speed_mps
from ..language import translatable as _
from .formula import (
    AS_BORE,
    AS_FLOW,
    AS_VELOCITY,
    BORE,
    CHEZY_C,
    FLOW,
    HEAD,
    MANNING_N,
    Argument,
    Formula,
    Result,
    require,
    solved,
)

_ROUGHEST = 0.05  # ε/D at the edge of Moody's chart

_SIGNED_FLOW = replace(FLOW, low=-FLOW.high)
_LENGTH = Argument("length_m", _("Length (m)"), 1000, 0.001, 1e7)
_LOSS = Argument("loss_m", _("Friction loss (m)"), 6, 0, 1e5)
_ROUGHNESS = Argument("rough_mm", _("Roughness (mm)"), 0.046, 0, 50, 1e-3)
_FACTOR = Argument("darcy_f", _("Darcy's friction factor f"), 0.02, 0.005, 1)
_REYNOLDS = Argument("reynolds", _("Reynolds number"), 50_000, 1e-6, 1e9)
_VISCOSITY = Argument(
    "viscosity", _("Kinematic viscosity (m²/s)"), WATER_VISCOSITY_M2S, 1e-8, 1, optional=True
)
_AS_LOSS, _AS_FACTOR = Result(_LOSS.label), Result(_FACTOR.label)

_NUMBERS, _LAMINAR, _MACHINES = _("Pipe flow"), _("Laminar flow"), _("Waves and pumps")


def _turbulent(flow_m3s: float, bore_m: float, *_rest: float) -> None:
    number = friction.reynolds(flow_m3s, bore_m)
    require(
        not 0 < number < friction.LAMINAR_REYNOLDS,
        _("The flow is laminar (Re {number:.0f}), and this law is not. Use Darcy-Weisbach."),
        number=number,
    )


def _on_moodys_chart(_flow_m3s: float, bore_m: float, rough_m: float, *_rest: float) -> None:
    require(
        rough_m <= _ROUGHEST * bore_m,
        _("The roughness is over 5% of the diameter, beyond Colebrook-White. Give both in mm."),
    )


@dataclass(frozen=True)
class _Law:
    """A law of friction, solved for the loss, the flow or the bore."""

    suffix: str
    topic: str
    equation: str
    wall: tuple[Argument, ...]
    gradient: Callable[..., float]
    check: Callable[..., None]

    def loss_m(self, flow_m3s: float, bore_m: float, length_m: float, *wall: float) -> float:
        self.check(flow_m3s, bore_m, *wall)
        return math.copysign(length_m * self.gradient(abs(flow_m3s), bore_m, *wall), flow_m3s)

    def flow_m3s(self, loss_m: float, bore_m: float, length_m: float, *wall: float) -> float:
        self.check(0.0, bore_m, *wall)
        if loss_m == 0:
            return 0.0
        found = single_pipe.flow_for_gradient(self._with(wall), bore_m, loss_m / length_m)
        return self._checked(found, bore_m, wall)[0]

    def bore_m(self, flow_m3s: float, loss_m: float, length_m: float, *wall: float) -> float:
        require(flow_m3s > 0 and loss_m > 0, _("A diameter needs a flow and a loss above zero."))
        # Colebrook-White breaks down in a bore that is no wider than its roughness.
        least_m = max(single_pipe.BORES_M[0], wall[0] if _ROUGHNESS in self.wall else 0.0)
        found = single_pipe.bore_for_gradient(
            self._with(wall), flow_m3s, loss_m / length_m, least_m
        )
        return self._checked(flow_m3s, found, wall)[1]

    def _with(self, wall: tuple[float, ...]) -> single_pipe.Gradient:
        return lambda flow_m3s, bore_m: self.gradient(flow_m3s, bore_m, *wall)

    def _checked(
        self, flow_m3s: float | None, bore_m: float | None, wall: tuple[float, ...]
    ) -> tuple[float, float]:
        require(
            None not in (flow_m3s, bore_m) or _ROUGHNESS not in self.wall,
            _("No steady flow has this loss: it is between laminar and turbulent, or extreme."),
        )
        self.check(solved(flow_m3s), solved(bore_m), *wall)
        return solved(flow_m3s), solved(bore_m)

    def formulas(self) -> list[Formula]:
        ways = (
            ("head_loss", _("Head loss"), _AS_LOSS, (_SIGNED_FLOW, BORE), self.loss_m),
            ("flow", _("Flow for a loss"), AS_FLOW, (_LOSS, BORE), self.flow_m3s),
            ("diameter", _("Diameter for a loss"), AS_BORE, (FLOW, _LOSS), self.bore_m),
        )
        return [
            Formula(
                f"sp_{name}_{self.suffix}",
                self.topic,
                title,
                self.equation,
                result,
                (*known, _LENGTH, *self.wall),
                compute,
            )
            for name, title, result, known, compute in ways
        ]


def _laminar(flow: float, number: float, limit: float = friction.LAMINAR_REYNOLDS) -> float:
    require(
        number <= limit,
        _("The flow would not be laminar: Re is {number:.0f}, over {limit:.0f}."),
        number=number,
        limit=limit,
    )
    return flow


def _laminar_pipe(loss_m: float, bore_m: float, length_m: float, viscosity: float) -> float:
    flow_m3s = laminar.pipe_flow_m3s(bore_m, loss_m / length_m, viscosity)
    return _laminar(flow_m3s, friction.reynolds(flow_m3s, bore_m, viscosity))


def _annulus(loss_m: float, bore_m: float, core_m: float, length_m: float, nu: float) -> float:
    require(core_m < bore_m, _("The core must be narrower than the pipe around it."))
    flow_m3s = laminar.annulus_flow_m3s(bore_m, core_m, loss_m / length_m, nu)
    return _laminar(flow_m3s, friction.reynolds(flow_m3s, bore_m + core_m, nu))


def _plates(
    loss_m: float, gap_m: float, width_m: float, length_m: float, nu: float, plate_mps: float
) -> float:
    pressed_m2s = laminar.plates_flow_m2s(gap_m, loss_m / length_m, nu)
    dragged_m2s = laminar.plates_flow_m2s(gap_m, 0.0, nu, plate_mps)
    number = (pressed_m2s + abs(dragged_m2s)) / nu
    return _laminar(width_m * (pressed_m2s + dragged_m2s), number, laminar.PLATES_LAMINAR_REYNOLDS)


def _wave_speed(bore_m: float, wall_m: float, modulus_pa: float) -> float:
    require(wall_m <= bore_m / 4, _("The wall is over a quarter of the diameter: it is not thin."))
    return float(wave_speed_mps(bore_m, wall_m, modulus_pa))


# fmt: off
_LAWS = (
    _Law("hw", _("Hazen-Williams"), "h = 10.667·L·(Q/C)^1.852 / D^4.871",
         (Argument("hw_c", _("Hazen-Williams C"), 140, 100, 170),),
         friction.hazen_williams_gradient, _turbulent),
    _Law("dw", _("Darcy-Weisbach"), "h = f·L/D·v²/2g; 1/√f = −2·log(ε/3.7D + 2.51/Re√f)",
         (_ROUGHNESS, _VISCOSITY), friction.darcy_weisbach_gradient, _on_moodys_chart),
    _Law("f", _("Darcy-Weisbach with a given f"), "h = f·L/D·v²/2g",
         (_FACTOR,), single_pipe.fixed_factor_gradient, lambda *_any: None),
    _Law("manning", _("Manning"), "h = L·(n·v)² / (D/4)^(4/3)",
         (MANNING_N,), friction.manning_gradient, _turbulent),
    _Law("chezy", _("Chézy"), "h = L·v² / (C²·D/4)",
         (CHEZY_C,), single_pipe.chezy_gradient, _turbulent),
)

FORMULAS = (
    *(formula for law in _LAWS for formula in law.formulas()),
    Formula("sp_velocity", _NUMBERS, _("Mean velocity"), "v = Q / (π·D²/4)", AS_VELOCITY,
            (_SIGNED_FLOW, BORE), friction.velocity_mps),
    Formula("sp_reynolds", _NUMBERS, _REYNOLDS.label, "Re = v·D/ν", Result(_REYNOLDS.label),
            (_SIGNED_FLOW, BORE, _VISCOSITY), friction.reynolds),
    Formula("sp_friction_factor", _NUMBERS, _("Friction factor (laminar or Colebrook-White)"),
            "Re < 2000: f = 64/Re; 1/√f = −2·log(ε/3.7D + 2.51/Re√f)", _AS_FACTOR,
            (_REYNOLDS, Argument("relative", _("Relative roughness ε/D"), 0.002, 0, _ROUGHEST)),
            friction.friction_factor),
    Formula("sp_friction_factor_blasius", _NUMBERS, _("Friction factor of smooth pipe (Blasius)"),
            "f = 0.316 / Re^0.25", _AS_FACTOR,
            (replace(_REYNOLDS, low=4000, high=1e5),), single_pipe.blasius_factor),
    Formula("sp_equivalent_length", _NUMBERS, _("Length of an equivalent pipe"),
            "L₂ = L₁·(f₁/f₂)·(D₂/D₁)⁵", Result(_LENGTH.label),
            (_LENGTH.like(301), BORE.like(350), _FACTOR,
             replace(BORE, name="new_mm", label=_("Diameter of the equivalent pipe (mm)")),
             replace(_FACTOR, name="new_f", label=_("f of the equivalent pipe"), example=0.016)),
            single_pipe.equivalent_length_m),
    Formula("sp_laminar_pipe", _LAMINAR, _("Flow in a pipe"), "Q = π·g·h·D⁴ / (128·ν·L)", AS_FLOW,
            (_LOSS.like(0.02), BORE.like(10), _LENGTH.like(10), _VISCOSITY), _laminar_pipe),
    Formula("sp_laminar_annulus", _LAMINAR, _("Flow in an annulus"),
            "Q = π·g·h / (128·ν·L) · [D⁴ − d⁴ − (D² − d²)² / ln(D/d)]", AS_FLOW,
            (_LOSS.like(0.1), BORE.like(10),
             replace(BORE, name="core_mm", label=_("Outer diameter of the core (mm)"), example=5),
             _LENGTH.like(10), _VISCOSITY), _annulus),
    Formula("sp_laminar_plates", _LAMINAR, _("Flow between parallel plates"),
            "Q = b·[U·a/2 + g·h·a³ / (12·ν·L)]", AS_FLOW,
            (_LOSS.like(0.1), Argument("gap_mm", _("Gap (mm)"), 2, 0.001, 1000, 1e-3),
             Argument("width_m", _("Width (m)"), 1, 0.001, 1000), _LENGTH.like(10), _VISCOSITY,
             Argument("plate_mps", _("Speed of one plate along the flow (m/s)"), 0, -100, 100,
                      optional=True)), _plates),
    Formula("sp_wave_speed", _MACHINES, _("Speed of a pressure wave"),
            "a = √(K/ρ) / √(1 + K·D/(E·e)); K = 2.19 GPa", Result(_("Wave speed (m/s)")),
            (BORE, Argument("wall_mm", _("Wall thickness (mm)"), 4, 0.05, 1000, 1e-3),
             Argument("modulus_gpa", _("Elastic modulus (GPa): PVC 3, steel 207"), 3, 0.05, 400,
                      1e9)), _wave_speed),
    Formula("sp_pump_power", _MACHINES, _("Power of a pump"), "P = ρ·g·Q·H/η",
            Result(_("Pump power (kW)"), 1e3),
            (FLOW, HEAD.like(26),
             Argument("efficiency", _("Pump efficiency (%)"), 65, 5, 100, 0.01, optional=True)),
            pump_power_w),
)
# fmt: on
