"""Drains against an exhaustive search and SWMM, and how their time grows with size."""

from __future__ import annotations

from harness import cpu_seconds, data_folder, print_table  # isort: skip

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from drain_cases import limburg_layers, mild_tree, small_tree, swmm_example
from drain_peers import exhaustive_cost
from qgis_helpers import run
from swmm_peer import UnsettledError, depths_beside_swmm, depths_on_graded_conduits

from standpipe.solver.drainage.criteria import Balance, DrainCriteria, Surface
from standpipe.solver.drainage.designer import design_drains


def least_cost() -> bool:
    gaps = []
    for seed in range(100):
        criteria = DrainCriteria(
            trench_cost_per_m3=(5, 20, 60)[seed % 3],
            max_velocity_mps=(3, 1.5)[seed % 2],
            max_depth_m=(5, 5, 5, 5, 3)[seed % 5],
        )
        network = small_tree(seed)
        design = design_drains(network, criteria)
        reaches = [drain.reach for drain in design.drains]
        least = exhaustive_cost(reaches, network.catalogue, criteria)
        has_errors = any(finding.severity == "error" for finding in design.findings)
        if has_errors != np.isinf(least):
            print(f"Case {seed}: the two disagree on whether it can be built.")
            return False
        gaps += [] if has_errors else [100 * (design.total_cost / least - 1)]
    header = ("cases that can be built", "least, %", "mean, %", "greatest, %")
    row = (len(gaps), min(gaps), float(np.mean(gaps)), max(gaps))
    print_table("Cost above an exhaustive search", header, [row])
    return max(np.abs(gaps)) <= 1


def _designed(network: Any, **criteria: Any) -> Any:
    return design_drains(network, DrainCriteria(manhole_spacing_m=500, **criteria))


def _nodes(design: Any, conduit_m: float) -> list[Any]:
    with tempfile.TemporaryDirectory() as folder:
        return depths_beside_swmm(design, Path(folder), conduit_m)


def _gaps(pairs: Any) -> Any:
    return np.array([100 * abs(ours / theirs - 1) for *_, ours, theirs in pairs])


def _crossed(nodes: list[Any], modelled: Any, other: Any) -> list[tuple[float, float]]:
    """Another design's depths in the same pipes, beside SWMM's for the one that was modelled."""
    same = dict(zip(modelled.drains, other.drains))
    return [
        (np.interp(at, drain.reach.distance_m, same[drain].depth_m), theirs)
        for drain, at, _, theirs in nodes
    ]


def mild_swmm() -> bool:
    rows = []
    for name, level in (("drowned", 10.62), ("free", None)):
        energy, grade = (_designed(mild_tree(level), balance=balance) for balance in Balance)
        plain = _nodes(grade, 2.5)
        crossed = _crossed(plain, grade, energy)
        damped = _nodes(_designed(mild_tree(level), surface=Surface.DAMPED), 2.5)
        compared = (damped, plain, _nodes(energy, 2.5), crossed)
        rows.append((name, *(_gaps(each).max() for each in compared)))
    header = ("outfall", "as in SWMM, K = 1", "grade line, K = 1", "energy, as exported")
    header += ("energy, SWMM given K = 1",)
    print_table("Worst depth against SWMM, %: a mild tree in conduits of 2.5 m", header, rows)
    return max(max(row[1:4]) for row in rows) <= 3


def _on_finest_conduits(design: Any) -> tuple[float, list[Any]]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            return 0.5, depths_on_graded_conduits(design, Path(folder), 0.5)
        except UnsettledError:
            return 1.0, depths_on_graded_conduits(design, Path(folder), 1.0)


def steep_swmm() -> bool:
    path, rows = data_folder() / "drains" / "swmm_example1.inp", []
    for flow in (2, 5, 10, 20, 40):
        full, damped = (
            _designed(swmm_example(path, flow, cell_m=4), manhole_k=0, surface=surface)
            for surface in Surface
        )
        finest_m, nodes = _on_finest_conduits(damped)
        crossed = _crossed(nodes, damped, full)
        whole = _nodes(full, 7.7)
        middle = [row for row in whole if abs(row[1] - row[0].reach.length_m / 2) < 0.01]
        normal = [(drain.normal_m, theirs) for drain, _, _, theirs in middle]
        worst = (_gaps(each).max() for each in (nodes, normal, middle, crossed))
        rows.append((flow, finest_m, len(nodes), *worst))
    header = ("L/s a catchment", "shortest conduit (m)", "points", "as in SWMM, anywhere")
    header += ("normal depth", "with jumps, at mid-length", "with jumps, anywhere")
    print_table("Worst depth against SWMM, %: its Example 1", header, rows)
    return max(max(row[3:5]) for row in rows) <= 3


def growth() -> bool:
    terrain = str(data_folder() / "terrain" / "limburg_25m.tif")

    def timed(collectors: int, runs: int) -> tuple[int, float]:
        pipes, outfalls = limburg_layers(collectors, joined=True)
        given = {"PIPES": pipes, "OUTFALLS": outfalls, "DEM": terrain, "MAX_DEPTH": 12}
        seconds, outs = cpu_seconds(lambda: [run("drains", **given) for _ in range(runs)])
        return outs[0]["OUT_PIPES"].featureCount(), seconds / runs

    # Stretches of equal length, in turn: a short run alone can fall in a fast spell of the machine.
    timed(3, 1)
    small, large = np.mean([(timed(3, 10), timed(30, 1)) for _ in range(5)], axis=0).tolist()
    pipes, time = large[0] / small[0], large[1] / small[1]
    header = ("pipes", "CPU s", "pipes", "CPU s", "times the pipes", "times as long")
    print_table("One tree on flat land, through QGIS", header, [(*small, *large, pipes, time)])
    return time <= 1.2 * pipes


if __name__ == "__main__":
    parts = {part.__name__: part for part in (least_cost, mild_swmm, steep_swmm, growth)}
    missed = [name for name in sys.argv[1:] or parts if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
