"""What each bound's last solution says of the plate, triangle by triangle. It steers the meshes, and proves nothing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.basis.bernstein import side_indices
from fem_la.bounds.lower.static_program import Dual
from fem_la.checker import sampling
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.checker.hinges import traces
from fem_la.checker.upper import strain_of
from fem_la.criteria.base import WORK_WEIGHTS
from fem_la.model.fields import degree_of, exponents
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from meshes.arrays import Array, dot, gauss, norm, rightward, rotation
from meshes.locate import locate
from meshes.mesh import Mesh

# Of a jump in the moments across a side, this much counts as a loss on each.
_JUMP_SHARE = 0.3


def shares(values: Array) -> Array:
    return values / max(values.sum(), 1e-300)


def isotropic_frame(plan: Plan) -> Array:
    """The matrix F for which the plate's main material is about isotropic in the coordinates F x (Johansen's affinity).

    Hinges and directions are weighed there.
    """
    faces = plan.materials[plan.face_material[0]].faces
    if not faces or plan.materials[plan.face_material[0]].one_way:
        return np.eye(2)
    spans, turn = np.add(faces[0].limits, faces[1].limits), rotation(faces[0].angle)
    return turn / np.sqrt((spans / spans.max()).clip(1e-6)) @ turn.T


def trace(tensors: Array) -> Array:
    """Shaped for dividing by."""
    return np.trace(tensors, axis1=-2, axis2=-1)[..., None, None] + 1e-200


def _mapped(tensors: Array, matrix: Array) -> Array:
    """A T A, for (xx, yy, xy) and a symmetric A."""
    (a, b), (_, c) = matrix
    return tensors[..., :3] @ np.array(
        [[a * a, b * b, a * b], [b * b, c * c, b * c], [2 * a * b, 2 * b * c, a * c + b * b]]
    )


def _absolute(curvatures: Array, frame: Array) -> Array:
    """Of (xx, yy, xy), as 2 × 2 matrices in the frame: (K² + |det K|) / (|κ1| + |κ2|)."""
    xx, yy, xy = np.moveaxis(_mapped(curvatures, np.linalg.inv(frame)), -1, 0)
    both = xy**2 + abs(xx * yy - xy**2)
    square = np.stack([xx**2 + both, xy * (xx + yy), xy * (xx + yy), yy**2 + both], axis=-1).reshape(*xx.shape, 2, 2)
    return square / np.sqrt(trace(square))


@dataclass(frozen=True, eq=False)
class Bending:
    """Where the plate bends: absolute curvatures (triangles, p, 2, 2), with traces that sum to 1, at points (p, 3)."""

    mesh: Mesh
    points: Array
    tensors: Array

    @classmethod
    def of(cls, mesh: Mesh, points: Array, tensors: Array) -> "Bending":
        return cls(mesh, points, tensors / trace(tensors).sum())

    def on(self, mesh: Mesh) -> tuple[Array, Array, Array]:
        """The triangle, barycentric coordinates and tensor of each point that matters."""
        sizes = trace(self.tensors)[..., 0, 0]
        element, point = np.nonzero(sizes > 0.03 * sizes.mean())
        tensors, barycentric = self.tensors[element, point], self.points[point]
        if mesh is not self.mesh:
            places = np.einsum("nc,nci->ni", 0.997 * barycentric + 0.001, self.mesh.corners[element])
            element, barycentric = locate(mesh, places)
        return element[element >= 0], barycentric[element >= 0], tensors[element >= 0]


@dataclass(frozen=True, eq=False)
class StaticEvidence:
    """From the lower bound's multipliers, which are a mechanism in a weak sense."""

    meshed: MeshedPlan
    dual: Dual
    proof: StaticProof | None

    @cached_property
    def effort(self) -> Array:
        """What they dissipate."""
        return abs((self.dual.curvatures * WORK_WEIGHTS[:3] * self.dual.moments).sum(axis=(1, 2)))

    @cached_property
    def losses(self) -> Array:
        """What they would gain on a smoother field.

        The program limits control values where the plate limits the field itself, and its principal axes jump where
        they should turn. So each control value gives way to the field's value, and on a side partly to its neighbour's.
        """
        mesh, moments = self.meshed.mesh, self.dual.moments
        degree, work = degree_of(moments.shape[1]), self.dual.curvatures * WORK_WEIGHTS[:3]
        values = sampling.values(moments, exponents(degree)[None] / degree)
        # A limit on shear pulls on neighbouring control values both ways, and only the sum means anything.
        hull, thick = (work * (moments - values)).sum(axis=2), self.meshed.thick
        losses = np.where(thick, abs(hull.sum(axis=1)), hull.clip(0).sum(axis=1))
        # A bed presses evenly on a triangle, and so cannot follow the edge of the part that lifts.
        losses += self.meshed.bed * self.dual.rocking
        beside = mesh.edges.triangles
        halves = mesh.edges.halves[
            mesh.edges.interior
            & ~self.meshed.slope_held
            & np.equal(*self.meshed.material[beside.T])
            & ~thick[beside[:, 0]]
        ]
        for own, other in (halves.T, halves.T[::-1]):
            here, there = (
                (own[:, None] // 3, side_indices(degree)[own % 3]),
                (other[:, None] // 3, side_indices(degree)[other % 3, ::-1]),
            )
            gain = (work[here] * (values[here] - values[there])).sum(axis=2).clip(0).sum(axis=1)
            losses += _JUMP_SHARE * np.bincount(own // 3, gain, len(mesh))
        return losses

    @cached_property
    def bending(self) -> Bending:
        degree = degree_of(self.dual.moments.shape[1])
        return Bending.of(
            self.meshed.mesh,
            exponents(degree) / degree,
            _absolute(self.dual.curvatures, isotropic_frame(self.meshed.plan)),
        )

    @cached_property
    def change(self) -> Array:
        """A tensor of trace 1 per triangle, large in the directions along which the moments change."""
        frame = isotropic_frame(self.meshed.plan)
        slopes = sampling.gradient(_mapped(self.dual.moments, frame), self.meshed.mesh) @ np.linalg.inv(frame)
        change = np.einsum("ncmi,ncmj->nij", slopes * WORK_WEIGHTS[:3, None], slopes)
        return change / trace(change)

    @cached_property
    def states(self) -> Array:
        """The moments, and the shear forces if they can matter."""
        moments, mesh = self.dual.moments, self.meshed.mesh
        if not self.meshed.thick.any():
            return moments
        return np.concatenate([moments, sampling.one_degree_up(sampling.divergence(moments, mesh))], axis=-1)

    def at(self, places: Array) -> tuple[Array, Array]:
        """The states and the bed's pressure at points (n, p, 2)."""
        element, barycentric = locate(self.meshed.mesh, places.reshape(-1, 2))
        barycentric[element < 0] = 1 / 3
        states = sampling.values(self.states[element], barycentric[:, None]).reshape(*places.shape[:2], -1)
        bed = self.proof.moments.bed[element] if self.proof else np.zeros(len(element))
        return states, bed.reshape(places.shape[:2])


@dataclass(frozen=True, eq=False)
class KinematicEvidence:
    """From the mechanism, beside the other bound's evidence if there is any."""

    proof: KinematicProof
    static: StaticEvidence | None

    @cached_property
    def dissipation(self) -> Array:
        return self._by_triangle(self.proof.balance.in_triangles, self.proof.balance.on_edges) + self._in_supports

    @cached_property
    def _in_supports(self) -> Array:
        triangles = self.proof.meshed.mesh.triangles
        return (self.proof.balance.in_supports / np.bincount(triangles.ravel()))[triangles].sum(axis=1)

    def _by_triangle(self, in_triangles: Array, on_edges: Array) -> Array:
        """An edge's part goes to the sides that move."""
        edges, moving = self.proof.meshed.mesh.edges, (self.motion > 1e-4) + 1e-9
        sides = moving[edges.triangles].sum(axis=1) / (2 - edges.interior)
        return (in_triangles + moving * (on_edges / sides)[edges.of_side].sum(axis=1)).clip(0)

    @cached_property
    def motion(self) -> Array:
        """Each triangle's largest deflection, as a share of the peak."""
        motion = abs(self.proof.mechanism.deflection).max(axis=1)
        return motion / motion.max()

    @cached_property
    def _strain(self) -> Array:
        return strain_of(self.proof.meshed, self.proof.mechanism)

    @cached_property
    def bending(self) -> Bending:
        """At ten points inside each triangle, and at three on each side for half of its hinge."""
        meshed, mesh = self.proof.meshed, self.proof.meshed.mesh
        frame = isotropic_frame(meshed.plan)
        inner, t, corners = (exponents(3) + 1 / 3) / 4, np.array([0.15, 0.5, 0.85]), np.eye(3)
        curvatures = (
            _absolute(sampling.values(self._strain, inner[None]), frame) * mesh.areas[:, None, None, None] / len(inner)
        )
        jumps = traces(meshed, self.proof.mechanism, np.arange(len(mesh.edges)), t).jumps(0).sum(axis=0)
        turns = abs(jumps[..., 0]) / len(t) / (1 + mesh.edges.interior[:, None])
        normals = rightward(mesh.edge_arcs.chord) / norm(mesh.edge_arcs.chord)[:, None] @ np.linalg.inv(frame)
        hinges = np.einsum("ep,ei,ej->epij", turns, normals, normals)[mesh.edges.of_side]
        backwards = mesh.edges.halves[mesh.edges.of_side, 0] != np.arange(3 * len(mesh)).reshape(-1, 3)
        hinges[backwards] = hinges[backwards][:, ::-1]
        on_sides = [np.outer(1 - t, corners[side - 2]) + np.outer(t, corners[side - 1]) for side in range(3)]
        tensors = np.concatenate([curvatures, hinges.reshape(len(mesh), -1, 2, 2)], axis=1)
        return Bending.of(mesh, np.concatenate([inner, *on_sides]), tensors)

    @cached_property
    def gaps(self) -> Array:
        """Dissipation less the work of the other bound's moments. Over the plate, that is the gap between them."""
        static = self.static
        if static is None:
            return self.dissipation
        meshed, mechanism, balance = self.proof.meshed, self.proof.mechanism, self.proof.balance
        mesh, strained = meshed.mesh, self.dissipation > 1e-4 * self.dissipation.mean()
        degree = degree_of(static.states.shape[1]) + degree_of(self._strain.shape[1])
        reserve = meshed.stand_in.reserve @ abs(static.proof.moments.factors) if static.proof else np.zeros(len(mesh))
        in_triangles, on_edges = balance.in_triangles * (1 + reserve.clip(max=1)), balance.on_edges.copy()
        for some, _ in sampling.batches(mesh.curved[strained]):
            elements = np.flatnonzero(strained)[some]
            points, weights = sampling.quadrature(mesh, elements, min(degree, 5))
            states, bed = static.at(points @ mesh.corners[elements])
            work = (states * sampling.values(self._strain[elements], points)) @ WORK_WEIGHTS[: states.shape[-1]]
            if bed.any():
                work += bed * sampling.values(mechanism.deflection[elements], points)
            in_triangles[elements] -= (work * weights).sum(axis=1)

        (t, weights), hinged = gauss(4), np.flatnonzero(strained[mesh.edges.triangles].any(axis=1))
        for some, _ in sampling.batches(mesh.edge_arcs.curved[hinged]):
            edges = hinged[some]
            found, velocity = traces(meshed, mechanism, edges, t), mesh.edge_arcs[edges].velocity(t)
            tangent = velocity / norm(velocity)[..., None]
            # A rigid side has no moments, so a hinge's work is read on the other.
            left_rigid, normal = meshed.rigid[mesh.edges.triangles[edges, 0], None, None], rightward(tangent)
            for side, jumps in enumerate(np.where(left_rigid, found.jumps(1), found.jumps(0))):
                own = jumps.any(axis=(1, 2))
                n, jumps = normal[own], jumps[own]
                if own.any():
                    states = static.at(mesh.edge_arcs[edges[own]].at(t) + (2 * side - 1) * 3e-8 * n)[0]
                    work = sampling.between(n, states, n * jumps[..., :1] + tangent[own] * jumps[..., 1:2])
                    if meshed.thick.any():
                        work += dot(states[..., 3:], rightward(velocity[own])) * jumps[..., 2]
                    on_edges[edges[own]] -= work @ weights
        # A polynomial falls short of a curved support's limit by about this share.
        shortfall = self._in_supports * mesh.curved * mesh.bases.turn**2 / 20
        return self._by_triangle(in_triangles.clip(0), on_edges.clip(0)) + shortfall
