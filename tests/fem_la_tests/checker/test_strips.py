"""Where the weakest mechanism has no width, a residual in a thin layer is worth far more than its size."""

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, meshed_plan_of

import platebound as pb
from fem_la.checker import sampling
from fem_la.checker.lower import check_moments
from fem_la.errors import CheckError
from fem_la.model.fields import MomentField, exponents


def proved(meshed, factor, law, degree):
    """The lower bound for the plate as stated, from moments Mx = law(x, y)."""
    mesh, units, points = meshed.mesh, meshed.plan.units, exponents(degree) / degree
    basis = sampling.values(np.eye(len(points))[None], points[None])[0]
    values = law(*np.moveaxis(units.restored(points @ mesh.corners), -1, 0)) / units.moment
    moments = np.linalg.solve(basis, values[..., None]) * [1, 0, 0]
    reactions = np.zeros(len(mesh)), np.zeros((len(mesh.edges), 1)), np.zeros(len(mesh.nodes))
    try:
        safe = check_moments(meshed, MomentField(np.array([factor / units.load_factor(1), 0]), moments, *reactions))
    except CheckError:
        return 0.0
    return 0.0 if safe.raised else units.load_factor(safe.live)


@pytest.mark.parametrize("layer", [1e-4, 5e-5, 2e-5])
def test_the_strip_along_a_free_edge_carries_all_of_its_own_load(layer):
    """The pressure is greatest at that edge, where the span carries 8."""
    tables = {
        "plate": box(1, 1, (0.5, 0.5), edge=["free", "simple"] * 2),
        "material": JOHANSEN | {"m": [1, 0], "m_hogging": 0},
        "load": [{"pressure": 1, "gradient": [0, -0.5], "origin": [0, 0]}],
    }

    def in_layers(depth, law):
        nodes = [[x, y] for y in (0, depth, 1) for x in (0, 0.5, 1)]
        triangles = [each for a in (0, 1, 3, 4) for each in ([a, a + 1, a + 4], [a, a + 4, a + 3])]
        return proved(by_hand(tables, nodes, triangles), 8, law, 3)

    assert in_layers(layer, lambda x, y: 4 * x * (1 - x) * (1 - np.maximum(y, layer) / 2)) <= 8
    assert 7.999 < in_layers(0.5, lambda x, y: 4 * x * (1 - x) * (1 - y / 2)) <= 8


@pytest.mark.parametrize(("half_angle", "load", "length"), [(1e-8, 4e-8, 2e-4), (1e-7, 2e-7, 5e-4)])
def test_a_sharp_tip_slips_off_under_a_short_line_load(half_angle, load, length):
    bulge = -np.tan((np.pi / 4 - half_angle) / 2)
    points = [[0, -0.5], [1.5, -0.5, bulge], [2, 0, bulge], [1.5, 0.5], [0, 0.5]]
    tables = {
        "plate": {"shape": "polygon", "points": points, "edge": ["free"] * 4 + ["simple"]},
        "material": JOHANSEN | {"shear": "independent", "shear_strength": 2},
        "support": [{"path": [[1, -0.5], [1, 0.5]]}],
        "load": [{"line": 1, "path": [[0.5, -0.5], [0.5, 0.5]]}, {"line": load, "path": [[2 - length, 0], [2, 0]]}],
    }
    found = proved(meshed_plan_of(tables), 4, lambda x, y: np.interp(x, [0, 0.5, 1, 2], [0, 1, 0, 0]), 2)
    assert found <= 4 * half_angle / load


@pytest.mark.parametrize("typed", [2.333333333, 7 / 3])
def test_corners_that_all_but_face_each_other_leave_no_band_unsupported(typed):
    points = [[0, 0], [6, 0], [6, typed], [6, 20], [0, 20], [0, 7 / 3]]
    strips = {
        "pressure": 3,
        "shape": "rectangle",
        "size": [6, 0.125],
        "positions": [[3, 10 + i / 4] for i in range(30)],
    }
    tables = {
        "plate": {
            "shape": "polygon",
            "points": points,
            "edge": ["free", "simple", "simple", "free", "clamped", "simple"],
        },
        "material": {"criterion": "johansen", "m": [45, 0]},
        "load": [{"pressure": 5}, strips],
    }
    assert pb.solve(tables, gap=0.5).upper > 1.25
