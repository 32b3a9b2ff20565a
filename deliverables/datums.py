"""The vertical axis of a long section: one that fits the window, or datums that step."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .section import LongSection, between
from .spacing import multiples

_UNDER_PIPE_MM = 6.0  # for blow-offs and the datum's own label
_LEAST_STEP_MM = 10.0
_SQUEEZED_MM = 12.0


@dataclass(frozen=True)
class Datum:
    """The stretch of a section that is drawn from one datum.

    Levels are to scale up to `break_m`. Those from there to `highest_m`, such as the level at
    rest far above a closed pipe, are squeezed into a strip at the top.
    """

    start_m: float
    end_m: float
    level_m: float
    mm_per_m: float
    break_m: float
    highest_m: float
    height_mm: float

    @property
    def squeezed(self) -> bool:
        return self.highest_m > self.break_m

    def rise_mm(self, level_m: Any) -> Any:
        """The height of a level above the datum, on paper."""
        rise = (np.minimum(level_m, self.break_m) - self.level_m) * self.mm_per_m
        if not self.squeezed:
            return rise
        room = self.height_mm - 1.5 - (self.break_m - self.level_m) * self.mm_per_m
        return rise + np.maximum(level_m - self.break_m, 0) * room / (self.highest_m - self.break_m)


def _extremes(section: LongSection, start_m: float, end_m: float) -> tuple[float, ...]:
    """The lowest level; and the highest of the works, of the essential lines, and of all."""

    def known(chainage_m: Any, level_m: Any) -> list[float]:
        values = between(chainage_m, level_m, start_m, end_m)[:, 1]
        return list(values[np.isfinite(values)])

    built = []
    for line in (section.ground_m, section.invert_m, section.crown_m):
        built += known(section.chainage_m, line)
    for mark in section.marks_between(start_m, end_m):
        built += [mark.bottom_m, mark.bottom_m if mark.top_m is None else mark.top_m]
    essential, every = list(built), list(built)
    for level in section.levels:
        values = known(level.chainage_m, level.level_m)
        every += values
        essential += values if level.essential else []
    return min(every), max(built), max(essential), max(every)


def fitted_datum(section: LongSection, start_m: float, end_m: float, height_mm: float) -> Datum:
    """One datum, at whatever scale shows the stretch best."""
    low, _, essential, highest = _extremes(section, start_m, end_m)
    spread_m = max(essential - low, 1.0)
    squeeze = highest - essential > 0.6 * spread_m and height_mm > 3 * _SQUEEZED_MM
    top = low + (spread_m if squeeze else max(highest - low, 1.0))
    margin = min(4.0, height_mm / 8)
    scale = (height_mm - 2 * margin - (_SQUEEZED_MM if squeeze else 0)) / (top - low)
    top += margin / scale
    highest = max(math.ceil(highest), top + 1) if squeeze else top
    return Datum(start_m, end_m, low - margin / scale, scale, top, highest, height_mm)


def stepped_datums(
    section: LongSection,
    start_m: float,
    end_m: float,
    height_mm: float,
    along_mm_per_m: float,
    mm_per_m: float,
) -> list[Datum]:
    """As few datums as keep the ground, the structures and the grade line to scale."""
    cell_m = _LEAST_STEP_MM / along_mm_per_m
    inner = multiples(start_m + cell_m, end_m - cell_m, cell_m)
    near_m = 4 / along_mm_per_m
    # A step through a structure would cut it in two.
    clear = [at for at in inner.tolist() if not section.marks_between(at - near_m, at + near_m)]
    edges = [start_m, *clear, end_m]
    window_m = math.floor((height_mm - _SQUEEZED_MM) / mm_per_m)

    groups: list[list[float]] = []  # start, end, datum, highest to scale, highest
    for start, end in zip(edges, edges[1:]):
        low, built, essential, highest = _extremes(section, start, end)
        datum = math.floor(low - _UNDER_PIPE_MM / mm_per_m)
        needed = essential if essential - low <= 0.7 * window_m else built
        if groups:
            first, _, *last = groups[-1]
            joined = [min(last[0], datum), max(last[1], needed), max(last[2], highest)]
            if joined[1] - joined[0] <= window_m:
                groups[-1] = [first, end, *joined]
                continue
        groups.append([start, end, datum, needed, highest])

    datums = []
    for start, end, level, _, highest in groups:
        top = level + height_mm / mm_per_m
        to_scale, top = (top, top) if highest < top else (level + window_m, math.ceil(highest))
        datums.append(Datum(start, end, level, mm_per_m, to_scale, top, height_mm))
    return datums
