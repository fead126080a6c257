"""How beams are joined at the nodes. With no torsion, a moment passes only to a beam that runs straight on."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from exact_checker.arrangement import Piece, place
from exact_checker.errors import OutOfScope, require
from exact_checker.rationals import Vector, cross, dot, minus, times
from exact_checker.supports import Support
from exact_checker.tiling import Tiling


class Joint(NamedTuple):
    """`ends` are (stored edge, 0 or 1), and have one moment. A lone end is built in, or hinged if `limits` are 0."""

    ends: tuple[tuple[int, int], ...]
    limits: Support


def joints_of(tiling: Tiling) -> Counter[Joint]:
    """How many of each the whole plate has. Their limits are in the problem's units."""
    copies, mesh, joints = tiling.copies, tiling.copies.mesh, Counter[Joint]()
    pieces, beams = defaultdict[int, list[Piece]](list), defaultdict[int, dict[Vector, Joint]](dict)
    for ends, piece in tiling.pieces.items():
        edge = mesh.edge_of[(copies.left.get(ends) or copies.left[ends[1], ends[0]])[1]]
        for node, sense in zip(ends, (1, -1), strict=True):
            pieces[node].append(piece)
            if any(piece.beam):
                end = edge, mesh.ends(mesh.edges[edge][0]).index(node % len(mesh.nodes))
                beams[node][_way(times(minus(*piece.curve.points[::-1]), sense))] = Joint((end,), piece.beam)
    for node, own in beams.items():
        joints.update(_joined(tiling.pinned[node], pieces[node], own))
    return joints


def _joined(point: Vector, pieces: list[Piece], beams: dict[Vector, Joint]) -> Iterator[Joint]:
    """`beams` has each end at a point, by the way in which it leaves."""

    def in_line(a: Vector, b: Vector) -> bool:
        off = abs(cross(a, b))
        clear = not off or 10**6 * off > max(map(abs, a)) * max(map(abs, b))
        require(clear, f"a beam misses running straight on, or squarely, by a hair at {place(point)}", OutOfScope)
        return not off

    normals = [(piece.support, piece.curve.polar(point if piece.curve.curved else (0, 0))[1:]) for piece in pieces]
    clamps, loose = [(support, normal) for support, normal in normals if support.moment == inf], {}
    for way, end in beams.items():
        if any(support.held for support, _ in clamps) or any(in_line(way, normal) for _, normal in clamps):
            yield end
        else:
            loose[way] = end
    for way, end in loose.items():
        images = {times(way, -1)}
        # Mirrors whose directions are rational give at most 8 images, or else no end of them.
        for _ in range(8):
            images |= {_mirrored(image, normal) for image in images for support, normal in normals if support.mirror}
        onward = [other for other in loose if any(dot(other, each) > 0 and in_line(other, each) for each in images)]
        plain = len(images) <= 8 and len(onward) <= 1
        require(plain, f"a beam meets symmetry edges at an odd corner at {place(point)}", OutOfScope)
        if not onward:
            yield Joint(end.ends, Support())
        elif onward[0] == way:
            yield end
        elif onward[0] < way:
            other = loose[onward[0]]
            yield Joint(end.ends + other.ends, Support(*map(min, end.limits, other.limits)))


def _way(direction: Vector) -> Vector:
    return times(direction, 1 / max(map(abs, direction)))


def _mirrored(way: Vector, normal: Vector) -> Vector:
    return _way(minus(way, times(normal, 2 * dot(way, normal) / dot(normal, normal))))
