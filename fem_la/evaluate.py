"""The proofs' fields at points of the whole plate, and the support reactions, in the user's units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker import sampling
from fem_la.checker.bodies import bodies_of
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.tractions import beam_reaction, left_at_nodes, tractions, wall_reaction
from fem_la.criteria.base import turning
from fem_la.model.fields import MomentField, degree_of, exponents
from fem_la.model.meshed_plan import MeshedPlan, by_material
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import Array, direction, gauss, merge_points, norm
from meshes.locate import locate

# A share of a zero strength means nothing, so utilisation counts it as this much of the largest.
SHOWN_FLOOR = 1e-6


def _find(meshed: MeshedPlan, points: Array) -> tuple[Array, Array, Array]:
    """The triangle (or -1) and barycentric coordinates of each point's image, and the matrix that unfolds it."""
    scaled, wedge = meshed.plan.units.scaled(points), meshed.plan.wedge
    scaled = np.where(abs(scaled) < 9, scaled, 9.0)
    scaled, matrices = wedge.fold(scaled) if wedge else (scaled, np.tile(np.eye(2), (len(scaled), 1, 1)))
    element, barycentric = locate(meshed.mesh, scaled)
    return element, barycentric[:, None], matrices


def peak_deflection(proof: KinematicProof) -> float:
    """The largest deflection, up or down, at the points of a fine lattice in each triangle."""
    lattice = 2 * degree_of(proof.mechanism.deflection.shape[1])
    mesh = proof.meshed.mesh
    straight = abs(sampling.values(proof.mechanism.deflection[~mesh.curved], exponents(lattice)[None] / lattice))
    if not len(mesh.bent):
        return float(straight.max())
    points = sampling.swept(mesh, mesh.bent, *[np.linspace(0, 1, lattice + 1)] * 2)[0]
    return float(
        max(straight.max(initial=0), abs(sampling.values(proof.mechanism.deflection[mesh.bent], points)).max())
    )


def unresisted_place(proof: KinematicProof) -> str:
    """Where the mechanism moves most, if next to nothing resists it, beside the weakest strength."""
    plan, motion = proof.meshed.plan, abs(proof.mechanism.deflection).max(axis=1)
    weakest = min(
        level
        for level in (*plan.face_bed, *plan.support_levels, *(c for m in plan.materials for c in m.capacities))
        if level
    )
    if proof.balance.resistance > 1e-5 * weakest * motion.max():
        return ""
    # A lever may move far, for little, while the loads hardly move.
    if proof.balance.live_factor > 1e-2 * weakest:
        return ""
    return plan.units.place(proof.meshed.mesh.corners[np.argmax(motion)].mean(axis=0))


def deflection_at(proof: KinematicProof, points: Array) -> Array:
    """The mechanism, scaled to a peak of 1; NaN off the plate."""
    element, barycentric, _ = _find(proof.meshed, points)
    deflection = sampling.values(proof.mechanism.deflection[element], barycentric)[:, 0]
    return np.where(element >= 0, deflection / peak_deflection(proof), np.nan)


def safe_share(proof: StaticProof) -> float:
    """The factor that brings the field to the loads which the checker found safe."""
    given = proof.moments.factors
    return float(np.array([proof.safe.live, proof.safe.dead]) @ given / (given @ given))


def states_at(proof: StaticProof, points: Array) -> tuple[Array, Array]:
    """(Mx, My, Mxy, Qx, Qy) at the lower bound, and the share of the strength that they use; NaN off the plate.

    A rigid zone has no definite moments, and reads as zero. A thin sector's field is averaged across the sector,
    which leaves it safe and makes it axisymmetric.
    """
    plan = proof.meshed.plan
    if not (plan.wedge and plan.is_sector):
        return _states_at(proof, points)
    centre, (t, weights) = plan.units.restored(plan.wedge.centre), gauss(3)
    radius, angle = norm(points - centre), np.arctan2(*(points - centre).T[::-1])
    polar, used = np.zeros((len(points), 3)), np.zeros(len(points))
    for across, weight in zip(np.interp(t, [0, 1], plan.wedge.angles), weights, strict=True):
        states, share = _states_at(proof, centre + radius[:, None] * direction(across))
        polar += weight * np.column_stack([states[:, :3] @ turning(-across)[:2].T, states[:, 3:] @ direction(across)])
        used += weight * share
    moments = np.einsum("ijn,nj->ni", turning(angle)[:, :2], polar[:, :2])
    return np.column_stack([moments, polar[:, 2:] * direction(angle)]), used


def _states_at(proof: StaticProof, points: Array) -> tuple[Array, Array]:
    meshed, moments = proof.meshed, proof.moments.moments * safe_share(proof)
    element, barycentric, matrices = _find(meshed, points)
    local = np.column_stack(
        [
            sampling.values(field[element], barycentric)[:, 0]
            for field in (moments, sampling.divergence(moments, meshed.mesh))
        ]
    )
    materials = [material.raised(SHOWN_FLOOR) for material in meshed.plan.materials]
    used = by_material(materials, meshed.material[element], local, lambda material, state: material.gauge(state))
    # A thin plate's field carries much of its shear along mesh lines, so the rest alone would mislead.
    local[~meshed.thick[element], 3:] = np.nan
    tensor = matrices @ local[:, [0, 2, 2, 1]].reshape(-1, 2, 2) @ matrices.transpose(0, 2, 1)
    shear = np.einsum("nij,nj->ni", matrices, local[:, 3:]) / meshed.plan.units.length
    states = np.column_stack([tensor.reshape(-1, 4)[:, [0, 3, 1]], shear]) * meshed.plan.units.moment
    return np.where(element[:, None] >= 0, states, np.nan), np.where(element >= 0, used, np.nan)


@dataclass(frozen=True, eq=False)
class Reactions:
    """Upward forces on the whole plate at the lower bound: one set in equilibrium, of the many that may exist.

    Along supported lines each mesh edge has a `middle`, a `length` and a total `force`, which takes in a share of
    any force at its ends where the line runs smoothly on. Columns and corners are `points` with `point_forces`.
    """

    middles: Array
    lengths: Array
    forces: Array
    points: Array
    point_forces: Array
    bed: float
    columns: Array

    def on_footprints(self, whole: Plan, plan: Plan) -> Array:
        """(footprints, 3): the force and moment on each of the whole plate's, from the `plan`'s `columns`."""
        if not len(self.columns):
            return self.columns
        images = plan.wedge.images() if plan.wedge else np.eye(2)[None]
        centre, own = plan.wedge.centre if plan.wedge else np.zeros(2), plan.footprints.numbers
        places = centre + (whole.footprints.centroids[own] - centre) @ images.transpose(0, 2, 1)
        # Rings may share a centroid, but then they differ in area.
        marks = np.column_stack([places.reshape(-1, 2), np.tile(whole.footprints.areas[own], len(images))])
        twin = cKDTree(np.column_stack([whole.footprints.centroids, whole.footprints.areas])).query(marks)[1]
        moments = (self.columns[:, 1:] @ images.transpose(0, 2, 1)).reshape(-1, 2)
        totals = np.zeros((len(whole.footprints), 3))
        np.add.at(totals, twin, np.column_stack([np.tile(self.columns[:, 0], len(images)), moments]))
        return totals


def reactions_of(proof: StaticProof) -> Reactions:
    """At the loads that this one field proves safe."""
    return _reactions(proof.meshed, _times(proof.moments, safe_share(proof)))


def fields_at(bracket: Bracket, factor: float) -> list[tuple[MeshedPlan, MomentField]]:
    """Those whose sum safely balances the dead loads and a `factor`, up to the lower bound, on the live ones."""
    fields, dead = [], 1.0
    if bracket.static and factor:
        live = factor / bracket.plan.units.load_factor(1.0)
        field = _times(bracket.static.moments, live / bracket.static.moments.factors[0])
        if not bracket.plan.has_dead_load:
            # Any dead load then stands on a support, which takes it with no moments.
            field = replace(field, factors=np.array([live, 1.0]))
        fields.append((bracket.static.meshed, field))
        dead -= field.factors[1]
    if bracket.standing and bracket.plan.has_dead_load and abs(dead) > 1e-12:
        alone = bracket.standing.moments
        fields.append((bracket.standing.meshed, _times(alone, dead / alone.factors[1])))
    return fields


def reactions_at(bracket: Bracket, factor: float) -> list[Reactions]:
    """Those of each of the `fields_at` that factor."""
    return [_reactions(meshed, field) for meshed, field in fields_at(bracket, factor)]


def _times(field: MomentField, factor: float) -> MomentField:
    return MomentField(**{name: factor * values for name, values in vars(field).items()})


def _reactions(meshed: MeshedPlan, field: MomentField) -> Reactions:
    mesh, plan = meshed.mesh, meshed.plan
    edges = np.flatnonzero(meshed.hold != Hold.NONE)
    arcs, ends, (t, weights) = mesh.edge_arcs[edges], mesh.edges.ends[edges], gauss(10)
    load = (meshed.line_load[edges] @ field.factors)[:, None]
    forces = (load - tractions(meshed, field, edges, t).shear) * norm(arcs.velocity(t))
    forces = (forces - beam_reaction(meshed, field, edges, t)) @ weights
    # Under a rigid zone the limited supports' reactions are stored, and the others share what is left evenly.
    limited = meshed.hold[edges] == Hold.LIMITED
    forces[limited] = wall_reaction(meshed, field, edges[limited], t) @ weights
    at_nodes = np.where(meshed.node_hold == Hold.DOWN, left_at_nodes(meshed, field), field.node_reactions)
    for body in bodies_of(meshed, field):
        pushes = np.insert(meshed.mesh.nodes[body.held_nodes], 0, 1.0, axis=1)
        rows = np.vstack([pushes, body.restraints[body.restraints[:, 0] == 0]])
        at_nodes[body.held_nodes] += np.linalg.lstsq(rows.T, body.resultant, rcond=1e-8)[0][: len(body.held_nodes)]
    nodes = np.union1d(np.flatnonzero(meshed.node_hold != Hold.NONE), ends)
    leaving = arcs.velocity(np.array([0.0, 1.0])) * np.array([[1.0], [-1.0]])
    lengths, centre = arcs.length, plan.wedge.centre if plan.wedge else np.zeros(2)

    # Unfold first: a node on a mirror gathers its force, and its edges, from several copies.
    images = plan.wedge.images() if plan.wedge else np.eye(2)[None]
    copies = len(images)
    places = (centre + (mesh.nodes[nodes] - centre) @ images.transpose(0, 2, 1)).reshape(-1, 2)
    first, joint = merge_points(places, 1e-8)
    point_forces = np.bincount(joint, np.tile(at_nodes[nodes], copies), len(first))
    joints = joint.reshape(copies, -1)[:, np.searchsorted(nodes, ends)].reshape(-1, 2)
    directions = ((leaving / norm(leaving)[..., None]).reshape(-1, 2) @ images.transpose(0, 2, 1)).reshape(-1, 2)
    kink = np.zeros((len(first), 2))
    np.add.at(kink, joints.ravel(), directions)
    lengths = np.tile(lengths, copies)
    beside = np.bincount(joints.ravel(), np.repeat(lengths, 2), len(first))
    smooth = (beside > 0) & (norm(kink) < 1e-6)
    # A point support, or a point that is held down, keeps its own force from a line that can give way.
    own = np.isin(ends, meshed.node[plan.column != Hold.NONE]) | (meshed.node_hold[ends] == Hold.DOWN)
    smooth[joints[np.tile(own & (meshed.hold[edges, None] != Hold.DOWN), (copies, 1))]] = False
    forces = np.tile(forces, copies) + lengths * (point_forces * smooth / np.where(smooth, beside, 1))[joints].sum(
        axis=1
    )
    middles = (centre + (arcs.middle - centre) @ images.transpose(0, 2, 1)).reshape(-1, 2)
    # An edge that lies along a mirror is found in two copies.
    once, twin = merge_points(middles, 1e-8)

    areas = np.zeros(len(mesh))
    for elements, _ in sampling.batches(mesh.curved):
        areas[elements] = sampling.quadrature(mesh, elements, 0)[1].sum(axis=1)
    units, scale = plan.units, plan.units.moment
    return Reactions(
        middles=units.restored(middles[once]),
        lengths=lengths[once] * units.length,
        forces=np.bincount(twin, forces, len(once)) * scale,
        points=units.restored(places[first][~smooth]),
        point_forces=point_forces[~smooth] * scale,
        bed=float(field.bed @ areas * copies * scale),
        columns=field.columns * scale * [1, units.length, units.length],
    )
