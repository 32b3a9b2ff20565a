"""A drain design as the text of a SWMM 5 input file, with steady inflows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable

import numpy as np

from ..arrays import Floats
from ..findings import NOTE, Finding
from ..hydraulics.constants import GRAVITY_MPS2
from ..hydraulics.sections import Circular
from ..language import tr
from ..settings import settings_of
from .criteria import DrainCriteria, Surface
from .model import Drain, DrainDesign

_SURCHARGE_M = 100.0  # room above ground, since the design's levels assume that nothing spills


def swmm_text(
    design: DrainDesign,
    conduit_m: float = 0.0,
    to_map: Callable[[Floats], Floats] = lambda xy: xy,
) -> str:
    """Dynamic wave in L/s, long enough to settle. `conduit_m` divides pipes; 0 leaves them whole.

    A manhole's loss is the entry loss of the pipe that leaves it. SWMM lets one conduit reach an
    outfall, so each further one gets its own.
    """
    sections: dict[str, list[str]] = {
        name: []
        for name in (
            *("JUNCTIONS", "OUTFALLS", "CONDUITS", "XSECTIONS", "LOSSES", "INFLOWS"),
            *("COORDINATES", "VERTICES"),
        )
    }
    names = _Names()
    shortest_m = math.inf
    for drain in design.drains:
        count = math.ceil(drain.reach.length_m / conduit_m - 1e-9) if conduit_m > 0 else 1
        shortest_m = min(shortest_m, drain.reach.length_m / count)
        _add_drain(sections, names, drain, count, _entry_k(drain, design.criteria), to_map)
    lines = ["[TITLE]", "Drains designed with Standpipe", "", "[OPTIONS]"]
    lines += _options(design, shortest_m)
    for name, rows in sections.items():
        lines += ["", f"[{name}]", *rows]
    return "\n".join([*lines, "", "[REPORT]", "NODES ALL", "LINKS ALL", ""])


def swmm_findings(design: DrainDesign) -> list[Finding]:
    """Where SWMM will not give the design's levels."""
    if design.criteria.surface == Surface.DAMPED or not _has_steep_pipes(design):
        return []
    message = tr(
        "Some pipes are steep. SWMM leaves out their entry curves and jumps, so its levels will "
        'differ near manholes. To compare like with like, design again with "{choice}".',
        choice=tr(settings_of(DrainCriteria)["surface"].choices[Surface.DAMPED]),
    )
    return [Finding(NOTE, "swmm_steep", "", message)]


def _has_steep_pipes(design: DrainDesign) -> bool:
    return any((drain.normal_m or math.inf) < drain.critical_m for drain in design.drains)


class _Names:
    """Names that SWMM can read: plain characters, and distinct whatever their case."""

    def __init__(self) -> None:
        self._given: dict[object, str] = {}
        self._taken: set[str] = set()

    def __call__(self, key: object, wanted: str) -> str:
        if key not in self._given:
            name = plain = re.sub(r"[^\w.-]", "_", wanted, flags=re.ASCII)[:40] or "_"
            number = 1
            while name.upper() in self._taken:
                number += 1
                name = f"{plain}_{number}"
            self._taken.add(name.upper())
            self._given[key] = name
        return self._given[key]


def _row(*values: str | float) -> str:
    return " ".join(f"{v:<14}" if isinstance(v, str) else f"{v:<14.12g}" for v in values).rstrip()


def _add_drain(
    sections: dict[str, list[str]],
    names: _Names,
    drain: Drain,
    count: int,
    entry_k: float,
    to_map: Callable[[Floats], Floats],
) -> None:
    def add(section: str, *values: str | float) -> None:
        sections[section].append(_row(*(v if isinstance(v, str) else round(v, 8) for v in values)))

    reach = drain.reach
    cuts_m = np.linspace(0.0, reach.length_m, count + 1)
    invert_m = np.interp(cuts_m, reach.distance_m, drain.invert_m)
    ground_m = np.interp(cuts_m, reach.distance_m, reach.ground_m)
    xy = to_map(np.column_stack([np.interp(cuts_m, reach.distance_m, v) for v in reach.xy.T]))
    nodes = [names(reach.up, reach.up.id)]
    nodes += [names((reach, cut), f"{reach.id}.n{cut}") for cut in range(1, count)]
    if outfall := reach.down.outfall:
        nodes.append(names((reach, count), reach.down.id))
        kind = ("FREE",) if outfall.level_m is None else ("FIXED", outfall.level_m)
        add("OUTFALLS", nodes[-1], invert_m[-1], *kind, "NO")
        add("COORDINATES", nodes[-1], *xy[-1])
    else:
        nodes.append(names(reach.down, reach.down.id))
    corners = reach.corners
    corner_xy = to_map(reach.xy[corners])
    for cut in range(count):
        link = names((drain, cut), reach.id if count == 1 else f"{reach.id}.{cut + 1}")
        floor_m = invert_m[cut] if cut else reach.up.invert_m
        depth_m = max(ground_m[cut] - floor_m, drain.size.inner_m)
        add("JUNCTIONS", nodes[cut], floor_m, depth_m, 0, _SURCHARGE_M, 0)
        add("COORDINATES", nodes[cut], *xy[cut])
        ends = (nodes[cut], nodes[cut + 1], reach.length_m / count, drain.manning_n)
        add("CONDUITS", link, *ends, invert_m[cut], invert_m[cut + 1], 0, 0)
        add("XSECTIONS", link, "CIRCULAR", drain.size.inner_m, 0, 0, 0, 1)
        if cut == 0 and entry_k:
            add("LOSSES", link, entry_k, 0, 0, "NO", 0)
        for at_m, point in zip(reach.distance_m[corners], corner_xy):
            if cuts_m[cut] < at_m < cuts_m[cut + 1]:
                add("VERTICES", link, *point)
    if reach.inflow_m3s > 0:
        add("INFLOWS", nodes[0], "FLOW", '""', "FLOW", 1, 1, 1000 * reach.inflow_m3s)


def _entry_k(drain: Drain, criteria: DrainCriteria) -> float:
    """SWMM's nodes ignore velocity head, so its change across the manhole goes into the loss."""
    reach = drain.reach
    is_damped = criteria.surface == Surface.DAMPED
    if is_damped or reach.flow_m3s <= 0 or drain.depth_m[0] <= drain.critical_m:
        return reach.up.loss_k or 0.0
    speed_mps = reach.flow_m3s / Circular(drain.size.inner_m).area_m2(drain.depth_m[0])
    rise_m = reach.up.level_m - reach.up.level_out_m
    return round(max(rise_m * 2 * GRAVITY_MPS2 / speed_mps**2, 0.0), 3)


def _options(design: DrainDesign, shortest_m: float) -> Iterable[str]:
    travel_s: dict[object, float] = {}
    for drain in design.drains:
        reach = drain.reach
        own_s = reach.length_m / max(drain.velocity_mps, 0.05)
        travel_s[reach.up] = travel_s.get(reach.down, 0.0) + own_s
    hours = min(max(math.ceil(4 * max(travel_s.values()) / 3600), 2), 24 * 27)
    fastest_mps = max(
        drain.velocity_mps + (GRAVITY_MPS2 * drain.size.inner_m) ** 0.5 for drain in design.drains
    )
    step_s = round(min(max(0.25 * shortest_m / fastest_mps, 0.01), 5.0), 2)
    # Undamped, SWMM follows a drawdown better, but zigzags in supercritical flow.
    is_damped = design.criteria.surface == Surface.DAMPED or _has_steep_pipes(design)
    for name, value in (
        ("FLOW_UNITS", "LPS"),
        ("FLOW_ROUTING", "DYNWAVE"),
        ("LINK_OFFSETS", "ELEVATION"),
        ("START_DATE", "01/01/2000"),
        ("START_TIME", "00:00:00"),
        ("END_DATE", f"01/{1 + hours // 24:02d}/2000"),
        ("END_TIME", f"{hours % 24:02d}:00:00"),
        ("REPORT_STEP", "00:05:00"),
        ("ROUTING_STEP", f"{step_s:g}"),
        ("VARIABLE_STEP", "0"),
        ("INERTIAL_DAMPING", "PARTIAL" if is_damped else "NONE"),
        ("NORMAL_FLOW_LIMITED", "BOTH"),
        ("HEAD_TOLERANCE", "0.0001"),
        ("MAX_TRIALS", "20"),
    ):
        yield f"{name:<22}{value}"
