"""How a surge envelope looks on the map."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...gis.fields.surge import ENVELOPE
from ...solver.language import tr
from . import symbols
from .columns import name_values


def style_envelope(layer: QgsVectorLayer) -> None:
    """Small dots where the pipe is safe, and larger marks where it is not."""
    entries = [
        ("safe", symbols.marker("circle", symbols.GREEN, 1.4), tr("Within its limits")),
        ("vacuum", symbols.marker("circle", symbols.AMBER, 2.4), tr("Below the atmosphere")),
        ("collapse", symbols.marker("diamond", symbols.RED, 3.4), tr("Can collapse")),
        ("overpressure", symbols.marker("triangle", symbols.RED, 3.4), tr("Head too high")),
    ]
    symbols.categories(layer, "state", entries)
    name_values(layer, "state", {state: name for state, _, name in entries})


STYLES = {ENVELOPE.key: style_envelope}
