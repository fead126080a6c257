"""The linear stand-in for a rough pressure, against a dense quadrature."""

import numpy as np
import pytest
from plates import circle, disc, meshed_plan_of

from fem_la.checker import sampling
from meshes.arrays import gauss


@pytest.mark.parametrize("origin", [[0, 0], [0.4, -0.3], [1.02, 0]])
def test_the_rest_has_no_resultant_and_works_within_its_reserve(origin):
    pressure = {"pressure": 1, "radial": [0.5, -2, 0.3, 1.5], "origin": origin}
    meshed = meshed_plan_of(disc(load=[pressure], hole=[circle(0.2, (-0.5, 0.2))]), count=1)
    mesh, rng, (t, weights) = meshed.mesh, np.random.default_rng(0), gauss(80)
    for elements, _ in sampling.batches(mesh.curved):
        barycentric, jacobian = sampling.swept(mesh, elements, t, t)
        points, areas = barycentric @ mesh.corners[elements], jacobian * np.outer(weights, weights).ravel()
        rest = (meshed.plan.pressures[0].at(points) - meshed.pressure(elements, barycentric)[..., 0]) * areas
        assert abs(rest[:, None] @ np.broadcast_to(barycentric, (*rest.shape, 3))).max() < 1e-9
        for normal in rng.normal(size=(10, 2)):
            # A smooth fold through each triangle: w = log cosh(z) / k has |κ| = k / cosh²(z).
            normal, k = normal / np.hypot(*normal), 4 / mesh.areas[elements, None] ** 0.5
            z = k * ((points - mesh.corners[elements].mean(axis=1, keepdims=True)) @ normal)
            work, bending = (rest * np.log(np.cosh(z)) / k).sum(axis=1), (areas * k / np.cosh(z) ** 2).sum(axis=1)
            assert (abs(work) <= meshed.stand_in.reserve[elements, 0] * bending).all()
