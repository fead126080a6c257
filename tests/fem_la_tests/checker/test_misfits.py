"""A mesh that is a hair off the plate, where its own triangles are no larger than that hair."""

import numpy as np
import pytest
from plates import JOHANSEN, box, by_hand, force, meshed_plan_of, plan_of, square

import platebound as pb
from fem_la.checker import margins
from fem_la.checker.tiling import onto_mesh
from fem_la.checker.upper import check_mechanism
from fem_la.model.fields import Mechanism, exponents
from meshes.arcs import Arcs
from meshes.arrays import norm, rightward
from meshes.mesh import assemble

POINTS = [[0, 0, -0.19], [1, 0], [1, 1], [0, 1]]
NOTCHED = {
    "plate": {"shape": "polygon", "points": POINTS, "edge": ["free", "simple", "simple", "simple"]},
    "material": JOHANSEN | {"m_hogging": 0},
}


def rim_with_a_tooth(plan, half):
    """Over the parameters within `half` of its middle, the hollow side has a tooth 4e-9 deep. Its tip is node 7."""
    rim = plan.skeleton.pieces[plan.skeleton.pieces.curved]
    left, right = rim.part(0.0, 0.5 - half), rim.part(0.5 + half, 1.0)
    outward = 1e-9 * rightward(rim.chord) / norm(rim.chord)
    left, right = (
        left.with_ends(left.start, left.end - 3 * outward),
        right.with_ends(right.start - 3 * outward, right.end),
    )
    foot, tip = (left.end + right.start) / 2, rim.middle + outward / 2
    corners = plan.units.scaled([point[:2] for point in POINTS])
    nodes = np.concatenate([corners, left.end, right.start, foot, tip, plan.units.scaled([[0.5, 0.5]])])
    teeth = Arcs.lines(nodes[[4, 7]], nodes[[7, 5]])
    teeth.curved[:], teeth.control[:] = True, teeth.control + outward
    fan = [[8, a, b] for a, b in zip([0, 4, 6, 5, 1, 2, 3], [4, 6, 5, 1, 2, 3, 0], strict=True)]
    arcs = np.array([[0, 4], [5, 1], [4, 7], [7, 5]]), Arcs.join([left, right, teeth])
    return onto_mesh(plan, assemble(nodes, np.array([*fan, [6, 4, 7], [6, 7, 5]]), *arcs))


def upper_of_node(meshed, node):
    """From the mechanism in which it alone moves."""
    mesh = meshed.mesh
    deflection = (mesh.triangles == node) @ exponents(2).T / 2
    mechanism = Mechanism(deflection, np.zeros((len(mesh), 1, 2)), np.zeros((len(mesh.edges), 5)))
    return meshed.plan.units.load_factor(check_mechanism(meshed, mechanism).live_factor)


@pytest.mark.parametrize("half", [1e-5, 2e-5])
def test_a_tooth_on_a_loaded_rim_does_not_fold_off_for_nothing(half):
    """A solve proves that it carries over 0.3."""
    plan = plan_of(NOTCHED | {"load": [{"line": 1, "path": POINTS[:2]}]})
    assert upper_of_node(rim_with_a_tooth(plan, half), 7) > 0.3


def test_a_force_on_a_free_edge_does_not_stand_on_a_tooth():
    """A tooth with a right angle would carry 2 m. The straight edge carries over 4 m."""
    tables = {
        "plate": box(2, 2, (0, 1), edge=["free", "clamped", "clamped", "clamped"]),
        "material": JOHANSEN,
        "load": [force(1, 0, 0)],
    }
    tooth = 1.8e-9 * np.array([[-2, 1.5], [0, -0.5], [2, 1.5]])
    nodes = np.vstack([[[-1, 0], [1, 0], [1, 2], [-1, 2]], tooth, [[0, 2]]])
    meshed = by_hand(tables, nodes, [[4, 5, 6], [0, 4, 3], [4, 6, 7], [6, 1, 2], [6, 2, 7], [4, 7, 3]])
    assert upper_of_node(meshed, 5) > pb.solve(tables, gap=0.05).lower > 4


def test_moments_pay_for_each_kink_in_the_mesh():
    """A short edge that is a hair off turns by far more than a hair, and a kink can take a force."""
    plan = plan_of(NOTCHED | {"load": [{"pressure": 1}]})
    meshed = rim_with_a_tooth(plan, 1e-5)
    assert 1e-4 < margins.kinks(meshed, np.ones((len(meshed.mesh), 6, 3))).sum() < 1e-1
    honest = meshed_plan_of(NOTCHED | {"load": [{"pressure": 1}]})
    assert margins.kinks(honest, np.ones((len(honest.mesh), 6, 3))).sum() < 1e-12


def test_even_rounding_turns_a_very_short_edge():
    nodes = [[0, 0], [4e-9, 0], [1, 0], [1, 1], [0, 1]]
    meshed = by_hand(
        square() | {"plate": box(1, 1, (0.5, 0.5), edge="simple")}, nodes, [[0, 1, 4], [1, 2, 3], [1, 3, 4]]
    )
    assert 1e-7 < margins.kinks(meshed, np.ones((3, 6, 3))).sum() < 1e-5
