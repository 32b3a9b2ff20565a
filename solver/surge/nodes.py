"""The heads at all nodes at one instant, given what is attached to them.

Whatever is not an elastic pipe is a *branch* between two nodes, or from a node to the datum, with

    head at its start − head at its end = offset + linear·Q + square·Q·|Q|,   low ≤ Q ≤ high.

One law serves every boundary, so any of them can share a node or sit on a short pipe.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np
from scipy.linalg.lapack import dpbsv
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Bools, Floats, Ints

DATUM = -1  # heads have one more entry than there are nodes, and that entry is zero
HEAD_TOLERANCE_M = 1e-4
FLOW_TOLERANCE_M3S = 1e-7
MAX_ITERATIONS = 60
_LEAST_SLOPE = 1e-4  # s/m²: lets Newton's method pass through a branch with no loss


# A step is mostly the overhead of numpy calls on short arrays, so these two take the cheapest.
def any_true(flags: Bools) -> bool:
    return 1 in flags.tobytes()


def summing(nodes: Ints, count: int) -> Callable[[Floats], Floats]:
    """A function that adds up values, one for each entry of `nodes`, at each node."""
    if len(nodes) * count <= 4096:
        return np.equal.outer(np.arange(count), nodes).astype(float).dot
    return lambda values: np.bincount(nodes, values, count)


@dataclass(eq=False)
class Law:
    """The terms of some branches, and their latest flows."""

    flow: Floats
    offset: Floats
    linear: Floats
    square: Floats
    low: Floats
    high: Floats

    @classmethod
    def lossless(cls, flow: Floats) -> Law:
        offset, linear, square = np.zeros((3, len(flow)))
        free = np.full(len(flow), np.inf)
        return cls(flow, offset, linear, square, -free, free)

    def part(self, which: slice) -> Law:
        """A view, through which a device sets its own terms."""
        return Law(*(getattr(self, entry.name)[which] for entry in fields(self)))


class NodeSolver:
    """Newton's method on the branch flows, with the heads from a banded system."""

    def __init__(self, admittance: Floats, start: Ints, end: Ints, law: Law) -> None:
        """`admittance` is the flow that the pipes take from each node per metre of its head."""
        self.law, self.start, self.end = law, start, end
        self.count = count = len(admittance)
        self.heads = np.zeros(count + 1)
        self._free = (law.flow != 0).astype(float)  # 0 while held at one of its bounds
        # numpy combines two short arrays faster than an array and a number.
        self._least_slope = np.full(len(start), _LEAST_SLOPE)
        self._joining = np.flatnonzero(end != DATUM)
        first, second = start[self._joining], end[self._joining]
        pairs = coo_matrix((np.ones(len(first)), (first, second)), (count, count)).tocsr()
        self._order = reverse_cuthill_mckee(pairs + pairs.T, True).astype(np.intp)
        place = np.argsort(self._order)
        self._admittance, self._node_heads = admittance, self.heads[:-1]
        self._at_start, self._at_end = summing(start, count), summing(second, count)
        apart = np.abs(place[first] - place[second])
        self._width = int(apart.max(initial=0)) + 1
        self._across = np.minimum(place[first], place[second]) * self._width + apart

    def solve(self, supply: Floats) -> bool:
        """Set the heads and flows; `supply` is the inflow to each node were its head zero.

        Returns whether they converged.
        """
        law, flow, free = self.law, self.law.flow, self._free
        np.minimum(np.maximum(flow, law.low), law.high, out=flow)
        for _ in range(MAX_ITERATIONS):
            drag = law.square * np.abs(flow)
            secant = drag + law.linear
            slope = secant + drag + self._least_slope
            loss = secant * flow + law.offset
            conductance = free / slope
            self._set_heads(supply, conductance, flow - conductance * loss)
            drive = self.heads[self.start] - loss
            if len(self._joining):
                drive -= self.heads[self.end]
            change = drive / slope
            wanted = flow + change
            bounded = np.minimum(np.maximum(wanted, law.low), law.high)
            moved = bounded - flow
            unbalanced = moved - free * change
            if (
                unbalanced.dot(unbalanced) < FLOW_TOLERANCE_M3S**2
                and moved.dot(law.square * moved) < HEAD_TOLERANCE_M  # what the tangents missed
                and moved.dot(moved) < (HEAD_TOLERANCE_M / _LEAST_SLOPE) ** 2
            ):
                flow[:] = bounded
                free[:] = bounded == wanted
                return True
            freed = (unbalanced != 0) & (free == 0)
            free[:] = (bounded == wanted) | freed
            if any_true(freed):
                # At a bound the tangent may be flat, so the first move follows the chord.
                chord = slope + np.sqrt(law.square * np.abs(drive)) + 1.0
                bounded[freed] = np.clip(flow + drive / chord, law.low, law.high)[freed]
            flow[:] = bounded
        return False

    def _set_heads(self, supply: Floats, conductance: Floats, base: Floats) -> None:
        count, joining = self.count, self._joining
        diagonal = self._admittance + self._at_start(conductance)
        right = supply - self._at_start(base)
        if not len(joining):
            np.divide(right, diagonal, self._node_heads)
            return
        between = conductance[joining]
        right += self._at_end(base[joining])
        band = np.bincount(self._across, -between, count * self._width).reshape(count, -1).T
        band[0] = (diagonal + self._at_end(between))[self._order]
        _, heads, failed = dpbsv(band, right[self._order], lower=1, overwrite_ab=1, overwrite_b=1)
        self.heads[self._order] = np.nan if failed else heads
