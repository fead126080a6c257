"""What each bound asks of its next mesh: where to be finer, in which directions, and where its nodes should go."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker import sampling
from fem_la.model.fields import exponents
from fem_la.model.limits import MOMENT, finite
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.search.evidence import Bending, KinematicEvidence, StaticEvidence, isotropic_frame, shares, trace
from meshes.arrays import Array, norm
from meshes.locate import locate
from meshes.mesh import Mesh

_MOST_STRETCH = 50.0
# The share of the way to the middle of the bending that a node is moved.
_PULL = 0.6
# The weight of the gap between the bounds in refining the lower one.
_TRUST, _TRUST_IF_BLURRED = 0.25, 0.9
# The weight of the moments' change in the lower bound's metric, against that of the hinges.
_CHANGE_IF_CLOSE = 4.0
# Shares of the peak deflection below which a triangle is at rest: in the mechanism, and in the other's multipliers.
_AT_REST, _AT_REST_IN_MULTIPLIERS = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Demand:
    """`gaps` and `dissipation` are per triangle, in one unit. In the `metric`, directions are long if the plate
    bends or the moments change along them. `shifts` are per node. A mechanism may leave the `idle` triangles still."""

    gaps: Array
    dissipation: Array
    metric: Array
    shifts: Array
    idle: Array
    kinematic: bool


def _even(mesh: Mesh, kinematic: bool) -> Demand:
    metric = np.tile(np.eye(2), (len(mesh), 1, 1))
    return Demand(mesh.areas, mesh.areas, metric, 0 * mesh.nodes, np.zeros(len(mesh), bool), kinematic)


def static_demand(
    meshed: MeshedPlan, static: StaticEvidence | None, kinematic: KinematicEvidence | None, close: bool = False
) -> Demand:
    """On the way to a `close` bracket, more is gained by following the moments than the hinges."""
    mesh = meshed.mesh
    if static is None:
        return _even(mesh, False)
    gaps = static.losses + 0.02 * static.losses.sum() * shares(static.effort)
    if kinematic:
        # Where shear can yield, and on a sector, the losses are blurred and the gap itself says more.
        theirs = kinematic.proof.meshed.mesh
        between = shares((kinematic.gaps / theirs.areas)[locate(theirs, mesh.corners.mean(axis=1))[0]] * mesh.areas)
        trust = np.where(meshed.thick | meshed.plan.is_sector, _TRUST_IF_BLURRED, _TRUST)
        gaps = (1 - trust) * gaps + trust * gaps.sum() * between
        if (rocking := _rocking(meshed, kinematic)).any():
            elsewhere = shares(gaps * ~meshed.rigid) * kinematic.gaps[~kinematic.proof.meshed.rigid].sum()
            gaps = shares(elsewhere + rocking) * max(gaps.sum(), 1e-100)
    sources = [static.bending, *([kinematic.bending] if kinematic else [])]
    metric, shifts = _following(meshed, sources, static.change * (_CHANGE_IF_CLOSE if close else 1))
    return Demand(gaps, static.effort, metric, shifts, np.zeros(len(mesh), bool), False)


def _rocking(meshed: MeshedPlan, kinematic: KinematicEvidence) -> Array:
    """What is lost where a bed under a rigid zone, or a wall, goes from one limit to the other within an element.

    The plate need not bend there, so nothing else shows it.
    """
    mesh, theirs, losses = meshed.mesh, kinematic.proof.meshed.mesh, np.zeros(len(meshed.mesh))
    spans = finite(meshed.limits[:, :MOMENT]).sum(axis=1) * norm(mesh.edge_arcs.chord)
    own, edges = np.flatnonzero(meshed.rigid & (meshed.bed > 0)), np.flatnonzero(spans)
    for elements, points, forces in (
        (own, (0.98 * exponents(3) / 3 + 0.02 / 3) @ mesh.corners[own], (meshed.bed * mesh.areas)[own] / 2),
        (mesh.edges.triangles[edges, 0], mesh.edge_arcs[edges].at(np.linspace(0.01, 0.99, 7)), spans[edges] / 4),
    ):
        if len(elements):
            element, barycentric = locate(theirs, points.reshape(-1, 2))
            sinking = sampling.values(kinematic.proof.mechanism.deflection[element], barycentric[:, None])
            sinking = (sinking[:, 0] * (element >= 0)).reshape(len(elements), -1)
            np.add.at(losses, elements, (abs(sinking).mean(axis=1) - abs(sinking.mean(axis=1))) * forces)
    return losses


def kinematic_demand(
    meshed: MeshedPlan,
    static: StaticEvidence | None,
    kinematic: KinematicEvidence | None,
    close: bool = False,
    lagging: bool = False,
) -> Demand:
    """A `close` bracket can stall on hinges that are misplaced, as the mesh grows fine only where they are.

    Where two mechanisms nearly tie, it can also perfect the wrong one. So one that is `lagging` is held still wherever
    the other bound's is, which makes it try the other.
    """
    mesh = meshed.mesh
    if kinematic is None:
        return _even(mesh, True)
    dissipation = kinematic.dissipation
    if static is None:
        metric, shifts = _following(meshed, [kinematic.bending], np.eye(2) / 20)
        return Demand(dissipation, dissipation, metric, shifts, np.zeros(len(mesh), bool), True)
    twin = locate(static.meshed.mesh, mesh.corners.mean(axis=1))[0]
    # The plate may be weakest where this mesh is too coarse to show it. The other bound knows where that could be.
    effort = shares((static.effort / static.meshed.mesh.areas)[twin] * mesh.areas)
    gaps = kinematic.gaps + _rocking(meshed, kinematic) / 5
    # Beside a support the plate hardly moves even where it bends.
    at_rest = (kinematic.motion < _AT_REST) & (dissipation < 0.3 * gaps.mean())
    # A mechanism is helped far more by sides along its hinges than by following the moments.
    metric, shifts = _following(meshed, [kinematic.bending, static.bending], static.change[twin] / 10)
    idle = at_rest & (static.dual.motion[twin] < _AT_REST_IN_MULTIPLIERS)
    rival = np.maximum(effort * at_rest / 2, 2 * close * (effort - 1.5 * shares(dissipation))) * ~idle
    if lagging and static.dual.last_motion.any():
        idle |= _far_from(static.meshed.mesh, static.dual.last_motion > 2 * _AT_REST_IN_MULTIPLIERS)[twin]
    return Demand(gaps + gaps.sum() * rival, dissipation, metric, shifts, idle, True)


def _far_from(mesh: Mesh, part: Array) -> Array:
    """The triangles that are clear of a part by half its size."""
    centres = mesh.corners.mean(axis=1)
    return cKDTree(centres[part]).query(centres)[0] > np.sqrt(mesh.areas[part].sum()) / 2


def still_triangles(mesh: Mesh, coarse: Mesh, idle: Array) -> Array:
    """Those of a mesh that lie in the `idle` triangles of a coarser one, and well clear of the others."""
    for _ in range(2):
        idle = ~coarse.touching(coarse.triangles[~idle])
    twin = locate(coarse, mesh.corners.mean(axis=1))[0]
    return idle[twin] & (twin >= 0)


def _following(meshed: MeshedPlan, sources: list[Bending], change: Array) -> tuple[Array, Array]:
    """The metric, and for each node the step across the hinges to the middle of the bending around it."""
    mesh, frame = meshed.mesh, isotropic_frame(meshed.plan)
    element, barycentric, tensors = map(np.concatenate, zip(*(bending.on(mesh) for bending in sources), strict=True))

    def gathered(index: Array, values: Array, count: int) -> Array:
        sums = [np.bincount(index.ravel(), part, count) for part in values.reshape(index.size, -1).T]
        return np.column_stack(sums).reshape(count, *values.shape[index.ndim :])

    bending = gathered(element, tensors, len(mesh))
    bending += 0.005 * np.eye(2) / len(mesh)
    metric = bending / trace(bending) + change + np.eye(2) / _MOST_STRETCH**2
    # Where a rigid zone lifts off its bed nothing bends, and both of these are rounding.
    rocking = meshed.rigid & (meshed.bed > 0)
    metric[rocking], tensors = np.eye(2), tensors * ~rocking[element, None, None]
    corners, nodes, weights = mesh.corners[element], mesh.triangles[element], barycentric.clip(0)
    offsets = (barycentric[:, None] @ corners - corners) @ frame
    stiffness = gathered(nodes, weights[..., None, None] * tensors[:, None], len(mesh.nodes))
    pull = gathered(nodes, weights[..., None] * (offsets @ tensors), len(mesh.nodes))
    # Nodes hardly move along a hinge, or where little bends.
    stiffness += (0.15 * trace(stiffness) + 0.01 * trace(stiffness).mean()) * np.eye(2)
    return frame @ metric @ frame, _PULL * np.linalg.solve(stiffness, pull[..., None])[..., 0] @ np.linalg.inv(frame)
