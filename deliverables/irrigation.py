"""The contents of the deliverables of an irrigation design."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..gis.fields.table import Table
from ..solver.findings import count_errors
from ..solver.irrigation.design import Design
from ..solver.language import tr
from .bill import bill, cost_summary
from .contents import Contents
from .irrigation_details import details, structure_schedule
from .irrigation_quantities import bill_items
from .irrigation_report import hydraulic_table, report, system_text
from .irrigation_sections import Envelope, line_sections
from .report_parts import stored_settings


def contents(
    design: Design, layers: Sequence[tuple[Table, Any]], envelope: Envelope | None = None
) -> Contents:
    items = bill_items(design)
    costs = [cost_summary(items), bill(items)]
    return Contents(
        subject=tr("Low-pressure irrigation scheme"),
        sections=line_sections(design, envelope),
        details=details(design),
        workbook=[*costs[::-1], hydraulic_table(design), structure_schedule(design)],
        report=report(design, costs),
        layers=layers,
        parameters=stored_settings(design.criteria),
        notes=[
            tr("System: {system}. Criteria: Publication 582.", system=system_text(design)),
            tr("The pressure limit is the invert plus the head that the pipe is allowed."),
        ],
        errors=count_errors(design.findings),
    )
