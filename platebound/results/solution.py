"""The outcome of a solve, or of rechecking a certificate, as one value."""

import copy
import warnings
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import metadata
from math import isfinite
from typing import Any

from fem_la.search.run import Run
from platebound.reading.statement import Statement
from platebound.results import combinations, summary
from platebound.results.claim import meets
from platebound.results.digits import supported_bounds
from platebound.results.exact import kind_of_proof
from platebound.results.pattern import hand_check
from platebound.results.reactions import Carried, carried_by_supports
from platebound.siblings import in_the_way

RESULT_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Solution:
    """`required` is the factor that the user needs the plate to carry, if they gave one."""

    statement: Statement
    run: Run
    required: float | None = None

    @property
    def requirement(self) -> dict[str, Any] | None:
        bracket, value = self.run.bracket, self.required
        if value is None:
            return None
        return {"value": value, "verdict": meets(value, bracket.lower, bracket.upper, bracket.collapsed)}

    @property
    def shown_bounds(self) -> tuple[str, str]:
        """As the report and the pictures give them."""
        return supported_bounds(self.run.bracket.lower, self.run.bracket.upper, self.required)

    @cached_property
    def analytic(self) -> dict[str, Any] | None:
        if fault := in_the_way("validation", "analytic"):
            warnings.warn(f"No analytic value was looked for. {fault}", stacklevel=2)
            return None
        from validation.recognise import recognise

        problem = self.run.whole.problem
        load = recognise(problem) if problem.is_bare_plate and len(self.statement.combinations) <= 1 else None
        return {"value": load.value, "kind": load.kind, "source": load.source} if load else None

    @property
    def pattern(self) -> dict[str, Any] | None:
        return copy.deepcopy(hand_check(self.statement, self.run).entry)

    @cached_property
    def carried(self) -> Carried | None:
        return carried_by_supports(self.statement, self.run)

    @property
    def reactions(self) -> list[dict[str, Any]] | None:
        return self.carried.entries() if self.carried else None

    def to_dict(self) -> dict[str, Any]:
        run, bracket = self.run, self.run.bracket
        dead = {"lower": bracket.dead_lower, "upper": bracket.dead_upper if isfinite(bracket.dead_upper) else None}
        return {
            "format": RESULT_FORMAT,
            "platebound": metadata.version("platebound"),
            "title": self.statement.title,
            "source": asdict(self.statement.source) if self.statement.source else None,
            "lower": bracket.lower,
            "upper": bracket.upper,
            "gap": bracket.gap,
            "status": str(run.status),
            "proof": kind_of_proof(bracket),
            "elements": run.elements,
            "seconds": run.seconds,
            "analytic": self.analytic,
            "requirement": self.requirement,
            "pattern": self.pattern,
            "governing": combinations.governing(bracket),
            "combinations": combinations.entries(bracket),
            "reactions": self.reactions,
            "copies": bracket.plan.copies,
            "dead_load_factor": dead if bracket.has_dead_load else None,
            "zero_strengths_raised_by": bracket.raised,
            "notes": list(summary.notes(self.statement, run)),
            "history": [vars(step).copy() for step in run.history],
        }
