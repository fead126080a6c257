"""Points at which the plate takes next to no force, from a load or from a prop."""

import math

import numpy as np
import pytest
from plates import JOHANSEN, box, force, meshed_plan_of, plan_of, square
from scipy.optimize import brentq

import platebound as pb
from fem_la.checker.necks import for_necks
from fem_la.checker.tipping import Footing, weakest_support
from fem_la.errors import CheckError

THICK = JOHANSEN | {"shear": "independent", "shear_strength": 5}
CUSPED = [[0, 0], [1, 0], [1, 1, -math.tan(math.pi / 8)]]


@pytest.mark.parametrize(("next_beam", "least", "most"), [(1e-24, 1, np.inf), (1, 0, 1e-9)])
def test_a_beam_with_no_top_bars_ends_where_it_joins_a_weak_one(next_beam, least, most):
    beams = [{"path": [[-0.25, 0], [0, 0]], "m": 1, "m_hogging": 0}, {"path": [[0, 0], [0.25, 0]], "m": next_beam}]
    tables = {
        "plate": box(1, 1, edge=["free", "simple"] * 2),
        "material": THICK,
        "beam": beams,
        "load": [{"pressure": 1}, force(1e-12, 0, 0)],
    }
    assert least < for_necks(meshed_plan_of(tables), 1e-12) < most


def seesaw(beam):
    """Its heavy loads balance on a wall, and only a prop under a beam holds the slight one."""
    return {
        "plate": box(2, 1, edge="free"),
        "material": THICK,
        "beam": [{"path": [[0.25, 0], [0.75, 0]], **beam}],
        "support": [{"path": [[0, -0.5], [0, 0.5]]}, {"at": [0.75, 0]}],
        "load": [{"pressure": 1}, {"line": 1e-11, "path": [[1, -0.5], [1, 0.5]]}],
    }


def felt(tables):
    try:
        return Footing(meshed_plan_of(tables), np.array([1.0, 0.0]), 1.0).steadiness()
    except CheckError:
        return 0.0


@pytest.mark.parametrize(
    ("beam", "least", "most"),
    [({"m": 1e-30}, 0, 1e-10), ({"m": 0, "m_hogging": 1}, 0, 1e-10), ({"m": 1}, 0.1, 1)],
)
def test_a_prop_under_a_plate_that_can_shear_is_only_as_firm_as_its_beam(beam, least, most):
    assert least <= felt(seesaw(beam)) < most


def test_the_seesaw_on_a_weak_beam_is_not_shown_to_carry_its_load():
    """The prop takes about 4 √(π B Q), so the factor is below 0.01."""
    assert (pb.solve(seesaw({"m": 1e-30}), gap=0.05, max_elements=300).lower or 0) < 0.01


def test_a_prop_under_a_cusp_holds_nothing_up():
    plate = {"shape": "polygon", "points": CUSPED, "edge": ["free", "simple", "free"]}
    tables = {"plate": plate, "material": JOHANSEN, "support": [{"at": [0, 0]}]}
    tables["load"] = [force(1, 0.8, 0.2), force(-2 + 1e-11, 0.9, 0.2)]
    assert felt(tables) < 1e-10 and weakest_support(meshed_plan_of(tables)) < 1e-10
    assert felt(tables | {"beam": [{"path": CUSPED[:2], "m": 1}]}) > 0.1


def test_a_prop_excuses_no_line_load_on_a_cusp_but_a_wall_does():
    plate = {"shape": "polygon", "points": CUSPED, "edge": ["free", "clamped", "free"]}
    tables = {"plate": plate, "material": JOHANSEN, "load": [{"line": 1, "path": CUSPED[:2]}]}
    assert for_necks(meshed_plan_of(tables | {"support": [{"at": [0, 0]}]}), 1e-12) > 1e-5
    assert for_necks(meshed_plan_of(tables | {"plate": plate | {"edge": ["free", "clamped", "simple"]}}), 1e-12) < 1e-9


def test_a_small_remnant_of_a_large_outline_is_felt_on_the_outlines_levers():
    """A couple that is left on a rigid zone counts as a force on a lever of the outline's radius."""
    size = 1e4
    hole = [[2, -9], [2 * size, -9], [2 * size, 2 * size], [-9, 2 * size], [-9, 1], [2, 1]]
    tables = {
        "plate": box(size, size, (size / 2, size / 2), edge=["free"] * 3 + ["clamped"]),
        "material": JOHANSEN,
        "hole": [{"shape": "polygon", "points": hole}],
        "load": [force(1, 2, 0)],
    }
    meshed = meshed_plan_of(tables)
    assert for_necks(meshed, 1e-9) >= 0.999e-9 * meshed.plan.units.length


def test_a_prop_just_off_the_line_of_tipping_is_felt_on_its_lever():
    props = [{"at": [side, 0], "capacity": 1} for side in (-0.5, 0.5)] + [{"at": [0, y]} for y in (1e-6, 0.5)]
    tables = square("free", load=[force(1, -0.25, 0), force(1, 0.25, 0)], zone=[box(1, 1, rigid=True)])
    assert felt(tables | {"support": [prop | {"kind": "resting"} for prop in props]}) < 2e-6


def test_a_far_pad_of_bed_has_only_its_own_force():
    side = 4e-6
    pad = [[2 - side, 0.5], [2, 0.5], [2, 0.5 + side], [2 - side, 0.5 + side]]
    zone = {"shape": "region", "loops": [[[0, 0], [1, 0], [1, 1], [0, 1]], pad], "bed": 1}
    tables = square(load=[force(1, 1 + 1e-5, 0.5)], zone=[zone]) | {"plate": box(2, 1, (1, 0.5), edge="free")}
    assert felt(tables) < 2 * side**2


def test_a_neck_near_the_common_end_of_two_conics_is_found():
    """The upper one leaves the tip at an angle, and comes back to within 1e-8 of the parabola at x = 0.1."""

    def upper(x):
        # In the pencil of the parabola y = x²/5 and two lines: x = 0, and one just below its tangent at 0.1.
        tangent = x * x / 5 - (0.04 * x - 0.002) + 1e-6
        return x * x / 5 + 0.1 * x * tangent / (1 - 0.1 * x)

    slope = [upper(x + 1e-30j).imag / 1e-30 for x in (0, 1)]
    x = (upper(1) - slope[1]) / (slope[0] - slope[1])
    control, middle = np.array([x, slope[0] * x]), np.array([0.5, upper(1) / 2])
    share = brentq(lambda s: (at := middle + s * (control - middle))[1] - upper(at[0]), 0, 1, xtol=1e-16)
    points = [[0, 0, 0.5, 0, 1], [1, 0.2], [1, upper(1), *control.tolist(), share / (1 - share)]]
    plan = plan_of(square() | {"plate": {"shape": "polygon", "points": points, "edge": ["free", "clamped", "free"]}})
    assert plan.clearance * plan.units.length == pytest.approx(1e-8, rel=0.05)
