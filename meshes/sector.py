"""A mesh one cell wide, for a thin sector of a plate bounded by concentric circles."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from meshes.arrays import TOLERANCE, Array, direction, norm
from meshes.mesh import Mesh, assemble
from meshes.skeleton import Skeleton

# Wedges of this order and above are used only for axisymmetric plates.
SECTOR_ORDER = 36


def sector_mesh(skeleton: Skeleton, centre: Array, angles: tuple[float, float], size: Callable[[float], float]) -> Mesh:
    """The skeleton's nodes, which keep their numbers, must all lie on the two rays at `angles`.

    `size` gives the length of the cells between two circles, from a radius between them.
    """
    radius = norm(skeleton.nodes - centre)
    rays = direction(np.array(angles))
    on_ray = [np.flatnonzero(norm(centre + radius[:, None] * ray - skeleton.nodes) < 4 * TOLERANCE) for ray in rays]
    rings = np.stack([nodes[np.argsort(radius[nodes])] for nodes in on_ray], axis=1)
    nodes, rows = [skeleton.nodes], [rings[:1]]
    for inner, outer in pairwise(rings):
        between = _radii(
            radius[inner[0]], radius[outer[0]], size(radius[[inner[0], outer[0]]].mean()), angles[1] - angles[0]
        )
        rows += [sum(map(len, nodes)) + np.arange(2 * len(between)).reshape(-1, 2), outer[None]]
        nodes.append((centre + between[:, None, None] * rays).reshape(-1, 2))
    ladder = np.concatenate(rows)
    (a, b), (c, d) = ladder[:-1].T, ladder[1:].T
    triangles = np.concatenate([np.column_stack([a, c, d]), np.column_stack([a, d, b])[a != b]])
    return assemble(np.concatenate(nodes), triangles, skeleton.ends, skeleton.pieces)


def _radii(inner: float, outer: float, size: float, angle: float) -> Array:
    """Radii strictly between two circles, closer near them, where hinges and boundary layers form."""
    if size == np.inf:
        return np.empty(0)
    count = max(2, int(np.ceil((outer - inner) / size)))
    radii = inner + (outer - inner) * (1 - np.cos(np.pi * np.arange(1, count) / count)) / 2
    doublings = int(np.log2(radii[0] / inner)) if inner > TOLERANCE else 0
    if doublings > 1:
        radii = np.concatenate([np.geomspace(inner, radii[0], doublings + 1)[1:-1], radii])
    # A cell far shorter than it is wide gains nothing, and beside an arc it is hard to balance.
    return radii[np.minimum(radii - inner, outer - radii) > angle * radii / 8]
