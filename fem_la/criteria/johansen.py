"""Johansen, or Nielsen when orthotropic: −M⁻ ⪯ M ⪯ M⁺ as tensors."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem_la.criteria.base import FROM_MOHR, ConicSet, Criterion, Face, mohr, stretch, turning
from meshes.arrays import Array


@dataclass(frozen=True)
class Johansen(Criterion):
    """The principal values of M⁺ and M⁻, along bars at `angle` (radians) and across them."""

    sagging: tuple[float, float]
    hogging: tuple[float, float]
    angle: float = 0.0

    def conic(self) -> ConicSet:
        spans = np.add(self.sagging, self.hogging)
        if spans.min() == 0:
            # With bars one way only, the other two moments are left out rather than squeezed to zero.
            bars = int(np.argmax(spans))
            offset = np.array([self.sagging[bars], self.hogging[bars]]) / spans[bars]
            return ConicSet(spans[bars] * turning(self.angle)[:, [bars]], offset, np.array([[-1.0], [1.0]]), 2, ())
        # Measured against M⁺ + M⁻, any orthotropy gives cones of the same size.
        sizes = stretch(spans / 2)
        limits = [np.linalg.solve(FROM_MOHR, np.append(limit, 0) / sizes) for limit in (self.sagging, self.hogging)]
        basis = turning(self.angle) @ (sizes[:, None] * FROM_MOHR)
        return ConicSet(basis, np.concatenate(limits), np.vstack([-np.eye(3), np.eye(3)]), linear=0, cones=(3, 3))

    def gauge(self, state: Array) -> Array:
        """Needs every strength positive: see `raised`."""
        return np.maximum(*(face.gauge(state) for face in self.faces))

    def dissipation(self, strain: Array) -> Array:
        local = strain[..., :3] @ turning(-self.angle).T
        centre, radius = mohr(local * stretch(np.add(self.sagging, self.hogging)))
        return local[..., :2] @ np.subtract(self.sagging, self.hogging) / 2 + np.maximum(abs(centre), radius)

    @property
    def faces(self) -> tuple[Face, ...]:
        return Face(1, self.sagging, self.angle), Face(-1, self.hogging, self.angle)

    def scaled(self, moment: float, length: float) -> "Johansen":
        return self.with_strengths(lambda strength: strength / moment)

    @property
    def strengths(self) -> tuple[float, ...]:
        return self.sagging + self.hogging

    def with_strengths(self, change: Callable[[float], float]) -> "Johansen":
        a, b, c, d = map(change, self.strengths)
        return replace(self, sagging=(a, b), hogging=(c, d))

    @property
    def anisotropy(self) -> Array:
        return np.array([along - across for along, across in (self.sagging, self.hogging)]) * np.exp(2j * self.angle)

    def unoriented(self) -> tuple[object, ...]:
        return Johansen, sorted(self.sagging), sorted(self.hogging)
