"""Sampling fields on the true triangles and edges, and turning samples into control values."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import comb, factorial

from fem_la.model.fields import degree_of, exponents
from meshes.arcs import Arcs
from meshes.arrays import Array, cross, gauss, norm
from meshes.mesh import Mesh

# Keeps the arrays of samples small, whatever the mesh.
_AT_ONCE = 1000


def values(coefficients: Array, barycentric: Array) -> Array:
    """Polynomials (n, coefficients, ...) at points (n or 1, p, 3), as (n, p, ...)."""
    degree = degree_of(coefficients.shape[1])
    powers = exponents(degree)
    table = np.ones((degree + 1, *barycentric.shape))
    for power in range(degree):
        table[power + 1] = table[power] * barycentric
    basis = np.moveaxis(table[powers[:, 0], ..., 0] * table[powers[:, 1], ..., 1] * table[powers[:, 2], ..., 2], 0, -1)
    basis = basis * (factorial(degree) / factorial(powers).prod(axis=1))
    columns = coefficients.reshape(*coefficients.shape[:2], int(np.prod(coefficients.shape[2:])))
    return (basis @ columns).reshape(len(coefficients), barycentric.shape[1], *coefficients.shape[2:])


def gradient(coefficients: Array, mesh: Mesh) -> Array:
    """The coefficients of ∂x and ∂y, along a new last axis, of polynomials on every triangle."""
    degree = degree_of(coefficients.shape[1])
    place = {tuple(power): i for i, power in enumerate(exponents(degree))}
    apex, *others = (coefficients[:, [place[tuple(p + step)] for p in exponents(degree - 1)]] for step in np.eye(3))
    slopes = degree * mesh.gradients.reshape(len(mesh), *[1] * (coefficients.ndim - 1), 3, 2)
    # Differences first, so that a constant has no gradient however thin the triangle.
    return (others[0] - apex)[..., None] * slopes[..., 1, :] + (others[1] - apex)[..., None] * slopes[..., 2, :]


def one_degree_up(coefficients: Array) -> Array:
    """The same polynomials in the next Bernstein basis, by interpolation."""
    degree = degree_of(coefficients.shape[1]) + 1
    points = exponents(degree)[None] / degree
    basis = values(np.eye(points.shape[1])[None], points)[0]
    return np.einsum("cp,np...->nc...", np.linalg.inv(basis), values(coefficients, points))


def divergence(tensor: Array, mesh: Mesh) -> Array:
    """Of a symmetric tensor (xx, yy, xy)."""
    d = gradient(tensor, mesh)
    return np.stack([d[..., 0, 0] + d[..., 2, 1], d[..., 2, 0] + d[..., 1, 1]], axis=-1)


def between(a: Array, tensor: Array, b: Array) -> Array:
    """a · T · b for a symmetric tensor (xx, yy, xy)."""
    mixed = a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]
    return tensor[..., 0] * a[..., 0] * b[..., 0] + tensor[..., 1] * a[..., 1] * b[..., 1] + tensor[..., 2] * mixed


def batches(curved: Array) -> Iterator[tuple[Array, bool]]:
    """The indices of the straight items and then of the curved ones, some at a time."""
    for kind in (False, True):
        index = np.flatnonzero(curved == kind)
        for begin in range(0, len(index), _AT_ONCE):
            yield index[begin : begin + _AT_ONCE], kind


def along_sides(mesh: Mesh, halves: Array, t: Array) -> Array:
    """(halves, p, 3): barycentric coordinates at parameters along half-edges, each in its own direction."""
    element, side = np.divmod(halves, 3)
    points = np.eye(3)[(side + 1) % 3][:, None] * (1 - t)[:, None] + np.eye(3)[(side + 2) % 3][:, None] * t[:, None]
    bent = (side == 0) & mesh.curved[element]
    if bent.any():
        offsets = mesh.bases[element[bent]].offsets(t)
        points[bent] = np.eye(3)[1] + offsets @ mesh.gradients[element[bent]].transpose(0, 2, 1)
    return points


def beside_edges(mesh: Mesh, edges: Array, side: int, t: Array) -> tuple[Array, Array]:
    """The triangles left (0) or right (1) of edges, and the edges' points in them. The boundary has left only."""
    halves = mesh.edges.halves[edges]
    points = along_sides(mesh, halves[:, 0], t)
    if side:
        inner = halves[:, 1] >= 0
        points[inner] = along_sides(mesh, halves[inner, 1], 1 - t)
    return mesh.edges.triangles[edges, side], points


def swept(mesh: Mesh, elements: Array, r: Array, s: Array) -> tuple[Array, Array]:
    """Points a fraction r of the way from the apex to side 0 at s, as (n or 1, r × s, 3), and the Jacobians."""
    bases = mesh.bases[elements]
    rim = along_sides(mesh, 3 * (elements if bases.curved.any() else elements[:1]), s)
    points = np.eye(3)[0] + r[:, None, None] * (rim[:, None] - np.eye(3)[0])
    spokes = (bases.start - mesh.corners[elements, 0])[:, None] + bases.offsets(s)
    jacobian = r[:, None] * cross(spokes, bases.velocity(s))[:, None]
    return points.reshape(len(rim), -1, 3), jacobian.reshape(len(elements), -1)


def quadrature(mesh: Mesh, elements: Array, degree: int) -> tuple[Array, Array]:
    """Points and weights that integrate that degree over the true triangles: exactly, or to rounding on arcs."""
    r, r_weights = gauss(degree // 2 + 2)
    s, s_weights = gauss(degree + 12 if mesh.curved[elements].any() else degree // 2 + 1)
    points, jacobian = swept(mesh, elements, r, s)
    return points, jacobian * np.outer(r_weights, s_weights).ravel()


def bernstein(degree: int, t: Array) -> Array:
    """The Bernstein functions on [0, 1], along a new last axis."""
    j = np.arange(degree + 1)
    return comb(degree, j) * t[..., None] ** j * (1 - t[..., None]) ** (degree - j)


@dataclass(frozen=True, eq=False)
class Ruler:
    """[0, 1] in equal parts, with enough `nodes` in each to recover a polynomial's control values there."""

    degree: int
    parts: int
    nodes: Array
    inverse: Array

    def control_values(self, samples: Array, axis: int) -> Array:
        """Samples at the nodes along `axis`, replaced by control values."""
        moved = np.moveaxis(samples, axis, -1)
        return np.moveaxis((moved.reshape(-1, self.degree + 1) @ self.inverse.T).reshape(moved.shape), -1, axis)

    def integrals(self, weight: Array, power: int) -> Array:
        """(arcs, nodes): the integral of each part's Bernstein functions over an arc's denominator to a power."""
        t, weights = gauss(self.degree + 10)
        s = (np.arange(self.parts)[:, None] + t) / self.parts
        denominator = 1 + 2 * s * (1 - s) * (weight[:, None, None] - 1)
        return ((weights / denominator**power) @ bernstein(self.degree, t)).reshape(len(weight), -1) / self.parts

    def lengths(self, arcs: Arcs, power: int) -> Array:
        """The same integrals, by length and not by the parameter."""
        t, weights = gauss(self.degree + 10)
        s = ((np.arange(self.parts)[:, None] + t) / self.parts).ravel()
        density = (norm(arcs.velocity(s)) / arcs.denominator(s) ** power).reshape(len(arcs), self.parts, -1)
        return ((density * weights) @ bernstein(self.degree, t)).reshape(len(arcs), -1) / self.parts


@cache
def ruler(degree: int, parts: int = 1) -> Ruler:
    t = (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2 if degree else np.array([0.5])
    return Ruler(degree, parts, ((np.arange(parts)[:, None] + t) / parts).ravel(), np.linalg.inv(bernstein(degree, t)))
