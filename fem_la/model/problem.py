"""A plate, its supports and its loads, in the user's units. Each `name` is how a message refers to that part."""

from dataclasses import dataclass
from enum import Enum, IntEnum

from fem_la.criteria import Criterion
from meshes.shapes import Shape

Point = tuple[float, float]


class Hold(IntEnum):
    """What a support does to the deflection. Where two coincide the greater counts."""

    NONE = 0
    RESTING = 1
    DOWN = 2


class Support(Enum):
    """How the deflection is held, and whether the slope across the line is."""

    FREE = Hold.NONE, False
    SYMMETRY = Hold.NONE, True
    RESTING = Hold.RESTING, False
    SIMPLE = Hold.DOWN, False
    CLAMPED = Hold.DOWN, True

    @property
    def hold(self) -> Hold:
        return self.value[0]

    @property
    def holds_slope(self) -> bool:
        return self.value[1]


@dataclass(frozen=True)
class Border:
    """The outline or a hole, with a support for each of the shape's sides."""

    shape: Shape
    edges: tuple[Support, ...]
    name: str = "the plate"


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


@dataclass(frozen=True)
class Column:
    at: Point
    kind: Support = Support.SIMPLE
    name: str = "a column"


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

    @property
    def loads(self) -> tuple[Pressure | LineLoad | Force, ...]:
        return self.pressures + self.line_loads + self.forces

    @property
    def materials(self) -> tuple[Criterion, ...]:
        return self.material, *(zone.material for zone in self.zones)
