"""A sweep's brackets, drawn against the key with the most values."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from platebound.reading.textfile import printable
from platebound.research.sweeps.cases import Case, shown
from platebound.research.sweeps.job import Row
from platebound.writing.files import replacing

_MOST_LEGEND_ENTRIES = 16


def save_plot(path: Path, title: str, cases: Sequence[Case], rows: Sequence[Row], together: bool) -> None:
    keys = list(cases[0].values)
    across = max(keys, key=lambda key: len({shown(case.values[key]) for case in cases}))
    numeric = all(type(case.values[across]) in (int, float) for case in cases)
    names = {name: place for place, name in enumerate(dict.fromkeys(shown(case.values[across]) for case in cases))}
    series: dict[str, list[tuple[Any, float, float]]] = defaultdict(list)
    for case, row in zip(cases, rows, strict=True):
        if row.lower is not None and row.upper is not None:
            label = ", ".join(f"{key} = {shown(case.values[key])}" for key in keys if key != across and not together)
            value = case.values[across]
            series[label].append((value if numeric else names[shown(value)], row.lower, row.upper))

    figure = Figure(figsize=(8, 5), layout="constrained")
    axes = figure.subplots()
    for label, points in series.items():
        x, lower, upper = zip(*sorted(points), strict=True)
        (line,) = axes.plot(x, lower, marker=6, linestyle="-" if numeric else "", lw=1, label=_literal(label))
        axes.plot(x, upper, marker=7, linestyle="", color=line.get_color())
        axes.vlines(x, lower, upper, color=line.get_color())
    if not numeric:
        axes.set_xticks(list(names.values()), [_literal(name) for name in names])
        axes.set_xlim(-0.5, len(names) - 0.5)
    if 0 < 50 * axes.dataLim.ymin < axes.dataLim.ymax:
        axes.set_yscale("log")
    if any(series) and len(series) <= _MOST_LEGEND_ENTRIES:
        axes.legend(fontsize=8)
    axes.set(title=_literal(title), xlabel=_literal(across), ylabel="collapse load factor (lower and upper bounds)")
    axes.grid(alpha=0.3)
    # A letter that the font lacks is drawn as a box, which needs no warning.
    with replacing(path) as partial, warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(partial, dpi=120)


def _literal(text: str) -> str:
    """Matplotlib would read text between dollar signs as mathematics."""
    return printable(text)[:90].replace("$", r"\$")
