"""What siphons, culverts, pipe drops and flumes share: the canal, the site and the result."""
# ruff: noqa: RUF009

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Floats
from ..findings import ERROR, WARNING, Finding
from ..hydraulics.constants import GRAVITY_MPS2
from ..hydraulics.sections import Circular
from ..hydraulics.sediment import SAND_SPECIFIC_GRAVITY, SCOUR_BETA, moved_grain_m
from ..language import tr
from ..language import translatable as _
from ..settings import check_settings, setting
from .criteria import PUBLICATION_105

SIPHON = "siphon"
CULVERT = "culvert"
PIPE_DROP = "pipe_drop"
FLUME = "flume"

STANDARD_BORES_M = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0)
LEAST_SEAL_M = 0.075
_SEAL_VELOCITY_HEADS = 1.5


class Transition(IntEnum):
    CONCRETE = 0
    EARTH = 1


# fmt: off
@dataclass(frozen=True)
class CrossingCriteria:
    manning_n: float = setting(
        0.013, "MANNING_N", _("Manning's n"), "1-4-1", 0.005, 0.1, source=PUBLICATION_105)
    transition: Transition = setting(
        Transition.CONCRETE, "TRANSITION", _("Transitions"), "1-4-3",
        choices=(_("Concrete (K 0.4 in, 0.7 out)"), _("Earth (K 0.5 in, 1.0 out)")),
        source=PUBLICATION_105)
    low_flow_percent: float = setting(
        40.0, "LOW_FLOW_PERCENT", _("Low flow, for self-cleansing (% of design flow)"), "", 1, 100)
    grain_mm: float = setting(0.12, "GRAIN", _("Grain to keep moving at low flow (mm)"), "", 0, 50)
    specific_gravity: float = setting(
        SAND_SPECIFIC_GRAVITY, "SPECIFIC_GRAVITY", _("Specific gravity of the grains"), "", 1.01, 8)
    scour_beta: float = setting(
        SCOUR_BETA, "SCOUR_BETA", _("Shields and Camp's β"), "1-5-2", 0.01, 1,
        source=PUBLICATION_105)

    # fmt: on
    def __post_init__(self) -> None:
        check_settings(self)

    @property
    def inlet_k(self) -> float:
        return 0.4 if self.transition == Transition.CONCRETE else 0.5

    @property
    def outlet_k(self) -> float:
        return 0.7 if self.transition == Transition.CONCRETE else 1.0


def kinetic_m(velocity_mps: float) -> float:
    return velocity_mps**2 / (2 * GRAVITY_MPS2)


@dataclass(frozen=True)
class Canal:
    """The canal at one end."""

    bed_m: float
    depth_m: float
    velocity_mps: float

    @property
    def level_m(self) -> float:
        return self.bed_m + self.depth_m

    @property
    def energy_m(self) -> float:
        return self.level_m + kinetic_m(self.velocity_mps)

    def change_m(self, velocity_mps: float) -> float:
        """The change in velocity head between the canal and the conduit."""
        return abs(kinetic_m(velocity_mps) - kinetic_m(self.velocity_mps))

    def seal_m(self, velocity_mps: float) -> float:
        """How far an inlet's crown lies under the water (Publication 105, 1-4-3)."""
        rise_m = kinetic_m(velocity_mps) - kinetic_m(self.velocity_mps)
        return max(_SEAL_VELOCITY_HEADS * rise_m, LEAST_SEAL_M)


@dataclass(frozen=True, eq=False)
class Site:
    """A line drawn with the flow, from the inlet to the outlet, at close stations."""

    name: str
    xy: Floats
    chainage_m: Floats
    flow_m3s: float
    up: Canal
    down: Canal
    ground_m: Floats | None = None
    under_m: float | None = None  # the level of the bed or road that the pipe passes under
    bores_m: tuple[float, ...] = STANDARD_BORES_M  # rising; one, where it is given

    @property
    def length_m(self) -> float:
        return float(self.chainage_m[-1])

    @property
    def available_m(self) -> float:
        return self.up.energy_m - self.down.energy_m

    def xy_at(self, chainage_m: Any) -> Floats:
        return np.stack([np.interp(chainage_m, self.chainage_m, v) for v in self.xy.T], axis=-1)


@dataclass(eq=False)
class Crossing:
    """One designed structure. A figure that its kind does not have is None."""

    site: Site
    kind: str
    bore_m: float
    corners: Floats  # (n, 2): chainage and invert of both ends and each bend in profile
    water: Floats  # (n, 2): chainage and level of the water surface or grade line
    velocity_mps: float
    barrels: int = 1
    needed_m: float | None = None
    friction_m: float | None = None
    bends_m: float | None = None
    inlet_m: float | None = None
    outlet_m: float | None = None
    seal_m: float | None = None
    grain_m: float | None = None  # the largest that low flow moves
    cover_m: float | None = None
    pressure_m: float | None = None  # the greatest head on the invert
    slope: float | None = None
    normal_m: float | None = None
    freeboard_m: float | None = None
    before_jump_m: float | None = None
    before_jump_mps: float | None = None
    after_jump_m: float | None = None
    jump_invert_m: float | None = None
    findings: list[Finding] = field(default_factory=list)

    @property
    def barrel_m(self) -> float:
        """The length along the slope."""
        return float(np.hypot(*np.diff(self.corners, axis=0).T).sum())

    def invert_at(self, chainage_m: Any) -> Any:
        return np.interp(chainage_m, *self.corners.T)

    def find(
        self,
        severity: str,
        rule: str,
        template: str,
        value: float | None,
        limit: float | None,
        clause: str = "",
        at_m: float | None = None,
    ) -> None:
        """Add a finding, whose template may use {value} and {limit}."""
        site = self.site
        x, y = site.xy_at(site.length_m / 2 if at_m is None else at_m).tolist()
        message = f"{site.name}: {tr(template, value=value, limit=limit)}"
        cited = tr(PUBLICATION_105, clause=clause) if clause else ""
        self.findings.append(
            Finding(severity, rule, site.name, message, (x, y), value, limit, cited)
        )

    def check_size(self, max_velocity_mps: float, clause: str = "") -> None:
        if self.velocity_mps > max_velocity_mps:
            text = _(
                "The velocity is {value:.2f} m/s, and {limit:.2f} m/s is allowed. Take a larger "
                "pipe."
            )
            self.find(ERROR, "max_velocity", text, self.velocity_mps, max_velocity_mps, clause)
        if self.bore_m < STANDARD_BORES_M[0] - 1e-6:
            text = _("A bore of {value:.0f} mm may block. The least allowed is {limit:.0f} mm.")
            least_mm = 1000 * STANDARD_BORES_M[0]
            self.find(ERROR, "min_bore", text, 1000 * self.bore_m, least_mm, "1-3")

    def check_head(self) -> None:
        if self.needed_m is not None and self.needed_m > self.site.available_m + 1e-6:
            text = _(
                "It needs {value:.3f} m of head, and {limit:.3f} m is available. Take a larger "
                "pipe or lower the canal downstream, and check which end is upstream."
            )
            self.find(ERROR, "head", text, self.needed_m, self.site.available_m)

    def check_cleansing(self, depth_m: float, criteria: CrossingCriteria) -> None:
        """At low flow, which runs this deep."""
        pipe = Circular(self.bore_m)
        flow_m3s = self.site.flow_m3s / self.barrels * criteria.low_flow_percent / 100
        self.grain_m = float(
            moved_grain_m(
                flow_m3s / pipe.area_m2(depth_m),
                pipe.radius_m(depth_m),
                criteria.manning_n,
                criteria.specific_gravity,
                criteria.scour_beta,
            )
        )
        if 1000 * self.grain_m < criteria.grain_mm:
            text = _(
                "At low flow the water moves grains up to {value:.3f} mm, not {limit:.3f} mm, so "
                "it will silt. Give it more head and a smaller bore, or trap the sand upstream."
            )
            self.find(
                WARNING, "self_cleansing", text, 1000 * self.grain_m, criteria.grain_mm, "1-5-2"
            )

    def check_cover(self, least_m: float, headwall_m: float) -> None:
        """Against the ground, but for the lengths at the headwalls."""
        site = self.site
        if site.ground_m is None:
            return
        between = between_headwalls(site, headwall_m)
        at_m = site.chainage_m[between]
        cover_m = site.ground_m[between] - self.invert_at(at_m) - self.bore_m
        worst = int(np.argmin(cover_m))
        if self.cover_m is None or cover_m[worst] < self.cover_m:
            self.cover_m = float(cover_m[worst])
        if cover_m[worst] < least_m - 1e-3:
            text = _(
                "The cover is {value:.2f} m, and {limit:.2f} m is needed. Lengthen the line, or "
                "fill over the pipe."
            )
            self.find(ERROR, "min_cover", text, float(cover_m[worst]), least_m, "", at_m[worst])


def between_headwalls(site: Site, headwall_m: float) -> Floats:
    """The stations that need cover: on a short line, at least its middle half."""
    from_end_m = np.minimum(site.chainage_m, site.length_m - site.chainage_m)
    return from_end_m >= min(headwall_m, site.length_m / 4, from_end_m.max())


def end_inverts_m(
    site: Site, velocity_mps: float, openings_m: tuple[float, float]
) -> tuple[float, float]:
    """An inlet that is sealed and an outlet that runs full, neither above its canal's bed."""
    inlet_m = site.up.level_m - site.up.seal_m(velocity_mps) - openings_m[0]
    return min(inlet_m, site.up.bed_m), min(site.down.level_m - openings_m[1], site.down.bed_m)
