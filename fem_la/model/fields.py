"""The fields that prove the bounds, in scaled units, as Bernstein coefficients on each straight triangle."""

from dataclasses import dataclass
from functools import cache
from math import isqrt

import numpy as np

from meshes.arrays import Array


@cache
def exponents(degree: int) -> Array:
    """The powers of the three barycentric coordinates in each Bernstein function: the order of the coefficients."""
    return np.array([(i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)])


def coefficient_count(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def degree_of(count: int) -> int:
    return (isqrt(8 * count + 1) - 3) // 2


@dataclass(frozen=True, eq=False)
class MomentField:
    """Moments said to balance `factors` times the (live, dead) loads.

    moments: (triangles, coefficients, 3) for Mx, My, Mxy.
    bed: (triangles,) the bed's upward pressure.
    edge_reactions: (edges, n) of resting edges. The force per unit of the arc's parameter is their Bernstein
        polynomial in the position along the chord, divided by the arc's denominator.
    node_reactions: (nodes,) the upward forces of resting supports.
    """

    factors: Array
    moments: Array
    bed: Array
    edge_reactions: Array
    node_reactions: Array


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A collapse velocity of degree k.

    deflection: (triangles, coefficients).
    shear: (triangles, coefficients of degree k − 2, 2), the shear strain; the rotation is ∇w less this.
    seams: (edges, 2k + 1), the deflection of the edge itself where only thick triangles meet it, as Bernstein
        coefficients over the arc's denominator to the power k.
    """

    deflection: Array
    shear: Array
    seams: Array
