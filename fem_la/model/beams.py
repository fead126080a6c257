"""Beams, and how their ends are joined. With no torsion, a moment passes only to a beam that runs straight on."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy import sparse

from fem_la.errors import CheckError
from meshes.arcs import Arcs
from meshes.arrangement import Arrangement
from meshes.arrays import TOLERANCE, Array, components, cross, dot, norm
from meshes.wedge import Wedge

# Lines are straight on if they part by no more than the tolerance, and at no greater angle than this.
MOST_TURN = 1e-6
# A turn of up to this angle is more likely to be rounding than design.
_SLIGHT_TURN = np.radians(1.0)


@dataclass(frozen=True, eq=False)
class Beams:
    """Per piece: the sagging and hogging `strengths`, and the joint at each end, or -1 where the end is hinged.
    `edges` has the flags, clamped and sliding, by which the joints were found.

    All ends at one joint have one moment; an end that is alone there is built in. `slight_turns` are the places
    where two beams all but run straight on, and `deviation` is how far any was moved to do so. `bowed` is the
    farthest that a chain of them which counts as straight is from its chord, with the place.
    """

    strengths: Array
    joints: Array
    edges: Array
    slight_turns: Array
    deviation: float
    bowed: tuple[float, Array]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Flags for pieces that are clamped, held down, on the user's symmetry edges, on a wedge's sides, and modelled."""

    clamped: Array
    immovable: Array
    sliding: Array
    rim: Array
    modelled: Array


@dataclass(frozen=True, eq=False)
class _Rays:
    """Lines as they leave nodes. `slack` is the angle that the tolerance leaves open."""

    node: Array
    angle: Array
    slack: Array

    @classmethod
    def of(cls, ends: Array, arcs: Arcs) -> "_Rays":
        leaving = arcs.velocity(np.array([0.0, 1.0])) * np.array([[1.0], [-1.0]])
        slack = np.minimum(2 * TOLERANCE / norm(arcs.chord), MOST_TURN / 2)
        return cls(ends.ravel(), np.arctan2(leaving[..., 1], leaving[..., 0]).ravel(), np.repeat(slack, 2))


def _meeting(first: Array, second: Array) -> tuple[Array, Array]:
    """Every pair of places, one in each list, that name the same node."""
    count = max(first.max(initial=0), second.max(initial=0)) + 1
    a, b = (sparse.eye_array(count, format="csr")[nodes] for nodes in (first, second))
    pairs = (a @ b.T).tocoo()
    return pairs.row, pairs.col


def _off(angle: Array, period: Array | float = 2 * np.pi) -> Array:
    return abs((angle + period / 2) % period - period / 2)


def _apart(ends: _Rays, i: Array, j: Array, turn: float, mirrors: _Rays, order: Array) -> Array:
    """The angle from end j to the nearest image of end i, once turned, in the mirrors at their node."""
    aim, period = ends.angle[i] + turn, 2 * np.pi / order[ends.node[i]]
    apart = _off(ends.angle[j] - aim, period)
    pair, mirror = _meeting(ends.node[i], mirrors.node)
    np.minimum.at(apart, pair, _off(ends.angle[j[pair]] + aim[pair] - 2 * mirrors.angle[mirror], period[pair]))
    return apart


def _orders(mirrors: _Rays, count: int) -> Array:
    """Per node: n where two mirrors meet at π/n, and otherwise 1."""
    i, j = _meeting(mirrors.node, mirrors.node)
    between = _off(mirrors.angle[i] - mirrors.angle[j])
    n = np.round(np.pi / between.clip(1e-3))
    order = np.ones(count)
    np.maximum.at(order, mirrors.node[i], np.where(abs(between - np.pi / n) <= MOST_TURN, n, 1))
    return order


def _best(i: Array, j: Array, apart: Array, count: int) -> Array:
    """For each of `count` ends, the j that is least far apart from it."""
    order, best = np.argsort(-apart, kind="stable"), np.zeros(count, int)
    best[i[order]] = j[order]
    return best


def _bowed(ends: Array, chain: Array) -> tuple[float, Array]:
    """Turns that are each within the tolerance add up. `ends` (pieces, 2, 2) are those of each `chain`'s pieces."""
    headings = np.zeros((chain.max() + 1, 2))
    headings[chain] = ends[:, 1] - ends[:, 0]
    points, chain = ends.reshape(-1, 2), np.repeat(chain, 2)
    order = np.lexsort([dot(points, headings[chain]), chain])
    first = points[order[np.searchsorted(chain[order], chain)]]
    last = points[order[np.searchsorted(chain[order], chain, "right") - 1]]
    distances = abs(cross(last - first, points - first)) / norm(last - first)
    return float(distances.max()), points[np.argmax(distances)]


def join_beams(cut: Arrangement, strengths: Array, chords: Array, around: Surroundings, wedge: Wedge | None) -> Beams:
    """On the whole plate, so that a wedge inherits its joints. `chords` are those of each beam's whole side."""
    own, joints = np.flatnonzero(strengths.any(axis=1)), np.full((len(strengths), 2), -1)
    edges = np.column_stack([around.clamped, around.sliding]) & bool(len(own))
    if not len(own):
        return Beams(strengths, joints, edges, np.empty((0, 2)), 0.0, (0.0, np.zeros(2)))
    ends = _Rays.of(cut.ends[own], Arcs.lines(0 * chords[own], chords[own]))
    walls, mirrors, sides = (
        _Rays.of(cut.ends[some], cut.pieces[some]) for some in (around.clamped, around.sliding, around.rim)
    )

    # A wall that can sink holds only the slope across it, and across its images.
    end, wall = _meeting(ends.node, walls.node)
    lines, order = _Rays(*map(np.append, astuple(ends), astuple(walls))), _orders(mirrors, len(cut.nodes))
    askew = [_apart(lines, end, len(ends.node) + wall, turn, mirrors, order) for turn in (np.pi / 2, -np.pi / 2)]
    square = np.minimum(*askew) <= ends.slack[end] + walls.slack[wall]
    built_in = np.isin(np.arange(len(ends.node)), end[square | np.repeat(around.immovable[around.clamped], 2)[wall]])

    i, j = _meeting(ends.node, ends.node)
    apart = _apart(ends, i, j, np.pi, mirrors, order)
    free = ~built_in[i] & ~built_in[j]
    partner = _best(i, j, apart, len(built_in))
    straight = free & (apart <= ends.slack[i] + ends.slack[j]) & (partner[i] == j) & (partner[j] == i)
    joined = built_in | np.isin(np.arange(len(built_in)), i[straight])
    slight = np.unique(ends.node[i[free & ~joined[i] & (apart < _SLIGHT_TURN)]])
    deviation = (apart * np.repeat(norm(chords[own]), 2)[i])[straight].max(initial=0)

    onward = straight & (_off(ends.angle[i] + np.pi - ends.angle[j]) <= MOST_TURN)
    chain = components(len(own), np.column_stack([i, j])[onward] // 2)
    bowed = _bowed(cut.nodes[cut.ends[own]], chain)
    # A short side leaves a wide angle open, which would swing the whole chain to meet its mirror or clamp squarely.
    swung, sinking = np.zeros(len(built_in)), square & ~np.repeat(around.immovable[around.clamped], 2)[wall]
    swung[i[straight & ~onward]] = apart[straight & ~onward]
    swung[end[sinking]] = np.minimum(*askew)[sinking]
    swung *= np.repeat(np.bincount(chain, norm(cut.pieces.chord[own]))[chain], 2)
    if swung.max() > max(4 * TOLERANCE, bowed[0]):
        bowed = float(swung.max()), cut.nodes[ends.node[np.argmax(swung)]]

    same = straight
    if wedge:
        # An end and its images have one moment.
        order = np.where(norm(cut.nodes - wedge.centre) <= TOLERANCE, wedge.order, 1)
        apart = np.where(np.repeat(around.modelled[own], 2)[j], _apart(ends, i, j, 0.0, sides, order), np.inf)
        images = (apart <= MOST_TURN) & (_best(i, j, apart, len(joined))[i] == j)
        if (images & ((joined[i] != joined[j]) | (built_in[i] != built_in[j]))).any():
            raise CheckError("the beams' joints are not symmetric")
        same = same | images
    labels = components(len(joined), np.column_stack([i, j])[same])
    joints[own] = np.where(joined, labels, -1).reshape(-1, 2)
    return Beams(strengths, joints, edges, cut.nodes[slight], max(float(deviation), bowed[0]), bowed)
