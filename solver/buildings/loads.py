"""Loading units summed along the pipes, and the flows that follow."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

from .plumbing import Fixture, Plumbing, starts_line

UNIT_FLOW_M3S = 0.25e-3
_NO_LOAD = 1e-6


def probable_flow_m3s(load_units: float) -> float:
    """Q = 0.25·√ΣZ litres a second.

    >>> round(1000 * probable_flow_m3s(8), 3)
    0.707
    """
    return UNIT_FLOW_M3S * math.sqrt(load_units)


@dataclass(frozen=True)
class Load:
    units: float = 0.0
    all_running_m3s: float = 0.0  # of the fixtures that have units
    steady_m3s: float = 0.0  # of those that run all the time

    def __add__(self, other: Load) -> Load:
        return Load(
            self.units + other.units,
            self.all_running_m3s + other.all_running_m3s,
            self.steady_m3s + other.steady_m3s,
        )

    def flow_m3s(self, all_at_once: bool) -> float:
        least_m3s = self.all_running_m3s if all_at_once else 0.0
        return max(probable_flow_m3s(self.units), least_m3s) + self.steady_m3s


@dataclass(frozen=True)
class Loads:
    pipes: tuple[Load, ...]
    sources: tuple[Load, ...]
    fixtures: tuple[Fixture, ...]  # those given, and one wherever a carried load is left over
    understated: dict[int, float]  # pipes given fewer units than they feed, with the units fed


def sum_loads(plumbing: Plumbing) -> Loads:
    """A load given on a pipe stands; what its branches do not take is drawn at its far end."""
    pipes, feeders = plumbing.pipes, plumbing.feeders()
    leaving = plumbing.leaving()
    fixtures = list(plumbing.fixtures)
    below: dict[str, Load] = defaultdict(Load)
    for fixture in fixtures:
        below[fixture.node] += _load_of(fixture)
    carried = [Load()] * len(pipes)
    understated = {}
    for index in reversed(range(len(pipes))):
        pipe, feeder = pipes[index], feeders[index]
        load = below[pipe.end]
        if pipe.load_units is not None and starts_line(pipes, index, feeder):
            spare = pipe.load_units - load.units
            if spare > _NO_LOAD:
                last = index
                fixture = Fixture("", "", "", spare, UNIT_FLOW_M3S * spare)
                while onward := [i for i in leaving[pipes[last].end] if pipes[i].row == pipe.row]:
                    last = onward[0]
                    carried[last] += _load_of(fixture)
                end = pipes[last].end
                fixtures.append(Fixture(end, "", end, spare, fixture.flow_m3s))
                load += _load_of(fixture)
            elif spare < -_NO_LOAD:
                understated[index] = load.units
                load = Load(pipe.load_units, load.all_running_m3s, load.steady_m3s)
        carried[index] = load
        below[pipe.start] += load
    at_sources = tuple(below[source.node] for source in plumbing.sources)
    return Loads(tuple(carried), at_sources, tuple(fixtures), understated)


def _load_of(fixture: Fixture) -> Load:
    if fixture.load_units > 0:
        return Load(fixture.load_units, fixture.flow_m3s)
    return Load(steady_m3s=fixture.flow_m3s)
