"""The algebra of second-order cones, for many of one size at once: a point's components run along the first axis.

A half-line is the cone of size 1.
"""

from dataclasses import dataclass

import numpy as np

from meshes.arrays import Array


def _inner(a: Array, b: Array) -> Array:
    return np.einsum("i...,i...->...", a, b)


def depth(point: Array) -> Array:
    """The least eigenvalue: positive inside the cone."""
    return point[0] - np.sqrt(_inner(point[1:], point[1:]))


def _size(point: Array) -> Array:
    """The root of the determinant, as a product so that it stays accurate near the boundary."""
    radius = np.sqrt(_inner(point[1:], point[1:]))
    return np.sqrt((point[0] - radius) * (point[0] + radius))


def product(a: Array, b: Array) -> Array:
    result = a[0] * b
    result[1:] += b[0] * a[1:]
    result[0] += _inner(a[1:], b[1:])
    return result


def boosted(axis: Array, vector: Array, sign: int = 1) -> Array:
    """The hyperbolic rotation that carries (1, 0, ...) to `axis`, of determinant 1, or with `sign` −1 its inverse."""
    along = sign * _inner(axis[1:], vector[1:])
    result = np.empty_like(vector)
    result[0] = axis[0] * vector[0] + along
    np.multiply(axis[1:], sign * (vector[0] + along / (1 + axis[0])), out=result[1:])
    result[1:] += vector[1:]
    return result


@dataclass(frozen=True, eq=False)
class Scaling:
    """Nesterov and Todd's W = `factor` × the boost to `axis`, for which W z = W⁻¹ s = `size` × `unit`."""

    axis: Array
    factor: Array
    unit: Array
    size: Array

    @classmethod
    def of(cls, s: Array, z: Array) -> "Scaling":
        s_size, z_size = _size(s), _size(z)
        s, z = s / s_size, z / z_size
        gamma = np.sqrt((1 + _inner(s, z)) / 2)
        axis, unit = s - z, ((gamma + z[0]) * s + (gamma + s[0]) * z) / (s[0] + z[0] + 2 * gamma)
        axis[0], unit[0] = s[0] + z[0], gamma
        return cls(axis / (2 * gamma), np.sqrt(s_size / z_size), unit, np.sqrt(s_size * z_size))

    def solve(self, vector: Array) -> Array:
        return boosted(self.axis, vector, -1) / self.factor

    def quotient(self, vector: Array) -> Array:
        """The u whose `product` with the scaled point is the vector."""
        first = self.unit[0] * vector[0] - _inner(self.unit[1:], vector[1:])
        result = (vector - first * self.unit) / self.unit[0]
        result[0] = first
        return result / self.size

    def approach(self, step: Array) -> float:
        """One over the multiple of a scaled step that reaches the boundary, or less than zero if none does."""
        return float((-depth(boosted(self.unit, step, -1)) / self.size).max())
