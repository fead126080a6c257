"""What a yield criterion supplies: its cones, its gauge and its dissipation.

A state is (Mx, My, Mxy, Qx, Qy) and a strain (κx, κy, κxy, γx, γy), along an array's last axis. Their work is
Mx κx + My κy + 2 Mxy κxy + Q·γ. A thin criterion reads only the first three of each.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from meshes.arrays import Array

WORK_WEIGHTS = np.array([1.0, 1.0, 2.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class ConicSet:
    """The states M = basis @ x, Q = shear * q for which some u puts offset + rows @ (x, q, u) in the cones.

    The first `linear` entries must not be negative; the rest form second-order cones of the given sizes.
    `shear` is 0, and q absent, for a thin plate.
    """

    basis: Array
    offset: Array
    rows: Array
    linear: int
    cones: tuple[int, ...]
    shear: float = 0.0

    @property
    def states(self) -> int:
        """The length of (x, q)."""
        return self.basis.shape[1] + (2 if self.shear else 0)


class Criterion(ABC):
    """A convex yield set that contains the zero state."""

    thick: ClassVar[bool] = False

    @abstractmethod
    def conic(self) -> ConicSet: ...

    @abstractmethod
    def gauge(self, state: Array) -> Array:
        """The share of the strength that each state uses: 1 at yield."""

    @abstractmethod
    def dissipation(self, strain: Array) -> Array:
        """The most work that a state within yield does on each strain."""

    @abstractmethod
    def scaled(self, moment: float, length: float) -> "Criterion":
        """The same material, measured in these units."""

    @property
    @abstractmethod
    def strengths(self) -> tuple[float, ...]:
        """Its limit moments. Dissipation is at least the least of them times the largest principal curvature."""

    @property
    def next_to_nothing(self) -> bool:
        """Whether some strength is zero, or so slight beside the others that it is as hard on a solver."""
        return min(self.strengths) < 5e-5 * max(self.strengths)

    def raised(self, floor: float) -> "Criterion":
        """The material with any zero strength replaced by `floor` times its largest."""
        return self

    @property
    def anisotropy(self) -> Array:
        """Complex numbers that turn by twice the angle when the material is turned; zero if it is isotropic."""
        return np.zeros(2, complex)

    def unoriented(self) -> tuple[object, ...]:
        """Everything but `anisotropy` that tells one material from another."""
        return (self,)


@dataclass(frozen=True)
class Isotropic(Criterion):
    """A criterion with a single limit moment."""

    m: float

    def scaled(self, moment: float, length: float) -> Self:
        return replace(self, m=self.m / moment)

    @property
    def strengths(self) -> tuple[float, ...]:
        return (self.m,)


def mohr(tensor: Array) -> tuple[Array, Array]:
    """The centre and radius of Mohr's circle of (xx, yy, xy)."""
    return (tensor[..., 0] + tensor[..., 1]) / 2, np.hypot((tensor[..., 0] - tensor[..., 1]) / 2, tensor[..., 2])


def turning(angle: float | Array) -> Array:
    """The matrix that turns a tensor (xx, yy, xy) anticlockwise."""
    c, s = np.cos(angle), np.sin(angle)
    return np.array([[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]])


# (xx, yy, xy) from Mohr's centre, half the difference of the diagonal, and xy.
FROM_MOHR = np.array([[1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 0.0, 1.0]])
