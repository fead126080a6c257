"""Johansen, or Nielsen when orthotropic: −M⁻ ⪯ M ⪯ M⁺ as tensors."""

from dataclasses import dataclass, replace

import numpy as np

from fem_la.criteria.base import FROM_MOHR, ConicSet, Criterion, mohr, turning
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
        stretch = _stretch(spans / 2)
        limits = [np.linalg.solve(FROM_MOHR, np.append(limit, 0) / stretch) for limit in (self.sagging, self.hogging)]
        basis = turning(self.angle) @ (stretch[:, None] * FROM_MOHR)
        return ConicSet(basis, np.concatenate(limits), np.vstack([-np.eye(3), np.eye(3)]), linear=0, cones=(3, 3))

    def gauge(self, state: Array) -> Array:
        """Needs every strength positive: see `raised`."""
        local = state[..., :3] @ turning(-self.angle).T
        return np.maximum(*(_largest(sign * local / _stretch(limit)) for sign, limit in self._faces))

    def dissipation(self, strain: Array) -> Array:
        local = strain[..., :3] @ turning(-self.angle).T
        centre, radius = mohr(local * _stretch(np.add(self.sagging, self.hogging)))
        return local[..., :2] @ np.subtract(self.sagging, self.hogging) / 2 + np.maximum(abs(centre), radius)

    @property
    def _faces(self) -> tuple[tuple[int, Array], ...]:
        return (1, np.array(self.sagging)), (-1, np.array(self.hogging))

    def scaled(self, moment: float, length: float) -> "Johansen":
        a, b, c, d = (strength / moment for strength in self.strengths)
        return replace(self, sagging=(a, b), hogging=(c, d))

    @property
    def strengths(self) -> tuple[float, ...]:
        return self.sagging + self.hogging

    def raised(self, floor: float) -> "Johansen":
        a, b, c, d = (strength or floor * max(self.strengths) for strength in self.strengths)
        return replace(self, sagging=(a, b), hogging=(c, d))

    @property
    def anisotropy(self) -> Array:
        return np.array([along - across for along, across in (self.sagging, self.hogging)]) * np.exp(2j * self.angle)

    def unoriented(self) -> tuple[object, ...]:
        return Johansen, sorted(self.sagging), sorted(self.hogging)


def _stretch(principal: Array) -> Array:
    """The factors on (xx, yy, xy) that form S^½ X S^½, for the diagonal S."""
    return np.append(principal, np.sqrt(principal[0] * principal[1]))


def _largest(tensor: Array) -> Array:
    """The largest eigenvalue. Where the other dwarfs it, the determinant gives it without cancellation."""
    centre, radius = mohr(tensor)
    determinant = tensor[..., 0] * tensor[..., 1] - tensor[..., 2] ** 2
    return np.where(centre < 0, determinant / np.where(centre < 0, centre - radius, 1), centre + radius)
