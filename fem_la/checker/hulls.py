"""States whose convex hull holds a moment field on each whole triangle, and the share of the strength that they use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.sampling import between
from fem_la.criteria.base import SLIGHT, Face
from fem_la.model.fields import MomentField, degree_of, exponents
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array, norm, rightward
from meshes.mesh import Mesh

# Of the largest moment: the most that may be dropped to give a field its form at an edge.
_MOST_DROPPED = 1e-8


def control_states(mesh: Mesh, elements: Array, coefficients: Array) -> Array:
    """(elements, points, components), for triangles all straight or all curved. The last 2k + 1 are the arc's."""
    if not mesh.curved[elements[0]]:
        return coefficients
    # Times the arc's denominator to the power k, the field is a polynomial in (r, s), and so is 1.
    degree = degree_of(coefficients.shape[1])
    r, s = sampling.ruler(degree), sampling.ruler(2 * degree)
    samples = sampling.values(coefficients, sampling.swept(mesh, elements, r.nodes, s.nodes)[0])
    weight = mesh.bases[elements].denominator(s.nodes) ** degree
    samples = samples.reshape(len(elements), degree + 1, 2 * degree + 1, -1) * weight[:, None, :, None]
    net = s.control_values(r.control_values(samples, 1), 2) / s.control_values(weight, 1)[:, None, :, None]
    return net.reshape(len(elements), -1, coefficients.shape[-1])


@dataclass(frozen=True, eq=False)
class _EdgeForm:
    """States that stand for a field on one face, in some of a batch's triangles, once `dropped` is taken from it.

    Where they are those of N in M = D N D, `normals` are the edge's and `depth` is the largest y.
    """

    some: Array
    states: Array
    dropped: Array
    normals: Array | None = None
    depth: Array | float = 1.0

    def gauge(self, face: Face) -> Array:
        gauge = face.gauge(self.states).max(axis=1).clip(0)
        if self.normals is None:
            return gauge
        # N ⪯ g L gives M ⪯ g D L D, and this factor on L covers D L D. It is 1 if L is diagonal in the edge's axes.
        return (
            gauge
            * self.depth**2
            * face.across(self.normals)
            * face.across(rightward(self.normals))
            / np.prod(face.limits)
        )


def _beside_line(mesh: Mesh, elements: Array, moments: Array, some: Array, side: int) -> _EdgeForm:
    """M = D N D with D = diag(1, y) in the side's axes, where y is the barycentric coordinate that vanishes on it."""
    elements, moments, degree = elements[some], moments[some], degree_of(moments.shape[1])
    along = mesh.side_vectors[elements, side]
    t = (along / norm(along)[:, None])[:, None]
    n, parts, dropped = rightward(t), [], np.zeros(len(some))
    for power, part in enumerate((between(t, moments, t), between(n, moments, t), between(n, moments, n))):
        for lower in range(degree, degree - power, -1):
            # y times a Bernstein function is one of the next degree, and dropping a power keeps their order.
            layer = exponents(lower)[:, side]
            dropped += abs(part[:, layer == 0]).max(axis=1)
            part = part[:, layer > 0] * lower / layer[layer > 0]
        for _ in range(power):
            part = sampling.one_degree_up(part)
        parts.append(part[..., None])
    pairs = [
        ((a[..., [0, 1, 0]] * b[..., [0, 1, 1]]) + (b[..., [0, 1, 0]] * a[..., [0, 1, 1]]))
        for a, b in ((t, t), (n, t), (n, n))
    ]
    states = control_states(mesh, elements, parts[0] * pairs[0] / 2 + parts[1] * pairs[1] + parts[2] * pairs[2] / 2)
    reach = mesh.overreach[elements]
    depth = np.maximum(
        ((mesh.bases.control[elements] - mesh.corners[elements, side - 1]) * mesh.gradients[elements, side]).sum(
            axis=1
        ),
        1,
    )
    return _EdgeForm(some, states, dropped * reach**degree, n[:, 0], depth)


def _beside_arc(mesh: Mesh, elements: Array, moments: Array, net: Array, some: Array) -> _EdgeForm:
    """On the arc M = a t⊗t, which lies between 0 and a I. Control values of t⊗t itself would leave that range."""
    elements, degree = elements[some], degree_of(moments.shape[1])
    s = sampling.ruler(2 * degree + 10).nodes
    on_arc, t = (
        sampling.values(moments[some], sampling.along_sides(mesh, 3 * elements, s)),
        mesh.bases[elements].velocity(s),
    )
    n = rightward(t)
    dropped = (2 * abs(between(n, on_arc, n)) + abs(between(n, on_arc, t))) / norm(t) ** 2
    states = net[some, :, :3].copy()
    rim = states[:, -2 * degree - 1 :]
    rim[:] = rim[..., :2].sum(axis=-1, keepdims=True) * [1, 1, 0]
    # Between so many Chebyshev points a polynomial is at most three times its largest sample.
    return _EdgeForm(some, states, 3 * dropped.max(axis=1))


@dataclass(frozen=True, eq=False)
class Hulls:
    meshed: MeshedPlan
    field: MomentField

    @cached_property
    def peak(self) -> float:
        return float(abs(self.field.moments).max())

    @cached_property
    def _batches(self) -> list[tuple[int, Array, Array, list[_EdgeForm]]]:
        """A material, some of its triangles, their control states, and their other forms."""
        meshed, mesh, states, batches = self.meshed, self.meshed.mesh, self.field.moments, []
        if meshed.thick.any():
            states = np.concatenate([states, sampling.one_degree_up(sampling.divergence(states, mesh))], axis=-1)
        for number, material in enumerate(meshed.plan.materials):
            own = np.flatnonzero(meshed.material == number)
            for batch, curved in sampling.batches(mesh.curved[own]):
                elements, forms = own[batch], []
                net, moments = control_states(mesh, elements, states[elements]), self.field.moments[elements]
                for side in range(3 if material.slight else 0):
                    some = np.flatnonzero(~mesh.edges.interior[mesh.edges.of_side[elements, side]])
                    if len(some) and curved and side == 0:
                        forms.append(_beside_arc(mesh, elements, moments, net, some))
                    elif len(some):
                        forms.append(_beside_line(mesh, elements, moments, some, side))
                batches.append((number, elements, net, forms))
        return batches

    def used(self, floor: float) -> tuple[float, Array]:
        """The largest share of the strength, with zeros raised by `floor`, and the moment dropped in each triangle."""
        meshed, dropped = self.meshed, np.zeros(len(self.meshed.mesh))
        used = meshed.stand_in.reserve @ abs(self.field.factors)
        for number, elements, net, forms in self._batches:
            given = meshed.plan.materials[number]
            material = given.raised(floor)
            if not forms:
                used[elements] += material.gauge(net).max(axis=1)
                continue
            shares = [material.gauge(net * (np.arange(net.shape[-1]) >= 3)).max(axis=1)]
            for face, stated in zip(material.faces, given.faces, strict=True):
                shares.append(face.gauge(net).max(axis=1))
                for form in forms if min(stated.limits) < SLIGHT * max(given.strengths) else ():
                    gauge = form.gauge(face)
                    better = (gauge < shares[-1][form.some]) & (form.dropped <= _MOST_DROPPED * self.peak)
                    shares[-1][form.some[better]] = gauge[better]
                    np.maximum.at(dropped, elements[form.some[better]], form.dropped[better])
            used[elements] += np.max(shares, axis=0)
        bedded = meshed.bed > 0
        return float(np.append(used, self.field.bed[bedded] / meshed.bed[bedded]).max()), dropped
