"""The Mises plates beyond the paper's tables: each field must itself prove the load, from both sides."""

import math
from dataclasses import replace

import numpy as np
import pytest
from analytic_tests.random_plates import random_plate
from numpy.polynomial import Polynomial
from scipy.integrate import cumulative_trapezoid

from analytic.axisymmetric import Plate, Pressure, Ring, solve

HINGE = 2 / math.sqrt(3)
HELD = ("hinged", "clamped")
UNIFORM = [Pressure()]


def load_inside(plate, r):
    """The unit load within radius r, over 2π."""
    first = 0.0 if plate.inner == "boss" else plate.inner_radius
    total = plate.central_force / (2 * math.pi) + sum(q.intensity * q.radius * (r > q.radius) for q in plate.rings)
    for pressure in plate.pressures:
        start = max(pressure.start, first)
        total += Polynomial([0, *pressure.coefficients]).integ(lbnd=start)(np.clip(r, start, pressure.end))
    return total + 0 * r


def graded_radii(solution, count=400):
    plate = solution.plate
    knots = {plate.inner_radius or 1e-9, 1.0, *(ring.radius for ring in plate.rings)}
    knots.update(r for zone in solution.plastic_zones for r in zone if r > 0)
    knots.update(r for p in plate.pressures for r in (p.start, p.end) if r > plate.inner_radius)
    knots = np.array(sorted(knots))
    grading = np.sin(np.linspace(0, math.pi / 2, count, endpoint=False)) ** 2
    return np.append(knots[:-1, None] * (knots[1:] / knots[:-1])[:, None] ** grading, 1.0)


def assert_statically_admissible(solution):
    plate, r = solution.plate, graded_radii(solution, 4000)
    field, middles = solution.profile(r), (r[1:] + r[:-1]) / 2
    assert (field.m_r**2 - field.m_r * field.m_theta + field.m_theta**2).max() <= 1 + 1e-9
    shear = solution.value * load_inside(plate, middles) - solution.inner_reaction / (2 * math.pi)
    balance = r * field.m_r - cumulative_trapezoid(field.m_theta, r, initial=0)
    assert np.ptp(balance + np.append(0, np.cumsum(shear * np.diff(r)))) < 2e-3
    for edge, end in ((plate.inner, 0), (plate.outer, -1)):
        assert edge not in ("free", "hinged") or abs(field.m_r[end]) < 1e-7
        assert edge not in HELD or abs(field.w[end]) < 1e-12


def mechanism_load(solution):
    """The upper bound from the conical facets through w; it is accurate to first order in their width."""
    plate, r = solution.plate, graded_radii(solution)
    w, middles = solution.profile(r).w, (r[1:] + r[:-1]) / 2
    slope = -np.diff(w) / np.diff(r)
    turn = np.diff(slope, prepend=0, append=0) * r
    turn[0] *= plate.inner in ("boss", "clamped", "solid")
    turn[-1] *= plate.outer == "clamped"
    hoop = np.convolve(-np.diff(w), [0.5, 0.5])
    dissipation = HINGE * np.sqrt(turn**2 + turn * hoop + hoop**2)
    for edge, end in ((plate.inner, 0), (plate.outer, -1)):
        if edge in ("free", "hinged"):
            dissipation[end] = abs(hoop[end])
    work = -np.diff(w) @ load_inside(plate, middles) + w[-1] * load_inside(plate, 2.0)
    return dissipation.sum() / work


@pytest.mark.parametrize("seed", range(24))
def test_the_fields_of_a_random_plate_prove_its_load(seed):
    solution = solve(random_plate(seed))
    assert_statically_admissible(solution)
    if solution.plastic_zones:
        assert mechanism_load(solution) == pytest.approx(solution.value, rel=1e-3)
    else:
        assert solution.value * abs(solution.plate.central_force) == pytest.approx(2 * math.pi * HINGE)


@pytest.mark.parametrize("a", [0.001, 0.99])
@pytest.mark.parametrize(("outer", "inner"), [("clamped", "clamped"), ("free", "hinged"), ("hinged", "free")])
def test_the_ends_of_the_range(outer, inner, a):
    solution = solve(Plate(outer=outer, inner=inner, inner_radius=a, pressures=UNIFORM))
    assert mechanism_load(solution) == pytest.approx(solution.value, rel=1e-3)


def test_a_narrow_clamped_annulus_is_a_strip_in_plane_strain():
    solution = solve(Plate(outer="clamped", inner="clamped", inner_radius=0.999, pressures=UNIFORM))
    assert solution.value * 0.001**2 == pytest.approx(16 * HINGE, rel=1e-3)


def test_the_transition_radius_obeys_3_11():
    solution = solve(Plate(inner="hinged", inner_radius=0.3, pressures=UNIFORM))
    r = solution.transition_radius
    shear = solution.value * (r**2 - 0.3**2) / 2 - solution.inner_share * solution.total_load / (2 * math.pi)
    peak = solution.profile([r])
    assert (shear, peak.m_r[0], peak.w[0]) == pytest.approx((-HINGE / 2, HINGE, 1))


def test_a_central_force_on_a_hinged_plate_gives_easons_mechanism():
    r = np.array([0, 1e-10, 0.01, 0.25, 0.81, 1])
    assert solve(Plate(central_force=1)).profile(r).w == pytest.approx(1 - np.sqrt(r), abs=1e-6)


def test_the_rim_of_a_cantilever_loaded_near_its_support_drops_rigidly():
    solution = solve(Plate(outer="free", inner="clamped", inner_radius=0.1, rings=[Ring(0.12)]))
    assert solution.plastic_zones == ((0.1, 0.12),)
    assert solution.profile([0.12, 0.5, 1]).w == pytest.approx(1)
    assert_statically_admissible(solution)


def test_reversing_the_load_reverses_the_fields():
    plate = Plate(inner="clamped", inner_radius=0.4, rings=[Ring(0.6)])
    down, up = solve(plate), solve(replace(plate, rings=[Ring(0.6, -2.0)]))
    assert 2 * up.value == pytest.approx(down.value, rel=1e-9)
    assert up.profile([0.5, 0.8]).m_theta == pytest.approx(-down.profile([0.5, 0.8]).m_theta, abs=1e-7)


def test_a_boss_carries_the_load_on_it_to_its_rim():
    on_boss = solve(Plate(inner="boss", inner_radius=0.3, pressures=[Pressure([1, 2], end=0.3)]))
    on_rim = solve(Plate(inner="boss", inner_radius=0.3, rings=[Ring(0.3)]))
    assert on_boss.total_load == pytest.approx(on_rim.total_load, rel=1e-9)
    assert np.isnan(on_boss.profile([0.1]).m_r[0])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Plate(outer="free"), "cannot stand"),
        (lambda: Plate(outer="resting"), "hinged, clamped or free"),
        (lambda: Plate(inner="hinged", inner_radius=1), "between 1e-06 and 0.999"),
        (lambda: Plate(inner_radius=0.5), "inner edge must be"),
        (lambda: Plate(inner="free", inner_radius=0.5, central_force=1), "solid plate or a boss"),
        (lambda: Plate(inner="free", inner_radius=0.5, rings=[Ring(0.2)]), "in the hole"),
        (lambda: Pressure([math.nan]), "finite"),
        (lambda: Pressure([1], 0.6, 0.4), "start < end"),
        (lambda: solve(Plate(rings=[Ring(1.0)])), "No load does any work"),
        (lambda: solve(Plate(inner="hinged", inner_radius=0.5, rings=[Ring(0.5)])), "No load does any work"),
        (lambda: solve(Plate(pressures=UNIFORM)).profile([1.5]), "between 0 and 1"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
