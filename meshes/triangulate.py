"""Filling a skeleton with triangles, by pygmsh and gmsh.

gmsh is given only the chords. The arcs are put back afterwards, so its geometric tolerance never enters.
"""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from meshes import gmsh_session
from meshes.arrays import Array, cross, norm
from meshes.errors import GeometryError
from meshes.mesh import Mesh, assemble, find_pairs
from meshes.skeleton import Skeleton, graded, tangled

_ATTEMPTS = 12

_GROWTH = 0.9
# Triangles beside a side are this many times its length: a line, an arc, and a line that turns by a radian at its end.
_BESIDE_LINE, _BESIDE_ARC, _BESIDE_BEND = 1.3, 2.0, 0.5


def triangulate(skeleton: Skeleton, size: float, turns: Array) -> Mesh:
    """A mesh of about `size` that contains the skeleton, whose nodes keep their numbers. See `graded`."""
    skeleton = graded(skeleton, size, turns)
    for _ in range(_ATTEMPTS):
        trouble = tangled(skeleton)
        if not trouble.any():
            mesh = assemble(*_fill(skeleton, size), skeleton.ends, skeleton.pieces)
            if not mesh.misshapen.any():
                return mesh
            edge = find_pairs(skeleton.ends, mesh.triangles[mesh.misshapen][:, 1:])
            trouble[edge[edge >= 0]] = True
        place = skeleton.pieces.middle[np.argmax(trouble)]
        skeleton, _ = skeleton.divided(1 + trouble)
    raise GeometryError("cannot be meshed where two curves touch or nearly touch (move one a little)", tuple(place))


def _fill(skeleton: Skeleton, size: float) -> tuple[Array, Array]:
    """Nodes and anticlockwise straight triangles."""
    with gmsh_session.geometry() as (gmsh, geometry):
        # Rounding gives the same mesh for the same plate in other units.
        points = [geometry.add_point([x, y, 0.0]) for x, y in skeleton.nodes.round(12) + 0.0]
        lines = [geometry.add_line(points[start], points[end]) for start, end in skeleton.ends]
        loops = sorted(skeleton.loops(), key=lambda loop: -cross(*skeleton.nodes[skeleton.ends[loop].T]).sum())
        outer, *holes = (geometry.add_curve_loop([lines[i] for i in loop]) for loop in loops)
        surface = geometry.add_plane_surface(outer, holes)
        geometry.synchronize()
        mesher = gmsh.model.mesh
        for line in lines:
            mesher.setTransfiniteCurve(line._id, 2)
        mesher.embed(1, [lines[i]._id for i in np.flatnonzero(~skeleton.boundary)], 2, surface._id)
        mesher.embed(0, [points[i]._id for i in skeleton.lone_nodes], 2, surface._id)
        geometry.set_mesh_size_callback(_spacing(skeleton, size))
        try:
            mesher.generate(2)
        except Exception as error:
            raise GeometryError(f"could not be meshed by gmsh ({error})") from None
        given = [mesher.getNodes(0, point._id)[0][0] for point in points]
        inner, coordinates, _ = mesher.getNodes(2, surface._id)
        connectivity = mesher.getElementsByType(2)[1].astype(np.int64)
    tags = np.concatenate([given, inner]).astype(np.int64)
    number = np.full(max(tags.max(), connectivity.max(initial=0)) + 1, -1)
    number[tags] = np.arange(len(tags))
    nodes, triangles = np.concatenate([skeleton.nodes, coordinates.reshape(-1, 3)[:, :2]]), number[connectivity]
    if not len(triangles) or triangles.min() < 0:
        raise GeometryError("could not be meshed by gmsh")
    triangles = triangles.reshape(-1, 3)
    clockwise = cross(*(nodes[triangles[:, i]] - nodes[triangles[:, 0]] for i in (1, 2))) < 0
    triangles[clockwise] = triangles[clockwise][:, ::-1]
    return nodes, triangles


def _spacing(skeleton: Skeleton, size: float) -> Callable[..., float]:
    """gmsh's size callback: as the skeleton's edges beside them, and growing fast away from them."""
    spacing, tree = np.full(len(skeleton.nodes), size), cKDTree(skeleton.nodes.round(12))
    pieces, ends = skeleton.pieces, skeleton.ends
    legs = np.stack([pieces.control - pieces.start, pieces.control - pieces.end], axis=1)
    kinks = np.zeros((len(spacing), 2))
    np.add.at(kinks, ends, legs / norm(legs)[..., None])
    turns = np.where(np.bincount(ends.ravel(), minlength=len(spacing)) == 2, norm(kinks), 1.0)[ends]
    # Short sides that run nearly straight on are one curve, and only its radius is a detail of the plate.
    reach = np.where(pieces.curved[:, None], _BESIDE_ARC, _BESIDE_BEND / turns.clip(1e-3))
    np.minimum.at(spacing, ends, norm(pieces.chord)[:, None] * np.maximum(reach, _BESIDE_LINE))

    def size_at(_dimension: int, _tag: int, x: float, y: float, *_: float) -> float:
        distance, node = tree.query((x, y), k=3)
        return round(min(size, float((spacing[node] + _GROWTH * distance).min())), 12)

    return size_at
