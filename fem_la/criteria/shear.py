"""Thick plates, which can yield in shear: Donchev & Pavlov, equations (4) to (8)."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from fem_la.criteria.base import ConicSet, Criterion, Face
from meshes.arrays import Array, norm


@dataclass(frozen=True)
class _WithShear(Criterion):
    bending: Criterion
    shear: float

    thick: ClassVar[bool] = True

    def scaled(self, moment: float, length: float) -> Self:
        return replace(self, bending=self.bending.scaled(moment, length), shear=self.shear * length / moment)

    @property
    def strengths(self) -> tuple[float, ...]:
        return self.bending.strengths

    def with_strengths(self, change: Callable[[float], float]) -> Self:
        return replace(self, bending=self.bending.with_strengths(change))

    @property
    def faces(self) -> tuple[Face, ...]:
        return self.bending.faces

    @property
    def capacities(self) -> tuple[float, ...]:
        return *self.strengths, self.shear

    @property
    def anisotropy(self) -> Array:
        return self.bending.anisotropy

    def unoriented(self) -> tuple[object, ...]:
        return type(self), self.shear, *self.bending.unoriented()


@dataclass(frozen=True)
class MisesWithShear(_WithShear):
    """(Mises gauge)² + |Q|²/Q0² ≤ 1. `bending` is a `Mises`."""

    def conic(self) -> ConicSet:
        return ConicSet(self.bending.conic().basis, np.eye(6)[0], np.eye(6)[:, 1:], 0, (6,), self.shear)

    def gauge(self, state: Array) -> Array:
        return np.hypot(self.bending.gauge(state), norm(state[..., 3:]) / self.shear)

    def dissipation(self, strain: Array) -> Array:
        return np.hypot(self.bending.dissipation(strain), self.shear * norm(strain[..., 3:]))


@dataclass(frozen=True)
class IndependentShear(_WithShear):
    """Any bending criterion, and |Q| ≤ Q0."""

    def conic(self) -> ConicSet:
        thin = self.bending.conic()
        rows = np.pad(np.insert(thin.rows, [thin.states] * 2, 0.0, axis=1), ((0, 3), (0, 0)))
        rows[-2:, thin.states : thin.states + 2] = np.eye(2)
        offset = np.append(thin.offset, [1.0, 0.0, 0.0])
        return ConicSet(thin.basis, offset, rows, thin.linear, (*thin.cones, 3), self.shear)

    def gauge(self, state: Array) -> Array:
        return np.maximum(self.bending.gauge(state), norm(state[..., 3:]) / self.shear)

    def dissipation(self, strain: Array) -> Array:
        return self.bending.dissipation(strain) + self.shear * norm(strain[..., 3:])
