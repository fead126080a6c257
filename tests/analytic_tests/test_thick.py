"""Plates with shear: the fields must themselves prove the load."""

import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from analytic import thick
from analytic._mises import Branch
from analytic._numerics import root

EDGES = ["hinged", "clamped"]


def graded_radii(a):
    return np.clip(a ** (np.cos(np.linspace(0, math.pi / 2, 3001)) ** 2), a, 1)


@pytest.mark.parametrize("solver", [thick.solve, thick.solve_independent])
@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize(("a", "t"), [(0.3, 0.1), (0.1, 0.2), (0.001, 1e-4), (0.99, 0.001), (0.99, 0.3)])
def test_the_fields_are_statically_admissible(solver, edge, a, t):
    solution = solver(a, t, edge)
    field = solution.profile(graded_radii(a))
    r, m_r, m_theta = field.r, field.m_r, field.m_theta
    if solver is thick.solve:
        used = m_r**2 - m_r * m_theta + m_theta**2 + field.shear**2
    else:
        used = np.abs([m_r, m_theta, m_r - m_theta, field.shear]).max(axis=0)
    assert used.max() == pytest.approx(1, abs=1e-8)
    assert np.ptp(r * m_r - cumulative_trapezoid(m_theta - solution.value, r, initial=0)) < 1e-3
    assert edge == "clamped" or m_r[-1] == pytest.approx(0, abs=1e-12)
    assert solution.punching == (field.shear[0] > 1 - 1e-12) == (not field.w.any())


@pytest.mark.parametrize("edge", EDGES)
def test_the_deflection_is_the_sensitivity_of_the_load_to_a_ring_of_force(edge):
    """By virtual work a small ring force ε at r lowers the collapse load by ε·w(r)."""

    a, t, ring, extra = 0.3, 0.12, 0.55, 1e-5
    solution = thick.solve(a, t, edge)

    def margin(p):
        def reach(load, initial, start, end):
            return Branch(lambda r: load, initial, math.log(start), math.log(end), 0.75**0.5 * load * t).final()

        at_ring = reach(p, math.sqrt(4 / 3 - (p * t / a) ** 2), a, ring)
        capacity = math.sqrt(4 / 3 - ((p + extra) * t) ** 2) if edge == "clamped" else 0
        return reach(p + extra, at_ring, ring, 1) + capacity

    lowered = root(margin, solution.value - 2 * extra, solution.value)
    assert solution.profile([ring]).w[0] == pytest.approx((solution.value - lowered) / extra, rel=1e-3)


@pytest.mark.parametrize("edge", EDGES)
def test_the_load_falls_with_thickness_and_joins_the_punching_load(edge):
    solutions = [thick.solve(0.2, t, edge) for t in np.linspace(0, 0.4, 17)]
    assert np.diff([solution.value for solution in solutions]).max() < 0
    assert [s.punching for s in solutions] == sorted(s.punching for s in solutions)
    assert solutions[-1].value == pytest.approx(2 * 0.2 / (math.sqrt(3) * 0.4))


def test_the_independent_criterion():
    assert thick.solve_independent(0.5, 0.05).value == pytest.approx(2)
    assert thick.solve_independent(0.5, 0.05, "clamped").value == pytest.approx(3.667929, rel=1e-6)
    assert thick.solve_independent(0.1, 0.2).value == pytest.approx(0.5)
    assert thick.solve_independent(0.1, 0.2, shear_ratio=0.25).value == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1.0, 0.1), "between 1e-06 and 0.999"),
        ((0.3, -1), "between 0 and 1"),
        ((0.3, 0.1, "free"), "hinged or"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        thick.solve(*arguments)
