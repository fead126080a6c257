"""Design formulas: the lesser of two branches, one for each kind of mechanism, fitted to the brackets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meshes.arrays import Array
from platebound.research.studies.study import Solved
from platebound.results.digits import percent


@dataclass(frozen=True)
class Branch:
    """`terms(x)` gives a fixed part, then what each coefficient multiplies. `text` has a {} for each coefficient."""

    text: str
    terms: Callable[[Array], Sequence[Array | float]]
    coefficients: tuple[float, ...] = ()

    def _columns(self, x: Array) -> Array:
        return np.column_stack(np.broadcast_arrays(*self.terms(x)))

    def fitted(self, x: Array, loads: Array) -> "Branch":
        """By least relative squares, rounded to the figures that are printed."""
        columns = self._columns(x) / loads[:, None]
        exact = np.linalg.lstsq(columns[:, 1:], 1 - columns[:, 0])[0]
        return Branch(self.text, self.terms, tuple(float(f"{value:.4g}") for value in exact))

    def __call__(self, x: Array) -> Array:
        return self._columns(x) @ [1, *self.coefficients]


@dataclass(frozen=True)
class Formula:
    """`error` is the most by which it can differ from the collapse load, at the plates that it was fitted to.

    Times `safe_factor` it is below all their lower bounds, and at most `safe_error` below the upper ones.
    """

    branches: tuple[Branch, ...]
    error: float
    span: tuple[float, float]
    safe_factor: float
    safe_error: float

    def __call__(self, x: Array) -> Array:
        return np.min([branch(x) for branch in self.branches], axis=0)

    @property
    def text(self) -> str:
        parts = (branch.text.format(*(f"{value:g}" for value in branch.coefficients)) for branch in self.branches)
        return f"min({', '.join(parts)})".replace("+ -", "− ").replace("− -", "+ ")

    def sentences(self, load: str, parameter: str) -> list[str]:
        span = f"{self.span[0]:.3g} ≤ {parameter} ≤ {self.span[1]:.3g}"
        return [
            f"For {span}: {load} ≈ {self.text}, within {percent(self.error)} of both ends of every bracket.",
            f"{self.safe_factor:g} times that is safe at each of those plates, by at most {percent(self.safe_error)}.",
        ]

    def facts(self) -> dict[str, Any]:
        safe = {"text": f"{self.safe_factor:g} × {self.text}", "factor": self.safe_factor}
        return {
            "text": self.text,
            "largest_error": self.error,
            "range": self.span,
            "safe": safe | {"largest_error": self.safe_error},
        }


def fit(key: str, groups: Sequence[tuple[Branch, Sequence[Solved]]]) -> Formula | None:
    """Each branch to its own plates; None if one has too few."""
    if any(len(plates) <= branch.text.count("{}") for branch, plates in groups):
        return None
    tables = [np.array([(plate[key], plate.lower, plate.upper) for plate in plates]) for _, plates in groups]
    branches = tuple(
        branch.fitted(table[:, 0], table[:, 1:].mean(axis=1)) for (branch, _), table in zip(groups, tables, strict=True)
    )
    x, *bounds = np.vstack(tables).T
    values = np.min([branch(x) for branch in branches], axis=0)
    error, safe = abs(values / bounds - 1).max(), float(np.floor(1e4 * (bounds[0] / values).min()) / 1e4)
    span = float(x.min()), float(x.max())
    return Formula(branches, float(error), span, safe, float((1 - safe * values / bounds[1]).max()))
