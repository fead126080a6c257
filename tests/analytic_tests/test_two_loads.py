"""Two point loads: statics of the complete solution, and virtual work of all three mechanisms."""

import math

import numpy as np
import pytest

from analytic import two_loads

CASES = [(0.5, 1.0), (0.7, 0.25), (0.3, 0.0), (0.9, 0.6), (0.001, 0.5), (0.99, 1.0)]


def edge_quadrature(phi):
    nodes, weights = np.polynomial.legendre.leggauss(400)
    angles = np.concatenate([phi * nodes, math.pi + (math.pi - phi) * nodes])
    return angles, np.concatenate([phi * weights, (math.pi - phi) * weights])


@pytest.mark.parametrize(("a", "alpha"), CASES)
def test_the_reactions_balance_the_loads(a, alpha):
    solution = two_loads.solve(a, alpha)
    angles, weights = edge_quadrature(solution.phi)
    forces = solution.edge_reaction(angles) * weights
    assert solution.q2 == pytest.approx(alpha * solution.q1)
    assert forces.sum() - 2 * solution.hold_down == pytest.approx(solution.value)
    moment = forces @ np.cos(angles) - 2 * solution.hold_down * math.cos(solution.phi)
    assert moment == pytest.approx(a * (solution.q2 - solution.q1), abs=1e-6)


def test_the_moments_are_in_equilibrium_with_the_shears_and_vanish_across_the_edge():
    solution, step = two_loads.solve(0.6, 0.5), 1e-6
    x, y = np.random.default_rng(0).uniform(-0.7, 0.7, (2, 200))
    here, east, north = (solution.moments(x + dx, y + dy) for dx, dy in ((0, 0), (step, 0), (0, step)))
    assert (east.m_x - here.m_x + north.m_xy - here.m_xy) / step == pytest.approx(here.shear_x, rel=1e-3, abs=1e-4)
    assert (east.m_xy - here.m_xy + north.m_y - here.m_y) / step == pytest.approx(here.shear_y, rel=1e-3, abs=1e-4)
    angles = edge_quadrature(solution.phi)[0]
    cos, sin = np.cos(angles), np.sin(angles)
    edge = solution.moments(cos, sin)
    assert edge.m_x * cos**2 + 2 * edge.m_xy * cos * sin + edge.m_y * sin**2 == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("ratio", [0.5, 1.0, 4.0])
def test_the_label_changes_when_the_hogging_strength_is_used_up(ratio):
    a = two_loads.threshold(ratio)
    at_limit, beyond = two_loads.solve(a, 0.5, ratio), two_loads.solve(a + 0.01, 0.5, ratio)
    assert at_limit.moments(-a, 0.1).m_y == pytest.approx(-ratio)
    assert (at_limit.kind, at_limit.lower, beyond.kind) == ("exact", at_limit.value, "upper")
    assert beyond.lower / beyond.value * beyond.moments(-a - 0.01, 0.1).m_y == pytest.approx(-ratio)


@pytest.mark.parametrize("solver", [two_loads.solve, two_loads.cone_mechanism, two_loads.cylinder_mechanism])
@pytest.mark.parametrize(("a", "alpha"), CASES)
def test_each_surface_gives_its_load_by_virtual_work(solver, a, alpha):
    """A concave surface dissipates the integral of its slope round the edge."""
    result, inset = solver(a, alpha), 1e-8
    angles = (np.arange(100_000) + 0.5) * 2 * math.pi / 100_000
    slope = result.deflection((1 - inset) * np.cos(angles), (1 - inset) * np.sin(angles)) / inset
    work = result.deflection([-a, a], 0) @ [1, alpha] / (1 + alpha)
    assert 2 * math.pi * slope.mean() / work == pytest.approx(result.value, rel=1e-5)


@pytest.mark.parametrize("mechanism", [two_loads.cone_mechanism, two_loads.cylinder_mechanism])
def test_the_minimum_is_global_and_above_the_complete_solution(mechanism):
    for a, alpha in [*CASES, *np.random.default_rng(0).uniform(0, 0.99, (10, 2))]:
        best = mechanism(a, alpha).value
        assert best <= min(mechanism(a, alpha, angle).value for angle in np.linspace(0, math.pi / 2, 97)) + 1e-10
        assert best >= two_loads.solve(a, alpha).value - 1e-10


def test_equal_loads_can_prefer_an_unsymmetrical_mechanism():
    assert two_loads.cone_mechanism(0.57).angle == pytest.approx(math.pi / 2, abs=1e-5)
    assert two_loads.cone_mechanism(0.7).angle == pytest.approx(0.494526, abs=1e-6)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: two_loads.solve(1.0), "between 0 and 0.9999"),
        (lambda: two_loads.solve(0.5, 2.0), "between 0 and 1"),
        (lambda: two_loads.solve(0.5, 1.0, -1.0), "at least 0"),
        (lambda: two_loads.cone_mechanism(0.5, angle=45), "between 0 and 1.57"),
        (lambda: two_loads.solve(0.5).moments(1, 1), "on the plate"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
