"""Fans of thin triangles about a node, as a point load or a column needs."""

from dataclasses import replace

import numpy as np

from meshes.arrays import Array, cross, dot, norm
from meshes.mesh import Mesh, assemble, find_pairs
from meshes.refine import Refined, bisect


def corner_angles(mesh: Mesh) -> Array:
    leave, arrive = mesh.side_vectors[:, [2, 0, 1]], -mesh.side_vectors[:, [1, 2, 0]]
    return np.arctan2(cross(leave, arrive), dot(leave, arrive))


def with_spokes(mesh: Mesh, centres: Array, widest: float) -> Mesh:
    """The mesh with the far sides halved until no triangle's angle at one of `centres` exceeds `widest`."""
    for _ in range(12):
        wide = np.isin(mesh.triangles, centres) & (corner_angles(mesh) > widest)
        if not wide.any():
            break
        marked = np.zeros(len(mesh.edges), bool)
        marked[mesh.edges.of_side[wide]] = True
        mesh = bisect(mesh, marked).mesh
    return mesh


def rounded_rims(refined: Refined, centres: Array, fixed: Array) -> Mesh:
    """The refined mesh with each new node of a fan's rim moved out from the chord onto the rim's circle or spiral.

    A node stays if it is on an edge between `fixed` nodes of the coarser mesh, or if it would squash a triangle.
    """
    mesh, first = refined.mesh, len(refined.mesh.nodes) - len(refined.cut)
    ends = np.concatenate([mesh.edges.ends, mesh.edges.ends[:, ::-1]])
    centre, node = ends[np.isin(ends[:, 0], centres) & (ends[:, 1] >= first)].T
    cut = refined.cut[node - first]
    free = (cut != centre[:, None]).all(axis=1) & (find_pairs(fixed, cut) < 0)
    centre, node, cut = centre[free], node[free], cut[free]
    spokes = (mesh.nodes[cut] - mesh.nodes[centre, None]) @ [1, 1j]
    halfway = spokes[:, 0] * np.sqrt(spokes[:, 1] / spokes[:, 0])
    nodes = mesh.nodes.copy()
    nodes[node] = mesh.nodes[centre] + np.column_stack([halfway.real, halfway.imag])
    while len(node):
        moved = replace(mesh, nodes=nodes.copy())
        squashed = (moved.areas < mesh.areas / 4) | (moved.visibility < mesh.visibility / 2 - 1e-6) | moved.misshapen
        if not squashed.any():
            return moved
        nodes[mesh.triangles[squashed]] = mesh.nodes[mesh.triangles[squashed]]
        node = node[~np.isin(node, mesh.triangles[squashed])]
    return mesh


def with_long_fans(mesh: Mesh, centres: Array, fixed: Array, kept_nodes: int) -> Mesh:
    """The mesh with the fan at each centre grown as far as it can see, short of the other centres' shares.

    Edges flagged `fixed` and the first `kept_nodes` nodes stay, and those nodes keep their numbers.
    """
    if not len(centres):
        return mesh
    pinned = np.arange(len(mesh.nodes)) < kept_nodes
    pinned[mesh.edges.ends[fixed]] = True
    owner = centres[np.argmin(norm(mesh.corners.mean(axis=1)[:, None] - mesh.nodes[centres]), axis=1)]
    taken, fans = np.zeros(len(mesh), bool), []
    for centre in centres:
        others = np.isin(mesh.triangles, centres[centres != centre]).any(axis=1)
        cavity = _cavity(mesh, centre, (owner == centre) & ~others & ~taken, fixed, pinned)
        rim = _rim(mesh, cavity, fixed)
        ends = np.stack([mesh.triangles[:, [1, 2, 0]][rim], mesh.triangles[:, [2, 0, 1]][rim]], axis=1)
        ends = ends[(ends != centre).all(axis=1)]
        fans.append(np.column_stack([np.full(len(ends), centre), ends]))
        taken |= cavity
    triangles = np.concatenate([mesh.triangles[~taken], *fans])
    used = np.unique(triangles)
    number = np.full(len(mesh.nodes), -1)
    number[used] = np.arange(len(used))
    arcs = mesh.edge_arcs.curved
    fanned = assemble(mesh.nodes[used], number[triangles], number[mesh.edges.ends[arcs]], mesh.edge_arcs[arcs])
    return mesh if fanned.misshapen.any() or not np.isin(np.flatnonzero(pinned), used).all() else fanned


def _rim(mesh: Mesh, cavity: Array, fixed: Array) -> Array:
    """(triangles, 3): the sides of the cavity's triangles that must survive."""
    survives = fixed | ~cavity[mesh.edges.triangles].all(axis=1) | ~mesh.edges.interior
    return cavity[:, None] & survives[mesh.edges.of_side]


def _cavity(mesh: Mesh, centre: int, allowed: Array, fixed: Array, pinned: Array) -> Array:
    """The most of the `allowed` triangles that the centre can replace: every rim side must face it."""
    cavity = allowed.copy()
    start, end = mesh.corners[:, [1, 2, 0]] - mesh.nodes[centre], mesh.corners[:, [2, 0, 1]] - mesh.nodes[centre]
    control = mesh.edge_arcs.control[mesh.edges.of_side] - mesh.nodes[centre]
    least = 0.03 * norm(end - start) * np.maximum(norm(start), norm(end))
    own = (mesh.triangles == centre).any(axis=1)
    facing = (np.minimum(cross(start, control), cross(control, end)) > least) | own[:, None]
    lone = pinned.copy()
    lone[mesh.edges.ends[fixed]] = lone[centre] = False
    cavity &= own | ~lone[mesh.triangles].any(axis=1)
    while True:
        hidden = (_rim(mesh, cavity, fixed) & ~facing).any(axis=1)
        if not hidden.any():
            return cavity
        cavity &= ~hidden
