"""The plate that a certificate's problem states, in its own units. Loads come in pairs: live, then dead."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from exact_checker.curves import Curve
from exact_checker.errors import OutOfScope, require
from exact_checker.materials import Material, in_axes
from exact_checker.rationals import Vector, dot, plus, rotation
from exact_checker.shapes import Sides, read_line, read_shape
from exact_checker.tables import Table

FREE, RESTING, HELD = 0, 1, 2
NO_LOAD = (Fraction(0),) * 2


class Support(NamedTuple):
    """`hold` is what it does to the deflection. Where two meet, the greater counts."""

    hold: int = FREE
    holds_slope: bool = False


_SUPPORTS = {
    **dict.fromkeys(("simple", "hinged", "pinned", "simply_supported"), Support(HELD)),
    "resting": Support(RESTING),
}
_WALLS = _SUPPORTS | dict.fromkeys(("clamped", "fixed"), Support(HELD, True))
_EDGES = _WALLS | {"free": Support(), "symmetry": Support(FREE, True)}
_CRITERIA = {"johansen": "johansen", "nielsen": "johansen", "mises": "mises", "von_mises": "mises", "tresca": "tresca"}
_JOHANSEN_KEYS = ("m_hogging", "reinforcement_angle")
_MATERIAL_KEYS = ("criterion", "m", "yield_stress", "thickness", "shear", *_JOHANSEN_KEYS)


@dataclass(frozen=True)
class Face:
    """What a part of the plate is made of (None if it is rigid) and bears. Pressures are rows on (1, x, y)."""

    material: Material | None
    bed: Fraction
    pressures: tuple[Vector, ...]


class Statement:
    def __init__(self, tables: Any) -> None:
        top = Table(tables, "the problem")
        for heading in ("title", "project", "author", "checker"):
            top.get(heading)
        top.expect(top.number("format", 1) == 1, "format")
        plate, base = Table(top.get("plate"), "[plate]"), Table(top.get("material"), "[material]")
        holes, zones, supports, loads = (top.tables(key) for key in ("hole", "zone", "support", "load"))
        top.close()

        # `shapes` holds the outline, the holes, the zones and the loaded patches, which are referred to by number.
        self.shapes: list[list[Curve]] = []
        self.edges: list[tuple[Curve, Support]] = []
        self.holes = {self._border(hole) for hole in holes}
        self.outline = self._border(plate)
        bed = _bed(plate, Fraction(0))
        # The certificate's unit of moment: the weakest material's largest strength.
        self.moment = Fraction(10**100)
        self.zones: dict[int, tuple[Material | None, Fraction]] = {self.outline: (self._material(base), bed)}
        for zone in zones:
            material = None if zone.flag("rigid") else self._material(_merged(base, zone))
            self.zones[self._shape(read_shape(zone))] = material, _bed(zone, bed)

        self.walls: list[tuple[Curve, Support]] = []
        self.columns: dict[Vector, int] = {}
        for support in supports:
            self._support(support)
        self.pressures: list[tuple[int, bool, Vector]] = []
        self.line_loads: list[tuple[Curve, Vector]] = []
        self.forces: dict[Vector, Vector] = {}
        for load in loads:
            self._load(load)
        for table in (plate, *holes, *zones, *supports, *loads):
            table.close()

    def _shape(self, sides: Sides) -> int:
        self.shapes.append([curve for side in sides for curve in side])
        return len(self.shapes) - 1

    def _border(self, table: Table) -> int:
        sides, given = read_shape(table), table.get("edge", "free")
        kinds = given if isinstance(given, list) else [given] * len(sides)
        table.expect(len(kinds) <= len(sides) and not any(sides[len(kinds) :]), "edge")
        for side, kind in zip(sides, kinds, strict=False):
            support = table.meaning("edge", kind, _EDGES)
            table.expect(support != _EDGES["symmetry"] or not any(curve.curved for curve in side), "edge")
            self.edges += [(curve, support) for curve in side]
        return self._shape(sides)

    def _material(self, table: Table) -> Material:
        criterion = table.meaning("criterion", table.get("criterion"), _CRITERIA)
        shear = table.meaning("shear", table.get("shear", "none"), {"none": 0, "independent": 1, "interaction": 1})
        require(not shear, f"it covers thin plates only, and {table.name} has a shear limit", OutOfScope)
        johansen, thickness = criterion == "johansen", table.number("thickness", 0)

        def strengths(key: str) -> Vector:
            if key == "yield_stress":
                pair = (table.number(key) * thickness**2 / 4,) * 2
            else:
                pair = table.pair(key) if johansen and isinstance(table.get(key), list) else (table.number(key),) * 2
            table.expect(min(pair) >= 0, key)
            return *pair, Fraction(0)

        sagging = strengths("yield_stress" if "yield_stress" in table else "m")
        hogging = strengths("m_hogging") if johansen and "m_hogging" in table else sagging
        table.expect(any(sagging + hogging), "m")
        self.moment = min(self.moment, max(sagging + hogging))
        cos, sin = rotation(table.number("reinforcement_angle", 0) if johansen else Fraction(0))
        table.close()
        return Material(criterion, *(in_axes(limit, (cos, -sin), (sin, cos)) for limit in (sagging, hogging)))

    def _support(self, table: Table) -> None:
        support = table.meaning("kind", table.get("kind", "simple"), _SUPPORTS if "at" in table else _WALLS)
        if "at" in table:
            at = table.pair("at")
            self.columns[at] = max(self.columns.get(at, FREE), support.hold)
        else:
            self.walls += [(curve, support) for side in read_line(table) for curve in side]

    def _load(self, table: Table) -> None:
        key, dead = next((key for key in ("force", "line") if key in table), "pressure"), table.flag("dead")
        size = table.number(key)
        both = (Fraction(0), size) if dead else (size, Fraction(0))
        if key == "force":
            require("at" in table, f"in {table.name}, it covers a force only at one point", OutOfScope)
            at = table.pair("at")
            self.forces[at] = plus(self.forces.get(at, NO_LOAD), both)
        elif key == "line":
            self.line_loads += [(curve, both) for side in read_line(table) for curve in side]
        else:
            gradient, origin = table.pair("gradient", [0, 0]), table.pair("origin", [0, 0])
            shape = self._shape(read_shape(table)) if "shape" in table else self.outline
            self.pressures.append((shape, dead, (size - dot(gradient, origin), *gradient)))

    def face(self, within: set[int]) -> Face | None:
        """What lies inside just these shapes: None if it is not plate. Of two zones, the later wins."""
        if self.outline not in within or within & self.holes:
            return None
        pressures: list[Vector] = [(Fraction(0),) * 3] * 2
        for shape, dead, row in self.pressures:
            if shape in within:
                pressures[dead] = plus(pressures[dead], row)
        return Face(*self.zones[max(within & self.zones.keys())], tuple(pressures))


def _bed(table: Table, default: Fraction) -> Fraction:
    bed = table.number("bed") if "bed" in table else default
    table.expect(bed >= 0, "bed")
    return bed


def _merged(base: Table, zone: Table) -> Table:
    """The plate's material, with the keys that the zone gives in place of its own."""
    own = {key: zone.get(key) for key in _MATERIAL_KEYS if key in zone}
    dropped = {"m", "yield_stress"} if "m" in own or "yield_stress" in own else set()
    if zone.meaning("criterion", own.get("criterion", "johansen"), _CRITERIA) != "johansen":
        dropped.update(_JOHANSEN_KEYS)
    return Table({key: value for key, value in base.values.items() if key not in dropped} | own, zone.name)
