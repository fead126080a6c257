"""The keys of what holds a plate up: edges, walls, points, columns and beams."""

from collections.abc import Mapping
from dataclasses import fields
from math import inf
from typing import Any

from fem_la.model.problem import Beam, Column, Footprint, Limits, Support, Wall
from platebound.reading.vocabulary.shapes import SHAPE_KEYS, read_line, read_shape
from platebound.reading.vocabulary.table import Table

EDGE_KINDS = {
    **dict.fromkeys(("simple", "hinged", "pinned", "simply_supported"), Support.SIMPLE),
    "resting": Support.RESTING,
    **dict.fromkeys(("clamped", "fixed"), Support.CLAMPED),
    "free": Support.FREE,
    "symmetry": Support.SYMMETRY,
}
_COLUMN_KINDS = {word: kind for word, kind in EDGE_KINDS.items() if kind not in (Support.FREE, Support.SYMMETRY)}
LIMIT_KEYS = tuple(field.name for field in fields(Limits))


def read_edge(table: Table, key: str, given: Any) -> tuple[Support, Limits]:
    """A kind, or a table of a kind and its limits, that is given for a `key` of `table`."""
    if not isinstance(given, Mapping):
        return table.meaning(key, given, EDGE_KINDS), Limits()
    own = Table(given, f"'{key}' of {table.name}").allow("kind", *LIMIT_KEYS)
    kind = own.word("kind", EDGE_KINDS)
    return kind, _limits(own, kind)


def _limits(table: Table, kind: Support) -> Limits:
    if kind in (Support.FREE, Support.SYMMETRY):
        table.forbid(LIMIT_KEYS, f"does not go with a {kind.name.lower()} edge, which supports nothing")
    if kind is not Support.CLAMPED:
        table.forbid(["moment"], "limits what a clamp takes, and so needs the kind 'fixed' or 'clamped'")
    limits = {key: table.number(key, sign="not negative") for key in LIMIT_KEYS if table.get(key, inf) != inf}
    if kind is Support.RESTING and table.get("uplift", 0) != 0:
        table.fail("'uplift' does not go with 'resting', which cannot hold down; leave the kind out")
    return Limits(**limits)


def kind_and_limits(table: Table, kinds: Mapping[str, Support] = EDGE_KINDS) -> tuple[Support, Limits]:
    """The limits stand beside the kind, or in a table with it."""
    if isinstance(given := table.get("kind", "simple"), Mapping):
        table.forbid(LIMIT_KEYS, "belongs in the table of 'kind' with the others")
        table = Table(given, f"'kind' of {table.name}").allow("kind", *LIMIT_KEYS)
    kind = table.word("kind", kinds, "simple")
    return kind, _limits(table, kind)


def read_support(table: Table) -> Wall | Column:
    kind, limits = kind_and_limits(table)
    if table.one_of("at", "path", "shape") != "at":
        if kind in (Support.FREE, Support.SYMMETRY):
            table.fail("a wall's 'kind' is simple, resting or clamped")
        return Wall(read_line(table), kind, table.name, limits)
    table.forbid(SHAPE_KEYS, "does not go with 'at'")
    if kind not in (Support.SIMPLE, Support.RESTING):
        table.fail("a column's 'kind' is simple or resting, as a point holds no slope; a [[column]] can be fixed")
    return Column(table.pair("at"), kind, table.name, limits)


def read_column(table: Table) -> Footprint:
    if "shape" not in table:
        table.fail("'shape' is missing: a column needs a footprint, and one at a point is a [[support]] with 'at'")
    kind, limits = kind_and_limits(table, _COLUMN_KINDS)
    return Footprint(read_shape(table), kind, table.name, limits)


def read_beam(table: Table) -> Beam:
    m = table.number("m", sign="not negative")
    if not (hogging := table.number("m_hogging", m, "not negative")) and not m:
        table.fail("'m' or 'm_hogging' must be positive")
    path = read_line(table)
    if path.arcs.curved.any():
        x, y = path.anchor + path.arcs.middle[path.arcs.curved][0]
        table.fail(f"the line is curved near ({x:.6g}, {y:.6g}); a beam takes no torsion, and so must be straight")
    return Beam(path, m, hogging, table.name)
