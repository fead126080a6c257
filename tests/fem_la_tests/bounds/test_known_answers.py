"""Plates whose collapse loads are known. A quoted decimal stands for ± half its last digit."""

from math import pi

import pytest
from plates import JOHANSEN, MISES, ONE_WAY, TRESCA, bounds_on, box, circle, disc, force, meshed_plan_of, square

import platebound as pb
from fem_la.evaluate import reactions_of

LIGHT_TOP = JOHANSEN | {"m_hogging": 0.4}
NO_TOP = JOHANSEN | {"m_hogging": 0}

THIN = {
    "hinged square": (square(), 24, 0),
    "clamped square (Fox, 1974)": (square("clamped"), 42.851, 5e-4),
    "hinged disc": (disc(), 6, 0),
    "clamped disc": (disc("clamped", LIGHT_TOP), 6 * 1.4, 0),
    "one-way slab": (square(ONE_WAY), 8, 0),
    "cantilever": (square(["free", "free", "free", "clamped"], LIGHT_TOP), 2 * 0.4, 0),
    "force on a hinged square": (square(load=[force(1, 0, 0)]), 8, 0),
    "force on a clamped square": (square("clamped", LIGHT_TOP, [force(1, 0.1, 0.17)]), 2 * pi * 1.4, 0),
    "force on a clamped disc": (disc("clamped", load=[force(1, 0.3, -0.4)]), 4 * pi, 0),
    "hinged Mises disc": (disc(material=MISES), 6.516413, 5e-7),
    "clamped Mises disc": (disc("clamped", MISES), 12.552058, 5e-7),
    "Mises annulus": (disc(material=MISES, hole=[circle(0.5)]), 6.354955, 5e-7),
    # A cone: 2π m = 2π a q (1 − a).
    "ring load": (disc(load=[circle(0.5, line=1)]), 4, 0),
    # A cone: 2π m = π a² p (1 − 2a/3).
    "patch load": (disc(load=[circle(0.6, pressure=1)]), 2 / (0.36 * 0.6), 0),
    "line load across a one-way slab": (square(ONE_WAY, load=[{"line": 1, "path": [[0, -2], [0, 2]]}]), 4, 0),
    # Each half is a propped cantilever of span 1/2: p = (6 + 4√2) m / span².
    "two spans over a wall": (square(ONE_WAY, support=[{"path": [[0, -0.5], [0, 0.5]]}]), 24 + 16 * 2**0.5, 0),
    # Pure twist: a corner force is 2 m.
    "three columns and a force": (
        square(
            "free", load=[force(1, 0.5, 0.5)], support=[{"at": p} for p in ([-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5])]
        ),
        2,
        0,
    ),
    "quarter of a hinged square": (square(["symmetry", "simple", "simple", "symmetry"]), 24 / 4, 0),
}


def boss(radius, thinness, edge):
    """Donchev & Pavlov's plate, loaded so that the factor is P/2πm. Their t is thickness/2R."""
    material = MISES | {"thickness": 2 * thinness, "shear": "interaction"}
    return disc(edge, material, [force(2 * pi, 0, 0)], zone=[circle(radius, rigid=True)])


WEIGHT = {"pressure": 5, "dead": True}
FEATURES = {
    "thick hinged": (boss(0.3, 0.1, "simple"), 1.495829, 5e-7, 1e-3),
    "thick clamped": (boss(0.5, 0.15, "clamped"), 3.191302, 5e-7, 1e-3),
    "punching": (boss(0.1, 0.15, "simple"), 0.769800, 5e-7, 1e-3),
    # The rim shears off when p R / 2 = Q0.
    "independent shear": (disc(material=JOHANSEN | {"shear": "independent", "shear_strength": 2}), 4, 0, 2e-3),
    "hinged Tresca disc": (disc(material=TRESCA), 6, 0, 2e-3),
    "clamped Tresca disc": (disc("clamped", TRESCA), 11.258777, 5e-7, 2e-3),
    "steel by stress": (
        disc(material={"criterion": "mises", "yield_stress": 400, "thickness": 0.1}),
        6.516413,
        5e-7,
        2e-3,
    ),
    "disc on a bed": (disc(bed=3), 9, 0, 2e-3),
    # Akhvlediani (1970): P = 2π min(m + m', 1.5 m (q R² / 3m)^⅓).
    "footing": (disc("free", load=[force(1, 0, 0)], bed=5), 3 * pi * (5 / 3) ** (1 / 3), 0, 2e-3),
    "stiff footing on a soft bed": (square("free", load=[force(1, 0, 0)], bed=1e-7), 1e-7, 0, 2e-3),
    # A cone about the inner edge: m (1 − a) = p ∫ (r − a) r dr.
    "narrow ring": (disc("free", hole=[circle(0.95, edge="simple")]), 6 / (0.05 * 2.95), 0, 2e-4),
    "rigid footing": (square("free", load=[force(1, 0, 0)], bed=7, zone=[box(2, 2, rigid=True)]), 7, 0, 2e-3),
    "dead load": (square(load=[{"pressure": 1}, {"pressure": 10, "dead": True}]), 14, 0, 2e-3),
    "dead uplift": (square(load=[{"pressure": 1}, {"pressure": -10, "dead": True}]), 34, 0, 2e-3),
    "dead load near capacity": (square(load=[{"pressure": 1}, {"pressure": 23.976, "dead": True}]), 0.024, 1e-12, 2e-3),
    "resting edges weighted down": (disc("resting", load=[{"pressure": 1}, circle(1, line=5, dead=True)]), 6, 0, 2e-3),
    "suction against the weight": (square("resting", load=[{"pressure": -1}, WEIGHT]), 5, 0, 2e-3),
    "cover lifted off its seat": (disc("resting", load=[{"pressure": -1}, WEIGHT]), 5, 0, 2e-3),
    # The weight's lever about the inner wall is 0.2, and the tip load's is 0.3.
    "overhang that tips": (
        square(
            "free",
            load=[WEIGHT, {"line": 1, "path": [[0.5, -0.5], [0.5, 0.5]]}],
            material=JOHANSEN | {"m": 3},
            support=[{"path": [[x, -0.5], [x, 0.5]], "kind": "resting"} for x in (-0.5, 0.2)],
        ),
        10 / 3,
        0,
        2e-3,
    ),
    "bars one way, turned": (
        square(material=JOHANSEN | {"m": [1, 0], "reinforcement_angle": 30})
        | {"plate": box(4, 1, angle=30, edge=ONE_WAY)},
        0.5,
        0,
        2e-3,
    ),
    "bars one way, failing in shear": (
        square(ONE_WAY, JOHANSEN | {"m": [1, 0], "m_hogging": 0, "shear": "independent", "shear_strength": 2}),
        4,
        0,
        2e-3,
    ),
    # Each overhang of 0.0002 relieves the span a little.
    "walls a hair inside the edges": (
        square("free", support=[{"path": [[x, -0.5], [x, 0.5]]} for x in (-0.4998, 0.4998)]),
        8 / (0.9996**2 - 4 * 0.0002**2),
        0,
        2e-3,
    ),
    "dead load on a fixed block": (
        square(
            ONE_WAY,
            load=[{"pressure": 1}, force(9, 0.55, 0) | {"dead": True}],
            zone=[box(0.1, 1, (0.55, 0), rigid=True)],
            support=[{"path": [[0.5, -0.5], [0.5, 0.5]]}],
        )
        | {"plate": box(1.1, 1, (0.05, 0), edge=ONE_WAY)},
        # A propped cantilever.
        6 + 4 * 2**0.5,
        0,
        2e-3,
    ),
    "resting disc": (disc("resting"), 6, 0, 2e-3),
    "disc without top steel": (disc(material=NO_TOP), 6, 0, 5e-3),
    # Johansen's affinity theorem: halving y and quartering My leaves the square.
    "orthotropic": (
        square(material=JOHANSEN | {"m": [1, 0.25], "reinforcement_angle": 30})
        | {"plate": box(1, 0.5, angle=30, edge="simple")},
        24,
        0,
        2e-3,
    ),
    "orthotropy of 1000": (
        square(material=JOHANSEN | {"m": [1, 0.001]}) | {"plate": box(1, 0.001**0.5, edge="simple")},
        24,
        0,
        2e-3,
    ),
    "steel one way": (square(material=JOHANSEN | {"m": [1, 0]}), 8, 0, 2e-3),
    # A beam under a triangular load has a largest moment of p L² / 9√3.
    "tank wall": (square(ONE_WAY, load=[{"pressure": 0.5, "gradient": [1, 0]}]), 9 * 3**0.5, 0, 2e-3),
    # A cone: m = ∫ p (1 − r) r dr.
    "conical pressure": (disc(load=[{"pressure": 1, "radial": [1, -1]}]), 12, 0, 2e-3),
    "parabolic pressure": (disc(load=[{"pressure": 1, "radial": [0, 0, 1]}]), 20, 0, 2e-3),
    # Hinges form beside the middle half, where the beam's moment is 3 p L² / 32.
    "strong zone": (square(ONE_WAY, zone=[box(0.5, 2, m=1e8)]), 32 / 3, 0, 2e-3),
    "rigid zone": (square(ONE_WAY, zone=[box(0.5, 2, rigid=True)]), 32 / 3, 0, 2e-3),
    "weak zone": (square(ONE_WAY, zone=[box(0.3, 2, rigid=True), box(0.2, 2, m=0.5)]), 4, 0, 2e-3),
    "thick zone in a thin plate": (
        square(ONE_WAY, zone=[box(0.4, 2, (0.5, 0), shear="independent", shear_strength=3)]),
        # The end slips as the slab turns about its other support: p L / 2 = Q0.
        6,
        0,
        2e-3,
    ),
}


def assert_every_step_brackets(result, load, rounding):
    steps = [step for step in result.history if step.lower is not None and step.upper is not None]
    assert steps
    for step in steps:
        assert step.lower <= load + rounding
        assert step.upper >= load - rounding


@pytest.mark.parametrize("name", THIN)
def test_thin_plate_is_bracketed_to_half_a_percent(name):
    tables, load, rounding = THIN[name]
    result = pb.solve(tables, gap=5e-3, time_limit=None)
    assert result.status == "converged"
    assert result.gap <= 5e-3
    assert_every_step_brackets(result, load, rounding)


@pytest.mark.parametrize("name", THIN)
@pytest.mark.parametrize("degrees", [(2, 3), (3, 5)])
def test_coarsest_mesh_of_the_whole_plate_brackets_it(name, degrees):
    tables, load, rounding = THIN[name]
    lower, upper = bounds_on(meshed_plan_of(tables, count=1), degrees)
    assert 0.5 * load < lower <= load + rounding
    assert upper >= load - rounding


@pytest.mark.parametrize("name", FEATURES)
def test_feature_is_bracketed(name):
    tables, load, rounding, gap = FEATURES[name]
    result = pb.solve(tables, gap=gap, time_limit=None)
    assert result.status == "converged"
    assert result.gap <= gap
    assert_every_step_brackets(result, load, rounding)


# One coarse mesh does not show that the dead load near capacity is carried.
@pytest.mark.parametrize("name", [name for name in FEATURES if name != "dead load near capacity"])
def test_feature_is_bracketed_without_symmetry(name):
    tables, load, rounding, _ = FEATURES[name]
    result = pb.solve(tables, symmetry=False, max_elements=1, time_limit=None)
    assert_every_step_brackets(result, load, rounding)
    assert result.lower > 0


def test_a_very_thin_thick_plate_does_not_lock():
    thin = pb.solve(square(material=MISES), gap=1e-3, time_limit=None)
    thick = pb.solve(square(material=MISES | {"shear": "interaction", "thickness": 1e-3}), gap=1.5e-3, time_limit=None)
    assert thin.upper * 0.997 <= thick.lower <= thin.upper
    assert thick.upper <= thin.lower * 1.003


@pytest.mark.parametrize("tables", [square(material=NO_TOP), square("resting")], ids=["no top steel", "resting"])
def test_corners_that_give_way_lower_the_load(tables):
    result = pb.solve(tables, gap=0.01, time_limit=None)
    assert result.gap <= 0.01
    assert 21 < result.upper < 24


def test_reactions_balance_the_load():
    pad = [box(0.2, 0.2, (0.2, 0.1), rigid=True)]
    for tables in (square(), disc("resting"), square("resting", zone=pad, support=[{"at": [0.2, 0.1]}], bed=2)):
        result = pb.solve(tables, gap=0.05, time_limit=None)
        found, area = reactions_of(result._static), pi if tables["plate"]["shape"] == "circle" else 1
        assert found.forces.sum() + found.point_forces.sum() + found.bed == pytest.approx(result.lower * area, rel=1e-7)


def test_no_top_steel_does_not_lock_beside_a_free_edge():
    def three_sided(hogging):
        return square(["simple", "simple", "free", "simple"], JOHANSEN | {"m_hogging": hogging})

    bare, slight = (pb.solve(three_sided(hogging), gap=0.02, time_limit=None) for hogging in (0, 0.001))
    assert bare.status == slight.status == "converged"
    assert 0.96 * slight.lower < bare.lower <= slight.upper
