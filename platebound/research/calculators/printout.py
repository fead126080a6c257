"""One paper's answer, as text, JSON or a picture."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analytic import CollapseLoad

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KIND_IN_WORDS = {"exact": "exact", "upper": "upper bound", "lower": "lower bound", "estimate": "estimate"}


@dataclass(frozen=True)
class Printout:
    title: str
    symbol: str
    load: CollapseLoad
    parameters: Mapping[str, Any]
    draw: Callable[["Figure"], None]
    facts: Sequence[tuple[str, str, float | bool | None]] = ()
    """A JSON key, the words for it, and its value. A value of None is left out of the text."""
    others: Mapping[str, tuple[str, CollapseLoad]] = field(default_factory=dict)
    """Other loads for the same plate: JSON key → the words for it, and the load."""
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """JSON key → columns of numbers."""
    note: str = ""

    def as_json(self) -> str:
        content = {
            **_load_fields(self.load),
            "note": self.note,
            "parameters": self.parameters,
            **{key: value for key, _, value in self.facts},
            "other_loads": {key: _load_fields(load) for key, (_, load) in self.others.items()},
            **self.tables,
        }
        return json.dumps(_plain(content), indent=2)

    def as_text(self) -> str:
        facts = [(words, _shown(value)) for _, words, value in self.facts if value is not None]
        others = [(words, _labelled(load)) for words, load in self.others.values()]
        width = max((len(words) for words, _ in facts + others), default=0)
        blocks = [
            f"{self.title}\n{self.load.source}",
            f"{self._headline()}\n{self.note}".strip(),
            *("\n".join(f"{words:<{width}}  {value}" for words, value in rows) for rows in (facts, others)),
            *(_table(name, columns) for name, columns in self.tables.items()),
        ]
        return "\n\n".join(filter(None, blocks))

    def save_plot(self, path: Path) -> None:
        from matplotlib.figure import Figure  # slow to import, and most runs draw nothing

        figure = Figure(figsize=(10, 5), layout="constrained")
        figure.suptitle(f"{self.title}\n{self._headline()}", parse_math=False)
        self.draw(figure)
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=130)

    def _headline(self) -> str:
        return f"{self.symbol} = {_labelled(self.load)}"


def _load_fields(load: CollapseLoad) -> dict[str, Any]:
    return {"value": load.value, "kind": load.kind, "source": load.source}


def _labelled(load: CollapseLoad) -> str:
    return f"{load.value:.7g} ({_KIND_IN_WORDS[load.kind]})"


def _shown(value: float | bool) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.7g}"


def _table(name: str, columns: Mapping[str, Any]) -> str:
    rows = [[f"{round(value, 5) + 0.0:.5f}" for value in row] for row in zip(*columns.values(), strict=True)]
    lines = ["".join(f"{cell:>13}" for cell in row) for row in (list(columns), *rows)]
    return "\n".join([name.replace("_", " ").capitalize(), *lines]) if rows else ""


def _plain(value: Any) -> Any:
    """JSON has no arrays of NumPy's, no infinity and no NaN."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
