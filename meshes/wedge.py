"""The wedge between two mirror lines, whose reflections fill the plane."""

from dataclasses import dataclass

import numpy as np

from meshes.arcs import Arcs
from meshes.arrays import Array, direction, norm, rotation


def reflection(angle: float) -> Array:
    """The matrix of the mirror along the direction `angle`."""
    return rotation(2 * angle) @ np.diag([1.0, -1.0])


@dataclass(frozen=True)
class Wedge:
    """From the direction `angle` anticlockwise through π/order, about (x, y). Order 1 is a half plane."""

    x: float
    y: float
    angle: float
    order: int

    @property
    def centre(self) -> Array:
        return np.array([self.x, self.y])

    @property
    def angles(self) -> tuple[float, float]:
        return self.angle, self.angle + np.pi / self.order

    def border(self, reach: float) -> Arcs:
        """A polygon that agrees with the wedge to at least 0.7 `reach` from the centre."""
        rim = direction(np.linspace(*self.angles, 3 if self.order == 1 else 2))
        corners = self.centre + np.vstack([np.zeros(2), reach * rim])
        return Arcs.lines(corners, np.roll(corners, -1, axis=0))

    def images(self) -> Array:
        """(2 order, 2, 2): the matrices that carry the wedge, about its centre, onto each of its copies in turn."""
        turns = [rotation(2 * np.pi * i / self.order) for i in range(self.order)]
        return np.array([matrix for turn in turns for matrix in (turn, turn @ reflection(self.angles[1]))])

    def fold(self, points: Array) -> tuple[Array, Array]:
        """Each point's image inside the wedge, and the matrix that carries that image back to it."""
        offset = points - self.centre
        turn = (np.arctan2(offset[:, 1], offset[:, 0]) - self.angle) % (2 * np.pi)
        copy = np.where(norm(offset) > 0, np.minimum(turn * self.order / np.pi, 2 * self.order - 1), 0).astype(int)
        matrices = self.images()[copy]
        return self.centre + np.einsum("nji,nj->ni", matrices, offset), matrices
