"""Mises: Mx² − Mx My + My² + 3 Mxy² ≤ m²."""

from dataclasses import dataclass

import numpy as np

from fem_la.criteria.base import FROM_MOHR, ConicSet, Isotropic, mohr
from meshes.arrays import Array


@dataclass(frozen=True)
class Mises(Isotropic):
    def conic(self) -> ConicSet:
        basis = self.m * FROM_MOHR / np.sqrt([1, 3, 3])
        return ConicSet(basis, np.eye(4)[0], np.eye(4)[:, 1:], linear=0, cones=(4,))

    def gauge(self, state: Array) -> Array:
        centre, radius = mohr(state)
        return np.sqrt(centre**2 + 3 * radius**2) / self.m

    def dissipation(self, strain: Array) -> Array:
        centre, radius = mohr(strain)
        return 2 * self.m * np.sqrt(centre**2 + radius**2 / 3)
