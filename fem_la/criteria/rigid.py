"""A material that never yields. It has no moments to solve for: a rigid zone is balanced as one body."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_la.criteria.base import ConicSet, Criterion
from meshes.arrays import Array


@dataclass(frozen=True)
class Rigid(Criterion):
    def conic(self) -> ConicSet:
        return ConicSet(np.empty((3, 0)), np.empty(0), np.empty((0, 0)), linear=0, cones=())

    def gauge(self, state: Array) -> Array:
        return np.zeros(state.shape[:-1])

    def dissipation(self, strain: Array) -> Array:
        return np.where(strain.any(axis=-1), np.inf, 0.0)

    def scaled(self, moment: float, length: float) -> "Rigid":
        return self

    def with_strengths(self, change: Callable[[float], float]) -> "Rigid":
        return self

    @property
    def strengths(self) -> tuple[float, ...]:
        return (np.inf,)
