"""The rigid panels that yield lines cut a plate into, and whether they can move and stay together."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from fem_la.bounds.rigid_bodies import column_restraints, free_planes
from fem_la.checker.tiling import onto_mesh
from fem_la.model.drafting import draw_plan
from fem_la.model.limits import MOMENT
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from fem_la.search.patterns.sketch import Sketch, may_hinge
from meshes.arcs import Arcs
from meshes.arrays import TOLERANCE, Array, components, norm
from meshes.triangulate import triangulate

_ROUNDING = 1e-13
_STEPS = 30


@dataclass(frozen=True, eq=False)
class Panels:
    """A mesh that follows the sketch, with each edge's `segment` (or -1) and each triangle's `panel`."""

    sketch: Sketch
    meshed: MeshedPlan
    segment: Array
    panel: Array

    @classmethod
    def of(cls, sketch: Sketch) -> "Panels":
        plan, wall_ends = sketch.plan, sketch.wall_ends
        skeleton = draw_plan(plan.problem, None, Arcs.join([sketch.segments, wall_ends])).skeleton
        meshed = onto_mesh(plan, triangulate(skeleton, 0.5, np.full(len(skeleton.pieces), np.pi / 8)))
        mesh, segment = meshed.mesh, sketch.segments.carriers(meshed.mesh.edge_arcs)[0]
        hinged = (segment >= 0) | np.append(may_hinge(plan), False)[meshed.piece]
        hinged |= wall_ends.carriers(mesh.edge_arcs)[0] >= 0
        return cls(sketch, meshed, segment, components(len(mesh), mesh.edges.triangles[~hinged]))

    @property
    def beside(self) -> Array:
        """The panels on the left and right of each edge."""
        return self.panel[self.meshed.mesh.edges.triangles]

    @cached_property
    def planes(self) -> Array:
        """(panels, 3, motions): the plane w = a + b x + c y of each, in every motion that its own supports allow."""
        # A hinge may form along a clamp, so it holds no slope.
        plan = self.meshed.plan
        hinged = replace(self.meshed, plan=replace(plan, limits=np.where(np.arange(3) == MOMENT, 0.0, plan.limits)))
        panels = (self.panel == panel for panel in range(self.panel.max() + 1))
        free = [free_planes(hinged, own, TOLERANCE, column_restraints(hinged, own)) for own in panels]
        return np.asarray(linalg.block_diag(*free).reshape(len(free), 3, sum(each.shape[1] for each in free)))

    @cached_property
    def _joints(self) -> tuple[Array, Array, Array]:
        """Where two panels must agree: the difference of their planes, and the sketch's node or else -1 and a place."""
        mesh, parting = self.meshed.mesh, np.not_equal(*self.beside.T)
        drawn, walls = parting & (self.segment >= 0), parting & (self.segment < 0)
        pairs, nodes = np.repeat(np.sort(self.beside[drawn]), 2, axis=0), self.sketch.ends[self.segment[drawn]]
        joints = np.unique(np.column_stack([pairs, nodes.ravel()]), axis=0)
        # A wall that only pushes lets both panels rise, but together.
        walls &= self.meshed.hold != Hold.DOWN
        pairs = np.concatenate([joints[:, :2], np.repeat(self.beside[walls], 2, axis=0)])
        places = mesh.nodes[mesh.edges.ends[walls].ravel()]
        return self.planes[pairs[:, 0]] - self.planes[pairs[:, 1]], joints[:, 2], places

    def tears(self, sketch: Sketch) -> Array:
        """(joints, motions): how far the panels part at each joint, if the nodes lie as in that sketch."""
        differences, node, places = self._joints
        points = np.insert(np.concatenate([sketch.nodes[node], places]), 0, 1.0, axis=1)
        return np.asarray(np.einsum("ji,jim->jm", points, differences))

    def unlocked(self) -> Sketch:
        """The sketch, with its nodes moved within reach so that motions which nearly fit together do so exactly."""
        tears = self.tears(self.sketch)
        sizes = linalg.svdvals(tears) if tears.size else np.empty(0)
        for rank in range(np.count_nonzero(sizes > 2 * self.sketch.reach), np.count_nonzero(sizes > _ROUNDING)):
            if sketch := self._with_rank(rank):
                return sketch
        return self.sketch

    def _with_rank(self, rank: int) -> Sketch | None:
        """By Levenberg and Marquardt's method, damped by the residual as some conditions repeat others."""
        sketch, (differences, node, _) = self.sketch, self._joints
        for _ in range(_STEPS):
            tears = self.tears(sketch)
            left, sizes, right = linalg.svd(tears)
            if sizes[rank] <= _ROUNDING:
                return sketch
            left, motions = left[:, rank:], right[rank:].T
            residual = (left.T @ tears @ motions).ravel()
            slopes = sketch.freedom[node] @ differences[: len(node), 1:] @ motions
            jacobian = np.zeros((len(sketch.nodes), 2, left.shape[1], motions.shape[1]))
            np.add.at(jacobian, node, left[: len(node), None, :, None] * slopes[:, :, None])
            jacobian = jacobian.reshape(sketch.nodes.size, -1)
            damping = max(float(np.linalg.norm(residual)), 1e-10) * np.eye(len(jacobian))
            sketch = sketch.moved(-np.linalg.solve(jacobian @ jacobian.T + damping, jacobian @ residual).reshape(-1, 2))
            if norm(sketch.nodes - self.sketch.nodes).max() > sketch.reach:
                break
        return None

    def lock(self) -> str:
        """Why the live loads drive no motion of the panels, and where."""
        sketch, meshed, (_, node, places) = self.sketch, self.meshed, self._joints
        plan, edges = sketch.plan, np.flatnonzero(self.segment >= 0)
        loose = np.bincount(sketch.ends.ravel(), minlength=len(sketch.nodes)) == 1
        loose[plan.skeleton.pieces[plan.skeleton.boundary | may_hinge(plan)].near(sketch.nodes)[0]] = False
        still = ~self.planes[self.beside[edges]].any(axis=(1, 2, 3))
        rigid = edges[meshed.rigid[meshed.mesh.edges.triangles[edges]].all(axis=1)]
        left, sizes, right = np.linalg.svd(self.tears(sketch))
        rank = np.count_nonzero(sizes > TOLERANCE)
        fitting = self.planes @ right[rank:].T
        corners = np.insert(meshed.mesh.corners, 0, 1.0, axis=2)
        pressed = abs(corners @ fitting[self.panel]).max(axis=2, initial=0)
        pressed *= meshed.node_hold[meshed.mesh.triangles] == Hold.LIMITED
        # Of the motions that tear, the one that comes nearest to fitting.
        torn = np.concatenate([sketch.nodes[node], places])[np.argsort(-abs(left[:, rank - 1]))] if rank else places[:0]
        for points, cause in (
            (sketch.nodes[loose], "a line ends without meeting another or an edge"),
            (sketch.segments.middle[self.segment[edges[still]]], "the supports hold the plate still on both sides"),
            (meshed.mesh.edge_arcs.middle[rigid], "a line crosses a rigid zone"),
            (meshed.mesh.corners[pressed > max(pressed.max() / 2, TOLERANCE)], "a panel would sink into its support"),
            (torn[: 0 if fitting.size else 1], "the panels cannot turn about their supports and stay together"),
        ):
            if len(points):
                return f"they lock at {plan.units.place(points[0])}, where {cause}"
        place = plan.units.place(sketch.segments.middle[0])
        return f"the panels about {place} are held by their supports, or the live loads do no work on them"
