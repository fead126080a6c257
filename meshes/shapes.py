"""Exact outlines and paths: rectangles, ellipses and polygons with arcs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from meshes.arcs import Arcs
from meshes.arrangement import MAX_PIECES, Arrangement, arrange
from meshes.arrays import TOLERANCE, Array, cross, direction, norm, rightward, rotation
from meshes.errors import GeometryError
from meshes.regions import area_and_centroid, contains

# Closest-point searches and the checker's quadrature count on arcs this gentle.
_MAX_TURN = np.pi / 4 * 1.001
_MAX_WEIGHT_OFFSET = 0.08


@dataclass(frozen=True, eq=False)
class Shape:
    """Arcs measured from `anchor`, so that a shape far from the origin loses no digits.

    `side` is the user's number of the side that each arc belongs to. A closed shape has its inside on the left.
    `tidied` is the farthest that the stated line was moved, by merging points or straightening arcs. That was
    at `tidied_at`.
    """

    anchor: Array
    arcs: Arcs
    side: Array
    tidied: float = 0.0
    tidied_at: tuple[float, float] = (0.0, 0.0)

    def placed(self, origin: Array, unit: float) -> Arcs:
        """The arcs measured from `origin`, in multiples of `unit`."""
        return self.arcs.mapped(np.eye(2) / unit, (self.anchor - origin) / unit)

    @property
    def radius(self) -> float:
        """The distance from the anchor to the farthest point, or nearly."""
        return float(norm(self.arcs.at(np.linspace(0, 1, 5))).max())


def rectangle(size: Sequence[float], centre: Sequence[float] = (0, 0), angle: float = 0.0) -> Shape:
    """Its sides are bottom, right, top, left. `angle` is in radians."""
    corners = (np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * np.array(size) / 2) @ rotation(angle).T
    return Shape(np.array(centre, float), Arcs.lines(corners, np.roll(corners, -1, axis=0)), np.arange(4))


def ellipse(semi_axes: Sequence[float], centre: Sequence[float] = (0, 0), angle: float = 0.0) -> Shape:
    arcs = unit_circle_arcs(0.0, 2 * np.pi).mapped(rotation(angle) @ np.diag(semi_axes))
    return _gentle(np.array(centre, float), arcs, np.zeros(len(arcs), int))


def unit_circle_arcs(first: float, sweep: float) -> Arcs:
    """The unit circle from the angle `first` through `sweep`, which may be negative."""
    count = max(1, int(np.ceil(abs(sweep) / _MAX_TURN)))
    half = sweep / count / 2
    angles = first + 2 * half * np.arange(count)
    control = direction(angles + half) / np.cos(half)
    weight = np.full(count, np.cos(half))
    return Arcs(direction(angles), control, direction(angles + 2 * half), weight, np.ones(count, bool))


def path(points: Sequence[Sequence[float]]) -> Shape:
    """An open chain. A point is [x, y], [x, y, bulge] or [x, y, control x, control y, weight]."""
    return _chain(points, closed=False)


def polygon(points: Sequence[Sequence[float]]) -> Shape:
    """A closed chain of points as for `path`, given either way round."""
    shape = _chain(points, closed=True)
    _require_simple(shape)
    if area_and_centroid(shape.arcs)[0] > 0:
        return shape
    return replace(shape, arcs=shape.arcs.reversed()[::-1], side=shape.side[::-1])


def region(loops: Sequence[Sequence[Sequence[float]]]) -> Shape:
    """What lies inside an odd number of polygons, which may touch only at their corners."""
    shapes = [polygon(loop) for loop in loops]
    anchor = shapes[0].anchor
    placed = [shape.placed(anchor, 1.0) for shape in shapes]
    probes = np.array([arcs.middle[0] for arcs in placed])
    inside = np.array([contains(arcs, probes) for arcs in placed]) & ~np.eye(len(placed), dtype=bool)
    arcs = Arcs.join([arcs.reversed(depth % 2 == 1) for arcs, depth in zip(placed, inside.sum(axis=0), strict=True)])
    worst = max(shapes, key=lambda shape: shape.tidied)
    whole = Shape(anchor, arcs, np.zeros(len(arcs), int), worst.tidied, worst.tidied_at)
    _require_simple(whole, corners_may_touch=True)
    return whole


def _chain(points: Sequence[Sequence[float]], closed: bool) -> Shape:
    corners = np.array([point[:2] for point in points], float)
    anchor = corners.min(axis=0) / 2 + corners.max(axis=0) / 2
    start, end = corners - anchor, np.roll(corners - anchor, -1, axis=0)
    size = norm(start).max()
    spans = norm(end - start)[: None if closed else -1]
    # A repeated point, such as the first one again at the end, makes no side.
    kept = spans > 4 * TOLERANCE * size
    sides = np.flatnonzero(kept)
    if len(sides) < (2 if closed else 1):
        raise GeometryError("has too few different points")
    for i in np.flatnonzero(~kept).tolist():
        if len(extra := points[i][2:]):
            spans[i] += spans[i] * abs(extra[0]) if len(extra) == 1 else norm(np.array(extra[:2]) - corners[i])
    runs = np.bincount(np.cumsum(kept) % len(sides), spans * ~kept)
    joined = sides[: None if closed else -1]
    end[joined] = start[np.roll(sides, -1)[: len(joined)]]
    bent = [i for i in sides.tolist() if len(points[i]) > 2]
    straight = np.setdiff1d(sides, bent)
    curves = [_side(start[i], end[i], points[i][2:], anchor) for i in bent]
    parts, straightened = [part for part, _ in curves], np.zeros(len(spans))
    straightened[bent] = [moved for _, moved in curves]
    tidied, (x, y) = runs.max() + straightened.max(), corners[np.argmax(spans * ~kept + straightened)]
    side = np.concatenate([straight, np.repeat(bent, [len(part) for part in parts])]).astype(int)
    order = np.argsort(side, kind="stable")
    arcs = Arcs.join([Arcs.lines(start[straight], end[straight]), *parts])[order]
    return replace(_gentle(anchor, arcs, side[order]), tidied=float(tidied), tidied_at=(x, y))


def _side(start: Array, end: Array, extra: Sequence[float], anchor: Array) -> tuple[Arcs, float]:
    """The curved side from a bulge (the tangent of a quarter of its angle), or a control point and weight.

    One that is all but straight is made so, and comes with how far that may move it.
    """
    chord, angle = end - start, 4 * np.arctan(extra[0])
    if len(extra) == 3:
        control, weight = np.array(extra[:2]) - anchor, extra[2]
    elif abs(angle) <= _MAX_TURN:
        control, weight = (start + end + rightward(chord) * np.tan(angle / 2)) / 2, np.cos(angle / 2)
    else:
        centre = (start + end - rightward(chord) / np.tan(angle / 2)) / 2
        x, y = start - centre
        arcs = unit_circle_arcs(0.0, angle).mapped(np.array([[x, -y], [y, x]]), centre)
        return arcs.with_ends(np.vstack([start, arcs.start[1:]]), np.vstack([arcs.start[1:], end])), 0.0
    if abs(cross(chord, control - start)) <= 1e-11 * (chord @ chord):
        along = np.clip((control - start) @ chord / (chord @ chord), 0, 1)
        return Arcs.lines(start[None], end[None]), float(norm(control - start - along * chord))
    return Arcs(start[None], control[None], end[None], np.array([weight]), np.array([True])), 0.0


def _gentle(anchor: Array, arcs: Arcs, side: Array) -> Shape:
    for _ in range(40):
        sharp = (abs(arcs.turn) > _MAX_TURN) | (abs(arcs.weight - 1) > _MAX_WEIGHT_OFFSET) | (arcs.lopsidedness > 2)
        if not sharp.any():
            return Shape(anchor, arcs, side)
        if len(arcs) > MAX_PIECES:
            break
        arcs, parent = arcs.divided(1 + sharp)
        side = side[parent]
    raise GeometryError("is too sharply curved", tuple(anchor + arcs.start[np.argmax(abs(arcs.turn))]))


def _require_simple(shape: Shape, corners_may_touch: bool = False) -> None:
    unit = shape.radius
    # Most outlines are a few straight sides, plainly clear of each other.
    if not corners_may_touch and 2 < len(shape.arcs) < 100 and not shape.arcs.curved.any():
        ring = shapely.linearrings(shape.arcs.start / unit)
        distinct = len(np.unique(shape.arcs.start @ [1, 1j])) == len(shape.arcs)
        if distinct and shapely.is_simple(ring) and shapely.minimum_clearance(ring) > 1000 * TOLERANCE:
            return
    cut = arrange(shape.placed(shape.anchor, unit))
    meeting = np.bincount(cut.ends[cut.source_piece].ravel(), minlength=len(cut.nodes)) != 2
    if corners_may_touch:
        meeting[:] = False
        meeting[cut.ends[cut.source_piece[1:][np.diff(cut.source_arc) == 0]]] = True
        if not meeting.any():
            meeting[_crossed_corners(cut)] = True
    meeting[cut.ends[np.bincount(cut.source_piece) > 1]] = True
    if meeting.any():
        raise GeometryError("crosses or touches itself", tuple(shape.anchor + unit * cut.nodes[meeting][0]))


def _crossed_corners(cut: Arrangement) -> Array:
    """The nodes round which the sides do not leave and arrive by turns, as they do where loops only touch."""
    pieces, nodes = cut.pieces[cut.source_piece], cut.ends[cut.source_piece].ravel()
    # A little way along, so that sides with one tangent are told apart.
    rays = pieces.at(np.array([1e-3, 1 - 1e-3])) - np.stack([pieces.start, pieces.end], axis=1)
    leaves = np.column_stack([cut.source_forward, ~cut.source_forward]).ravel()
    order = np.lexsort([np.arctan2(rays[..., 1], rays[..., 0]).ravel(), nodes])
    nodes, leaves = nodes[order], leaves[order]
    return nodes[1:][(np.diff(nodes) == 0) & (leaves[1:] == leaves[:-1])]
