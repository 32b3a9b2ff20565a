"""Sizes a gated tube along the ground, and sets its gates for even flow.

A tube usually has more gates than its flow can feed, so they open in sets, one set after another.
Heads are above the ground under the tube. Friction lowers the energy line, and the water gives its
velocity head back as the gates slow it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..catalogue import PipeSize
from ..findings import ERROR, WARNING, Finding
from ..hydraulics import friction
from ..hydraulics.local_losses import ENTRANCE_K
from ..language import tr
from ..progress import SILENT, Progress
from ..settings import settings_of
from .criteria import GatedCriteria

_SLACK_M = 1e-6


@dataclass(frozen=True, eq=False)
class Tube:
    """Stations run from the outlet to the far end, and each gate is at one of them."""

    name: str
    chainage_m: Floats
    ground_m: Floats
    xy: Floats
    gates: Ints
    flow_m3s: float
    gate_m3s: float  # the most that a gate should give
    available_m: float  # the outlet's head


@dataclass(frozen=True, eq=False)
class TubeDesign:
    tube: Tube
    size: PipeSize
    open_gates: int  # in a full set
    gate_set: Ints  # these three are by gate
    gate_head_m: Floats
    opening: Floats  # as a share of the wide open gate
    outlet_head_m: Floats  # by set
    highest_m: Floats  # by station, the greatest head of any set

    @property
    def gate_m3s(self) -> float:
        return self.tube.flow_m3s / self.open_gates

    @property
    def velocity_mps(self) -> float:
        return float(friction.velocity_mps(self.tube.flow_m3s, self.size.inner_m))

    @property
    def cost(self) -> float:
        return self.size.cost_per_m * float(self.tube.chainage_m[-1])


def design_tube(
    tube: Tube, sizes: Sequence[PipeSize], criteria: GatedCriteria, progress: Progress = SILENT
) -> TubeDesign:
    """The cheapest size that meets every limit, or else the one that comes nearest."""
    designs = []
    for done, size in enumerate(sizes):
        progress(done / len(sizes))
        designs.append(analyse_tube(tube, size, criteria))

    def rank(design: TubeDesign) -> tuple[float, ...]:
        over_m = max(design.highest_m.max() - design.size.max_head_m - _SLACK_M, 0.0)
        lack_m = max(design.outlet_head_m.max() - tube.available_m - _SLACK_M, 0.0)
        # Among sizes that all fail, a centimetre of head does not justify a dearer one.
        miss_cm = math.ceil(100 * (over_m + lack_m))
        too_fast = max(design.velocity_mps - criteria.max_velocity_mps, 0.0)
        return miss_cm > 0, too_fast, miss_cm, design.size.cost_per_m, design.size.dn_m

    return min(designs, key=rank)


def analyse_tube(tube: Tube, size: PipeSize, criteria: GatedCriteria) -> TubeDesign:
    """For each set, the least head at the outlet that fills the tube and serves its gates."""
    count = len(tube.gates)
    open_gates = min(max(math.ceil(tube.flow_m3s / tube.gate_m3s - 1e-9), 1), count)
    gate_m3s, rating_m3s = tube.flow_m3s / open_gates, criteria.gate_rating_lps / 1000
    least_m = max(criteria.gate_head_m, (gate_m3s / rating_m3s) ** 2)
    step_m = np.diff(tube.chainage_m, prepend=0.0)
    gate_head_m, highest_m, outlet_head_m = np.zeros(count), np.zeros(len(step_m)), []
    for first in range(0, count, open_gates):
        gates = tube.gates[first : first + open_gates]
        stop = gates[-1] + 1
        ground_m = tube.ground_m[:stop]
        arriving_m3s = gate_m3s * (len(gates) - np.searchsorted(gates, np.arange(stop)))
        gradient = friction.hazen_williams_gradient(arriving_m3s, size.inner_m, size.hw_c)
        lost_m = np.cumsum(gradient * step_m[:stop])
        moving_m = friction.velocity_head_m(arriving_m3s, size.inner_m)
        need_m = np.full(stop, size.inner_m)
        need_m[gates] = max(least_m, size.inner_m)
        energy_m = (ground_m + need_m + moving_m + lost_m).max() - lost_m
        outlet_head_m.append(energy_m[0] + ENTRANCE_K * moving_m[0] - ground_m[0])
        gate_head_m[first : first + open_gates] = (energy_m - moving_m - ground_m)[gates]
        head_m = energy_m - np.append(moving_m[1:], 0.0) - ground_m
        if not criteria.clamped:
            still_m = energy_m[-1] - tube.ground_m[stop:]
            head_m = np.append(head_m, still_m * np.cumprod(still_m > 0))  # up to a dry rise
        highest_m[: len(head_m)] = np.maximum(highest_m[: len(head_m)], head_m)
    opening = gate_m3s / (rating_m3s * np.sqrt(gate_head_m))
    gate_set = np.arange(count) // open_gates
    return TubeDesign(
        tube, size, open_gates, gate_set, gate_head_m, opening, np.array(outlet_head_m), highest_m
    )


def check_tube(design: TubeDesign, criteria: GatedCriteria) -> Iterator[Finding]:
    tube, name = design.tube, design.tube.name
    inlet = float(tube.xy[0, 0]), float(tube.xy[0, 1])
    worst = int(design.highest_m.argmax())
    heads = float(design.highest_m[worst]), design.size.max_head_m
    if heads[0] > heads[1] + _SLACK_M:
        text = tr(
            "Tube {name} bears {head:.2f} m at {chainage:.0f} m along it, over its working head of "
            "{limit:g} m. Clamp it past the open gates, shorten it, lay it nearer to the contour, "
            "or use rigid gated pipe.",
            name=name,
            head=heads[0],
            chainage=tube.chainage_m[worst],
            limit=heads[1],
        )
        xy = float(tube.xy[worst, 0]), float(tube.xy[worst, 1])
        yield Finding(ERROR, "working_head", name, text, xy, *heads, _clause("gate_rating_lps"))
    heads = float(design.outlet_head_m.max()), tube.available_m
    if heads[0] > heads[1] + _SLACK_M:
        text = tr(
            "Tube {name} needs {head:.2f} m at its outlet, which gives {limit:.2f} m. Design that "
            "outlet for the higher head, or shorten the tube.",
            name=name,
            head=heads[0],
            limit=heads[1],
        )
        yield Finding(ERROR, "outlet_head", name, text, inlet, *heads, _clause("outlet_head_m"))
    speeds = design.velocity_mps, criteria.max_velocity_mps
    if speeds[0] > speeds[1]:
        text = tr(
            "Tube {name} runs at {velocity:.2f} m/s, over {limit:g} m/s. Give it less flow, or a "
            "larger size.",
            name=name,
            velocity=speeds[0],
            limit=speeds[1],
        )
        yield Finding(WARNING, "max_velocity", name, text, inlet, *speeds)
    flows = 1000 * design.gate_m3s, 1000 * tube.gate_m3s
    if flows[0] > flows[1] * (1 + 1e-6):
        text = tr(
            "Tube {name} has only {count} gates, so each gives {flow:.2f} L/s, over the {limit:g} "
            "L/s wanted. Give it less flow, or more gates.",
            name=name,
            count=len(tube.gates),
            flow=flows[0],
            limit=flows[1],
        )
        yield Finding(WARNING, "gate_flow", name, text, inlet, *flows)


def _clause(setting: str) -> str:
    return settings_of(GatedCriteria)[setting].citation
