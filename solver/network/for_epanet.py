"""The nearest network that EPANET can hold, with the same heads. Links keep their rows."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any, Callable

import numpy as np

from ..arrays import Bools
from ..findings import NOTE, WARNING, Finding
from ..hydraulics import friction
from ..hydraulics.friction import FrictionLaw
from ..hydraulics.weirs import weir_head_m
from ..language import tr
from .devices import water_weight_nm3
from .model import Kind, Links, Network, Nodes, Solution, unused_name
from .pipe_law import PipeLaw
from .steady import solve

_STUB_M = 0.01
_STILL_M3S = 1e-6
_USUAL_LIFT_M = 50.0
_WEIR_BORE_M = 1.0
Solved = Callable[[], Solution]
Say = Callable[[str, str], None]


def for_epanet(network: Network, findings: list[Finding]) -> Network:
    original = network
    solved = cache(lambda: solve(original))  # needed only for what EPANET cannot hold

    def say(severity: str, message: str) -> None:
        findings.append(Finding(severity, "inp_changed", "", message))

    network = _one_law(network, solved, say)
    network = _one_outlet_law(network, solved, say)
    network = _stands_as_valves(network, solved, say)
    network = _powers_as_curves(network, solved, say)
    return _only_joined_nodes(_with_stubs(network, say), say)


def _differ(rows: Bools, *columns: Any) -> bool:
    return any(len(np.unique(column[rows])) > 1 for column in columns)


def _one_law(network: Network, solved: Solved, say: Say) -> Network:
    links = network.links
    pipes = links.kind == Kind.PIPE
    darcy = pipes & (links.law == FrictionLaw.DARCY_WEISBACH)
    if not (_differ(pipes, links.law) or _differ(darcy, links.viscosity_m2s)):
        return network
    flow = np.maximum(np.abs(np.nan_to_num(solved().flow_m3s)), 1e-6)
    metre = network.with_links(length_m=np.ones(len(links)), loss_k=np.zeros(len(links)))
    gradient = np.where(pipes, PipeLaw(metre)(flow[:, None])[0][:, 0], 1.0)
    message = tr(
        "EPANET takes one friction law, so every pipe has the Hazen-Williams C that gives its "
        "loss at its present flow."
    )
    say(WARNING, message)
    hw_c = equivalent_hw_c(flow, links.bore_m, gradient)
    return network.with_links(law=np.zeros_like(links.law), roughness=hw_c)


def equivalent_hw_c(flow_m3s: Any, bore_m: Any, gradient: Any) -> Any:
    """The C that loses this much head per metre.

    >>> round(equivalent_hw_c(0.066, 0.25, 49.4 / 4200))
    100
    """
    ratio = friction.hazen_williams_gradient(flow_m3s, bore_m, 1.0) / gradient
    return ratio ** (1 / friction.HAZEN_WILLIAMS_FLOW_POWER)


def _one_outlet_law(network: Network, solved: Solved, say: Say) -> Network:
    nodes = network.nodes
    emits, draws = nodes.emitter_m3s > 0, nodes.demand_m3s > 0
    follows = draws & ~np.isnan(nodes.full_m)
    laws = (np.nan_to_num(nodes.full_m, nan=-1e9), nodes.dry_m, nodes.demand_power)
    mixed = _differ(emits, nodes.emitter_power) or (follows.any() and _differ(draws, *laws))
    mixed |= bool((follows & ((nodes.dry_m < 0) | (nodes.full_m < nodes.dry_m + 0.1))).any())
    one_way = emits & ~nodes.backflow
    if not mixed and not (one_way.any() and (solved().pressure_m[one_way] < 0).any()):
        return network
    message = tr("EPANET cannot give each outlet its own law, so each draws its present flow.")
    say(WARNING, message)
    outflow = solved().outflow_m3s
    return network.with_nodes(
        demand_m3s=np.where((emits | follows) & ~np.isnan(outflow), outflow, nodes.demand_m3s),
        emitter_m3s=np.zeros(len(nodes)),
        full_m=np.full(len(nodes), np.nan),
    )


def _stands_as_valves(network: Network, solved: Solved, say: Say) -> Network:
    links, elevation_m = network.links, network.nodes.elevation_m
    floats, weirs = links.kind == Kind.FLOAT, links.kind == Kind.WEIR
    setting = links.setting.copy()
    setting[floats] -= elevation_m[links.end[floats]]
    if floats.any():
        say(NOTE, tr("Each stand is a pressure-reducing valve set to its water level."))
    if weirs.any():
        flow = np.maximum(np.nan_to_num(solved().flow_m3s[weirs]), 0.0)
        setting[weirs] += weir_head_m(flow, links.length_m[weirs]) - elevation_m[links.start[weirs]]
        say(NOTE, tr("Each weir is a pressure-sustaining valve set to the level over its crest."))
    return network.with_links(
        kind=np.where(floats, Kind.PRV, np.where(weirs, Kind.PSV, links.kind)),
        setting=setting,
        bore_m=np.where(weirs, _WEIR_BORE_M, links.bore_m),
        loss_k=np.where(weirs, 0.0, links.loss_k),
    )


def _powers_as_curves(network: Network, solved: Solved, say: Say) -> Network:
    """Versions of EPANET disagree on a power in kW, but not on a curve."""
    links = network.links
    curves, closed = links.curve.copy(), links.closed.copy()
    for row in np.flatnonzero((links.kind == Kind.PUMP) & ~np.isnan(links.power_w)):
        work = links.power_w[row] / water_weight_nm3(network)
        flow = solved().flow_m3s[row] / (links.setting[row] if links.setting[row] > 0 else 1)
        closed[row] |= not flow > _STILL_M3S
        flow = work / _USUAL_LIFT_M if closed[row] else flow
        curves[row] = np.array([[flow, work / flow]])
        say(
            NOTE,
            tr(
                "Pump {name} has a curve through its present duty, for its power.",
                name=links.id[row],
            ),
        )
    return network.with_links(curve=curves, closed=closed)


def _with_stubs(network: Network, say: Say) -> Network:
    """EPANET lets no control valve touch a source, nor a node whose level another holds. It has
    check valves only in pipes, and needs one junction at least."""
    nodes, links = network.nodes, network.links
    kind, source = links.kind, nodes.is_source
    control = (kind == Kind.PRV) | (kind == Kind.PSV) | (kind == Kind.FCV)
    valves_at = np.bincount(np.r_[links.start[control], links.end[control]], minlength=len(nodes))
    check = links.check & (kind != Kind.PIPE) & (kind != Kind.PUMP)
    before = (control & source[links.start]) | ((kind == Kind.PSV) & (valves_at[links.start] > 1))
    after = (control & source[links.end]) | ((kind == Kind.PRV) & (valves_at[links.end] > 1))
    after |= check
    after[0] |= source.all()
    if not (before.any() or after.any()):
        return network
    say(NOTE, tr("Pipes 1 cm long are added where EPANET does not let a valve join directly."))
    model = links.take(np.flatnonzero(kind == Kind.PIPE)[:1])
    like = {k: getattr(model, k)[0] for k in ("law", "roughness", "viscosity_m2s") if len(model)}
    taken = {*nodes.id, *links.id}
    for end, other, marked in (("start", "end", before), ("end", "start", after)):
        rows = np.flatnonzero(marked)
        ends = getattr(links, end).copy()
        old, new = ends[rows], len(nodes) + np.arange(len(rows))
        names = [unused_name(f"{name}.{end[0]}", taken) for name in links.id[rows]]
        place = {key: getattr(nodes, key)[old] for key in ("elevation_m", "x", "y")}
        nodes = nodes.joined(Nodes.of(names, **place))
        ends[rows] = new
        stubs = Links.of(
            names,
            length_m=_STUB_M,
            bore_m=links.bore_m[rows],
            check=check[rows] & (end == "end"),
            **{end: old, other: new},
            **like,
        )
        links = replace(links, **{end: ends}).joined(stubs)
    return replace(network, nodes=nodes, links=links)


def _only_joined_nodes(network: Network, say: Say) -> Network:
    nodes, links = network.nodes, network.links
    joined = np.bincount(np.r_[links.start, links.end], minlength=len(nodes)) > 0
    for name in nodes.id[~joined]:
        say(WARNING, tr("{name} joins no link, and is left out.", name=name))
    number = np.cumsum(joined) - 1
    network = network.with_links(start=number[links.start], end=number[links.end])
    return replace(network, nodes=nodes.take(joined))
