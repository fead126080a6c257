"""Sending a cone program to our interior-point method, to Clarabel, or through cvxpy to any other solver."""

import contextlib
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fem_la.conic.interior import interior_point
from fem_la.conic.program import ConeProgram, Solution
from fem_la.errors import ProblemError

# The method of `interior`, then Clarabel wherever that falls short.
DEFAULT_SOLVER = "auto"
DIRECT_SOLVERS = DEFAULT_SOLVER, "clarabel"
# About 50 triangles. Below that an iteration in NumPy is mostly overhead.
_FEW_EQUATIONS = 700
# About 2,500 triangles. From there on the supernodal factorisation is the faster, by four times at 20,000.
_MANY_EQUATIONS = 35_000


@dataclass(frozen=True)
class Tuning:
    """Clarabel adds `static` to every pivot, and puts `replacement` in place of any below `least_pivot`.

    `cost` scales the objective, and with it the pivots.
    """

    static: float
    least_pivot: float
    replacement: float
    refined: bool
    cost: float


# Iterative refinement takes a third of the time, so it comes last.
_USUAL, _REFINED = Tuning(1e-8, 1e-13, 2e-7, False, 100.0), Tuning(1e-8, 1e-13, 2e-7, True, 1000.0)
# Clarabel's usual regularisation swamps thin triangles, as in a fan or a sector. With less, equilibrium's nearly
# dependent rows have pivots that are noise and must be replaced, while a mechanism's small pivots are real.
_LIGHT_KINEMATIC = Tuning(1e-11, 1e-13, 1e-8, False, 100.0)
_BARE_STATIC = Tuning(1e-14, 1e-10, 1e-8, False, 100.0), Tuning(1e-14, 1e-10, 1e-8, False, 10.0)
_BARE_KINEMATIC = Tuning(1e-16, 1e-14, 1e-9, False, 100.0), Tuning(1e-14, 1e-13, 1e-8, True, 10.0)


def tunings_for(static: bool, sector: bool, zero_strength: bool = False) -> tuple[Tuning, ...]:
    """To be tried in turn, when one stalls."""
    if sector:
        return (*(_BARE_STATIC if static else _BARE_KINEMATIC), _REFINED)
    if static and zero_strength:
        # The multipliers are then huge, and regularisation turns them into errors that no strength is left to absorb.
        return _BARE_STATIC[:1]
    return (_USUAL, _BARE_STATIC[0], _REFINED) if static else (_LIGHT_KINEMATIC, _BARE_KINEMATIC[0], _REFINED)


def _never() -> bool:
    return False


@dataclass(frozen=True)
class Solver:
    """`accuracy` is the relative duality gap to aim for. The direct solvers stop once `should_stop` says so.

    A checked bound that falls below the solver's own value by more than the share `shortfall` is worth another attempt.
    The programs of `slender` meshes go to Clarabel first. `foresight` is the duality gap of the early multipliers.
    """

    name: str = DEFAULT_SOLVER
    accuracy: float = 1e-6
    should_stop: Callable[[], bool] = _never
    shortfall: float = 1.2e-5
    slender: bool = False
    foresight: float = 0.0

    def attempts(self, program: ConeProgram, tunings: tuple[Tuning, ...]) -> Iterator[Solution]:
        """One answer after another, each with other settings, for as long as the caller wants more."""
        methods = [partial(self._clarabel, program, tuning) for tuning in tunings]
        if self.name not in DIRECT_SOLVERS:
            methods = [partial(self._cvxpy, program)]
        elif self.name == DEFAULT_SOLVER and program.equalities and len(program.offset) > program.equalities:
            own = partial(interior_point, program, self.accuracy, self.foresight, self.should_stop)
            methods.insert(int(self.slender or (program.equalities < _FEW_EQUATIONS and len(tunings) > 1)), own)
        for method in methods:
            if not self.should_stop():
                started = time.perf_counter()
                solution = method()
                yield replace(solution, seconds=time.perf_counter() - started)

    def _clarabel(self, program: ConeProgram, tuning: Tuning) -> Solution:
        import clarabel

        settings = clarabel.DefaultSettings()
        method = "faer" if program.equalities > _MANY_EQUATIONS else "qdldl"
        common = {"verbose": False, "direct_solve_method": method, "max_threads": 1, "max_iter": 70}
        # Residuals add up over thousands of rows, so they must be far smaller than the gap.
        tolerances = {"tol_gap_abs": 1e-10, "tol_gap_rel": self.accuracy, "tol_feas": max(self.accuracy * 1e-3, 1e-11)}
        tuned = {
            "static_regularization_constant": tuning.static,
            "dynamic_regularization_delta": tuning.replacement,
            "dynamic_regularization_eps": tuning.least_pivot,
            "iterative_refinement_enable": tuning.refined,
        }
        for name, value in (common | tolerances | tuned).items():
            setattr(settings, name, value)
        kinds = {size: clarabel.SecondOrderConeT(size) for size in np.unique(program.cones).tolist()}
        cones = [clarabel.ZeroConeT(program.equalities), clarabel.NonnegativeConeT(program.linear)]
        cones += [kinds[size] for size in program.cones.tolist()]
        width = program.matrix.shape[1]
        solver = clarabel.DefaultSolver(
            _zero_blocks(program),
            -np.eye(1, width)[0] * tuning.cost,
            -program.matrix,
            program.offset,
            cones,
            settings,
        )
        solver.set_termination_callback(lambda _: bool(self.should_stop()))
        found = solver.solve()
        unbounded = "DualInfeasible" in str(found.status)
        return Solution(
            np.array(found.x), np.array(found.z[: program.equalities]), -found.obj_val_dual / tuning.cost, unbounded
        )

    def _cvxpy(self, program: ConeProgram) -> Solution:
        import cvxpy

        x, matrix = cvxpy.Variable(program.matrix.shape[1]), program.matrix.tocsr()

        def entries(rows: np.ndarray) -> cvxpy.Expression:
            return matrix[rows] @ x + program.offset[rows]

        constraints: list[cvxpy.Constraint] = [entries(np.arange(program.equalities)) == 0]
        if program.linear:
            constraints.append(entries(program.equalities + np.arange(program.linear)) >= 0)
        starts = program.equalities + program.linear + np.cumsum(program.cones) - program.cones
        for size in np.unique(program.cones):
            first = starts[program.cones == size]
            constraints.append(cvxpy.SOC(entries(first), cvxpy.vstack([entries(first + i) for i in range(1, size)])))
        problem = cvxpy.Problem(cvxpy.Maximize(x[0]), constraints)
        with warnings.catch_warnings(), contextlib.suppress(cvxpy.SolverError):
            # An inaccurate answer is as welcome as any: the checker decides what it proves.
            warnings.simplefilter("ignore")
            problem.solve(solver=self.name.upper(), **_CVXPY_OPTIONS.get(self.name, {}))
        if x.value is None or constraints[0].dual_value is None:
            unbounded = problem.status in (cvxpy.UNBOUNDED, cvxpy.UNBOUNDED_INACCURATE)
            return Solution(np.full(x.size, np.nan), np.full(program.equalities, np.nan), np.nan, unbounded)
        return Solution(np.asarray(x.value), np.asarray(constraints[0].dual_value), float(x.value[0]))


def _zero_blocks(program: ConeProgram) -> sparse.csc_array:
    """A zero quadratic term whose pattern joins the variables that share cones.

    It changes nothing in the program, but it leads Clarabel to a stabler order of elimination.
    """
    width = program.matrix.shape[1]
    rows = abs(program.matrix[program.equalities :, 1:])
    group = csgraph.connected_components(rows.T @ rows)[1]
    members = sparse.csr_array((np.ones(width - 1), (group, np.arange(1, width))), shape=(width, width))
    hint = sparse.triu(members.T @ members, k=1, format="csc")
    hint.sort_indices()
    hint.data[:] = 0
    return hint


# SCS is a first-order method, and would otherwise run for a very long time.
_CVXPY_OPTIONS: dict[str, dict[str, float]] = {"scs": {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iters": 10_000}}


def known_solver(name: str) -> str:
    """The solver's name in lower case; raises `ProblemError` unless it is installed and takes cones."""
    if name.lower() in DIRECT_SOLVERS:
        return name.lower()
    import cvxpy
    from cvxpy.reductions.solvers.defines import SOLVER_MAP_CONIC

    usable = [
        solver.lower()
        for solver in cvxpy.installed_solvers()
        if solver in SOLVER_MAP_CONIC and cvxpy.SOC in SOLVER_MAP_CONIC[solver].SUPPORTED_CONSTRAINTS
    ]
    if name.lower() not in usable:
        raise ProblemError(
            f"'{name}' is not an installed cone solver; choose from {', '.join([DEFAULT_SOLVER, *usable])}."
        )
    return name.lower()
