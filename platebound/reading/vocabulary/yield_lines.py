"""The lines of the user's own mechanism. They are no part of the plate."""

from dataclasses import dataclass
from typing import Any

from fem_la.errors import ProblemError
from fem_la.search.patterns.pattern import MAX_SEGMENTS
from meshes.shapes import Shape
from platebound.reading.vocabulary.names import names_of
from platebound.reading.vocabulary.shapes import read_line
from platebound.reading.vocabulary.table import Table


@dataclass(frozen=True)
class YieldLine:
    name: str
    path: Shape


def read_yield_lines(tables: dict[str, Any]) -> tuple[YieldLine, ...]:
    found, lines = Table(tables, "the problem").tables("yield_line"), []
    for table, name in zip(found, names_of("yield_line", [table.values for table in found]), strict=True):
        for number, point in enumerate(table.points("path", table.get("path")), start=1):
            if any(point[2:]):
                table.fail(f"point {number} of 'path' starts a curve, but rigid panels hinge only on straight lines")
        lines.append(YieldLine(name, read_line(table)))
    if (count := sum(len(line.path.arcs) for line in lines)) > MAX_SEGMENTS:
        raise ProblemError(f"The yield lines have {count:,} straight stretches, over the limit of {MAX_SEGMENTS}.")
    return tuple(lines)
