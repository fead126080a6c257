"""How slight the pressure may be on a part of the plate."""

import numpy as np

from fem_la.checker import sampling
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import EPSILON, Array, norm


def least_pressure(meshed: MeshedPlan, sense: int) -> Array:
    """(triangles, 2): at most the pressure anywhere in each triangle; downwards for a `sense` of 1, upwards for −1."""
    mesh = meshed.mesh
    hull = np.concatenate([mesh.corners, mesh.bases.control[:, None]], axis=1)
    least, gross = np.zeros((2, len(mesh), 2))
    for load, acts in zip(meshed.plan.pressures, meshed.plan.face_pressures[meshed.face].T, strict=True):
        radii, radial = norm(hull[acts] - load.origin), sense * load.radial
        nearest = (radii.max(axis=1) - norm(hull[acts, :, None] - hull[acts, None]).max(axis=(1, 2))).clip(0)
        ends = np.where(radial > 0, nearest[:, None], radii.max(axis=1)[:, None])
        terms = np.column_stack(
            [radial * ends ** np.arange(len(radial)), (sense * hull[acts] @ load.gradient).min(axis=1)]
        )
        least[acts, load.case] += terms.sum(axis=1)
        gross[acts, load.case] += abs(terms).sum(axis=1)
    return np.where(abs(least) > 4 * EPSILON * gross, least, 0.0)


def mean_pressures(meshed: MeshedPlan) -> Array:
    """(faces, 2): about the mean size of the pressure."""
    mesh, count = meshed.mesh, len(meshed.plan.face_bed)
    sampled = np.zeros((len(mesh), 2))
    for elements, _ in sampling.batches(mesh.curved):
        points = sampling.swept(mesh, elements, *[np.array([0.3, 0.9])] * 2)[0]
        sampled[elements] = abs(meshed.pressure(elements, points)).mean(axis=1)
    *totals, areas = (np.bincount(meshed.face, mesh.areas * each, count) for each in (*sampled.T, 1.0))
    return np.column_stack(totals) / areas[:, None]


def on_patches(meshed: MeshedPlan, size: float) -> Array:
    """The same on the least loaded patch of that `size`. Near a zero, a polynomial dwindles as its highest power."""
    degrees, least = np.zeros(len(meshed.plan.face_bed)), np.full((len(meshed.plan.face_bed), 2), np.inf)
    degrees[meshed.face] = meshed.pressure_degree
    np.minimum.at(least, meshed.face, np.maximum(least_pressure(meshed, 1), least_pressure(meshed, -1)))
    return np.maximum(least, mean_pressures(meshed) * (size / 2) ** degrees[:, None])
