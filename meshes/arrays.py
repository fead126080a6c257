"""Small array helpers for plane geometry."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree

Array = NDArray[Any]

# Points closer than this, on a plate scaled to unit radius, are one point.
TOLERANCE = 1e-9
# The relative error of one operation in floating point, with some to spare.
EPSILON = 2e-16


def cross(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def norm(a: Array) -> Array:
    return np.hypot(a[..., 0], a[..., 1])


def rightward(a: Array) -> Array:
    """`a` turned a quarter clockwise: the outward normal of an anticlockwise outline."""
    return np.stack([a[..., 1], -a[..., 0]], axis=-1)


def direction(angle: float | Array) -> Array:
    return np.stack([np.cos(angle), np.sin(angle)], axis=-1)


def rotation(angle: float) -> Array:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre points and weights on [0, 1]."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def components(count: int, pairs: Array) -> Array:
    """The connected component of each of `count` items, joined by the index `pairs`."""
    graph = sparse.coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def merge_points(points: Array, tolerance: float = TOLERANCE) -> tuple[Array, Array]:
    """The index of the first point in each cluster, and the cluster of each point."""
    pairs = cKDTree(points).query_pairs(tolerance, output_type="ndarray")
    _, first, cluster = np.unique(components(len(points), pairs), return_index=True, return_inverse=True)
    return first, cluster
