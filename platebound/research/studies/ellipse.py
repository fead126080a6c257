"""The hinged ellipse below Niepostyn's threshold, where his solution is only an upper bound."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analytic import CollapseLoad, ellipse
from platebound.api import Problem
from platebound.research.studies.changes import Change
from platebound.research.studies.formula import Branch, Formula, fit
from platebound.research.studies.regimes import add_regime_legend, draw_regimes
from platebound.research.studies.study import Conclusions, Point, Solved, draw_brackets, save
from platebound.results.digits import percent

BETAS = (0.28, 0.25, 0.225, 0.2, 0.18, 0.17, 0.16, 0.15, 0.125, 0.1, 0.075, 0.05, 0.035, 0.02)
_PICTURED = (0.25, 0.2, 0.15, 0.1, 0.05)
_GAP, _REFERENCE_GAP, _GAP_AT_CHANGE = 2e-5, 1e-5, 1e-4
# Of the semi-axis a. The hogging line first appears farther in than this.
_TIP = 0.1

# Each construction's label and line.
_CONSTRUCTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "no_hogging": ("no hogging line, (4.4)", {"color": "#c83c00"}),
    "printed_root": ("the root that section 4.3 prints", {"color": "#8a2be2", "linestyle": "--"}),
    "other_root": ("its other root", {"color": "#009e73", "linestyle": "--"}),
    "best_arc": ("the best circular arc", {"color": "#e69f00", "linestyle": "-."}),
    "estimate": ("the estimate (4.9)", {"color": "grey", "linestyle": ":"}),
    "lower_bound": ("the lower bound 2 + 4β²", {"color": "#0064aa"}),
}
# The strip's load of 2, plus what a stretch of length a·β^(1/3) gains from its two ends.
_TIPS_AT_REST = Branch("2 + {} β^(2/3)", lambda beta: (2.0, beta ** (2 / 3)))
_WHOLE_SLAB = Branch("{} + {} β", lambda beta: (0.0, 1.0, beta))


def points() -> list[Point]:
    return [Point({"beta": beta}, _slab(beta), _REFERENCE_GAP if beta in (0.1, 0.2) else _GAP) for beta in BETAS]


def changes() -> list[Change]:
    words = {"event": "a hogging line appears", "part": "the tips", "symbol": "β"}
    return [Change({}, "beta", _slab, near=0.1649, rate=-0.65, motion=0.15, gap=_GAP_AT_CHANGE, **words)]


def _slab(beta: float, probe: float = 0.0) -> Problem:
    """With b = 1, so that the factor is p b²/m. `probe` is a share of the load, which is added on the tips."""
    places = [[-1 / beta, 0.0], [1 / beta, 0.0]]
    tips = {"name": "probe", "shape": "rectangle", "size": [2 * _TIP / beta, 4.0], "positions": places}
    return Problem(
        title=f"Hinged ellipse, β = {beta:g}",
        plate={"shape": "ellipse", "semi_axes": [1 / beta, 1.0], "edge": "simple"},
        material={"criterion": "johansen", "m": 1.0},
        load=[{"pressure": 1.0}] + [tips | {"force": probe * math.pi / beta / 2}] * bool(probe),
    )


@cache
def _constructions(beta: float) -> dict[str, CollapseLoad | None]:
    other, printed = ellipse.paper_arcs(beta) or (None, None)
    loads = ellipse.solve(beta), printed, other, ellipse.best_arc(beta)
    return dict(zip(_CONSTRUCTIONS, (*loads, ellipse.approximation(beta), ellipse.lower_bound(beta)), strict=True))


def _hogging_line(plate: Solved) -> float | None:
    """x/a where it crosses the major axis, or None if the slab moves out to its tips.

    The hogging is spread over a band. Its centroid is where the steepest tangent to the deflection reaches zero.
    """
    x = np.linspace(0, 1, 801)[:-1]
    w = plate.result.deflection(np.column_stack([x / plate["beta"], 0 * x]))
    slope = np.gradient(w, x)
    steepest = np.argmin(slope)
    crossing = float(x[steepest] - w[steepest] / slope[steepest])
    return round(crossing, 2) if crossing < 0.97 else None


def conclude(solved: Sequence[Solved], folder: Path) -> Conclusions:
    lines = {plate["beta"]: _hogging_line(plate) for plate in solved}
    table = [
        plate.row(
            hogging_line=lines[plate["beta"]],
            **{
                name: plate.excess(load.value if load else None) for name, load in _constructions(plate["beta"]).items()
            },
        )
        for plate in solved
    ]
    hogged, whole = ([plate for plate in solved if bool(lines[plate["beta"]]) == has] for has in (True, False))
    formula = fit("beta", [(_TIPS_AT_REST, hogged), (_WHOLE_SLAB, whole)])
    sentences = ["Loads are p b²/m. Each construction's column is its least error, 0 within the bracket."]
    if hogged and whole:
        sentences.append(
            f"A hogging line crosses the slab (at x/a = hogging_line) for β ≤ {max(p['beta'] for p in hogged):g}, and "
            f"the tips stay at rest. For β ≥ {min(p['beta'] for p in whole):g} there is none, and the load without one "
            f"is at most {percent(max(_no_hogging(p) / p.lower - 1 for p in whole))} too high."
        )
    save(_loads_figure(solved, formula), folder / "loads.png")
    pictured = [plate for plate in solved if plate["beta"] in _PICTURED]
    if pictured:
        save(_regimes_figure(pictured), folder / "regimes.png")
    for plate in pictured:
        save(_mechanism_figure(plate), folder / f"mechanism-{plate.point.name}.png")
    if formula is None:
        return Conclusions(table, list(_CONSTRUCTIONS), sentences)
    sentences += formula.sentences("p b²/m", "β")
    return Conclusions(table, list(_CONSTRUCTIONS), sentences, {"formula": formula.facts()})


def _no_hogging(plate: Solved) -> float:
    return ellipse.solve(plate["beta"]).value


def _loads_figure(solved: Sequence[Solved], formula: Formula | None) -> Figure:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    wide, close = figure.subplots(1, 2, width_ratios=(1, 2))
    betas = [plate["beta"] for plate in solved]
    for axes in (wide, close):
        for name, (label, style) in _CONSTRUCTIONS.items():
            loads = [load.value if (load := _constructions(beta)[name]) else np.nan for beta in betas]
            axes.plot(betas, loads, lw=1.2, label=label, **style)
        if formula:
            fine = np.linspace(*formula.span, 200)
            axes.plot(fine, formula(fine), color="black", lw=0.6, label="design formula")
        draw_brackets(axes, "beta", solved)
        axes.set(xlabel="β = b/a", xlim=(0, None))
    wide.set(ylabel="p b²/m")
    close.set(ylim=(1.95, 3.25))
    figure.legend(*close.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False, fontsize=8)
    return figure


def _regimes_figure(plates: Sequence[Solved]) -> Figure:
    heights = [plate["beta"] for plate in plates]
    figure = Figure(figsize=(8, 7.5 * sum(heights) + 0.45 * len(plates) + 0.4), layout="constrained")
    for axes, plate in zip(
        figure.subplots(len(plates), height_ratios=heights, squeeze=False)[:, 0], plates, strict=True
    ):
        length = 1 / plate["beta"]
        draw_regimes(axes, plate.result, 1.0, np.linspace(-length, length, 560), np.linspace(-1, 1, int(560 / length)))
        axes.set_title(f"β = {plate['beta']:g}", fontsize=9)
    add_regime_legend(figure)
    return figure


def _mechanism_figure(plate: Solved) -> Figure:
    """With the hogging arcs of the constructions drawn over its right half."""
    figure, beta = plate.result.plot("mechanism"), plate["beta"]
    axes, drawn = figure.axes[0], []
    for name, arc in _constructions(beta).items():
        if isinstance(arc, ellipse.HoggingArc):
            opening = math.atan2(beta * math.sin(arc.t1), math.cos(arc.t1) - arc.centre)
            places = (arc.centre + arc.radius * np.exp(1j * np.linspace(-opening, opening, 60))) / beta
            label, style = _CONSTRUCTIONS[name]
            drawn += axes.plot(places.real, places.imag, lw=1.1, zorder=7, label=label, **style)
    figure.set_figheight(figure.get_figheight() + 0.3)
    axes.legend(handles=drawn, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=8)
    return figure
