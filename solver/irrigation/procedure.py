"""Placing stands by the standard's procedure: each reach as long as its limits allow.

On a uniform slope this is M = E + D + S·L (Publication 582, eq. 9-1).
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..network.tree import needs_up
from .hardware import FloatValve, float_valves_for
from .site import Placement, Site, Stand

# Pipes are assumed to run at the first of these that lets a stand work; 0 is the largest size.
_TRIAL_VELOCITIES_MPS = (1.0, 0.7, 0.5, 0.3, 0.0)
_WORTHWHILE_SHARE_OF_HEAD = 0.25


def place_by_procedure(site: Site) -> Placement:
    return _place_weirs(site) if site.is_open else _FloatStands(site).place()


class _FloatStands:
    """Walk downstream, and put a stand just before the level at rest passes a limit."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.parent = site.parent.tolist()
        losses_m = [site.losses_at_m(velocity) for velocity in _TRIAL_VELOCITIES_MPS]
        self.needs_m = [needs_up(site.parent, loss_m, self._own_needs_m()) for loss_m in losses_m]
        self.usual_loss_m, self.least_loss_m = losses_m[0].tolist(), losses_m[-1].tolist()
        self.mouths_m = 1.5 * site.fastest_head_m * site.criteria.by_fitting
        count = len(self.parent)
        # On arriving at each station: at rest, with the usual pipes, and with the largest.
        self.rest_m, self.usual_m, self.best_m = [0.0] * count, [0.0] * count, [0.0] * count
        self.stands: dict[int, Stand] = {}

    def _own_needs_m(self) -> np.ndarray:
        need_m = self.site.need_m.copy()
        for station, stand in self.site.fixed.items():
            if stand.level_m is not None:
                loss_m = float_valves_for(self.site.passing_m3s[station])[-1].loss_m(
                    self.site.passing_m3s[station]
                )
                need_m[station] = max(need_m[station], stand.level_m + loss_m)
        return need_m

    def place(self) -> Placement:
        site, order = self.site, _depth_first(self.parent)
        position = np.argsort(order)
        limit_m, must_stand = site.sensible_limit_m.tolist(), site.must_stand.tolist()
        at, newest = 0, -1
        while at < len(order):
            station, at = order[at], at + 1
            if station != newest:
                self.stands.pop(station, None)
            if self.parent[station] < 0:
                level_m = self._source_level_m(station)
                self.rest_m[station] = level_m
                self.usual_m[station] = self.best_m[station] = level_m - site.inlet_loss_m(station)
                continue
            self._arrive(station)
            if self.rest_m[station] > limit_m[station]:
                found = self._stand_before(station)
                if found is not None:
                    newest, self.stands[found[0]] = found
                    at = position[newest]  # all that it feeds is placed afresh
                    continue
            if must_stand[station]:
                self.stands[station] = self._fixed_stand(station)
        return Placement(self.stands, np.array(self.rest_m))

    def _arrive(self, station: int) -> None:
        above = self.parent[station]
        stand = self.stands.get(above)
        if stand is None or stand.valve is None:
            rest_m, usual_m, best_m = self.rest_m[above], self.usual_m[above], self.best_m[above]
        else:
            usual_m = best_m = stand.least_level_m
            rest_m = best_m + stand.valve.travel_m
        self.rest_m[station] = rest_m
        self.usual_m[station] = usual_m - self.usual_loss_m[station]
        self.best_m[station] = best_m - self.least_loss_m[station]

    def _levels_m(self, station: int) -> list[float]:
        """The water level that a stand needs at each trial velocity, highest first."""
        lowest_m = self.site.lowest_water_m(station)
        return [max(need_m[station] + self.mouths_m / 3, lowest_m) for need_m in self.needs_m]

    def _source_level_m(self, root: int) -> float:
        if not self.site.sources[root].pumped:
            return self.site.supply_level_m(root)
        levels_m = self._levels_m(root)
        low_enough = (level for level in levels_m if level <= self.site.highest_water_m(root))
        return next(low_enough, levels_m[2])

    def _valve(self, station: int, level_m: float) -> FloatValve | None:
        """The smallest valve that the usual pipes can feed, or else the one that loses least."""
        flow_m3s = self.site.passing_m3s[station]
        valves = float_valves_for(flow_m3s)
        for valve in valves:
            if level_m + valve.loss_m(flow_m3s) + self.mouths_m <= self.usual_m[station]:
                return valve
        works = level_m + valves[-1].loss_m(flow_m3s) + self.mouths_m <= self.best_m[station]
        return valves[-1] if works else None

    def _places_before(self, station: int) -> Iterator[int]:
        place = self.parent[station]
        while self.parent[place] >= 0 and place not in self.stands:
            if self.needs_m[-1][place] > self.site.sensible_limit_m[station]:
                return  # further up a stand must be higher still
            if self.site.may_stand[place]:
                yield place
            place = self.parent[place]

    def _stand_before(self, station: int) -> tuple[int, Stand] | None:
        site, criteria = self.site, self.site.criteria
        for least_drop_m in (_WORTHWHILE_SHARE_OF_HEAD * criteria.max_head_m, 0.0):
            for place in self._places_before(station):
                for level_m in self._levels_m(place):
                    valve = self._valve(place, level_m)
                    if valve is None:
                        continue
                    rest_m = level_m + valve.travel_m
                    low_enough = rest_m <= min(
                        site.sensible_limit_m[station], site.highest_water_m(place)
                    )
                    drop_m = self.rest_m[place] - rest_m
                    if low_enough and least_drop_m < drop_m < criteria.max_valve_head_m:
                        return place, Stand(valve, level_m)
        return None

    def _fixed_stand(self, station: int) -> Stand:
        given_m = self.site.fixed_level_m(station)
        levels_m = self._levels_m(station) if given_m is None else [given_m]
        for level_m in levels_m:
            valve = self._valve(station, level_m)
            if valve is not None and level_m + valve.travel_m <= self.site.highest_water_m(station):
                return Stand(valve, level_m)
        flow_m3s = self.site.passing_m3s[station]
        valve = self._valve(station, levels_m[-1]) or float_valves_for(flow_m3s)[-1]
        reachable_m = self.best_m[station] - valve.loss_m(flow_m3s) - self.mouths_m
        return Stand(valve, min(levels_m[-1], reachable_m) if given_m is None else given_m)


def _depth_first(parent: list[int]) -> list[int]:
    children: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for station, above in enumerate(parent):
        children[above].append(station)  # the roots land in the last list
    order, waiting = [], children[-1][::-1]
    while waiting:
        order.append(waiting.pop())
        waiting.extend(children[order[-1]][::-1])
    return order


def _place_weirs(site: Site) -> Placement:
    """Walk upstream from each line end, and add a stand before the crest below grows too high."""
    parent, need_m, limit_m = (
        site.parent.tolist(),
        site.need_m.tolist(),
        site.sensible_limit_m.tolist(),
    )
    least_m, usual_m = site.losses_at_m(0.0).tolist(), site.losses_at_m(1.0).tolist()
    top_m, must_stand = site.top_m.tolist(), site.must_stand.tolist()
    most_flow_m3s = site.flow_m3s[site.reach_starts(site.must_stand)]
    exit_m = site.fastest_head_m * site.criteria.by_fitting
    level_m = np.zeros(len(parent))
    below_m = [-np.inf] * len(parent)  # the level that the pipes leaving a stand need
    stands: dict[int, Stand] = {}
    for end in np.flatnonzero(site.must_stand)[::-1].tolist():
        weir_m = site.weir_head_m(most_flow_m3s[end])
        stand = end
        while True:
            stands[stand] = Stand()
            given_m = site.fixed_level_m(stand)
            crest_m = max(need_m[stand], below_m[stand]) if given_m is None else given_m
            highest_m = site.highest_water_m(stand) - weir_m if given_m is None else given_m
            reach, lost_m, usually_m, station = [], 0.0, exit_m, stand
            place: tuple[int, float, float] | None = None
            while True:
                reach.append(station)
                lost_m += least_m[station]
                usually_m += usual_m[station]
                highest_m = min(highest_m, limit_m[station] - weir_m - usually_m)
                station = parent[station]
                arrived = parent[station] < 0 or must_stand[station]
                wanted_m = top_m[station] if arrived else need_m[station]
                if place is not None and wanted_m > max(highest_m, crest_m):
                    pieces, crest_m, lost_m = place
                    reach, arrived = reach[:pieces], False
                    station = parent[reach[-1]]
                    break
                crest_m = max(crest_m, wanted_m)
                if arrived:
                    break
                fits = crest_m + 2 * weir_m + lost_m <= site.highest_water_m(station)
                if site.may_stand[station] and fits:
                    place = len(reach), crest_m, lost_m
            level_m[reach] = crest_m + weir_m + exit_m + np.cumsum([usual_m[at] for at in reach])
            below_m[station] = max(below_m[station], crest_m + weir_m + lost_m)
            if arrived:
                break
            stand = station
    return Placement(stands, level_m)
