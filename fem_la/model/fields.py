"""The fields that prove the bounds, in scaled units, as Bernstein coefficients on each straight triangle."""

from dataclasses import dataclass, field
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


def _no_rows() -> Array:
    """For an array with a row for each of some part that few plates have."""
    return np.empty((0, 3))


@dataclass(frozen=True, eq=False)
class MomentField:
    """Moments said to balance `factors` times the (live, dead) loads.

    moments: (triangles, coefficients, 3) for Mx, My, Mxy.
    bed: (triangles,) the bed's upward pressure.
    edge_reactions: (edges, n) of limited supports. The upward force per unit of the arc's parameter is their Bernstein
        polynomial in the position along the chord, divided by the arc's denominator.
    node_reactions: (nodes,) the upward forces of limited supports.
    edge_couples: (turning edges, n), the jump in M_nn that each takes, in the position along the chord.
    beams: (beam edges, n), the sagging moment along each.
    columns: (footprints, 3), each one's upward force, and the couple C whose upward work is C · ∇w.
    """

    factors: Array
    moments: Array
    bed: Array
    edge_reactions: Array
    node_reactions: Array
    edge_couples: Array = field(default_factory=_no_rows)
    beams: Array = field(default_factory=_no_rows)
    columns: Array = field(default_factory=_no_rows)


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A collapse velocity of degree k.

    deflection: (triangles, coefficients).
    shear: (triangles, coefficients of degree k − 2, 2), the shear strain; the rotation is ∇w less this.
    seams: (edges, 2k + 1), the deflection of the edge itself where only thick triangles meet it, as Bernstein
        coefficients over the arc's denominator to the power k.
    turns: (turning edges, 2k + 1), the support's slope across the edge times the speed of the arc's parameter, as
        Bernstein coefficients over the denominator to the power k + 1.
    """

    deflection: Array
    shear: Array
    seams: Array
    turns: Array = field(default_factory=_no_rows)
