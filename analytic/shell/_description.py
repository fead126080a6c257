"""A shell with its reinforcement, supports and loads. Positions are fractions of the way to the edge."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analytic._checks import require_between, require_finite, require_one_of
from analytic.shell._plan import Plan


def _require_band(start: float, end: float) -> None:
    if not 0 <= start < end <= 1:
        raise ValueError(f"A band needs 0 ≤ start < end ≤ 1, not {start:g} to {end:g}.")


@dataclass(frozen=True)
class Pressure:
    """A downward load per unit of plan area, between two contours."""

    intensity: float
    start: float = 0.0
    end: float = 1.0
    dead: bool = False

    def __post_init__(self) -> None:
        require_finite("A pressure", self.intensity)
        _require_band(self.start, self.end)


@dataclass(frozen=True)
class SelfWeight:
    """A downward load per unit of the shell's own area."""

    intensity: float
    dead: bool = False

    def __post_init__(self) -> None:
        require_finite("The weight", self.intensity)


@dataclass(frozen=True)
class LineLoad:
    """A load per unit length of one contour: downwards, and horizontally outwards."""

    down: float = 0.0
    outward: float = 0.0
    at: float = 1.0
    dead: bool = False

    def __post_init__(self) -> None:
        require_finite("A line load", self.down, self.outward)
        require_between("A line load's position", self.at, 1e-6, 1)


@dataclass(frozen=True)
class CrownForce:
    """A downward force over the pole."""

    force: float
    dead: bool = False

    def __post_init__(self) -> None:
        require_finite("A force", self.force)


@dataclass(frozen=True)
class Ring:
    """Hoop bars that yield at `force` across every corner crack, a distance `depth` below the surface.

    With `spread_from`, that force is the total of bars spaced evenly in plan from there out to `at`.
    """

    force: float
    at: float = 1.0
    spread_from: float | None = None
    depth: float = 0.0

    def __post_init__(self) -> None:
        require_between("A ring's force", self.force, 0)
        require_between("A ring's position", self.at, 0, 1)
        require_finite("A ring's depth", self.depth)
        if self.spread_from is not None:
            _require_band(self.spread_from, self.at)


@dataclass(frozen=True)
class Support:
    """The force per unit length with which a contour resists moving each way; `math.inf` is rigid."""

    at: float = 1.0
    down: float = 0.0
    up: float = 0.0
    outward: float = 0.0
    inward: float = 0.0

    def __post_init__(self) -> None:
        require_between("A support's position", self.at, 1e-6, 1)
        for strength in (self.down, self.up, self.outward, self.inward):
            require_between("A support's strength", strength, 0)


@dataclass(frozen=True)
class Bed:
    """A tensionless foundation between two contours that yields at `strength` per unit of plan area."""

    strength: float
    start: float = 0.0
    end: float = 1.0

    def __post_init__(self) -> None:
        require_between("A bed's strength", self.strength, 0)
        _require_band(self.start, self.end)


Load = Pressure | SelfWeight | LineLoad | CrownForce

EDGE_SUPPORTS = {
    "simple": Support(down=math.inf, up=math.inf),
    "resting": Support(down=math.inf),
    "clamped": Support(down=math.inf, up=math.inf, outward=math.inf, inward=math.inf),
    "free": Support(),
}


@dataclass(frozen=True, kw_only=True)
class Shell:
    """A shell whose contours are all similar to its plan."""

    plan: Plan
    meridian: Sequence[tuple[float, float]] = ((0.0, 0.0), (1.0, 0.0))
    """Points (fraction, height) from the crown, or from a free opening, to the edge. The default is flat."""
    edge: str = "simple"
    """simple (held up and down, free to spread), resting, clamped or free."""
    m: float = 0.0
    """The sagging strength per unit length of a horizontal hinge; `math.inf` makes the faces rigid."""
    m_hogging: float | None = None
    """By default `m`."""
    m_hoop: float | None = None
    """The sagging strength across the corner cracks, apart from any rings; by default `m`."""
    m_hoop_hogging: float | None = None
    """By default `m_hoop` if that is given, and otherwise `m_hogging`."""
    crushing: float = math.inf
    """The hoop compression that the concrete carries, per unit length of the meridian."""
    rings: Sequence[Ring] = ()
    supports: Sequence[Support] = ()
    beds: Sequence[Bed] = ()
    loads: Sequence[Load] = ()
    links: int = 200
    """About how many links the arch has; every point of the meridian is a node as well."""

    def __post_init__(self) -> None:
        require_one_of("The edge", self.edge, list(EDGE_SUPPORTS))
        require_between("The number of links", self.links, 1, 2000)
        for name in ("m", "m_hogging", "m_hoop", "m_hoop_hogging", "crushing"):
            require_between(name, getattr(self, name) or 0, 0)
        points = np.asarray(self.meridian, dtype=float)
        if points.ndim != 2 or points.shape[1] != 2 or len(points) > 2001 or not np.isfinite(points).all():
            raise ValueError("The meridian must be 2 to 2001 finite pairs [fraction, height].")
        fractions = points[:, 0]
        if not (0 <= fractions[0] < fractions[-1] == 1 and np.diff(fractions).min() >= 0):
            raise ValueError("The meridian's fractions must rise from at least 0 to 1 at the edge.")
