"""Columns of real size. Each bears evenly on the part of its footprint that is plate."""

from dataclasses import dataclass

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.limits import scaled_limits
from fem_la.model.problem import Footprint, capitalised
from fem_la.model.units import Units
from meshes.arcs import Arcs
from meshes.arrangement import Arrangement
from meshes.arrays import Array, components, cross, norm
from meshes.regions import area_and_centroid
from meshes.wedge import Wedge


@dataclass(frozen=True, eq=False)
class Footprints:
    """A row for each column that is in the modelled part, whose `numbers` count the problem's footprints.

    Of a column that mirrors cut, this is one of as many equal `parts`, and has that share of its `limits`.
    """

    numbers: Array
    limits: Array
    areas: Array
    centroids: Array
    parts: Array

    def __len__(self) -> int:
        return len(self.numbers)


def outer_loops(ends: Array, border: Arcs) -> Array:
    """A point on each loop of a region's border that runs anticlockwise: one for each separate part."""
    loop = components(ends.max() + 1, ends)[ends[:, 0]]
    samples = border.at(np.linspace(0, 1, 5))
    outer = np.bincount(loop, cross(samples[:, :-1], samples[:, 1:]).sum(axis=1)) > 0
    labels, first = np.unique(loop, return_index=True)
    return border.start[first[outer[labels]]]


def lay_footprints(
    given: tuple[Footprint, ...], units: Units, cut: Arrangement, owner: Array, modelled: Array, wedge: Wedge | None
) -> Footprints:
    """`owner` has the footprint on each side of each piece, or -1; `modelled` says if that side is in the wedge."""
    numbers = np.unique(owner[modelled & (owner >= 0)])
    limits, areas, centroids, parts = (np.zeros((len(numbers), *shape)) for shape in ((3,), (), (2,), ()))
    for row, number in enumerate(numbers):
        column, own = given[number], owner == number
        inside = own & modelled
        rim = inside[:, 0] != inside[:, 1]
        border = cut.pieces[rim].reversed(inside[rim, 1])
        if len(outer_loops(cut.ends[rim], border)) > 1 or np.bincount(cut.ends[rim].ravel()).max() > 2:
            raise ProblemError(
                f"{capitalised(column.name)} meets the plate in separate parts; give each a column of its own."
            )
        parts[row] = _parts(cut.pieces[rim & own.all(axis=1)], wedge)
        limits[row] = scaled_limits(column.kind, column.limits, units, 0) / parts[row]
        areas[row], centroids[row] = area_and_centroid(border)
    return Footprints(numbers, limits, areas, centroids, parts)


def _parts(cuts: Arcs, wedge: Wedge | None) -> int:
    """Into how many parts a column falls, if these pieces of the wedge's sides run through it."""
    if wedge is None or not len(cuts):
        return 1
    # Each side is one ray from the centre, and they are at least π/1000 apart.
    rays = (cuts.middle - wedge.centre) / norm(cuts.middle - wedge.centre)[:, None]
    return 2 * wedge.order if np.ptp(rays, axis=0).max() > 1e-3 else 2
