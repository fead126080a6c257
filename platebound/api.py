"""The public classes and functions: thin faces over the values that are read, found and written."""

import copy
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from fem_la import evaluate
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.conic.solvers import known_solver
from fem_la.errors import ProblemError
from fem_la.model import problem as model
from fem_la.search.refinement import Status
from fem_la.search.run import Run, Step, run
from fem_la.search.settings import MAX_ELEMENTS, Settings
from meshes.arrays import Array
from platebound.reading.options import read_element_limit, read_gap, read_requirement, read_time_limit
from platebound.reading.statement import VERBATIM, read_statement
from platebound.reading.textfile import read_toml
from platebound.results import combinations, summary
from platebound.results.certificate import recheck
from platebound.results.claim import Claim, judge
from platebound.results.exact import kind_of_proof
from platebound.results.solution import Solution
from platebound.shells import faces
from platebound.shells.faces import Shell, ShellResult
from platebound.writing.output import result_json, write_all

if TYPE_CHECKING:
    from platebound.writing.pictures.page import Picture


class Problem:
    """A plate with its supports and loads, in the vocabulary of a problem file.

    >>> square = Problem(
    ...     plate={"shape": "rectangle", "size": [1, 1], "edge": "simple"},
    ...     material={"criterion": "johansen", "m": 1},
    ...     load=[{"pressure": 1}],
    ... )

    The tables may also be given as one mapping. Paths in them are relative to `folder`.
    """

    def __init__(
        self, tables: Mapping[str, Any] | None = None, /, *, folder: str | os.PathLike[str] = ".", **more: Any
    ) -> None:
        self._statement = read_statement({**(tables or {}), **more}, Path(folder))

    @property
    def _model(self) -> model.Problem:
        return self._statement.model

    @property
    def title(self) -> str:
        return self._statement.title

    def to_dict(self) -> dict[str, Any]:
        """A copy of the tables, with any mesh, drawing, copies or spread force written out as plain shapes."""
        return copy.deepcopy(self._statement.tables)

    def plot(self) -> "Picture":
        """A Matplotlib figure of the edges, supports, zones and loads, as they are understood."""
        from platebound.writing.pictures.as_stated import problem_figure

        return problem_figure(self._statement)

    def __repr__(self) -> str:
        return f"<Problem {self.title or self._statement.tables['plate']['shape']!r}>"


class Result:
    """Checked bounds on the factor by which the live loads can be multiplied before the plate collapses."""

    def __init__(self, problem: Problem, run: Run, required: float | None = None) -> None:
        self.problem, self._run, self._solution = problem, run, Solution(problem._statement, run, required)

    @property
    def lower(self) -> float | None:
        """The plate carries this factor. None if the dead loads were not shown to be carried."""
        return self._run.bracket.lower

    @property
    def upper(self) -> float | None:
        """The plate collapses under this factor. None if no mechanism was found in time."""
        return self._run.bracket.upper

    @property
    def gap(self) -> float | None:
        """(upper − lower) / lower; None unless lower > 0."""
        return self._run.bracket.gap

    @property
    def status(self) -> str:
        """converged, decided, time_limit, element_limit, memory_limit, stalled, interrupted, collapsed or undecided."""
        return str(self._run.status)

    @property
    def proof(self) -> str:
        """The arithmetic in which the bounds were checked: "floating point" or "exact"."""
        return kind_of_proof(self._run.bracket)

    @property
    def elements(self) -> int:
        """Triangles in the finer of the bounds' meshes, which cover only the part that symmetry leaves."""
        return self._run.elements

    @property
    def seconds(self) -> float:
        return self._run.seconds

    @property
    def history(self) -> tuple[Step, ...]:
        """`seconds`, `elements`, `lower`, `upper` and `gap` after each mesh."""
        return self._run.history

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that qualify the bounds."""
        return summary.notes(self.problem._statement, self._run)

    @property
    def analytic(self) -> dict[str, Any] | None:
        """`value`, `kind` and `source`, if one of the papers solves this very problem."""
        return self._solution.analytic

    @property
    def requirement(self) -> dict[str, Any] | None:
        """If a factor was required: its `value`, and the `verdict` "pass", "fail" or "undecided"."""
        return self._solution.requirement

    @property
    def combinations(self) -> list[dict[str, Any]] | None:
        """Each load combination's `name`, `lower` and `upper`, and whether it `governs`: None where that is open."""
        return combinations.entries(self._run.bracket)

    @property
    def governing(self) -> str | None:
        """The combination with the least upper bound. The fields, pictures and reactions are its own."""
        return combinations.governing(self._run.bracket)

    @property
    def pattern(self) -> dict[str, Any] | None:
        """The `load` of the problem's own yield lines, its `excess` over `upper`, and the work of each of the `lines`.

        None if there are none, or if they form no mechanism; a note then says where they lock.
        """
        return self._solution.pattern

    @property
    def reactions(self) -> list[dict[str, Any]] | None:
        """The `name` and upward `force` of each supported edge, wall, column and the bed, at the lower bound.

        They are one safe set, and not the elastic one. None if the plate was not shown to carry any load.
        """
        return self._solution.reactions

    def check_claim(self, claim: float | str) -> Claim:
        """Whether a claimed factor is inside the bracket, allowing for the rounding of its last decimal."""
        return judge(claim, self.lower, self.upper, self._run.bracket.collapsed)

    def deflection(self, points: ArrayLike) -> Array:
        """The upper bound's mechanism at points (..., 2), downward and scaled to a peak of 1. NaN off the plate."""
        flat, shape = _points(points)
        return evaluate.deflection_at(self._kinematic, flat).reshape(shape)

    def moments(self, points: ArrayLike) -> Array:
        """The lower bound's (Mx, My, Mxy) at points (..., 2). NaN off the plate."""
        flat, shape = _points(points)
        return evaluate.states_at(self._static, flat)[0][:, :3].reshape(*shape, 3)

    def shear(self, points: ArrayLike) -> Array:
        """The lower bound's (Qx, Qy) at points (..., 2). NaN off the plate, and where it has no shear limit."""
        flat, shape = _points(points)
        return evaluate.states_at(self._static, flat)[0][:, 3:].reshape(*shape, 2)

    def utilisation(self, points: ArrayLike) -> Array:
        """The share of the strength that the lower bound uses at points (..., 2). NaN off the plate."""
        flat, shape = _points(points)
        return evaluate.states_at(self._static, flat)[1].reshape(shape)

    @property
    def _static(self) -> StaticProof:
        proof = self._run.bracket.static or self._run.bracket.standing
        if proof is None:
            raise ProblemError(f"This result has no moment field: its status is '{self.status}'.")
        return proof

    @property
    def _kinematic(self) -> KinematicProof:
        if self._run.bracket.kinematic is None:
            raise ProblemError(f"This result has no mechanism: its status is '{self.status}'.")
        return self._run.bracket.kinematic

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints and `result.json` holds."""
        return self._solution.to_dict()

    def plot(self, kind: str = "mechanism") -> "Picture":
        """A Matplotlib figure of the "problem", "mechanism", "moments", "reactions" or "history"."""
        from platebound.writing.pictures import figure

        return figure(self._solution, kind)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the result, its certificate, its fields, pictures and a report into a folder."""
        self._save(Path(folder))

    def _save(self, folder: Path, claim: Claim | None = None) -> None:
        write_all(self._solution, folder, claim)

    def _json(self, claim: Claim | None) -> str:
        return result_json(self._solution, claim)

    def _repr_html_(self) -> str:
        from platebound.writing.report import notebook_html

        return notebook_html(self._solution)

    def __str__(self) -> str:
        return summary.text(self.problem._statement, self._run, self.analytic, self.requirement)

    def __repr__(self) -> str:
        return f"<Result lower={self.lower!r} upper={self.upper!r} status={self.status!r}>"


def _points(points: ArrayLike) -> tuple[Array, tuple[int, ...]]:
    try:
        array = np.asarray(points, float)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape[-1:] != (2,):
        raise ProblemError("Points must be given as [x, y], or as an array whose last axis is (x, y).")
    return array.reshape(-1, 2), array.shape[:-1]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best bracket so far."""

    def __init__(self, result: Result | ShellResult) -> None:
        super().__init__("the solve was interrupted; its best bracket is in .result")
        self.result = result


def load(path: str | os.PathLike[str]) -> Problem | Shell:
    """Reads a problem file or a shell file. Raises `ProblemError` with the cause and the place of any fault."""
    tables = read_toml(Path(path), VERBATIM)
    return Shell(tables) if faces.is_shell(tables) else Problem(tables, folder=Path(path).parent)


@overload
def solve(problem: Problem, **options: Any) -> Result: ...
@overload
def solve(problem: Shell | Mapping[str, Any] | str | os.PathLike[str], **options: Any) -> Any: ...
def solve(  # type: ignore[misc]
    problem: Problem | Shell | Mapping[str, Any] | str | os.PathLike[str],
    *,
    gap: float | str = 1e-3,
    time_limit: float | None = 60.0,
    solver: str = "auto",
    symmetry: bool = True,
    max_elements: int = MAX_ELEMENTS,
    require: float | None = None,
    combination: str | None = None,
    progress: Callable[[Step], None] | None = None,
) -> Result | ShellResult:
    """Brackets the collapse load, refining until (upper − lower)/lower ≤ `gap` or a limit is reached.

    `problem` may also be its tables or its file. `progress` is called with each new entry of the history.
    With `require`, the run also ends as soon as the bracket shows that factor to be carried, or not to be.
    Under load combinations it brackets the least factor, or that of the one `combination` that is named.
    """
    if isinstance(problem, str | os.PathLike):
        problem = load(problem)
    elif isinstance(problem, Mapping):
        problem = Shell(problem) if faces.is_shell(problem) else Problem(problem)
    elif not isinstance(problem, Problem | Shell):
        raise ProblemError(f"Expected a Problem, its tables or its file, not {type(problem).__name__}.")
    settings = Settings(
        gap=read_gap(gap),
        time_limit=read_time_limit(time_limit),
        solver=known_solver(str(solver)),
        symmetry=bool(symmetry),
        max_elements=read_element_limit(max_elements),
        require=read_requirement(require),
    )
    if combination is not None:
        if isinstance(problem, Shell):
            raise ProblemError("A shell has no load combinations.")
        problem = copy.copy(problem)
        problem._statement = problem._statement.only(combination)
    result = (
        faces.solve(problem, settings, progress)
        if isinstance(problem, Shell)
        else Result(problem, run(problem._statement.to_solve, settings, progress), settings.require)
    )
    if result.status == Status.INTERRUPTED:
        raise Interrupted(result)
    return result


def verify(path: str | os.PathLike[str], *, exact: bool = False) -> Result | ShellResult:
    """Recomputes the bounds from a certificate, or from the one in a folder, with no solver and no mesher.

    Raises `ProblemError` if the file cannot be read, and `CheckError` if it does not prove the bounds it states.
    With `exact`, the bounds are proved again in rational arithmetic; a plate outside that scope is a `ProblemError`.
    """
    if faces.is_shell_certificate(Path(path)):
        return faces.verify(Path(path), bool(exact))
    solution, problem = recheck(Path(path), bool(exact)), Problem.__new__(Problem)
    problem._statement = solution.statement
    return Result(problem, solution.run, solution.required)
