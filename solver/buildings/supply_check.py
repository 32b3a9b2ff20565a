"""What is wrong or worth knowing in a building's finished supply."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..findings import ERROR, NOTE, WARNING, Finding
from ..language import tr
from .criteria import Supply, SupplyCriteria, chapter
from .options import is_given
from .plumbing import Source, inner_vertices
from .results import HEAD_TOLERANCE_M, Feed, SizedPipe, SupplyDesign, Tap, Valve

_MANY_STEPS = 3


def check_supply(design: SupplyDesign, understated: Mapping[int, float]) -> list[Finding]:
    """`understated` has the pipes that were given fewer units than they feed, with those fed."""
    criteria, places = design.criteria, design.plumbing.places()
    at_nodes = [(feed.node, _feed_findings(feed, criteria)) for feed in design.feeds]
    at_nodes += [(source.node, _doubts(source)) for source in design.plumbing.sources]
    at_nodes += [(tap.fixture.node, _tap_findings(tap, criteria)) for tap in design.taps]
    at_nodes += [(valve.node, _valve_findings(valve)) for valve in design.valves]
    for index, sized in enumerate(design.pipes):
        at_nodes.append((sized.pipe.end, _size_findings(sized, criteria)))
        at_nodes.append((sized.pipe.end, _head_findings(sized)))
        at_nodes.append((sized.pipe.end, _load_findings(sized, understated.get(index))))
    return [
        replace(finding, xy=(float(places[node][0]), float(places[node][1]))) if places else finding
        for node, findings in at_nodes
        for finding in findings
    ]


def _feed_findings(feed: Feed, criteria: SupplyCriteria) -> Iterator[Finding]:
    heads = feed.head_m, feed.needed_m
    if feed.pump is not None:
        text = tr(
            "The pump at node {node} gives {flow:.2f} L/s at a head of {head:.1f} m, margin "
            "included, and takes {power:.2f} kW. Set it to hold {held:.1f} m at its outlet.",
            node=feed.node,
            flow=1000 * feed.flow_m3s,
            head=feed.pump.head_m,
            power=feed.pump.power_w / 1000,
            held=feed.head_m,
        )
        yield Finding(NOTE, "pump", feed.node, text, None, feed.pump.head_m, None, chapter(8))
        return
    text = tr(
        "The source is node {node}. It gives {flow:.2f} L/s at a head of {head:.2f} m; with these "
        "sizes, {needed:.2f} m gives every fixture the head wanted.",
        node=feed.node,
        flow=1000 * feed.flow_m3s,
        head=feed.head_m,
        needed=feed.needed_m,
    )
    yield Finding(NOTE, "source", feed.node, text, None, *heads)
    if criteria.supply == Supply.BOOSTED:
        text = tr("The head at node {node} is enough without a pump.", node=feed.node)
        yield Finding(NOTE, "pump", feed.node, text, None, *heads)


def _doubts(source: Source) -> Iterator[Finding]:
    if source.doubtful:
        text = tr(
            "More than one free end could be the source, and node {node} was taken. If that is "
            "wrong, give a source point.",
            node=source.node,
        )
        yield Finding(WARNING, "source_taken", source.node, text)


def _tap_findings(tap: Tap, criteria: SupplyCriteria) -> Iterator[Finding]:
    name, node = tap.fixture.name, tap.fixture.node
    label = name if name == node else tr("{name} at node {node}", name=name, node=node)
    if tap.shortfall == ERROR:
        text = tr(
            "Fixture {name} has {head:.2f} m of head and does not work under {least:.2f} m. "
            "Raise the tank or the source's head, enlarge any sizes given, or add a pump.",
            name=label,
            head=tap.head_m,
            least=tap.least_m,
        )
        yield Finding(ERROR, "fixture_head", name, text, None, tap.head_m, tap.least_m, chapter(8))
    elif tap.shortfall:
        text = tr(
            "Fixture {name} has {head:.2f} m of head: enough to work, but under the {wanted:.2f} m "
            "wanted. Raise the tank or the source's head, or enlarge any sizes given.",
            name=label,
            head=tap.head_m,
            wanted=tap.wanted_m,
        )
        heads = tap.head_m, tap.wanted_m
        yield Finding(WARNING, "fixture_head", name, text, None, *heads, chapter(8))
    if tap.static_m > criteria.zone_head_m + HEAD_TOLERANCE_M:
        text = tr(
            "Fixture {name} bears {head:.1f} m at rest, over the {limit:g} m of a pressure zone. "
            "Allow reducing valves wherever the head is too great, or give its zone a tank.",
            name=label,
            head=tap.static_m,
            limit=criteria.zone_head_m,
        )
        heads = tap.static_m, criteria.zone_head_m
        yield Finding(WARNING, "zone_head", name, text, None, *heads, chapter(4))


def _valve_findings(valve: Valve) -> Iterator[Finding]:
    text = tr(
        "Pressure zone {zone} starts at a reducing valve at node {node}, set to {head:.1f} m.",
        zone=valve.zone,
        node=valve.node,
        head=valve.setting_m,
    )
    yield Finding(NOTE, "reducing_valve", valve.node, text, None, valve.setting_m, None, chapter(4))


def _size_findings(sized: SizedPipe, criteria: SupplyCriteria) -> Iterator[Finding]:
    name, velocity_mps = sized.pipe.name, sized.velocity_mps
    too_fast = velocity_mps > criteria.max_velocity_mps
    limit_mps = criteria.max_velocity_mps if too_fast else sized.velocity_limit_mps
    if velocity_mps > limit_mps:
        text = tr(
            "Pipe {name} runs at {velocity:.2f} m/s, over {limit:g} m/s. Give it a larger size, "
            "or add one to the catalogue.",
            name=name,
            velocity=velocity_mps,
            limit=limit_mps,
        )
        severity = ERROR if too_fast else NOTE if is_given(sized.pipe) else WARNING
        rule = "max_velocity" if too_fast else "design_velocity"
        yield Finding(severity, rule, name, text, None, velocity_mps, limit_mps, chapter(8))
    losses = 100 * sized.gradient, criteria.main_loss_percent
    if sized.pipe.is_main and losses[0] > losses[1]:
        text = tr(
            "Main {name} loses {loss:.2f} m per 100 m, over {limit:g}. Give it a larger size.",
            name=name,
            loss=losses[0],
            limit=losses[1],
        )
        yield Finding(WARNING, "main_loss", name, text, None, *losses, chapter(8))
    if sized.steps_up >= _MANY_STEPS:
        text = tr(
            "Pipe {name} is {steps} sizes larger than its flow asks, to save head. A little more "
            "head at the source would allow a smaller pipe.",
            name=name,
            steps=sized.steps_up,
        )
        yield Finding(WARNING, "enlarged", name, text, None, 1000 * sized.size.dn_m)


def _head_findings(sized: SizedPipe) -> Iterator[Finding]:
    pipe, loss_m = sized.pipe, sized.friction_m + sized.local_m
    heads = sized.static_m, sized.size.max_head_m
    if heads[0] > heads[1] + HEAD_TOLERANCE_M:
        text = tr(
            "Pipe {name} bears {head:.1f} m at rest, over its working head of {limit:g} m. Add a "
            "stronger class to the catalogue, or break the head above it.",
            name=pipe.name,
            head=heads[0],
            limit=heads[1],
        )
        yield Finding(ERROR, "working_head", pipe.name, text, None, *heads)
    inside_m = [sized.head_up_m - rise - share * loss_m for share, rise in inner_vertices(pipe)]
    lowest_m = min([sized.head_m, *inside_m])
    if sized.flow_m3s > 0 and lowest_m < -HEAD_TOLERANCE_M:
        text = tr(
            "Pipe {name} rises {lack:.2f} m above the grade line, so it will not run full. Lower "
            "it, or raise the head at the source.",
            name=pipe.name,
            lack=-lowest_m,
        )
        yield Finding(ERROR, "suction", pipe.name, text, None, lowest_m, 0.0)


def _load_findings(sized: SizedPipe, units_fed: float | None) -> Iterator[Finding]:
    name = sized.pipe.name
    if units_fed is not None:
        text = tr(
            "Pipe {name} is given {given:g} loading units but feeds {fed:g}. It is sized for "
            "those given: correct load_units, or clear it to have them summed.",
            name=name,
            given=sized.load_units,
            fed=units_fed,
        )
        yield Finding(WARNING, "load_units", name, text, None, sized.load_units, units_fed)
    elif sized.flow_m3s == 0:
        text = tr("Pipe {name} feeds no fixture. Check that none is missing.", name=name)
        yield Finding(WARNING, "no_flow", name, text)
