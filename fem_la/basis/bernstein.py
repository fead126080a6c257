"""Operators on the Bernstein coefficients of triangles, and blocks of them as sparse matrices."""

from functools import cache
from math import comb, factorial, prod

import numpy as np
from scipy import sparse

from fem_la.model.fields import coefficient_count, exponents
from meshes.arrays import Array


def scatter(blocks: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> sparse.csr_array:
    """Sum blocks (n, r, c) into a matrix, at rows (n, r) and columns (n, c)."""
    block, row, column = np.nonzero(blocks)
    return sparse.csr_array((blocks[block, row, column], (rows[block, row], columns[block, column])), shape=shape)


def stacked(blocks: Array, columns: Array, width: int) -> sparse.csr_array:
    """Blocks (n, r, c) one below another, at columns (n, c)."""
    block, _, column = entries = np.nonzero(blocks)
    pointers = np.append(0, np.cumsum(np.count_nonzero(blocks, axis=2)))
    matrix = sparse.csr_array((blocks[entries], columns[block, column], pointers), shape=(len(pointers) - 1, width))
    matrix.sum_duplicates()
    return matrix


def runs(starts: Array, length: int) -> Array:
    return starts[:, None] + np.arange(length)


def scaled_rows(factors: Array, matrix: sparse.csr_array) -> sparse.csr_array:
    scaled = sparse.csr_array(matrix, copy=True)
    scaled.data *= np.repeat(np.ravel(factors), np.diff(scaled.indptr))
    scaled.eliminate_zeros()
    return scaled


@cache
def multinomials(degree: int) -> Array:
    return np.array([factorial(degree) / prod(map(factorial, power)) for power in exponents(degree)])


def basis(degree: int, barycentric: Array) -> Array:
    return multinomials(degree) * (barycentric[..., None, :] ** exponents(degree)).prod(axis=-1)


@cache
def shifts(degree: int) -> Array:
    """(3, lower, count): picks, for each coefficient of degree − 1, its neighbour towards each corner."""
    raised = exponents(degree - 1) + np.eye(3, dtype=int)[:, None]
    return (raised[:, :, None] == exponents(degree)).all(axis=-1).astype(float)


def derivatives(degree: int, gradients: Array) -> Array:
    """(n, 2, lower, count): ∂x and ∂y, given the gradients (n, 3, 2) of the barycentric coordinates."""
    return degree * np.tensordot(gradients, shifts(degree), axes=(1, 0))


def second_derivatives(degree: int, gradients: Array) -> Array:
    """(n, 3, lower, count): ∂xx, ∂yy and ∂xy."""
    return derivatives(degree - 1, gradients)[:, [0, 1, 0]] @ derivatives(degree, gradients)[:, [0, 1, 1]]


@cache
def elevation(degree: int, target: int) -> Array:
    if target == degree:
        return np.eye(coefficient_count(degree))
    step = np.einsum("ilc,ci->cl", shifts(target), exponents(target)) / target
    return step @ elevation(degree, target - 1)


@cache
def line_elevation(degree: int, target: int) -> Array:
    """The same for polynomials of one variable."""
    return np.array(
        [
            [
                comb(degree, j) * comb(target - degree, i - j) / comb(target, i) if j <= i else 0
                for j in range(degree + 1)
            ]
            for i in range(target + 1)
        ]
    )


@cache
def side_indices(degree: int) -> Array:
    """(3, degree + 1): the coefficients on each side, from its start to its end."""
    powers = exponents(degree)
    on_side = [np.flatnonzero(powers[:, side] == 0) for side in range(3)]
    return np.array([index[np.argsort(powers[index, (side + 2) % 3])] for side, index in enumerate(on_side)])


def corner_indices(degree: int) -> Array:
    return side_indices(degree)[[2, 0, 1], 0]


def restriction(degree: int, halves: Array, reverse: bool, target: int | None = None) -> Array:
    """(n, target + 1, count): the control values along straight half-edges, or along them backwards."""
    picks = np.eye(coefficient_count(degree))[side_indices(degree)[:, :: -1 if reverse else 1]]
    return (line_elevation(degree, degree if target is None else target) @ picks)[halves % 3]


@cache
def interpolation(degree: int) -> tuple[Array, Array]:
    """Points in a triangle, and the matrix from values there to coefficients."""
    points = exponents(degree) / degree if degree else np.full((1, 3), 1 / 3)
    return points, np.linalg.inv(basis(degree, points))


def pair(a: Array, b: Array) -> Array:
    """The factors on (Mx, My, Mxy) that give a · M · b."""
    return np.stack([a[..., 0] * b[..., 0], a[..., 1] * b[..., 1], a[..., 0] * b[..., 1] + a[..., 1] * b[..., 0]], -1)


def divergence(degree: int, gradients: Array) -> Array:
    """(n, 2, lower, count, 3): the shear forces' coefficients from the moments'."""
    d = derivatives(degree, gradients)
    return np.einsum("njlc,ijm->nilcm", d, pair(np.eye(2)[:, None], np.eye(2)))
