"""One bound on one mesh: assemble, solve, repair, check."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import Dual, LowerProgram, lower_program
from fem_la.bounds.upper.kinematic_program import upper_program
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.conic.program import Solution
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.errors import CheckError, SolverError
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import Array

Proof = TypeVar("Proof", StaticProof, KinematicProof)

_LEAST_RETREAT, _FOR_ROOM = 2e-4, 2e-5
# Up to this share, the checker's margin is the price of the plate's shape, and another attempt would pay it too.
_USUAL_MARGIN = 2e-5
# Times the dead loads: enough for the final field to borrow from.
_AMPLE = 1.25


@dataclass(frozen=True)
class Outcome(Generic[Proof]):
    """The proof, or why there is none. `dual` shows what limits a lower bound, and `claimed` is the
    solver's first value for its unknown, which is no bound. `standing` is a field for the dead loads alone."""

    proof: Proof | None
    failure: str
    unbounded: bool
    solver_seconds: float
    dual: Dual | None = None
    claimed: float = 0.0
    standing: StaticProof | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A step as a value, which another process can be given. A mechanism moves only where it is not `still`."""

    meshed: MeshedPlan
    loading: Loading
    degree: int
    solver: Solver
    still: Array | None = None
    needs_standing: bool = False

    def lower(self, should_stop: Callable[[], bool]) -> Outcome[StaticProof]:
        step = _with_standing if self.needs_standing else lower_step
        return step(self.meshed, self.loading, self.degree, replace(self.solver, should_stop=should_stop))

    def upper(self, should_stop: Callable[[], bool]) -> Outcome[KinematicProof]:
        solver = replace(self.solver, should_stop=should_stop)
        return upper_step(self.meshed, self.loading, self.degree, solver, self.still)


def _with_standing(meshed: MeshedPlan, loading: Loading, degree: int, solver: Solver) -> Outcome[StaticProof]:
    """Where the live loads are a multiple of the dead ones, one field serves for both."""
    plan = meshed.plan
    if plan.live_per_dead:
        outcome = lower_step(meshed, loading, degree, solver)
        if not outcome.proof:
            return outcome
        moments = outcome.proof.moments
        alone = replace(moments, factors=np.array([0.0, moments.factors @ [plan.live_per_dead, 1.0]]))
        try:
            return replace(outcome, standing=StaticProof(meshed, alone))
        except CheckError:
            return outcome
    dead_only = replace(loading, scaled=np.array([0.0, _AMPLE]), fixed=np.zeros(2), most=1.0)
    dead = lower_step(meshed, dead_only, degree, replace(solver, accuracy=0.01, shortfall=0.05))
    if not dead.proof or dead.proof.safe.dead < 1:
        return replace(dead, proof=None, standing=dead.proof)
    live = lower_step(meshed, loading, degree, solver)
    return replace(live, standing=dead.proof, solver_seconds=dead.solver_seconds + live.solver_seconds)


def lower_step(meshed: MeshedPlan, loading: Loading, degree: int, solver: Solver) -> Outcome[StaticProof]:
    def value(proof: StaticProof) -> float:
        return float((proof.safe.dead if loading.on_dead_load else proof.safe.live) / loading.scaled.sum())

    def solved(posed: LowerProgram) -> Outcome[StaticProof]:
        def prove(found: Solution) -> StaticProof:
            return StaticProof(meshed, posed.field(found))

        tunings = tunings_for(static=True, sector=meshed.plan.is_sector, zero_strength=zero)
        return _best(solver.attempts(posed.program, tunings), prove, value, 1, solver.shortfall, posed.dual)

    zero = any(min(material.without_slight().strengths) == 0 for material in meshed.plan.materials)
    posed = lower_program(meshed, loading, degree)
    best = solved(posed)
    # A zero strength, or reactions that only push, may leave no room to repair a load that is a hair too high.
    for retreat in max(_LEAST_RETREAT, 5 * solver.accuracy) * np.array([1, 10]):
        most, reached = (1 - retreat) * best.claimed, value(best.proof) if best.proof else 0.0
        cramped = zero or (posed.signs.any() and not best.proof)
        if cramped and most > 1e-4 and reached < (1 - retreat) * most and not solver.should_stop():
            again = solved(lower_program(meshed, replace(loading, most=most), degree))
            proof = again.proof if again.proof and value(again.proof) > reached else best.proof
            best = replace(best, proof=proof, solver_seconds=best.solver_seconds + again.solver_seconds)
    # Just short of the greatest load the solver centres the field, which may then need no raised strength.
    if best.proof and best.proof.safe.raised and not solver.should_stop():
        most = (1 - max(_FOR_ROOM, 5 * solver.accuracy)) * value(best.proof)
        again = solved(lower_program(meshed, replace(loading, most=min(most, loading.most)), degree))
        roomy = again.proof and not again.proof.safe.raised and value(again.proof) > 0.99 * most
        proof = again.proof if roomy else best.proof
        best = replace(best, proof=proof, solver_seconds=best.solver_seconds + again.solver_seconds)
    return best


def upper_step(
    meshed: MeshedPlan, loading: Loading, degree: int, solver: Solver, still: Array | None = None
) -> Outcome[KinematicProof]:
    def value(proof: KinematicProof) -> float:
        balance = proof.balance
        if loading.on_dead_load:
            return float(balance.dead_factor / loading.scaled.sum())
        surplus = (balance.dissipation - balance.dead_work) / loading.scaled.sum()
        return float(surplus / balance.live_work) if balance.live_work > 0 else np.inf

    posed = upper_program(meshed, loading, degree, still)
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
    dual_of: Callable[[Solution], Dual] | None = None,
) -> Outcome[Proof]:
    """The best proof from the solver's attempts, which end once one delivers what the solver promised."""
    best: Proof | None = None
    failure, unbounded, seconds, dual, claimed = "the solver was stopped", False, 0.0, None, 0.0
    for solution in solutions:
        seconds += solution.seconds
        unbounded = solution.unbounded
        if unbounded:
            failure = "the program is unbounded"
            continue
        claims, proof = np.array([solution.x[0], solution.dual_value]), None
        allowed = tolerated * max(abs(claims[0]), 0.1)
        settled = np.ptp(claims) <= allowed
        try:
            if not (np.isfinite(solution.x).all() and np.isfinite(solution.multipliers).all()):
                raise SolverError("the solver found no solution")
            claimed = claimed or float(solution.x[0]) * (abs(solution.x[0]) < 1e6)
            dual = dual_of(solution) if dual_of and dual is None else dual
            with np.errstate(all="ignore"):
                proof = prove(solution)
        except (CheckError, SolverError) as error:
            failure = str(error)
        if proof and not np.isfinite(value(proof)):
            failure, proof = "the loads do no work on the solver's mechanism", None
        if proof and (best is None or sense * value(proof) > sense * value(best)):
            best = proof
        if isinstance(proof, StaticProof):
            allowed += min(proof.safe.margin, _USUAL_MARGIN) * abs(claims[0])
        # A mesh that can carry nothing is no fault of the solver's.
        if settled and (sense * (claims - (value(proof) if proof else 0.0 if sense > 0 else np.inf))).max() <= allowed:
            break
    return Outcome(best, "" if best else failure, unbounded and not best, seconds, dual, claimed)
