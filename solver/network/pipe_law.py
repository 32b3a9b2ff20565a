"""Head loss and its slope against flow, for many links and many cases at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats
from ..hydraulics import friction
from ..hydraulics.constants import GRAVITY_MPS2
from ..hydraulics.friction import LAMINAR_REYNOLDS, FrictionLaw
from .model import Kind, Network

FOOT_M = 0.3048
TURBULENT_REYNOLDS = 4000.0
_POWER = friction.HAZEN_WILLIAMS_FLOW_POWER
# EPANET works in feet with rounded constants: 32.2, 4.727, 1.49 and 0.02517 (EPANET 2.2 manual).
_EPANET_GRAVITY_MPS2 = 32.2 * FOOT_M
_EPANET_HAZEN_WILLIAMS = 4.727 * FOOT_M ** (friction.HAZEN_WILLIAMS_BORE_POWER - 3 * _POWER)
_EPANET_LOCAL = 0.02517 / FOOT_M
_LOG = 2 / np.log(10)


class PipeLaw:
    """Friction and local loss of the links in `rows`. Arrays are (links, cases).

    `bore_m` and `roughness`, where given, stand in for those of these links.
    """

    def __init__(
        self, network: Network, rows: Any = slice(None), bore_m: Any = None, roughness: Any = None
    ) -> None:
        links = network.links
        self._epanet = network.like_epanet
        kind, law, setting = links.kind[rows], links.law[rows], links.setting[rows]
        bore = links.bore_m[rows][:, None] if bore_m is None else bore_m
        rough = links.roughness[rows][:, None] if roughness is None else roughness
        is_pipe = kind == Kind.PIPE
        length = np.where(is_pipe, links.length_m[rows], 0.0)[:, None]
        loss_k = np.where((kind == Kind.TCV) & ~np.isnan(setting), setting, links.loss_k[rows])
        loss_k[(kind == Kind.PUMP) | (kind == Kind.GPV) | (kind == Kind.WEIR)] = 0.0
        self.area_m2: Floats = friction.area_m2(bore)
        velocity_head = 1 / (2 * GRAVITY_MPS2 * self.area_m2**2)
        local = _EPANET_LOCAL / (bore**2) ** 2 if self._epanet else velocity_head
        self._square = loss_k[:, None] * local

        def using(which: FrictionLaw) -> Any:
            return (is_pipe & (law == which))[:, None]

        self._hazen: Any = None
        self._darcy: Any = None
        if using(FrictionLaw.HAZEN_WILLIAMS).any():
            hw_c = np.where(using(FrictionLaw.HAZEN_WILLIAMS), rough, np.inf)
            self._hazen = length * friction.hazen_williams_gradient(1.0, bore, hw_c)
            if self._epanet:
                self._hazen *= _EPANET_HAZEN_WILLIAMS / friction.HAZEN_WILLIAMS_FACTOR
        if using(FrictionLaw.MANNING).any():
            manning = friction.manning_gradient(1.0, bore, using(FrictionLaw.MANNING) * rough)
            if self._epanet:
                manning *= (bore / 4 / FOOT_M) ** (4 / 3 - 1.333) / (1.49**2 * FOOT_M ** (2 / 3))
            self._square = self._square + length * manning
        if using(FrictionLaw.DARCY_WEISBACH).any():
            self._darcy = using(FrictionLaw.DARCY_WEISBACH) * length / bore * velocity_head
            if self._epanet:
                self._darcy *= GRAVITY_MPS2 / _EPANET_GRAVITY_MPS2
            self._relative = using(FrictionLaw.DARCY_WEISBACH) * rough / bore
            self._reynolds = friction.reynolds(1.0, bore, links.viscosity_m2s[rows][:, None])
        self._has_square = bool(self._square.any())

    def __call__(self, flow_m3s: Floats) -> tuple[Floats, Floats]:
        """The loss, with the sign of the flow, and its derivative."""
        size = np.abs(flow_m3s)
        terms: list[tuple[Any, Any]] = []
        if self._hazen is not None:
            terms.append((self._hazen * size ** (_POWER - 1), _POWER))
        if self._darcy is not None:
            size = np.maximum(size, 1e-30)
            factor, slope = darcy_factor(size * self._reynolds, self._relative, self._epanet)
            terms.append((factor * size * self._darcy, slope + 2))
        if self._has_square or not terms:
            terms.append((self._square * size, 2.0))
        ratio, gradient = terms[0][0], terms[0][0] * terms[0][1]
        for term, power in terms[1:]:
            ratio, gradient = ratio + term, gradient + term * power
        return ratio * flow_m3s, gradient


def darcy_factor(reynolds: Floats, relative: Floats, swamee_jain: bool) -> tuple[Floats, Floats]:
    """f and d(ln f)/d(ln Re). From Re 2000 to 4000 a cubic joins the laminar and turbulent laws,
    since a network may have no solution across a jump."""
    turbulent = np.maximum(reynolds, TURBULENT_REYNOLDS)
    if swamee_jain:
        viscous = 5.74 * turbulent**-0.9
        inside = viscous + relative / 3.7
        log = np.log(inside)
        factor, slope = _LOG**-2 / (log * log), 1.8 * viscous / (inside * log)
    else:
        factor = friction.friction_factor(turbulent, relative)
        viscous = 2.51 / turbulent
        weight = _LOG * viscous / (relative / 3.7 + viscous / np.sqrt(factor))
        slope = -2 * weight / (1 + weight)
    slow = reynolds < TURBULENT_REYNOLDS
    if slow.any():
        ratio = reynolds[slow] / LAMINAR_REYNOLDS
        low, high = 64 / LAMINAR_REYNOLDS, factor[slow]
        rise = high * slope[slow] / 2
        square, cube = 3 * high - low - rise, low - 2 * high + rise
        t = np.maximum(ratio - 1, 0.0)
        cubic = low + t * (-low + t * (square + t * cube))
        factor[slow] = np.where(ratio < 1, low / ratio, cubic)
        slope[slow] = np.where(
            ratio < 1, -1, ratio * (t * (2 * square + 3 * t * cube) - low) / cubic
        )
    return factor, slope
