"""Both bounds on one mesh: assemble, solve, repair, check."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import LowerProgram, lower_program
from fem_la.bounds.upper.kinematic_program import upper_program
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.conic.program import Solution
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.errors import CheckError, SolverError
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array

Proof = TypeVar("Proof", StaticProof, KinematicProof)

_LEAST_RETREAT = 2e-4


@dataclass(frozen=True)
class Outcome(Generic[Proof]):
    """The proof, or why there is none. `effort` says which triangles limit a lower bound, and `claimed` is the
    solver's first value for its unknown, which is no bound."""

    proof: Proof | None
    failure: str
    unbounded: bool
    solver_seconds: float
    effort: Array | None = None
    claimed: float = 0.0


def lower_step(meshed: MeshedPlan, loading: Loading, degree: int, solver: Solver) -> Outcome[StaticProof]:
    def value(proof: StaticProof) -> float:
        return float((proof.safe.live if loading.scaled[0] else proof.safe.dead) / loading.scaled.sum())

    def solved(posed: LowerProgram, zero_strength: bool) -> Outcome[StaticProof]:
        def prove(found: Solution) -> StaticProof:
            return StaticProof(meshed, posed.field(found))

        tunings = tunings_for(static=True, sector=meshed.plan.is_sector, zero_strength=zero_strength)
        return _best(solver.attempts(posed.program, tunings), prove, value, 1, solver.shortfall, posed.effort)

    posed = lower_program(meshed, loading, degree)
    zero = any(material.next_to_nothing for material in meshed.plan.materials)
    best = solved(posed, zero)
    # A sector's tunings are the same either way.
    if zero and not best.proof and not meshed.plan.is_sector:
        again = solved(posed, False)
        best = replace(again, solver_seconds=best.solver_seconds + again.solver_seconds)
    # A zero strength, or reactions that only push, may leave no room to repair a load that is a hair too high.
    for retreat in max(_LEAST_RETREAT, 5 * solver.accuracy) * np.array([1, 10]):
        most, reached = (1 - retreat) * best.claimed, value(best.proof) if best.proof else 0.0
        cramped = zero or (posed.signs.any() and not best.proof)
        if cramped and reached < (1 - retreat) * most and not solver.should_stop():
            again = solved(lower_program(meshed, replace(loading, most=most), degree), zero)
            proof = again.proof if again.proof and value(again.proof) > reached else best.proof
            best = replace(best, proof=proof, solver_seconds=best.solver_seconds + again.solver_seconds)
    return best


def upper_step(meshed: MeshedPlan, loading: Loading, degree: int, solver: Solver) -> Outcome[KinematicProof]:
    def value(proof: KinematicProof) -> float:
        balance = proof.balance
        return float((balance.live_factor if loading.scaled[0] else balance.dead_factor) / loading.scaled.sum())

    posed = upper_program(meshed, loading, degree)
    if not posed.program.matrix.indptr[1]:
        return Outcome(None, "the loads can do no work", True, 0.0)
    solutions = solver.attempts(posed.program, tunings_for(static=False, sector=meshed.plan.is_sector))
    return _best(solutions, lambda found: KinematicProof(meshed, posed.field(found)), value, -1, solver.shortfall)


def _best(
    solutions: Iterator[Solution],
    prove: Callable[[Solution], Proof],
    value: Callable[[Proof], float],
    sense: int,
    tolerated: float,
    effort_of: Callable[[Solution], Array] | None = None,
) -> Outcome[Proof]:
    """The best proof from the solver's attempts, which end once one delivers what the solver promised."""
    best: Proof | None = None
    failure, unbounded, seconds, effort, claimed = "the solver was stopped", False, 0.0, None, 0.0
    for solution in solutions:
        seconds += solution.seconds
        unbounded = solution.unbounded
        if unbounded:
            failure = "the program is unbounded"
            continue
        claimed = claimed or float(solution.x[0])
        try:
            if not (np.isfinite(solution.x).all() and np.isfinite(solution.multipliers).all()):
                raise SolverError("the solver found no solution")
            with np.errstate(all="ignore"):
                proof = prove(solution)
        except (CheckError, SolverError) as error:
            failure = str(error)
            continue
        if not np.isfinite(value(proof)):
            failure = "the loads do no work on the solver's mechanism"
            continue
        if best is None or sense * value(proof) > sense * value(best):
            best, effort = proof, effort_of(solution) if effort_of else None
        claims = np.array([solution.x[0], solution.dual_value])
        shortfall = max(np.ptp(claims), (sense * (claims - value(proof))).max())
        if shortfall <= tolerated * max(abs(claims[0]), 1e-3):
            break
    return Outcome(best, "" if best else failure, unbounded and not best, seconds, effort, claimed)


def both_steps(
    meshed: MeshedPlan, loading: Loading, degrees: tuple[int, int], solver: Solver, parallel: bool = True
) -> tuple[Outcome[StaticProof], Outcome[KinematicProof]]:
    """Clarabel releases the interpreter's lock, so two threads use two cores."""
    if not parallel:
        return lower_step(meshed, loading, degrees[0], solver), upper_step(meshed, loading, degrees[1], solver)
    with ThreadPoolExecutor(1, "platebound") as pool:
        upper = pool.submit(upper_step, meshed, loading, degrees[1], solver)
        return lower_step(meshed, loading, degrees[0], solver), upper.result()
