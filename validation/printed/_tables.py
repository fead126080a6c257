"""Typed rows of the CSV files beside this module."""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from importlib.resources import files
from typing import Any, TypeVar

from analytic.axisymmetric import Plate, Pressure, Ring

_CLOSED_FORMS = {"2*pi": 2 * math.pi, "4*pi/sqrt(3)": 4 * math.pi / math.sqrt(3)}


@dataclass(frozen=True)
class PrintedNumber:
    """One entry of a table. `printed` keeps the paper's digits, and is empty for a dash."""

    id: str
    table: str
    quantity: str
    printed: str

    @property
    def value(self) -> float | None:
        if not self.printed:
            return None
        return _CLOSED_FORMS.get(self.printed) or float(self.printed)

    @property
    def rounding(self) -> float:
        """Half the last printed decimal; 0 for a whole number or a closed form."""
        _, point, decimals = self.printed.partition(".")
        return 0.5 * 10.0 ** -len(decimals) if point else 0.0


@dataclass(frozen=True)
class EllipseNumber(PrintedNumber):
    """Niepostyn (1972): threshold, approximation_error (per cent of ζ0), and t1, zeta1 and r0 (over a)."""

    beta: float | None


@dataclass(frozen=True)
class AxisymmetricNumber(PrintedNumber):
    """Sokół-Supel & Sawczuk (1977): mu, total_load, inner_share, and m_r, m_theta or w at the radius r."""

    row: int
    outer: str
    inner: str
    inner_radius: float
    pressure: tuple[float, ...]
    pressure_start: float | None
    pressure_end: float | None
    ring_radius: float | None
    r: float | None

    @property
    def plate(self) -> Plate | None:
        """The plate, or None if its load stands on the support.

        A load that has shrunk to the centre becomes a unit force there, and has a total but no mu.
        """
        if self.pressure_start == 1 or (self.ring_radius == 1 and self.outer != "free"):
            return None
        if self.pressure_end == 0 or self.ring_radius == 0:
            return Plate(outer=self.outer, central_force=1.0)
        zone = self.pressure_start or 0.0, self.pressure_end or 1.0
        return Plate(
            outer=self.outer,
            inner=self.inner,
            inner_radius=self.inner_radius,
            pressures=[Pressure(self.pressure, *zone)] if self.pressure else [],
            rings=[Ring(self.ring_radius)] if self.ring_radius else [],
        )


@dataclass(frozen=True)
class TwoLoadsNumber(PrintedNumber):
    """Sokół-Supel & Sawczuk (1979): q, threshold, and w at (x, 0) for the symmetric mechanism.

    `mechanism` is complete, cones (Fig. 5) or cylinders (Fig. 7).
    """

    a: float | None
    alpha: float
    hogging_ratio: float
    mechanism: str
    x: float | None


@dataclass(frozen=True)
class ThickNumber(PrintedNumber):
    """Donchev & Pavlov: p with shear, p_thin without it, and their difference in per cent of p."""

    edge: str
    a: float
    t: float


def ellipse_numbers() -> list[EllipseNumber]:
    return _read("ellipse.csv", EllipseNumber)


def axisymmetric_numbers() -> list[AxisymmetricNumber]:
    return _read("axisymmetric.csv", AxisymmetricNumber)


def two_loads_numbers() -> list[TwoLoadsNumber]:
    return _read("two_loads.csv", TwoLoadsNumber)


def thick_numbers() -> list[ThickNumber]:
    return _read("thick.csv", ThickNumber)


_Row = TypeVar("_Row", bound=PrintedNumber)
_PARSERS: dict[object, Callable[[str], Any]] = {
    str: str,
    int: int,
    float: float,
    float | None: lambda text: float(text) if text else None,
    tuple[float, ...]: lambda text: tuple(map(float, text.split())),
}


def _read(name: str, row_type: type[_Row]) -> list[_Row]:
    lines = files("validation.printed").joinpath(name).read_text(encoding="utf-8").splitlines()
    parsers = {field.name: _PARSERS[field.type] for field in fields(row_type)}
    return [row_type(**{key: parsers[key](text) for key, text in row.items()}) for row in csv.DictReader(lines)]
