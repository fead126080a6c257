"""A checked mechanism over the whole shell, for drawing: in the user's units, with a largest velocity of 1.

Rotations and curvatures are made dimensionless by the distance from the pole to the nearest side.
"""

from dataclasses import dataclass, replace

import numpy as np

from fem_la.checker import sampling
from fem_la.checker.hinges import traces
from fem_la.checker.upper import strain_of
from fem_la.criteria.base import mohr
from fem_la.shells.checker.arch import node_motions
from fem_la.shells.checker.bracket import Collapse
from fem_la.shells.checker.facet_motion import edge_strains, velocities
from fem_la.shells.model.arch import Arch
from meshes.arrays import Array, direction, norm

_CELLS, _MERIDIANS, _CRACKS, _RINGS = 12_000, 96, 24, 60


@dataclass(frozen=True, eq=False)
class Surface:
    """`cells` and their `velocities` are (n, corners, 3), with sagging and hogging `curvatures` (n, 2).

    `lines` (m, 2, 3) have `strains` (m, 3): sagging, hogging and opening. `folds` are the lines of the shell itself.
    """

    cells: Array
    velocities: Array
    curvatures: Array
    lines: Array
    strains: Array
    folds: Array


@dataclass(frozen=True, eq=False)
class Section:
    """At the nodes of a meridian: (radius, height), the velocity in those axes, and the sagging rotation."""

    points: Array
    velocities: Array
    hinges: Array


def section_of(proof: Collapse) -> Section:
    arch, turns = proof.meshed, proof.field.turns[1::2]
    moves = node_motions(arch, proof.field)[:, 1::-1] * [1, -1]
    size, clamped = norm(moves).max(), arch.bands.shell.edge.holds_slope
    hinges = np.diff(turns, prepend=turns[0], append=0.0 if clamped else turns[-1])
    return Section(np.column_stack([arch.x, arch.z]) * arch.bands.shell.radius, moves / size, hinges / size)


def surface_of(proof: Collapse) -> Surface:
    return _revolved(proof) if isinstance(proof.meshed, Arch) else _unfolded(proof)


def _revolved(proof: Collapse) -> Surface:
    arch, section = proof.meshed, section_of(proof)
    around = direction(np.linspace(0, 2 * np.pi, _MERIDIANS + 1))

    def swept(vectors: Array) -> Array:
        return np.dstack([vectors[:, :1, None] * around, np.repeat(vectors[:, 1:], len(around), axis=1)])

    def quads(grid: Array) -> Array:
        return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3)

    def hoops(nodes: Array) -> Array:
        return np.stack([swept(section.points[nodes])[:, :-1], swept(section.points[nodes])[:, 1:]], axis=2).reshape(
            -1, 2, 3
        )

    hinged = np.flatnonzero(abs(section.hinges) > 0.02)
    kept = np.union1d(np.linspace(0, len(arch), _RINGS).astype(int), hinged[:_RINGS])
    points, moves = section.points[kept] / arch.bands.shell.radius, section.velocities[kept]
    chords, radii = np.diff(points, axis=0), (points[1:, 0] + points[:-1, 0]) / 2
    # The hoop curvature is the turn times the cosine of the slope, over the radius.
    turns = (np.diff(moves, axis=0) * chords[:, ::-1] * [-1, 1]).sum(axis=1) / norm(chords) ** 2
    curvature = turns * chords[:, 0] / norm(chords) / radii
    grid = swept(section.points[kept])
    cracks = np.stack([grid[:-1], grid[1:]], axis=2)[:, : -1 : _MERIDIANS // _CRACKS].reshape(-1, 2, 3)
    openings = np.repeat((moves[1:, 0] + moves[:-1, 0]) / 2, _CRACKS) * 2 * np.pi / _CRACKS
    return Surface(
        cells=quads(grid),
        velocities=quads(swept(moves)),
        curvatures=np.repeat(np.outer(curvature, [1, -1]).clip(0), _MERIDIANS, axis=0),
        lines=np.concatenate([hoops(hinged), cracks]),
        strains=np.concatenate(
            [np.outer(np.repeat(section.hinges[hinged], _MERIDIANS), [1, -1, 0]), np.outer(openings, [0, 0, 1])]
        ),
        folds=hoops(np.array([0, -1])),
    )


def _unfolded(proof: Collapse) -> Surface:
    meshed, motion = proof.meshed, proof.field
    mesh, facets, length = meshed.plate.mesh, meshed.pattern.facets, meshed.pattern.units.length
    if not (
        facets.bands.heading[:, 1].any()
        or facets.bands.line_load[:, 1].any()
        or any(ring.depth for ring in facets.bands.shell.rings)
    ):
        # Nothing moves a flat shell's facets in their plane, but nothing stops them drifting apart either.
        motion = replace(motion, rigid=0 * motion.rigid)
    parts = int(np.clip(np.sqrt(_CELLS / len(mesh) / facets.sector.copies), 1, 6))
    corners = _small_triangles(parts)
    points, facet = corners.reshape(1, -1, 3), meshed.facet[mesh.triangles[:, 0]]
    places = points @ meshed.positions[mesh.triangles]
    moves = velocities(meshed, motion, facet, places, sampling.values(motion.plate.deflection, points))
    size, reach = np.linalg.norm(moves, axis=-1).max(), facets.bands.shell.radius / length
    centre, radius = mohr(sampling.values(strain_of(meshed.plate, motion.plate), corners.mean(axis=1)[None]))
    curvatures = np.stack([radius + centre, radius - centre], axis=-1).reshape(-1, 2).clip(0) * reach**2 / size

    t, edges = np.array([0.2, 0.5, 0.8]), meshed.edges
    turns = traces(meshed.plate, motion.plate, np.arange(len(mesh.edges)), t).jumps(0).sum(axis=0)[..., 0].mean(axis=1)
    strains = np.outer(turns * mesh.edges.interior / norm(mesh.edge_arcs.chord) * reach, [1, -1, 0])
    # A mirror has half of a ridge's strain. Only the concrete's own force lets it open freely.
    on_ridge, hinge = edges.side[:, 0] % 2 == 1, ~edges.direction.any(axis=(1, 2))
    found = edge_strains(meshed, motion, t).mean(axis=1) * np.where(on_ridge & (edges.index[:, 1] < 0), 2, 1)
    kinds = np.outer(hinge, [1, -1, 0]) + np.outer(on_ridge & ~hinge & (edges.limits[:, 1] == 0), [0, 0, 1])
    np.add.at(strains, edges.index[:, 0], found[:, None] * kinds)

    images = np.array([np.block([[image, np.zeros((2, 1))], [0, 0, 1]]) for image in facets.sector.images()])

    def copied(vectors: Array) -> Array:
        return np.concatenate([vectors @ image.T for image in images])

    sides = np.stack([facets.corners, np.roll(facets.corners, -1, axis=1)], axis=2)
    side, is_corner = np.arange(len(facets)) // len(facets.bands), facets.sector.is_corner
    real = np.column_stack([facets.band == 0, is_corner[side + 1], side >= 0, is_corner[side]])
    return Surface(
        cells=copied(places.reshape(-1, 3, 3) * length),
        velocities=copied(moves.reshape(-1, 3, 3) / size),
        curvatures=np.tile(curvatures, (len(images), 1)),
        lines=copied(meshed.positions[mesh.edges.ends] * length),
        strains=np.tile(strains / size, (len(images), 1)),
        folds=copied(sides[real]),
    )


def _small_triangles(parts: int) -> Array:
    """(parts², corners, 3): the barycentric coordinates of a triangle's equal parts."""
    unit = np.eye(3, dtype=int)
    upright = [np.array([i, j, parts - 1 - i - j]) + unit for i in range(parts) for j in range(parts - i)]
    inverted = [np.array([i, j, parts - 2 - i - j]) + 1 - unit for i in range(parts - 1) for j in range(parts - 1 - i)]
    return np.array(upright + inverted) / parts
