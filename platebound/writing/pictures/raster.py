"""Spreading fields from a mesh on part of the plate over the pixels of the whole plate.

Each pixel holds a local average. So a hinge looks the same whether it lies on one edge or is shared among many
thin triangles, and the radial hinges of a thin sector come out as the hoop curvature that they stand for.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import ndimage, sparse

from fem_la.checker import sampling
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array, norm
from meshes.sector import SECTOR_ORDER
from meshes.wedge import Wedge

_PADDING = 10


@dataclass(frozen=True, eq=False)
class Samples:
    """Amounts at scaled points, which are complex numbers.

    A tensor is split into its mean, which is one of the `scalars`, and its deviator (xx − yy)/2 + i xy.
    """

    points: Array
    area: Array
    scalars: Array
    deviator: Array

    @classmethod
    def join(cls, parts: list["Samples"]) -> "Samples":
        return cls(*(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True, eq=False)
class Grid:
    """Pixel (row, column) is centred on the scaled point `corner` + `pixel` × (column + i row)."""

    corner: complex
    pixel: float
    shape: tuple[int, int]

    @classmethod
    def covering(cls, low: Array, high: Array, pixel: float) -> "Grid":
        columns, rows = np.ceil((high - low) / pixel).astype(int) + 2 * _PADDING + 1
        return cls(complex(*(low - _PADDING * pixel)), pixel, (int(rows), int(columns)))

    @cached_property
    def centres(self) -> Array:
        return self.corner + self.pixel * (np.arange(self.shape[1]) + 1j * np.arange(self.shape[0])[:, None])


def split(tensor: Array) -> tuple[Array, Array]:
    """The mean and the deviator of (xx, yy, xy)."""
    return (tensor[..., 0] + tensor[..., 1]) / 2, (tensor[..., 0] - tensor[..., 1]) / 2 + 1j * tensor[..., 2]


def counts_for(lengths: Array, pixel: float) -> Array:
    """Enough samples to leave no pixel out, in few different numbers so that equal ones can be batched."""
    return np.ceil(1.5 ** np.ceil(np.log(np.maximum(lengths / pixel, 1.4)) / np.log(1.5))).astype(int)


def midpoints(count: int) -> Array:
    return (np.arange(count) + 0.5) / count


def in_triangles(
    meshed: MeshedPlan, chosen: Array, pixel: float, field: Callable[[Array, Array], tuple[Array, Array]]
) -> Iterator[Samples]:
    """`field(elements, barycentric)` gives the scalars and the deviator. Rows of samples follow the longest side."""
    mesh = meshed.mesh
    sides = norm(mesh.side_vectors)
    apex = np.where(mesh.curved, 0, sides.argmax(axis=1))
    base = sides[np.arange(len(mesh)), apex]
    height = 2 * mesh.areas / base + norm(mesh.bases.control - (mesh.bases.start + mesh.bases.end) / 2)
    # Long slivers need several rows, or a hinge that lies in them would look beaded.
    rows = counts_for(np.maximum(height, np.minimum(base, 4 * pixel)), pixel)
    batches, batch = np.unique(
        np.column_stack([mesh.curved, apex, rows, counts_for(base, pixel)]), axis=0, return_inverse=True
    )
    for number, (_, turn, rows, columns) in enumerate(batches):
        elements = np.flatnonzero((batch.ravel() == number) & chosen)
        if len(elements):
            barycentric, jacobian = sampling.swept(mesh, elements, midpoints(rows), midpoints(columns))
            barycentric, area = np.roll(barycentric, turn, axis=-1), jacobian.ravel() / (rows * columns)
            scalars, deviator = field(elements, barycentric)
            points = ((barycentric @ mesh.corners[elements]) @ [1, 1j]).ravel()
            yield Samples(points, area, scalars.reshape(len(area), -1) * area[:, None], deviator.ravel() * area)


def averages(samples: Samples, wedge: Wedge | None, grid: Grid, blur: float) -> tuple[Array, Array]:
    """The scalars (k, rows, columns) and the deviator per unit area; NaN away from the plate. `blur` is in pixels."""
    if wedge and wedge.order >= SECTOR_ORDER:
        totals = _round_the_axis(samples, complex(wedge.x, wedge.y), grid, blur)
    else:
        totals = reduce(np.add, (_scattered(part, grid) for part in _copies(samples, wedge)))
        totals = ndimage.gaussian_filter(totals, (0, blur, blur), mode="constant", output=np.float32)
    means = totals[1:] / np.where(totals[0] > 0, totals[0], np.nan)
    return means[2:], means[0] + 1j * means[1]


def _channels(samples: Samples, deviator: Array) -> Array:
    return np.concatenate([[samples.area, deviator.real, deviator.imag], samples.scalars.T], dtype=np.float32).T


def _copies(samples: Samples, wedge: Wedge | None) -> Iterator[Samples]:
    if wedge is None:
        yield samples
        return
    centre, waiting = complex(wedge.x, wedge.y), []
    for matrix in wedge.images():
        turn, mirrored = complex(*matrix[:, 0]), np.conj if np.linalg.det(matrix) < 0 else np.asarray
        points = centre + turn * mirrored(samples.points - centre)
        waiting.append(Samples(points, samples.area, samples.scalars, turn**2 * mirrored(samples.deviator)))
        if len(waiting) * len(points) > 500_000:
            yield Samples.join(waiting)
            waiting = []
    if waiting:
        yield Samples.join(waiting)


def _scattered(samples: Samples, grid: Grid) -> Array:
    """Each sample is shared among its four nearest pixels."""
    (rows, columns), place = grid.shape, (samples.points - grid.corner) / grid.pixel
    (x, column), (y, row) = np.modf(place.real.clip(0, columns - 2)), np.modf(place.imag.clip(0, rows - 2))
    pixels = (row * columns + column).astype(np.int32)[:, None] + np.array([0, 1, columns, columns + 1], np.int32)
    shares = np.array([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y], np.float32).T
    # A grid may cover only a part of the plate.
    shares[(place.real < 0) | (place.imag < 0) | (place.real > columns - 1) | (place.imag > rows - 1)] = 0
    starts = np.arange(0, shares.size + 1, 4, dtype=np.int32)
    spread = sparse.csc_array((shares.ravel(), pixels.ravel(), starts), shape=(rows * columns, len(place)))
    return (spread @ _channels(samples, samples.deviator)).T.reshape(-1, rows, columns)


def _round_the_axis(samples: Samples, centre: complex, grid: Grid, blur: float) -> Array:
    """Totals that depend on the radius alone, in radial and hoop axes, turned to each pixel's direction."""
    offsets, targets, step = samples.points - centre, grid.centres - centre, grid.pixel / 4
    polar = (samples.deviator * np.exp(-2j * np.angle(offsets))).real
    rings = np.arange(int(abs(targets).max() / step) + 2)
    ring = (abs(offsets) / step).astype(int)
    profiles = np.array([np.bincount(ring, channel, len(rings)) for channel in _channels(samples, polar).T])
    profiles = ndimage.gaussian_filter1d(profiles, 4 * blur, mode="reflect")
    totals = np.array([np.interp(abs(targets) / step, rings + 0.5, profile) for profile in profiles])
    turned = totals[1] * np.exp(2j * np.angle(targets))
    totals[1], totals[2] = turned.real, turned.imag
    return totals
