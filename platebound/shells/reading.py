"""A shell from the tables of its file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_la.errors import ProblemError
from fem_la.model.problem import Support
from fem_la.shells.model.shell import AreaLoad, Bearing, Bed, ContourLoad, CrownForce, Ring, Shell, as_written
from meshes.arrays import Array, cross, direction, dot, norm
from platebound.reading.textfile import plain_keys, plain_values
from platebound.reading.vocabulary.supports import EDGE_KINDS
from platebound.reading.vocabulary.table import MAX_POINTS, Table

_PLAN_KEYS = {
    "polygon": ("points", "pole"),
    "regular": ("sides", "inradius"),
    "rectangle": ("size",),
    "circle": ("radius",),
    "ellipse": ("semi_axes",),
}
_MERIDIANS = "flat", "cone", "pyramid", "paraboloid", "sphere"
_EDGES = {word: kind for word, kind in EDGE_KINDS.items() if kind is not Support.SYMMETRY}
_LINKS, _MOST_LINKS = 200, 2000
_REPEATED = 4e-15
# In sizes of the plan: from a datum farther off, rounding could pass for a corner.
_FARTHEST = 1e5
# What stands for a curve where every facet is meshed. The paper's sums can afford eight digits.
_SIDES, _SIDES_FOR_THE_PAPER, _PIECES = 32, 2**15, 8


@dataclass(frozen=True, eq=False)
class ShellStatement:
    """`faceted` names, in words, each curve that `model` has straight pieces for."""

    tables: dict[str, Any]
    title: str
    model: Shell
    links: int
    faceted: tuple[str, ...]


def read_shell(tables: Mapping[str, Any], for_the_paper: bool = False) -> ShellStatement:
    """Raises `ProblemError` with the cause and the place of any fault."""
    top = Table(plain_keys(plain_values(tables)), "the file")
    top.allow("title", "plan", "meridian", "shell", "ring", "support", "bed", "load")
    body = top.table("shell").allow("edge", "links", "m", "m_hogging", "m_hoop", "m_hoop_hogging", "crushing")
    links, faceted = _whole(body, "links", 1, _MOST_LINKS, _LINKS), list[str]()
    corners, radius = _plan(top.table("plan"), _SIDES_FOR_THE_PAPER if for_the_paper else _SIDES, faceted)
    pieces = links if for_the_paper or corners is None else min(links, _PIECES)
    sagging = _strength(body, "m", 0.0)
    moments = sagging, _strength(body, "m_hogging", sagging)
    hoop = _strength(body, "m_hoop", sagging)
    model = Shell(
        corners=corners,
        radius=radius,
        meridian=_meridian(top.table("meridian"), radius, pieces, faceted),
        moments=moments,
        hoop_moments=(hoop, _strength(body, "m_hoop_hogging", hoop if "m_hoop" in body else moments[1])),
        edge=body.word("edge", _EDGES, "simple"),
        crushing=_strength(body, "crushing", math.inf),
        rings=tuple(map(_ring, top.tables("ring"))),
        supports=tuple(map(_support, top.tables("support"))),
        beds=tuple(map(_bed, top.tables("bed"))),
        loads=tuple(map(_load, top.tables("load"))),
    )
    title = top.get("title", "")
    if isinstance(title, list | dict):
        top.fail("'title' must be text")
    return ShellStatement({**top.values, "title": str(title)}, str(title), model, links, tuple(faceted))


def _strength(table: Table, key: str, default: float | None = None) -> float:
    """`inf` is rigid. JSON has no such number, so the word does too."""
    return math.inf if table.get(key, default) in (math.inf, "inf") else table.number(key, default, "not negative")


def _within(table: Table, key: str, least: float, most: float, default: float | None = None) -> float:
    value = table.number(key, default)
    if not least <= value <= most:
        table.fail(f"'{key}' must be between {least:g} and {most:g}, not {value:g}")
    return value


def _whole(table: Table, key: str, least: int, most: int, default: int | None = None) -> int:
    if (value := _within(table, key, least, most, default)) != int(value):
        table.fail(f"'{key}' must be a whole number, not {value:g}")
    return int(value)


def _pairs(table: Table, most: int) -> Array:
    given = table.get("points")
    if not isinstance(given, list) or not 2 <= len(given) <= most:
        table.fail(f"'points' must be a list of 2 to {most:,} pairs of numbers")
    return np.array([Table({"points": pair}, table.name).pair("points") for pair in given])


def _from(origin: Array, points: Array) -> Array:
    """Survey coordinates and levels are large, and their rounding would bend what is straight."""
    exact = np.frompyfunc(as_written, 1, 1)
    return np.asarray(exact(points) - exact(origin), float)


def _plan(table: Table, sides: int, faceted: list[str]) -> tuple[Array | None, float]:
    """The corners, and the distance to the nearest side."""
    shape = table.word("shape", {name: name for name in _PLAN_KEYS})
    table.allow("shape", *_PLAN_KEYS[shape])
    if shape == "circle":
        return None, table.number("radius", sign="positive")
    if shape == "ellipse":
        axes = table.pair("semi_axes", sign="positive")
        if axes[0] == axes[1]:
            return None, axes[0]
        faceted.append(f"{sides} sides within the ellipse")
        corners = direction(2 * np.pi * np.arange(sides) / sides) * axes
    elif shape == "regular":
        count, radius = _whole(table, "sides", 3, 10_000), table.number("inradius", sign="positive")
        return direction((2 * np.arange(count) + 1) * np.pi / count) * radius / np.cos(np.pi / count), radius
    elif shape == "rectangle":
        corners = np.array([[1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2 * table.pair("size", sign="positive")
    else:
        corners = _polygon(table)
    ahead = np.roll(corners, -1, axis=0)
    return corners, float((cross(corners, ahead) / norm(ahead - corners)).min())


def _polygon(table: Table) -> Array:
    points = _pairs(table, MAX_POINTS)
    # A last point that was computed, as by cos 2π, repeats the first only to rounding.
    size = min(abs(points).max(), _FARTHEST * np.ptp(points, axis=0).max())
    corners = _from(points[0], points)[norm(np.roll(points, -1, axis=0) - points) > _REPEATED * size]
    ahead = np.roll(corners, -1, axis=0)
    fan = cross(corners, ahead)
    if len(corners) < 3 or not fan.sum():
        table.fail("the polygon needs at least three points that enclose an area")
    pole = (
        _from(points[0], np.array(table.pair("pole"))) if "pole" in table else fan @ (corners + ahead) / (3 * fan.sum())
    )
    corners = (corners - pole)[:: 1 if fan.sum() > 0 else -1]
    ahead = np.roll(corners, -1, axis=0)
    angles = np.arctan2(cross(corners, ahead), dot(corners, ahead))
    if not (cross(corners, ahead).min() > 0 and angles.sum() < 3 * np.pi):
        table.fail("the pole must lie inside the plan, with every side in full view of it")
    return corners


def _meridian(table: Table, radius: float, pieces: int, faceted: list[str]) -> Array:
    if "points" in table:
        points = _pairs(table.allow("points"), _MOST_LINKS + 1)
        if not (0 <= points[0, 0] < points[-1, 0] == 1 and np.diff(points[:, 0]).min() >= 0):
            table.fail("the fractions must rise from at least 0 to 1 at the edge")
        return _from(points[-1] * [0, 1], points)
    shape = table.allow("shape", "rise", "points").word(
        "shape", {x: x for x in _MERIDIANS}, None if table.values else "flat"
    )
    if shape == "flat":
        table.allow("shape")
    rise, t = 0.0 if shape == "flat" else table.number("rise"), np.linspace(0, 1, pieces + 1)
    if shape != "sphere" and (shape != "paraboloid" or not rise):
        return np.array([[0.0, rise], [1.0, 0.0]])
    faceted.append(f"{pieces} straight piece{'s' * (pieces > 1)} along the meridian")
    if shape == "paraboloid":
        return np.column_stack([t, rise * (1 - t * t)])
    opening = min(2 * math.atan2(_within(table, "rise", 1e-6 * radius, (1 + 1e-6) * radius), radius), np.pi / 2)
    across, down = np.sin(t * opening), np.sin(t * opening / 2) ** 2
    return np.column_stack([across / across[-1], rise * (1 - down / down[-1])])


def _band(table: Table, start: str = "start", end: str = "end") -> tuple[float, float]:
    first, last = _within(table, start, 0, 1, 0.0), _within(table, end, 0, 1, 1.0)
    if not first < last:
        table.fail(f"'{start}' must be less than '{end}', and {first:g} is not less than {last:g}")
    return first, last


def _ring(table: Table) -> Ring:
    table.allow("force", "at", "spread_from", "depth")
    start = _band(table, "spread_from", "at")[0] if "spread_from" in table else None
    return Ring(
        _strength(table, "force"), _within(table, "at", 0, 1, 1.0), start, table.number("depth", 0.0), table.name
    )


def _support(table: Table) -> Bearing:
    keys = "down", "up", "outward", "inward"
    down, up, outward, inward = (_strength(table.allow("at", *keys), key, 0.0) for key in keys)
    return Bearing(_within(table, "at", 1e-6, 1, 1.0), down, up, outward, inward, table.name)


def _bed(table: Table) -> Bed:
    return Bed(_strength(table.allow("strength", "start", "end"), "strength"), *_band(table), table.name)


def _size(table: Table, key: str, default: float | None = None) -> float:
    """A load of either sign, within the range of a strength."""
    table.checked(key, abs(value := table.number(key, default)), "not negative")
    return value


def _load(table: Table) -> AreaLoad | ContourLoad | CrownForce:
    table.allow("pressure", "start", "end", "weight", "force", "line", "outward", "at", "dead")
    dead, name = table.flag("dead"), table.name
    if "pressure" in table:
        return AreaLoad(
            _size(table.allow("pressure", "start", "end", "dead"), "pressure"), *_band(table), False, dead, name
        )
    if "weight" in table:
        return AreaLoad(_size(table.allow("weight", "dead"), "weight"), weight=True, dead=dead, name=name)
    if "force" in table:
        return CrownForce(_size(table.allow("force", "dead"), "force"), dead, name)
    if "line" not in table and "outward" not in table:
        raise ProblemError(f"Give {name} a pressure, weight, force, line or outward.")
    table.allow("line", "outward", "at", "dead")
    return ContourLoad(
        _size(table, "line", 0.0), _size(table, "outward", 0.0), _within(table, "at", 1e-6, 1, 1.0), dead, name
    )
