"""Pressure zones: where reducing valves go, so that no fixture bears too much head at rest."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints


def place_valves(
    parent: Ints,
    loss_m: Floats,
    need_m: Floats,
    cap_m: Floats,
    level_m: Floats,
    valve_loss_m: float,
) -> Floats:
    """The level that a valve holds at each node of a forest, or infinity where there is none.

    A node needs the level `need_m` when water flows, and may have `cap_m` at rest; `level_m` is
    its source's, infinite for a pump. Going up from the fixtures, a branch gets a valve only once
    its node needs more than the branch may have, so each zone is as large as it can be.
    """
    need_m, cap_m = need_m.copy(), cap_m.copy()
    held_m = np.full(len(parent), np.inf)
    children: list[list[int]] = [[] for _ in parent]
    for node in np.flatnonzero(parent >= 0):
        children[parent[node]].append(node)
    for node in reversed(range(len(parent))):
        need_m[node] = max([need_m[node], *(need_m[c] + loss_m[c] for c in children[node])])
        fixed = parent[node] < 0 and np.isfinite(level_m[node])
        for child in sorted(children[node], key=lambda child: cap_m[child]):
            least_m = level_m[node] if fixed else min(need_m[node], level_m[node])
            if cap_m[child] < least_m - 1e-9:
                held_m[child] = cap_m[child]
                need_m[node] = max(need_m[node], need_m[child] + loss_m[child] + valve_loss_m)
            else:
                cap_m[node] = min(cap_m[node], cap_m[child])
    return held_m
