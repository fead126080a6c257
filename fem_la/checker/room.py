"""Whether a field keeps clear of its zero strengths, by enough to carry its own residuals."""

import numpy as np

from fem_la.checker import margins, sampling
from fem_la.criteria.base import Face, mohr, turning
from fem_la.model.fields import MomentField
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array

# Across a neck the room may average 1/12 of what is asked, and along a side 1/2.4 of its middle's. Ten is in hand.
_SAFETY = 300.0
_MIDDLES = (1 - np.eye(3)) / 2


def has_room(meshed: MeshedPlan, field: MomentField, force: float) -> bool:
    """Whether that room could bring a `force` across the finest detail. Without it hinges are free, and the parts
    between them may be levers that magnify an error without limit."""
    size = meshed.plan.weak_clearance
    return _least_room(meshed, field, size) > _SAFETY * force * margins.diameter(meshed) / size


def _least_room(meshed: MeshedPlan, field: MomentField, size: float) -> float:
    """About the least moment that a hinge with no strength could still take from the field.

    A field that is within its control values has room along a whole side, or in a whole triangle, if it has some at one
    point there. An edge that is free to turn has none, so within `size` of one it may dwindle as the distance squared.
    """
    mesh, least = meshed.mesh, np.inf
    loose = ~mesh.edges.interior & ~meshed.slope_held & ~meshed.turning
    inside = np.zeros((len(mesh), 1, 3))
    for elements, _ in sampling.batches(mesh.curved):
        inside[elements] = sampling.swept(mesh, elements, np.array([0.6]), np.array([0.5]))[0]
    points = np.concatenate([np.tile(_MIDDLES, (len(mesh), 1, 1)), inside], axis=1)
    points[mesh.bent, 0] = sampling.along_sides(mesh, 3 * mesh.bent, np.array([0.5]))[:, 0]
    counted = np.column_stack([~loose[mesh.edges.of_side], np.ones(len(mesh), bool)])
    for number, material in enumerate(meshed.plan.materials):
        own, faces = meshed.material == number, [face for face in material.faces if not min(face.limits)]
        if not (faces and own.any()):
            continue
        moments = sampling.values(field.moments[own], points[own])[counted[own]]
        places = (points[own] @ mesh.corners[own])[counted[own]]
        depth = np.full(len(places), size)
        place, _, _, distance = mesh.edge_arcs[loose].near(places, size)
        np.minimum.at(depth, place, distance.clip(1e-100))
        bars = np.sum([face.limits for face in material.faces], axis=0) > 0
        least = min(least, *((_room(face, moments, bars) * (size / depth) ** 2).min() for face in faces))
    return float(least)


def _room(face: Face, moments: Array, bars: Array) -> Array:
    """In the directions that lack this steel. Across lone `bars` there can be no moment, and so no room."""
    left = -face.sign * moments @ turning(-face.angle).T
    lacking = bars & (np.array(face.limits) == 0)
    return np.subtract(*mohr(left)) if lacking.all() else left[:, :2][:, lacking].min(axis=1, initial=np.inf)
