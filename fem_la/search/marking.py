"""Making the next mesh: its nodes moved onto the hinges, finer where the gap is, and stretched along the hinges."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from fem_la.model.meshed_plan import MeshedPlan
from fem_la.search.demand import Demand
from fem_la.search.first_mesh import without_ears
from fem_la.search.guides import along_bars, fan_centres
from meshes.arrays import Array, norm
from meshes.coarsen import coarsened
from meshes.fans import corner_angles, rounded_rims
from meshes.flips import flipped
from meshes.mesh import Mesh
from meshes.moving import moved
from meshes.refine import SHORTEST_EDGE, bisect

_PASSES = 4
# A triangle's gap falls about as this power of its area, and is shared among its sides as this power of theirs.
_AREA_POWER = 1.6
_LENGTH_POWER = 6
# What halving a cone's radius gains, as a share of its dissipation, where the true mechanism is logarithmic.
_CONE_GAIN = 0.1
# Spokes this close cost about 1e-5 of a fan's load. Much closer ones leave the solver short of its optimum.
_FINEST_FAN = 0.006
# A node is spare if each triangle round it has less than this share of the mean gap, and of the mean dissipation.
_SPARE = 0.3


def next_mesh(meshed: MeshedPlan, demand: Demand, added: int, first_nodes: int) -> Mesh:
    """A mesh with about that many more triangles, which keeps the `first_nodes`.

    It is refined in passes, so that the worst places are halved often.
    """
    mesh, metric, fans = meshed.mesh, demand.metric, _Fans.of(meshed, demand)
    gaps = np.maximum(demand.gaps, _CONE_GAIN * demand.dissipation * mesh.touching(fans.logarithmic))
    lines, numbers = (meshed.piece >= 0) | along_bars(meshed.plan, mesh.edge_arcs), np.arange(len(mesh.nodes))
    pinned = np.isin(numbers, meshed.node) | np.isin(numbers, mesh.triangles[mesh.touching(fans.logarithmic)])
    mesh, fixed, total = moved(mesh, demand.shifts, pinned, lines), mesh.edges.ends[lines], len(mesh) + added
    # Triangles that were added while a hinge was still blurred are of no use once the plate there stays rigid.
    busy = (gaps > _SPARE * gaps.sum() / total) | (demand.dissipation > _SPARE * demand.dissipation.mean())
    spare = (numbers >= first_nodes) & ~np.isin(
        numbers, np.append(fixed, mesh.triangles[busy | mesh.touching(fans.centres)])
    )
    for _ in range(3 if demand.kinematic and spare.any() else 0):
        mesh, kept, number = coarsened(mesh, spare)
        gaps, metric, fixed, fans = gaps[kept], metric[kept], number[fixed], fans.renumbered(number)
        spare = np.bincount(number, ~spare) == 0
    start = len(mesh)
    for done in range(1, _PASSES + 1):
        chords, goal = mesh.edge_arcs.chord, start * (total / start) ** (done / _PASSES)
        lengths = np.sqrt(np.einsum("ei,esij,ej->es", chords, metric[mesh.edges.triangles], chords)).mean(axis=1)
        finer = bisect(mesh, _marks(mesh, gaps, lengths, fans, goal), lengths)
        decay = (finer.mesh.areas / mesh.areas[finer.parent]).clip(0, 1) ** _AREA_POWER
        gaps = gaps[finer.parent] * np.where(finer.mesh.touching(fans.logarithmic), 0.8, decay)
        mesh, metric, fixed = rounded_rims(finer, fans.centres, fixed), metric[finer.parent], finer.parts_of(fixed)
        in_fans = mesh.edges.ends[mesh.edges.of_side[mesh.touching(fans.centres)].ravel()]
        for _ in range(2):
            mesh, pairs = flipped(mesh, np.concatenate([fixed, in_fans]), metric)
            for values in (gaps, metric):
                values[pairs] = values[pairs].mean(axis=1, keepdims=True)
    return without_ears(meshed.plan, mesh)


@dataclass(frozen=True, eq=False)
class _Fans:
    """The fans' centres, and those of them whose spokes are to be halved, where the others gain spokes.

    Under a point, a Mises or Tresca plate deflects as ln r. A mechanism follows that only on ever smaller rings, and
    the gap does not show where: the innermost cone is nearly exact, but takes too much of the drop.
    """

    centres: Array
    shrinking: Array
    logarithmic: Array

    def renumbered(self, number: Array) -> "_Fans":
        return _Fans(number[self.centres], number[self.shrinking], number[self.logarithmic])

    @classmethod
    def of(cls, meshed: MeshedPlan, demand: Demand) -> "_Fans":
        """Spokes α apart explain a gap of about α²/4 of a fan's dissipation. More than that is its length's fault.

        The lower bound's losses count each jump between spokes on both sides, and in full.
        """
        mesh, plan = meshed.mesh, meshed.plan
        centres = cKDTree(mesh.nodes).query(plan.skeleton.nodes[fan_centres(plan)])[1]
        explained = corner_angles(mesh) ** 2 / 4 * demand.dissipation[:, None]
        metal = meshed.each(lambda material: not material.faces) & ~meshed.rigid
        found, expected, in_metal = (
            np.bincount(mesh.triangles.ravel(), v.ravel())[centres]
            for v in (np.repeat(demand.gaps, 3), explained, np.repeat(metal, 3))
        )
        logarithmic = (in_metal > 0) & demand.kinematic
        return cls(
            centres, centres[(found > (3 if demand.kinematic else 12) * expected) | logarithmic], centres[logarithmic]
        )


def _marks(mesh: Mesh, gaps: Array, lengths: Array, fans: _Fans, goal: float) -> Array:
    """The edges that promise most for the triangles that they add: as few as bring the mesh to `goal` triangles."""
    edges, centre = mesh.edges, np.isin(mesh.triangles, fans.centres)
    shares = (lengths[edges.of_side] / lengths[edges.of_side].max(axis=1, keepdims=True)) ** _LENGTH_POWER
    shares = (
        np.where(centre.any(axis=1, keepdims=True), centre != mesh.touching(fans.shrinking)[:, None], shares) + 1e-30
    )
    urgency = np.bincount(edges.of_side.ravel(), (gaps[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel())
    urgency *= (norm(mesh.edge_arcs.chord) > SHORTEST_EDGE) / (1 + edges.interior)
    urgency[edges.of_side[centre & (corner_angles(mesh) < _FINEST_FAN)]] = 0
    # A fan's spokes are halved all together, which keeps its rim round.
    fan = np.where(np.isin(edges.ends, fans.shrinking), edges.ends, -1).max(axis=1) + 1
    urgency = np.where(fan, (np.bincount(fan, urgency) / np.bincount(fan).clip(1))[fan], urgency)
    order = np.argsort(-urgency, kind="stable")
    added = 1 + edges.interior[order]
    marked = np.zeros(len(edges), bool)
    marked[order[len(mesh) + np.cumsum(added) - added < goal]] = True
    return np.where(fan, np.bincount(fan, marked)[fan] > 0, marked)
