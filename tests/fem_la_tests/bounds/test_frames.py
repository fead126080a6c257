"""Columns, beams, limited supports and couples: exact loads, and the laws that any answer obeys."""

import numpy as np
import pytest
from plates import JOHANSEN, ONE_WAY, box, circle, disc, force, square
from random_frames import PARTS, mirrored_frame, moved, random_frame
from scipy.special import ellipe

import platebound as pb

THICK = JOHANSEN | {"shear": "independent", "shear_strength": 100}
CORNERS = {"grid": {"x": [-0.5, 0.5], "y": [-0.5, 0.5]}}
RIGID = [box(3, 3, rigid=True)]


def held(moment):
    return {"kind": "clamped", "moment": moment}


def quarter(material, **more):
    points = [[0, 0], [1, 0, np.tan(np.pi / 8)], [0, 1]]
    plate = {"shape": "polygon", "points": points, "edge": ["symmetry", "free", "symmetry"]}
    return {"plate": plate, "material": material, "load": [{"pressure": 1}], **more}


def bending(material):
    """Loads that a shear limit of 100 does not change."""
    strip = ["free", held(0.4), "free", held(0.4)]
    wall = {"path": [[0, -0.5], [0, 0.5]], "capacity": 4}
    rib = {"path": [[-0.5, 0], [0.5, 0]], "m": 0.1, "m_hogging": 0.05}
    return {
        # p = 8 (m L + 2 B)/L³
        "edge beams": (square("free", material, support=[CORNERS], beam=[box(1, 1, m=0.5)]), 16),
        # p R² = 6 (m + e), and p L² = 8 (m + e)
        "disc partly fixed": (disc(held(0.4), material), 8.4),
        "strip partly fixed": (square(strip, material), 11.2),
        # (p L − c)² = 8 p m
        "wall that yields": (square(ONE_WAY, material, support=[wall]), 8 + 48**0.5),
        # p = 3 m′/(R (R − a))
        "pinned column": (quarter(material, column=[circle(0.2)]), 3 / 0.8),
        # A cone outside the footprint: p = 6 m′ R/(2 R³ − 3 R² a + a³)
        "fixed column": (disc("free", material, column=[circle(0.2, kind="fixed")]), 6 / 1.408),
        "beam built in": (square(["free", "clamped"] * 2, material, beam=[rib]), 8 * (2 + 0.15)),
        "beam over symmetry edges": (square(["free", "simple", "free", "symmetry"], material, beam=[rib]), 2 * 1.1),
        "disc that sinks": (disc({"kind": "simple", "capacity": 2}, material), 4),
        "column that crushes": (disc("free", material, column=[circle(0.2, kind="fixed", capacity=3)]), 3 / np.pi),
        "head that turns": (
            square("free", material, column=[box(0.2, 0.2, (0.1, 0.2), kind="fixed", moment=0.1)]),
            0.1 / np.hypot(0.1, 0.2),
        ),
    }


THIN = {
    "beams too strong to fail": (square("free", support=[CORNERS], beam=[box(1, 1, m=1e9)]), 24),
    "beams and slab with no top steel": (
        square("free", JOHANSEN | {"m_hogging": 0}, support=[CORNERS], beam=[box(1, 1, m=0.3, m_hogging=0)]),
        12.8,
    ),
    "props": (square("free", support=[CORNERS | {"capacity": 1}]), 4),
    "feeble props": (square("free", support=[CORNERS | {"capacity": 1e-8}]), 4e-8),
    "a rigid plate on strong props": (square("free", support=[CORNERS | {"capacity": 1e7}], zone=RIGID), 4e7),
    "anchors": (square("free", load=[{"pressure": -1}], support=[CORNERS | {"uplift": 0.5}]), 2),
    "a couple on a rigid footing": (
        square("free", load=[force(1, 0, 0) | {"moment": [0.1, 0]}], bed=1, zone=RIGID),
        0.8,
    ),
    "a rigid flap on a limited clamp": (square(["free", "free", "free", held(0.3)], zone=RIGID), 0.6),
    "limits never reached": (square({"kind": "simple", "capacity": 1e3, "uplift": 1e30}), 24),
    "a clamp with a huge limit": (square(["free", held(1e8), "free", held(0.5)]), 2 * (2**0.5 + 1.5**0.5) ** 2),
    "a clamp stronger than the plate": (square(held(5)), 42.851),
}
EXACT = THIN | bending(JOHANSEN) | {f"{name}, thick": case for name, case in bending(THICK).items()}


def bracket(tables, gap=0.03, **options):
    result = pb.solve(tables, gap=gap, time_limit=None, **options)
    assert result.status == "converged"
    return result


def assert_overlap(first, second):
    assert max(first.lower, second.lower) <= min(first.upper, second.upper)


@pytest.mark.parametrize("name", EXACT)
def test_an_exact_load_is_bracketed(name):
    tables, load = EXACT[name]
    result = bracket(tables, 0.002)
    # Fox gives five figures.
    assert result.lower <= load * (1 + 1e-5 * (load == 42.851)) and load <= result.upper
    if tables["plate"]["shape"] != "polygon" and "pressure" in tables["load"][0]:
        total = result.lower * tables["load"][0]["pressure"] * (np.pi if "radius" in tables["plate"] else 1)
        assert sum(each["force"] for each in result.reactions) == pytest.approx(total, rel=1e-6)


def test_an_ellipse_sinks_at_its_capacity_times_its_perimeter():
    plate = {"shape": "ellipse", "semi_axes": [1, 0.6], "edge": {"kind": "simple", "capacity": 0.5}}
    result, load = bracket(square() | {"plate": plate}, 0.002), 0.5 * 4 * ellipe(1 - 0.6**2) / (0.6 * np.pi)
    assert result.lower <= load <= result.upper and result.elements < 400


def test_a_force_with_a_couple_is_that_force_moved():
    def carried(load):
        return bracket(square(load=[load], zone=[box(0.3, 0.3, rigid=True)]), 0.01)

    assert_overlap(carried(force(2, 0, 0) | {"moment": [0.28, 0.1]}), off := carried(force(2, 0.14, 0.05)))
    assert off.upper < carried(force(2, 0, 0)).lower


@pytest.mark.parametrize("material", [JOHANSEN, THICK | {"shear_strength": 6}], ids=["thin", "thick"])
def test_no_uplift_is_resting(material):
    first, second = (bracket(square(edge, material)) for edge in ("resting", {"kind": "simple", "uplift": 0}))
    assert (first.lower, first.upper) == (second.lower, second.upper)


def test_a_limit_never_reached_keeps_a_thick_edge_from_twisting():
    material = THICK | {"shear_strength": 8}
    limited = bracket(square({"kind": "simple", "capacity": 1e4, "uplift": 1e4}, material), 0.005)
    assert_overlap(limited, bracket(square("simple", material), 0.001))


def test_a_feeble_wall_does_not_stop_a_plate_punching():
    wall = {"path": [[-0.5, 0], [0.5, 0]], "capacity": 1e-6, "uplift": 1e-6}
    tables = square("clamped", THICK | {"shear_strength": 0.1}, [box(0.4, 0.4, pressure=1)], support=[wall])
    assert bracket(tables, 0.1).lower <= 0.1 * 4 / 0.4 + 1e-5


def test_a_clamp_is_no_mirror_of_a_symmetry_edge_where_beams_meet():
    turns = np.radians([15, 30, 60, 120, 150, 165])
    points = (np.column_stack([np.cos(turns), np.sin(turns)]) * np.array([[2, 2, 1, 1, 2, 2]]).T).tolist()
    edges = ["symmetry", *["free"] * 5, {"kind": "clamped", "capacity": 0, "uplift": 0}]
    tables = {
        "plate": {"shape": "polygon", "points": [[0, 0], *points], "edge": edges},
        "material": JOHANSEN | {"m": 0.001},
        "support": [{"positions": points[1:5]}],
        "beam": [{"path": [[0, 0], point], "m": 1} for point in points[1:5]],
        "load": [force(1, 0, 0)],
    }
    assert (result := bracket(tables)).upper >= 1.5 and result.lower < 1.52


def test_a_beam_is_continuous_only_where_it_is_straight():
    def beams(*paths):
        plate = square(ONE_WAY, beam=[{"path": path, "m": 0.1} for path in paths])
        return bracket(plate, 0.005)

    whole, halves = beams([[-0.5, 0], [0.5, 0]]), beams([[-0.5, 0], [0, 0]], [[0.5, 0], [0, 0]])
    kinked = beams([[-0.5, 0], [0, 0.001], [0.5, 0]])
    assert whole.lower <= 8.8 <= whole.upper and halves.lower <= 8.8 <= halves.upper
    assert kinked.upper < 8.1 and "hinged there" in " ".join(kinked.notes) and not whole.notes


@pytest.mark.parametrize("part", PARTS)
def test_units_position_and_handedness_change_nothing(part):
    feature = ("orthotropic", "thick", "dead", "tresca")[PARTS.index(part) % 4]
    tables = random_frame(5, part, feature)
    assert_overlap(bracket(tables, 0.06), bracket(moved(tables, 37.0, 1e3, 33.0, (100, -50), True), 0.06))


@pytest.mark.parametrize("part", PARTS)
def test_a_wedge_stands_for_the_whole(part):
    tables = mirrored_frame(2, part)
    wedge, whole = bracket(tables), bracket(tables, 0.06, symmetry=False)
    assert wedge.to_dict()["copies"] == 4
    assert_overlap(wedge, whole)
    area, couples = 2.4 * 1.8, sum(load.get("force", 0) for load in tables["load"])
    assert sum(each["force"] for each in wedge.reactions) == pytest.approx(wedge.lower * (area + couples))
