"""Pump and valve curves, read as EPANET reads them."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Floats
from ..language import tr

_ONE_POINT_SHUT_OFF = 1.33334


def power_law(curve: Floats) -> tuple[float, float, float] | None:
    """(a, b, c) of H = a − b·Q^c for one point, or for three that start at no flow.

    >>> [round(term, 2) for term in power_law(np.array([[0, 50], [1, 48], [2, 42]]))]
    [50.0, 2.0, 2.0]
    """
    points = np.asarray(curve, dtype=float).tolist()
    if len(points) == 1:
        flow, head = points[0]
        points = [[0.0, _ONE_POINT_SHUT_OFF * head], [flow, head], [2 * flow, 0.0]]
    if len(points) != 3 or points[0][0] != 0:
        return None
    (_, shut_off), (flow, head), (last_flow, last_head) = points
    power = math.log((shut_off - last_head) / (shut_off - head)) / math.log(last_flow / flow)
    return shut_off, (shut_off - head) / flow ** min(power, 20.0), power


def last_flow_m3s(curve: Floats) -> float:
    """The greatest flow that a pump's curve speaks for."""
    law = power_law(curve)
    return float(curve[-1, 0]) if law is None else (law[0] / law[1]) ** (1 / law[2])


def along(curve: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Value and slope on straight lines through the points, continued past both ends."""
    piece = np.clip(np.searchsorted(curve[:, 0], x) - 1, 0, len(curve) - 2)
    slope = (np.diff(curve[:, 1]) / np.diff(curve[:, 0]))[piece]
    return curve[piece, 1] + slope * (x - curve[piece, 0]), slope


def curve_fault(curve: Floats, of_pump: bool) -> str:
    """Why a curve cannot be used, with the cure; empty if it can."""
    flows, heads = curve[:, 0], curve[:, 1]
    if not (np.abs(curve) < 1e6).all() or flows[0] < 0 or (np.diff(flows) < 1e-9).any():
        return tr("The flows of its curve must start at 0 or more, and rise. Correct the curve.")
    if not of_pump:
        rises = len(curve) > 1 and heads[0] >= 0 and (np.diff(heads) >= 0).all()
        return "" if rises else tr("Its curve needs two points or more, with a loss that rises.")
    falls = heads[0] > 1e-6 and flows[-1] > 1e-9 and (np.diff(heads) < -1e-9).all()
    law = power_law(curve) if falls else None
    if not falls or (law is not None and not 0.05 < law[2] <= 20):
        return tr("The head of a pump must fall steadily as its flow rises. Correct the curve.")
    return ""
