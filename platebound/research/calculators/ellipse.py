"""`platebound analytic ellipse`."""

import argparse
import math
from typing import TYPE_CHECKING

import numpy as np

from analytic import CollapseLoad, ellipse
from platebound.research.calculators.printout import Printout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def report(args: argparse.Namespace) -> Printout:
    beta, ratio = args.beta, args.hogging_ratio
    solution, best = ellipse.solve(beta, ratio), ellipse.best_arc(beta, ratio)
    others: dict[str, tuple[str, CollapseLoad]] = {
        "approximation": ("Approximation (4.9)", ellipse.approximation(beta)),
        "series": ("Series (4.10)", ellipse.series(beta)),
    }
    note = ""
    if solution.kind != "exact":
        others["lower_bound"] = "Quadratic moment field", ellipse.lower_bound(beta)
        for number, arc in enumerate(ellipse.paper_arcs(beta, ratio), start=1):
            others[f"paper_arc_{number}"] = f"Paper's hogging arc, t1 = {arc.t1:.6f}", arc
        if best:
            others["best_arc"] = f"Best hogging arc, t1 = {best.t1:.6f}", best
        low, high = ellipse.lower_bound(beta).value, (best or solution).value
        note = f"The hogging strength is exceeded. The true load lies between {low:.7g} and {high:.7g}."
    rays = solution.rays(t := np.linspace(0, math.pi / 2, 7))
    return Printout(
        title=f"Hinged ellipse under uniform pressure: b/a = {beta:g}, m'/m = {ratio:g}",
        symbol="p b²/m",
        load=solution,
        parameters={"beta": beta, "hogging_ratio": ratio},
        note=note,
        facts=[
            ("ridge", "Half length of the ridge, over a", solution.ridge),
            ("eta", "Equivalent radius r0, over b", solution.eta),
            ("hogging_needed", "Least m'/m for an exact load", solution.hogging_needed),
            ("threshold", "Least b/a for an exact load", ellipse.threshold(ratio) if ratio <= 1e4 else None),
        ],
        others=others,
        tables={"rays": {"t": t, "ridge_x": rays.x[:, 0], "ridge_w": rays.w[:, 0], "edge_m_r": rays.m_r[:, 1]}},
        draw=lambda figure: _draw(figure, solution, best, ratio),
    )


def _draw(figure: "Figure", solution: ellipse.Solution, best: ellipse.HoggingArc | None, ratio: float) -> None:
    beta = solution.beta
    figure.set_size_inches(10, 2.6 + 9 * min(max(beta, 0.2), 0.62))
    grid = figure.subplots(2, 2)
    pattern, *maps = grid.flat
    for axes in grid.flat:
        edge = np.linspace(0, 2 * math.pi, 721)
        axes.plot(np.cos(edge), beta * np.sin(edge), color="black", linewidth=1)
        axes.set(aspect="equal" if beta >= 0.1 else "auto", xlabel="x/a", ylabel="y/a", xticks=[-1, 0, 1])
    _draw_trajectories(pattern, solution, best)

    field = solution.rays(np.linspace(0, math.pi, 241), np.linspace(0, 1, 41))
    titles = "Deflection rate", "Moment along the rays, over m", "Shear along the rays, over m/a"
    for axes, values, title in zip(maps, (field.w, field.m_r, field.shear), titles, strict=True):
        for side in (1, -1):
            shading = axes.pcolormesh(field.x, side * field.y, values, shading="gouraud", rasterized=True)
        figure.colorbar(shading, ax=axes, shrink=0.8)
        axes.set_title(title)
    if solution.kind != "exact":
        beyond = field.m_r < -ratio
        for side in (1, -1):
            maps[1].plot(field.x[beyond], side * field.y[beyond], ".", color="red", markersize=2)
        maps[1].set_title("Moment along the rays (red: beyond yield)")


def _draw_trajectories(axes: "Axes", solution: ellipse.Solution, best: ellipse.HoggingArc | None) -> None:
    rays = solution.rays(np.linspace(0, math.pi, 37))
    for side in (1, -1):
        axes.plot(rays.x.T, side * rays.y.T, color="tab:blue", linewidth=0.6)
    axes.plot([-solution.ridge, solution.ridge], [0, 0], color="tab:blue", linewidth=2)
    axes.set_title("Trajectories, with the best hogging arc in red" if best else "Trajectories")
    if best:
        angles = np.linspace(-1, 1, 61) * math.asin(best.beta * math.sin(best.t1) / best.radius)
        for side in (1, -1):
            axes.plot(side * (best.centre + best.radius * np.cos(angles)), best.radius * np.sin(angles), "r")
