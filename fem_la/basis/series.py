"""Polynomials restricted to arcs, as power series in a parameter s that runs from −1 to 1.

On a short arc the conditions that tell it from its chord are tiny, and sampling would drown them in rounding.
Here each power of s is computed to its own relative accuracy, so the conditions can be imposed exactly.
"""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from fem_la.basis.bernstein import multinomials
from fem_la.model.fields import exponents
from meshes.arrays import Array, cross, dot, norm, rightward
from meshes.mesh import Mesh


def times(*factors: Array) -> Array:
    """The product of series, whose powers run along the last axis."""
    product = factors[0]
    for factor in factors[1:]:
        long, short = (product, factor) if product.shape[-1] >= factor.shape[-1] else (factor, product)
        shape = np.broadcast_shapes(long.shape[:-1], short.shape[:-1])
        product = np.zeros((*shape, long.shape[-1] + short.shape[-1] - 1))
        for power in range(short.shape[-1]):
            product[..., power : power + long.shape[-1]] += long * short[..., power, None]
    return product


def powers_of(series: Array, highest: int) -> list[Array]:
    powers = [np.ones((*series.shape[:-1], 1))]
    for _ in range(highest):
        powers.append(times(powers[-1], series))
    return powers


def padded(series: Array, length: int) -> Array:
    """Cut or extended to that many terms."""
    result = np.zeros((*series.shape[:-1], length))
    result[..., : series.shape[-1]] = series[..., :length]
    return result


def derivative(series: Array) -> Array:
    return series[..., 1:] * np.arange(1, series.shape[-1])


def square_root(series: Array, length: int) -> Array:
    square, root = padded(series, length), np.zeros((*series.shape[:-1], length))
    root[..., 0] = np.sqrt(square[..., 0])
    for n in range(1, length):
        root[..., n] = (square[..., n] - (root[..., 1:n] * root[..., n - 1 : 0 : -1]).sum(axis=-1)) / (2 * root[..., 0])
    return root


@cache
def to_bernstein(degree: int) -> Array:
    """Right-multiplies a series to give its control values."""
    columns = [
        comb(degree, j)
        * polynomial.polymul(polynomial.polypow([0.5, 0.5], j), polynomial.polypow([0.5, -0.5], degree - j))
        for j in range(degree + 1)
    ]
    return np.linalg.inv(np.array(columns))


@cache
def to_chebyshev(terms: int) -> Array:
    """Right-multiplies a series. Its later coefficients are then far smaller, and still bound it on [−1, 1]."""
    return np.array([padded(chebyshev.poly2cheb(power), terms) for power in np.eye(terms)])


@dataclass(frozen=True, eq=False)
class ArcSeries:
    """Side 0 of some curved triangles. Each member is a quadratic in s.

    The barycentric coordinates are `barycentric` / W and the position along the chord `position` / W, where W is
    the `denominator`. The velocity is `half_chord` × `tangent` / W², and `normal` is that turned to the right.
    """

    denominator: Array
    barycentric: Array
    position: Array
    tangent: Array
    normal: Array
    half_chord: Array

    def basis(self, degree: int) -> Array:
        """(n, count, 2 degree + 1): the Bernstein functions times W to that degree."""
        table = np.stack([padded(power, 2 * degree + 1) for power in powers_of(self.barycentric, degree)], axis=2)
        first, second, third = (table[:, i, exponents(degree)[:, i]] for i in range(3))
        return multinomials(degree)[:, None] * padded(
            times(padded(times(first, second), 2 * degree + 1), third), 2 * degree + 1
        )

    def chord_basis(self, degree: int) -> Array:
        """(n, degree + 1, 2 degree + 1): Bernstein functions of the position along the chord, times W^degree."""
        ahead, behind = powers_of(self.position, degree), powers_of(self.denominator - self.position, degree)
        return np.stack([comb(degree, j) * times(ahead[j], behind[degree - j]) for j in range(degree + 1)], axis=1)


def arc_series(mesh: Mesh, elements: Array, reverse: bool = False) -> ArcSeries:
    """With `reverse`, s runs against the triangles' own direction, as seen from their neighbours."""
    arcs = mesh.bases[elements].reversed(reverse)
    half, weight = arcs.chord / 2, arcs.weight[:, None]

    def local(point: Array) -> tuple[Array, Array]:
        offset = ((point - arcs.start) + (point - arcs.end)) / 2
        return (dot(half, offset) / dot(half, half))[:, None], (cross(half, offset) / dot(half, half))[:, None]

    (control_x, control_y), (apex_x, apex_y) = local(arcs.control), local(mesh.corners[elements, 0])
    bubble = weight * np.array([0.5, 0, -0.5])
    denominator = np.array([0.5, 0, 0.5]) + bubble
    x, y = np.array([0, 1.0, 0]) + control_x * bubble, control_y * bubble
    apex = y / apex_y
    start, end = ((denominator - apex + sign * (x - apex * apex_x)) / 2 for sign in (-1, 1))
    along = (half / norm(half)[:, None])[:, :, None]
    dx, dy = (padded(times(derivative(z), denominator) - times(z, derivative(denominator)), 3)[:, None] for z in (x, y))
    right = rightward(along[..., 0])[:, :, None]
    barycentric = np.stack([apex, end, start] if reverse else [apex, start, end], axis=1)
    return ArcSeries(
        denominator, barycentric, (denominator + x) / 2, dx * along - dy * right, dx * right + dy * along, norm(half)
    )


def independent_rows(rows: Array, pivots: int, negligible: float | Array) -> tuple[Array, Array, Array]:
    """Orthonormal combinations of each block's rows (n, r, c), with the block and the original size of each.

    Only the first `pivots` columns count. Gram-Schmidt, largest row first, keeps the small rows accurate.
    """
    rows, blocks = rows.copy(), np.arange(len(rows))
    found, owner, weights = [np.empty((0, rows.shape[2]))], [blocks[:0]], [np.empty(0)]
    for _ in range(rows.shape[1]):
        sizes = np.linalg.norm(rows[..., :pivots], axis=2)
        pivot, size = sizes.argmax(axis=1), sizes.max(axis=1)
        alive = size > negligible
        if not alive.any():
            break
        unit = rows[blocks, pivot] * (alive / np.maximum(size, negligible))[:, None]
        rows -= (rows[..., :pivots] @ unit[:, :pivots, None]) * unit[:, None]
        rows[blocks, pivot] = 0
        found.append(unit[alive])
        owner.append(blocks[alive])
        weights.append(size[alive])
    return np.concatenate(found), np.concatenate(owner), np.concatenate(weights)
