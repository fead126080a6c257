"""The bracket closing as the mesh is refined."""

from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from platebound.results.solution import Solution
from platebound.writing.pictures.page import FONT_SIZE, HOGGING, INK, SAGGING, Picture, new_picture, style_axes


def history_figure(solution: Solution) -> Picture:
    # A mesh may be solved twice, as for dead load and then for live load. Its last bracket is shown.
    steps = {step.elements: (step.elements, step.lower, step.upper, step.gap) for step in solution.run.history}
    elements, lower, upper, gap = np.array([steps[count] for count in steps if count], float).reshape(-1, 4).T
    found = np.isfinite(lower).any() or np.isfinite(upper).any()
    picture = new_picture(
        solution.statement.title, "The bracket after each mesh" if found else "No bracket was found", 2.7
    )
    bounds = picture.panel(1.1, 0.05, 2.7, 2.2)
    width = picture.panel(4.6, 0.05, 2.7, 2.2, sharex=bounds)
    style_axes(bounds, "Triangles", "Load factor")
    style_axes(width, "Triangles", "Gap, (upper − lower) / lower")
    if not found:
        return picture
    bounds.fill_between(elements, lower, upper, color="#00000014", linewidth=0)
    bounds.plot(elements, upper, "v-", color=SAGGING, linewidth=1, markersize=4, label="Upper bound")
    bounds.plot(elements, lower, "^-", color=HOGGING, linewidth=1, markersize=4, label="Lower bound")
    if solution.analytic:
        bounds.axhline(solution.analytic["value"], color=INK, linewidth=0.6, linestyle="--", label="Analytic")
    bounds.legend(frameon=False, fontsize=FONT_SIZE)
    bounds.ticklabel_format(axis="y", useOffset=False)
    bounds.set(xscale="log", xlim=(elements.min() / 1.6, elements.max() * 1.6))
    labelled: list[tuple[Axis, Any]] = [(bounds.xaxis, lambda value, _: f"{value:,.0f}")]
    if (gap > 0).any():
        width.plot(elements[gap > 0], gap[gap > 0], "o-", color=INK, linewidth=1, markersize=3.5)
        width.set(yscale="log", ylim=(gap[gap > 0].min() / 2, gap[gap > 0].max() * 2))
        width.grid(color="#e6e6e6", linewidth=0.5)
        labelled.append((width.yaxis, lambda value, _: f"{100 * value:.3g}%"))
    for axis, text in labelled:
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 150 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(text))
        axis.set_minor_formatter(NullFormatter())
    return picture
