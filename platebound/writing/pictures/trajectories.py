"""Evenly spaced lines along a principal direction. Streamline tools need a vector, and a direction has no sign."""

import numpy as np
from scipy import ndimage

from meshes.arrays import Array

_STEPS = 160
# The cells within three steps of a cell.
_NEAR = np.array([(i, j) for i in range(-3, 4) for j in range(-3, 4) if abs(i) + abs(j) <= 3]).T


def trajectories(deviator: Array, least: float, spacing: float) -> list[Array]:
    """Lines along the greater principal axis, as column + i row. They stop where |deviator| is below `least`."""
    rows, columns = np.mgrid[spacing / 2 : deviator.shape[0] : spacing, spacing / 2 : deviator.shape[1] : spacing]
    seeds = (columns + 1j * rows).ravel()
    field, step = np.nan_to_num(deviator), max(deviator.shape) / _STEPS

    def heading(points: Array, before: Array) -> Array:
        """A unit step that carries on from `before`, or zero where there is no clear direction."""
        local = ndimage.map_coordinates(field, [points.imag, points.real], order=1)
        axis = np.exp(0.5j * np.angle(local))
        agreement = (axis * before.conj()).real
        return axis * np.sign(agreement) * ((abs(local) > least) & (abs(agreement) > 0.85))

    axis = np.exp(0.5j * np.angle(ndimage.map_coordinates(field, [seeds.imag, seeds.real], order=1)))
    path, direction = [np.tile(seeds, 2)], np.concatenate([axis, -axis])
    for _ in range(_STEPS):
        moving = direction != 0
        here, before = path[-1][moving], direction[moving]
        direction[moving] = heading(here + step / 2 * heading(here, before), before)
        path.append(path[-1] + step * direction)
    return _thinned(np.reshape(path, (-1, 2, len(seeds))).T, deviator.shape, spacing)


def _thinned(paths: Array, shape: tuple[int, ...], spacing: float) -> list[Array]:
    """Longest first, each line is kept from its seed until it comes near an earlier one, or back to itself."""
    cell = spacing / 4
    taken, lines = np.zeros(np.ceil(np.divide(shape, cell)).astype(int) + 4, bool), []
    lengths = (np.diff(paths) != 0).sum(axis=2)
    for seed in np.argsort(-lengths.sum(axis=1), kind="stable"):
        halves, start = [], paths[seed, 0, 0] / cell
        if taken[int(start.imag), int(start.real)]:
            continue
        for half, length in zip(paths[seed], lengths[seed], strict=True):
            half = half[: length + 1]
            blocked = taken[(half.imag / cell).astype(int), (half.real / cell).astype(int)]
            # Half a turn each way closes a ring.
            blocked[2:] |= abs(np.cumsum(np.angle(np.diff(half)[1:] / np.diff(half)[:-1]))) > np.pi
            halves.append(half[: np.argmax(np.append(blocked, True))])
        line = np.concatenate([halves[1][:0:-1], halves[0]])
        if abs(np.diff(line)).sum() > 1.5 * spacing:
            lines.append(line)
            rows, columns = (np.array([line.imag, line.real]) / cell).astype(int)[..., None] + _NEAR[:, None]
            taken[rows.clip(0), columns.clip(0)] = True
    return lines
