"""The method of characteristics inside the pipes, all of them in one array.

A wave crosses one reach in one step. To fit a whole number of reaches, a pipe's wave speed is
changed, but never by more than `MAX_WAVE_CHANGE`. What does not fit, and any pipe shorter than a
reach, is a rigid column with its true inertia, friction and storage, so it never sets the step.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..hydraulics.constants import GRAVITY_MPS2
from .devices import VAPOUR_HEAD_M, Column
from .model import Conduit, Network
from .nodes import any_true, summing

MAX_WAVE_CHANGE = 0.02
_SLIDE = 64


@dataclass(frozen=True, eq=False)
class Span:
    """The elastic part of a conduit: the nodes at its ends and the distances of its points."""

    conduit: Conduit
    start: int
    distance_m: Floats
    first_point: int

    @property
    def kept_points(self) -> Ints:
        """The points next to a station, but for those at the conduit's own ends."""
        after = np.searchsorted(self.distance_m, self.conduit.distance_m)
        near = np.intersect1d(np.r_[after - 1, after], np.flatnonzero(self.distance_m[:-1] > 0))
        return self.first_point + near


class Grid:
    """Each point holds the two characteristics arriving there, (H + B·Q)/2 and (H − B·Q)/2."""

    def __init__(self, network: Network, step_s: float) -> None:
        self.step_s = step_s
        self.network = replace(
            network,
            heads_m=list(network.heads_m),
            crowns_m=list(network.crowns_m),
            devices=list(network.devices),
        )
        self.wave_change = 0.0  # the largest made, as a share
        self.rigid_m = 0.0
        self.points = 0
        self._stored: list[tuple[int, float]] = []
        self.spans = [self._divide(conduit) for conduit in network.conduits]
        self.storage_m2 = np.zeros(len(self.network.heads_m))
        for node, area in self._stored:
            self.storage_m2[node] += area
        self._fill([span for span in self.spans if len(span.distance_m)])

    def _divide(self, conduit: Conduit) -> Span:
        exact = conduit.travel_s / self.step_s
        reaches, rigid_m, start = round(exact), 0.0, conduit.start
        if reaches and abs(exact / reaches - 1) <= MAX_WAVE_CHANGE:
            self.wave_change = max(self.wave_change, abs(exact / reaches - 1))
        else:
            reaches = int(exact)
            rigid_m = conduit.length_m - reaches * conduit.wave_mps * self.step_s
            start = self._add_column(conduit, rigid_m, whole=not reaches)
        distance = np.linspace(rigid_m, conduit.length_m, reaches + 1 if reaches else 0)
        self.points += len(distance)
        return Span(conduit, start, distance, self.points - len(distance))

    def _add_column(self, conduit: Conduit, length_m: float, whole: bool) -> int:
        network, flow, end = self.network, conduit.flow_m3s, conduit.end
        resistance = float(np.interp(length_m, conduit.distance_m, conduit.resistance))
        if not whole:
            end = network.add_node(
                network.heads_m[conduit.start] - resistance * flow * abs(flow),
                float(np.interp(length_m, conduit.distance_m, conduit.crown_m)),
            )
        inertia = length_m / (GRAVITY_MPS2 * conduit.area_m2)
        network.devices.append(Column(conduit.start, flow, end, resistance, inertia))
        half = GRAVITY_MPS2 * conduit.area_m2 * length_m / conduit.wave_mps**2 / 2
        self._stored += [(conduit.start, half), (end, half)]
        self.rigid_m += length_m
        return end

    def _fill(self, spans: list[Span]) -> None:
        count = self.points
        head, swing, self._impedance, drag, vapour = np.zeros((5, count))
        for span in spans:
            pipe, along = span.conduit, span.distance_m
            here = slice(span.first_point, span.first_point + len(along))
            impedance = (along[1] - along[0]) / self.step_s / (GRAVITY_MPS2 * pipe.area_m2)
            resistance = np.interp(along, pipe.distance_m, pipe.resistance)
            flow, each = pipe.flow_m3s, np.diff(resistance)
            head[here] = self.network.heads_m[pipe.start] - resistance * flow * abs(flow)
            swing[here] = impedance * flow
            self._impedance[here] = impedance
            drag[here][:-1] = each / (2 * impedance + each * abs(flow)) ** 2
            vapour[here] = np.interp(along, pipe.distance_m, pipe.crown_m) + VAPOUR_HEAD_M
        first = np.array([span.first_point for span in spans], np.intp)
        last = first + np.array([len(span.distance_m) - 1 for span in spans], np.intp)
        ends = np.concatenate([first, last])
        self._nodes = np.array([s.start for s in spans] + [s.conduit.end for s in spans], np.intp)
        self._at_nodes = summing(self._nodes, len(self.storage_m2))
        self._conductance = 1 / self._impedance[ends]
        self._feed, self._storing = 2 * self._conductance, self.storage_m2 / self.step_s
        vapour[ends] = -np.inf  # a node has its own cavity

        self._drag, self._vapour = _aligned(2 * drag[:-1]), _aligned(vapour)
        self._head = _aligned(head)
        # Extremes are kept only at the points on either side of a station.
        self._kept = np.concatenate([np.zeros(0, np.intp), *(span.kept_points for span in spans)])
        self._highest, self._lowest = head[self._kept], head[self._kept]
        self._gap, self._loss = _aligned(drag[:-1]), _aligned(drag[:-1])
        self._boiling = np.zeros(count, bool)
        self._void = np.zeros(count)  # each cavity, as the head that would fill it in a step
        self._open: Ints = np.zeros(0, np.intp)
        self.largest_cavity_m3 = 0.0

        # A wave stays put in memory, and the window on it slides by one point a step.
        self._waves = np.zeros(2 * (count + _SLIDE))
        slid = np.outer(np.arange(_SLIDE), np.repeat([1, -1], len(spans))).astype(np.intp)
        self._arriving = list(np.concatenate([count + _SLIDE + first, _SLIDE + last]) + slid)
        self._leaving = list(np.concatenate([_SLIDE + first, count + _SLIDE + last]) - slid)
        self._windows = [self._window(slid) for slid in range(_SLIDE + 1)]
        self._rewind((head + swing) / 2, (head - swing) / 2)
        self._carry()

    @property
    def admittance(self) -> Floats:
        """The flow that the pipes take from each node for each metre of its head."""
        return self._at_nodes(self._conductance) + self._storing

    def supply(self, heads: Floats) -> Floats:
        """The flow that the pipes would bring to each node were its head zero."""
        self._arrived = self._waves[self._arriving[self._slid]]
        flows = self._at_nodes(self._arrived * self._feed)
        return flows + self._storing * heads[:-1] if self.rigid_m else flows

    def advance(self, heads: Floats) -> None:
        """Finish this step with the heads at the nodes, and send the waves on to the next."""
        self._waves[self._leaving[self._slid]] = heads[self._nodes] - self._arrived
        np.add(self._plus, self._minus, self._head)
        np.less(self._head, self._vapour, self._boiling)
        if len(self._open) or any_true(self._boiling):
            self._boiling[self._open] = True
            self._part_column(np.flatnonzero(self._boiling))
        kept = self._head[self._kept]
        np.maximum(self._highest, kept, out=self._highest)
        np.minimum(self._lowest, kept, out=self._lowest)
        self._carry()

    def _carry(self) -> None:
        """Friction is taken at the middle of each reach, where its two waves cross."""
        (_, _, down, up), gap, loss = self._windows[self._slid], self._gap, self._loss
        np.subtract(down, up, gap)
        np.abs(gap, loss)
        loss *= gap
        loss *= self._drag
        down -= loss
        up += loss
        self._slide(self._slid + 1)
        if self._slid == _SLIDE:
            self._rewind(self._plus.copy(), self._minus.copy())

    def _slide(self, slid: int) -> None:
        self._slid = slid
        self._plus, self._minus, _, _ = self._windows[slid]

    def _window(self, slid: int) -> tuple[Floats, Floats, Floats, Floats]:
        """Both waves at each point, then as they enter each reach."""
        middle = self.points + _SLIDE
        plus = self._waves[_SLIDE - slid : middle - slid]
        minus = self._waves[middle + slid : middle + slid + self.points]
        return plus, minus, plus[:-1], minus[1:]

    def _rewind(self, plus: Floats, minus: Floats) -> None:
        self._slide(0)
        self._plus[:], self._minus[:] = plus, minus

    def _part_column(self, at: Ints) -> None:
        """Discrete vapour cavities: the head stays at vapour until the void has filled."""
        whole = self._head[at]
        self._head[at] = head = np.maximum(self._vapour[at], whole - self._void[at])
        self._void[at] = void = np.maximum(self._void[at] + head - whole, 0.0)
        self._open = at[void > 1e-9]
        self._plus[at] += head - whole
        self._minus[at] += head - whole
        largest = 2 * float((void / self._impedance[at]).max()) * self.step_s
        self.largest_cavity_m3 = max(self.largest_cavity_m3, largest)

    def extremes(self, span: Span, at_nodes: Floats, highest: bool) -> Floats:
        """The highest or lowest heads at a conduit's stations, given those at the nodes."""
        pipe, points = span.conduit, span.kept_points
        inside = (self._highest if highest else self._lowest)[np.searchsorted(self._kept, points)]
        along = np.r_[0.0, span.distance_m[points - span.first_point], pipe.length_m]
        heads = np.r_[at_nodes[pipe.start], inside, at_nodes[pipe.end]]
        # Interpolating the change from steady flow keeps the kinks of the steady line.
        lost = pipe.resistance * pipe.flow_m3s * abs(pipe.flow_m3s)
        change = heads + np.interp(along, pipe.distance_m, lost)
        return np.interp(pipe.distance_m, along, change) - lost


def _aligned(values: Floats) -> Floats:
    """A copy that starts on a cache line, which halves the time of writing to it."""
    spare = np.zeros(len(values) + 8)
    copy = spare[-spare.ctypes.data % 64 // 8 :][: len(values)]
    copy[:] = values
    return copy
