"""One bound on one mesh: assemble, solve, repair, check."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import Dual
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.errors import CheckError, SolverError
from fem_la.shells.bounds.arch import arch_lower, arch_upper
from fem_la.shells.bounds.facet_lower import FacetLower, facet_lower
from fem_la.shells.bounds.facet_upper import facet_upper
from fem_la.shells.checker import arch, facet_forces, facet_motion
from fem_la.shells.model.arch import Arch
from fem_la.shells.model.pattern import MeshedPattern

_RETREATS = 3e-4, 3e-3


@dataclass(frozen=True)
class Outcome:
    """The proof, or why there is none. `claimed` is the solver's value for its unknown, which is no bound."""

    proof: Any = None
    failure: str = "the solver was stopped"
    claimed: float = 0.0
    unbounded: bool = False
    dual: Dual | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A step as a value, which another process can be given. `unit` is the user's factor at a live factor of 1."""

    meshed: Arch | MeshedPattern
    loading: Loading
    unit: float
    solver: Solver

    def lower(self, should_stop: Callable[[], bool]) -> Outcome:
        """Forces that only push may leave no room to repair a load that is a hair too high, so less is tried too."""
        best = self._solved(True, self.loading, should_stop)
        for retreat in _RETREATS:
            most = (1 - retreat) * best.claimed
            if most > 1e-4 and self._value(best.proof, True) < (1 - 10 * max(retreat, self.solver.shortfall)) * most:
                again = self._solved(True, replace(self.loading, most=most), should_stop)
                best = replace(best, proof=max(best.proof, again.proof, key=lambda proof: self._value(proof, True)))
        return best

    def upper(self, should_stop: Callable[[], bool]) -> Outcome:
        found = self._solved(False, self.loading, should_stop)
        if found.unbounded and isinstance(self.meshed, MeshedPattern):
            again = self._solved(False, self.loading, should_stop, redundant=True)
            return again if again.proof and np.isfinite(self._value(again.proof, False)) else found
        return found

    @property
    def _zero_strength(self) -> bool:
        materials = self.meshed.plate.plan.materials if isinstance(self.meshed, MeshedPattern) else ()
        return any(min(material.without_slight().strengths) == 0 for material in materials)

    def _value(self, proof: Any, static: bool) -> float:
        """In the solver's units."""
        if proof is None:
            return 0.0 if static else np.inf
        return float((proof.dead if self.loading.on_dead_load else proof.live / self.unit) / self.loading.scaled.sum())

    def _solved(self, static: bool, loading: Loading, should_stop: Callable[[], bool], **posing: bool) -> Outcome:
        """The best proof from the solver's attempts, which end once one delivers what the solver promised."""
        meshed, solver, sense = self.meshed, replace(self.solver, should_stop=should_stop), 1 if static else -1
        pose, check = _METHODS[isinstance(meshed, Arch), static]
        posed, best = pose(meshed, loading, **posing), Outcome()
        for solution in solver.attempts(posed.program, tunings_for(static, False, self._zero_strength)):
            if solution.unbounded:
                return replace(best, failure="the program is unbounded", unbounded=True)
            claims, proof = np.array([solution.x[0], solution.dual_value]), None
            try:
                if not (np.isfinite(solution.x).all() and np.isfinite(solution.multipliers).all()):
                    raise SolverError("the solver found no solution")
                with np.errstate(all="ignore"):
                    if best.dual is None and isinstance(posed, FacetLower):
                        best = replace(best, dual=posed.dual(solution))
                    best = replace(best, claimed=best.claimed or float(claims[0]) * (abs(claims[0]) < 1e6))
                    proof = check(meshed, posed.field(solution))
            except (CheckError, SolverError) as error:
                best = replace(best, failure=str(error))
            if proof and (
                not best.proof or sense * self._value(proof, static) > sense * self._value(best.proof, static)
            ):
                best = replace(best, proof=proof)
            allowed = solver.shortfall * max(abs(claims[0]), 0.1)
            if np.ptp(claims) <= allowed and (sense * (claims - self._value(best.proof, static))).max() <= allowed:
                break
        return best


_METHODS: dict[tuple[bool, bool], tuple[Callable[..., Any], Callable[..., Any]]] = {
    (True, True): (arch_lower, arch.check_forces),
    (True, False): (arch_upper, arch.check_motion),
    (False, True): (facet_lower, facet_forces.check_forces),
    (False, False): (facet_upper, facet_motion.check_motion),
}
