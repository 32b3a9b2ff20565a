"""Sweeps over a forest given as `parent`, in which each parent comes first and a root has -1.

Link `i` runs from node `parent[i]` to node `i`.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Ints


def heads_down(parent: Ints, loss_m: Floats, ceiling_m: Floats) -> Floats:
    """Heads from the roots down, given each link's loss and a ceiling at each node."""
    heads, losses = ceiling_m.tolist(), loss_m.tolist()
    for node, above in enumerate(parent.tolist()):
        if above >= 0 and heads[above] - losses[node] < heads[node]:
            heads[node] = heads[above] - losses[node]
    return np.array(heads)


def needs_up(parent: Ints, loss_m: Floats, need_m: Floats) -> Floats:
    """The lowest head at each node that serves it and everything below it."""
    needs, losses, parents = need_m.tolist(), loss_m.tolist(), parent.tolist()
    for node in range(len(parents) - 1, -1, -1):
        above = parents[node]
        if above >= 0 and needs[node] + losses[node] > needs[above]:
            needs[above] = needs[node] + losses[node]
    return np.array(needs)


def greatest_up(parent: Ints, values: Floats) -> Floats:
    """The greatest value at or below each node."""
    return needs_up(parent, np.zeros(len(parent)), values)


def sums_up(parent: Ints, values: Floats) -> Floats:
    """The sum of the values at and below each node."""
    sums, parents = values.tolist(), parent.tolist()
    for node in range(len(parents) - 1, -1, -1):
        if parents[node] >= 0:
            sums[parents[node]] += sums[node]
    return np.array(sums)


def nearest_up(parent: Ints, marked: Bools) -> Ints:
    """The nearest marked node at or above each node; roots count as marked."""
    nearest = np.where(marked | (parent < 0), np.arange(len(parent)), parent)
    while not np.array_equal(further := nearest[nearest], nearest):
        nearest = further
    return nearest


def child_counts(parent: Ints) -> Ints:
    return np.bincount(parent[parent >= 0], minlength=len(parent))
