"""The findings of a surge run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..findings import ERROR, NOTE, WARNING, Finding
from ..irrigation import design as kinds
from ..irrigation.design import Structure
from ..language import tr
from . import devices
from .design_network import DesignNetwork
from .envelope import COLLAPSE, OVERPRESSURE, SLIGHT_VACUUM_M, Envelope
from .grid import MAX_WAVE_CHANGE
from .hunting import PART_OPENING, Settling
from .screening import unknown_materials
from .timing import closing_times_s
from .transient import Transient

_TRACE_M3 = 0.001
_DRAINED_SHARE = 0.1  # of the pipes at a node; with more air than that they no longer run full
_COARSE_SHARE = 0.25  # of the length, taken as rigid


def review(model: DesignNetwork, run: Transient, envelopes: list[Envelope]) -> Iterator[Finding]:
    for envelope in envelopes:
        yield from _pipe_findings(envelope)
    yield from _overflows(model, run)
    yield from _air(model, run)
    yield from _vessels(model, run)
    yield from _method(model, run, envelopes)
    yield from unknown_materials(model.design)


def _at(row: Structure, severity: str, rule: str, message: str, *figures: float | None) -> Finding:
    value, limit = (*figures, None)[:2]
    return Finding(severity, rule, row.id, message, row.xy, value, limit, "13")


def _along(
    envelope: Envelope, at: int, severity: str, rule: str, message: str, value: float, limit: float
) -> Finding:
    pipe = envelope.pipe
    place = tr(
        "Pipe {pipe}, line {line} at {chainage:.0f} m:",
        pipe=pipe.id,
        line=pipe.line,
        chainage=pipe.chainage_m[at],
    )
    xy = (float(pipe.xy[at, 0]), float(pipe.xy[at, 1]))
    return Finding(severity, rule, pipe.id, f"{place} {message}", xy, value, limit, "13")


def _pipe_findings(envelope: Envelope) -> Iterator[Finding]:
    if OVERPRESSURE in envelope.states:
        at = int(envelope.greatest_head_m.argmax())
        head_m, limit_m = float(envelope.greatest_head_m[at]), envelope.bears_m
        message = tr(
            "the head reaches {head:.1f} m, and the pipe bears {limit:.1f} m with surge. Close "
            "more slowly, add a surge riser or relief valve, or use a stronger class.",
            head=head_m,
            limit=limit_m,
        )
        yield _along(envelope, at, ERROR, "surge_pressure", message, head_m, limit_m)
    at = int(envelope.least_head_m.argmin())
    head_m, limit_m = float(envelope.least_head_m[at]), -envelope.bears_vacuum_m
    if head_m < limit_m:
        message = tr(
            "the head falls to {head:.1f} m; at {limit:.1f} m the pipe can collapse or the water "
            "part. Slow the event, let in air here, or use a stronger class.",
            head=head_m,
            limit=limit_m,
        )
        yield _along(envelope, at, ERROR, f"surge_{COLLAPSE}", message, head_m, limit_m)
    elif head_m < -SLIGHT_VACUUM_M:
        message = tr(
            "the head falls to {head:.1f} m, below the atmosphere, so joints can draw in dirt. "
            "Slow the event or let in air here.",
            head=head_m,
        )
        yield _along(envelope, at, WARNING, "surge_vacuum", message, head_m, 0.0)


def _recorded(model: DesignNetwork, run: Transient, kind: type, *names: str) -> Iterator[Any]:
    """The owner of each device of a class, its share of the flow, and what was recorded."""
    record: Any = run.devices.get(kind)
    for at, owner in enumerate(model.owners[kind]):
        yield (
            owner,
            model.shares[owner.at_id],
            *(getattr(record, name)[at].item() for name in names),
        )


def _overflows(model: DesignNetwork, run: Transient) -> Iterator[Finding]:
    seen = set()
    for row, share, level_m, spilt in _recorded(model, run, devices.Tank, "highest_m", "spilt_m3"):
        if level_m <= row.top_m + 1e-3 or row in seen:
            continue
        seen.add(row)
        facts = {"name": row.label, "level": level_m, "top": row.top_m}
        if row.kind in kinds.AIR_KINDS:
            severity, rule = NOTE if row.kind == kinds.SURGE_RISER else WARNING, "surge_spill"
            message = tr(
                "{name} spills {volume:.0f} L over its top, which relieves the pipe. Protect the "
                "ground around it.",
                name=facts["name"],
                volume=1000 * spilt / share,
            )
        elif row.kind == kinds.PUMP_STAND:
            severity, rule = WARNING, "surge_overtop"
            message = tr(
                "The pump goes on running, and its stand {name} overflows: the water reaches "
                "{level:.2f} m and the top is at {top:.2f} m. Stop the pump first, or lead the "
                "overflow away.",
                **facts,
            )
        else:
            severity, rule = ERROR, "surge_overtop"
            message = tr(
                "The stand {name} is overtopped: the water reaches {level:.2f} m and the top is at "
                "{top:.2f} m. Raise or widen it, or close more slowly.",
                **facts,
            )
        yield _at(row, severity, rule, message, level_m, row.top_m)
    for row, share, spilt in _recorded(model, run, devices.ReliefValve, "spilt_m3"):
        if spilt > _TRACE_M3:
            message = tr(
                "The relief valve {name} lets out {volume:.0f} L.",
                name=row.label,
                volume=1000 * spilt / share,
            )
            yield _at(row, NOTE, "surge_relief", message, spilt / share)


def _air(model: DesignNetwork, run: Transient) -> Iterator[Finding]:
    held_m3 = [0.0] * len(model.network.heads_m)
    for pipe in model.network.conduits:
        for node in (pipe.start, pipe.end):
            held_m3[node] += pipe.area_m2 * pipe.length_m
    for kind in (devices.Tank, devices.AirValve):
        for row, share, node, air_m3 in _recorded(model, run, kind, "node", "most_air_m3"):
            if air_m3 <= _TRACE_M3:
                continue
            facts = {"name": row.label, "volume": 1000 * air_m3 / share}
            if held_m3[node] and air_m3 > _DRAINED_SHARE * held_m3[node]:
                rule = "surge_drains"
                message = tr(
                    "The pipe drains at {name}, where {volume:.0f} L of air gets in. It no longer "
                    "runs full, so do not trust the heads from then on. Refill it slowly.",
                    **facts,
                )
            else:
                rule = "surge_air"
                message = tr("{volume:.0f} L of air gets into the pipe at {name}.", **facts)
            yield _at(row, WARNING, rule, message, air_m3 / share)


def _vessels(model: DesignNetwork, run: Transient) -> Iterator[Finding]:
    for kind in (devices.AirVessel, devices.OneWayTank):
        for vessel, share, left_m3 in _recorded(model, run, kind, "least_water_m3"):
            used_m3 = vessel.water_m3 - left_m3 / share
            severity, message = (
                NOTE,
                tr(
                    "{name} gives {used:.2f} m³ of its {water:.2f} m³ of water.",
                    name=vessel.name,
                    used=used_m3,
                    water=vessel.water_m3,
                ),
            )
            if used_m3 > 0.999 * vessel.water_m3:
                severity = ERROR
                message = tr("{name} runs out of water. Make it larger.", name=vessel.name)
            row = model.rows[vessel.at_id]
            yield _at(row, severity, "surge_vessel", message, used_m3, vessel.water_m3)


def _method(model: DesignNetwork, run: Transient, envelopes: list[Envelope]) -> Iterator[Finding]:
    """What the reader should know of the run itself."""
    pipes = model.design.pipes
    source = model.rows[pipes[0].from_id]
    duration_s = run.steps * run.step_s
    message = tr(
        "Simulated {duration:.0f} s in steps of {step:.4f} s at {points} points. Wave speeds were "
        "changed by at most {change:.1f}% to fit the step, and {rigid:.1f} m of short pipe was "
        "taken as rigid.",
        duration=duration_s,
        step=run.step_s,
        points=run.points,
        change=100 * run.wave_change,
        rigid=run.rigid_m,
    )
    yield _at(source, NOTE, "surge_grid", message, 100 * run.wave_change, 100 * MAX_WAVE_CHANGE)
    rigid_share = run.rigid_m / sum(pipe.length_m for pipe in model.network.conduits)
    if rigid_share > _COARSE_SHARE:
        message = tr(
            "The step is too long for {share:.0f}% of the pipe, so sharp peaks are too low. Give a "
            "shorter step.",
            share=100 * rigid_share,
        )
        yield _at(source, WARNING, "surge_step", message, 100 * rigid_share, 100 * _COARSE_SHARE)
    needed_s = max(closing_times_s(model.network), default=0.0)
    if duration_s < needed_s + 1e-9:
        message = tr("The run ends before the outlets have closed. Simulate a longer time.")
        yield _at(source, WARNING, "surge_duration", message, duration_s, needed_s)
    if run.unconverged_steps:
        message = tr(
            "The flows did not balance in {count} steps, so the heads may be wrong. Give a shorter "
            "step.",
            count=run.unconverged_steps,
        )
        yield _at(source, WARNING, "surge_balance", message, run.unconverged_steps)
    if any(abs(model.shares[pipe] - 1) > 1e-3 for pipe in pipes):
        message = tr(
            "The outlets are not all open at once in this design. Each pipe starts at its design "
            "velocity, and branches share the flow that feeds them."
        )
        yield _at(source, NOTE, "surge_shared_flow", message, None)
    if run.largest_cavity_m3 > 0:
        lowest = min(envelopes, key=lambda envelope: envelope.least_head_m.min())
        message = tr(
            "the water parts, leaving vapour cavities of up to {volume:.1f} L. The peaks after "
            "they close are only estimates. Protect the line until none forms.",
            volume=1000 * run.largest_cavity_m3,
        )
        at = int(lowest.least_head_m.argmin())
        yield _along(lowest, at, ERROR, "surge_cavity", message, run.largest_cavity_m3, 0.0)


def review_settling(settling: Settling) -> Finding:
    row = settling.stand
    facts = {"name": row.label, "opening": 100 * PART_OPENING, "time": settling.time_s[-1]}
    if not settling.hunts:
        message = tr(
            "The float valve of {name} settles when the outlets close to {opening:.0f}%: the head "
            "ahead of it swings {swing:.2f} m after {time:.0f} s.",
            swing=settling.swing_m,
            **facts,
        )
        return _at(row, NOTE, "float_settles", message, settling.swing_m)
    message = tr(
        "The float valve of {name} hunts when the outlets close to {opening:.0f}%: after "
        "{time:.0f} s the head ahead of it still swings {swing:.2f} m, and the water {level:.2f} "
        "m. Widen the stand, damp the float, or use a smaller valve.",
        swing=settling.swing_m,
        level=settling.level_swing_m,
        **facts,
    )
    return _at(row, WARNING, "float_hunts", message, settling.swing_m)
