"""The three rigid motions that each facet has besides its deflection, and the joints' strains in them."""

import numpy as np
from scipy import sparse

from fem_la.basis.bernstein import runs, stacked
from fem_la.shells.model.facets import DOWN
from fem_la.shells.model.pattern import MeshedPattern, Pattern, Places
from meshes.arrays import Array


def modes(pattern: Pattern) -> Array:
    """(facets, 3, 6), as the origin's velocity and the spin: in the facet's plane or, on a bed, horizontal."""
    facets = pattern.facets
    along, slope, normal = facets.axes.swapaxes(0, 1)
    bedded = facets.bands.bed[facets.band, None] > 0
    slope, spin = np.where(bedded, np.cross(DOWN, along), slope), np.where(bedded, DOWN, normal)
    centres = facets.corners.mean(axis=1) / pattern.units.length
    velocities = np.stack([along, slope, np.cross(centres, spin)], axis=1)
    return np.concatenate([velocities, spin[:, None] * np.eye(3)[2, :, None]], axis=2)


def load_work(pattern: Pattern) -> Array:
    """(modes, 2): live and dead."""
    return (modes(pattern) @ pattern.wrenches).reshape(-1, 2)


def _strain_rows(meshed: MeshedPattern, places: Places, points: Array) -> sparse.csr_array:
    """Rows on the modes, for points (n, p, 3) in space."""
    own, width = modes(meshed.pattern)[places.facet], 3 * len(meshed.pattern.facets)
    forces = np.broadcast_to(places.direction[:, :, None], (len(places), 2, *points.shape[1:]))
    couples = np.cross(points[:, None], forces) + places.couple[:, :, None]
    blocks = np.concatenate([forces, couples], axis=-1) @ own.swapaxes(2, 3)
    blocks[abs(blocks) < 1e-15] = 0
    return sum(stacked(blocks[:, side], runs(3 * places.facet[:, side], 3), width) for side in (0, 1))


def along_edges(meshed: MeshedPattern, degree: int) -> sparse.csr_array:
    """The control values of that degree."""
    start, end = meshed.positions[meshed.plate.mesh.edges.ends[meshed.edges.index[:, 0]].T]
    return _strain_rows(meshed, meshed.edges, np.linspace(start, end, degree + 1, axis=1))


def at_nodes(meshed: MeshedPattern) -> sparse.csr_array:
    return _strain_rows(meshed, meshed.nodes, meshed.positions[meshed.nodes.index[:, :1]])


def needed_limits(meshed: MeshedPattern) -> tuple[Array, Array]:
    """Of the forces on edges and at nodes. A strain that the deflection has no part in is linear along its joint, so
    if it is only forbidden or free, the forces at the joint's ends say everything."""
    found = []
    for places in (meshed.edges, meshed.nodes):
        bends = meshed.pattern.normal_part(places.facet, places.direction).any(axis=1) | places.couple.any(axis=(1, 2))
        priced = (np.isfinite(places.limits) & (places.limits != 0)).any(axis=1)
        ends = (np.diff(places.joint, prepend=-1) != 0) | (np.diff(places.joint, append=-1) != 0)
        found.append(np.where((bends | priced | (ends & (places is meshed.nodes)))[:, None], places.limits, 0.0))
    return found[0], found[1]
