"""A paper's plate, and what the two independent methods find for it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from analytic import CollapseLoad
from fem_la.model.problem import Problem, Support
from fem_la.search.run import Run, run
from fem_la.search.settings import Settings
from fem_la.shells.model.shell import Shell
from fem_la.shells.search import run as shell_search
from meshes.arrays import Array

SUPPORTS = {"hinged": Support.SIMPLE, "clamped": Support.CLAMPED, "free": Support.FREE}

AXISYMMETRIC_GAP = 1e-4
SMOOTH_LOAD_GAP = 5e-4
POINT_LOAD_GAP = 2e-3

# Only a safeguard: with no limit in reach, the brackets do not depend on the machine's speed.
_TIME_LIMIT = 600.0
_MAX_ELEMENTS = 6000
_ELEMENTS_WITHOUT_TARGET = 400


@dataclass(frozen=True, eq=False)
class Profile:
    """One quantity at the places `at`, by both methods. Neither is a bound."""

    at: Array
    analytic: Array
    finite_element: Array

    @property
    def largest_difference(self) -> float:
        return float(abs(self.analytic - self.finite_element).max())

    def pair(self, place: float) -> tuple[float, float]:
        """The analytic and the finite-element value at one of the places."""
        (index,) = np.flatnonzero(abs(self.at - place) < 1e-9)
        return float(self.analytic[index]), float(self.finite_element[index])


class Specimen(ABC):
    """A plate's or a shell's parameters, from which each method builds its own model."""

    @abstractmethod
    def problem(self) -> Problem | Shell:
        """With loads so sized that the load factor is the paper's dimensionless load."""

    @abstractmethod
    def loads(self) -> dict[str, CollapseLoad]:
        """The analytic loads by name. The paper's main solution comes first, and has the name ""."""

    def profiles(self, outcome: Run) -> dict[str, Profile]:
        return {}


@dataclass(frozen=True)
class Case:
    """`parameter` is what varies within the family. A `gap` of None marks a plate that converges too slowly for one."""

    id: str
    paper: str
    family: str
    parameter: float
    specimen: Specimen
    gap: float | None
    quick: bool = False


@dataclass(frozen=True, eq=False)
class Finding:
    """`error` says why there are no bounds."""

    status: str
    lower: float | None = None
    upper: float | None = None
    gap: float | None = None
    elements: int = 0
    seconds: float = 0.0
    loads: Mapping[str, CollapseLoad] = field(default_factory=dict)
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    error: str = ""

    @property
    def bracket(self) -> tuple[float, float] | None:
        """None unless both bounds were found: half a bracket would let a wrong load pass."""
        return (self.lower, self.upper) if self.lower and self.upper is not None else None

    def admits(self, load: CollapseLoad) -> bool:
        """An exact load lies in the bracket, an upper bound above its foot, and a lower bound below its top."""
        if self.bracket is None:
            return False
        above, below = load.value >= self.bracket[0], load.value <= self.bracket[1]
        return bool({"exact": above and below, "upper": above, "lower": below}[load.kind])


def examine(case: Case) -> Finding:
    """Brackets the plate, and only then asks the paper."""
    settings = Settings(
        gap=case.gap or POINT_LOAD_GAP,
        time_limit=_TIME_LIMIT,
        max_elements=_MAX_ELEMENTS if case.gap else _ELEMENTS_WITHOUT_TARGET,
        parallel=False,
    )
    problem = case.specimen.problem()
    outcome = shell_search.run(problem, settings) if isinstance(problem, Shell) else run(problem, settings)
    bracket = outcome.bracket
    return Finding(
        status=str(outcome.status),
        lower=bracket.lower,
        upper=bracket.upper,
        gap=bracket.gap,
        elements=outcome.elements,
        seconds=outcome.seconds,
        # A solution's fields hold functions, which cannot travel between processes.
        loads={name: CollapseLoad(float(x.value), x.kind, x.source) for name, x in case.specimen.loads().items()},
        profiles=case.specimen.profiles(outcome)
        if isinstance(outcome, Run) and bracket.static and bracket.kinematic
        else {},
    )


def along_x(x: Array) -> Array:
    """Points of the x axis, drawn just inside an edge at x = 1."""
    return np.column_stack([np.minimum(x, 1 - 1e-9), np.zeros_like(x)])
