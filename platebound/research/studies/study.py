"""What every study does: a sweep with certificates, then conclusions drawn from the rechecked fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from platebound.api import Problem, Result, verify
from platebound.research.sweeps.batch import Workforce, complete
from platebound.research.sweeps.cases import Case
from platebound.research.sweeps.job import Row
from platebound.results.digits import bounds_text, percent
from platebound.writing.files import replacing


@dataclass(frozen=True)
class Point:
    """A plate of the study: its parameters by name, its problem, and the gap that it should reach."""

    values: Mapping[str, Any]
    problem: Problem
    gap: float

    @property
    def name(self) -> str:
        return "-".join(f"{key}{value:g}" if isinstance(value, float) else value for key, value in self.values.items())


@dataclass(frozen=True)
class Solved:
    """A point with both bounds. `solved["a"]` is its parameter a."""

    point: Point
    lower: float
    upper: float
    certificate: Path

    def __getitem__(self, key: str) -> Any:
        return self.point.values[key]

    @cached_property
    def result(self) -> Result:
        return cast(Result, verify(self.certificate))

    def excess(self, load: float | None) -> float | None:
        """The least share by which a load exceeds the collapse load; negative below it, 0 within the bracket."""
        return None if load is None else load / min(max(load, self.lower), self.upper) - 1

    def row(self, **more: Any) -> dict[str, Any]:
        gap = self.upper / self.lower - 1
        return {**self.point.values, "lower": self.lower, "upper": self.upper, "gap": gap, **more}


@dataclass(frozen=True)
class Conclusions:
    """`table` has a row for each plate; `shares` names its columns that are shown as percentages."""

    table: list[dict[str, Any]]
    shares: Sequence[str]
    sentences: list[str]
    facts: dict[str, Any] = field(default_factory=dict)

    def shown(self) -> list[list[str]]:
        def cells(row: dict[str, Any]) -> list[str]:
            texts = dict(zip(("lower", "upper"), bounds_text(row["lower"], row["upper"]), strict=True))
            texts["gap"] = percent(row["gap"])
            texts |= {key: percent(row[key], up=row[key] < 0) for key in self.shares if row[key] is not None}
            return [texts.get(key) or _plain(value) for key, value in row.items()]

        return [list(self.table[0]), *map(cells, self.table)]


def _plain(value: Any) -> str:
    return "–" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def solve_points(
    points: Sequence[Point], folder: Path, time_limit: float, workforce: Workforce
) -> tuple[list[Solved], list[str]]:
    """The points that have a bracket, and a sentence for each that has none or missed its gap."""
    certificates = [folder / "certificates" / f"{point.name}.npz" for point in points]
    cases = [
        Case(point.values, point.problem.to_dict(), point.gap, time_limit, certificate=certificate)
        for point, certificate in zip(points, certificates, strict=True)
    ]
    rows = complete(folder / "sweep.csv", cases, workforce)
    solved = [
        Solved(point, row.lower, row.upper, certificate)
        for point, row, certificate in zip(points, rows, certificates, strict=True)
        if row.lower and row.upper
    ]
    return solved, [_shortfall(case, row) for case, row in zip(cases, rows, strict=True) if row.status != "converged"]


def _shortfall(case: Case, row: Row) -> str:
    if row.gap is None:
        return f"{case.label}: no bracket ({row.status}). {row.message}".strip()
    return f"{case.label}: the gap is {percent(row.gap)}, not the {100 * case.gap:g}% asked ({row.status})."


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as partial:
        figure.savefig(partial, dpi=130, bbox_inches="tight", pad_inches=0.08)


def draw_brackets(axes: Axes, key: str, plates: Sequence[Solved]) -> None:
    x, lower, upper = zip(*((plate[key], plate.lower, plate.upper) for plate in plates), strict=True)
    axes.vlines(x, lower, upper, color="black", zorder=4)
    axes.plot(x * 2, lower + upper, "o", color="black", ms=3.5, zorder=4, label="checked brackets")
    axes.grid(alpha=0.25)
