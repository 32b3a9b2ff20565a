"""A formula with its arguments, their ranges and its help, declared once."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..language import tr
from ..language import translatable as _


@dataclass(frozen=True)
class Argument:
    name: str
    label: str  # with its unit; translate it with `tr`
    example: float
    low: float
    high: float
    si: float = 1.0  # one of its unit, in SI
    optional: bool = False  # then the example is its default

    def like(self, example: float) -> Argument:
        return replace(self, example=example)

    def by_default(self, value: float) -> Argument:
        return replace(self, example=value, optional=True)


@dataclass(frozen=True)
class Result:
    label: str
    si: float = 1.0


@dataclass(frozen=True)
class Formula:
    name: str  # in expressions
    topic: str  # this and the title are translated with `tr`
    title: str
    equation: str
    result: Result
    arguments: tuple[Argument, ...]
    compute: Callable[..., float]  # SI in, SI out

    def __call__(self, values: Sequence[float]) -> float:
        """The result in its own unit. Raises `InputError` outside the formula's range."""
        for argument, value in zip(self.arguments, values):
            if not argument.low <= value <= argument.high:
                raise InputError(
                    tr(
                        "{label} is {value:g}. Give a value from {low:g} to {high:g}.",
                        label=tr(argument.label),
                        value=value,
                        low=argument.low,
                        high=argument.high,
                    )
                )
        in_si = [value * argument.si for argument, value in zip(self.arguments, values)]
        try:
            with np.errstate(all="ignore"):
                result = float(self.compute(*in_si))
        except (ArithmeticError, ValueError):  # numbers too small or too large to hold
            result = math.nan
        return solved(result if math.isfinite(result) else None) / self.result.si


def require(holds: object, problem: str, **values: object) -> None:
    """Refuse input outside a formula's range. `problem` is a template marked for translation."""
    if not holds:
        raise InputError(tr(problem, **values))


def solved(value: float | None) -> float:
    if value is None:
        raise InputError(tr("The formula has no solution for these values. Check their units."))
    return value


FLOW = Argument("flow_lps", _("Flow (L/s)"), 66, 0, 1e7, 1e-3)
BORE = Argument("inner_mm", _("Inner diameter (mm)"), 250, 0.1, 20_000, 1e-3)
HEAD = Argument("head_m", _("Head (m)"), 0.5, 0, 5000)
MANNING_N = Argument("manning_n", _("Manning's n"), 0.013, 0.005, 0.2)
CHEZY_C = Argument("chezy_c", _("Chézy's C (m^0.5/s)"), 55, 5, 200)

AS_FLOW = Result(FLOW.label, FLOW.si)
AS_BORE = Result(BORE.label, BORE.si)
AS_VELOCITY = Result(_("Velocity (m/s)"))
