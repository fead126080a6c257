"""Choosing the next mesh: finer where the gap is, and stretched along the hinges."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker import sampling
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.checker.upper import strain_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.search.gap import local_gaps
from fem_la.search.guides import fan_centres, on_guides
from fem_la.search.step import Outcome
from meshes.arrays import Array, norm, rightward
from meshes.fans import corner_angles, rounded_rims
from meshes.flips import flipped
from meshes.mesh import Mesh
from meshes.refine import SHORTEST_EDGE, bisect

_PASSES = 4
# A triangle's gap falls about as this power of its area, and is shared among its sides as this power of theirs.
_AREA_POWER = 1.6
_LENGTH_POWER = 4
_MOST_STRETCH = 10.0


def next_mesh(meshed: MeshedPlan, lower: Outcome[StaticProof], kinematic: KinematicProof | None, target: int) -> Mesh:
    """A mesh of about `target` triangles. It is refined in passes, so that the worst places are halved often."""
    mesh, start, static = meshed.mesh, len(meshed.mesh), lower.proof
    gaps = dissipation = mesh.areas.copy()
    metric = np.tile(np.eye(2), (start, 1, 1))
    if kinematic:
        balance = kinematic.balance
        gaps = dissipation = _by_triangle(mesh, balance.in_triangles, balance.on_edges)
        if static:
            gaps = _by_triangle(mesh, *local_gaps(meshed, static.moments, kinematic.mechanism, balance))
            metric = _metric(static, kinematic)
    fans = _Fans.of(meshed, gaps, dissipation)
    if lower.effort is not None:
        # The gap shows where the mechanism is. What holds the moments back may be somewhere else.
        gaps = gaps + gaps.sum() * (lower.effort - 2 * dissipation / max(dissipation.sum(), 1e-300)).clip(0)
    fixed = mesh.edges.ends[(meshed.piece >= 0) | on_guides(meshed.plan, mesh.edge_arcs)]
    for done in range(1, _PASSES + 1):
        chords = mesh.edge_arcs.chord
        lengths = np.sqrt(np.einsum("ei,esij,ej->es", chords, metric[mesh.edges.triangles], chords)).mean(axis=1)
        finer = bisect(mesh, _marks(mesh, gaps, lengths, fans, start * (target / start) ** (done / _PASSES)), lengths)
        gaps = gaps[finer.parent] * (finer.mesh.areas / mesh.areas[finer.parent]).clip(0, 1) ** _AREA_POWER
        mesh, metric, fixed = rounded_rims(finer, fans.centres, fixed), metric[finer.parent], finer.parts_of(fixed)
        in_fans = mesh.edges.ends[mesh.edges.of_side[np.isin(mesh.triangles, fans.centres).any(axis=1)].ravel()]
        for _ in range(2):
            mesh, pairs = flipped(mesh, np.concatenate([fixed, in_fans]), metric)
            for values in (gaps, metric):
                values[pairs] = values[pairs].mean(axis=1, keepdims=True)
    return mesh


def _by_triangle(mesh: Mesh, in_triangles: Array, on_edges: Array) -> Array:
    return (in_triangles + (on_edges / (1 + mesh.edges.interior))[mesh.edges.of_side].sum(axis=1)).clip(0)


@dataclass(frozen=True, eq=False)
class _Fans:
    """The fans' centres, and those of them whose spokes are to be halved, where the others gain spokes."""

    centres: Array
    shrinking: Array

    @classmethod
    def of(cls, meshed: MeshedPlan, gaps: Array, dissipation: Array) -> "_Fans":
        """Spokes α apart explain a gap of about α²/4 of a fan's dissipation. More than that is its length's fault."""
        mesh, plan = meshed.mesh, meshed.plan
        centres = cKDTree(mesh.nodes).query(plan.skeleton.nodes[fan_centres(plan)])[1]
        explained = corner_angles(mesh) ** 2 / 4 * dissipation[:, None]
        found, expected = (np.bincount(mesh.triangles.ravel(), v.ravel()) for v in (np.repeat(gaps, 3), explained))
        return cls(centres, centres[found[centres] > 3 * expected[centres]])


def _marks(mesh: Mesh, gaps: Array, lengths: Array, fans: _Fans, goal: float) -> Array:
    """The edges that promise most for the triangles that they add: as few as bring the mesh to `goal` triangles."""
    edges, centre = mesh.edges, np.isin(mesh.triangles, fans.centres)
    shares = (lengths[edges.of_side] / lengths[edges.of_side].max(axis=1, keepdims=True)) ** _LENGTH_POWER
    shrinks = np.isin(mesh.triangles, fans.shrinking).any(axis=1, keepdims=True)
    shares = np.where(centre.any(axis=1, keepdims=True), centre != shrinks, shares) + 1e-30
    urgency = np.bincount(edges.of_side.ravel(), (gaps[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel())
    urgency *= (norm(mesh.edge_arcs.chord) > SHORTEST_EDGE) / (1 + edges.interior)
    # A fan's spokes are halved all together, which keeps its rim round.
    spokes = [(edges.ends == node).any(axis=1) for node in fans.shrinking]
    for own in spokes:
        urgency[own] = urgency[own].mean()
    order = np.argsort(-urgency, kind="stable")
    added = 1 + edges.interior[order]
    marked = np.zeros(len(edges), bool)
    marked[order[len(mesh) + np.cumsum(added) - added < goal]] = True
    for own in spokes:
        marked[own] = marked[own].any()
    return marked


def _metric(static: StaticProof, kinematic: KinematicProof) -> Array:
    """A tensor per triangle in which directions are long if the mechanism bends, or the moments change, along them."""
    mesh = static.meshed.mesh
    curvature = strain_of(static.meshed, kinematic.mechanism)[..., [0, 2, 2, 1]].reshape(len(mesh), -1, 2, 2)
    # The absolute value of a 2 × 2 tensor K is (K² + |det K|) / (|κ1| + |κ2|).
    square = curvature @ curvature + abs(np.linalg.det(curvature))[..., None, None] * np.eye(2)
    bending = (square / np.sqrt(_trace(square))).mean(axis=1) * mesh.areas[:, None, None]
    normals = rightward(mesh.edge_arcs.chord) / norm(mesh.edge_arcs.chord)[:, None]
    hinges = np.einsum("e,ei,ej->eij", kinematic.balance.on_edges.clip(0) / 2, normals, normals)
    bending += hinges[mesh.edges.of_side].sum(axis=1) * 0.4
    slopes = sampling.gradient(static.moments.moments, mesh)
    change = np.einsum("ncmi,ncmj->nij", slopes * np.array([[1], [1], [2]]), slopes)
    return bending / _trace(bending) + change / _trace(change) + np.eye(2) / _MOST_STRETCH**2


def _trace(tensors: Array) -> Array:
    """Shaped for dividing by."""
    return np.trace(tensors, axis1=-2, axis2=-1)[..., None, None] + 1e-200
