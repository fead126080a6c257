"""Where arcs cross or touch away from their ends."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np
import shapely
from numpy.polynomial import polynomial

from meshes.arcs import Arcs
from meshes.arrays import TOLERANCE, Array, cross, dot, norm, rightward
from meshes.errors import GeometryError

_MAX_PAIRS = 200_000
_MAX_CURVED_PAIRS = 30_000
_MAX_OVERLAPS = 2_000_000
# Heights that differ by less than this are equal but for rounding.
_TIE = 1e-14
_NODES = (1 - np.cos(np.linspace(0, np.pi, 5))) / 2
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_NODES, 4))


def crossings(arcs: Arcs) -> Array:
    """Points where two arcs meet. Those at an arc's end may be left out: the ends are known already."""
    first, second = _candidates(arcs)
    straight = ~arcs.curved[first] & ~arcs.curved[second]
    points = [_line_crossings(arcs[first[straight]], arcs[second[straight]])]
    first, second = first[~straight], second[~straight]
    # Run along a curved one, the shorter if both are, and ask on which side of the other it is.
    sizes = np.where(arcs.curved, norm(arcs.chord), np.inf)
    along, other = np.where(sizes[first] <= sizes[second], [first, second], [second, first])
    points.append(_arc_crossings(arcs[along], arcs[other]))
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


def _arc_crossings(along: Arcs, other: Arcs) -> Array:
    """Between knots, the height of one arc over the other changes sign at most once. A graze counts once, at its
    turning point, where it is well defined."""
    turns = _turning_points(along, other)
    knots = np.column_stack([turns, *_other_knots(along, other)])
    order = np.argsort(knots, axis=1)
    knots, turning = np.take_along_axis(knots, order, axis=1), order < turns.shape[1]
    heights, middles = _over(other, along.at(knots))[1], _over(other, along.at((knots[:, 1:] + knots[:, :-1]) / 2))[0]
    # Beyond its ends an arc has no side, and nothing is compared across such a stretch.
    beyond = other.curved[:, None] & (abs(middles - 0.5) > 0.5)
    stretch = np.cumsum(np.insert(beyond, 0, True, axis=1)).reshape(knots.shape)
    pair, knot = np.nonzero(abs(heights) > TOLERANCE / 2)
    joined = np.diff(stretch[pair, knot]) == 0
    pair, low, high = pair[1:][joined], knot[:-1][joined], knot[1:][joined]
    if len(np.unique(pair)) > _MAX_CURVED_PAIRS:
        raise GeometryError(f"has curves that meet in more than {_MAX_CURVED_PAIRS:,} places")
    sign = np.sign(heights[pair, low])
    crosses, between = sign != np.sign(heights[pair, high]), np.arange(knots.shape[1])
    between = (low[:, None] < between) & (between < high[:, None])
    nearest = np.where(between, sign[:, None] * heights[pair] - _TIE * turning[pair], np.inf).argmin(axis=1)
    t, own = knots[pair, nearest], pair[crosses]
    t[crosses] = _bisected(along[own], other[own], knots[own, low[crosses]], knots[own, high[crosses]], sign[crosses])
    meets = crosses | between.any(axis=1)
    found = along[pair[meets]].at(t[meets, None])[:, 0]
    return found[other[pair[meets]].closest(found)[1] <= TOLERANCE]


def _bisected(along: Arcs, other: Arcs, low: Array, high: Array, sign: Array) -> Array:
    """The parameters at which the heights lose the `sign` that they have at `low`."""
    for _ in range(14 if len(low) else 0):
        step = (high - low) / 16
        heights = _over(other, along.at(low[:, None] + step[:, None] * np.arange(1, 16)))[1]
        low = low + step * np.cumprod(heights * sign[:, None] > 0, axis=1).sum(axis=1)
        high = low + step
    return (low + high) / 2


def _chordwise(arcs: Arcs, points: Array) -> tuple[Array, Array]:
    """For points (n, p, 2): the share of the way along each chord, and the distance to its left."""
    offsets, chords = points - arcs.start[:, None], arcs.chord[:, None]
    return dot(offsets, chords) / dot(chords, chords), cross(chords, offsets) / norm(chords)


def _over(arcs: Arcs, points: Array) -> tuple[Array, Array]:
    """The same, from the arc. It is a graph over its chord, so this loses no digits however flat or far it is."""
    (along, left), (a, rise) = _chordwise(arcs, points), _chordwise(arcs, arcs.control[:, None])
    # The control point's barycentric coordinate m solves m² = 4 w² (x − a m) (1 − x − (1 − a) m).
    x, square = along.clip(0, 1), 4 * arcs.weight[:, None] ** 2
    constant, linear = square * x * (1 - x), square * (a + x - 2 * a * x)
    root = np.sqrt(abs(linear**2 + 4 * (1 - square * a * (1 - a)) * constant))
    return along, left - rise * arcs.curved[:, None] * 2 * constant / (linear + root)


def _turning_points(along: Arcs, other: Arcs) -> Array:
    """Of the other's implicit equation, which is a quartic in the parameter. If that arc is flat they are rough."""
    turns, bent = np.zeros((len(along), 3)), other.curved
    first, middle, last = other[bent].control_coordinates(along[bent].at(_NODES))
    values = (middle**2 - 4 * other.weight[bent, None] ** 2 * first * last) * along[bent].denominator(_NODES) ** 2
    slopes = polynomial.polyder(_TO_POWERS @ values.T)
    slopes /= abs(slopes).max(axis=0, initial=1e-100)
    companions = np.tile(np.eye(3, k=-1), (bent.sum(), 1, 1))
    companions[:, 0] = -(slopes[2::-1] / np.where(abs(slopes[3]) > 1e-10, slopes[3], 1e-10)).T
    roots = np.linalg.eigvals(companions).real.clip(0, 1).T
    for _ in range(2):
        value, rate = (polynomial.polyval(roots, each, tensor=False) for each in (slopes, polynomial.polyder(slopes)))
        roots -= np.divide(value, rate, out=np.zeros(roots.shape), where=abs(value) < 1e-3 * abs(rate))
    turns[bent] = roots.T.clip(0, 1)
    return turns


def _other_knots(along: Arcs, other: Arcs) -> Iterator[Array]:
    """The ends; where each arc is farthest from the other's chord; and where it passes the ends of that."""
    yield from np.outer([0.0, 1.0], np.ones(len(along)))
    yield from (along.farthest(side * rightward(other.chord)) for side in (1, -1))
    shares = _chordwise(other, np.stack([along.start, along.control, along.end], axis=1))[0].T
    for first, middle, last in (shares, shares - 1):
        # The roots of a quadratic in t/(1 − t).
        middle = middle * along.weight
        root = -middle - np.copysign(np.sqrt((middle**2 - first * last).clip(0)), middle)
        for above, below in ((root, last), (first, root)):
            yield np.divide(above, above + below, out=np.zeros(len(along)), where=other.curved & (above * below > 0))
