"""The checker against meshes and symmetries that are within its tolerances of the plate, and yet of another one."""

from dataclasses import replace

import numpy as np
import pytest
from plates import ONE_WAY, box, disc, force, kinematic_proof, meshed_plan_of, plan_of, square, static_proof

import platebound as pb
from fem_la.checker.bodies import bodies_of
from fem_la.checker.lower import check_moments
from fem_la.checker.mirrors import reduce_plan
from fem_la.checker.planes import bending_of_bodies
from fem_la.checker.tiling import onto_mesh
from fem_la.checker.upper import check_mechanism
from fem_la.errors import CheckError
from fem_la.model.fields import exponents
from fem_la.model.problem import Hold
from meshes.arrays import rotation
from meshes.wedge import Wedge


@pytest.mark.parametrize(("angle", "order"), [(0, 1.49), (0, 1.02), (0, 0), (0, 10**9), (2.0**52, 3), (np.nan, 2)])
def test_copies_of_a_wedge_must_fill_the_plate_once(angle, order):
    with pytest.raises(CheckError, match="symmetry"):
        reduce_plan(plan_of(disc()), Wedge(0, 0, angle, order))


def test_a_load_just_beside_the_centre_is_shared_by_two_copies_only():
    plan = reduce_plan(plan_of(square(load=[force(1, 4e-9, 0), force(1, -4e-9, 0)])), Wedge(0, 0, 0, 2))
    assert 4 * plan.force.sum() * plan.units.loads[0] == pytest.approx(2)


def test_one_node_cannot_stand_for_two_loads():
    mesh = meshed_plan_of(square(load=[force(1, 0.1, 0.2)])).mesh
    plan = plan_of(square(load=[force(1, 0.1 - 5e-10, 0.2), force(1, 0.1 + 5e-10, 0.2)]))
    assert plan.clearance < 2e-9
    with pytest.raises(CheckError, match="one node for two"):
        onto_mesh(plan, mesh)


def kinked(meshed, offset):
    """With the nodes inside supported edges moved along x, in and out by turns."""
    inner = np.setdiff1d(np.flatnonzero(meshed.node_hold == Hold.DOWN), meshed.node)
    nodes = meshed.mesh.nodes.copy()
    nodes[inner[np.argsort(nodes[inner, 1])], 0] += offset * (-1.0) ** np.arange(len(inner))
    return onto_mesh(meshed.plan, replace(meshed.mesh, nodes=nodes))


def test_kinks_in_a_hinged_edge_do_not_clamp_a_rigid_zone():
    meshed = meshed_plan_of(square(ONE_WAY, zone=[box(0.2, 1, (0.4, 0), rigid=True)]), count=3000)
    empty = static_proof(meshed_plan_of(square())).moments
    mesh = meshed.mesh
    shapes = {"moments": (len(mesh), 10, 3), "bed": len(mesh), "edge_reactions": (len(mesh.edges), 1)}
    empty = replace(empty, node_reactions=np.zeros(len(mesh.nodes)), **{k: np.zeros(v) for k, v in shapes.items()})
    (straight,), (crooked,) = bodies_of(meshed, empty), bodies_of(kinked(meshed, 9e-10), empty)
    assert np.array_equal(straight.restraints, crooked.restraints)
    assert crooked.unbalanced == pytest.approx(straight.unbalanced, rel=1e-6) and straight.unbalanced > 0.01


def test_every_kink_is_paid_for():
    meshed = meshed_plan_of(square(ONE_WAY), count=200)
    crooked = kinked(meshed, 9e-10)
    kinks = (crooked.mesh.nodes != meshed.mesh.nodes).sum()
    assert kinks > 10 and meshed.misfit < 1e-14 and crooked.misfit > kinks * 9e-10
    assert static_proof(crooked).safe.margin > 100 * kinks * 9e-10


def test_reactions_that_lever_on_a_misplaced_node_prove_nothing():
    meshed = meshed_plan_of(square(support=[{"at": [0.1, 0.2], "kind": "resting"}]))
    field = static_proof(meshed).moments
    assert check_moments(replace(meshed, misfit=1e-9), field).margin < 1e-5
    with pytest.raises(CheckError, match="too large"):
        check_moments(replace(meshed, misfit=1e-4), field)


def test_a_rigid_zone_does_not_bend_however_cheap_that_is():
    """A hinge across a hair of a neck dissipates next to nothing at any finite strength."""
    neck = [[-0.3, -0.2], [0, -1e-4], [0.3, -0.2], [0.3, 0.2], [0, 1e-4], [-0.3, 0.2]]
    meshed = meshed_plan_of(square(ONE_WAY, zone=[{"shape": "polygon", "points": neck, "m": 10}]))
    rigid = onto_mesh(plan_of(square(ONE_WAY, zone=[{"shape": "polygon", "points": neck, "rigid": True}])), meshed.mesh)
    mechanism = kinematic_proof(meshed).mechanism
    assert bending_of_bodies(rigid, mechanism)[0] > 0.1 * abs(mechanism.deflection).max()
    with pytest.raises(CheckError, match="bends a rigid zone"):
        check_mechanism(rigid, mechanism)


def test_a_rigid_zone_does_not_turn_on_a_clamped_edge():
    zone = [box(0.2, 1, (0.4, 0), rigid=True)]
    meshed = meshed_plan_of(square(ONE_WAY, zone=zone))
    clamped = onto_mesh(plan_of(square(["free", "clamped", "free", "simple"], zone=zone)), meshed.mesh)
    with pytest.raises(CheckError, match="bends a rigid zone"):
        check_mechanism(clamped, kinematic_proof(meshed).mechanism)


@pytest.mark.parametrize(("share", "failure"), [(1e-13, "unevenly"), (0.1, "unevenly"), (0.5, "arc with a line")])
def test_a_straight_edge_is_not_tiled_by_a_hooked_arc(share, failure):
    meshed = meshed_plan_of(square())
    mesh = meshed.mesh
    triangle, side = divmod(mesh.edges.halves[np.argmin(mesh.edges.interior), 0], 3)
    triangles = mesh.triangles.copy()
    triangles[triangle] = np.roll(triangles[triangle], -side)
    start, end = mesh.nodes[triangles[triangle, 1:]]
    control = start + share * (end - start) + 1e-14
    hooked = replace(mesh, triangles=triangles, bent=np.array([triangle]), control=control[None], weight=np.ones(1))
    with pytest.raises(CheckError, match=failure):
        onto_mesh(meshed.plan, hooked)


@pytest.mark.parametrize("control", [(0.02, -0.01), (0.001, -0.001), (0.5, -20)])
def test_a_lopsided_or_pointed_side_is_meshed_finely_enough(control):
    plate = {"shape": "polygon", "points": [[0, 0, *control, 1], [1, 0], [1, 1], [0, 1]], "edge": "clamped"}
    result = pb.solve(square(load=[force(1, 0.5, 0.5)]) | {"plate": plate}, gap=0.05, max_elements=400)
    assert 0 < result.lower <= 4 * np.pi <= result.upper


def test_a_motion_that_costs_nothing_does_not_hide_the_bending_of_a_rigid_zone():
    """An unloaded overhang with no top steel folds down freely, and dwarfs the real mechanism."""

    def beam(**rib):
        zones = [box(0.8, 0.02, (-0.1, 0), **rib), box(0.2, 1, (0.4, 0), m_hogging=0)]
        support, load = [{"path": [[0.3, -0.5], [0.3, 0.5]]}], [box(0.8, 1, (-0.1, 0), pressure=1)]
        return square(["free", "free", "free", "simple"], load=load, zone=zones, support=support)

    soft = meshed_plan_of(beam(m=10))
    rigid, mechanism = onto_mesh(plan_of(beam(rigid=True)), soft.mesh), kinematic_proof(soft).mechanism
    x = soft.plan.units.restored(exponents(5) / 5 @ soft.mesh.corners)[..., 0]
    flap = 5 * (x - 0.3) * (x.mean(axis=1, keepdims=True) > 0.3)
    hidden = replace(mechanism, deflection=flap + 5e-10 * mechanism.deflection / abs(mechanism.deflection).max())
    assert check_mechanism(rigid, hidden).live_factor > static_proof(rigid).safe.live


def test_lines_that_nearly_coincide_or_partly_miss_the_plate_are_told():
    tables = square(load=[{"line": 1, "path": [[0, -0.5], [0, 1.5]]}], support=[{"at": [0.2, 0.49999]}])
    clipped, near = pb.solve(tables, gap=0.5).notes
    assert clipped.startswith("Only 50.0% of load 1 is on the plate") and "only 1e-05 apart near (0.2, 0.49999)" in near
    assert not pb.solve(square(load=[{"line": 1, "path": [[0, -0.5], [0, 0.5]]}]), gap=0.5).notes


def test_a_sliver_too_thin_to_mesh_is_named():
    corners = np.array([[-2, -1], [2, -1], [2, 1], [-2, 1]]) @ rotation(np.pi / 6).T
    walls = [{"path": corners[ends].round(7).tolist()} for ends in ([0, 3], [1, 2])]
    with pytest.raises(pb.ProblemError, match="meant to coincide"):
        pb.solve(square(support=walls) | {"plate": box(4, 2, angle=30)}, gap=0.5)


def test_a_tooth_that_is_merged_into_its_own_outline_is_told():
    points = [[-1, 0], [-1e-9, 0], [0, -1e-9], [1e-9, 0], [1, 0], [1, 2], [-1, 2]]
    tables = square() | {"plate": {"shape": "polygon", "points": points, "edge": "simple"}}
    assert "3e-09 apart near (0, 0) are taken to coincide" in pb.solve(tables, gap=0.5).notes[0]


def test_a_load_that_is_moved_in_any_combination_is_told():
    loads = [{"pressure": 1, "case": "G"}, force(1, 0.5 - 1e-10, 0.1) | {"case": "Q"}]
    combinations = [{"name": "a", "factors": {"G": 2}}, {"name": "b", "factors": {"G": 1, "Q": 1}}]
    result = pb.solve(square(load=loads, combination=combinations), gap=0.05)
    assert any("1e-10 apart near (0.5, 0.1) are taken to coincide" in note for note in result.notes)
