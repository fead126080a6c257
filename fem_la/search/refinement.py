"""The refinement loop: solve, check, keep the best, and make each bound's mesh finer where it falls short."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from fem_la.bounds.loading import Loading
from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.checker.folds import require_no_fold
from fem_la.checker.tiling import onto_mesh
from fem_la.conic.solvers import DIRECT_SOLVERS
from fem_la.errors import CheckError, ProblemError, SolverError
from fem_la.model.admissible import require_admissible
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.plan import Plan
from fem_la.search import scaling, strategy
from fem_la.search.best import with_fields, with_mechanism
from fem_la.search.crew import Crew, Packed
from fem_la.search.demand import Demand, kinematic_demand, static_demand, still_triangles
from fem_la.search.evidence import KinematicEvidence, StaticEvidence
from fem_la.search.first_mesh import first_mesh
from fem_la.search.marking import next_mesh
from fem_la.search.settings import Settings
from fem_la.search.step import Outcome, Task
from meshes.arrays import Array


class Status(StrEnum):
    """Why a run ended. With all but the last two its bounds are valid."""

    CONVERGED = "converged"
    DECIDED = "decided"  # the required factor is shown to be carried, or not
    TIME_LIMIT = "time_limit"
    ELEMENT_LIMIT = "element_limit"
    MEMORY_LIMIT = "memory_limit"
    STALLED = "stalled"  # finer meshes no longer narrow the bracket
    INTERRUPTED = "interrupted"
    COLLAPSED = "collapsed"  # under the dead loads alone
    UNDECIDED = "undecided"  # a limit came before the dead loads were shown to be carried, or not


@dataclass(frozen=True, eq=False)
class Stage:
    """The best bracket after a step on meshes of at most `elements`; `status` is set on the last.

    `solver_seconds` is the time so far in the cone solver; where both bounds ran at once, the slower one's. `refusal`
    is why a bound is still missing, if the last two meshes gave the same reason.
    """

    bracket: Bracket
    elements: int
    solver_seconds: float
    status: Status | None = None
    refusal: str = ""


def stages(
    whole: Plan, settings: Settings, deadline: float, crew: Crew, sharing: Callable[[], int] = lambda: 1
) -> Iterator[Stage]:
    """Ever better brackets. Steps are sized to end by `deadline`, a `time.perf_counter` value.

    `sharing` tells how many such runs, this one included, still have to take their turns before then.
    """
    require_admissible(whole)
    plan = strategy.part_to_mesh(whole, settings)
    mesh = first_mesh(whole, plan, settings.first_elements or strategy.first_count(plan, settings.gap))
    if len(mesh) > max(settings.max_elements, Settings.max_elements):
        raise ProblemError(
            f"The plate's details need {len(mesh):,} triangles before any refinement, over the limit of "
            f"{max(settings.max_elements, Settings.max_elements):,}; simplify its outline."
        )
    meshed = onto_mesh(plan, mesh)
    require_no_fold(meshed)
    yield from _Refinement(
        settings, deadline, crew, sharing, meshed, meshed, Bracket(plan), scaling.first_loading(plan), len(mesh.nodes)
    ).run()


@dataclass
class _Refinement:
    """`still` flags the triangles that the next mechanism leaves at rest; `record` has each step's cost and gap."""

    settings: Settings
    deadline: float
    crew: Crew
    sharing: Callable[[], int]
    lower_mesh: MeshedPlan
    upper_mesh: MeshedPlan
    bracket: Bracket
    loading: Loading
    first_nodes: int
    still: Array | None = None
    solver_seconds: float = 0.0
    record: list[tuple[float, float]] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)

    def run(self) -> Iterator[Stage]:
        plan, started = self.bracket.plan, time.perf_counter()
        while True:
            before, (lower, upper) = self.loading, self._both_bounds()
            unbounded = upper.unbounded or (lower.unbounded and not upper.proof)
            if unbounded and not self.bracket.static and before.most == np.inf:
                self.loading, self.still = scaling.without_mechanism(before, plan), None
                continue
            if upper.proof:
                self.bracket = with_mechanism(self.bracket, upper.proof, before.on_dead_load)
            fields = (None, lower.proof) if before.on_dead_load else (lower.proof, lower.standing)
            self.bracket = with_fields(self.bracket, *fields)
            if not self.crew.should_stop():
                missing = upper if self.bracket.upper is None else None if self.bracket.lower else lower
                self.refusals.append(missing.failure if missing else "")
            tuned = scaling.retuned(before, plan, lower.proof or lower.standing, upper.proof)
            self.loading = scaling.on_the_right_loads(tuned, self.bracket)
            again = (tuned.headroom, tuned.strength) != (before.headroom, before.strength)
            if self.loading is not tuned:
                again, self.record, self.still = True, [], None
            seconds = time.perf_counter() - started
            status = self._outcome(again)
            if status is None:
                yield self._stage()
                started = time.perf_counter()
                status = None if again else self._refine(lower, upper, seconds)
            if status is Status.STALLED and not (self.bracket.static or self.bracket.kinematic):
                raise SolverError(f"No bound could be checked: {lower.failure or upper.failure}.")
            if status:
                yield self._stage(status)
                return

    def _stage(self, status: Status | None = None) -> Stage:
        elements = max(len(self.lower_mesh.mesh), len(self.upper_mesh.mesh))
        settled = len(self.refusals) > 1 and self.refusals[-1] == self.refusals[-2]
        return Stage(self.bracket, elements, self.solver_seconds, status, self.refusals[-1] if settled else "")

    @property
    def _costs(self) -> tuple[float, float]:
        return strategy.static_cost(self.lower_mesh), strategy.kinematic_cost(self.upper_mesh, self.still)

    @property
    def _close(self) -> bool:
        return strategy.aims_close(self.bracket.plan, self.settings.gap)

    @property
    def _width(self) -> float:
        """The relative gap on the loads being scaled, or on the dead loads while that is all there is."""
        bracket = self.bracket
        if bracket.gap is not None and not self.loading.on_dead_load:
            return bracket.gap
        if bracket.dead_lower > 0 and (self.loading.on_dead_load or bracket.plan.live_per_dead):
            return bracket.dead_upper / bracket.dead_lower - 1
        return np.inf

    def _both_bounds(self) -> tuple[Outcome[StaticProof], Outcome[KinematicProof]]:
        settings, crew, plan, loading = self.settings, self.crew, self.bracket.plan, self.loading
        degrees = settings.degrees or strategy.degrees_for(plan)
        solver = strategy.solver_for(settings.solver, plan, self._width, max(self._costs), self._close)
        unproved = not (loading.on_dead_load or scaling.dead_load_carried(self.bracket))
        lower = Task(self.lower_mesh, loading, degrees[0], solver, needs_standing=unproved).lower
        upper = Task(self.upper_mesh, loading, degrees[1], solver, still=self.still).upper
        cost, parallel = max(self._costs), settings.parallel and strategy.fit_together(*self._costs)
        # Other solvers cannot be interrupted, and some take over Ctrl-C.
        apart = cost > strategy.HEAVY or settings.solver not in DIRECT_SOLVERS
        if parallel:
            crew.muster(2 if cost > strategy.HEAVY / 3 or apart else int(cost > strategy.LIGHT))
            away = apart or (cost > strategy.LIGHT / 3 and crew.seasoned)
            with ThreadPoolExecutor(1, "platebound") as pool:
                mechanism = pool.submit(crew.run, Packed.of(upper) if away else upper, away)
                outcomes = crew.run(lower, apart), mechanism.result()
        else:
            outcomes = crew.run(lower, apart), crew.run(upper, apart)
        times = [outcome.solver_seconds for outcome in outcomes]
        self.solver_seconds += max(times) if parallel else sum(times)
        return outcomes

    def _outcome(self, again: bool) -> Status | None:
        """Why the run ends here, if it does. With `again`, these meshes are worth solving once more."""
        bracket, required = self.bracket, self.settings.require
        lower, upper = bracket.lower, np.inf if bracket.upper is None else bracket.upper
        if bracket.collapsed:
            return Status.COLLAPSED
        if required is not None and lower is not None and not lower < required <= upper:
            return Status.DECIDED
        if bracket.gap is not None and bracket.gap <= self.settings.gap:
            return Status.CONVERGED
        if self.crew.should_stop():
            return Status.TIME_LIMIT
        if again:
            return None
        earlier = [width for cost, width in self.record if cost * 10 <= max(self._costs)]
        nothing = bracket.kinematic and not lower and scaling.carries_nothing(bracket.kinematic, self.loading)
        return Status.STALLED if nothing or (earlier and self._width >= 0.9 * earlier[-1]) else None

    def _refine(self, lower: Outcome[StaticProof], upper: Outcome[KinematicProof], seconds: float) -> Status | None:
        """Each bound's own mesh, so that the two take about as long; or why neither can be made finer."""
        plan, room, (lower_cost, upper_cost) = self.bracket.plan, self.settings.max_elements, self._costs
        self.record.append((max(lower_cost, upper_cost), self._width))
        wanted = strategy.growth_wanted(plan, self.record, 0.0 if self.bracket.gap is None else self.settings.gap)
        left = self.deadline - time.perf_counter()
        growth = strategy.growth_in_time(wanted, seconds, left / self.sharing())
        if growth is None:
            return Status.TIME_LIMIT
        goal = growth * self.record[-1][0]
        static = StaticEvidence(self.lower_mesh, lower.dual, lower.proof) if lower.dual else None
        kinematic = KinematicEvidence(upper.proof, static) if upper.proof else None

        def finer(meshed: MeshedPlan, demand: Demand, cost: float, count: int) -> MeshedPlan:
            added = min(strategy.triangles_to_add(cost, goal, count), 0.98 * room - len(meshed.mesh))
            if added < 0.02 * count or self.crew.should_stop():
                return meshed
            mesh = next_mesh(meshed, demand, int(np.ceil(added)), self.first_nodes)
            try:
                return onto_mesh(plan, mesh) if len(meshed.mesh) < len(mesh) <= room else meshed
            except CheckError:
                return meshed

        old_lower, old_upper = self.lower_mesh, self.upper_mesh
        demand = static_demand(old_lower, static, kinematic, self._close)
        self.lower_mesh = finer(old_lower, demand, lower_cost, len(old_lower.mesh))
        demand = kinematic_demand(old_upper, static, kinematic, self._close, self._close and strategy.lags(self.record))
        still = still_triangles(old_upper.mesh, old_upper.mesh, demand.idle)
        self.upper_mesh = finer(old_upper, demand, strategy.kinematic_cost(old_upper, still), int((~still).sum()))
        self.still = still_triangles(self.upper_mesh.mesh, old_upper.mesh, demand.idle)
        if self.lower_mesh is not old_lower or self.upper_mesh is not old_upper:
            return None
        full = max(len(old_lower.mesh), len(old_upper.mesh)) > room / 2
        return Status.TIME_LIMIT if self.crew.should_stop() else Status.ELEMENT_LIMIT if full else Status.STALLED
