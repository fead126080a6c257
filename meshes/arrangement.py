"""Cutting a heap of arcs and points into pieces that meet only at their ends."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from meshes.arcs import Arcs
from meshes.arrays import TOLERANCE, Array, merge_points, norm
from meshes.crossings import crossings, require_sparse
from meshes.errors import GeometryError
from meshes.regions import contains

MAX_PIECES = 100_000
_MAX_COINCIDENCES = 20_000_000
# Along an arc, closer together towards its ends.
_STATIONS = 1 / (1 + np.exp(np.sinh(np.linspace(3, -3, 61))))


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Piece i runs from nodes[ends[i, 0]] to nodes[ends[i, 1]].

    The three `source` arrays list which given arc runs along which piece, and whether in the same direction.
    `deviation` is the farthest that anything was moved to make near points coincide, and `moved_to` is where.
    """

    nodes: Array
    ends: Array
    pieces: Arcs
    source_arc: Array
    source_piece: Array
    source_forward: Array
    point_node: Array
    deviation: float
    moved_to: Array

    def sources(self, given: range) -> tuple[Array, Array, Array]:
        """The rows of the `source` arrays for a run of given arcs, which are renumbered from 0."""
        rows = slice(*np.searchsorted(self.source_arc, [given.start, given.stop]))
        return self.source_arc[rows] - given.start, self.source_piece[rows], self.source_forward[rows]

    @cached_property
    def _probes(self) -> tuple[Array, Array, Array]:
        """Three points on each piece, and the corners of the box round them."""
        probes = self.pieces.at(np.array([0.25, 0.5, 0.75]))
        return probes, probes.min(axis=1).T.copy(), probes.max(axis=1).T.copy()

    def in_doubt(self, border: Arcs, given: range) -> Array:
        """The pieces that must be tested against a `border`: those in its box that are not its own."""
        corners, (_, low, high) = np.concatenate([border.start, border.control]), self._probes
        boxed = ((high >= corners.min(axis=0)[:, None]) & (low <= corners.max(axis=0)[:, None])).all(axis=0)
        boxed[self.sources(given)[1]] = False
        return np.flatnonzero(boxed)

    def sides_within(self, border: Arcs, given: range) -> Array:
        """Whether the left and right of each piece lie in the region whose `border` was given as that run."""
        tested = self.in_doubt(border, given)
        probes = contains(border, self._probes[0][tested].reshape(-1, 2)).reshape(-1, 3)
        torn = probes.any(axis=1) != probes.all(axis=1)
        if torn.any():
            raise GeometryError("has lines that graze each other", tuple(self.pieces[tested[torn]].middle[0]))
        within, (_, piece, forward) = np.zeros((len(self.pieces), 2), bool), self.sources(given)
        # A slit, or a joint of weak material, would vanish if its two sides were taken to coincide.
        if (twice := piece[np.bincount(piece)[piece] > 1]).size:
            raise GeometryError("has a shape too thin to tell its two sides apart", tuple(self.pieces[twice].middle[0]))
        within[tested] = probes[:, :2]
        within[piece, np.where(forward, 0, 1)] = True
        return within


def arrange(arcs: Arcs, points: Array | None = None) -> Arrangement:
    """Cut `arcs` wherever they meet each other or one of `points`, and keep overlapping stretches once."""
    points = np.empty((0, 2)) if points is None else points
    _require_few(len(arcs))
    marks = np.concatenate([np.stack([arcs.start, arcs.end], axis=1).reshape(-1, 2), points, crossings(arcs)])
    if (
        len(marks) ** 2 > _MAX_COINCIDENCES
        and (tree := cKDTree(marks)).count_neighbors(tree, TOLERANCE) > _MAX_COINCIDENCES
    ):
        raise GeometryError("has too many lines or points that meet in one place")
    first, mark_node = merge_points(marks)
    nodes = marks[first]
    require_sparse(arcs.hulls, shapely.points(nodes))
    arc, node, t, inner, distance = _stops(arcs, nodes, mark_node[: 2 * len(arcs)].reshape(-1, 2))
    nodes = _onto_lines(nodes, arcs, arc, node, t)
    step = np.flatnonzero((arc[1:] == arc[:-1]) & (node[1:] != node[:-1]))
    _require_few(len(step))
    ends = np.stack([node[step], node[step + 1]], axis=1)
    parts = arcs[arc[step]].part(t[step], t[step + 1]).with_ends(nodes[ends[:, 0]], nodes[ends[:, 1]])

    keys = np.column_stack([np.sort(ends, axis=1), merge_points(parts.middle, 2 * TOLERANCE)[1]])
    _, kept, piece = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    piece = piece.ravel()
    moved = np.concatenate([norm(marks - nodes[mark_node]), distance, _apart(parts, kept[piece])])
    return Arrangement(
        nodes=nodes,
        ends=ends[kept],
        pieces=parts[kept],
        source_arc=arc[step],
        source_piece=piece,
        source_forward=ends[:, 0] == ends[kept][piece, 0],
        point_node=mark_node[2 * len(arcs) : 2 * len(arcs) + len(points)],
        deviation=float(moved.max()),
        moved_to=np.concatenate([nodes[mark_node], nodes[inner], parts.middle])[np.argmax(moved)],
    )


def _apart(parts: Arcs, twins: Array) -> Array:
    """How far each part is from the twin that stands for it. Conics with the same ends and middle may still differ."""
    distances, merged = np.zeros(len(parts)), np.flatnonzero(twins != np.arange(len(parts)))
    samples = parts[merged].at(np.linspace(0, 1, 7)[1:-1]).reshape(-1, 2)
    distances[merged] = parts[np.repeat(twins[merged], 5)].closest(samples)[1].reshape(-1, 5).max(axis=1)
    if distances.max() > 4 * TOLERANCE:
        raise GeometryError("has lines that graze each other", tuple(parts.middle[np.argmax(distances)]))
    return distances


def _require_few(pieces: int) -> None:
    if pieces > MAX_PIECES:
        raise GeometryError(f"has lines in {pieces:,} pieces, over the limit of {MAX_PIECES:,}")


def _onto_lines(nodes: Array, arcs: Arcs, arc: Array, node: Array, t: Array) -> Array:
    """A point that is taken to lie on a straight line goes to the longest such line, which it would otherwise kink."""
    inner = np.flatnonzero((t > 0) & (t < 1) & ~arcs.curved[arc])
    inner = inner[np.argsort(norm(arcs.chord)[arc[inner]], kind="stable")]
    onto = nodes.copy()
    onto[node[inner]] = arcs.start[arc[inner]] + t[inner, None] * arcs.chord[arc[inner]]
    return np.where(norm(onto - nodes)[:, None] > 1e-14, onto, nodes)


def _stops(arcs: Arcs, nodes: Array, own_ends: Array) -> tuple[Array, Array, Array, Array, Array]:
    """The nodes along each arc, in order: arc, node, parameter; and the inner ones, with their distances from it."""
    node, arc, t, distance = arcs.near(nodes)
    inner = (node != own_ends[arc, 0]) & (node != own_ends[arc, 1])
    arc = np.concatenate([np.repeat(np.arange(len(arcs)), 2), arc[inner]])
    node = np.concatenate([own_ends.ravel(), node[inner]])
    t = np.concatenate([np.tile([0.0, 1.0], len(arcs)), t[inner]])
    order = np.lexsort([t, arc])
    return arc[order], node[order], t[order], node[2 * len(arcs) :], distance[inner]


def closest_approach(nodes: Array, ends: Array, pieces: Arcs) -> tuple[float, Array]:
    """The least distance, up to 0.1, from a node or an arc to anything that it does not meet, and the place."""
    distances = np.minimum(cKDTree(nodes).query(nodes, k=2)[0][:, 1], 0.1)
    for reach in 10.0 ** np.arange(-8, 0):
        node, piece, _, distance = pieces.near(nodes, reach)
        apart = (ends[piece] != node[:, None]).all(axis=1)
        np.minimum.at(distances, node[apart], distance[apart])
        if distances.min() <= reach:
            break
    gaps, places = _necks(ends, pieces, distances.min())
    distances = np.append(distances, gaps)
    return float(distances.min()), np.concatenate([nodes, places])[np.argmin(distances)]


def _necks(ends: Array, pieces: Arcs, reach: float) -> tuple[Array, Array]:
    """How near, and where, each arc comes to each piece within `reach`, away from any end that they share."""
    bent = np.flatnonzero(pieces.curved)
    arc, other = pieces.hulls.query(shapely.convex_hull(pieces.hulls.geometries[bent]), "dwithin", reach)
    arc, other = bent[arc][bent[arc] != other], other[bent[arc] != other]
    if not len(arc):
        return np.zeros(0), np.zeros((0, 2))
    shared = (ends[arc, :, None] == ends[other, None]).any(axis=2)
    first, last = np.where(shared, [0.25, 0.75], [0.0, 1.0]).T[..., None]
    joined = shared.any(axis=1)
    # Two conics may come close more than once, and anywhere, so each dip in their gap is searched as well.
    coarse = _gaps(pieces[arc], pieces[other], joined, np.linspace(0.1, 0.9, 3))
    pairs = np.flatnonzero(pieces.curved[other] & np.isfinite(coarse).any(axis=1))
    gaps = _gaps(pieces[arc[pairs]], pieces[other[pairs]], joined[pairs], _STATIONS)
    before, after = gaps[:, :-2], gaps[:, 2:]
    pair, dip = np.nonzero((gaps[:, 1:-1] < np.minimum(before, after) - 1e-15) & np.isfinite(before + after))
    arc, other, joined = (np.append(each, each[pairs[pair]]) for each in (arc, other, joined))
    first, last = np.vstack([first, _STATIONS[dip, None]]), np.vstack([last, _STATIONS[dip + 2, None]])
    arcs, others, rows, best = pieces[arc], pieces[other], np.arange(len(arc)), (first + last)[:, 0] / 2
    for share in 0.5 / 4.0 ** np.arange(12):
        t = np.clip(best[:, None] + (last - first) * np.linspace(-share, share, 9), first, last)
        gaps = _gaps(arcs, others, joined, t)
        best = t[rows, gaps.argmin(axis=1)]
        if np.isinf(gaps).all():
            break
    return gaps.min(axis=1), arcs.at(best[:, None])[:, 0]


def _gaps(arcs: Arcs, others: Arcs, joined: Array, t: Array) -> Array:
    """From points on each arc to its other. `joined` ones that run on are nearest at their joint, which is no neck."""
    count = t.shape[-1]
    found = others[np.repeat(np.arange(len(others)), count)].closest(arcs.at(t).reshape(-1, 2))
    along, gaps = (values.reshape(-1, count) for values in found)
    return np.where(joined[:, None] & ((along <= 0) | (along >= 1)), np.inf, gaps)
