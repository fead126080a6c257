"""Errors that are each within rounding, and add up to more."""

import numpy as np
import pytest
from plates import JOHANSEN, ONE_WAY, box, by_hand, meshed_plan_of, plan_of, square

import platebound as pb
from fem_la.checker.bodies import bodies_of
from fem_la.checker.equilibrium import residuals_of
from fem_la.checker.tipping import require_no_tipping
from fem_la.checker.upper import check_mechanism
from fem_la.model.fields import Mechanism, MomentField, exponents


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


@pytest.mark.parametrize("seed", range(4))
def test_a_slivers_rounding_counts_for_no_other_triangle(seed):
    """Only the far half of the cantilever bends, so a sliver in the near half changes nothing."""
    x, y = np.random.default_rng(seed).uniform(0.1, 0.4, 2)
    nodes = np.array([[0, 0], [0.5, 0], [1, 0], [0, 1], [0.5, 1], [1, 1], [x, y], [x / 2 + 1e-10, y / 2]])
    rest = [[0, 1, 7], [7, 1, 6], [6, 1, 4], [6, 4, 3], [0, 6, 3], [1, 2, 5], [1, 5, 4]]
    tables = square() | {"plate": box(1, 1, (0.5, 0.5), edge=["free"] * 3 + ["clamped"])}
    found = []
    for triangles in ([[0, 7, 6], *rest], [*rest, [0, 7, 6]]):
        meshed, beyond = by_hand(tables, nodes, triangles), (nodes[triangles][..., 0] - 0.5).clip(0)
        deflection = np.stack([beyond[:, np.repeat(range(3), powers)].prod(axis=1) for powers in exponents(2)], axis=1)
        mechanism = Mechanism(deflection, np.zeros((8, 1, 2)), np.zeros((len(meshed.mesh.edges), 5)))
        found.append(check_mechanism(meshed, mechanism).in_triangles.sum())
    assert found[0] == pytest.approx(found[1], rel=1e-13) and found[0] > 0.5


@pytest.mark.parametrize("heavy", [2e6, 4e10])
def test_loads_that_cancel_on_a_path_that_retraces_itself_are_doubted(heavy):
    path = [[0, 0.5 * (-1) ** turn] for turn in range(301)]
    plan = plan_of(square(load=[{"line": size, "path": path} for size in (heavy + 2**-8, -heavy)]))
    units, pieces = plan.units, plan.skeleton.pieces
    error = abs(plan.line_load[:, 0] @ pieces.length - 300 * 2**-8 / units.loads[0])
    assert error <= units.lost[0] and plan.gross_loads[0] * units.loads[0] >= 600 * heavy


def test_two_walls_that_all_but_coincide_are_not_said_to_let_the_plate_fall():
    tables = square(["free"] * 3 + ["simple"], support=[{"path": [[-0.5 + 3e-9, -0.5], [-0.5 + 3e-9, 0.5]]}])
    with pytest.raises(pb.ProblemError, match="too near to bound"):
        pb.solve(tables)
