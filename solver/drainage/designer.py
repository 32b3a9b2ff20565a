"""From drawn drains to a checked design."""

from __future__ import annotations

from ..errors import InputError
from ..language import tr
from ..progress import SILENT, Progress
from .checker import check_drains
from .criteria import DrainCriteria
from .grades import worthwhile_sizes
from .least_cost import least_cost_drains
from .model import DrainDesign, DrainScheme
from .placing import place_manholes


def design_drains(
    scheme: DrainScheme, criteria: DrainCriteria, progress: Progress = SILENT
) -> DrainDesign:
    """Place manholes, choose sizes and inverts at least cost, and check the result."""
    sizes = worthwhile_sizes(scheme.catalogue, criteria)
    reaches = place_manholes(scheme, sizes, criteria, progress.part(0.0, 0.1))
    if not any(reach.flow_m3s > 0 for reach in reaches):
        raise InputError(
            tr("No drain has an inflow. Give the lines a field flow_lps or area_ha, and fill it.")
        )
    drains = least_cost_drains(reaches, sizes, criteria, progress.part(0.1, 0.5))
    design = check_drains(drains, criteria, progress.part(0.5, 1.0))
    design.findings += scheme.findings
    return design
