"""The check that every design passes through. It shares no search code with the designer."""

from __future__ import annotations

from ..surge.screening import screen
from .air_rules import check_air
from .costs import price_design
from .design import Design
from .editing import copied
from .grade_line import solve_levels
from .looped_flows import check_loops
from .pipe_rules import check_pipes
from .stand_rules import check_stands
from .topology import Network
from .verdict import Verdict


def recomputed(design: Design) -> Network:
    """A copy of the design with its flows, levels and costs worked out afresh, but no findings."""
    network = Network(copied(design))
    solve_levels(network)
    price_design(network.design)
    return network


def check_design(design: Design) -> Design:
    """A recomputed copy with its findings. No size, dimension or chosen level is changed."""
    network, verdict = recomputed(design), Verdict()
    for check in (check_pipes, check_stands, check_air, check_loops):
        check(network, verdict)
    network.design.findings = verdict.findings + screen(network.design)
    return network.design
