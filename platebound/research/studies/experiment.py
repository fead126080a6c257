"""The test that Sokół-Supel & Sawczuk (1979) propose: its edge reactions, and what holding the slab down is worth."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from analytic import two_loads
from fem_la.evaluate import reactions_of
from meshes.arrays import Array, direction
from platebound.research.studies.changes import Change
from platebound.research.studies.loaded_disc import loaded_disc
from platebound.research.studies.study import Conclusions, Point, Solved, save
from platebound.results.digits import percent

DISTANCES = (0.5, 0.7)

# Reactions converge more slowly than loads.
_GAP = 5e-4
_EDGES = {"simple": ("held down", "#0064aa"), "resting": ("resting", "#e69f00")}
_BAND_DEGREES = 7.5
# A rise of this share of the peak deflection is more than a mechanism's error.
_LIFTED = 1e-3


def points() -> list[Point]:
    return [Point({"a": a, "edge": edge}, loaded_disc(a, edge=edge), _GAP) for a in DISTANCES for edge in _EDGES]


def changes() -> list[Change]:
    return []


def _gathered(plate: Solved, degrees: Array) -> Array:
    """The upward force on the edge from the loads' diameter round to each angle, over m."""
    reactions = reactions_of(plate.result._static)
    angles = np.arctan2(reactions.middles[:, 1], reactions.middles[:, 0])
    quadrant = (angles > 0) & (angles < np.pi / 2)
    order = np.argsort(angles[quadrant])
    ends = np.degrees(np.cumsum(np.append(0, reactions.lengths[quadrant][order])))
    return np.interp(degrees, ends, np.cumsum(np.append(0, reactions.forces[quadrant][order])))


def _hold_down(plate: Solved) -> float:
    """The largest net downward force on an arc about S, which lies at 90°."""
    gathered = _gathered(plate, np.linspace(0, 90, 9001))
    return float(2 * (gathered.max() - gathered[-1]))


def _lifted_arc(plate: Solved) -> float:
    """In degrees, on each side of the slab."""
    rim = (1 - 1e-9) * direction(np.radians(np.arange(0.05, 180, 0.1)))
    return float(round(0.1 * np.sum(plate.result.deflection(rim) < -_LIFTED)))


def conclude(solved: Sequence[Solved], folder: Path) -> Conclusions:
    table, sentences = [], ["Loads and forces are over m; hold_down acts at each of S and S'."]
    for plate in solved:
        held, paper = plate["edge"] == "simple", two_loads.solve(plate["a"])
        table.append(
            plate.row(
                paper=paper.value if held else None,
                hold_down=round(_hold_down(plate), 2) if held else None,
                paper_hold_down=paper.hold_down if held else None,
                lifted_degrees=None if held else _lifted_arc(plate),
            )
        )
        save(plate.result.plot("mechanism"), folder / f"mechanism-{plate.point.name}.png")
    pairs = {a: [plate for plate in solved if plate["a"] == a] for a in DISTANCES}
    for a, (held_down, resting) in ((a, pair) for a, pair in pairs.items() if len(pair) == 2):
        least, most = 1 - resting.upper / held_down.lower, 1 - resting.lower / held_down.upper
        loss = f"{percent(max(least, 0), up=False)} to {percent(most)}"
        # Two half cones, joined by two flat pieces that turn about the chords y = ±√(1 − a²).
        closed_form = 2 * (np.pi + 2 * a) / np.sqrt(1 - a * a)
        sentences.append(
            f"At a = {a:g} a slab that is not held down carries {loss} less. 2(π + 2a)/√(1 − a²) = {closed_form:.6g} "
            f"is {'outside' if resting.excess(closed_form) else 'inside'} its bracket."
        )
    save(_reactions_figure(solved), folder / "reactions.png")
    return Conclusions(table, (), sentences)


def _reactions_figure(solved: Sequence[Solved]) -> Figure:
    figure = Figure(figsize=(9, 6), layout="constrained")
    degrees, bands = np.linspace(0, 90, 901), np.arange(0, 90.1, _BAND_DEGREES)
    panels = figure.subplots(2, len(DISTANCES), sharex=True, squeeze=False)
    for a, (spread, gathered) in zip(DISTANCES, panels.T, strict=True):
        paper, style = two_loads.solve(a), {"color": "black", "lw": 0.8, "zorder": 3}
        reaction = paper.edge_reaction(np.radians(degrees))
        total = cumulative_trapezoid(reaction, np.radians(degrees), initial=0)
        spread.plot(degrees, reaction, **style)
        gathered.plot(
            [*degrees, 90], [*total, total[-1] - paper.hold_down / 2], label="the paper, (4.10) and (4.11)", **style
        )
        for plate in (plate for plate in solved if plate["a"] == a):
            label, colour = _EDGES[plate["edge"]]
            spread.stairs(
                np.diff(_gathered(plate, bands)) / np.radians(_BAND_DEGREES), bands, baseline=None, color=colour, lw=1.5
            )
            gathered.plot(degrees, _gathered(plate, degrees), color=colour, lw=1.8, label=f"finite elements, {label}")
        spread.axhline(0, color="grey", lw=0.5)
        spread.set(title=f"a = {a:g}")
        gathered.set(xlabel="degrees from the loads' diameter (S is at 90)", xticks=range(0, 91, 15))
    panels[0, 0].set(ylabel=f"upward reaction × R/m,\nin {_BAND_DEGREES:g}° bands")
    panels[1, 0].set(ylabel="total reaction / m,\nup to that angle")
    figure.legend(*panels[1, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    return figure
