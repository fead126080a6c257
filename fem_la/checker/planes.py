"""How far a mechanism's rigid zones are from planes that their supports, and their neighbours, allow."""

from dataclasses import dataclass

import numpy as np

from fem_la.checker.bodies import allowed_planes, body_labels, plane_rows, restraints_of
from fem_la.model.fields import Mechanism, degree_of, exponents
from fem_la.model.limits import MOMENT, PULL, PUSH
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import EPSILON, Array, components, norm

# Of the largest deflection: the farthest that a body may be from its plane.
RIGID_TOLERANCE = 1e-9
_MOST_CONTACTS = 1000


@dataclass(frozen=True, eq=False)
class _Fit:
    """A body's plane, the orthonormal `motions` that it is left, and how far its deflection is from that plane."""

    plane: Array
    motions: Array
    distance: float


def bending_of_bodies(meshed: MeshedPlan, mechanism: Mechanism) -> tuple[float, Array]:
    """The farthest that any body is from an admissible plane, bulges included; and each triangle's plane."""
    mesh, body, planes = meshed.mesh, body_labels(meshed), np.zeros((len(meshed.mesh), 3))
    if not meshed.rigid.any():
        return 0.0, planes
    size, degree = abs(mechanism.deflection).max(), degree_of(mechanism.deflection.shape[1])
    at_nodes = np.zeros(len(mesh.nodes))
    at_nodes[mesh.triangles[meshed.rigid]] = mechanism.deflection[meshed.rigid][:, np.argmax(exponents(degree), axis=0)]
    node, owner = np.unique(np.stack([mesh.triangles.ravel(), np.repeat(body, 3)])[:, np.repeat(body, 3) >= 0], axis=1)
    shared = np.bincount(node)[node] > 1
    # A contact that hardly moves is held, as in a stronger plate.
    moving = shared & (abs(at_nodes[node]) > RIGID_TOLERANCE * size)
    # Bodies touch where the plan says, and levers would magnify any misfit of the mesh there.
    fits, places = {}, mesh.nodes.copy()
    places[meshed.node] = meshed.plan.skeleton.nodes
    for label in np.unique(owner):
        held = plane_rows(places[node[shared & ~moving & (owner == label)]])
        # A body that its neighbours may still turn needs some room above its resting supports.
        room = 2 * RIGID_TOLERANCE * size * (moving & (owner == label)).any()
        fits[label] = _fit(meshed, mechanism, body == label, held, room)
        planes[body == label] = fits[label].plane
    doubt = 10 * EPSILON * size + meshed.plan.deviation * abs(planes[:, 1:]).max()
    apart = _to_meet(fits, places, node[moving], owner[moving], doubt)
    return max(fit.distance for fit in fits.values()) + apart, planes


def _fit(meshed: MeshedPlan, mechanism: Mechanism, members: Array, held: Array, room: float) -> _Fit:
    degree, values = degree_of(mechanism.deflection.shape[1]), mechanism.deflection[members]
    # A plane's coefficients are its values at the domain points.
    points = plane_rows((exponents(degree) / degree @ meshed.mesh.corners[members]).reshape(-1, 2))
    by_columns, resting = _stops(meshed, members)
    held, (arcs, senses) = np.vstack([held, restraints_of(meshed, members), by_columns]), _one_way_arcs(meshed, members)
    # However short their lever, supports that are not in line hold a body.
    in_line = meshed.plan.rounding + meshed.plan.deviation
    while True:
        motions = allowed_planes(held, in_line * np.sqrt(len(held) + 1))
        plane = np.linalg.lstsq(points @ motions.T, values.ravel(), rcond=None)[0] @ motions
        curves = meshed.plan.skeleton.pieces[arcs]
        t = curves.farthest(senses[:, None] * plane[1:])[:, None]
        pressed = np.append(resting @ plane, senses * (plane_rows(curves.at(t)[:, 0]) @ plane))
        # An arc's ends are among the resting points.
        pressed[len(resting) :][(t[:, 0] == 0) | (t[:, 0] == 1)] = -np.inf
        if not (pressed > -room).any():
            break
        # A resting support that the plane presses holds it, however short its lever. An arc holds it along a tangent.
        if (worst := int(np.argmax(pressed))) < len(resting):
            held, resting = np.vstack([held, resting[worst]]), np.delete(resting, worst, axis=0)
        else:
            worst -= len(resting)
            place, tangent = curves.at(t)[worst], curves.velocity(t)[worst]
            held = np.vstack([held, plane_rows(place), plane_rows(tangent / norm(tangent), 0.0)])
            arcs, senses = np.delete(arcs, worst), np.delete(senses, worst)
    off = abs(values - (points @ plane).reshape(values.shape)).max(axis=1)
    return _Fit(plane, motions, float((off * meshed.mesh.overreach[members] ** degree).max()))


def _stops(meshed: MeshedPlan, members: Array) -> tuple[Array, Array]:
    """Further rows for a body's plane: those that must vanish, from columns, and those that must not be positive."""
    plan, columns = meshed.plan, meshed.plan.footprints
    nodes = np.isin(meshed.node, meshed.mesh.triangles[members])
    under = ~np.isin(np.arange(len(columns)), meshed.footprint[~members])
    points = plane_rows(np.concatenate([plan.skeleton.nodes[nodes], columns.centroids[under]]))
    push, pull = (np.concatenate([plan.node_limits[nodes], columns.limits[under, :MOMENT]]) == np.inf).T[[PUSH, PULL]]
    held = points[push & pull & (np.arange(len(points)) >= nodes.sum())]
    if (columns.limits[under, MOMENT] == np.inf).any():
        held = np.vstack([held, np.eye(3)[1:]])
    return held, np.concatenate([points[push & ~pull], -points[pull & ~push]])


def _one_way_arcs(meshed: MeshedPlan, members: Array) -> tuple[Array, Array]:
    """The curved pieces on a body that stop it in one direction only, and that direction: 1 for down."""
    plan = meshed.plan
    push, pull = (plan.limits == np.inf).T[[PUSH, PULL]]
    on = np.isin(np.arange(len(push)), meshed.piece[members[meshed.mesh.edges.triangles].any(axis=1)])
    arcs = np.flatnonzero(on & plan.skeleton.pieces.curved & (push != pull))
    return arcs, np.where(push[arcs], 1.0, -1.0)


def _to_meet(fits: dict[int, _Fit], places: Array, node: Array, owner: Array, doubt: float) -> float:
    """How far the planes must move to agree wherever their bodies touch. `node` is sorted, with each `owner`.

    Levers in series multiply, so the misfit and its `doubt` are divided by the contacts' least singular value.
    """
    first = np.flatnonzero(np.diff(node) == 0)
    pairs, rows, worst = np.column_stack([owner[first], owner[first + 1]]), plane_rows(places[node[first]]), 0.0
    if len(pairs) > _MOST_CONTACTS:
        return np.inf
    groups = components(max(fits) + 1, pairs)[pairs[:, 0]]
    for group in np.unique(groups):
        own = groups == group
        signed = {label: ((pairs[own] == label) @ [1.0, -1.0])[:, None] * rows[own] for label in np.unique(pairs[own])}
        misfit = np.linalg.norm(np.sum([part @ fits[label].plane for label, part in signed.items()], axis=0))
        matrix = np.hstack([part @ fits[label].motions.T for label, part in signed.items()])
        if matrix.size:
            lever = max(np.linalg.svd(matrix, compute_uv=False).min(), 1e-100)
            worst = max(worst, 2 * float(misfit + doubt) / lever)
    return worst
