"""What a shell's solve found, as one value and in words."""

import json
import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from typing import Any

from fem_la.search.refinement import Status
from fem_la.shells.model.pattern import Pattern
from fem_la.shells.search.run import ShellRun
from platebound.reading.textfile import printable
from platebound.results.claim import Claim, meets
from platebound.results.digits import percent, rounded
from platebound.results.solution import RESULT_FORMAT
from platebound.results.summary import ENDINGS, known_range, requirement_in_words
from platebound.shells.reading import ShellStatement
from platebound.siblings import in_the_way

_MODEL = (
    "The model: the {} bend, but neither stretch nor shear in their own surface; thrust does not change the limit "
    "moments; and nothing buckles."
)
# Below this sine, a fold or a slope that the model takes as a rigid beam or an arch is hardly one.
_SLIGHT = 0.02
# The paper's own links may cost this much.
_ALL_BUT_EQUAL = 0.005


class ShellClaim(Claim):
    def __str__(self) -> str:
        return super().__str__().replace("plate", "shell")


def in_json(value: Any) -> Any:
    """Tables with the word "inf" for that number, which JSON lacks."""
    if isinstance(value, dict):
        return {key: in_json(item) for key, item in value.items()}
    return list(map(in_json, value)) if isinstance(value, list) else "inf" if value == math.inf else value


def shell_in_words(statement: ShellStatement) -> str:
    """A line for each table, as it was given."""
    lines = []
    for key, value in statement.tables.items():
        for table in [] if key == "title" else value if isinstance(value, list) else [value]:
            text = ", ".join(f"{name} = {json.dumps(item)}" for name, item in in_json(table).items())
            lines.append(printable(f"  {key}: {text}"))
    return "\n".join(lines)


@dataclass(frozen=True, eq=False)
class ShellSolution:
    """`required` is the factor that the user needs the shell to carry, if they gave one."""

    statement: ShellStatement
    run: ShellRun
    required: float | None = None

    @property
    def copies(self) -> int:
        return self.run.model.facets.sector.copies if isinstance(self.run.model, Pattern) else 1

    @property
    def requirement(self) -> dict[str, Any] | None:
        bracket, value = self.run.bracket, self.required
        if value is None:
            return None
        return {"value": value, "verdict": meets(value, bracket.lower, bracket.upper, bracket.collapsed)}

    @cached_property
    def analytic(self) -> dict[str, Any] | None:
        """The paper's load for the same facets, unless it has no mechanism or no load to give."""
        if fault := in_the_way("validation", "analytic"):
            warnings.warn(f"No analytic value was looked for. {fault}", stacklevel=2)
            return None
        from validation.shell_arch import arch_load

        load = arch_load(self.statement.model, self.statement.links)
        return {"value": load.value, "kind": load.kind, "source": load.source} if load else None

    @property
    def notes(self) -> tuple[str, ...]:
        model, upper, found = self.run.model, self.run.bracket.upper, self._shortcomings()
        if self.analytic and self.run.bracket.lower and upper and self.analytic["value"] > (1 + _ALL_BUT_EQUAL) * upper:
            excess = percent(self.analytic["value"] / upper - 1, up=False)
            found.append(f"The paper's load is unsafe by at least {excess}: the shell has a weaker mechanism.")
        deep = any(ring.depth and ring.spread_from is not None for ring in self.statement.model.rings)
        if deep and self.analytic and self.analytic["value"] < (self.run.bracket.lower or 0):
            found.append("The paper's load is a little low, as it lumps a spread ring with a depth; raise 'links'.")
        if deep and isinstance(model, Pattern) and not self.statement.model.has_rigid_faces:
            found.append("A ring's depth strengthens only the ridges here. For the faces, count its bars in 'm_hoop'.")
        if self.statement.faceted:
            found.append(f"These loads are for the faceted shell, with {' and '.join(self.statement.faceted)}.")
            if not any(self.statement.model.moments):
                found.append(
                    "Straight pieces need some 'm' to span between their folds, where a smooth meridian does not."
                )
        if isinstance(model, Pattern) and model.facets.bands.least_fold < _SLIGHT:
            found.append(
                f"The meridian has a fold of only {math.degrees(model.facets.bands.least_fold):.2g}°, which the model "
                "keeps straight as it does any other. If no fold is meant, leave that point out."
            )
        return *found, _MODEL.format("faces" if isinstance(model, Pattern) else "meridians")

    def _shortcomings(self) -> list[str]:
        bracket = self.run.bracket
        if bracket.collapsed:
            most = rounded(bracket.dead_upper, 5, up=True)
            return [f"The shell collapses under dead load alone: it carries at most {most} times that load."]
        if bracket.lower is None:
            known = known_range(bracket.dead_lower, bracket.dead_upper if bracket.dead_upper < math.inf else None)
            own = f"its own factor is {known}" if known else "no bound on its own factor was checked"
            return [f"The dead load was shown neither to be carried nor not to be: {own}."]
        if bracket.upper is None:
            return ["No mechanism was checked before the run ended, so there is no upper bound."]
        if bracket.lower or self.run.status is Status.DECIDED:
            return []
        advice = " Check the supports, and give each zero moment a small value, such as a hundredth of the largest."
        return [
            "No forces were checked for the live loads, so there is no lower bound."
            + advice * (self.run.status is not Status.INTERRUPTED and len(self.run.history) > 0)
        ]

    def to_dict(self) -> dict[str, Any]:
        run, bracket = self.run, self.run.bracket
        dead = {"lower": bracket.dead_lower, "upper": bracket.dead_upper if bracket.dead_upper < math.inf else None}
        return {
            "format": RESULT_FORMAT,
            "platebound": metadata.version("platebound"),
            "structure": "shell",
            "title": self.statement.title,
            "lower": bracket.lower,
            "upper": bracket.upper,
            "gap": bracket.gap,
            "status": str(run.status),
            "proof": "floating point",
            "elements": run.elements,
            "seconds": run.seconds,
            "analytic": self.analytic,
            "requirement": self.requirement,
            "copies": self.copies,
            "faceted": bool(self.statement.faceted),
            "dead_load_factor": dead if bracket.has_dead_load else None,
            "notes": list(self.notes),
            "history": [vars(step).copy() for step in run.history],
        }

    @property
    def headline(self) -> str:
        bracket, status = self.run.bracket, self.run.status
        gap = "" if bracket.gap is None else f", gap {percent(bracket.gap)}"
        ending = f" ({ENDINGS[status]})".replace("triangles", "elements") if status in ENDINGS else ""
        return f"Collapse load factor: {known_range(bracket.lower, bracket.upper) or 'not bounded'}{gap}{ending}"

    def __str__(self) -> str:
        run, lines = self.run, [printable(self.statement.title)] if self.statement.title else []
        lines += [] if run.bracket.collapsed else [self.headline]
        if self.analytic:
            lines.append(f"Analytic: {self.analytic['value']:.7g}, an upper bound ({self.analytic['source']})")
        lines += self.notes
        part = f"1/{self.copies} of the shell, by symmetry" if self.copies > 1 else "the whole shell"
        elements = f"triangles over {part}" if isinstance(run.model, Pattern) else "cells along the meridian"
        lines += [f"Checked on {run.elements:,} {elements}, in {run.seconds:.1f} s"] if run.elements else []
        if self.requirement:
            lines.append(requirement_in_words(self.requirement).replace("plate", "shell"))
        return "\n".join(lines)
