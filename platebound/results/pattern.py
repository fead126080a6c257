"""The load of the user's own yield lines, set against the bracket."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from fem_la.search.patterns.pattern import NoPatternError, Pattern, pattern_of
from fem_la.search.run import Run
from platebound.reading.statement import Statement
from platebound.reading.vocabulary.names import place_in_words

_MOST_LISTED = 4


@dataclass(frozen=True)
class HandCheck:
    """`entry` is the result's `pattern`, or None if there are no lines or they give no load."""

    entry: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()


# The notes, the summary and the report all ask for the same one.
@lru_cache(maxsize=1)
def hand_check(statement: Statement, run: Run) -> HandCheck:
    if not statement.yield_lines:
        return HandCheck()
    try:
        pattern = pattern_of(run.whole, [line.path for line in statement.yield_lines])
    except NoPatternError as error:
        return HandCheck(None, (str(error),))
    names, upper = [line.name for line in statement.yield_lines], run.bracket.upper
    lines = [
        {
            "name": "along a support" if hinge.line is None else names[hinge.line],
            "from": list(hinge.start),
            "to": list(hinge.end),
            "length": hinge.length,
            "rotation": hinge.rotation,
            "work": hinge.work,
        }
        for hinge in pattern.hinges
    ]
    entry = {
        "load": pattern.load,
        "excess": pattern.load / upper - 1 if upper else None,
        "lines": lines,
        "other_work": pattern.other_work,
        "live_work": pattern.live_work,
        "dead_work": pattern.dead_work,
        "moved": [{"point": list(point), "by": distance} for point, distance in pattern.moves],
    }
    return HandCheck(entry, _notes(pattern, names))


def _notes(pattern: Pattern, names: list[str]) -> tuple[str, ...]:
    notes, turning = [], {hinge.line for hinge in pattern.hinges if hinge.rotation}
    if pattern.moves:
        count, (point, distance) = len(pattern.moves), max(pattern.moves, key=lambda move: move[1])
        which = "1 point was moved:" if count == 1 else f"{count} points were moved, the farthest being"
        notes.append(f"To make the yield lines fit, {which} {place_in_words(point)}, by {distance:.2g}.")
    if idle := [name for number, name in enumerate(names) if number not in turning]:
        more = f" and {len(idle) - _MOST_LISTED} more" * (len(idle) > _MOST_LISTED)
        notes.append(f"The yield lines' best mechanism does not hinge on {', '.join(idle[:_MOST_LISTED])}{more}.")
    return tuple(notes)


def pattern_in_words(entry: dict[str, Any]) -> str:
    load, excess = entry["load"], entry["excess"]
    if not load:
        return "The yield lines give 0: their mechanism needs no live load."
    if excess is None:
        return f"The yield lines give {load:.7g}, an upper bound."
    if excess <= 0:
        return f"The yield lines give {load:.7g}, inside the bracket: no other pattern is better by more than the gap."
    return f"The yield lines give {load:.7g}, which is {100 * excess:.3g}% above the upper bound."
