"""Both bounds' fields on the whole plate, for ParaView."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np

from fem_la import evaluate
from fem_la.criteria.base import mohr
from fem_la.search.run import Run
from meshes.arrays import Array, direction, norm
from meshes.mesh import Mesh
from meshes.sector import SECTOR_ORDER
from meshes.wedge import Wedge
from platebound.writing.files import replacing

# Longer triangles, on a plate of radius 1, are cut up so that quadratic cells follow fields of higher degree.
_LONGEST = 0.12
# Fields jump between triangles, so each cell's nodes are read this share of the way towards its centre.
_INSET = 1e-7
_MIRRORED = [0, 2, 1, 5, 4, 3]


def write_vtu(run: Run, path: Path) -> None:

    with replacing(path) as partial:
        meshio.vtu.write(partial, meshio.Mesh(*_fields(run)))


def _fields(run: Run) -> tuple[Array, list[tuple[str, Array]], dict[str, Array]]:
    bracket, units, wedge = run.bracket, run.whole.units, run.bracket.plan.wedge
    static, kinematic = bracket.static or bracket.standing, bracket.kinematic
    if not (static or kinematic):
        outline = units.restored(run.whole.border.at(np.array([0, 1, 0.5]))).reshape(-1, 2)
        return np.pad(outline, ((0, 0), (0, 1))), [("line3", np.arange(len(outline)).reshape(-1, 3))], {}
    mesh = max((proof.meshed.mesh for proof in (static, kinematic) if proof), key=len)
    nodes, probes = (np.concatenate(list(_cells(mesh, inset))).reshape(-1, 2) for inset in (0.0, _INSET))
    if wedge and wedge.order > SECTOR_ORDER:
        nodes, probes = _widened(nodes, wedge), _widened(probes, wedge)
        wedge = replace(wedge, order=SECTOR_ORDER)
    images, centre = (wedge.images(), wedge.centre) if wedge else (np.eye(2)[None], np.zeros(2))
    turned = images.transpose(0, 2, 1)

    data = {}
    if kinematic:
        data["deflection"] = np.tile(evaluate.deflection_at(kinematic, units.restored(probes)), len(images))
    if static:
        states, used = evaluate.states_at(static, units.restored(probes))
        tensors = np.einsum(
            "cij,njk,clk->cnil", images, states[:, [0, 2, 2, 1]].reshape(-1, 2, 2), images, optimize=True
        )
        moments, shear = tensors.reshape(-1, 4)[:, [0, 3, 1]], (states[:, 3:] @ turned).reshape(-1, 2)
        mean, radius = mohr(moments)
        data |= dict(zip(("Mx", "My", "Mxy", "Qx", "Qy"), (*moments.T, *shear.T), strict=True))
        data |= {"M1": mean + radius, "M2": mean - radius, "utilisation": np.tile(used, len(images))}
    points = units.restored(centre + (nodes - centre) @ turned).reshape(-1, 2)
    cells = np.arange(len(points), dtype=np.int32).reshape(len(images), -1, 6)
    cells[1::2] = cells[1::2, :, _MIRRORED]
    return (
        np.pad(points, ((0, 0), (0, 1))),
        [("triangle6", cells.reshape(-1, 6))],
        {name: values.astype(np.float32) for name, values in data.items() if np.isfinite(values).any()},
    )


def _cells(mesh: Mesh, inset: float) -> Iterator[Array]:
    """Batches of the six nodes of quadratic cells that tile the true triangles."""
    cuts = np.ceil(norm(mesh.side_vectors).max(axis=1) / _LONGEST).clip(1, 4).astype(int)
    for count in np.unique(cuts):
        elements, pattern = np.flatnonzero(cuts == count), _pattern(count)
        pattern = (pattern + inset * (pattern.mean(axis=1, keepdims=True) - pattern)).reshape(-1, 2)
        reach = pattern.sum(axis=1)
        apex, rim = mesh.corners[elements, :1], mesh.bases[elements].at(pattern[:, 1] / np.maximum(reach, 1e-300))
        yield (apex + reach[:, None] * (rim - apex)).reshape(-1, 6, 2)


def _pattern(count: int) -> Array:
    """(count², 6, 2): the last two barycentric coordinates of a triangle's equal parts."""
    upright = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(count) for j in range(count - i)]
    inverted = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i in range(count) for j in range(count - i - 1)]
    corners = np.array(upright + inverted) / count
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)


def _widened(points: Array, wedge: Wedge) -> Array:
    """A thin sector opened like a fan, so that an axisymmetric plate needs tens of copies and not hundreds."""
    offsets = ((points - wedge.centre) @ [1, 1j]) * np.exp(-1j * wedge.angle)
    return wedge.centre + abs(offsets)[:, None] * direction(
        wedge.angle + np.angle(offsets) * wedge.order / SECTOR_ORDER
    )
