"""Spanning forests on arrays, and the reduction of a network to its looped core."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Floats, Ints


def adjacency(count: int, start: Ints, end: Ints) -> Any:
    return sparse.csr_matrix((np.ones(len(start)), (start, end)), shape=(count, count))


def components(count: int, start: Ints, end: Ints) -> Ints:
    """A label for each node, the same for nodes that these links join."""
    return csgraph.connected_components(adjacency(count, start, end), directed=False)[1]


def any_in_component(labels: Ints, marked: Bools) -> Bools:
    return np.bincount(labels, marked)[labels] > 0


def summing(targets: Ints, count: int, weights: Any = 1.0) -> Any:
    """The matrix that adds row `i` of an array, times its weight, to row `targets[i]`."""
    size = len(targets)
    data = np.ones(size) * weights
    return sparse.csc_matrix((data, targets, np.arange(size + 1)), shape=(count, size))


class Forest:
    """Breadth-first trees over the `usable` links. A node that none reaches is its own root.

    Sums along the trees jump 1, 2, 4… generations at a time, so depth costs only its logarithm.
    """

    def __init__(self, start: Ints, end: Ints, usable: Bools, roots: Bools) -> None:
        count = len(roots)
        links, tops = np.flatnonzero(usable), np.flatnonzero(roots)
        tail, head = start[links], end[links]
        graph = adjacency(
            count + 1,
            np.concatenate([tail, head, np.full(len(tops), count)]),
            np.concatenate([head, tail, tops]),
        )
        order, before = csgraph.breadth_first_order(graph, count)
        self.order: Ints = order[1:]  # the nodes reached, each after its parent
        self.reached: Bools = before[:count] >= 0
        self.parent: Ints = np.where(self.reached & ~roots, before[:count], -1).astype(int)
        self.link: Ints = np.full(count, -1)  # from each node's parent
        for near, far in ((head, tail), (tail, head)):
            down = self.parent[far] == near
            self.link[far[down]] = links[down]
        self.children: Ints = np.flatnonzero(self.parent >= 0)
        self.branches: Ints = self.link[self.children]
        self.sign: Floats = np.where(end[self.branches] == self.children, 1.0, -1.0)
        self.is_chord: Bools = np.ones(len(start), bool)
        self.is_chord[self.branches] = False

        self._jumps: list[tuple[Ints, Ints]] = []
        nodes, ancestor = self.children, self.parent.copy()
        while len(nodes):
            above = ancestor[nodes]
            self._jumps.append((nodes, above))
            ancestor[nodes] = higher = ancestor[above]
            nodes = nodes[higher >= 0]

    def below(self, values: Floats) -> Floats:
        """Each node's value plus those of all the nodes that hang from it."""
        total = np.array(values, dtype=float)
        if total.size == len(total):
            flat = total.reshape(-1)
            for nodes, above in self._jumps:
                flat += np.bincount(above, flat[nodes], len(flat))
        else:
            for jump in self._jump_matrices:
                total += jump @ total
        return total

    def above(self, values: Floats) -> Floats:
        """Each node's value plus those of all the nodes on the way to its root."""
        total = np.array(values)
        view = total.reshape(-1) if total.size == len(total) else total
        for nodes, above in self._jumps:
            view[nodes] += view[above]
        return total

    @cached_property
    def root(self) -> Ints:
        return self.above(np.where(self.parent < 0, np.arange(len(self.parent)), 0))

    @cached_property
    def _jump_matrices(self) -> list[Any]:
        return [adjacency(len(self.parent), above, nodes) for nodes, above in self._jumps]


class Core:
    """What is left when dead-end trees are stripped and pipes in series are joined into chains.

    Every other node hangs from a `kept` one. Each chain has one chord, whose flow is the chain's
    unknown: a member's flow is what it carries to the nodes below it, plus or minus that.
    """

    def __init__(self, start: Ints, end: Ints, plain: Bools, anchors: Bools) -> None:
        count = len(anchors)
        anchors = anchors.copy()
        anchors[start[~plain]] = anchors[end[~plain]] = True
        first = Forest(start, end, plain, anchors)
        looped = first.is_chord.copy()
        chord_ends = np.bincount(np.concatenate([start[looped], end[looped]]), minlength=count)
        looped[first.branches] = first.below(chord_ends)[first.children] > 0
        degree = np.bincount(np.concatenate([start[looped], end[looped]]), minlength=count)
        self.kept: Bools = anchors | (degree > 2) | ~first.reached

        self.forest = forest = Forest(start, end, plain, self.kept)
        # Links that are not plain pipes come first, each a chain by itself.
        self.chords: Ints = np.concatenate(
            [np.flatnonzero(~plain), np.flatnonzero(forest.is_chord & plain)]
        )
        self.start: Ints = forest.root[start[self.chords]]
        self.end: Ints = forest.root[end[self.chords]]

        number = np.arange(1, len(self.chords) + 1)
        ends = np.concatenate([start[self.chords], end[self.chords]])
        fed = forest.below(np.bincount(ends, np.concatenate([number, -number]), count))
        signed = np.zeros(len(start), int)
        signed[forest.branches] = fed[forest.children] * forest.sign
        signed[self.chords] = number
        self.members: Ints = np.flatnonzero(signed)
        self.chain: Ints = np.abs(signed[self.members]) - 1
        self.sign: Floats = np.sign(signed[self.members]).astype(float)
