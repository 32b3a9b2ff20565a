"""The fittings on each pipe, as equivalent lengths in bores."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .plumbing import Pipe, Plumbing, starts_line

KINDS = ("elbow", "bend", "tank", "tee_run", "tee_reducing", "tee_branch", "gate", "globe")
_LEAST_BEND_DEG = 10.0
_LEAST_ELBOW_DEG = 60.0


@dataclass(frozen=True, eq=False)
class Fittings:
    bores: Floats  # (pipes,) with every tee's run counted as reducing
    unreduced_bores: Floats  # what is saved where a tee's run keeps its size


def count_fittings(
    plumbing: Plumbing, flows_m3s: Sequence[float], bores: Mapping[str, float], from_tank: bool
) -> Fittings:
    """Bends come from the drawing and tees from the junctions; the rest are as the user counted.

    A fitting at a node goes with the pipe that leaves it. In a table, a tee's run is the pipe that
    carries most.
    """
    pipes, leaving = plumbing.pipes, plumbing.leaving()
    served = {fixture.node for fixture in plumbing.fixtures}
    total, saved = np.zeros(len(pipes)), np.zeros(len(pipes))
    for index, (pipe, feeder) in enumerate(zip(pipes, plumbing.feeders())):
        kinds = [] if pipe.xyz is None else [_turn(angle) for angle in _turns_deg(pipe.xyz)]
        siblings = leaving[pipe.start]
        if feeder < 0:
            kinds.append("tank" if from_tank else "")
        elif len(siblings) == 1 and pipe.start not in served:
            kinds.append(_turn(_corner_deg(pipes[feeder], pipe)))
        elif _is_run(pipes[feeder], index, siblings, pipes, flows_m3s):
            kinds.append("tee_reducing")
            saved[index] = max(bores["tee_reducing"] - bores["tee_run"], 0.0)
        else:
            kinds.append("tee_branch")
        total[index] = sum(bores[kind] for kind in kinds if kind)
        if starts_line(pipes, index, feeder):
            total[index] += sum(bores[kind] * count for kind, count in pipe.fittings.items())
    return Fittings(total, saved)


def _is_run(
    feeder: Pipe, index: int, siblings: list[int], pipes: Sequence[Pipe], flows: Sequence[float]
) -> bool:
    if feeder.xyz is None:
        return index == max(siblings, key=lambda sibling: round(flows[sibling], 12))
    return _corner_deg(feeder, pipes[index]) < _LEAST_ELBOW_DEG / 2


def _corner_deg(feeder: Pipe, pipe: Pipe) -> float:
    if feeder.xyz is None or pipe.xyz is None:
        return 0.0
    return float(_turns_deg(np.vstack([feeder.xyz[-2:], pipe.xyz[1]])).sum())


def _turns_deg(xyz: Floats) -> Floats:
    step = np.diff(xyz, axis=0)
    length_m = np.linalg.norm(step, axis=1)
    heading = step[length_m > 1e-6] / length_m[length_m > 1e-6, None]
    return np.degrees(np.arccos(np.clip((heading[:-1] * heading[1:]).sum(axis=1), -1.0, 1.0)))


def _turn(angle_deg: float) -> str:
    if angle_deg < _LEAST_BEND_DEG:
        return ""
    return "bend" if angle_deg < _LEAST_ELBOW_DEG else "elbow"
