"""Where arcs cross or touch away from their ends."""

from itertools import accumulate, pairwise

import numpy as np
import shapely
from numpy.polynomial import polynomial

from meshes.arcs import Arcs
from meshes.arrays import TOLERANCE, Array, cross, norm
from meshes.errors import GeometryError

_MAX_PAIRS = 200_000
_MAX_CURVED_PAIRS = 30_000
_MAX_OVERLAPS = 2_000_000
_NODES = (1 - np.cos(np.linspace(0, np.pi, 5))) / 2
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_NODES, 4))


def crossings(arcs: Arcs) -> Array:
    """Points where two arcs meet. Those at an arc's end may be left out: the ends are known already."""
    first, second = _candidates(arcs)
    straight = ~arcs.curved[first] & ~arcs.curved[second]
    points = [_line_crossings(arcs[first[straight]], arcs[second[straight]])]
    first, second = first[~straight], second[~straight]
    # Run along a curved one, and ask on which side of the other it is.
    along, other = np.where(arcs.curved[first], first, second), np.where(arcs.curved[first], second, first)
    side = _side_of(arcs[other], arcs[along].at(_NODES))
    scale = arcs[along].denominator(_NODES) ** np.where(arcs.curved[other], 2, 1)[:, None]
    apart = abs(side).max(axis=1, initial=0) > TOLERANCE
    if apart.sum() > _MAX_CURVED_PAIRS:
        raise GeometryError(f"has curves that meet in more than {_MAX_CURVED_PAIRS:,} places")
    for i, j, values in zip(along[apart], other[apart], (side * scale)[apart], strict=True):
        t = _zeros(_TO_POWERS @ values)
        if len(t):
            found = arcs[[i]].at(t)[0]
            points.append(found[arcs[np.full(len(t), j)].closest(found)[1] <= TOLERANCE])
    # Many lines through one point cross there in every pair.
    found = np.concatenate(points)
    return found[np.sort(np.unique(found.round(13) @ [1, 1j], return_index=True)[1])]


def require_sparse(tree: shapely.STRtree, things: Array) -> None:
    """A search by boxes is quick only while few of them overlap, which many long slanted lines defeat."""
    if len(things) * len(tree) <= _MAX_OVERLAPS:
        return
    overlaps = accumulate(tree.query(things[begin : begin + 100]).shape[1] for begin in range(0, len(things), 100))
    if any(count > _MAX_OVERLAPS for count in overlaps):
        raise GeometryError(
            f"has too many long lines that cross or run side by side: over {_MAX_OVERLAPS:,} near pairs"
        )


def _candidates(arcs: Arcs) -> Array:
    """Index pairs of arcs whose control triangles come close."""
    hulls = shapely.convex_hull(arcs.hulls.geometries)
    tree, found, count = shapely.STRtree(hulls), [np.empty((2, 0), int)], 0
    require_sparse(tree, hulls)
    for begin in range(0, len(arcs), 200):
        first, second = tree.query(hulls[begin : begin + 200], "dwithin", TOLERANCE)
        found.append(np.stack([first + begin, second])[:, first + begin < second])
        count += found[-1].shape[1]
        if count > _MAX_PAIRS:
            raise GeometryError(f"has lines that meet in more than {_MAX_PAIRS:,} places")
    return np.concatenate(found, axis=1)


def _line_crossings(a: Arcs, b: Arcs) -> Array:
    def heights(line: Arcs, other: Arcs) -> Array:
        return np.array([cross(line.chord, end - line.start) / norm(line.chord) for end in (other.start, other.end)])

    def straddles(height: Array) -> Array:
        return (height.min(axis=0) < -TOLERANCE) & (height.max(axis=0) > TOLERANCE)

    height = heights(b, a)
    meet = straddles(height) & straddles(heights(a, b))
    t = height[0, meet] / (height[0, meet] - height[1, meet])
    return a.start[meet] + t[:, None] * a.chord[meet]


def _side_of(arcs: Arcs, points: Array) -> Array:
    """Each arc's implicit equation at its points, scaled to be about the distance near the arc."""
    side = cross(arcs.chord[:, None], points - arcs.start[:, None]) / norm(arcs.chord)[:, None]
    bent = arcs[arcs.curved]
    first, middle, last = bent.control_coordinates(points[arcs.curved])
    height = cross(bent.chord, bent.control - bent.start) / norm(bent.chord)
    side[arcs.curved] = (middle**2 - 4 * bent.weight[:, None] ** 2 * first * last) * height[:, None] / 2
    return side


def _zeros(powers: Array) -> Array:
    """Zeros of a quartic inside (0, 1). A graze counts once, at the turning point, where it is well defined."""
    slope = polynomial.polyder(powers)
    turning = polynomial.polyroots(polynomial.polytrim(slope, 1e-13 * abs(slope).max()))
    turning = turning.real[(abs(turning.imag) < 1e-9) & (turning.real > 0) & (turning.real < 1)]
    knots = np.concatenate([[0.0], np.sort(turning), [1.0]])
    values = polynomial.polyval(knots, powers)
    sign = np.where(abs(values) <= TOLERANCE / 2, 0, np.sign(values))
    zeros = [knots[i] for i in range(1, len(knots) - 1) if sign[i] == 0 and sign[i - 1] and sign[i + 1]]
    for i, (low, high) in enumerate(pairwise(knots)):
        if sign[i] * sign[i + 1] < 0:
            for _ in range(9):
                grid = np.linspace(low, high, 65)
                beyond = int(np.clip(np.sum(polynomial.polyval(grid, powers) * sign[i] > 0), 1, 64))
                low, high = grid[beyond - 1], grid[beyond]
            zeros.append((low + high) / 2)
    return np.array(zeros)
