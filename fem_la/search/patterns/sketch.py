"""Yield lines as straight segments that meet exactly, where rounded coordinates made them only nearly meet."""

from dataclasses import dataclass, replace

import numpy as np

from fem_la.model.limits import MOMENT
from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arcs import Arcs
from meshes.arrangement import arrange
from meshes.arrays import TOLERANCE, Array, components, dot, merge_points, norm
from meshes.regions import contains

# Of the lines' extent, or of two bays: the farthest that a point is moved. It covers millimetres on a span of a metre.
_REACH = 2.5e-3
# Of the shortest line, so that a small fan on a large floor keeps its shape.
_DETAIL = 0.05


@dataclass(frozen=True, eq=False)
class Sketch:
    """Segments between `nodes`, in scaled units. A node is `pinned` to a point of the plan, or slides along the piece
    that is its `track`, or with neither (a track of -1) is free. None may be moved farther than `reach`."""

    plan: Plan
    nodes: Array
    ends: Array
    pinned: Array
    track: Array
    reach: float

    @property
    def segments(self) -> Arcs:
        return Arcs.lines(*self.nodes[self.ends.T])

    @property
    def freedom(self) -> Array:
        """(nodes, 2, 2): the projection onto the directions in which each may move."""
        on = self.track >= 0
        tracks = self.plan.skeleton.pieces[self.track[on]]
        tangent = tracks.velocity(tracks.closest(self.nodes[on])[0][:, None])[:, 0]
        freedom = np.tile(np.eye(2), (len(self.nodes), 1, 1))
        freedom[on] = tangent[:, :, None] * tangent[:, None] / dot(tangent, tangent)[:, None, None]
        return freedom * ~self.pinned[:, None, None]

    @property
    def wall_ends(self) -> Arcs:
        """Lines that carry each wall on to an edge, wall or segment that it only just fails to meet."""
        skeleton, structural = self.plan.skeleton, self.plan.skeleton.boundary | may_hinge(self.plan)
        pieces, ends = skeleton.pieces[structural], skeleton.ends[structural]
        piece, end = np.nonzero(np.bincount(ends.ravel())[ends] == 1)
        points = skeleton.nodes[ends[piece, end]]
        near, _, _, distance = Arcs.join([pieces, self.segments]).near(points, self.reach)
        short, onward = np.unique(near[distance > TOLERANCE]), points - pieces.control[piece]
        return Arcs.lines(points, points + 2 * self.reach * onward / norm(onward)[:, None])[short]

    def moved(self, steps: Array | float) -> "Sketch":
        nodes, on = self.nodes + steps, (self.track >= 0) & ~self.pinned
        tracks = self.plan.skeleton.pieces[self.track[on]]
        nodes[on] = tracks.at(tracks.closest(nodes[on])[0][:, None])[:, 0]
        return replace(self, nodes=nodes)


def may_hinge(plan: Plan) -> Array:
    """The pieces on which a hinge need not be listed."""
    fixed = np.append(plan.footprints.limits[:, MOMENT] > 0, False)[np.append(plan.face_footprint, -1)[plan.sides]]
    faces = (fixed[:, 0] != fixed[:, 1]) & ~plan.skeleton.boundary
    return np.asarray((plan.hold != Hold.NONE) | (plan.limits[:, MOMENT] > 0) | faces)


def sketch_of(plan: Plan, lines: Arcs) -> Sketch:
    """The parts of `lines` that are on the plate, cut where they cross each other, an edge or a wall."""
    extent = norm(np.ptp(np.concatenate([lines.start, lines.end]), axis=0))
    bay = np.sqrt(plan.area / (components(len(plan.column), plan.skeleton.ends).max() + 1))
    reach = float(min(_REACH * min(float(extent), 2 * bay), _DETAIL * norm(lines.chord).min()))
    lines = _snapped(plan, lines, reach).segments
    cut = arrange(Arcs.join([lines, plan.skeleton.pieces[plan.skeleton.boundary | may_hinge(plan)]]))
    own = cut.pieces[np.unique(cut.sources(range(len(lines)))[1])]
    # Crossings are new points, and three lines that should meet in one make three.
    return _snapped(plan, own[contains(plan.border, own.middle) | (plan.border.carriers(own)[0] >= 0)], reach)


def _snapped(plan: Plan, lines: Arcs, reach: float) -> Sketch:
    points, skeleton = np.concatenate([lines.start, lines.end]), plan.skeleton
    first, node = merge_points(points, reach)
    nodes, ends = points[first], node.reshape(2, -1).T
    pinned, track = np.zeros(len(nodes), bool), np.full(len(nodes), -1)
    structural = skeleton.boundary | may_hinge(plan)
    firm = np.isin(np.arange(len(skeleton.nodes)), skeleton.ends[structural]) | (plan.column != Hold.NONE)
    near, piece, _, distance = skeleton.pieces.near(nodes, reach)
    # The last that is assigned wins: an edge or a wall before a zone or a load, and then the nearest.
    order = np.lexsort([-distance, structural[piece]])
    track[near[order]] = piece[order]
    for number, point in enumerate(nodes):
        distance = norm(skeleton.nodes - point)
        on_structure = track[number] >= 0 and structural[track[number]]
        rank = np.where((distance <= reach) & (firm | (not on_structure)), distance + reach * ~firm, np.inf)
        if np.isfinite(rank.min()):
            nodes[number], pinned[number] = skeleton.nodes[np.argmin(rank)], True
    sketch = Sketch(plan, nodes, ends, pinned, track, reach).moved(0.0)
    first, node = merge_points(sketch.nodes, TOLERANCE)
    sketch = Sketch(plan, sketch.nodes[first], _distinct(node[ends]), pinned[first], track[first], reach)
    return replace(sketch, ends=_through_near_nodes(sketch))


def _distinct(ends: Array) -> Array:
    return np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)


def _through_near_nodes(sketch: Sketch) -> Array:
    """The segments' ends, once each is led through the nodes that it nearly meets."""
    node, segment, t, _ = sketch.segments.near(sketch.nodes, sketch.reach)
    kept = ((t > 0) & (t < 1)) | (sketch.ends[segment] == node[:, None]).any(axis=1)
    order = np.flatnonzero(kept)[np.lexsort([t[kept], segment[kept]])]
    node, segment = node[order], segment[order]
    return _distinct(np.column_stack([node[:-1], node[1:]])[segment[:-1] == segment[1:]])
