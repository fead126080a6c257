"""Hinged lines that hold the plate from turning, because columns and walls were drawn by their faces."""

import numpy as np
import shapely

from meshes.arrays import Array, norm, rightward
from meshes.importers.sketch import Sketch

# Of the plate's size: the largest column, and the thickest wall.
_COLUMN, _WALL = 0.15, 0.08
_SLENDER = 6


def clamping_notes(sketch: Sketch, hinged: Array) -> list[str]:
    """`hinged` are the pieces that are simply supported."""
    if not len(hinged):
        return []
    arcs, notes = sketch.arcs[hinged], []
    size = np.ptp(sketch.border(sketch.loops[0]).start, axis=0).max()
    points = arcs.at(np.linspace(0, 1, 5))
    points[:, -1] = arcs.end
    lines = shapely.linestrings(points)
    faces = shapely.get_parts(shapely.polygonize(lines))
    small = faces[np.ptp(shapely.bounds(faces).reshape(-1, 2, 2), axis=1).max(axis=1) < _COLUMN * size]
    if len(small):
        notes.append(
            f"The small closed support at {sketch.frame.place(shapely.get_coordinates(shapely.centroid(small[0]))[0])} "
            "is held all round, so it cannot turn and clamps the plate. For a pin, give a point support at its centre."
        )
        lines = np.delete(lines, shapely.STRtree(small).query(lines, "covered_by")[0])
    if (place := _side_by_side(lines, _WALL * size)) is not None:
        notes.append(
            f"Two hinged lines run side by side near {sketch.frame.place(place)}, so together they clamp the plate. "
            "If they are the faces of one wall that is meant as a hinge, draw only its centre line."
        )
    return notes


def _side_by_side(lines: Array, thickest: float) -> Array | None:
    """Where a long straight stretch, or a ring, has another close beside it at two of three stations."""
    runs = shapely.get_parts(shapely.simplify(shapely.line_merge(shapely.multilinestrings(lines)), 1e-5))
    points, run = shapely.get_coordinates(runs, return_index=True)
    sides = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[np.diff(run) == 0])
    stretches, tree = np.append(sides, runs), shapely.STRtree(sides)
    reach = np.minimum(
        shapely.length(stretches) / np.where(np.arange(len(stretches)) < len(sides), _SLENDER, 4 * _SLENDER), thickest
    )
    stretches, reach = stretches[reach > 1e-3], reach[reach > 1e-3]
    hits = np.zeros(len(stretches), int)
    for share in (0.29, 0.71, 0.49):
        here, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(stretches, at, normalized=True))
            for at in (share, share + 1e-6)
        )
        across = rightward(ahead - here) / norm(ahead - here)[:, None]
        rays = [
            np.stack([here + sign * 1e-4 * across, here + sign * reach[:, None] * across], axis=1) for sign in (1, -1)
        ]
        ray, side = tree.query(shapely.linestrings(np.concatenate(rays)), "intersects")
        chords = np.diff(shapely.get_coordinates(sides[side]).reshape(-1, 2, 2), axis=1)[:, 0]
        ray %= max(len(stretches), 1)
        hits[np.unique(ray[abs((chords * across[ray]).sum(axis=1)) < 0.15 * norm(chords)])] += 1
    return here[np.argmax(hits)] if (hits >= 2).any() else None
