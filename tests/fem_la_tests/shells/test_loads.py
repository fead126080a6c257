"""Shells against closed forms, the plate's brackets, the paper's loads and the laws that any answer obeys."""

import math
from fractions import Fraction

import numpy as np
import pytest
from random_shells import random_shell
from shell_samples import CIRCLE, SQUARE, overlap, pyramid, solved

import platebound as pb

INF = math.inf


@pytest.mark.parametrize(
    ("tables", "exact"),
    [
        (pyramid(CIRCLE, rise=0), 6 * 8 / 25),
        (pyramid(CIRCLE, rise=0, edge="clamped", m_hogging=4), 6 * 12 / 25),
        (pyramid(CIRCLE, rise=0) | {"bed": [{"strength": 3}]}, 3 + 6 * 8 / 25),
        # A ring at the depth d is an edge moment Z d/R, but for the hoop strength that it leaves unused.
        (pyramid(CIRCLE, rise=0, m_hoop=2) | {"ring": [{"force": 50, "depth": 0.1}]}, 6 * (2 + 1) / 25),
        # A rigid meridian takes that couple from a ring at the crown too.
        (pyramid(CIRCLE, rise=0, m=INF, m_hoop=2) | {"ring": [{"force": 50, "depth": 0.1, "at": 0}]}, 6 * 3 / 25),
        # Akhvlediani (1970): a cone with rigid faces has p = 6 Z f/h³, and a membrane a third of that.
        (pyramid(CIRCLE, m=INF, m_hoop=0), 6 * 400 * 2 / 125),
        (pyramid(CIRCLE, m=0), 2 * 400 * 2 / 125),
        # Loads whose sum floating point would lose.
        (pyramid(CIRCLE, rise=0, load=[{"pressure": 1e16}, {"pressure": 2.9}, {"weight": -1e16}]), 6 * 8 / 25 / 2.9),
        (pyramid(CIRCLE, rise=0, load=[{"force": force} for force in (1e16, 2.9, -1e16)]), 2 * math.pi * 8 / 2.9),
        (pyramid(CIRCLE, rise=0, load=[{"outward": push} for push in (1e16, 2.9, -1e16)]), 400 / 5 / 2.9),
        # A ring that is pushed outwards, and a disc that is pushed inwards until it crushes.
        (pyramid(CIRCLE, rise=0, load=[{"outward": 1}]), 400 / 5),
        (pyramid(CIRCLE, rise=0, tie=0, crushing=30, load=[{"outward": -1}]), 30),
        (pyramid(m=INF, m_hoop=0), 6 * 400 * math.cos(math.pi / 4) * 2 / 125),
        (pyramid(rise=0), 24 * 8 / 100),
        (pyramid(rise=0, load=[{"outward": 1}]), 400 * math.cos(math.pi / 4) / 5),
    ],
)
def test_closed_forms(tables, exact):
    result = solved(tables, gap=0.005)
    assert result.status == "converged" and result.lower <= exact <= result.upper


@pytest.mark.parametrize(
    ("edge", "body", "material", "loads", "plate_loads"),
    [
        ("clamped", {}, {}, [{"pressure": 1}], [{"pressure": 1}]),
        ("resting", {"m_hogging": 4}, {"m_hogging": 4}, [{"force": 1}], [{"force": 1, "at": [0, 0]}]),
        (
            "simple",
            {},
            {},
            [{"weight": 1}, {"pressure": 1, "dead": True}],
            [{"pressure": 1}, {"pressure": 1, "dead": True}],
        ),
    ],
)
def test_a_shell_of_no_rise_has_the_plates_bracket(edge, body, material, loads, plate_loads):
    outline = {"shape": "rectangle", "size": [6, 8]}
    shell = solved(pyramid(outline, rise=0, edge=edge, load=loads, **body))
    material = {"criterion": "johansen", "m": 8, **material}
    plate = solved({"plate": outline | {"edge": edge}, "material": material, "load": plate_loads})
    assert shell.status == plate.status == "converged" and overlap(shell, plate)


@pytest.mark.parametrize("ring", [{}, {"spread_from": 0, "depth": 0.3}, {"spread_from": 0.5, "depth": -0.3}])
def test_with_a_weak_ring_the_papers_load_is_reached(ring):
    roof = solved(pyramid(m=100, m_hoop=50) | {"ring": [{"force": 100, **ring}]}, gap=1e-3)
    assert 0.999 * roof.analytic["value"] <= roof.lower <= roof.analytic["value"]


def test_the_papers_load_comes_up_to_the_bracket_with_more_links():
    roof = {
        "meridian": {"points": [[0.3, 2], [1, 0], [1, -1]]},
        "ring": [{"force": 50, "spread_from": 0.3, "depth": -0.2}],
    }
    few, more = (solved(pyramid(CIRCLE, edge="clamped", links=n, load=[{"weight": -1}]) | roof) for n in (20, 200))
    assert 0 < more.lower - more.analytic["value"] < (few.lower - few.analytic["value"]) / 5
    assert "raise 'links'" in few.notes[0]


def test_with_a_strong_tie_a_face_fails_alone():
    """It is a triangular plate, hinged at the eaves and clamped at the ridges, under the pressure's normal part."""
    roof, slant = solved(pyramid(tie=4000)), math.hypot(5, 2)
    face = {
        "plate": {
            "shape": "polygon",
            "points": [[-5, 0], [5, 0], [0, slant]],
            "edge": ["simple", "clamped", "clamped"],
        },
        "material": {"criterion": "johansen", "m": 8},
        "load": [{"pressure": (5 / slant) ** 2}],
    }
    assert roof.status == "converged" and overlap(roof, solved(face))
    assert roof.analytic["value"] > 6.9 * roof.upper and "unsafe" in roof.notes[0]


def test_mirrors_units_and_the_plans_description_change_nothing():
    points = [[-5, -5], [0, -5], [5, -5], [5, 5], [-5, 5]] @ np.array([[0.6, 0.8], [-0.8, 0.6]]) + [30, 7]
    in_millimetres = {"shape": "polygon", "points": 1000 * points[::-1]}
    results = [
        solved(pyramid(tie=100, crushing=60)),
        solved(pyramid(tie=100, crushing=60), symmetry=False),
        solved(pyramid(in_millimetres, rise=2000, tie=1e5, m=8000, crushing=60, load=[{"pressure": 1e-3}])),
    ]
    assert [result.to_dict()["copies"] for result in results] == [8, 1, 8]
    assert overlap(*results) and all(result.status == "converged" for result in results)


def test_a_rigid_face_does_not_fold_on_a_mirror():
    """Its corners would lift off the bed. Whole, each face turns about a line parallel to its edge."""
    footing = pyramid(rise=0, tie=0, m=INF, m_hoop=8, edge="free", load=[{"force": 1}]) | {"bed": [{"strength": 10}]}
    assert overlap(solved(footing, gap=0.1), solved(footing, gap=0.1, symmetry=False))


@pytest.mark.parametrize("plan", [CIRCLE, SQUARE])
def test_the_datum_changes_nothing(plan):
    loads = [{"pressure": 1, "end": 0.37}]
    near = pyramid(plan, load=loads)
    far = near | {"meridian": {"points": [[0, 1000002.1], [0.15, 1000001.8], [1, 1000000.1]]}}
    assert solved(far).upper == pytest.approx(solved(near).upper, rel=1e-9)


def test_survey_coordinates_keep_a_side_straight_and_a_plan_symmetric():
    east = [500000.1, 500001.6, 500006.1, 499998.1, 499992.1]
    points = np.column_stack([east, [4000000.2, 4000002.2, 4000008.2, 4000014.2, 4000006.2]])
    result = solved(pyramid({"shape": "polygon", "points": points}, m=Fraction(8)))
    assert result.to_dict()["copies"] == 8 and overlap(result, solved(pyramid()))
    assert type(result.problem.to_dict()["shell"]["m"]) is float


def test_a_slight_strength_does_not_make_the_others_rigid():
    """The cone is all but a membrane."""
    assert 2 * 400 * 2 / 125 <= solved(pyramid(CIRCLE, m=1e-9)).upper < 13


def test_a_last_corner_may_repeat_the_first_to_rounding():
    turns = np.linspace(0, 2 * np.pi, 5)
    closed = {"shape": "polygon", "points": 50**0.5 * np.column_stack([np.cos(turns), np.sin(turns)])}
    assert overlap(solved(pyramid(closed)), solved(pyramid()))


@pytest.mark.parametrize("plan", [CIRCLE, SQUARE])
def test_dead_loads_that_cancel_are_none(plan):
    loads = [{"pressure": 1}, *({"pressure": p, "dead": True} for p in (0.1, 0.2, -0.3))]
    assert solved(pyramid(plan, load=loads)).lower == pytest.approx(solved(pyramid(plan)).lower)


def test_a_contour_where_nothing_happens_changes_nothing():
    split = pyramid(load=[{"pressure": 1, "end": 0.4}, {"pressure": 1, "start": 0.4}])
    straight = split | {"meridian": {"points": [[0, 2], [0.25, 1.5], [0.25, 1.5], [1, 0]]}}
    assert overlap(solved(pyramid()), solved(straight))


def test_many_sides_come_near_the_cone():
    """The two models share neither a program nor a checker."""
    parts = {"support": [{"outward": 5}], "bed": [{"strength": 2, "end": 0.5}]}
    meridian = {"meridian": {"points": [[0.2, 2], [0.6, 1.5], [1, 0], [1, -1]]}}
    cone, many = (
        solved(pyramid(plan, crushing=100, load=[{"weight": 1}]) | parts | meridian, gap=0.005)
        for plan in (CIRCLE, SQUARE | {"sides": 60})
    )
    assert many.lower < 1.005 * cone.upper and cone.lower < 1.005 * many.upper


@pytest.mark.parametrize("plan", [CIRCLE, SQUARE])
def test_dead_load_comes_off_the_live_load_or_brings_the_shell_down(plan):
    alone, less, down = (
        solved(pyramid(plan, load=[{"pressure": 1}, {"pressure": p, "dead": True}])) for p in (0, 5, 30)
    )
    assert less.lower + 5 <= alone.upper and alone.lower <= less.upper + 5
    assert (down.status, down.lower) == ("collapsed", None)
    assert alone.lower <= 30 * down.to_dict()["dead_load_factor"]["upper"] < 30


@pytest.mark.parametrize("seed", [0, 3, 4, 5, 7, 8, 15, 16, 17, 22])
def test_no_lower_bound_exceeds_the_papers_load(seed):
    result = solved(random_shell(seed), gap=0.05)
    assert result.status == "converged" and 0 < result.lower <= result.analytic["value"]


@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_the_size_of_the_load_only_scales_the_factor(size):
    assert solved(pyramid(CIRCLE, load=[{"pressure": size}])).upper * size == pytest.approx(
        solved(pyramid(CIRCLE)).upper
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (pyramid(CIRCLE, edge="clamped"), "No mechanism was found"),
        (pyramid(tie=INF, load=[{"force": 1}]), "No mechanism was found"),
        (pyramid(CIRCLE, m=0, tie=0), "cannot stand"),
    ],
)
def test_a_shell_with_no_finite_load_is_named(tables, words):
    with pytest.raises(pb.ProblemError, match=words):
        solved(tables)


@pytest.mark.parametrize("plan", [CIRCLE, SQUARE])
def test_a_shell_on_no_support_gets_no_lower_bound(plan):
    result = solved(pyramid(plan, edge="free"))
    assert (result.status, result.lower) == ("stalled", 0) and result.upper < 1e-9
