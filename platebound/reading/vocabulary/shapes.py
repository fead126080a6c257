"""The keys that describe a shape or a path."""

import math
from collections.abc import Callable

from fem_la.errors import ProblemError
from meshes import shapes
from meshes.errors import GeometryError
from meshes.shapes import Shape
from platebound.reading.vocabulary.table import Table

_KEYS = {
    "rectangle": ("size", "centre", "angle"),
    "circle": ("radius", "centre"),
    "ellipse": ("semi_axes", "centre", "angle"),
    "polygon": ("points",),
    "region": ("loops",),
}
SHAPE_KEYS = ("shape", *dict.fromkeys(key for keys in _KEYS.values() for key in keys))
_MOST_SLENDER = 1e4


def read_shape(table: Table) -> Shape:
    kind = table.word("shape", {name: name for name in _KEYS})
    takes = ", ".join(f"'{key}'" for key in _KEYS[kind])
    table.forbid(
        (key for key in SHAPE_KEYS[1:] if key not in _KEYS[kind]), f"is no key of a {kind}, which takes {takes}"
    )
    centre, angle = table.pair("centre", (0, 0)), math.radians(table.number("angle", 0) % 360)
    if kind == "polygon":
        return _built(table, "outline", lambda: shapes.polygon(table.points("points", table.get("points"))))
    if kind == "region":
        loops = table.get("loops")
        if not isinstance(loops, list) or not loops:
            table.fail("'loops' must be a list of lists of points")
        return _built(table, "outline", lambda: shapes.region([table.points("loops", loop) for loop in loops]))
    if kind == "circle":
        return shapes.ellipse([table.number("radius", sign="positive")] * 2, centre)
    sizes = table.pair(_KEYS[kind][0], sign="positive")
    if max(sizes) > _MOST_SLENDER * min(sizes):
        table.fail(f"the {kind} is more than {_MOST_SLENDER:,.0f} times as long as it is wide")
    return (shapes.rectangle if kind == "rectangle" else shapes.ellipse)(sizes, centre, angle)


def read_line(table: Table) -> Shape:
    """A `path`, or the outline of a shape."""
    if table.one_of("path", "shape") == "shape":
        return read_shape(table)
    table.forbid(SHAPE_KEYS, "does not go with 'path'")
    return _built(table, "path", lambda: shapes.path(table.points("path", table.get("path"))))


def _built(table: Table, what: str, build: Callable[[], Shape]) -> Shape:
    try:
        return build()
    except GeometryError as error:
        place = (
            " at ({:.10g}, {:.10g})".format(*(round(value, 12) + 0.0 for value in error.place)) if error.place else ""
        )
        raise ProblemError(f"The {what} of {table.name} {error}{place}.") from None
