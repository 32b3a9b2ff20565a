"""One full pipe solved for its flow or its bore, by any law of friction."""

from __future__ import annotations

import math
from collections.abc import Callable

from scipy.optimize import brentq

from . import friction

Gradient = Callable[[float, float], float]  # head lost per metre at a flow and a bore

FLOWS_M3S = (1e-15, 1e6)
BORES_M = (1e-4, 100.0)


def chezy_gradient(flow_m3s: float, bore_m: float, chezy_c: float) -> float:
    """Head lost per metre, v² / (C²·R) with R = D/4.

    >>> round(chezy_gradient(3.764, 1.5, 110), 5)
    0.001
    """
    return float(friction.velocity_mps(flow_m3s, bore_m) / chezy_c) ** 2 / (bore_m / 4)


def fixed_factor_gradient(flow_m3s: float, bore_m: float, factor: float) -> float:
    """Head lost per metre by Darcy-Weisbach with a given f.

    >>> round(27 * fixed_factor_gradient(0.0005, 0.032, 0.028), 2)
    0.47
    """
    return factor / bore_m * float(friction.velocity_head_m(flow_m3s, bore_m))


def blasius_factor(reynolds: float) -> float:
    """Darcy's f in smooth pipe, 0.316 / Re^0.25, for Re from 4000 to 1e5.

    >>> round(blasius_factor(1e4), 4)
    0.0316
    """
    return 0.316 / math.sqrt(math.sqrt(reynolds))


def equivalent_length_m(
    length_m: float, bore_m: float, factor: float, new_bore_m: float, new_factor: float
) -> float:
    """The length of another pipe that loses the same head at the same flow.

    >>> round(equivalent_length_m(301, 0.35, 0.02, 0.25, 0.016), 1)
    70.0
    """
    return length_m * factor / new_factor * (new_bore_m / bore_m) ** 5


def flow_for_gradient(law: Gradient, bore_m: float, gradient: float) -> float | None:
    """The flow that loses this head per metre, or None where no flow does."""
    return _solve(lambda flow_m3s: law(flow_m3s, bore_m), gradient, *FLOWS_M3S)


def bore_for_gradient(
    law: Gradient, flow_m3s: float, gradient: float, least_m: float = BORES_M[0]
) -> float | None:
    """The bore that loses this head per metre, or None where no bore does."""
    return _solve(lambda bore_m: law(flow_m3s, bore_m), gradient, least_m, BORES_M[1])


def _solve(loss: Callable[[float], float], target: float, low: float, high: float) -> float | None:
    def miss(logarithm: float) -> float:
        return math.log(loss(math.exp(logarithm)) / target)

    ends = math.log(low), math.log(high)
    if miss(ends[0]) * miss(ends[1]) > 0:
        return None
    root = brentq(miss, *ends, xtol=1e-13)
    # Friction jumps where flow turns turbulent, and the losses inside the jump have no solution.
    return math.exp(root) if abs(miss(root)) < 1e-6 else None
