"""With no hoop moment the ridges hinge freely, and the faces are a linkage that may move in unlike ways."""

import numpy as np

from fem_la.checker.tiling import require
from fem_la.shells.model.pattern import FacetForces, MeshedPattern
from meshes.arrays import Array

_MOST_FACETS = 150
# Of a unit motion, and of the loads: less work than the first is rounding, and less force than the second idle.
_NOTHING, _IDLE = 1e-13, 1e-6


def least_strain(meshed: MeshedPattern, field: FacetForces) -> float:
    """The least, that is not nothing, by which a unit motion of rigid faces strains a joint or lets the loads work.

    A joint that resists one way only counts where the `field` presses on it. On a regular plan all faces move alike,
    and `firmness` serves.
    """
    pattern, facets, factors = meshed.pattern, meshed.pattern.facets, field.plate.factors
    if min(facets.bands.shell.hoop_moments) or facets.sector.is_corner.tolist() in ([True, False], [False, True]):
        return 1.0
    require(len(facets) <= _MOST_FACETS, f"with no hoop moment, no more than {_MOST_FACETS} facets can be checked")
    applied = float(pattern.load_sizes @ abs(factors))
    rows = list(np.moveaxis(pattern.wrenches * factors / applied, -1, 0))
    numbers, places = _holding(meshed, field, _IDLE * applied)
    for number in np.unique(numbers):
        joint, own = facets.joints[number], places[numbers == number]
        along = own @ facets.tangents[joint.sides[0]]
        for place in own[[along.argmin(), along.argmax()]]:
            wrench = np.append(joint.direction, np.cross(place, joint.direction) + joint.couple / pattern.units.length)
            rows.append(np.zeros((len(facets), 6)))
            for (facet, _), sign in zip(joint.sides, (1, -1), strict=False):
                rows[-1][facet] += sign * wrench
    sizes = np.linalg.svd(np.reshape(rows, (len(rows), -1)), compute_uv=False)
    return float(sizes[sizes > _NOTHING].min(initial=1.0))


def _holding(meshed: MeshedPattern, field: FacetForces, least: float) -> tuple[Array, Array]:
    """The joint, and the place, of each force that could change either way."""
    edges, nodes = meshed.edges, meshed.nodes
    along = edges.limits.all(axis=1) | (abs(field.along).max(axis=1) > least)
    at = nodes.limits.all(axis=1) | (abs(field.at) > least)
    held = np.append(meshed.plate.mesh.edges.ends[edges.index[along, 0]], nodes.index[at, 0])
    return np.append(np.repeat(edges.joint[along], 2), nodes.joint[at]), meshed.positions[held]
