"""The whole plate's rigid motions w = a + b x + c y: whether the loads tip it off its supports, and how nearly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from fem_la.checker import margins, sampling
from fem_la.checker.necks import at_points
from fem_la.checker.tiling import require
from fem_la.errors import ProblemError
from fem_la.model.limits import MOMENT, PULL, PUSH, finite
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import TOLERANCE, Array, gauss, norm, rightward

# Of the loads: less work than this on a unit motion is rounding.
_NO_WORK = 1e-13
# The rim of a bed or a limited wall resists next to nothing by itself, but it is not where the plate tips.
_AT_RIM, _QUARTERINGS = 1e-5, 6


def _supports(meshed: MeshedPlan, at_nodes: Array, at_rim: float = 1.0) -> tuple[Array, Array]:
    """Rows that give each way in which a motion may press on a support, and the whole of that support's force.

    `at_nodes` are the nodes' limits. The points of a limited wall or a bed have only the share `at_rim` of theirs.
    """
    mesh, arcs, columns = meshed.mesh, meshed.mesh.edge_arcs, meshed.plan.footprints
    on_edges = meshed.limits * np.append(norm(meshed.plan.skeleton.pieces.chord), 0.0)[meshed.piece, None]
    under_faces = np.bincount(meshed.face, meshed.bed * mesh.areas)
    beds = under_faces[meshed.face]
    if at_rim < 1:
        # A face may be in parts, or run out in a spike, so no point has more than its own triangle's force.
        beds = np.minimum(beds, meshed.bed * mesh.areas / at_rim)
    on_edges[:, PUSH] += beds[mesh.edges.triangles].max(axis=1)
    places = np.concatenate([mesh.nodes, columns.centroids, arcs.control, arcs.start, arcs.end])
    forces = np.concatenate([at_nodes, columns.limits[:, :MOMENT], *[at_rim * on_edges[:, :MOMENT]] * 3])
    normals = rightward(arcs.velocity(np.array([0.0, 1.0])))
    normals = np.concatenate([np.eye(2), (normals / norm(normals)[..., None]).reshape(-1, 2)])
    moments = np.append([columns.limits[:, MOMENT].max(initial=0)] * 2, np.repeat(on_edges[:, MOMENT], 2))
    sinking, turning = np.insert(places, 0, 1.0, axis=1), np.insert(normals, 0, 0.0, axis=1)
    rows = np.concatenate([sinking, -sinking, turning, -turning])
    sizes = np.concatenate([forces[:, PUSH], forces[:, PULL], moments, moments])
    return rows[sizes > 0], sizes[sizes > 0]


def _resultants(meshed: MeshedPlan) -> tuple[Array, Array]:
    """The same for parts of the limited walls and beds. By convexity, each resists at least as if at its centroid."""
    mesh, arcs = meshed.mesh, meshed.mesh.edge_arcs
    walls, centres = finite(meshed.limits) * norm(arcs.chord)[:, None], mesh.corners.mean(axis=1)
    rows, sizes = list[Array]([np.empty((0, 3))]), list[Array]([np.empty(0)])
    for sense, forces, places, owners in (
        (1, meshed.bed * mesh.areas, centres, meshed.face),
        (1, walls[:, PUSH], arcs.middle, meshed.piece),
        (-1, walls[:, PULL], arcs.middle, meshed.piece),
    ):
        acts = forces > 0
        forces, places, parts = forces[acts], np.insert(places[acts], 0, 1.0, axis=1), owners[acts]
        for _ in range(_QUARTERINGS if acts.any() else 0):
            parts = np.unique(parts, return_inverse=True)[1]
            sizes.append(np.bincount(parts, forces))
            centroids = np.column_stack([np.bincount(parts, forces * each) for each in places.T]) / sizes[-1][:, None]
            rows.append(sense * centroids)
            parts = 4 * parts + (places > centroids[parts])[:, 1:] @ [1, 2]
    return np.concatenate(rows), np.concatenate(sizes)


def _props(meshed: MeshedPlan) -> Array:
    """Each node's limits, but a point support gives no more than the plate can take from it."""
    limits, props = meshed.node_limits.copy(), meshed.plan.point_limits.any(axis=1)
    limits[meshed.node[props]] = np.minimum(limits[meshed.node[props]], at_points(meshed)[props])
    return limits


def weakest_support(meshed: MeshedPlan) -> float:
    """About the least force that any support or bed resists with."""
    return float(_supports(meshed, _props(meshed))[1].min(initial=np.inf))


def _loads(meshed: MeshedPlan) -> tuple[Array, Array]:
    """The place of each small part of the loads, and its (live, dead) work on w = 1, x and y."""
    mesh, arcs, (t, weights) = meshed.mesh, meshed.mesh.edge_arcs, gauss(20)
    loaded = np.flatnonzero(meshed.line_load.any(axis=1))
    lengths = norm(arcs[loaded].velocity(t)) * weights
    terms = [(mesh.nodes, meshed.force), (arcs[loaded].at(t), meshed.line_load[loaded, None] * lengths[..., None])]
    for elements, _ in sampling.batches(mesh.curved):
        points, areas = sampling.quadrature(mesh, elements, 1 + int(meshed.pressure_degree.max()))
        terms.append((points @ mesh.corners[elements], meshed.pressure(elements, points) * areas[..., None]))
    places, forces = (np.concatenate([term[i].reshape(-1, 2) for term in terms]) for i in (0, 1))
    works = np.insert(places, 0, 1.0, axis=1)[..., None] * forces[:, None]
    turned = meshed.plan.skeleton.nodes[meshed.plan.couple.any(axis=(1, 2))]
    return np.concatenate([places, turned]), np.concatenate([works, np.insert(meshed.couples, 0, 0.0, axis=1)])


def require_no_tipping(meshed: MeshedPlan) -> None:
    """Raises `ProblemError` if the live loads do work on a rigid motion that lifts the plate off its supports."""
    rows = _supports(meshed, meshed.node_limits)[0]
    if _least_resistance(rows) > 1e-6:
        return
    from scipy.optimize import linprog

    places, works = _loads(meshed)
    gross = abs(works[..., 0]).max(axis=1).sum() or 1.0
    work = works[..., 0].sum(axis=0) / gross
    doubt = 3 * (meshed.stand_in.doubt.sum(axis=0) + meshed.plan.units.lost + margins.moved_loads(meshed))[0] / gross
    plane = linprog(-work, rows, np.zeros(len(rows)), bounds=(-1, 1)).x
    if plane is not None and work @ plane > 1e-8 + doubt and (rows @ plane).max() < 1e-12:
        place = meshed.plan.units.place(places[np.argmax(works[..., 0] @ plane)])
        raise ProblemError(
            f"The plate cannot stand: it tips off its supports under the load near {place}; "
            "extend the supports, or hold the plate down."
        )


def least_motions(rows: Array) -> tuple[Array, Array]:
    """The unit motions on which the largest of the rows is locally least, and that value. None if they are flat."""
    try:
        equations = ConvexHull(np.vstack([rows, np.zeros(3)])).equations
    except QhullError:
        return np.empty((0, 3)), np.empty(0)
    return equations[:, :3], -equations[:, 3]


def _least_resistance(rows: Array) -> float:
    values = least_motions(rows)[1]
    return float(values.min()) if len(values) else 0.0


@dataclass(frozen=True, eq=False)
class Footing:
    """The supports of a plate that carries those `factors` of its loads, whose total size is `applied`."""

    meshed: MeshedPlan
    factors: Array
    applied: float

    @cached_property
    def _rows(self) -> tuple[Array, Array]:
        parts = _supports(self.meshed, _props(self.meshed), _AT_RIM), _resultants(self.meshed)
        rows, sizes = map(np.concatenate, zip(*parts, strict=True))
        return rows, sizes

    @cached_property
    def _works(self) -> Array:
        return _loads(self.meshed)[1] * self.factors / self.applied

    def steadiness(self, most: float = np.inf) -> float:
        """The force beside which an imbalance is felt: the least that resists or drives any unit rigid motion.

        It is small where the plate all but tips. On a motion that nothing resists or drives, the loads must do no work.
        No support, nor all the loads, counts for more than `most`.
        """
        (rows, sizes), most = self._rows, min(most, self.applied)
        rows = rows * np.minimum(sizes / most, 1)[:, None]
        if (firmness := _least_resistance(rows)) > 0.01:
            return most * min(1.0, firmness)
        (live, dead), gross = np.ascontiguousarray(self._works.T).sum(axis=2), abs(self._works).max(axis=1).sum(axis=0)
        motions, values = least_motions(np.vstack([rows, live if self.factors[0] else dead, -live, -dead]))
        misplaced = self.meshed.plan.deviation + self.meshed.misfit
        misplaced += (self.meshed.stand_in.doubt @ abs(self.factors)).sum() / self.applied
        nothing = _NO_WORK + 10 * misplaced
        idle = values <= nothing
        # Anything that was moved by more than rounding may have been moved onto the line of tipping.
        doubtful = idle.any() and (misplaced > _NO_WORK or sizes.min() < TOLERANCE * self.applied)
        # Each case is set against its own size, and heavy loads that stand on the supports excuse nothing.
        balanced = (motions[idle] @ np.column_stack([live, dead]) <= nothing * gross.clip(max=1)).all() and not doubtful
        require(balanced and not idle.all(), "the plate tips off its supports, or all but does")
        # A support that an idle motion lifts can carry nothing, but an imbalance buys it a force on that lever.
        lifts = -self._rows[0] @ motions[idle].T
        return most * min(float(values[~idle].min()), float(lifts[lifts > nothing].min(initial=1.0)))
