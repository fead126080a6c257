"""A shell from its TOML file."""

import difflib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from analytic import shell
from platebound.textfile import plain_word, read_toml

_PLAN_KEYS = {
    "polygon": ("points", "pole"),
    "regular": ("sides", "inradius"),
    "rectangle": ("size",),
    "circle": ("radius",),
    "ellipse": ("semi_axes",),
}
_STRENGTHS = ("m", "m_hogging", "m_hoop", "m_hoop_hogging", "crushing")
_EDGE_SYNONYMS = {"hinged": "simple", "pinned": "simple", "simply_supported": "simple", "fixed": "clamped"}


def read_shell(path: Path) -> tuple[str, shell.Shell]:
    """The file's title and the shell it describes."""
    document = _Table("the file", read_toml(path))
    document.allow("title", "plan", "meridian", "shell", "ring", "support", "bed", "load")
    body = document.table("shell").allow("edge", "links", *_STRENGTHS)
    plan, settings = _plan(document.table("plan")), body.numbers("links", *_STRENGTHS)
    description = shell.Shell(
        plan=plan,
        meridian=_meridian(document.table("meridian"), plan, settings.get("links", shell.Shell.links)),
        edge=body.word("edge", ["simple", "resting", "clamped", "free"], "simple"),
        rings=[_ring(table) for table in document.tables("ring")],
        supports=[_support(table) for table in document.tables("support")],
        beds=[_bed(table) for table in document.tables("bed")],
        loads=[_load(table) for table in document.tables("load")],
        **settings,
    )
    return str(document.entries.get("title", path.stem)), description


def _plan(table: "_Table") -> shell.Plan:
    shape = table.word("shape", _PLAN_KEYS)
    table.allow("shape", *_PLAN_KEYS[shape])
    if shape == "polygon":
        return shell.polygon(table.pairs("points"), table.pair("pole") if "pole" in table.entries else None)
    if shape == "regular":
        return shell.regular_polygon(table.number("sides"), table.number("inradius"))
    if shape == "circle":
        return shell.circle(table.number("radius"))
    if shape == "ellipse":
        return shell.ellipse(*table.pair("semi_axes"))
    width, height = table.pair("size")
    if not min(width, height) > 0:
        raise ValueError("A rectangle's size must be two numbers greater than 0.")
    return shell.polygon([(0, 0), (width, 0), (width, height), (0, height)])


def _meridian(table: "_Table", plan: shell.Plan, links: int) -> list[tuple[float, float]]:
    if "points" in table.entries:
        return table.allow("points").pairs("points")
    table.allow("shape", "rise", "points")
    shapes = ["flat", "cone", "pyramid", "paraboloid", "sphere"]
    shape = table.word("shape", shapes, None if table.entries else "flat")
    if shape == "flat":
        table.allow("shape")
        return shell.cone(0.0)
    if shape == "sphere":
        return shell.spherical_cap(table.number("rise"), plan.h0, links)
    rise = table.number("rise")
    return shell.paraboloid(rise, links) if shape == "paraboloid" else shell.cone(rise)


def _ring(table: "_Table") -> shell.Ring:
    options = "at", "spread_from", "depth"
    return shell.Ring(table.allow("force", *options).number("force"), **table.numbers(*options))


def _support(table: "_Table") -> shell.Support:
    keys = "at", "down", "up", "outward", "inward"
    return shell.Support(**table.allow(*keys).numbers(*keys))


def _bed(table: "_Table") -> shell.Bed:
    return shell.Bed(table.allow("strength", "start", "end").number("strength"), **table.numbers("start", "end"))


def _load(table: "_Table") -> shell.Pressure | shell.SelfWeight | shell.LineLoad | shell.CrownForce:
    table.allow("pressure", "start", "end", "weight", "force", "line", "outward", "at", "dead")
    dead = table.entries.get("dead", False)
    if not isinstance(dead, bool):
        raise ValueError(f"In {table.name}, dead must be true or false.")
    if "pressure" in table.entries:
        table.allow("pressure", "start", "end", "dead")
        return shell.Pressure(table.number("pressure"), dead=dead, **table.numbers("start", "end"))
    if "weight" in table.entries:
        return shell.SelfWeight(table.allow("weight", "dead").number("weight"), dead)
    if "force" in table.entries:
        return shell.CrownForce(table.allow("force", "dead").number("force"), dead)
    sizes = table.numbers("line", "outward")
    if not sizes:
        raise ValueError(f"Give {table.name} a pressure, weight, force, line or outward.")
    table.allow("line", "outward", "at", "dead")
    return shell.LineLoad(sizes.pop("line", 0.0), dead=dead, **sizes, **table.numbers("at"))


class _Table:
    """A TOML table whose faults are reported by its name."""

    def __init__(self, name: str, entries: Any) -> None:
        if not isinstance(entries, dict):
            raise ValueError(f"Write {name} as one table, with its keys on the lines below.")
        self.name, self.entries = name, entries

    def allow(self, *keys: str) -> "_Table":
        for key in self.entries:
            if key not in keys:
                nearest = difflib.get_close_matches(key, keys, n=1, cutoff=0)[0]
                raise ValueError(f"The key '{key}' does not belong in {self.name}; the nearest is '{nearest}'.")
        return self

    def table(self, key: str) -> "_Table":
        return _Table(f"[{key}]", self.entries.get(key, {}))

    def tables(self, key: str) -> list["_Table"]:
        found = self.entries.get(key, [])
        found = found if isinstance(found, list) else [found]
        return [_Table(f"[[{key}]] {number}", entries) for number, entries in enumerate(found, start=1)]

    def word(self, key: str, choices: Collection[str], default: str | None = None) -> str:
        word = plain_word(str(self.entries.get(key, default) if default else self._required(key)))
        word = _EDGE_SYNONYMS.get(word, word)
        if word not in choices:
            raise ValueError(f"In {self.name}, {key} must be one of {', '.join(choices)}.")
        return word

    def number(self, key: str) -> Any:
        return self._as_number(key, self._required(key))

    def numbers(self, *keys: str) -> dict[str, Any]:
        """Those of the keys that are given."""
        return {key: self.number(key) for key in keys if key in self.entries}

    def pair(self, key: str) -> tuple[float, float]:
        return self._as_pair(key, self._required(key))

    def pairs(self, key: str) -> list[tuple[float, float]]:
        items = self._required(key)
        return [self._as_pair(key, item) for item in (items if isinstance(items, list) else [items])]

    def _required(self, key: str) -> Any:
        if key not in self.entries:
            raise ValueError(f"The key '{key}' is missing from {self.name}.")
        return self.entries[key]

    def _as_pair(self, key: str, value: Any) -> tuple[float, float]:
        if not isinstance(value, list) or len(value) != 2:
            raise ValueError(f"In {self.name}, {key} takes numbers in pairs, such as [1, 0.5].")
        return self._as_number(key, value[0]), self._as_number(key, value[1])

    def _as_number(self, key: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"In {self.name}, {key} must be a number, not {value!r}.")
        return float(value)
