"""Other solvers, and solvers that misbehave."""

from dataclasses import replace

import numpy as np
import pytest
from plates import MISES, bounds_on, disc, kinematic_proof, meshed_plan_of, square, static_proof

import platebound as pb
from fem_la.conic.solvers import Solver


@pytest.mark.parametrize("tables", [square("clamped"), square("resting", MISES)], ids=["johansen", "mises"])
def test_a_second_solver_agrees_on_the_same_program(tables):
    meshed = meshed_plan_of(tables, count=1)
    assert bounds_on(meshed, solver=Solver("scs")) == pytest.approx(bounds_on(meshed), rel=2e-3)


def test_a_second_solver_through_the_front_door():
    result = pb.solve(square(), solver="SCS", gap=0.01, time_limit=None)
    assert 23.7 < result.lower <= 24 <= result.upper < 24.3


@pytest.mark.parametrize("name", ["no_such_solver", "osqp"])
def test_a_solver_that_is_missing_or_takes_no_cones(name):
    with pytest.raises(pb.ProblemError, match=r"not an installed cone solver.*clarabel"):
        pb.solve(square(), solver=name)


def spoil_solutions(monkeypatch, change):
    attempts = Solver.attempts
    monkeypatch.setattr(Solver, "attempts", lambda *arguments: map(change, attempts(*arguments)))
    # Another process would not see the change.
    monkeypatch.setattr("fem_la.search.crew.Crew.run", lambda crew, job, _: job(crew.should_stop))


@pytest.mark.parametrize("error", [1e-6, 1e-2, 1.0])
def test_an_inaccurate_solver_gives_a_weaker_bracket(monkeypatch, error):
    rng = np.random.default_rng(0)

    def noisy(values):
        return values * (1 + error * rng.uniform(0, 1, values.shape))

    spoil_solutions(monkeypatch, lambda found: replace(found, x=noisy(found.x), multipliers=noisy(found.multipliers)))
    result = pb.solve(disc(material=MISES), max_elements=1, time_limit=None)
    assert result.lower <= 6.516413
    assert result.upper is None or result.upper >= 6.516413


def test_a_solver_stopped_early_gives_a_weaker_bracket():
    def after_three_iterations():
        calls = iter(range(100))
        return Solver(should_stop=lambda: next(calls) > 3)

    meshed = meshed_plan_of(square("clamped"))
    factor, (best_lower, best_upper) = meshed.plan.units.load_factor, bounds_on(meshed)
    assert 0 < factor(static_proof(meshed, solver=after_three_iterations()).safe.live) < 0.99 * best_lower
    assert factor(kinematic_proof(meshed, solver=after_three_iterations()).balance.live_factor) > best_upper


def test_a_solver_that_returns_nothing_is_an_error(monkeypatch):
    spoil_solutions(monkeypatch, lambda found: replace(found, x=found.x * np.nan))
    with pytest.raises(pb.SolverError, match="No bound could be checked"):
        pb.solve(square(), time_limit=None)


def test_the_route_for_large_meshes_gives_the_same_bracket(monkeypatch):
    usual = pb.solve(square("clamped"), gap=0.02, time_limit=None)
    monkeypatch.setattr("fem_la.conic.solvers._MANY_EQUATIONS", 0)
    monkeypatch.setattr("fem_la.search.strategy.fit_together", lambda *_: False)
    large = pb.solve(square("clamped"), gap=0.02, time_limit=None)
    assert (large.lower, large.upper) == pytest.approx((usual.lower, usual.upper), rel=2e-3)
