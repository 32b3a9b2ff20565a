"""Settings declared once, as fields of a frozen dataclass, with their label, bounds and clause."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any

from .errors import InputError
from .language import tr
from .language import translatable as _


@dataclass(frozen=True)
class Setting:
    """How one field is shown and bounded."""

    key: str  # the Processing parameter
    label: str  # with its unit; translate it with `tr`
    clause: str = ""  # empty for a project decision
    low: float = 0.0
    high: float = math.inf
    choices: tuple[str, ...] = ()
    source: str = _("Publication 582, {clause}")

    @property
    def citation(self) -> str:
        return tr(self.source, clause=self.clause) if self.clause else ""


def setting(default: Any, key: str, label: str, *rest: Any, **named: Any) -> Any:
    """A dataclass field with this default; the other arguments are those of `Setting`."""
    return field(default=default, metadata={"setting": Setting(key, label, *rest, **named)})


def settings_of(kind: Any) -> dict[str, Setting]:
    """The settings of a dataclass, by field name."""
    return {entry.name: entry.metadata["setting"] for entry in fields(kind)}


def check_settings(values: Any) -> None:
    """Refuse a value out of bounds, and give each the type of its default. For `__post_init__`."""
    for entry in fields(values):
        bounds, value = entry.metadata["setting"], getattr(values, entry.name)
        high = len(bounds.choices) - 1 if bounds.choices else bounds.high
        if not (bounds.low <= value <= high and math.isfinite(value)):
            raise InputError(
                tr(
                    "{label} is {value:g}. Give a value from {low:g} to {high:g}.",
                    label=tr(bounds.label),
                    value=value,
                    low=bounds.low,
                    high=high,
                )
            )
        kind: Any = type(entry.default)
        object.__setattr__(values, entry.name, kind(value))
