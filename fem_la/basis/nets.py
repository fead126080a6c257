"""Control values and integrals over the true triangles."""

from math import comb

import numpy as np

from fem_la.basis.series import arc_series, powers_of, to_bernstein
from fem_la.model.fields import coefficient_count, exponents
from meshes.arrays import Array, cross, gauss
from meshes.mesh import Mesh


def line_basis(degree: int, t: Array) -> Array:
    return np.stack([comb(degree, j) * t**j * (1 - t) ** (degree - j) for j in range(degree + 1)], axis=-1)


def control_net(mesh: Mesh, elements: Array, degree: int) -> tuple[Array, Array]:
    """For triangles all straight or all curved: the matrix (n, points, count) from coefficients to control values,
    and the area (n, points) that goes with each.

    Along each line from the apex to an arc a polynomial has Bernstein coefficients, and the i-th of them is a
    polynomial of degree i on the arc, with 2i + 1 rational control values. No covering triangle is needed.
    """
    count = coefficient_count(degree)
    if not mesh.curved[elements].any():
        net = np.broadcast_to(np.eye(count), (len(elements), count, count))
        return net, np.repeat(mesh.areas[elements, None] / count, count, axis=1)
    series, bases = arc_series(mesh, elements), mesh.bases[elements]
    t, weights = gauss(16)
    swept = cross(bases.at(t) - mesh.corners[elements, :1], bases.velocity(t)) * weights
    nets, areas = [], []
    for layer, denominator in enumerate(powers_of(series.denominator, degree)):
        inner = exponents(layer) + np.array([degree - layer, 0, 0])
        picks = (inner[:, None] == exponents(degree)).all(axis=-1)
        scale = denominator @ to_bernstein(2 * layer)
        nets.append((series.basis(layer) @ to_bernstein(2 * layer)).transpose(0, 2, 1) @ picks / scale[..., None])
        along = (swept / bases.denominator(t) ** layer) @ line_basis(2 * layer, t) * scale
        areas.append(along * (layer + 1) / ((degree + 1) * (degree + 2)))
    return np.concatenate(nets, axis=1), np.concatenate(areas, axis=1)


def integration_points(mesh: Mesh, elements: Array, degree: int) -> tuple[Array, Array]:
    """Barycentric points (n or 1, p, 3) and weights (n, p), for triangles all straight or all curved."""
    curved, bases = mesh.curved[elements].any(), mesh.bases[elements]
    (r, r_weights), (s, s_weights) = gauss(degree // 2 + 2), gauss(degree // 2 + (10 if curved else 1))
    spokes = (bases.start - mesh.corners[elements, 0])[:, None] + bases.offsets(s)
    weights = np.einsum("r,ns->nrs", r * r_weights, cross(spokes, bases.velocity(s)) * s_weights)
    some = slice(None if curved else 1)
    points = np.eye(3)[0] + np.einsum("r,nsi,nci->nrsc", r, spokes[some], mesh.gradients[elements][some])
    return points.reshape(len(points), -1, 3), weights.reshape(len(elements), -1)


def true_areas(mesh: Mesh) -> Array:
    areas = mesh.areas.copy()
    if len(mesh.bent):
        areas[mesh.bent] = integration_points(mesh, mesh.bent, 0)[1].sum(axis=1)
    return areas


def groups(*labels: Array) -> list[tuple[Array, tuple[int, ...]]]:
    """The indices that share each combination of labels, with that combination."""
    combinations, index = np.unique(np.column_stack(labels).astype(int), axis=0, return_inverse=True)
    return [(np.flatnonzero(index.ravel() == i), tuple(row.tolist())) for i, row in enumerate(combinations)]
