"""Laws that every collapse load obeys, on seeded random plates. Two valid brackets of one load must overlap."""

from functools import cache

import numpy as np
import pytest
from plates import bounds_on, box, force, meshed_plan_of, square
from random_plates import FEATURES, moved, multiplied, random_plate

import platebound as pb
from fem_la.conic.solvers import Solver

STRENGTHS = ("m", "m_hogging", "shear_strength", "bed")
LOADS = ("pressure", "gradient", "force", "line")
SEED = 11


def bracket(tables):
    result = pb.solve(tables, gap=0.06, time_limit=None)
    assert 0 < result.lower <= result.upper <= result.lower * 1.06
    return np.array([result.lower, result.upper])


@cache
def reference(feature):
    return bracket(random_plate(SEED, feature))


def assert_overlap(first, second):
    assert max(first[0], second[0]) <= min(first[1], second[1])


@pytest.mark.parametrize("feature", FEATURES)
class TestRandomPlate:
    def test_units_position_and_handedness_change_nothing(self, feature):
        rng = np.random.default_rng(FEATURES.index(feature))
        scale, unit = 10 ** rng.uniform(-2, 4, 2)
        elsewhere = moved(
            random_plate(SEED, feature), scale, unit, rng.uniform(0, 360), rng.normal(0, 50 * scale, 2), True
        )
        assert_overlap(bracket(elsewhere), reference(feature))

    def test_factor_scales_with_strength_and_inversely_with_load(self, feature):
        tables = multiplied(random_plate(SEED, feature), STRENGTHS, 3)
        tables = multiplied(tables, LOADS, 3, only=lambda table: table.get("dead"))
        tables = multiplied(tables, LOADS, 7, only=lambda table: not table.get("dead"))
        assert_overlap(bracket(tables) * 7 / 3, reference(feature))

    def test_more_support_or_strength_never_lowers_it(self, feature):
        supported, stronger = random_plate(SEED, feature), random_plate(SEED, feature)
        supported["plate"]["edge"][1] = "clamped"
        stronger["zone"].append(box(0.5, 0.4, (0.3, -0.4), rigid=True))
        for tables in (supported, stronger):
            assert bracket(tables)[1] >= reference(feature)[0]

    def test_other_meshes_and_degrees_agree(self, feature):
        tables = random_plate(SEED, feature)
        for count, degrees in ((10, (4, 6)), (70, (2, 4))):
            lower, upper = bounds_on(meshed_plan_of(tables, count), degrees, Solver(accuracy=1e-4))
            assert lower > 0.5 * upper
            assert_overlap((lower, upper), reference(feature))


def test_one_slab_in_two_sets_of_units_and_far_from_the_origin():
    kilonewtons_metres = square(
        ["clamped", "simple", "free", "simple"],
        {"criterion": "johansen", "m": 40.0, "m_hogging": 30.0},
        [{"pressure": 10.0}, force(25.0, 1.0, 0.5)],
    )
    kilonewtons_metres["plate"]["size"] = [6.0, 4.0]
    forms = moved(kilonewtons_metres, scale=1e3, force=1e3), moved(kilonewtons_metres, shift=(1e6, 1e6))
    expected = pb.solve(kilonewtons_metres, gap=0.01, time_limit=None)
    for tables in forms:
        result = pb.solve(tables, gap=0.01, time_limit=None)
        assert_overlap((result.lower, result.upper), (expected.lower, expected.upper))
        assert (result.lower, result.upper) == pytest.approx((expected.lower, expected.upper), rel=1e-4)


def test_the_same_input_gives_the_same_bracket():
    first, second = (pb.solve(random_plate(3, "johansen"), gap=0.02, time_limit=None) for _ in range(2))
    assert len(first.history) > 1
    assert (first.lower, first.upper) == (second.lower, second.upper)
