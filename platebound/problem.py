"""A problem as the user states it."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from platebound.imports import resolve
from platebound.textfile import plain_keys, read_toml
from platebound.vocabulary.parts import check_keys, read_problem

if TYPE_CHECKING:
    from platebound.pictures.page import Picture

# Names of groups and layers are the user's own words.
_VERBATIM = ("edges",)


class Problem:
    """A plate with its supports and loads, in the vocabulary of a problem file.

    >>> square = Problem(
    ...     plate={"shape": "rectangle", "size": [1, 1], "edge": "simple"},
    ...     material={"criterion": "johansen", "m": 1},
    ...     load=[{"pressure": 1}],
    ... )

    The tables may also be given as one mapping. Paths in them are relative to `folder`.
    """

    def __init__(
        self, tables: Mapping[str, Any] | None = None, /, *, folder: str | os.PathLike[str] = ".", **more: Any
    ) -> None:
        self._given = plain_keys(_plain_values({**(tables or {}), **more}), _VERBATIM)
        self._folder = Path(folder)
        check_keys(self._given)
        self._tables = resolve(self._given, self._folder)
        self._model = read_problem(self._tables)

    @property
    def title(self) -> str:
        return str(self._tables.get("title", ""))

    def to_dict(self) -> dict[str, Any]:
        """A copy of the tables, with any mesh or drawing replaced by the shapes that it holds."""
        return copy.deepcopy(self._tables)

    def plot(self) -> "Picture":
        """A Matplotlib figure of the edges, supports, zones and loads, as they are understood."""
        from platebound.pictures.problem import problem_figure

        return problem_figure(self)

    def __repr__(self) -> str:
        return f"<Problem {self.title or self._tables['plate']['shape']!r}>"


def _plain_values(value: Any, depth: int = 0) -> Any:
    """With arrays, paths and other mappings as a TOML file would hold them."""
    if depth > 12:
        return value
    if isinstance(value, Mapping):
        return {key: _plain_values(item, depth + 1) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain_values(item, depth + 1) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if hasattr(value, "tolist") else value


def load(path: str | os.PathLike[str]) -> Problem:
    """Reads a problem file. Raises `ProblemError` with the cause and the place of any fault."""
    return Problem(read_toml(Path(path), _VERBATIM), folder=Path(path).parent)
