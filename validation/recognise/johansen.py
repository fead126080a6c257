"""The papers' reinforced slabs: isotropic Johansen, with no holes or zones."""

from dataclasses import dataclass

from analytic import CollapseLoad
from fem_la.criteria import Johansen
from fem_la.model.problem import Problem
from meshes.arrays import Array, norm
from validation.recognise.outlines import Outline, outline_of
from validation.recognise.plain import edge_name, scaled


@dataclass(frozen=True, eq=False)
class _Slab:
    """Under a uniform pressure or under point loads, heaviest first, in units of the outline's length and of m."""

    outline: Outline
    edge: str
    hogging: float
    bed: float
    pressure: float
    forces: list[tuple[float, Array]]


def _slab(problem: Problem) -> _Slab | None:
    material = problem.material
    if not isinstance(material, Johansen) or material.anisotropy.any():
        return None
    if problem.holes or problem.zones or problem.line_loads or (problem.pressures and problem.forces):
        return None
    outline = outline_of(problem.outline.shape)
    if outline is None or any(any(load.radial[1:]) for load in problem.pressures):
        return None
    patches = [outline.radius_of(load.shape) for load in problem.pressures if load.shape]
    if not all(outline.is_circle and radius and radius >= 1 for radius in patches):
        return None
    totals: dict[tuple[float, float], float] = {}
    for load in problem.forces:
        totals[load.at] = totals.get(load.at, 0.0) + load.force
    pressure = sum(load.radial[0] for load in problem.pressures)
    # Upward loads turn the slab over, which a tensionless bed does not allow.
    sign = 1 if pressure + sum(totals.values()) > 0 else -1
    m, hogging = (material.sagging[0], material.hogging[0])[::sign]
    forces = [(sign * force, outline.offset(at)) for at, force in totals.items() if force]
    if not m or (sign < 0 and problem.bed) or any(force < 0 for force, _ in forces):
        return None
    per_area = outline.length**2 / m
    forces = sorted(((force / m, at) for force, at in forces), key=lambda load: -load[0])
    return _Slab(
        outline, edge_name(problem.outline), hogging / m, problem.bed * per_area, sign * pressure * per_area, forces
    )


def elliptical_slab(problem: Problem) -> CollapseLoad | None:
    """Niepostyn (1972)."""
    slab = _slab(problem)
    if not slab or slab.outline.sides or slab.edge != "hinged" or slab.bed or not slab.pressure:
        return None
    from analytic import ellipse

    return scaled(ellipse.solve(slab.outline.beta, slab.hogging), 1 / slab.pressure)


def two_point_loads(problem: Problem) -> CollapseLoad | None:
    """Sokół-Supel & Sawczuk (1979). The second load may be absent."""
    slab = _slab(problem)
    if not slab or not slab.outline.is_circle or slab.edge != "hinged" or slab.bed or len(slab.forces) not in (1, 2):
        return None
    first, place = slab.forces[0]
    second, opposite = slab.forces[1] if len(slab.forces) == 2 else (0.0, -place)
    if norm(place + opposite) > 2 * slab.outline.tolerance:
        return None
    from analytic import two_loads

    a = float(norm(place)) if norm(place) > slab.outline.tolerance else 0.0
    return scaled(two_loads.solve(a, second / first, slab.hogging), 1 / (first + second))


def flat_slab(problem: Problem) -> CollapseLoad | None:
    """Akhvlediani (1970): a held slab under pressure, or a footing under a central force."""
    slab = _slab(problem)
    if not slab or slab.outline.beta != 1:
        return None
    load = slab.pressure
    if slab.edge == "free":
        central = len(slab.forces) == 1 and norm(slab.forces[0][1]) <= slab.outline.tolerance
        load = slab.forces[0][0] if central and slab.bed else 0.0
    if not load:
        return None
    from validation.flat_slab import FlatSlab

    return scaled(FlatSlab(slab.outline.sides, slab.edge, slab.bed, slab.hogging).arch_load(), 1 / load)
