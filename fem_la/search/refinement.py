"""The refinement loop: solve, check, keep the best, refine where the gap is."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.bounds.strengths import cap_reached
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.tiling import onto_mesh
from fem_la.errors import ProblemError, SolverError
from fem_la.model.admissible import NO_WORK, require_admissible
from fem_la.model.plan import Plan
from fem_la.search import strategy
from fem_la.search.first_mesh import first_mesh
from fem_la.search.marking import next_mesh
from fem_la.search.settings import Settings
from fem_la.search.step import Outcome, both_steps
from meshes.mesh import Mesh

_MOST_HEADROOM = 1e5


class Status(StrEnum):
    """Why a run ended. With all but the last two its bounds are valid."""

    CONVERGED = "converged"
    DECIDED = "decided"  # the required factor is shown to be carried, or not
    TIME_LIMIT = "time_limit"
    ELEMENT_LIMIT = "element_limit"
    STALLED = "stalled"  # finer meshes no longer narrow the bracket
    INTERRUPTED = "interrupted"
    COLLAPSED = "collapsed"  # under the dead loads alone
    UNDECIDED = "undecided"  # a limit came before the dead loads were shown to be carried, or not


@dataclass(frozen=True, eq=False)
class Stage:
    """The best bracket after a step on a mesh of `elements`; `status` is set on the last.

    `solver_seconds` is the time so far in the cone solver; where both bounds ran at once, the slower one's.
    """

    bracket: Bracket
    elements: int
    solver_seconds: float
    status: Status | None = None


def stages(whole: Plan, settings: Settings, deadline: float, should_stop: Callable[[], bool]) -> Iterator[Stage]:
    """Ever better brackets. Steps are sized to end by `deadline`, a `time.perf_counter` value."""
    require_admissible(whole)
    plan = strategy.part_to_mesh(whole, settings)
    mesh = first_mesh(whole, plan, settings.first_elements or strategy.first_count(plan, settings.gap))
    if len(mesh) > max(settings.max_elements, Settings.max_elements):
        raise ProblemError(
            f"The plate's details need {len(mesh):,} triangles before any refinement, over the limit of "
            f"{max(settings.max_elements, Settings.max_elements):,}; simplify its outline."
        )
    yield from _Refinement(settings, deadline, should_stop, mesh, Bracket(plan), strategy.first_loading(plan)).run()


@dataclass
class _Refinement:
    """Where there is dead load, the first steps scale it alone, until it is shown to be carried or not."""

    settings: Settings
    deadline: float
    should_stop: Callable[[], bool]
    mesh: Mesh
    bracket: Bracket
    loading: Loading
    solver_seconds: float = 0.0
    record: list[tuple[int, float]] = field(default_factory=list)

    @property
    def on_dead_load(self) -> bool:
        return not self.loading.scaled[0]

    def run(self) -> Iterator[Stage]:
        plan = self.bracket.plan
        degrees = self.settings.degrees or strategy.degrees_for(plan)
        while True:
            started, meshed = time.perf_counter(), onto_mesh(plan, self.mesh)
            solver = strategy.solver_for(self.settings.solver, self.width, self.should_stop)
            parallel = self.settings.parallel and strategy.fits_twice(meshed)
            lower, upper = both_steps(meshed, self.loading, degrees, solver, parallel)
            times = lower.solver_seconds, upper.solver_seconds
            self.solver_seconds += max(times) if parallel else sum(times)
            unbounded = upper.unbounded or (lower.unbounded and not upper.proof)
            if unbounded and not self.bracket.static and self.loading.most == np.inf:
                self._without_mechanism()
                continue
            self._keep_best(lower.proof, upper.proof)
            self._require_some_strength()
            headroom = self.loading.headroom
            self._retune(lower, upper)
            if self.loading.headroom > headroom and self.width > self.settings.gap and not self.should_stop():
                yield Stage(self.bracket, len(self.mesh), self.solver_seconds)
                continue
            if self.on_dead_load and self._dead_load_carried():
                self._turn_to_live_load()
                yield Stage(self.bracket, len(self.mesh), self.solver_seconds)
                continue
            self.record.append((len(self.mesh), self.width))
            target, status = self._next_size(time.perf_counter() - started)
            if status is None:
                yield Stage(self.bracket, len(self.mesh), self.solver_seconds)
                finer = next_mesh(meshed, lower, upper.proof, target)
                if len(self.mesh) < len(finer) <= self.settings.max_elements:
                    self.mesh = finer
                    continue
                status = Status.STALLED if len(finer) == len(self.mesh) else Status.ELEMENT_LIMIT
            if status is Status.STALLED and not (self.bracket.static or self.bracket.kinematic):
                raise SolverError(f"No bound could be checked: {lower.failure or upper.failure}.")
            yield Stage(self.bracket, len(self.mesh), self.solver_seconds, status)
            return

    @property
    def width(self) -> float:
        """The relative gap on the loads being scaled."""
        bracket = self.bracket
        if self.on_dead_load:
            return bracket.dead_upper / bracket.dead_lower - 1 if bracket.dead_lower > 0 else np.inf
        return np.inf if bracket.gap is None else bracket.gap

    def _without_mechanism(self) -> None:
        """The loads cannot move the weakest material: a stronger one must fail, or none can."""
        strengths = [min(material.strengths) for material in self.bracket.plan.materials]
        stronger = [s for s in strengths if self.loading.overstrong <= s < np.inf]
        if stronger:
            ratio = min(stronger) / self.loading.strength
            self.loading = replace(self.loading, scaled=self.loading.scaled * ratio, strength=min(stronger))
        elif self.on_dead_load:
            # Dead loads that only press on supports have no limit, and a field for a few times them will do.
            self.loading = replace(self.loading, scaled=np.array([0.0, 4.0]), most=1.0)
        else:
            raise ProblemError(NO_WORK)

    def _keep_best(self, static: StaticProof | None, kinematic: KinematicProof | None) -> None:
        best = self.bracket
        if self.on_dead_load:
            if static and static.safe.dead > best.dead_lower:
                best = replace(best, standing=static)
            if kinematic and kinematic.balance.dead_factor < best.dead_upper:
                best = replace(best, kinematic=kinematic)
        else:
            if static and (replace(best, static=static).lower or 0) > (best.lower or 0):
                best = replace(best, static=static)
            least = best.kinematic.balance.live_factor if best.kinematic else np.inf
            if kinematic and kinematic.balance.live_factor < least:
                best = replace(best, kinematic=kinematic)
        self.bracket = best

    def _require_some_strength(self) -> None:
        plan, kinematic = self.bracket.plan, self.bracket.kinematic
        weakest = min(s for material in plan.materials for s in (*material.strengths, self.loading.strength) if s)
        if (
            kinematic
            and kinematic.balance.live_factor < 1e-5 * weakest
            and self.bracket.lower == 0
            and not plan.has_dead_load
        ):
            raise ProblemError(
                "The plate cannot stand: it tips off its supports, or folds where it has no strength, under the "
                "smallest load."
            )

    def _retune(self, lower: Outcome[StaticProof], upper: Outcome[KinematicProof]) -> None:
        """Keeps the solver's unknown near 1, and lets strong zones carry what they are asked to."""
        loading = self.loading
        if upper.proof:
            balance = upper.proof.balance
            work = balance.dead_work if self.on_dead_load else balance.live_work
            # Dead load that holds the plate down resists as strength does.
            resistance = balance.dissipation - min(balance.dead_work, 0.0)
            if work > 0 and resistance > 1e-6:
                loading = replace(loading, scaled=np.sign(loading.scaled) * resistance / work)
        if lower.proof and cap_reached(lower.proof.meshed, lower.proof.moments, loading):
            loading = replace(loading, headroom=min(loading.headroom * 4, _MOST_HEADROOM))
        self.loading = loading

    def _dead_load_carried(self) -> bool:
        """With room to spare, as the final lower bound may need to borrow some."""
        return self.bracket.dead_lower > 1 + min((self.bracket.dead_upper - 1) / 2, 0.01)

    def _turn_to_live_load(self) -> None:
        live = Loading.live(10.0 * self.loading.strength)
        self.loading, self.record = replace(self.loading, scaled=live.scaled, fixed=live.fixed, most=np.inf), []

    def _next_size(self, seconds: float) -> tuple[int, Status | None]:
        """How many triangles the next mesh should have, or why there is to be none."""
        count, goal = len(self.mesh), self.settings.gap
        if self.bracket.collapsed:
            return count, Status.COLLAPSED
        required, lower, upper = self.settings.require, self.bracket.lower, self.bracket.upper
        if required is not None and lower is not None and (lower >= required or (upper or np.inf) < required):
            return count, Status.DECIDED
        if not self.on_dead_load and self.width <= goal:
            return count, Status.CONVERGED
        earlier = [width for size, width in self.record if size * 10 <= count]
        if earlier and self.width >= 0.9 * earlier[-1]:
            return count, Status.STALLED
        growth = strategy.growth_wanted(self.bracket.plan, count, np.inf if self.on_dead_load else self.width / goal)
        affordable = strategy.growth_affordable(seconds, self.deadline - time.perf_counter())
        if affordable < 1.1 or self.should_stop():
            return count, Status.TIME_LIMIT
        room = 0.98 * self.settings.max_elements
        if room < 1.05 * count:
            return count, Status.ELEMENT_LIMIT
        return int(np.ceil(min(count * min(growth, affordable), room))), None
