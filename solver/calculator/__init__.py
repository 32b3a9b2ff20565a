"""The hydraulic formulas that the field calculator and the calculator dialog offer.

They take the units of the layers' fields: L/s, mm for pipes, and metres for the rest.
"""

from __future__ import annotations

from . import channels, meters, pipes
from .formula import Formula

FORMULAS: tuple[Formula, ...] = (*pipes.FORMULAS, *channels.FORMULAS, *meters.FORMULAS)
