"""The plate that a certificate's problem states, in its own units. Loads come in pairs: live, then dead."""

from dataclasses import dataclass
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from exact_checker.curves import Curve
from exact_checker.errors import OutOfScope, require
from exact_checker.materials import Material, in_axes
from exact_checker.rationals import Vector, dot, plus, rotation, times
from exact_checker.shapes import Sides, read_line, read_shape
from exact_checker.supports import Support, strongest
from exact_checker.tables import Table

NO_LOAD = (Fraction(0),) * 2

_POINTS = {
    **dict.fromkeys(("simple", "hinged", "pinned", "simply_supported"), Support(inf, inf)),
    "resting": Support(inf),
}
_WALLS = _POINTS | dict.fromkeys(("clamped", "fixed"), Support(inf, inf, inf))
_EDGES = _WALLS | {"free": Support(), "symmetry": Support(mirror=True)}
_CRITERIA = {"johansen": "johansen", "nielsen": "johansen", "mises": "mises", "von_mises": "mises", "tresca": "tresca"}
_JOHANSEN_KEYS = ("m_hogging", "reinforcement_angle")
_MATERIAL_KEYS = ("criterion", "m", "yield_stress", "thickness", "shear", *_JOHANSEN_KEYS)


@dataclass(frozen=True)
class Face:
    """What a part of the plate is made of (None if it is rigid) and bears. Pressures are rows on (1, x, y).

    `column` is the number of the footprint that it is in, or -1.
    """

    material: Material | None
    bed: Fraction
    pressures: tuple[Vector, ...]
    column: int = -1


class Footprint(NamedTuple):
    """`centre` is that of a circle or an ellipse."""

    support: Support
    rigid: bool
    centre: Vector | None


def combinations_of(tables: Any) -> list[dict[str, Fraction]]:
    """Each one's factor on each of its cases."""
    top, found = Table(tables, "the problem"), []
    cases = {_case(load) for load in top.tables("load")}
    for table in top.tables("combination"):
        given = table.get("factors")
        table.expect(
            isinstance(given, dict) and 0 < len(given) == len(cases & {key.strip() for key in given}), "factors"
        )
        found.append({case.strip(): table.exact("factors", factor) for case, factor in given.items()})
        table.close()
    return found


class Statement:
    """Under the `factors` of one of its combinations. They are None only if it has none."""

    def __init__(self, tables: Any, factors: dict[str, Fraction] | None) -> None:
        top = Table(tables, "the problem")
        assert bool(top.tables("combination")) == (factors is not None)
        for heading in ("title", "project", "author", "checker"):
            top.get(heading)
        top.expect(top.number("format", 1) == 1, "format")
        plate, base = Table(top.get("plate"), "[plate]"), Table(top.get("material"), "[material]")
        parts = [top.tables(key) for key in ("hole", "zone", "column", "support", "beam", "load")]
        holes, zones, columns, supports, beams, loads = parts
        top.close()

        # `shapes` holds the outline, holes, zones, footprints and loaded patches, which are referred to by number.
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

        self.footprints: dict[int, Footprint] = {}
        for column in columns:
            (support, kind), shape = _support(column, _WALLS), self._shape(read_shape(column))
            is_round = (
                self.shapes[shape] and self.shapes[shape][0].curved and not {"points", "loops"} & {*column.values}
            )
            centre = column.pair("centre", [0, 0]) if is_round else None
            self.footprints[shape] = Footprint(support, kind.holds_slope, centre)
        self.walls: list[tuple[Curve, Support]] = []
        self.props: dict[Vector, Support] = {}
        for table in supports:
            if "at" in table:
                at = table.pair("at")
                self.props[at] = strongest([self.props.get(at, Support()), _support(table, _POINTS)[0]])
            else:
                self.walls += _along(table, _support(table, _WALLS)[0])
        self.beams = [stretch for beam in beams for stretch in _beam(beam)]
        self.pressures: list[tuple[int, bool, Vector]] = []
        self.line_loads: list[tuple[Curve, Vector]] = []
        self.forces: dict[Vector, Vector] = {}
        self.couples: dict[Vector, Vector] = {}
        for load in loads:
            case = _case(load)
            self._load(load, Fraction(1) if case is None or factors is None else factors.get(case, Fraction(0)))
        for table in (plate, *(table for tables in parts for table in tables)):
            table.close()
        self.marks = [*self.props, *self.forces, *self.couples]

    def _shape(self, sides: Sides) -> int:
        self.shapes.append([curve for side in sides for curve in side])
        return len(self.shapes) - 1

    def _border(self, table: Table) -> int:
        sides, given = read_shape(table), table.get("edge", "free")
        kinds = given if isinstance(given, list) else [given] * len(sides)
        table.expect(len(kinds) <= len(sides) and not any(sides[len(kinds) :]), "edge")
        for side, kind in zip(sides, kinds, strict=False):
            support = _support(Table({"kind": kind}, f"an edge of {table.name}"), _EDGES)[0]
            table.expect(not (support.mirror and any(curve.curved for curve in side)), "edge")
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

    def _load(self, table: Table, factor: Fraction) -> None:
        """One whose factor is 0 is read, and left out."""
        dead = table.flag("dead")
        both = (Fraction(0), factor) if dead else (factor, Fraction(0))
        if "force" in table or "moment" in table:
            require("at" in table, f"in {table.name}, it covers a force only at one point", OutOfScope)
            at, force, couple = table.pair("at"), table.number("force", 0), table.pair("moment", [0, 0])
            if factor:
                self.forces[at] = plus(self.forces.get(at, NO_LOAD), times(both, force))
            if factor and any(couple):
                self.couples[at] = plus(
                    self.couples.get(at, NO_LOAD * 2), times(couple, both[0]) + times(couple, both[1])
                )
        elif "line" in table:
            self.line_loads += _along(table, times(both, table.number("line"))) * bool(factor)
        else:
            gradient, origin = table.pair("gradient", [0, 0]), table.pair("origin", [0, 0])
            row = times((table.number("pressure") - dot(gradient, origin), *gradient), factor)
            sides = read_shape(table) if "shape" in table else None
            if factor:
                self.pressures.append((self.outline if sides is None else self._shape(sides), dead, row))

    def face(self, within: set[int]) -> Face | None:
        """What lies inside just these shapes: None if it is not plate. Of two zones, the later wins."""
        if self.outline not in within or within & self.holes:
            return None
        pressures: list[Vector] = [(Fraction(0),) * 3] * 2
        for shape, dead, row in self.pressures:
            if shape in within:
                pressures[dead] = plus(pressures[dead], row)
        (material, bed), columns = self.zones[max(within & self.zones.keys())], within & self.footprints.keys()
        require(len(columns) <= 1, "two of its columns overlap", OutOfScope)
        rigid = any(self.footprints[column].rigid for column in columns)
        return Face(None if rigid else material, bed, tuple(pressures), max(columns, default=-1))


def _case(load: Table) -> str | None:
    load.expect(type(load.get("case", "")) in (str, int), "case")
    return str(load.get("case")).strip() if "case" in load else None


def _along(table: Table, what: Any) -> list[tuple[Curve, Any]]:
    return [(curve, what) for side in read_line(table) for curve in side]


def _support(table: Table, kinds: dict[str, Support]) -> tuple[Support, Support]:
    """With its limits, and without. They stand beside its kind, or in a table with it."""
    given = table.get("kind", "simple")
    own = Table(given, table.name) if isinstance(given, dict) else table
    kind = own.meaning("kind", own.get("kind", "simple" if own is table else None), kinds)
    limits = list(kind[:3])
    for i, key in enumerate(("capacity", "uplift", "moment")):
        if own.get(key, inf) != inf:
            limits[i] = own.number(key)
            own.expect(0 <= limits[i] <= kind[i], key)
    if own is not table:
        own.close()
    return Support(limits[0], limits[1], limits[2], kind.mirror), kind


def _beam(table: Table) -> list[tuple[Curve, Support]]:
    limits = Support(table.number("m"), table.number("m_hogging" if "m_hogging" in table else "m"))
    table.expect(min(limits) >= 0, "m")
    stretches = _along(table, limits)
    require(not any(curve.curved for curve, _ in stretches), f"{table.name} is curved", OutOfScope)
    return stretches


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
