"""Drains against an exhaustive search and SWMM, and how their time grows with size."""

from __future__ import annotations

from harness import cpu_seconds, data_folder, print_table  # isort: skip

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from drain_cases import limburg_layers, mild_tree, small_tree, swmm_example
from drain_peers import depths_beside_swmm, exhaustive_cost
from qgis_helpers import run

from standpipe.solver.drainage.criteria import Balance, DrainCriteria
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


def _beside_swmm(network: Any, conduit_m: float, **criteria: Any) -> tuple[float, float, float]:
    """The worst difference anywhere and at mid-length, and the share within 3%, all in percent."""
    design = design_drains(network, DrainCriteria(manhole_spacing_m=500, **criteria))
    with tempfile.TemporaryDirectory() as folder:
        rows = depths_beside_swmm(design, Path(folder), conduit_m)
    gaps = np.array([100 * abs(ours / theirs - 1) for _, _, ours, theirs in rows])
    middle = [abs(at - drain.reach.length_m / 2) < 0.51 * conduit_m for drain, at, _, _ in rows]
    return float(gaps.max()), float(gaps[middle].max()), float(100 * np.mean(gaps <= 3))


def swmm() -> bool:
    header = ("case", "worst node, %", "worst at mid-length, %", "nodes within 3%, %")
    mild = [
        (f"{balance.name.lower()}, {name}", *_beside_swmm(mild_tree(level), 2.5, balance=balance))
        for balance in Balance
        for name, level in (("drowned outfall", 10.62), ("free outfall", None))
    ]
    print_table("Depth against SWMM: a mild tree, K = 1, conduits of 2.5 m", header, mild)
    path = data_folder() / "drains" / "swmm_example1.inp"
    steep = [
        (f"{flow} L/s a catchment", *_beside_swmm(swmm_example(path, flow), 7.7, manhole_k=0))
        for flow in (2, 5, 10, 20, 40)
    ]
    print_table("Depth against SWMM: its Example 1, K = 0, conduits of 7.6 m", header, steep)
    return max(row[1] for row in mild) <= 3 and max(row[2] for row in steep[:3]) <= 3


def growth() -> bool:
    terrain = str(data_folder() / "terrain" / "limburg_25m.tif")

    def timed(collectors: int) -> tuple[int, float]:
        pipes, outfalls = limburg_layers(collectors, joined=True)
        given = {"PIPES": pipes, "OUTFALLS": outfalls, "DEM": terrain, "MAX_DEPTH": 12}
        seconds, out = cpu_seconds(lambda: run("drains", **given), repeats=3)
        return out["OUT_PIPES"].featureCount(), seconds

    small, large = timed(3), timed(30)
    pipes, time = large[0] / small[0], large[1] / small[1]
    header = ("pipes", "CPU s", "pipes", "CPU s", "times the pipes", "times as long")
    print_table("One tree on flat land, through QGIS", header, [(*small, *large, pipes, time)])
    return time <= 1.2 * pipes


if __name__ == "__main__":
    parts = {part.__name__: part for part in (least_cost, swmm, growth)}
    missed = [name for name in sys.argv[1:] or parts if not parts[name]()]
    sys.exit(f"Missed: {', '.join(missed)}" if missed else 0)
