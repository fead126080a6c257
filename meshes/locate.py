"""Finding the true triangle that holds a point."""

import numpy as np
import shapely

from meshes.arrays import Array, cross, norm
from meshes.mesh import Mesh

_REACH = 1e-8


def locate(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """Each point's triangle, or -1 off the mesh, and its barycentric coordinates there."""
    hulls = np.concatenate([mesh.corners, mesh.bases.control[:, None]], axis=1)
    boxes = shapely.box(*(hulls.min(axis=1) - _REACH).T, *(hulls.max(axis=1) + _REACH).T)
    point, element = shapely.STRtree(boxes).query(shapely.points(points))
    barycentric = np.eye(3)[0] + np.einsum(
        "nci,ni->nc", mesh.gradients[element], points[point] - mesh.corners[element, 0]
    )
    depths = barycentric / norm(mesh.gradients)[element]
    # Only side 0 can be an arc, so the other two rule out most of the boxes.
    near = np.minimum(depths[:, 1], depths[:, 2]) >= -_REACH
    point, element, barycentric, depths = point[near], element[near], barycentric[near], depths[near]
    bent = mesh.curved[element]
    arcs, places = mesh.bases[element[bent]], points[point[bent]]
    t = arcs.closest(places)[0][:, None]
    velocity = arcs.velocity(t)[:, 0]
    depths[bent, 0] = cross(velocity, places - arcs.at(t)[:, 0]) / norm(velocity)
    depth = depths.min(axis=1)
    # Where a point is in several, the last to be written is the one that it is deepest in.
    order = np.argsort(depth)[np.count_nonzero(depth < -_REACH) :]
    found, coordinates = np.full(len(points), -1), np.zeros((len(points), 3))
    found[point[order]], coordinates[point[order]] = element[order], barycentric[order]
    return found, coordinates
