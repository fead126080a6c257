"""Tresca: the largest of |M1|, |M2| and |M1 − M2| is at most m."""

from dataclasses import dataclass

import numpy as np

from fem_la.criteria.base import FROM_MOHR, ConicSet, Isotropic, mohr
from meshes.arrays import Array


@dataclass(frozen=True)
class Tresca(Isotropic):
    def conic(self) -> ConicSet:
        # The columns are Mohr's centre, the two components of its radius, and a bound on the radius.
        rows = [[1, 0, 0, -1], [-1, 0, 0, -1], [0, 0, 0, -2], [0, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 0]]
        return ConicSet(self.m * FROM_MOHR, np.repeat([1.0, 0.0], 3), np.array(rows, float), linear=3, cones=(3,))

    def gauge(self, state: Array) -> Array:
        centre, radius = mohr(state)
        return (radius + np.maximum(abs(centre), radius)) / self.m

    def dissipation(self, strain: Array) -> Array:
        centre, radius = mohr(strain)
        return self.m * (abs(centre) + np.maximum(abs(centre), radius))
