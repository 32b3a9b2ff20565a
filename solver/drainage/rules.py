"""The findings of a drain design. Pipes in a row that break one rule share one finding."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..findings import ERROR, NOTE, SEVERITIES, WARNING, Finding
from ..language import tr
from ..language import translatable as _
from ..settings import settings_of
from .criteria import DrainCriteria, Surface
from .model import SURCHARGED, Drain, DrainDesign, Node

_LEVEL_M = 1e-3  # what a level may miss by
_SHARE = 1e-3  # and any other value, as a share of its limit
_DITCH_M = 2.5  # a free outfall deeper than this is more likely an oversight than a deep ditch


@dataclass(frozen=True)
class _Rule:
    key: str
    severity: str
    message: str  # may use {value} and {limit}
    setting: str = ""  # the criterion whose clause it cites


# fmt: off
_LIFT = _Rule("gravity", ERROR, _(
    "Gravity cannot reach the outfall: the pipe arrives at level {value:.2f} m, below the "
    "{limit:.2f} m that it must flow into. Lower that level, ease the least slope or cover, or "
    "pump."))
_UPHILL = _Rule("gravity", ERROR, _(
    "Gravity cannot reach the outfall: the given inverts are level or rise with the flow (slope "
    "{value:.3f}%). The upstream invert belongs at the end farther from the outfall."))
_TOO_DEEP = _Rule("gravity", ERROR, _(
    "Gravity cannot reach the outfall within the greatest depth: the invert lies {value:.2f} m "
    "below ground, and {limit:.2f} m is allowed. Take a lower route, allow more depth, or pump."))
_GIVEN_DEEP = _Rule("max_depth", ERROR, _(
    "The given invert lies {value:.2f} m below ground, and {limit:.2f} m is allowed."))
_COVER = _Rule("min_cover", ERROR, _(
    "The cover is {value:.2f} m, and {limit:.2f} m is needed. Lower the given invert, or fill "
    "over the pipe."), "min_cover_m")
_FLAT = _Rule("min_slope", ERROR, _("The slope is {value:.3f}%, and {limit:.3f}% is needed."))
_STEEP = _Rule("max_slope", ERROR, _("The slope is {value:.2f}%, and {limit:.2f}% is allowed."))
_OVERLOADED = _Rule("max_fill", ERROR, _(
    "The flow of {value:.1f} L/s cannot run part full: the full pipe carries {limit:.1f} L/s. "
    "Take a larger or steeper pipe."))
_FILL = _Rule("max_fill", ERROR, _(
    "The pipe runs {value:.3f} full, and {limit:.3f} is allowed. Take a larger or steeper pipe."))
_FAST = _Rule("max_velocity", ERROR, _(
    "The velocity is {value:.2f} m/s, and {limit:.2f} m/s is allowed. Take a flatter pipe, with "
    "drops."), "max_velocity_mps")
_SLOW = _Rule("min_velocity", WARNING, _(
    "The velocity is {value:.2f} m/s, and {limit:.2f} m/s is wanted."))
_SILTS = _Rule("self_cleansing", WARNING, _(
    "At low flow the water moves grains up to {value:.3f} mm, not {limit:.3f} mm, so the pipe "
    "will silt. Plan to flush it, or steepen it."), "scour_beta")
_NO_FLOW = _Rule("no_flow", WARNING, _(
    "Nothing flows here. Give the line a flow or an area if it should carry any."))
_NARROWS = _Rule("size_falls", WARNING, _(
    "The bore of {value:.0f} mm is smaller than the {limit:.0f} mm that flows into it, and may "
    "block."))
_SURCHARGE = _Rule("surcharge", WARNING, _(
    "The pipe runs under pressure: the grade line is {value:.2f} m above its invert, and its "
    "bore is {limit:.2f} m."))
_FLOODS = _Rule("flooding", ERROR, _(
    "Water rises to level {value:.2f} m in the manhole, over the ground at {limit:.2f} m. "
    "Levels upstream assume that none spills."))
_JUMP = _Rule("jump", NOTE, _("A hydraulic jump forms at chainage {value:.1f} m."))
_UNMEASURED = _Rule("manhole_k_range", NOTE, _(
    "The manhole coefficient, {value:.2f}, is used outside the range in which it was measured: "
    "subcritical part-full flow of 0.49 to 9.39 L/s, bores of 115 to 182 mm and slopes of 0.1 to "
    "0.7%."), "manhole_k")
_FREE_OUTFALL = _Rule("outfall_level", NOTE, _(
    "The pipe is taken to fall freely at level {value:.2f} m, with the ground at {limit:.2f} m. "
    "If the receiving water or its bed is higher, give the outfall level_m or invert_m."))
_DEEP_OUTFALL = _Rule(_FREE_OUTFALL.key, WARNING, _FREE_OUTFALL.message)
_DAMPED = _Rule("surface_method", WARNING, _(
    "The water surface is worked out as in SWMM, which leaves out entry curves and jumps. Real "
    "water can stand higher. Use it only to compare with SWMM."))
# fmt: on
RULE_KEYS = frozenset(rule.key for rule in list(globals().values()) if isinstance(rule, _Rule))


@dataclass(frozen=True)
class _Breach:
    rule: _Rule
    feature: str
    xy: Sequence[float]
    value: float | None = None
    limit: float | None = None

    @property
    def size(self) -> float:
        return abs((self.value or 0.0) - (self.limit or 0.0))


def drain_findings(design: DrainDesign) -> list[Finding]:
    criteria = design.criteria
    leaving = {drain.reach.up: drain for drain in design.drains}
    settings = settings_of(DrainCriteria)
    findings = []
    for name, line in design.lines.items():
        by_rule: dict[_Rule, list[tuple[int, _Breach]]] = {}
        for position, drain in enumerate(line):
            for breach in (
                *_of_levels(drain, criteria),
                *_of_flow(drain, criteria),
                *_of_ends(drain, leaving.get(drain.reach.down), criteria),
            ):
                by_rule.setdefault(breach.rule, []).append((position, breach))
        for rule, found in by_rule.items():
            clause = settings[rule.setting].citation if rule.setting else ""
            runs: list[list[_Breach]] = []
            for (position, breach), (before, _other) in zip(found, [found[0], *found]):
                if position != before + 1 or rule in (_JUMP, _LIFT):
                    runs.append([])
                runs[-1].append(breach)
            findings += [_finding(name, run, clause) for run in runs]
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


def _finding(line: str, run: list[_Breach], clause: str) -> Finding:
    worst = max(run, key=lambda breach: breach.size)
    text = tr(worst.rule.message, value=worst.value, limit=worst.limit)
    if len(run) == 1:
        message = tr("Line {line}, {at}: {text}", line=line, at=worst.feature, text=text)
    else:
        message = tr(
            "Line {line}, {first} to {last}, most at {at}: {text}",
            line=line,
            first=run[0].feature,
            last=run[-1].feature,
            at=worst.feature,
            text=text,
        )
    xy = (float(worst.xy[0]), float(worst.xy[1]))
    rule = worst.rule
    return Finding(
        rule.severity, rule.key, worst.feature, message, xy, worst.value, worst.limit, clause
    )


def _on(
    drain: Drain, rule: _Rule, value: float | None, limit: float | None, point: int | None = None
) -> _Breach:
    xy = drain.reach.xy
    at = (xy[(len(xy) - 1) // 2] + xy[len(xy) // 2]) / 2 if point is None else xy[point]
    return _Breach(rule, drain.reach.id, at, value, limit)


def _at(node: Node, rule: _Rule, value: float | None, limit: float | None) -> _Breach:
    return _Breach(rule, node.id, node.xy, value, limit)


def _of_levels(drain: Drain, criteria: DrainCriteria) -> Iterator[_Breach]:
    reach = drain.reach
    cover_m = np.where(reach.covered(criteria), drain.cover_m, np.inf)
    if cover_m.min() < criteria.min_cover_m - _LEVEL_M:
        point = int(np.argmin(cover_m))
        yield _on(drain, _COVER, float(cover_m[point]), criteria.min_cover_m, point)
    depth_m = reach.ground_m - drain.invert_m
    if depth_m.max() > criteria.max_depth_m + _LEVEL_M:
        point = int(np.argmax(depth_m))
        rule = _GIVEN_DEEP if reach.is_given else _TOO_DEEP
        yield _on(drain, rule, float(depth_m[point]), criteria.max_depth_m, point)
    percent = 100 * drain.slope
    if percent <= 0:
        yield _on(drain, _UPHILL, percent, criteria.min_slope_percent)
    elif percent < criteria.min_slope_percent * (1 - 5 * _SHARE):  # map lengths are not true ones
        yield _on(drain, _FLAT, percent, criteria.min_slope_percent)
    elif percent > criteria.max_slope_percent * (1 + 5 * _SHARE):
        yield _on(drain, _STEEP, percent, criteria.max_slope_percent)


def _of_flow(drain: Drain, criteria: DrainCriteria) -> Iterator[_Breach]:
    flow_m3s, bore_m = drain.reach.flow_m3s, drain.size.inner_m
    if drain.regime == SURCHARGED:
        point = int(np.argmax(drain.depth_m))
        yield _on(drain, _SURCHARGE, float(drain.depth_m[point]), bore_m, point)
    if flow_m3s <= 0:
        yield _on(drain, _NO_FLOW, None, None)
        return
    if drain.normal_m is None:
        if drain.slope > 0:
            yield _on(drain, _OVERLOADED, 1000 * flow_m3s, 1000 * drain.full_flow_m3s)
    elif drain.normal_m / bore_m > criteria.max_fill * (1 + _SHARE):
        yield _on(drain, _FILL, drain.normal_m / bore_m, criteria.max_fill)
    if drain.velocity_mps > criteria.max_velocity_mps * (1 + _SHARE):
        yield _on(drain, _FAST, drain.velocity_mps, criteria.max_velocity_mps)
    if drain.velocity_mps < criteria.min_velocity_mps * (1 - _SHARE):
        yield _on(drain, _SLOW, drain.velocity_mps, criteria.min_velocity_mps)
    if 1000 * drain.moved_grain_m < criteria.grain_mm * (1 - _SHARE):
        yield _on(drain, _SILTS, 1000 * drain.moved_grain_m, criteria.grain_mm)
    if drain.jump_chainage_m is not None:
        point = int(np.argmin(np.abs(drain.reach.chainage_m - drain.jump_chainage_m)))
        yield _on(drain, _JUMP, drain.jump_chainage_m, None, point)


def _of_ends(drain: Drain, below: Drain | None, criteria: DrainCriteria) -> Iterator[_Breach]:
    top, bottom = drain.reach.up, drain.reach.down
    if top.level_m > top.ground_m + _LEVEL_M:
        yield _at(top, _FLOODS, top.level_m, top.ground_m)
    if top.k_measured is False:
        yield _at(top, _UNMEASURED, top.loss_k, None)
    floor_m = None
    if below:
        floor_m = below.invert_up_m
        if below.size.inner_m < drain.size.inner_m - _LEVEL_M:
            yield _at(bottom, _NARROWS, 1000 * below.size.inner_m, 1000 * drain.size.inner_m)
    elif bottom.outfall:
        if criteria.surface == Surface.DAMPED:
            yield _at(bottom, _DAMPED, None, None)
        floor_m = bottom.outfall.floor_m
        if floor_m is None and bottom.outfall.level_m is None:
            is_deep = bottom.ground_m - drain.invert_down_m > _DITCH_M
            rule = _DEEP_OUTFALL if is_deep else _FREE_OUTFALL
            yield _at(bottom, rule, drain.invert_down_m, bottom.ground_m)
    if floor_m is not None and drain.invert_down_m < floor_m - _LEVEL_M:
        yield _at(bottom, _LIFT, drain.invert_down_m, floor_m)
