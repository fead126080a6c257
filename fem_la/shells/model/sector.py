"""The part of a polygonal plan that its mirrors leave. A symmetric shell has a symmetric optimum, by convexity."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from fem_la.errors import ProblemError
from meshes.arrays import Array, cross, norm, rightward

# Of the plan's size. Only the rounding of its corners may spoil a mirror, or bend a straight side.
_ROUNDING = 2e-14
LEAST_ANGLE, LEAST_SIDE = 1e-5, 1e-4


@dataclass(frozen=True, eq=False)
class Sector:
    """Side i runs from point i to point i + 1 and has that outward normal. A point is a corner or, on a mirror, the
    middle of a side. With one copy the last point is the first; otherwise both are on mirrors."""

    points: Array
    is_corner: Array
    normals: Array
    copies: int

    def images(self) -> Array:
        """(copies, 2, 2): the matrices that make the whole plan of it."""
        first = self.points[0] @ [1, 1j]
        turns = np.exp(4j * np.pi * np.arange(max(self.copies // 2, 1)) / self.copies)
        matrices = [np.array([[z.real, -z.imag], [z.imag, z.real]]) for z in turns]
        axis = (first / abs(first)) ** 2
        mirror = np.array([[axis.real, axis.imag], [axis.imag, -axis.real]])
        return np.array(matrices + [matrix @ mirror for matrix in matrices if self.copies > 1])


def _true_corners(points: Array, size: float) -> Array:
    """A point on a straight side is no corner, and has no ridge. Any that might be taken for either is refused."""
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    if norm(after).min() < LEAST_SIDE * size:
        raise ProblemError("Two of the plan's corners are too close together; leave one out.")
    bends = abs(cross(before, after))
    turns = bends > _ROUNDING * size * norm(before + after)
    doubtful = turns & (bends < LEAST_ANGLE * norm(before) * norm(after))
    if turns.sum() > 2:
        corners, side = points[turns], np.cumsum(turns) - 1
        chords = (np.roll(corners, -1, axis=0) - corners)[side]
        doubtful |= abs(cross(chords, points - corners[side])) > 10 * _ROUNDING * size * norm(chords)
    if turns.sum() < 3 or doubtful.any():
        x, y = points[np.argmax(doubtful)]
        raise ProblemError(
            f"The plan is all but straight at ({x:.6g}, {y:.6g}) from the pole, and even the slightest corner is a "
            "ridge that may crack; leave that point out."
        )
    return corners


def sector_of(corners: Array, symmetry: bool) -> Sector:
    size = norm(corners).max()
    corners = _true_corners(corners, size)
    chords = np.roll(corners, -1, axis=0) - corners
    marks = np.stack([corners, corners + chords / 2], axis=1).reshape(-1, 2)
    around = marks @ [1, 1j]

    def is_mirror(mark: int) -> bool:
        if abs(abs(around[mark - 1]) - abs(around[mark + 1 - len(marks)])) > _ROUNDING * size:
            return False
        turned = np.roll(around, -mark) * (abs(around[mark]) / around[mark])
        return bool(abs(turned[1:] - turned[:0:-1].conj()).max() <= _ROUNDING * size)

    mirrors = list(islice(filter(is_mirror, range(len(marks))), 2 * symmetry))
    first, last = mirrors if len(mirrors) == 2 and len(marks) % (2 * np.ptp(mirrors)) == 0 else (0, len(marks))
    chosen = np.array([mark for mark in range(first, last + 1) if mark % 2 == 0 or mark in (first, last)])
    normals = rightward(chords / norm(chords)[:, None])[chosen[:-1] // 2]
    return Sector(marks[chosen % len(marks)], chosen % 2 == 0, normals, len(marks) // (last - first))
