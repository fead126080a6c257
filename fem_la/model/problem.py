"""A plate, its supports and its loads, in the user's units. Each `name` is how a message refers to that part."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from math import inf
from typing import Any

from fem_la.criteria import Criterion
from meshes.shapes import Shape

Point = tuple[float, float]


class Hold(IntEnum):
    """What a support does to the deflection. One that is `LIMITED` gives way in some direction."""

    NONE = 0
    LIMITED = 1
    DOWN = 2


class Support(Enum):
    """How the deflection is held, and whether the slope across the line is."""

    FREE = Hold.NONE, False
    SYMMETRY = Hold.NONE, True
    RESTING = Hold.LIMITED, False
    SIMPLE = Hold.DOWN, False
    CLAMPED = Hold.DOWN, True

    @property
    def hold(self) -> Hold:
        return self.value[0]

    @property
    def holds_slope(self) -> bool:
        return self.value[1]


@dataclass(frozen=True)
class Limits:
    """The most that a support can push, hold down, and take in moment; along a line, per unit length.

    Where two supports coincide, the greater of each counts.
    """

    capacity: float = inf
    uplift: float = inf
    moment: float = inf


UNLIMITED = Limits()


@dataclass(frozen=True)
class Border:
    """The outline or a hole, with a support for each of the shape's sides, and `limits` for each if any has one."""

    shape: Shape
    edges: tuple[Support, ...]
    name: str = "the plate"
    limits: tuple[Limits, ...] = ()


@dataclass(frozen=True)
class Zone:
    shape: Shape
    material: Criterion
    bed: float = 0.0
    name: str = "a zone"


@dataclass(frozen=True)
class Wall:
    path: Shape
    kind: Support = Support.SIMPLE
    name: str = "a wall"
    limits: Limits = UNLIMITED


@dataclass(frozen=True)
class Column:
    at: Point
    kind: Support = Support.SIMPLE
    name: str = "a column"
    limits: Limits = UNLIMITED


@dataclass(frozen=True)
class Footprint:
    """A column that bears evenly on a shape. If it is clamped, the plate is rigid there."""

    shape: Shape
    kind: Support = Support.SIMPLE
    name: str = "a column"
    limits: Limits = UNLIMITED


@dataclass(frozen=True)
class Beam:
    """Along straight sides, with the limit moments of its whole section."""

    path: Shape
    m: float
    m_hogging: float
    name: str = "a beam"


@dataclass(frozen=True)
class Pressure:
    """Σ radial[k] r^k + gradient · (x, y), measured from `origin`, on a shape or on the whole plate."""

    radial: tuple[float, ...]
    shape: Shape | None = None
    gradient: Point = (0.0, 0.0)
    origin: Point = (0.0, 0.0)
    dead: bool = False
    name: str = "a pressure"


@dataclass(frozen=True)
class LineLoad:
    intensity: float
    path: Shape
    dead: bool = False
    name: str = "a line load"


@dataclass(frozen=True)
class Force:
    force: float
    at: Point
    dead: bool = False
    name: str = "a point load"


@dataclass(frozen=True)
class Couple:
    """On a rigid zone. It does the work `moment` · ∇w."""

    moment: Point
    at: Point
    dead: bool = False
    name: str = "a couple"


@dataclass(frozen=True)
class Problem:
    """Where zones overlap the later one wins."""

    outline: Border
    material: Criterion
    pressures: tuple[Pressure, ...] = ()
    line_loads: tuple[LineLoad, ...] = ()
    forces: tuple[Force, ...] = ()
    holes: tuple[Border, ...] = ()
    zones: tuple[Zone, ...] = ()
    walls: tuple[Wall, ...] = ()
    columns: tuple[Column, ...] = ()
    bed: float = 0.0
    footprints: tuple[Footprint, ...] = ()
    beams: tuple[Beam, ...] = ()
    couples: tuple[Couple, ...] = ()

    @property
    def loads(self) -> tuple[Pressure | LineLoad | Force | Couple, ...]:
        return self.pressures + self.line_loads + self.forces + self.couples

    def factored(self, factors: Mapping[str, float]) -> "Problem":
        """With each load that is named multiplied by its factor, and left out if that is 0."""

        def kept(loads: tuple[Any, ...], *keys: str) -> tuple[Any, ...]:
            return tuple(
                replace(load, **{key: _times(getattr(load, key), factor) for key in keys})
                for load in loads
                if (factor := factors.get(load.name, 1.0))
            )

        return replace(
            self,
            pressures=kept(self.pressures, "radial", "gradient"),
            line_loads=kept(self.line_loads, "intensity"),
            forces=kept(self.forces, "force"),
            couples=kept(self.couples, "moment"),
        )

    @property
    def is_bare_plate(self) -> bool:
        """Whether it has no footprint, beam, couple or limit on a support."""
        edges = [limits for border in (self.outline, *self.holes) for limits in border.limits]
        supports: tuple[Wall | Column | Footprint, ...] = (*self.walls, *self.columns, *self.footprints)
        limited = any(limits != UNLIMITED for limits in (*edges, *(support.limits for support in supports)))
        return not (limited or self.footprints or self.beams or self.couples)

    @property
    def materials(self) -> tuple[Criterion, ...]:
        return self.material, *(zone.material for zone in self.zones)


def _times(value: float | tuple[float, ...], factor: float) -> float | tuple[float, ...]:
    return tuple(factor * each for each in value) if isinstance(value, tuple) else factor * value


def capitalised(name: str) -> str:
    return name[:1].upper() + name[1:]
