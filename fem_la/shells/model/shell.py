"""A shell whose contours are all similar to its plan, in the user's units.

A position is a fraction of the way from the pole to the edge. A strength may be infinite.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from fem_la.model.problem import Hold, Support
from meshes.arrays import Array


def as_written(number: float) -> Fraction:
    """The decimal that was typed, for a sum in which large numbers may cancel."""
    return Fraction(repr(float(number)))


@dataclass(frozen=True)
class Ring:
    """Bars that yield at `force` across every ridge, `depth` below the surface: at one contour, or spread in plan."""

    force: float
    at: float = 1.0
    spread_from: float | None = None
    depth: float = 0.0
    name: str = "a ring"


@dataclass(frozen=True)
class Bearing:
    """The force per unit length with which a contour resists moving each way."""

    at: float = 1.0
    down: float = 0.0
    up: float = 0.0
    outward: float = 0.0
    inward: float = 0.0
    name: str = "a support"


@dataclass(frozen=True)
class Bed:
    """It only pushes, upwards, by at most `strength` per unit of plan area."""

    strength: float
    start: float = 0.0
    end: float = 1.0
    name: str = "a bed"


@dataclass(frozen=True)
class AreaLoad:
    """Downwards, per unit of plan area or, if it is a `weight`, of the surface."""

    intensity: float
    start: float = 0.0
    end: float = 1.0
    weight: bool = False
    dead: bool = False
    name: str = "a pressure"


@dataclass(frozen=True)
class ContourLoad:
    """Per unit length."""

    down: float = 0.0
    outward: float = 0.0
    at: float = 1.0
    dead: bool = False
    name: str = "a line load"


@dataclass(frozen=True)
class CrownForce:
    force: float
    dead: bool = False
    name: str = "a force"


@dataclass(frozen=True, eq=False)
class Shell:
    """`corners` run anticlockwise from the pole, or are None for a circle. `radius` reaches the nearest side.

    `meridian` holds (fraction, height) outwards. `moments` are the sagging and hogging strengths of horizontal
    hinges, and `hoop_moments` of hinges along a meridian or a ridge. `crushing` is per unit length of the section
    through the nearest side.
    """

    corners: Array | None
    radius: float
    meridian: Array
    moments: tuple[float, float]
    hoop_moments: tuple[float, float]
    edge: Support = Support.SIMPLE
    crushing: float = math.inf
    rings: tuple[Ring, ...] = ()
    supports: tuple[Bearing, ...] = ()
    beds: tuple[Bed, ...] = ()
    loads: tuple[AreaLoad | ContourLoad | CrownForce, ...] = ()

    @property
    def bearings(self) -> tuple[Bearing, ...]:
        """The supports, with the edge's own."""
        down, up, across = (
            math.inf if held else 0.0
            for held in (self.edge.hold != Hold.NONE, self.edge.hold == Hold.DOWN, self.edge.holds_slope)
        )
        return Bearing(1.0, down, up, across, across, "the edge"), *self.supports

    @property
    def has_rigid_faces(self) -> bool:
        return min(self.moments) == math.inf
