"""What each hole, zone, support, load and yield line is called."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from platebound.reading.textfile import printable

MAX_NAME = 80


def own_name(entry: Any) -> str:
    """The table's `name`, or nothing if it has no valid one."""
    name = entry.get("name") if isinstance(entry, Mapping) else None
    return printable(name).strip() if isinstance(name, str) and len(name) <= MAX_NAME else ""


def place_in_words(point: Sequence[float]) -> str:
    return "({:.10g}, {:.10g})".format(*(value + 0.0 for value in point))


def names_of(kind: str, entries: Sequence[Any], in_sentence: bool = False) -> list[str]:
    """A different name for each table: its own, with its place if it shares that, or else as in "load 2".

    `in_sentence`, the user's words are quoted after the kind, as in "load 'Plant'".
    """
    kind = kind.replace("_", " ")
    given = [own_name(entry) or f"{kind} {number}" for number, entry in enumerate(entries, start=1)]
    shared = Counter(given)
    places = [_place(entry) if shared[name] > 1 else "" for name, entry in zip(given, entries, strict=True)]
    alike, seen, names = Counter(zip(given, places, strict=True)), Counter[tuple[str, str]](), []
    for name, place in zip(given, places, strict=True):
        seen[name, place] += 1
        part = f", part {seen[name, place]}" if alike[name, place] > 1 else ""
        quoted = in_sentence and not re.fullmatch(rf"{kind} \d+", name)
        names.append((f"{kind} '{name}'" if quoted else name) + place + part)
    return names


def _place(entry: Any) -> str:
    point = entry.get("at", entry.get("centre")) if isinstance(entry, Mapping) else None
    if point is None and isinstance(entry, Mapping) and entry.get("shape") == "polygon":
        with suppress(TypeError, ValueError, IndexError, KeyError, OverflowError):
            point = [
                round(min(axis) / 2 + max(axis) / 2, 9) for axis in zip(*(p[:2] for p in entry["points"]), strict=True)
            ]
    valid = (
        isinstance(point, list) and len(point) == 2 and all(type(x) in (int, float) and abs(x) < 1e99 for x in point)
    )
    return f" at {place_in_words(point)}" if valid else ""  # type: ignore[arg-type]
