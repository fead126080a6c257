"""Two point loads beyond the threshold of Sokół-Supel & Sawczuk (1979), where their field exceeds the top steel."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from analytic import two_loads
from meshes.arrays import Array
from platebound.research.studies.changes import Change
from platebound.research.studies.formula import Branch, Formula, fit
from platebound.research.studies.loaded_disc import loaded_disc
from platebound.research.studies.regimes import add_regime_legend, draw_regimes
from platebound.research.studies.study import Conclusions, Point, Solved, draw_brackets, save

ALPHAS = (1.0, 0.5, 0.0)
HOGGING_RATIOS = (1.0, 0.5)
DISTANCES = (0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98)
# For the design formula, at α = Λ = 1.
EXTRA_DISTANCES = (0.775, 0.825, 0.875, 0.89, 0.895, 0.925)

# For each Λ and α, where to look for the fan's taking over: `near`, `rate` and `motion` of a `Change`.
FAN_ESTIMATES = {
    (1.0, 1.0): (0.89628, 3.85, 0.95),
    (1.0, 0.5): (0.8539, 2.7, 0.75),
    (1.0, 0.0): (0.8322, 2.05, 0.55),
    (0.5, 1.0): (0.84, 2.5, 0.95),
    (0.5, 0.5): (0.7656, 1.7, 0.75),
    (0.5, 0.0): (0.7031, 1.1, 0.58),
}

# Where two mechanisms nearly tie, the lower bound must resolve both, and so closes more slowly.
_GAP, _GAP_AT_CHANGE = 1e-4, 3e-4
_PICTURED = (0.75, 0.8, 0.85, 0.95)
# The centre of the slab moves by less than this share of the peak when a fan has taken over.
_STILL_CENTRE = 0.02

Families = Mapping[tuple[float, float], Sequence[Solved]]


def _paper(a: Array) -> Array:
    """(4.9) for equal loads."""
    return 4 * (np.pi - np.arccos(a)) / np.sqrt(1 - a * a)


_WHOLE_SLAB = Branch(
    "4 (π − arccos a)/√(1 − a²) × (1 − {} (a − 0.707)³)", lambda a: (_paper(a), -_paper(a) * (a - 0.707) ** 3)
)
_FANS = Branch("{} + {} a", lambda a: (0.0, 1.0, a))


def points() -> list[Point]:
    found = []
    for hogging in HOGGING_RATIOS:
        threshold = two_loads.threshold(hogging)
        for alpha in ALPHAS:
            beyond = [a for a in DISTANCES + EXTRA_DISTANCES * (alpha == hogging == 1) if a > threshold]
            found += [
                Point({"lambda": hogging, "alpha": alpha, "a": a}, loaded_disc(a, alpha, hogging), _GAP)
                for a in (threshold, *sorted(beyond))
            ]
    return found


def changes() -> list[Change]:
    return [_fan_taking_over(hogging, alpha) for hogging in HOGGING_RATIOS for alpha in ALPHAS]


def _fan_taking_over(hogging: float, alpha: float) -> Change:
    return Change(
        {"lambda": hogging, "alpha": alpha},
        "a",
        lambda a, probe: loaded_disc(a, alpha, hogging, probe=probe),
        *FAN_ESTIMATES[hogging, alpha],
        gap=_GAP_AT_CHANGE,
        event=f"a local fan takes over for Λ = {hogging:g} and α = {alpha:g}",
        part="the middle",
        symbol="a",
    )


def _is_local(plate: Solved) -> bool:
    return bool(plate.result.deflection([0.0, 0.0]) < _STILL_CENTRE)


def conclude(solved: Sequence[Solved], folder: Path) -> Conclusions:
    families, table = defaultdict(list), []
    for plate in solved:
        families[plate["lambda"], plate["alpha"]].append(plate)
        paper = two_loads.solve(plate["a"], plate["alpha"], plate["lambda"])
        shares = {"paper_upper": plate.excess(paper.value), "paper_lower": plate.excess(paper.lower)}
        table.append(plate.row(mechanism="local fan" if _is_local(plate) else "whole slab", **shares))
    equal = families.get((1.0, 1.0), [])
    formula = fit("a", [(_WHOLE_SLAB, [p for p in equal if not _is_local(p)]), (_FANS, list(filter(_is_local, equal)))])
    sentences = ["Loads are q = (Q1 + Q2)/m. The paper's columns are its least error, 0 within the bracket."]

    save(_loads_figure(families, formula), folder / "loads.png")
    for hogging in dict.fromkeys(hogging for hogging, _ in families):
        pictured = [plate for plate in solved if plate["lambda"] == hogging and plate["a"] in _PICTURED]
        if pictured:
            save(_regimes_figure(pictured), folder / f"regimes-lambda{hogging:g}.png")
    for plate in solved:
        if plate["a"] in (0.8, 0.9):
            save(plate.result.plot("mechanism"), folder / f"mechanism-{plate.point.name}.png")
    if formula:
        sentences += formula.sentences("with α = Λ = 1, q", "a")
    return Conclusions(table, list(shares), sentences, {"formula": formula.facts()} if formula else {})


def _loads_figure(families: Families, formula: Formula | None) -> Figure:
    figure = Figure(figsize=(9.5, 6), layout="constrained")
    panels = figure.subplots(len(HOGGING_RATIOS), len(ALPHAS), sharex=True, squeeze=False)
    a, handles = np.linspace(0.5, 0.98, 97), dict[str, Artist]()
    for (hogging, alpha), plates in families.items():
        axes = panels[HOGGING_RATIOS.index(hogging), ALPHAS.index(alpha)]
        paper = [two_loads.solve(x, alpha, hogging) for x in a]
        axes.plot(a, [load.value for load in paper], color="#c83c00", label="complete solution, (4.6)")
        axes.plot(a, [load.lower for load in paper], color="#0064aa", lw=1, label="its field, scaled to the top steel")
        for mechanism, style, label in (
            (two_loads.cone_mechanism, "--", "yield lines, (5.3)"),
            (two_loads.cylinder_mechanism, ":", "yield lines, (5.4)"),
        ):
            axes.plot(a, [mechanism(x, alpha).value for x in a], style, color="grey", lw=1, label=label)
        if formula and hogging == alpha == 1:
            fine = np.linspace(*formula.span, 200)
            axes.plot(fine, formula(fine), color="black", lw=0.6, label="design formula")
        draw_brackets(axes, "a", plates)
        axes.set(ylim=(0, 1.35 * max(plate.upper for plate in plates)))
        axes.set_title(f"Λ = {hogging:g}, α = {alpha:g}", fontsize=10)
        handles |= {label: line for line, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    for axes in panels[-1]:
        axes.set(xlabel="a")
    for axes in panels[:, 0]:
        axes.set(ylabel="q = (Q1 + Q2)/m")
    figure.legend(handles=list(handles.values()), loc="outside lower center", ncols=3, frameon=False, fontsize=8)
    return figure


def _regimes_figure(plates: Sequence[Solved]) -> Figure:
    """A row for each α. A local fan is shown close up."""
    alphas, distances = (list(dict.fromkeys(plate[key] for plate in plates)) for key in ("alpha", "a"))
    figure = Figure(figsize=(9.5, 2.4 * len(alphas) + 0.4), layout="constrained")
    panels = figure.subplots(len(alphas), len(distances), squeeze=False)
    for plate in plates:
        axes, a = panels[alphas.index(plate["alpha"]), distances.index(plate["a"])], plate["a"]
        reach = min(2.5 * (1 - a), 1) if _is_local(plate) else 1.0
        y = np.linspace(-reach, reach, 200)
        draw_regimes(axes, plate.result, plate["lambda"], y + reach - 1, y)
        loads = [x for x in (-a, a)[: 1 + bool(plate["alpha"])] if x < 2 * reach - 1]
        axes.plot(loads, [0] * len(loads), "k.", ms=4)
        axes.set_title(f"Λ = {plate['lambda']:g}, α = {plate['alpha']:g}, a = {a:g}", fontsize=9)
    add_regime_legend(figure)
    return figure
