"""Mirrors are found where they exist, and never where they nearly do."""

import numpy as np
import pytest
from plates import JOHANSEN, MISES, box, circle, disc, force, plan_of, square
from random_plates import moved

import platebound as pb
from fem_la.checker.mirrors import reduce_plan
from fem_la.errors import CheckError
from fem_la.search.symmetry import find_wedge
from meshes.wedge import Wedge

SECTOR = 100
ORTHOTROPIC = JOHANSEN | {"m": [1, 0.5], "reinforcement_angle": 0}


def regular(sides):
    angles = 2 * np.pi * np.arange(sides) / sides
    return square() | {
        "plate": {"shape": "polygon", "points": np.c_[np.cos(angles), np.sin(angles)].tolist(), "edge": "simple"}
    }


ORDERS = {
    "square": (square(), 4),
    "hexagon": (regular(6), 6),
    "triangle": (regular(3), 3),
    "disc": (disc(), SECTOR),
    "ring load and hole": (disc(hole=[circle(0.2)], load=[circle(0.6, line=1)]), SECTOR),
    "central force and radial pressure": (
        disc(load=[force(1, 0, 0), {"pressure": 1, "radial": [0, 1], "origin": [0, 0]}]),
        SECTOR,
    ),
    "two forces": (disc(load=[force(1, 0.3, 0.4), force(1, -0.3, -0.4)]), 2),
    "orthotropic disc": (disc(material=ORTHOTROPIC), 2),
    "bars on the diagonals": (square(material=ORTHOTROPIC | {"reinforcement_angle": 45}), 2),
    "gradient": (disc(load=[{"pressure": 1, "gradient": [0.3, 0.4], "origin": [0, 0]}]), 1),
    "one load moved along the axis": (square(load=[force(1, 0.2, 0), force(1, -0.2002, 0)]), 1),
    "one load moved across it": (square(load=[force(1, 0.2, 0), force(1, -0.2, 0.0002)]), 0),
    "one load heavier": (square(load=[force(1, 0.2, 0.1), force(1 + 1e-9, -0.2, 0.1)]), 0),
    "one load dead": (square(load=[force(1, 0.2, 0.1), force(1, -0.2, 0.1) | {"dead": True}]), 0),
    "one edge clamped": (square(["simple", "simple", "clamped", "simple"]), 1),
    "one edge resting, one clamped": (square(["simple", "resting", "clamped", "simple"]), 0),
    "rotated reinforcement": (square(material=ORTHOTROPIC | {"reinforcement_angle": 0.01}), 0),
    "one column resting": (square(support=[{"at": [0.2, 0.1]}, {"at": [-0.2, 0.1], "kind": "resting"}]), 0),
    "one zone stronger": (square(zone=[box(0.1, 0.1, (0.2, 0.1), m=2), box(0.1, 0.1, (-0.2, 0.1), m=2.0001)]), 0),
    "one zone on a bed": (square(zone=[box(0.1, 0.1, (0.2, 0.1), bed=1e-3), box(0.1, 0.1, (-0.2, 0.1))]), 0),
    "radial pressure off centre": (square(load=[{"pressure": 1, "radial": [1, 1], "origin": [1e-4, 3e-4]}]), 0),
    "hole off centre": (square(hole=[circle(0.2, (1e-6, 3e-6))]), 0),
    "pinwheel": (square(hole=[box(0.2, 0.2, angle=20)]), 0),
}


@pytest.mark.parametrize("name", ORDERS)
@pytest.mark.parametrize("placed", [{}, {"scale": 40, "angle": 37, "shift": (500, -80)}], ids=["as given", "moved"])
def test_the_order_found(name, placed):
    tables, order = ORDERS[name]
    wedge = find_wedge(plan_of(moved(tables, **placed)), SECTOR)
    assert (wedge.order if wedge else 0) == order


@pytest.mark.parametrize("name", [name for name, (_, order) in ORDERS.items() if order < 2])
def test_the_checker_refuses_mirrors_that_are_not_there(name):
    with pytest.raises(CheckError, match="not symmetric"):
        reduce_plan(plan_of(ORDERS[name][0]), Wedge(0, 0, 0, 2))


@pytest.mark.parametrize(
    "tables",
    [
        square("clamped", MISES),
        square(load=[force(1, 0, 0), force(0.5, 0.25, 0), force(0.5, -0.25, 0)]),
        square(load=[{"line": 1, "path": [[-0.3, 0], [0.3, 0]]}], support=[{"path": [[0, 0.2], [0, 0.5]]}]),
        square("resting", support=[{"at": [0, 0]}, {"path": [[0.2, 0], [0.5, 0]], "kind": "resting"}]),
        square(material=ORTHOTROPIC, zone=[box(0.3, 0.3, rigid=True)]),
        square(["clamped", "free", "simple", "free"], MISES | {"shear": "interaction", "thickness": 0.2}),
    ],
    ids=["plain", "forces on mirrors", "line and wall on mirrors", "resting on mirrors", "rigid centre", "thick"],
)
def test_brackets_with_and_without_symmetry_overlap(tables):
    part, whole = (pb.solve(tables, gap=0.03, symmetry=flag, time_limit=None) for flag in (True, False))
    assert part.to_dict()["copies"] > 1 == whole.to_dict()["copies"]
    assert max(part.lower, whole.lower) <= min(part.upper, whole.upper)


def test_fields_are_given_on_the_whole_plate():
    """The hinged Johansen disc has M = m (I − x ⊗ x) and a cone for its mechanism."""
    result = pb.solve(moved(disc(), scale=2, force=3, shift=(5, 1)), gap=2e-4, time_limit=None)
    x, y = np.array([[0.3, -0.5, -0.1, 0.7], [0.4, 0.2, -0.8, -0.7]])
    points = np.column_stack([5 + 2 * x, 1 + 2 * y])
    assert result.moments(points) == pytest.approx(3 * np.column_stack([1 - x * x, 1 - y * y, -x * y]), abs=0.03)
    assert result.deflection(points) == pytest.approx(1 - np.hypot(x, y), abs=0.01)
    assert result.utilisation(points) == pytest.approx(1, abs=0.01)
    assert np.isnan(result.deflection([7.01, 1]))


@pytest.mark.parametrize("angle", [0.3, 1.1, 2.0, 2.9])
def test_a_mirror_is_trued_to_the_points_on_it(angle):
    load = [{"pressure": 1}, force(0.001, 0.3 * np.cos(angle), 0.3 * np.sin(angle))]
    assert find_wedge(plan_of(disc(load=load)), 36).angle == pytest.approx(angle, abs=1e-14)
