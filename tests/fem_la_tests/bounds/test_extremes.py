"""Zero, tiny and huge strengths: the bracket is for the plate as stated, or the plate is told that it cannot stand."""

from math import pi
from pathlib import Path

import pytest
from hostile_plates import KINDS, hostile_plate
from plates import JOHANSEN, ONE_WAY, box, circle, disc, force, square

import platebound as pb

FILES = Path(__file__).parent / "extremes"
NO_TOP = JOHANSEN | {"m_hogging": 0}
NO_BOTTOM = {"criterion": "johansen", "m": 0, "m_hogging": 1}
THREE_SIDED = ["simple", "simple", "free", "simple"]
BALCONY = ["free", "free", "free", "clamped"]


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("free_edge_no_top_steel", 6.495, 6.508), ("shear_alone", 2, 2), ("stiff_plate_on_bed", 1, 1)],
)
def test_an_extreme_plate_gives_its_true_load(name, least, most):
    result = pb.solve(FILES / f"{name}.toml", gap=0.005, time_limit=None)
    assert result.status == "converged" and result.lower <= most and result.upper >= least
    assert result.to_dict()["zero_strengths_raised_by"] == 0


def test_a_tresca_plate_that_its_columns_punch_closes_from_above():
    result = pb.solve(FILES / "tresca_on_columns.toml", gap=0.025, time_limit=None)
    assert result.status == "converged" and 3.67 < result.lower < result.upper < 3.78


@pytest.mark.parametrize("name", ["overhang_1mm", "overhang_5mm"])
def test_an_overhang_with_no_top_steel_cannot_stand(name):
    with pytest.raises(pb.ProblemError, match=r"overhangs its supports near \(3, 0\).*no top steel.*extend the steel"):
        pb.solve(FILES / f"{name}.toml")


L_SHAPE = [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]
FALLING = {
    "a free corner": (square(["simple", "free", "free", "simple"], NO_TOP), "no top steel"),
    "under dead load": (square(BALCONY, NO_TOP, [{"pressure": 1, "dead": True}, force(-1, 0, 0)]), "no top steel"),
    "lifted": (square(BALCONY, NO_BOTTOM, [{"pressure": -1}]), "no bottom steel"),
    "top steel the wrong way": (square(BALCONY, JOHANSEN | {"m_hogging": [0, 1]}), "no top steel"),
    "steel that stops short": (square(BALCONY, NO_TOP, zone=[box(1, 2, (0.01, 0), m_hogging=1)]), "no top steel"),
    "a round rim": (disc("free", NO_TOP, support=[circle(0.9)]), "no top steel"),
    "a light point load on an unloaded tip": (
        square("free", NO_TOP, [box(0.5, 0.5, pressure=1), force(1e-12, 0.45, 0.1)], support=[box(0.8, 0.8)]),
        "overhangs",
    ),
    "a wing inside the supports' hull": (
        {
            "plate": {
                "shape": "polygon",
                "points": L_SHAPE,
                "edge": ["simple", "simple", "free", "free", "simple", "simple"],
            },
            "material": NO_TOP,
            "load": [{"line": 1, "path": [[1, 1], [2, 1]]}],
        },
        "free edge",
    ),
    "a point load on a free edge": (square(THREE_SIDED, NO_TOP, [force(1, 0.1, 0.5)]), "free edge"),
    "the same on a mirror": (square(THREE_SIDED, NO_TOP, [force(1, 0, 0.5)]), "free edge"),
    "bars that reach no support": (square(ONE_WAY, JOHANSEN | {"m": [0, 1]}), "one way only"),
    "a point load on lone bars": (square(ONE_WAY, JOHANSEN | {"m": [1, 0]}, [force(1, 0.1, 0.1)]), "one way only"),
}


@pytest.mark.parametrize("name", FALLING)
def test_a_plate_whose_true_factor_is_zero_is_told_so(name):
    tables, words = FALLING[name]
    with pytest.raises(pb.ProblemError, match=f"cannot stand.*{words}"):
        pb.solve(tables, max_elements=1)


STANDING = {
    "hinged": square(material=NO_TOP),
    "resting": square("resting", NO_TOP),
    "a disc": disc(material=NO_TOP),
    "an ellipse": disc(material=NO_TOP) | {"plate": {"shape": "ellipse", "semi_axes": [1, 0.6], "edge": "simple"}},
    "a free edge": square(THREE_SIDED, NO_TOP),
    "upside down": square(THREE_SIDED, NO_BOTTOM, [{"pressure": -1}]),
    "none across the free edge": square(THREE_SIDED, JOHANSEN | {"m_hogging": [1, 0]}),
    "a round opening": square(material=NO_TOP, hole=[circle(0.15)]),
    "a square opening": square(material=NO_TOP, hole=[box(0.3, 0.3)]),
    "corner columns": square("free", NO_TOP, support=[{"at": [x, y]} for x in (-0.5, 0.5) for y in (-0.5, 0.5)]),
    "an overhang that is held up": square(BALCONY, NO_TOP, [{"pressure": -1}]),
    "an overhang on a bed": square(BALCONY, NO_TOP, bed=1),
    "an overhang with top steel": square(BALCONY, NO_TOP, zone=[box(2, 2, m_hogging=1)]),
    "a load on the rim of a hole": square(
        material=NO_TOP, hole=[circle(0.15)], load=[{"pressure": 1}, circle(0.15, line=0.1)]
    ),
}


@pytest.mark.parametrize("name", STANDING)
def test_a_zero_strength_is_not_raised_where_the_plate_stands(name):
    result = pb.solve(STANDING[name], gap=0.04, time_limit=None, max_elements=1500)
    assert result.status == "converged"
    assert result.to_dict()["zero_strengths_raised_by"] == 0 and not result.notes


def test_a_disc_needs_no_top_steel():
    result = pb.solve(disc(material=NO_TOP, load=[force(1, 0, 0)]), gap=0.005, time_limit=None)
    assert result.status == "converged" and result.lower <= 2 * pi <= result.upper


@pytest.mark.parametrize("hogging", [1e-12, 1e-9, 1e-6, 1e-3])
def test_a_slight_strength_is_no_worse_than_none(hogging):
    result = pb.solve(
        square(THREE_SIDED, JOHANSEN | {"m_hogging": hogging}), gap=0.02, time_limit=None, max_elements=400
    )
    assert result.status == "converged"


@pytest.mark.parametrize(
    ("kind", "seed"), [*((kind, seed) for kind in KINDS for seed in range(4)), ("overhang", 10), ("overhang", 11)]
)
def test_a_hostile_plate_gets_no_false_answer(kind, seed):
    tables, least, most = hostile_plate(kind, seed)
    if most == 0:
        with pytest.raises(pb.ProblemError, match="cannot stand"):
            pb.solve(tables, max_elements=1)
        return
    result = pb.solve(tables, gap=0.05, max_elements=200, time_limit=None)
    assert result.lower <= most * (1 + 1e-9) and result.upper >= least * (1 - 1e-9)
