"""Finding the true triangle that holds a point."""

import numpy as np
import shapely

from meshes.arrays import Array, cross, norm
from meshes.mesh import Mesh

_REACH = 1e-8


def locate(mesh: Mesh, points: Array) -> tuple[Array, Array]:
    """Each point's triangle, or -1 off the mesh, and its barycentric coordinates there."""
    point, element = mesh.boxes.query(shapely.points(points))
    barycentric = np.eye(3)[0] + np.einsum(
        "nci,ni->nc", mesh.gradients[element], points[point] - mesh.corners[element, 0]
    )
    depths = barycentric / norm(mesh.gradients)[element]
    near = (depths[:, 1:].min(axis=1) >= -_REACH) & ((depths[:, 0] >= -_REACH) | mesh.curved[element])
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
