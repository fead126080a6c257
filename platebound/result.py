"""The outcome of a solve, or of rechecking a certificate."""

import os
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fem_la import evaluate
from fem_la.checker.bracket import KinematicProof, StaticProof
from fem_la.errors import ProblemError
from fem_la.search.run import Run, Step
from meshes.arrays import Array
from platebound import summary
from platebound.claim import Claim, judge
from platebound.problem import Problem

if TYPE_CHECKING:
    from platebound.pictures.page import Picture

RESULT_FORMAT = 1


class Result:
    """Checked bounds on the factor by which the live loads can be multiplied before the plate collapses."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self._run = run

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
        """converged, time_limit, element_limit, stalled, interrupted, collapsed or undecided."""
        return str(self._run.status)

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
        return summary.notes(self.problem, self._run)

    @cached_property
    def analytic(self) -> dict[str, Any] | None:
        """`value`, `kind` and `source`, if one of the papers solves this very problem."""
        from validation.recognise import recognise

        load = recognise(self.problem._model)
        return {"value": load.value, "kind": load.kind, "source": load.source} if load else None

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
        bracket = self._run.bracket
        dead = [bracket.dead_lower, bracket.dead_upper if np.isfinite(bracket.dead_upper) else None]
        return {
            "format": RESULT_FORMAT,
            "platebound": metadata.version("platebound"),
            "title": self.problem.title,
            "lower": self.lower,
            "upper": self.upper,
            "gap": self.gap,
            "status": self.status,
            "elements": self.elements,
            "seconds": self.seconds,
            "analytic": self.analytic,
            "copies": 2 * bracket.plan.wedge.order if bracket.plan.wedge else 1,
            "dead_load_factor": dict(zip(("lower", "upper"), dead, strict=True))
            if bracket.plan.has_dead_load
            else None,
            "zero_strengths_raised_by": bracket.raised,
            "notes": list(self.notes),
            "history": [vars(step).copy() for step in self.history],
        }

    def plot(self, kind: str = "mechanism") -> "Picture":
        """A Matplotlib figure of the "problem", "mechanism", "moments", "reactions" or "history"."""
        from platebound.pictures import figure

        return figure(self, kind)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the result, its certificate, its fields, pictures and a report into a folder."""
        from platebound.output import write_all

        write_all(self, Path(folder))

    def _repr_html_(self) -> str:
        from platebound.report import notebook_html

        return notebook_html(self)

    def __str__(self) -> str:
        return summary.text(self.problem, self._run, self.analytic)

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
