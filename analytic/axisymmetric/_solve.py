"""The collapse load, by shooting on the load factor and, with both edges held, on the inner reaction."""

import math
from dataclasses import dataclass, field
from functools import cache

from numpy.typing import ArrayLike

from analytic._checks import array_between
from analytic._load import CollapseLoad
from analytic._numerics import falling_root
from analytic.axisymmetric._fields import Profile, collapse_profile
from analytic.axisymmetric._loading import Zone, load_zones
from analytic.axisymmetric._plate import HELD, Plate
from analytic.axisymmetric._sweep import HINGE_MOMENT, INWARDS, OUTWARDS, Sweep, loaded

SOURCE = "Sokół-Supel & Sawczuk (1977), (3.3)"


@dataclass(frozen=True)
class Solution(CollapseLoad):
    """`value` is the factor μ on the plate's loads at collapse."""

    plate: Plate
    total_load: float
    """The resultant of the loads at collapse, over M0."""
    inner_reaction: float
    """The upward force on the inner edge, over M0."""
    transition_radius: float | None
    """r* of (3.11): the circle inside the plate where m_r = ±2/√3 and the mechanism peaks, if any."""
    plastic_zones: tuple[tuple[float, float], ...]
    """The annuli that deform. There are none when a central force fails by itself, at 4π/√3."""
    _zones: list[Zone] = field(repr=False, compare=False)
    _critical: list[Sweep] = field(repr=False, compare=False)

    @property
    def inner_share(self) -> float | None:
        """The paper's β: the inner edge's share of the total load. None if the loads cancel."""
        return self.inner_reaction / self.total_load if self.total_load else None

    def profile(self, radii: ArrayLike) -> Profile:
        """The moments and the mechanism at the given radii, which may reach into a boss but not a hole."""
        first = 0.0 if self.plate.inner == "boss" else self.plate.inner_radius
        radii = array_between("A radius", radii, first, 1.0)
        return collapse_profile(self.plate, self._zones, self._critical, radii)


def solve(plate: Plate) -> Solution:
    """The exact collapse load of the plate, with its reactions and fields."""
    unit_zones, total = load_zones(plate)
    if plate.inner in HELD and plate.outer in HELD:
        factor, reaction, critical = _solve_indeterminate(plate, unit_zones)
    else:
        unit_reaction = total if plate.inner in HELD else 0.0
        factor, critical = _solve_determinate(plate, [zone.scaled(1.0, unit_reaction) for zone in unit_zones])
        reaction = factor * unit_reaction
    zones = critical[0].zones if critical else loaded(unit_zones, factor, reaction)
    runs = [sweep.plastic_zones() for sweep in critical]
    annuli = [(plate.inner_radius if run[0] is zones[0] else run[0].start, run[-1].end) for run in runs]
    hinges = [annulus[:: sweep.direction][0] for sweep, annulus in zip(critical, annuli, strict=True)]
    return Solution(
        value=factor,
        kind="exact",
        source=SOURCE,
        plate=plate,
        total_load=2 * math.pi * factor * total,
        inner_reaction=2 * math.pi * reaction,
        transition_radius=next((r for r in hinges if plate.inner_radius < r < 1), None),
        plastic_zones=tuple(sorted(annuli)),
        _zones=zones,
        _critical=critical,
    )


def _solve_determinate(plate: Plate, unit_zones: list[Zone]) -> tuple[float, list[Sweep]]:
    direction = OUTWARDS if plate.outer in HELD else INWARDS
    shears = [direction * shear for shear in _end_shears(unit_zones)]
    # A load that bends the plate one way only cannot fail it the other way.
    signs = [sign for sign in (1, -1) if any(sign * shear > 0 for shear in shears)]
    safe_factor = _safe_factor(max(map(abs, shears)))

    def sweeps(factor: float) -> list[Sweep]:
        zones = loaded(unit_zones, factor, 0.0)
        return [Sweep(plate, zones, sign, direction) for sign in signs]

    def margin(factor: float) -> float:
        return min(sweep.margin() for sweep in sweeps(factor))

    factor = falling_root(margin, 0.9 * safe_factor, safe_factor)
    if plate.inner == "solid" and plate.central_force:
        # No field carries more than |F| = 2/√3 all the way to a point.
        point_limit = 2 * math.pi * HINGE_MOMENT / abs(plate.central_force)
        if point_limit <= factor:
            return point_limit, []
    return factor, [min(sweeps(factor), key=Sweep.margin)]


def _solve_indeterminate(plate: Plate, unit_zones: list[Zone]) -> tuple[float, float, list[Sweep]]:
    """The outer part needs some least inner reaction; collapse is when the inner part can take no more."""
    shears = _end_shears(unit_zones)
    middle, spread = (max(shears) + min(shears)) / 2, (max(shears) - min(shears)) / 2
    sign = 1 if shears[-1] >= shears[0] else -1
    # The unknowns are of order one: a beam of this span carries a few times `scale`.
    scale = _safe_factor(spread) / (1 - plate.inner_radius)

    def load(log_factor: float, shift: float) -> tuple[float, float]:
        factor = scale * math.exp(log_factor)
        return factor, factor * (middle + sign * shift * spread)

    def search(log_factor: float, shift: float, *, rough: bool) -> tuple[float, float]:
        stride, tolerance = (0.3, 1e-5) if rough else (1e-4, 1e-10)

        def margin(log_factor: float, shift: float, direction: int) -> float:
            return Sweep(plate, loaded(unit_zones, *load(log_factor, shift)), sign, direction, rough).margin()

        @cache
        def needed_shift(log_factor: float) -> float:
            nonlocal shift  # the last answer is the next search's guess
            shift = falling_root(lambda trial: -margin(log_factor, trial, OUTWARDS), shift, stride, tolerance)
            return shift

        found = falling_root(lambda x: margin(x, needed_shift(x), INWARDS), log_factor, stride, tolerance)
        return found, needed_shift(found)

    log_factor, shift = search(*search(1.5, 0.0, rough=True), rough=False)
    zones = loaded(unit_zones, *load(log_factor, shift))
    return *load(log_factor, shift), [Sweep(plate, zones, sign, way) for way in (OUTWARDS, INWARDS)]


def _end_shears(zones: list[Zone]) -> list[float]:
    return [zone.shear(r) for zone in zones for r in (zone.start, zone.end)]


def _safe_factor(greatest_shear: float) -> float:
    """While |F| ≤ 1, hoop moments alone carry the load."""
    if greatest_shear == 0:
        raise ValueError("No load does any work: put one on the plate, away from its supports.")
    return 1 / greatest_shear
