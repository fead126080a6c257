"""Errors that are each within rounding, and add up to more."""

import numpy as np
import pytest
from plates import JOHANSEN, ONE_WAY, box, by_hand, meshed_plan_of, plan_of, square

import platebound as pb
from fem_la.checker.bodies import bodies_of
from fem_la.checker.equilibrium import residuals_of
from fem_la.checker.tipping import require_no_tipping
from fem_la.model.fields import MomentField


def test_great_reactions_on_a_rigid_zone_swallow_no_load():
    """They balance each other, and the mesh's numbering sums the pushes first, then the load, and then the pulls."""
    n, edges = 200, ["free", "simple", "free", "resting", {"kind": "simple", "capacity": 10}, "resting"]
    tables = {
        "plate": {"shape": "polygon", "points": [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0.75], [0, 0.25]], "edge": edges},
        "material": JOHANSEN,
        "zone": [box(1, 1, (0.5, 0.5), rigid=True)],
        "load": [{"line": 1, "path": [[0.5, 0], [0.5, 1]]}],
    }
    nodes = np.array([[x, y] for x in (0, 0.5, 1) for y in np.linspace(0, 1, n + 1)])
    cells = [*range(n), *range(n + 1, 2 * n + 1)]
    triangles = np.array([each for a in cells for each in ([a, a + n + 1, a + n + 2], [a, a + n + 2, a + 1])])
    order = np.argsort(2 * ((nodes[:, 0] == 0) & (abs(nodes[:, 1] - 0.5) < 0.25)) + (nodes[:, 0] > 0), kind="stable")
    meshed = by_hand(tables, nodes[order], np.argsort(order)[triangles].tolist())
    mesh = meshed.mesh
    x, y = meshed.plan.units.restored(mesh.edge_arcs.middle).T

    def field(size):
        reactions = (abs(x) < 1e-9) * np.where(abs(y - 0.5) > 0.25, size, -size)
        moments, bed = np.zeros((len(mesh), 6, 3)), np.zeros(len(mesh))
        return MomentField(np.array([1.0, 0]), moments, bed, reactions[:, None], np.zeros(len(nodes)))

    (alone,), (hidden,) = (bodies_of(meshed, field(size)) for size in (0, 4e11))
    error = abs(alone.resultant - hidden.resultant)[0]
    assert error <= hidden.rounding and error < 0.02 * alone.resultant[0]


def test_a_constant_moment_is_rounded_at_every_vertex():
    meshed = meshed_plan_of(square("clamped"), count=400)
    mesh = meshed.mesh
    moments, reactions = np.tile([1.0, 1.0, 0.0], (len(mesh), 6, 1)), np.zeros((len(mesh.edges), 1))
    field = MomentField(np.zeros(2), moments, np.zeros(len(mesh)), reactions, np.zeros(len(mesh.nodes)))
    assert (residuals_of(meshed, field).at_nodes >= 2e-16).all()


def bowed(sides, rise):
    path = [[float(x), float(0.1 + rise * (1 - 4 * x * x))] for x in np.linspace(-0.5, 0.5, sides + 1)]
    return square(ONE_WAY, beam=[{"path": path, "m": 5}])


def test_a_beam_that_is_taken_as_straight_is_told_or_refused():
    assert not plan_of(bowed(40, 0)).closed_gap
    assert "1e-09 apart near (0, 0.1)" in plan_of(bowed(2, 1.3e-9)).closed_gap
    with pytest.raises(pb.ProblemError, match="A beam is 5e-07 from straight"):
        plan_of(bowed(40, 5e-7))


@pytest.mark.parametrize("origin", [(6e7, 8e7), (-2.8e8, 9.6e8), (1e9, 0)])
def test_the_rounding_of_a_far_cone_of_pressure_tips_nothing(origin):
    tables = square("resting", load=[{"pressure": 1, "radial": [0, 1], "origin": list(origin)}])
    assert require_no_tipping(meshed_plan_of(tables)) is None
