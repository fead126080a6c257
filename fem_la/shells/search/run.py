"""The refinement loop: solve, check, keep the best, and make the meshes finer."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from fem_la.bounds.loading import Loading
from fem_la.conic.solvers import DIRECT_SOLVERS, Solver
from fem_la.errors import CROSSED, CheckError, ProblemError, SolverError
from fem_la.search import strategy
from fem_la.search.crew import Crew, Job, Packed
from fem_la.search.refinement import Status
from fem_la.search.run import THREAD_NAME, Step
from fem_la.search.settings import Settings
from fem_la.shells.checker.bracket import ShellBracket
from fem_la.shells.model.bands import Bands, bands_of
from fem_la.shells.model.facets import Facets
from fem_la.shells.model.pattern import Pattern
from fem_la.shells.model.sector import sector_of
from fem_la.shells.model.shell import Shell
from fem_la.shells.search.elements import Cells, Triangles
from fem_la.shells.search.step import Outcome, Task

# Times the dead loads: enough for the final field to borrow from.
_AMPLE = 1.25
_MOST_GROWTH, _LEAST_GROWTH = 2.2, 1.3
_MOST_RESCALINGS = 4
# Of the first guess at the load: an upper bound this small is no more than the margins for rounding.
_NOTHING = 1e-9


@dataclass(frozen=True, eq=False)
class ShellRun:
    """`model` is a circular shell's bands, or the facets of any other."""

    model: Bands | Pattern
    bracket: ShellBracket
    status: Status
    history: tuple[Step, ...]
    seconds: float

    @property
    def elements(self) -> int:
        return self.bracket.elements


def model_of(shell: Shell, symmetry: bool) -> Bands | Pattern:
    bands = bands_of(shell)
    return bands if shell.corners is None else Pattern(Facets(bands, sector_of(shell.corners, symmetry)))


def run(shell: Shell, settings: Settings, on_step: Callable[[Step], None] | None = None) -> ShellRun:
    """Brackets the collapse load. Ctrl-C ends the run with the status `interrupted`."""
    started, history = time.perf_counter(), list[Step]()
    model, crew = model_of(shell, settings.symmetry), Crew(started + settings.time_limit)
    meshes = Cells.of(model) if isinstance(model, Bands) else Triangles.of(model)
    pool = ThreadPoolExecutor(2, THREAD_NAME)
    search, status = _Search(settings, crew, pool, meshes, ShellBracket(model.has_dead_load), meshes.first_scale), None
    try:
        with threadpool_limits(1):
            while status is None:
                began, outcomes = time.perf_counter(), search.step()
                bracket, now = search.bracket, time.perf_counter()
                history.append(Step(now - started, search.elements, bracket.lower, bracket.upper, bracket.gap))
                if on_step:
                    on_step(history[-1])
                status = search.ending(*outcomes) or search.refine(*outcomes, now - began)
    except KeyboardInterrupt:
        status = Status.INTERRUPTED
    except TimeoutError:
        status = Status.TIME_LIMIT
    except MemoryError:
        if not history:
            raise
        status = Status.MEMORY_LIMIT
    finally:
        crew.dismiss()
        pool.shutdown(wait=status not in (Status.INTERRUPTED, Status.TIME_LIMIT), cancel_futures=True)
    if search.bracket.lower is None and status not in (Status.COLLAPSED, Status.INTERRUPTED):
        status = Status.UNDECIDED
    return ShellRun(model, search.bracket, status, tuple(history), time.perf_counter() - started)


def _with(bracket: ShellBracket, **proofs: Any) -> ShellBracket:
    try:
        return replace(bracket, **proofs)
    except CheckError as error:
        raise CheckError(CROSSED) from error


@dataclass
class _Search:
    """`scale` is the live factor that the solver counts as 1. `record` has each step's elements and gap."""

    settings: Settings
    crew: Crew
    pool: ThreadPoolExecutor
    meshes: Cells | Triangles
    bracket: ShellBracket
    scale: float
    record: list[tuple[int, float]] = field(default_factory=list)
    unbounded: int = 0

    @property
    def elements(self) -> int:
        return max(len(self.meshes.lower), len(self.meshes.upper))

    def _tasks(self, loading: Loading) -> list[Task]:
        meshes, gap = self.meshes, float(np.clip(self.bracket.gap or 0.1, 1.5e-6, 0.1))
        arch, loading = isinstance(meshes, Cells), replace(loading, strength=meshes.strength(loading))
        solver = Solver(
            self.settings.solver, 1e-8 if arch else gap / 70, shortfall=0.1 * gap, slender=arch, foresight=1.5 * gap
        )
        return [Task(meshed, loading, meshes.unit, solver) for meshed in (meshes.lower, meshes.upper)]

    def _all(self, *jobs: Job[Outcome]) -> list[Outcome]:
        """Raises `TimeoutError` if a solver that was stopped at the deadline has nothing to show soon after."""
        cost = self.meshes.cost * self.elements
        apart = self.settings.solver not in DIRECT_SOLVERS or (self.settings.parallel and cost > 2 * strategy.LIGHT)
        limit, futures = self.crew.deadline + max(1.0, 0.1 * self.settings.time_limit), list[Future[Outcome]]()
        for number, job in enumerate(jobs, start=1):
            futures.append(self.pool.submit(self.crew.run, Packed.of(job) if apart else job, apart))
            while (number == len(jobs) or not (apart and self.settings.parallel)) and wait(futures, 0.05).not_done:
                if time.perf_counter() > limit:
                    raise TimeoutError
        return [future.result() for future in futures]

    def step(self) -> tuple[Outcome, Outcome]:
        """Both bounds on the present meshes. While the dead loads are in doubt, they are bracketed by themselves."""
        if self.bracket.has_dead_load and self.bracket.dead_lower < 1.05:
            lower, upper = self._tasks(Loading.dead_alone(_AMPLE))
            (static,) = self._all(replace(lower, loading=replace(lower.loading, most=1.0)).lower)
            if static.proof and static.proof.dead > self.bracket.dead_lower:
                self.bracket = _with(self.bracket, standing=static.proof)
            if self.bracket.dead_lower < 1:
                (kinematic,) = self._all(upper.upper)
                if kinematic.proof and kinematic.proof.dead < self.bracket.dead_upper:
                    self.bracket = _with(self.bracket, kinematic=kinematic.proof)
                return static, kinematic
        for _ in range(_MOST_RESCALINGS):
            lower, upper = self._tasks(Loading.live(self.scale))
            static, kinematic = self._all(lower.lower, upper.upper)
            self._keep(static, kinematic)
            if kinematic.unbounded and self.bracket.upper is None and self.scale < self.meshes.last_scale:
                self.scale = self.meshes.last_scale
                continue
            found = np.inf if kinematic.proof is None else kinematic.proof.live / self.meshes.unit / self.scale
            if not _NOTHING * self.meshes.first_scale / self.scale < found < np.inf:
                break
            self.scale *= max(found, 1e-4)
            if 0.05 < found < 50:
                break
        return static, kinematic

    def _keep(self, static: Outcome, kinematic: Outcome) -> None:
        best = self.bracket
        if kinematic.proof and (not best.kinematic or kinematic.proof.live < best.kinematic.live):
            best = _with(best, kinematic=kinematic.proof)
        better = _with(best, static=static.proof)
        self.bracket = better if (better.lower or 0) > (best.lower or 0) else best

    def ending(self, static: Outcome, kinematic: Outcome) -> Status | None:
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
        if not lower and upper <= _NOTHING * self.meshes.first_scale * self.meshes.unit:
            if upper == 0 and not bracket.has_dead_load:
                raise ProblemError("The shell cannot stand: it has a mechanism that nothing resists.")
            return Status.STALLED
        self.unbounded += kinematic.unbounded and bracket.upper is None
        if self.unbounded > 1:
            raise ProblemError(
                "No mechanism was found that the live loads can move: the rigid parts allow none, or none that can be "
                "computed. Give the rings, the supports, the moments or the concrete (crushing) a finite strength."
            )
        width = bracket.gap or (bracket.dead_upper / bracket.dead_lower - 1 if 0 < bracket.dead_lower < 1 else np.inf)
        earlier = [gap for elements, gap in self.record if 10 * elements <= self.elements]
        self.record.append((self.elements, width))
        if not (earlier and width >= 0.9 * earlier[-1]):
            return None
        if not (bracket.static or bracket.kinematic):
            raise SolverError(f"No bound could be checked: {kinematic.failure}.")
        return Status.STALLED

    def refine(self, static: Outcome, kinematic: Outcome, seconds: float) -> Status | None:
        """Or why the meshes cannot be made finer."""
        needed = 1.2 * self.record[-1][1] / self.settings.gap
        wanted = float(np.clip(needed, _LEAST_GROWTH, _MOST_GROWTH))
        growth = strategy.growth_in_time(wanted, seconds, self.crew.deadline - time.perf_counter())
        if growth is None or growth < 1.03:
            return Status.TIME_LIMIT
        before, self.meshes = self.meshes, self.meshes.finer(static, kinematic, growth, self.settings.max_elements)
        if self.meshes is not before:
            return None
        return Status.ELEMENT_LIMIT if self.elements > self.settings.max_elements / 3 else Status.STALLED
