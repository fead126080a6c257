"""Both bounds on one mesh: assemble, solve, repair, check."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from fem_la.assembly.loading import Loading
from fem_la.assembly.lower import LowerProgram, lower_program
from fem_la.assembly.upper import UpperProgram, upper_program
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.errors import CheckError, SolverError
from fem_la.layout import Layout
from fem_la.solvers import Solver

Proof = TypeVar("Proof", StaticProof, KinematicProof)

# A checked bound this many times the accuracy short of the solver's own value is worth another attempt.
_DISAPPOINTING = 12.0


@dataclass(frozen=True)
class Outcome(Generic[Proof]):
    """The proof, or why there is none."""

    proof: Proof | None
    failure: str
    unbounded: bool
    solver_seconds: float
    seconds: float


def lower_step(layout: Layout, loading: Loading, degree: int, solver: Solver) -> Outcome[StaticProof]:
    def value(proof: StaticProof) -> float:
        # Falling short of the fixed loads costs about as much as falling short of the scaled ones.
        safe = np.array([proof.safe.live, proof.safe.dead])
        return float(safe @ loading.scaled / (loading.scaled @ loading.scaled))

    started = time.perf_counter()
    return _best(lower_program(layout, loading, degree), lambda f: StaticProof(layout, f), value, 1, solver, started)


def upper_step(layout: Layout, loading: Loading, degree: int, solver: Solver) -> Outcome[KinematicProof]:
    def value(proof: KinematicProof) -> float:
        factor = proof.balance.live_factor if loading.scaled[0] else proof.balance.dead_factor
        return float(factor / loading.scaled.sum())

    started = time.perf_counter()
    return _best(
        upper_program(layout, loading, degree), lambda f: KinematicProof(layout, f), value, -1, solver, started
    )


def _best(
    posed: LowerProgram | UpperProgram,
    prove: Callable[[Any], Proof],
    value: Callable[[Proof], float],
    sense: int,
    solver: Solver,
    started: float,
) -> Outcome[Proof]:
    """The best proof from the solver's attempts, which end once one delivers what the solver promised."""
    best: Proof | None = None
    failure, unbounded, solver_seconds = "the solver was stopped", False, 0.0
    clock = time.perf_counter()
    try:
        for solution in solver.attempts(posed.program):
            solver_seconds += time.perf_counter() - clock
            if solution.unbounded:
                failure, unbounded = "the program is unbounded", True
                break
            try:
                if not (np.isfinite(solution.x).all() and np.isfinite(solution.multipliers).all()):
                    raise SolverError("the solver returned numbers that are not finite")
                proof = prove(posed.field(solution))
            except (CheckError, SolverError) as error:
                failure = str(error)
            else:
                best = proof if best is None or sense * value(proof) > sense * value(best) else best
                claims = np.array([solution.x[0], solution.dual_value])
                shortfall = max(np.ptp(claims), (sense * (claims - value(proof))).max())
                if shortfall <= _DISAPPOINTING * solver.accuracy * max(abs(claims[0]), 1e-3):
                    break
            clock = time.perf_counter()
    except SolverError as error:
        failure = str(error)
    return Outcome(best, "" if best else failure, unbounded, solver_seconds, time.perf_counter() - started)


def both_steps(
    layout: Layout, loading: Loading, degrees: tuple[int, int], solver: Solver, parallel: bool = True
) -> tuple[Outcome[StaticProof], Outcome[KinematicProof]]:
    """Clarabel releases the interpreter's lock, so two threads use two cores."""
    if not parallel:
        return lower_step(layout, loading, degrees[0], solver), upper_step(layout, loading, degrees[1], solver)
    with ThreadPoolExecutor(1, "platebound") as pool:
        upper = pool.submit(upper_step, layout, loading, degrees[1], solver)
        return lower_step(layout, loading, degrees[0], solver), upper.result()
