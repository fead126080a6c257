"""Finding the plate's mirror lines. This only proposes: the checker confirms each one."""

import numpy as np
from scipy.spatial import cKDTree

from fem_la.checker.mirrors import mirror_misfit
from fem_la.errors import CheckError
from fem_la.model.plan import Plan
from meshes.arrays import TOLERANCE, Array, cross, gauss, norm
from meshes.errors import GeometryError
from meshes.regions import area_and_centroid
from meshes.wedge import Wedge, reflection

_HIGHEST_ORDER = 32


def find_wedge(whole: Plan, sector_order: int) -> Wedge | None:
    """The smallest wedge that stands for the plate; for an axisymmetric plate, one of `sector_order`."""
    centre = area_and_centroid(whole.border)[1]
    radii = norm(whole.skeleton.nodes - centre)
    # A wedge has a node at its centre, which would make a near miss with such a point.
    if ((radii > TOLERANCE / 2) & (radii < 1e-6)).any():
        return None
    moments = _harmonics(whole, centre)
    strong = np.flatnonzero(abs(moments) > min(1e-4, max(abs(moments).max() / 2, 1e-9)))
    if not len(strong):
        candidates = [(0.0, sector_order), (0.0, 2), (0.0, 1)]
    else:
        # A mirror at the angle φ makes the m-th harmonic a real multiple of exp(i m φ).
        m = int(strong[0]) + 1
        axes = (np.angle(moments[m - 1]) % np.pi + np.pi * np.arange(m)) / m
        if abs(np.sin(m * axes[0])) < 1e-12:
            axes = np.pi * np.arange(m) / m
        turned = moments * np.exp(-1j * np.outer(axes, np.arange(1, len(moments) + 1)))
        axes = axes[abs(turned.imag).max(axis=1) < 1e-5]
        orders = [order for order in range(len(axes), 0, -1) if m % order == 0]
        candidates = [(float(axis), order) for order in orders for axis in axes[: len(axes) // order]]
    for angle, order in candidates:
        wedge = Wedge(float(centre[0]), float(centre[1]), _trued(whole, centre, angle), order)
        try:
            # A plate that is only all but symmetric would be changed by its mirrors.
            if all(mirror_misfit(whole, centre, side) <= whole.most_skew for side in wedge.angles[: min(order, 2)]):
                return wedge
        except (CheckError, GeometryError):
            continue
    return None


def _trued(whole: Plan, centre: Array, angle: float) -> float:
    """The harmonics are only integrated nearly. This mirror best takes the nodes to those beside their images."""
    nodes = whole.skeleton.nodes - centre
    images = nodes @ reflection(angle).T
    distance, twin = cKDTree(nodes).query(images)
    paired = (distance < 10 * TOLERANCE) & (norm(nodes) > TOLERANCE)
    if distance[paired].max(initial=0) <= whole.rounding:
        return angle
    return angle + float(cross(images, nodes[twin])[paired].sum() / (2 * (nodes[paired] ** 2).sum()))


def _harmonics(plan: Plan, centre: Array) -> Array:
    """Σ weight × z^m over the plan's lines and points, for m = 1, 2, ..., with weights that a mirror keeps."""
    skeleton, (t, weights) = plan.skeleton, gauss(24)
    points, lengths = skeleton.pieces.at(t), norm(skeleton.pieces.velocity(t)) * weights
    # Unrelated multipliers keep different features from cancelling.
    density = 1 + 0.31 * plan.hold + 0.47 * plan.slope_held + np.arctan(plan.line_load) @ [0.83, 0.59]
    density += np.arctan(plan.limits) @ [0.11, 0.07, 0.05] + np.arctan(plan.beams.strengths) @ [0.43, 0.19]
    density, turned = np.repeat(density[:, None], len(t), axis=1), 0j
    for faces in plan.sides.T:
        for number, material in enumerate(plan.materials):
            beside = (faces >= 0) & (plan.face_material[faces] == number)
            density[beside] += 0.71 * np.arctan(np.log(sum(material.strengths))) + 0.13 * material.thick
            turned += material.anisotropy @ [1, 0.61] / max(material.strengths) * lengths[beside].sum()
        density += 0.23 * np.arctan(plan.face_bed[faces, None]) * (faces >= 0)[:, None]
        columns = np.append(0.17 + np.arctan(plan.footprints.limits) @ [0.13, 0.09, 0.21], 0.0)[plan.face_footprint]
        density += np.append(columns, 0.0)[faces, None]
        pressure = np.zeros((*density.shape, 2))
        for load, acts in zip(plan.pressures, plan.face_pressures[faces].T, strict=True):
            pressure[..., load.case] += load.at(points) * (acts & (faces >= 0))[:, None]
        density += np.arctan(pressure) @ [0.67, 0.41]
    at_nodes = np.arctan(plan.point_limits) @ [0.24, 0.23] + np.arctan(plan.force) @ [0.89, 0.53]
    mass = np.append(density * lengths, at_nodes)
    z = (np.concatenate([points.reshape(-1, 2), skeleton.nodes]) - centre) @ [1, 1j]
    mass, z = mass * (1 + 0.29 * abs(z)), z / abs(z).max()
    moments, term = np.zeros(_HIGHEST_ORDER, complex), mass.astype(complex)
    for m in range(_HIGHEST_ORDER):
        term *= z
        moments[m] = term.sum()
    moments[1] += turned
    moments[0] += [1, 1j] @ (plan.couple @ [0.79, 0.47]).sum(axis=0) / (1 + abs(plan.couple).sum())
    return moments / abs(mass).sum()
