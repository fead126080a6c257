"""Confirming that a mesh tiles the plate.

Every triangle is anticlockwise and unfolded, inner edges cancel in pairs, and the rest run once along the plate's
boundary. The number of triangles over any point is then the boundary's winding number: one inside, none outside.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from fem_la.errors import CheckError
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from meshes.arrays import TOLERANCE, Array, components, norm
from meshes.mesh import MOST_OVERREACH, Mesh

# A misfit this small is rounding. It is charged once in the margins, and not for every edge.
LEAST_MISFIT = 1e-15
_MOST_SLENDER = 1e10


def require(condition: ArrayLike, failure: str) -> None:
    if not np.all(condition):
        raise CheckError(failure)


def onto_mesh(plan: Plan, mesh: Mesh) -> MeshedPlan:
    """Raises `CheckError` unless the mesh tiles the plate and follows every line and point of the plan."""
    face, piece, node, misfit, strays = match(plan, mesh)
    rigid = plan.face_rigid[face]
    hosts = [np.flatnonzero(rigid & mesh.touching(at)) for at in node[plan.couple.any(axis=(1, 2))]]
    if hosts:
        body = components(len(mesh), mesh.edges.triangles[rigid[mesh.edges.triangles].all(axis=1)])
        require([len(set(body[around])) == 1 for around in hosts], "a couple is not on one rigid zone")
    stoutest = [around[np.argmin(abs(mesh.gradients[around]).sum(axis=(1, 2)))] for around in hosts]
    return MeshedPlan(plan, mesh, face, piece, node, misfit, strays, np.array(stoutest, int))


def match(plan: Plan, mesh: Mesh) -> tuple[Array, Array, Array, float, Array]:
    """Each triangle's face, each edge's piece (or -1), each plan node's mesh node, the total misfit, and each edge's.

    Misfits are added up, because each kink in a support or a load can gain a little.
    """
    _check_triangles(mesh)
    skeleton, edges = plan.skeleton, mesh.edges
    misfit, node = cKDTree(mesh.nodes).query(skeleton.nodes)
    require(misfit <= TOLERANCE, "the mesh has no node at a corner, a column or a point load")
    require(len(np.unique(node)) == len(node), "the mesh has one node for two corners, columns or point loads")

    piece, span, deviation = skeleton.pieces.carriers(mesh.edge_arcs)
    on = np.flatnonzero(piece >= 0)
    forward = span[on, 1] > span[on, 0]
    require(piece[~edges.interior] >= 0, "the mesh has a gap, or a boundary that is not the plate's")
    require(skeleton.boundary[piece[on]] != edges.interior[on], "the mesh's boundary is not the plate's")
    require(skeleton.pieces.curved[piece[on]] == mesh.edge_arcs.curved[on], "the mesh confuses an arc with a line")
    require(forward | edges.interior[on], "the mesh lies outside the plate")
    _check_chains(node[skeleton.ends], piece[on], np.sort(span[on], axis=1), _facing(edges.ends[on], forward))

    patch = components(len(mesh), edges.triangles[piece < 0])
    beside, faces = patch[edges.triangles[on]], _facing(plan.sides[piece[on]], forward)
    face = np.full(patch.max() + 1, -1)
    face[beside[faces >= 0]] = faces[faces >= 0]
    require((face[beside] == faces) | (faces < 0), "the mesh does not follow the zones and loads")
    require(face >= 0, "the mesh has a part that is not on the plate")
    return face[patch], piece, node, float((np.append(misfit, deviation) - LEAST_MISFIT).clip(0).sum()), deviation


def _facing(pairs: Array, forward: Array) -> Array:
    return np.where(forward[:, None], pairs, pairs[:, ::-1])


def _check_triangles(mesh: Mesh) -> None:
    count = len(mesh.bent)
    require(mesh.nodes.ndim == 2 and mesh.nodes.shape[1] == 2, "the mesh's nodes are not points in a plane")
    require(mesh.triangles.ndim == 2 and mesh.triangles.shape[1] == 3 and len(mesh), "the mesh has no triangles")
    require(
        (mesh.bent.shape, mesh.control.shape, mesh.weight.shape) == ((count,), (count, 2), (count,)),
        "the mesh's arcs do not match its triangles",
    )
    require((mesh.bent >= 0) & (mesh.bent < len(mesh)), "the mesh has an arc of no triangle")
    require(np.array_equal(np.unique(mesh.triangles), np.arange(len(mesh.nodes))), "the mesh has stray nodes")
    require(abs(np.concatenate([mesh.nodes, mesh.control])) < 10, "the mesh lies outside the plate")
    require((mesh.areas > 0) & ~mesh.folded, "the mesh has a triangle that is flat, clockwise or folded over")
    require(norm(mesh.side_vectors) > TOLERANCE / 2, "the mesh has an edge too short to tell from a point")
    arcs = mesh.bases[mesh.bent]
    # On such arcs the quadratures converge to rounding, and the position along the chord stays in [0, 1].
    require((abs(arcs.turn) < np.pi / 3) & (abs(arcs.weight - 1) < 0.1), "the mesh has an arc that turns too far")
    # Beyond these, rounding in a field would pass for work.
    require(mesh.overreach <= MOST_OVERREACH, "the mesh has a curved triangle whose apex is too near its arc's chord")
    require(mesh.slenderness <= _MOST_SLENDER, "the mesh has a triangle too slender to tell from a line")
    # A hook at one end would hide a corner, and its force, between the points that are sampled.
    require(arcs.lopsidedness < 4, "the mesh has an arc that turns too unevenly")

    edges, halves = mesh.edges, np.arange(3 * len(mesh))
    edge = edges.of_side.ravel()
    left = edges.halves[edge, 0] == halves
    require(left | (edges.halves[edge, 1] == halves), "the mesh has an edge with three triangles")
    require(mesh.triangles[:, [1, 2, 0]].ravel() == edges.ends[edge, 1 - left], "the mesh's triangles overlap")
    curved = (halves % 3 == 0) & mesh.curved[halves // 3]
    shared = mesh.edge_arcs[edges.of_side[mesh.bent, 0]]
    same = np.array_equal(shared.control, arcs.control) and np.array_equal(shared.weight, arcs.weight)
    require(same and np.array_equal(curved, mesh.edge_arcs.curved[edge]), "two triangles disagree about an arc")


def _check_chains(piece_ends: Array, piece: Array, span: Array, ends: Array) -> None:
    """The edges on each piece must join up, node to node, from its start to its end."""
    failure = "the mesh does not follow the outline, a wall, a zone or a load"
    require(np.array_equal(np.unique(piece), np.arange(len(piece_ends))), failure)
    order = np.lexsort([span[:, 0], piece])
    piece, ends = piece[order], ends[order]
    opens = np.append(True, piece[1:] != piece[:-1])
    require(ends[:, 0] == np.where(opens, piece_ends[piece, 0], np.roll(ends[:, 1], 1)), failure)
    require(ends[np.roll(opens, -1), 1] == piece_ends[:, 1], failure)
