"""The papers' metal plates: circular, with everything about one centre."""

import math
from dataclasses import dataclass

from analytic import CollapseLoad
from fem_la.criteria import IndependentShear, Mises, MisesWithShear, Rigid, Tresca
from fem_la.model.problem import Problem
from validation.recognise.outlines import outline_of
from validation.recognise.plain import edge_name, scaled

_Thick = MisesWithShear | IndependentShear


@dataclass(frozen=True)
class _Disc:
    """In units of its radius and of m. Each of `pressures` is a polynomial in r, from the centre out to a radius."""

    radius: float
    m: float
    outer: str
    inner: str
    inner_radius: float
    pressures: list[tuple[list[float], float]]
    rings: list[tuple[float, float]]
    force: float


def _disc(problem: Problem) -> _Disc | None:
    outline = outline_of(problem.outline.shape)
    if not outline or not outline.is_circle or problem.bed:
        return None
    if any(zone.bed or not isinstance(zone.material, Rigid) for zone in problem.zones):
        return None
    middles = [(edge_name(hole), hole.shape) for hole in problem.holes] + [("boss", z.shape) for z in problem.zones]
    inner, inner_radius = (middles[0][0], outline.radius_of(middles[0][1])) if middles else ("solid", 0.0)
    centres = [load.at for load in problem.forces] + [load.origin for load in problem.pressures if any(load.radial[1:])]
    if inner_radius is None or not all(map(outline.is_centre, centres)):
        return None

    def snapped(r: float) -> float:
        return inner_radius if abs(r - inner_radius) <= 4 * outline.tolerance else r

    radius, m, pressures, rings = outline.length, problem.material.strengths[0], [], []
    for load in problem.pressures:
        circles = outline.circles(load.shape) if load.shape else [(1.0, 1)]
        if not circles:
            return None
        powers = [coefficient * radius ** (k + 2) / m for k, coefficient in enumerate(load.radial)]
        pressures += [([turns * c for c in powers], snapped(min(r, 1.0))) for r, turns in circles]
    for line in problem.line_loads:
        circles = outline.circles(line.path)
        if not circles:
            return None
        rings += [(snapped(r), line.intensity * radius / m) for r, _ in circles]
    if problem.holes:
        pressures = [(powers, end) for powers, end in pressures if end > inner_radius]
    force = sum(load.force for load in problem.forces) / m
    return _Disc(radius, m, edge_name(problem.outline), inner, inner_radius, pressures, rings, force)


def mises_disc(problem: Problem) -> CollapseLoad | None:
    """Sokół-Supel & Sawczuk (1977)."""
    disc = _disc(problem) if isinstance(problem.material, Mises) else None
    if not disc:
        return None
    from analytic import axisymmetric

    plate = axisymmetric.Plate(
        outer=disc.outer,
        inner=disc.inner,
        inner_radius=disc.inner_radius,
        pressures=[axisymmetric.Pressure(powers, 0.0, end) for powers, end in disc.pressures],
        rings=[axisymmetric.Ring(*ring) for ring in disc.rings],
        central_force=disc.force,
    )
    return scaled(axisymmetric.solve(plate), 1.0)


def punched_disc(problem: Problem) -> CollapseLoad | None:
    """Donchev & Pavlov. Only the resultant on the boss matters."""
    material = problem.material
    bending, shear = (material.bending, material.shear) if isinstance(material, _Thick) else (material, math.inf)
    disc = _disc(problem) if isinstance(material, MisesWithShear) or isinstance(bending, Tresca) else None
    if not disc or disc.inner != "boss":
        return None
    if any(r > disc.inner_radius for r in [end for _, end in disc.pressures] + [r for r, _ in disc.rings]):
        return None
    p = disc.force / (2 * math.pi) + sum(r * intensity for r, intensity in disc.rings)
    p += sum(c * end**k / k for powers, end in disc.pressures for k, c in enumerate(powers, start=2))
    from analytic import thick

    # With M0 = σ0 e²/4, Q0 = τ0 e and t = e/2R, this is (σ0/τ0) t/2.
    slenderness = disc.m / (shear * disc.radius)
    if isinstance(material, MisesWithShear):
        return scaled(thick.solve(disc.inner_radius, 2 * slenderness / math.sqrt(3), disc.outer), 1 / abs(p))
    return scaled(thick.solve_independent(disc.inner_radius, slenderness, disc.outer), 1 / abs(p))
