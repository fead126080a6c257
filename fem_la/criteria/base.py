"""What a yield criterion supplies: its cones, its gauge and its dissipation.

A state is (Mx, My, Mxy, Qx, Qy) and a strain (κx, κy, κxy, γx, γy), along an array's last axis. Their work is
Mx κx + My κy + 2 Mxy κxy + Q·γ. A thin criterion reads only the first three of each.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from meshes.arrays import Array, rotation

WORK_WEIGHTS = np.array([1.0, 1.0, 2.0, 1.0, 1.0])
# Shares of a material's largest strength. Below the first, a strength cannot absorb a solver's errors. Below the
# second, the moments beside a free edge behave as they do with none.
_NEXT_TO_NOTHING, SLIGHT = 1e-5, 2e-3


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

    def only(self, cones: list[int]) -> "ConicSet":
        """The larger set that some of the cones define, where there are no linear rows."""
        rows = np.isin(np.repeat(np.arange(len(self.cones)), self.cones), cones)
        return replace(self, offset=self.offset[rows], rows=self.rows[rows], cones=tuple(self.cones[i] for i in cones))


@dataclass(frozen=True)
class Face:
    """One layer of steel: `sign` × M ⪯ L, where L has the principal values `limits` along `angle` and across it."""

    sign: int
    limits: tuple[float, float]
    angle: float

    def across(self, normals: Array) -> Array:
        """The limit moment of hinges with these unit normals."""
        return (normals @ rotation(self.angle)) ** 2 @ self.limits

    def absent(self, normals: Array) -> Array:
        """Whether such hinges have no strength, but for the rounding of their direction."""
        return self.across(normals) <= 1e-24 * max(self.limits)

    def gauge(self, state: Array) -> Array:
        """Negative where this layer is not called on at all. Needs both limits positive."""
        tensor = self.sign * (state[..., :3] @ turning(-self.angle).T) / stretch(self.limits)
        # Where the other eigenvalue dwarfs the largest, the determinant gives it without cancellation.
        centre, radius = mohr(tensor)
        determinant = tensor[..., 0] * tensor[..., 1] - tensor[..., 2] ** 2
        return np.where(centre < 0, determinant / np.where(centre < 0, centre - radius, 1), centre + radius)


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

    @abstractmethod
    def with_strengths(self, change: Callable[[float], float]) -> "Criterion":
        """The material with each of its limit moments changed."""

    @property
    def faces(self) -> tuple[Face, ...]:
        """Where yield in bending is a limit on each face alone: those limits, in the order of the first cones."""
        return ()

    @property
    def capacities(self) -> tuple[float, ...]:
        """Its limit moments, and any limit on shear."""
        return self.strengths

    def raised(self, floor: float) -> "Criterion":
        """The material with any zero strength replaced by `floor` times its largest."""
        return self.with_strengths(lambda strength: strength or floor * max(self.strengths))

    def without_slight(self) -> "Criterion":
        """The material with any strength that is next to nothing beside its largest taken as zero."""
        return self.with_strengths(
            lambda strength: 0.0 if strength < _NEXT_TO_NOTHING * max(self.strengths) else strength
        )

    @property
    def slight(self) -> bool:
        """Whether some strength is zero, or so small beside the largest that free edges behave as if it were."""
        return min(self.strengths) < SLIGHT * max(self.strengths)

    @property
    def one_way(self) -> bool:
        """Whether it has no strength at all in one direction."""
        return bool(self.faces) and not np.sum([face.limits for face in self.faces], axis=0).all()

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

    def with_strengths(self, change: Callable[[float], float]) -> Self:
        return replace(self, m=change(self.m))

    @property
    def strengths(self) -> tuple[float, ...]:
        return (self.m,)


def mohr(tensor: Array) -> tuple[Array, Array]:
    """The centre and radius of Mohr's circle of (xx, yy, xy)."""
    return (tensor[..., 0] + tensor[..., 1]) / 2, np.hypot((tensor[..., 0] - tensor[..., 1]) / 2, tensor[..., 2])


def stretch(principal: Array | tuple[float, float]) -> Array:
    """The factors on (xx, yy, xy) that form S^½ X S^½, for the diagonal S."""
    return np.append(principal, np.sqrt(principal[0] * principal[1]))


def turning(angle: float | Array) -> Array:
    """The matrix that turns a tensor (xx, yy, xy) anticlockwise."""
    c, s = np.cos(angle), np.sin(angle)
    return np.array([[c * c, s * s, -2 * c * s], [s * s, c * c, 2 * c * s], [c * s, -c * s, c * c - s * s]])


# (xx, yy, xy) from Mohr's centre, half the difference of the diagonal, and xy.
FROM_MOHR = np.array([[1.0, 1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 0.0, 1.0]])
