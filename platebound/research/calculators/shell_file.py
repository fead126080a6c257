"""A shell from its TOML file."""

from pathlib import Path
from typing import Any, cast

from analytic import shell
from platebound.reading.textfile import read_toml
from platebound.reading.vocabulary.parts import EDGE_KINDS
from platebound.reading.vocabulary.table import Table

_PLAN_KEYS = {
    "polygon": ("points", "pole"),
    "regular": ("sides", "inradius"),
    "rectangle": ("size",),
    "circle": ("radius",),
    "ellipse": ("semi_axes",),
}
_STRENGTHS = ("m", "m_hogging", "m_hoop", "m_hoop_hogging", "crushing")
_EDGES = {word: kind.name.lower() for word, kind in EDGE_KINDS.items() if word != "symmetry"}


def read_shell(path: Path) -> tuple[str, shell.Shell]:
    """The file's title and the shell it describes."""
    document = Table(read_toml(path), "the file")
    document.allow("title", "plan", "meridian", "shell", "ring", "support", "bed", "load")
    body = document.table("shell").allow("edge", "links", *_STRENGTHS)
    plan, settings = _plan(document.table("plan")), _numbers(body, "links", *_STRENGTHS)
    description = shell.Shell(
        plan=plan,
        meridian=_meridian(document.table("meridian"), plan, settings.get("links", shell.Shell.links)),
        edge=body.word("edge", _EDGES, "simple"),
        rings=[_ring(table) for table in document.tables("ring")],
        supports=[_support(table) for table in document.tables("support")],
        beds=[_bed(table) for table in document.tables("bed")],
        loads=[_load(table) for table in document.tables("load")],
        **settings,
    )
    return str(document.values.get("title", path.stem)), description


def _plan(table: Table) -> shell.Plan:
    shape = table.word("shape", {name: name for name in _PLAN_KEYS})
    table.allow("shape", *_PLAN_KEYS[shape])
    if shape == "polygon":
        return shell.polygon(_pairs(table), table.pair("pole") if "pole" in table else None)
    if shape == "regular":
        return shell.regular_polygon(cast(int, table.number("sides")), table.number("inradius"))
    if shape == "circle":
        return shell.circle(table.number("radius"))
    if shape == "ellipse":
        return shell.ellipse(*table.pair("semi_axes"))
    width, height = table.pair("size")
    if not min(width, height) > 0:
        raise ValueError("A rectangle's size must be two numbers greater than 0.")
    return shell.polygon([(0, 0), (width, 0), (width, height), (0, height)])


def _meridian(table: Table, plan: shell.Plan, links: int) -> list[tuple[float, float]]:
    if "points" in table:
        return _pairs(table.allow("points"))
    table.allow("shape", "rise", "points")
    shapes = {name: name for name in ("flat", "cone", "pyramid", "paraboloid", "sphere")}
    shape = table.word("shape", shapes, None if table.values else "flat")
    if shape == "flat":
        table.allow("shape")
        return shell.cone(0.0)
    if shape == "sphere":
        return shell.spherical_cap(table.number("rise"), plan.h0, links)
    rise = table.number("rise")
    return shell.paraboloid(rise, links) if shape == "paraboloid" else shell.cone(rise)


def _ring(table: Table) -> shell.Ring:
    options = "at", "spread_from", "depth"
    return shell.Ring(table.allow("force", *options).limit("force"), **_numbers(table, *options))


def _support(table: Table) -> shell.Support:
    keys = "at", "down", "up", "outward", "inward"
    return shell.Support(**_numbers(table.allow(*keys), *keys))


def _bed(table: Table) -> shell.Bed:
    return shell.Bed(table.allow("strength", "start", "end").limit("strength"), **_numbers(table, "start", "end"))


def _load(table: Table) -> shell.Pressure | shell.SelfWeight | shell.LineLoad | shell.CrownForce:
    table.allow("pressure", "start", "end", "weight", "force", "line", "outward", "at", "dead")
    dead = table.flag("dead")
    if "pressure" in table:
        table.allow("pressure", "start", "end", "dead")
        return shell.Pressure(table.number("pressure"), dead=dead, **_numbers(table, "start", "end"))
    if "weight" in table:
        return shell.SelfWeight(table.allow("weight", "dead").number("weight"), dead)
    if "force" in table:
        return shell.CrownForce(table.allow("force", "dead").number("force"), dead)
    sizes = _numbers(table, "line", "outward")
    if not sizes:
        raise ValueError(f"Give {table.name} a pressure, weight, force, line or outward.")
    table.allow("line", "outward", "at", "dead")
    return shell.LineLoad(sizes.pop("line", 0.0), dead=dead, **sizes, **_numbers(table, "at"))


def _numbers(table: Table, *keys: str) -> dict[str, Any]:
    """Those of the keys that are given."""
    return {key: table.limit(key) for key in keys if key in table}


def _pairs(table: Table) -> list[tuple[float, float]]:
    given = table.get("points")
    return [Table({"points": x}, table.name).pair("points") for x in (given if isinstance(given, list) else [given])]
