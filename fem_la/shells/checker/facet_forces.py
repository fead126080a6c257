"""The static theorem for facets: the plate's checks inside each, then its sides, then the facet as a body."""

from dataclasses import replace

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.allowance import lightest_load, strength_used
from fem_la.checker.equilibrium import residuals_of
from fem_la.checker.lower import require_shapes
from fem_la.checker.necks import for_necks
from fem_la.checker.roots import MOST_ROOT, root_share
from fem_la.checker.tiling import require
from fem_la.checker.tractions import corner_forces, tractions
from fem_la.model.fields import degree_of
from fem_la.shells.checker.bracket import Safe
from fem_la.shells.checker.felt import firmness, free_levers, least_part, sliding_levers, steadiness
from fem_la.shells.checker.limits import EPSILON, SAFETY, require_shape, share_used
from fem_la.shells.checker.linkage import least_strain
from fem_la.shells.checker.seams import misfit_of
from fem_la.shells.model.facets import DOWN
from fem_la.shells.model.pattern import FacetForces, MeshedPattern, Pattern
from meshes.arrays import Array, dot, gauss, norm

# Of the loads. Forces that only balance each other must excuse nothing.
_TOLERANCE = 1e-10


def check_forces(meshed: MeshedPattern, field: FacetForces) -> Safe:
    """Raises `CheckError` if the field is not in equilibrium. One that exceeds yield only proves less."""
    plate, pattern = meshed.plate, meshed.pattern
    require_shapes(plate, field.plate)
    require_shape(field.along, (len(meshed.edges), 4), "field of forces")
    require_shape(field.at, (len(meshed.nodes),), "field of forces")
    loads = pattern.load_sizes * abs(field.plate.factors)
    require(loads.any(), "the forces carry no load")
    lightest = min(lightest_load(plate, field.plate.factors), loads[loads > 0].min() * plate.plan.clearance)
    use = strength_used(plate, field.plate, lightest)
    require(not use.raised, "the moments need a strength that the shell does not have")
    gauge = max(
        use.gauge, share_used(field.along, meshed.edges.limits[:, None]), share_used(field.at, meshed.nodes.limits)
    )
    moments = replace(field.plate, **{name: value / gauge for name, value in vars(field.plate).items()})
    at_yield, applied = FacetForces(moments, field.along / gauge, field.at / gauge), loads.sum() / gauge

    residuals = residuals_of(plate, moments)
    forces = abs(at_yield.along).max(axis=1) @ _lengths(meshed) + abs(at_yield.at).sum() + applied
    sides, bodies = _on_sides(meshed, at_yield), _on_bodies(meshed, at_yield)
    allowed = _TOLERANCE * applied / pattern.facets.least_angle + residuals.total - EPSILON * forces
    require(sides <= allowed, "the forces are out of equilibrium on a joint")
    require(bodies <= allowed, "the forces on a facet are out of equilibrium")
    left = (
        residuals.total + use.dropped.max() + sides + (bodies + _unequal(meshed, at_yield)) / pattern.facets.least_angle
    )
    residual = left + misfit_of(meshed) * forces / pattern.facets.least_angle
    residual += margins.misplaced_force(plate, max(forces, float(abs(moments.moments).max())))
    residual, left = np.array([residual, left]) * pattern.facets.levers_in_series
    chain = free_levers(pattern.facets.bands, moments.factors, pattern.facets.stretch)
    chain *= sliding_levers(pattern.facets.bands, pattern.facets.sector)
    # A load beside a support works on a lever as short as the finest detail, and a ring on its depth.
    magnified = chain * (residual + left / min(plate.plan.clearance, pattern.facets.bands.least_arm))
    felt = _felt(pattern, moments.factors)
    felt = min(felt, _firmness(meshed, moments.factors, felt))
    margin = for_necks(plate, residual) + margins.for_residual(plate, magnified, felt)
    margin += SAFETY * residual / (felt * least_strain(meshed, at_yield))
    margin += margins.for_geometry(plate) + use.margin + pattern.facets.bands.misplacement
    if not all(min(each.strengths) for each in plate.plan.materials):
        root = root_share(
            plate, moments, replace(use, weakest_limit=felt), residuals, residual, felt, 1.0, lightest / gauge, sides
        )
        require(root <= MOST_ROOT, "what is left of the residuals is too large beside a zero strength")
        margin += root
    require(margin < 0.01, "what is left of the residuals is too large beside the load")
    live, dead = moments.factors * (1 - margin)
    return Safe(meshed, field, pattern.units.load_factor(live), float(dead), float(margin))


def _felt(pattern: Pattern, factors: Array) -> float:
    """The force, on the part that is solved, beside which a residual is felt."""
    bands, sector, units = pattern.facets.bands, pattern.facets.sector, pattern.units
    applied = float(pattern.load_sizes @ abs(factors))
    least = least_part(bands, np.array([units.load_factor(factors[0]), factors[1]]), 1.0)
    _, _, upward, about_x, about_y, _ = pattern.wrenches.sum(axis=0) * factors
    tilting = sector.images().mean(axis=0) @ [about_y, -about_x] * units.length / bands.shell.radius
    steady = steadiness(bands, np.vstack([-upward, tilting]), applied)
    return min(applied, 2 * np.pi * least / (sector.copies * units.moment), steady)


def _firmness(meshed: MeshedPattern, factors: Array, most: float) -> float:
    """Each face moves as one body, and all the contours stay similar."""
    pattern, mesh, edges, nodes = meshed.pattern, meshed.plate.mesh, meshed.edges, meshed.nodes
    facets, radius = pattern.facets, pattern.facets.bands.shell.radius
    normals = facets.sector.normals / dot(facets.sector.normals, facets.sector.points[:-1])[:, None]
    outward = np.repeat(np.insert(normals, 2, 0.0, axis=1), len(facets.bands), axis=0)
    # For each facet and each motion: the origin's velocity, then the spin.
    rigid = np.zeros((len(facets), 3, 6))
    rigid[:, 0, :3], rigid[:, 1, :3] = DOWN, radius * outward
    rigid[:, 2, :3], rigid[:, 2, 3:] = DOWN, np.cross(DOWN, outward) * pattern.units.length

    def strains(facet: Array, force: Array, place: Array, couple: Array | float = 0.0) -> Array:
        wrench = np.concatenate([force, np.cross(place, force) + couple], axis=-1)
        return np.einsum("nsmi,nsi->nm", rigid[facet], wrench)

    ends, (t, weights) = meshed.positions[mesh.edges.ends[edges.index]], gauss(2)
    parts = [(strains(nodes.facet, nodes.direction, meshed.positions[nodes.index]), nodes.limits)]
    for share, weight in zip(t, weights, strict=True):
        # The second side runs against the first.
        places = ends[:, :, 0] + np.array([[share], [1 - share]]) * (ends[:, :, 1] - ends[:, :, 0])
        limits = edges.limits * weight * _lengths(meshed)[:, None]
        parts.append((strains(edges.facet, edges.direction, places, edges.couple), limits))
    facet, centres = meshed.facet[mesh.triangles[:, :1]], meshed.positions[mesh.triangles].mean(axis=1, keepdims=True)
    pushes = meshed.plate.bed * mesh.areas / facets.cosines[facet[:, 0]].clip(1e-100)
    parts.append((strains(facet, np.broadcast_to(DOWN, centres.shape), centres), np.outer(pushes, [0, 1])))
    works, applied = np.einsum("fmi,fic->mc", rigid, pattern.wrenches), float(pattern.load_sizes @ abs(factors))
    found, limits = map(np.concatenate, zip(*parts, strict=True))
    return firmness(found, limits, works * factors, applied, most)


def _lengths(meshed: MeshedPattern) -> Array:
    return norm(meshed.plate.mesh.edge_arcs.chord[meshed.edges.index[:, 0]])


def _unequal(meshed: MeshedPattern, field: FacetForces) -> float:
    """By how much action may differ from reaction, where short edges that face each other are not quite the same."""
    places, lengths = meshed.edges, _lengths(meshed)
    chords = np.diff(meshed.positions[meshed.plate.mesh.edges.ends[places.index]], axis=2)[:, :, 0]
    shares = np.linalg.norm(chords.sum(axis=1), axis=1) / lengths * (places.index[:, 1] >= 0)
    # A couple twists the side, and a cubic's slope is up to six times its largest coefficient.
    return float(abs(field.along).max(axis=1) * shares @ (lengths + 6 * np.linalg.norm(places.couple[:, 0], axis=1)))


def _along(field: FacetForces, t: Array) -> Array:
    """(n, sides, points): the joints' forces at parameters along each side's own edge."""
    return np.stack([field.along @ sampling.bernstein(3, s).T for s in (t, 1 - t)], axis=1)


def _on_sides(meshed: MeshedPattern, field: FacetForces) -> float:
    """The sum of what the joints leave unbalanced of each side's moment and shear, and each corner's force.

    A couple about the side's normal is a twisting moment: its change along the side is a force, as in Kirchhoff's.
    """
    plate, mesh, normals = meshed.plate, meshed.plate.mesh, meshed.pattern.facets.axes[:, 2]
    t, outer = sampling.ruler(max(degree_of(field.plate.moments.shape[1]), 3)).nodes, np.flatnonzero(plate.piece >= 0)
    places, forces, lengths = meshed.edges, _along(field, t), _lengths(meshed)[:, None, None]
    ends, normal = mesh.edges.ends[places.index], normals[places.facet]
    tangent = np.diff(meshed.positions[ends], axis=2)[:, :, 0] / lengths
    bending, twisting, pushing = (
        (first * second).sum(axis=2, keepdims=True)
        for first, second in (
            (places.couple, -tangent),
            (places.couple, np.cross(tangent, normal)),
            (places.direction, normal),
        )
    )
    rates = np.stack(
        [sign * 3 * np.diff(field.along) @ sampling.bernstein(2, s).T for sign, s in ((1, t), (-1, 1 - t))], axis=1
    )
    moment, shear = np.zeros((2, len(mesh.edges), len(t)))
    np.add.at(moment, places.index, bending * forces)
    np.add.at(shear, places.index, pushing * forces - twisting * rates / lengths)
    found = tractions(plate, field.plate, outer, t)
    shear = shear[outer] + found.shear - (plate.line_load[outer] @ field.plate.factors)[:, None]
    residual = abs(found.bending - moment[outer]).max(axis=1).sum()
    residual += abs(shear).max(axis=1) @ norm(mesh.edge_arcs.chord[outer])

    places, at_nodes = meshed.nodes, corner_forces(plate, field.plate) - plate.force @ field.plate.factors
    np.add.at(at_nodes, ends, twisting * forces[..., [0, -1]] * [-1, 1])
    np.add.at(at_nodes, places.index, field.at[:, None] * (places.direction * normals[places.facet]).sum(axis=2))
    return float(residual + abs(at_nodes[mesh.edges.ends[outer, 0]]).sum())


def _on_bodies(meshed: MeshedPattern, field: FacetForces) -> float:
    """The sum of the unbalanced forces and moments on the facets. Any in a facet's plane would have to stretch it."""
    mesh, pattern, positions = meshed.plate.mesh, meshed.pattern, meshed.positions
    left = pattern.wrenches @ field.plate.factors

    def resist(facet: Array, force: Array, place: Array, couple: Array | float = 0.0) -> None:
        np.subtract.at(left, facet, np.concatenate([force, np.cross(place, force) + couple], axis=-1))

    places, ends = meshed.edges, positions[mesh.edges.ends[meshed.edges.index]]
    chords = ends[:, :, 1] - ends[:, :, 0]
    for t, weight in zip(*gauss(3), strict=True):
        forces = weight * _along(field, np.array([t])) * _lengths(meshed)[:, None, None]
        resist(places.facet, forces * places.direction, ends[:, :, 0] + t * chords, forces * places.couple)
    resist(meshed.nodes.facet, field.at[:, None, None] * meshed.nodes.direction, positions[meshed.nodes.index])
    bedded = np.flatnonzero(field.plate.bed)
    facet = meshed.facet[mesh.triangles[bedded, 0]]
    pushes = field.plate.bed[bedded] * mesh.areas[bedded] / pattern.facets.cosines[facet]
    resist(facet, pushes[:, None] * DOWN, positions[mesh.triangles[bedded]].mean(axis=1))
    return float(abs(left).sum())
