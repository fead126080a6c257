"""Limited supports, columns and beams: the share of their strength that reactions use, and what a mechanism spends."""

from dataclasses import dataclass

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.checker.tiling import require
from fem_la.model.fields import Mechanism, MomentField, degree_of, exponents
from fem_la.model.limits import MOMENT, finite
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrays import Array, dot, norm

# What a bubble in a triangle dissipates, per unit of its mean deflection, strength and slenderness: about 300.
_BUBBLE = 3e3


def reactions_used(meshed: MeshedPlan, field: MomentField) -> tuple[float, float]:
    """The largest share of a limit that any reaction takes, and the least of the limits that are drawn on, as a force.

    Raises `CheckError` if there is a reaction that nothing supplies.
    """
    mesh, plan, beams, edges = meshed.mesh, meshed.plan, meshed.beam_edges, np.flatnonzero(meshed.hold == Hold.LIMITED)
    require(field.bed[meshed.bed == 0] == 0, "the field has a bed reaction where there is no bed")
    require(field.edge_reactions[meshed.hold != Hold.LIMITED] == 0, "the field has a reaction on no support")
    require(field.node_reactions[meshed.node_hold != Hold.LIMITED] == 0, "the field has a reaction on no support")
    require(field.node_reactions[~meshed.firm_nodes] == 0, "the field has a point reaction on a thick plate")
    require(field.bed >= 0, "a bed pulls on the plate")
    ends, joints = field.beams[:, [0, -1]], meshed.joints
    shared = np.zeros(joints.max(initial=0) + 2)
    shared[joints[joints >= 0]] = ends[joints >= 0]
    require(ends == shared[joints], "a beam's moment jumps, or does not vanish at a hinge")

    lengths, columns = np.append(norm(plan.skeleton.pieces.chord), 0.0)[meshed.piece], plan.footprints.limits
    forces = field.edge_reactions[edges] / _least_speed(mesh.edge_arcs[edges], field.edge_reactions.shape[1])
    kinds = (
        (forces, meshed.limits[edges, :MOMENT], lengths[edges]),
        (field.node_reactions[:, None], meshed.node_limits, 1.0),
        (field.edge_couples, meshed.limits[meshed.turning][:, [MOMENT, MOMENT]], lengths[meshed.turning] / 2),
        (field.beams, meshed.beam[beams], 0.5),
        (field.columns[:, :1], columns[:, :MOMENT], 1.0),
        (norm(field.columns[:, None, 1:]), columns[:, [MOMENT, MOMENT]], 0.5),
    )
    share, weakest = 0.0, np.inf
    for values, limits, as_force in kinds:
        needs = np.column_stack([values.max(axis=1), -values.min(axis=1)])
        require(limits[needs > 0] > 0, "a resting support pulls on the plate, or a part acts beyond what it can")
        share = max(share, (needs[needs > 0] / limits[needs > 0]).max(initial=0))
        weakest = min(weakest, (limits.T * as_force).T[needs > 0].min(initial=np.inf))
    return float(share), float(weakest)


def _least_speed(arcs: Arcs, terms: int) -> Array:
    """That many coefficients of a function, linear along the chord, that nowhere exceeds speed × denominator.

    The square of their ratio is a ratio of two quartics, and constant on a circle.
    """
    ruler, ends = sampling.ruler(4, 4), norm(arcs.velocity(np.array([0.0, 1.0])))
    ends = ends if terms > 1 else np.ones(ends.shape)
    position = dot(arcs.offsets(ruler.nodes), arcs.chord[:, None]) / dot(arcs.chord, arcs.chord)[:, None]
    weight, line = arcs.denominator(ruler.nodes), ends[:, :1] + np.diff(ends) * position
    above, below = (
        ruler.control_values((values * weight) ** 2, 1) for values in (norm(arcs.velocity(ruler.nodes)) * weight, line)
    )
    share = np.sqrt((above / below).min(axis=1, keepdims=True, initial=np.inf).clip(1e-200))
    return share * (ends[:, :1] + np.diff(ends) * np.linspace(0, 1, terms))


def spent(movement: Array, limits: Array) -> tuple[Array, Array]:
    """For movements that are positive against `limits[..., 0]`: the dissipation, and how much is forbidden."""
    ways = np.stack([movement, -movement], axis=-1).clip(0)
    limits = limits[..., :MOMENT]
    return (ways * finite(limits)).sum(axis=-1), (ways * (limits == np.inf)).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class ColumnAudit:
    """Per footprint: the dissipation, the mean deflection that it forbids, and what a unit of that costs to mend."""

    dissipation: Array
    trespass: Array
    price: Array


def audit_columns(meshed: MeshedPlan, mechanism: Mechanism, planes: Array, cost: Array) -> ColumnAudit:
    """`planes` are those of the rigid triangles, and `cost` is each triangle's strength times its slenderness."""
    mesh, columns, own = meshed.mesh, meshed.plan.footprints, np.flatnonzero(meshed.footprint >= 0)
    volumes, areas = np.zeros((2, len(columns)))
    for some, _ in sampling.batches(mesh.curved[own]):
        points, weights = sampling.quadrature(mesh, own[some], degree_of(mechanism.deflection.shape[1]))
        deflections = sampling.values(mechanism.deflection[own[some]], points)
        np.add.at(volumes, meshed.footprint[own[some]], (deflections * weights).sum(axis=1))
        np.add.at(areas, meshed.footprint[own[some]], weights.sum(axis=1))
    dissipation, trespass = spent(volumes / areas, columns.limits)
    slopes = np.zeros(len(columns))
    np.maximum.at(slopes, meshed.footprint[own], norm(planes[own, 1:]))

    # A bubble in any triangle that can bend restores the mean. A footprint with none is kept to it as a body.
    bends, price = own[~meshed.rigid[own]], np.full(len(columns), np.inf)
    room = mesh.areas[bends] * mesh.visibility[bends].clip(1e-100, 1) ** 2
    each = _BUBBLE * (cost[bends] / room + meshed.bed[bends]) * areas[meshed.footprint[bends]]
    np.minimum.at(price, meshed.footprint[bends], each)
    return ColumnAudit(dissipation + finite(columns.limits[:, MOMENT]) * slopes, trespass, finite(price))


def bending_of_beams(meshed: MeshedPlan, mechanism: Mechanism) -> tuple[Array, Array]:
    """Per edge: what its beam dissipates, with a share of each joint's; and the cost of a unit error there."""
    mesh, edges, joints = meshed.mesh, meshed.beam_edges, meshed.joints
    dissipation, cost = np.zeros((2, len(mesh.edges)))
    if not len(edges):
        return dissipation, cost
    line, lengths = _line_coefficients(meshed, mechanism, edges), norm(mesh.edge_arcs.chord[edges])
    steps = (line.shape[1] - 1) * np.diff(line, axis=1) / lengths[:, None]
    dissipation[edges] = spent(-np.diff(steps, axis=1), meshed.beam[edges, None])[0].sum(axis=1)
    # With w downward, a joint sags if the beams rise as they leave it.
    joined = joints >= 0
    kinks = np.bincount(joints[joined], (steps[:, [0, -1]] * [-1, 1])[joined])
    at_joints = np.append(spent(kinks, meshed.joint_strengths)[0] / np.bincount(joints[joined]), 0.0)
    dissipation[edges] += at_joints[joints].sum(axis=1)
    cost[edges] = meshed.beam[edges].max(axis=1) / lengths
    return dissipation, cost


def _line_coefficients(meshed: MeshedPlan, mechanism: Mechanism, edges: Array) -> Array:
    """The Bernstein coefficients of straight edges' own deflections, in twice the mechanism's degree."""
    degree, halves = degree_of(mechanism.deflection.shape[1]), meshed.mesh.edges.halves[edges]
    thick = meshed.thick[meshed.mesh.edges.triangles[edges]]
    element, side = np.divmod(np.where(thick[:, 0], halves[:, 1], halves[:, 0]), 3)
    powers = exponents(degree)
    on_side = np.array([np.lexsort([powers[:, side - 1], powers[:, side]])[: degree + 1] for side in range(3)])
    line = np.take_along_axis(mechanism.deflection[element], on_side[side], axis=1)
    line = np.where(thick[:, :1], line[:, ::-1], line)
    for higher in range(degree + 1, 2 * degree + 1):
        behind = np.arange(1, higher) / higher
        line = np.column_stack([line[:, 0], line[:, 1:] - behind * np.diff(line, axis=1), line[:, -1]])
    return np.where(thick.all(axis=1, keepdims=True), mechanism.seams[edges], line)


def limits_as_forces(meshed: MeshedPlan) -> float:
    """About the most that all the limited supports can dissipate on a unit error in the deflection."""
    mesh, columns = meshed.mesh, meshed.plan.footprints
    lengths, edges, heads = norm(mesh.edge_arcs.chord), finite(meshed.limits), finite(columns.limits)
    turning = margins.MAX_DEGREE**2 * edges[:, MOMENT] @ mesh.slenderness[mesh.edges.triangles].max(axis=1)
    turning += heads[:, MOMENT].sum() / meshed.plan.clearance
    forces = edges[:, :MOMENT].max(axis=1) @ lengths + finite(meshed.node_limits).sum() + heads[:, :MOMENT].sum()
    return float(forces + turning)
