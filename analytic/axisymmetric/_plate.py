"""The plate, its edges and its loads."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytic._checks import require_between, require_finite, require_one_of

HELD = ("hinged", "clamped")
SMALLEST_RADIUS = 1e-6


@dataclass(frozen=True)
class Pressure:
    """The pressure Σ coefficients[k]·r^k, on whatever is plate or boss between two radii."""

    coefficients: Sequence[float] = (1.0,)
    start: float = 0.0
    end: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", tuple(map(float, self.coefficients)))
        if not self.coefficients:
            raise ValueError("A pressure needs at least one coefficient.")
        require_finite("A pressure's coefficients", *self.coefficients)
        if not 0 <= self.start < self.end <= 1:
            raise ValueError(f"A pressure needs 0 ≤ start < end ≤ 1, not {self.start:g} to {self.end:g}.")


@dataclass(frozen=True)
class Ring:
    """A load per unit length along a circle."""

    radius: float
    intensity: float = 1.0

    def __post_init__(self) -> None:
        require_between("A ring's radius", self.radius, SMALLEST_RADIUS, 1)
        require_finite("A ring's intensity", self.intensity)


@dataclass(frozen=True, kw_only=True)
class Plate:
    """A plate of outer radius 1. Its loads add up, and may have either sign.

    `outer` is hinged, clamped or free. `inner` is solid, or what lies at `inner_radius`: a free hole, a
    rigid boss, or a hinged or clamped edge. A hole or boss of radius 0 is a solid plate.
    """

    outer: str = "hinged"
    inner: str = "solid"
    inner_radius: float = 0.0
    pressures: Sequence[Pressure] = ()
    rings: Sequence[Ring] = ()
    central_force: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "pressures", tuple(self.pressures))
        object.__setattr__(self, "rings", tuple(self.rings))
        require_one_of("The outer edge", self.outer, (*HELD, "free"))
        require_one_of("The inner edge", self.inner, ("solid", "free", "boss", *HELD))
        require_finite("The central force", self.central_force)
        if self.inner in ("free", "boss") and self.inner_radius == 0:
            object.__setattr__(self, "inner", "solid")
        if self.inner != "solid":
            require_between("The inner radius", self.inner_radius, SMALLEST_RADIUS, 0.999)
        elif self.inner_radius != 0:
            raise ValueError("With an inner radius, the inner edge must be free, boss, hinged or clamped.")
        if self.outer not in HELD and self.inner not in HELD:
            raise ValueError("The plate cannot stand: hinge or clamp at least one edge.")
        if self.inner not in ("solid", "boss"):
            self._require_loads_outside_the_hole()

    def _require_loads_outside_the_hole(self) -> None:
        if self.central_force:
            raise ValueError("A central force needs a solid plate or a boss to stand on.")
        if any(ring.radius < self.inner_radius for ring in self.rings) or any(
            pressure.end <= self.inner_radius for pressure in self.pressures
        ):
            raise ValueError(f"A load lies in the hole: the plate runs from r = {self.inner_radius:g} to 1.")
