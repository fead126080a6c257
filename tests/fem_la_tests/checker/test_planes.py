"""Rigid zones that touch one another, or rest on a curve."""

from dataclasses import replace

import numpy as np
import pytest
from plates import JOHANSEN, ONE_WAY, box, circle, disc, force, kinematic_proof, meshed_plan_of, square

import platebound as pb
from fem_la.checker.planes import bending_of_bodies
from fem_la.checker.tiling import onto_mesh
from fem_la.model.fields import exponents
from meshes import shapes
from meshes.arrays import direction, dot


def polygon(points, **more):
    return {"shape": "polygon", "points": points, **more}


def levers(arm):
    """The third zone is fixed. Each of the others stands on two points, and touches the next `arm` off their line."""
    first, second = [2, arm], [3.5 + arm, 2]
    zones = (
        [[0, -0.5], [1.5, -0.5], first, [1, 2], [0, 2]],
        [first, [3, -0.5], [4, -0.5], [4, 1.75], second, [3, 1.75]],
        [second, [4.5, 2.75], [2.5, 2.75]],
    )
    supports = [0.25, 0], [1.25, 0], [3.5, 0], [3.5, 1.5], [4.5, 2.75], [2.5, 2.75], [3.5, 2.375]
    return {
        "plate": box(6, 4, (2, 1)),
        "material": JOHANSEN,
        "zone": [polygon(points, rigid=True) for points in zones],
        "support": [{"at": at} for at in supports],
        "load": [force(1, 0.5, 1.5)],
    }


def moving(meshed, planes):
    """A mechanism in which each triangle is the plane that `planes` gives for its centre, in the user's units."""
    template = kinematic_proof(meshed_plan_of(square())).mechanism
    points = meshed.plan.units.restored(exponents(5) / 5 @ meshed.mesh.corners)
    rows = np.array([planes(*centre) for centre in points.mean(axis=1)])
    return replace(template, deflection=rows[:, :1] + dot(points, rows[:, None, 1:]))


@pytest.mark.parametrize("arm", [1e-4, 3e-5, 1e-6])
def test_short_levers_in_series_do_not_free_a_rigid_zone(arm):
    def planes(x, y):
        return (0, 0, 1) if x < 2 else (0, 0, 0) if y > 2 else np.array([3.5, -1, 0]) * arm / 1.5

    meshed = meshed_plan_of(levers(arm))
    assert bending_of_bodies(meshed, moving(meshed, planes))[0] > arm / 10


def test_a_plate_that_such_levers_lock_gets_no_upper_bound():
    assert pb.solve(levers(1e-6), gap=0.05, max_elements=120).upper is None


def test_rigid_zones_that_touch_and_move_together_are_bracketed():
    zones = [box(0.2, 0.2, (side, side), rigid=True) for side in (-0.1, 0.1)]
    result = pb.solve(square(ONE_WAY, zone=zones), gap=0.05, symmetry=False)
    assert result.status == "converged" and result.upper >= 8


@pytest.mark.parametrize("dip", [1e-6, 1e-7, -1e-7])
def test_a_rigid_zone_does_not_sink_through_the_middle_of_a_resting_arc(dip):
    wall = {"path": [[1.25, 0.125, 1 / 6], [2.75, 0.125]], "kind": "resting"}
    tables = {
        "plate": box(7, 4, (2.5, 0)),
        "material": JOHANSEN,
        "zone": [box(4, 2.5, (2, -0.25), rigid=True)],
        "support": [{"at": [0.5, dip]}, {"at": [3.5, dip]}, wall],
        "load": [force(1, 2, -1)],
    }
    meshed = meshed_plan_of(tables)
    bent = bending_of_bodies(meshed, moving(meshed, lambda x, y: (dip, 0, -1)))[0]
    assert bent > 1 if dip > 0 else bent < 1e-13


def test_a_rigid_disc_tips_about_a_tangent_of_its_resting_edge():
    """The dead load's arm about the far tangent is 1, and the live load's is 1.5."""
    loads = [force(3, 0, 0) | {"dead": True}, force(-1, 0.3, 0.4)]
    result = pb.solve(disc("resting", load=loads, zone=[circle(2, rigid=True)]), gap=0.01)
    assert result.status == "converged" and result.lower <= 2 <= result.upper


def test_the_farthest_point_of_an_arc():
    arcs, t = shapes.ellipse([3, 1], angle=0.4).arcs, np.linspace(0, 1, 2001)
    for angle in np.arange(0, 6.3, 0.17):
        towards = np.tile(direction(angle), (len(arcs), 1))
        assert arcs.farthest(towards) == pytest.approx(t[(arcs.at(t) @ towards[0]).argmax(axis=1)], abs=1e-3)


def test_rigid_zones_must_meet_where_the_plan_says():
    zones = [box(0.2, 0.2, (side, side), rigid=True) for side in (-0.1, 0.1)]
    meshed, hair = meshed_plan_of(square(zone=zones)), 5e-10
    nodes = meshed.mesh.nodes.copy()
    nodes[abs(nodes).max(axis=1) < 1e-12] = meshed.plan.units.scaled([hair, 0])
    moved = onto_mesh(meshed.plan, replace(meshed.mesh, nodes=nodes))
    mechanism = moving(moved, lambda x, y: (1 - np.sign(x) * hair, np.sign(x), 0))
    assert bending_of_bodies(moved, mechanism)[0] > hair
