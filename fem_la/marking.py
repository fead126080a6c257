"""Choosing the next mesh: finer where the gap is, and stretched along the hinges."""

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.checker.upper import strain_of
from fem_la.gap import local_gaps
from fem_la.layout import Layout
from meshes.arrays import Array, norm, rightward
from meshes.flips import flipped
from meshes.mesh import Mesh
from meshes.refine import bisect, closed

O = {}
_PASSES = 4
# A triangle's gap falls about as this power of its area.
_GAP_POWER = 1.6


def next_mesh(layout: Layout, static: StaticProof | None, kinematic: KinematicProof | None, target: int) -> Mesh:
    """A mesh of about `target` triangles. It is refined in passes, so that the worst places are halved often."""
    mesh, start = layout.mesh, len(layout.mesh)
    gaps, metric = mesh.areas.copy(), np.tile(np.eye(2), (start, 1, 1))
    if kinematic:
        in_triangles, on_edges = kinematic.balance.in_triangles, kinematic.balance.on_edges
        if static:
            in_triangles, on_edges = local_gaps(layout, static.moments, kinematic.mechanism, kinematic.balance)
            metric = _metric(static, kinematic)
        gaps = in_triangles + (on_edges / (1 + mesh.edges.interior))[mesh.edges.of_side].sum(axis=1)
    passes = O.get("passes", _PASSES)
    for done in range(1, passes + 1):
        chords = mesh.edge_arcs.chord
        lengths = np.sqrt(np.einsum("ei,esij,ej->es", chords, metric[mesh.edges.triangles], chords)).mean(axis=1)
        finer, parent = bisect(mesh, _marks(mesh, gaps, lengths, start * (target / start) ** (done / passes)), lengths)
        gaps = gaps[parent] * (finer.areas / mesh.areas[parent]).clip(0, 1) ** O.get("p", _GAP_POWER)
        mesh, metric = finer, metric[parent]
        for _ in range(O.get("flip", 2)):
            mesh, pairs = flipped(mesh, layout.plan.skeleton.pieces.carriers(mesh.edge_arcs)[0] >= 0, metric)
            for values in (gaps, metric):
                values[pairs] = values[pairs].mean(axis=1, keepdims=True)
    return mesh


def _marks(mesh: Mesh, gaps: Array, lengths: Array, goal: float) -> Array:
    """The longest edges of the triangles with the largest gaps: as few as bring the mesh to `goal` triangles."""
    sides = mesh.edges.of_side
    longest = sides[np.arange(len(mesh)), np.argmax(lengths[sides], axis=1)][np.argsort(-gaps, kind="stable")]

    def marks(count: int) -> Array:
        marked = np.zeros(len(lengths), bool)
        marked[longest[:count]] = True
        return closed(mesh, marked, lengths) if O.get("close", 0) else marked

    low, high = 0, len(mesh)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if len(mesh) + marks(middle)[sides].sum() < goal else (low, middle)
    return marks(low)


def _metric(static: StaticProof, kinematic: KinematicProof) -> Array:
    """A tensor per triangle in which directions are long if the mechanism bends, or the moments change, along them."""
    mesh = static.layout.mesh
    curvature = strain_of(static.layout, kinematic.mechanism)[..., [0, 2, 2, 1]].reshape(len(mesh), -1, 2, 2)
    principal, axes = np.linalg.eigh(curvature)
    bending = (
        np.einsum("ncik,nck,ncjk->nij", axes, abs(principal), axes) * (mesh.areas / curvature.shape[1])[:, None, None]
    )
    normals = rightward(mesh.edge_arcs.chord) / norm(mesh.edge_arcs.chord)[:, None]
    hinges = np.einsum("e,ei,ej->eij", kinematic.balance.on_edges.clip(0) / 2, normals, normals)
    bending += hinges[mesh.edges.of_side].sum(axis=1) * O.get("he", 1)
    slopes = sampling.gradient(static.moments.moments, mesh)
    change = np.einsum("ncmi,m,ncmj->nij", slopes, [1, 1, 2], slopes)
    shapes = [tensor / (np.trace(tensor, axis1=1, axis2=2)[:, None, None] + 1e-200) for tensor in (bending, change)]
    return shapes[0] + O.get("mix", 0.3) * shapes[1] + np.eye(2) / O.get("an", 4) ** 2
