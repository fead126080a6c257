"""`platebound analytic two-loads`."""

import argparse
import math
from typing import TYPE_CHECKING

import numpy as np

from analytic import CollapseLoad, two_loads
from platebound.research.calculators.printout import Printout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def report(args: argparse.Namespace) -> Printout:
    a, alpha, ratio = args.a, args.alpha, args.hogging_ratio
    solution = two_loads.solve(a, alpha, ratio)
    cones, cylinders = two_loads.cone_mechanism(a, alpha), two_loads.cylinder_mechanism(a, alpha)
    others: dict[str, tuple[str, CollapseLoad]] = {
        "cones": (f"Cones (Fig. 5), at {cones.angle:.4f} rad", cones),
        "cylinders": (f"Cylinders (Fig. 7), at {cylinders.angle:.4f} rad", cylinders),
    }
    note = ""
    if solution.kind != "exact":
        others["lower_bound"] = "Scaled moment field", CollapseLoad(solution.lower, "lower", solution.source)
        note = (
            "The hogging strength is exceeded. "
            f"The true load lies between {solution.lower:.7g} and {solution.value:.7g}."
        )
    degrees = np.linspace(0, 180, 13)
    return Printout(
        title=f"Hinged circle under two point loads: a = {a:g}, Q2/Q1 = {alpha:g}, m'/m = {ratio:g}",
        symbol="(Q1 + Q2)/m",
        load=solution,
        parameters={"a": a, "alpha": alpha, "hogging_ratio": ratio},
        note=note,
        facts=[
            ("q1", "Q1/m, at (-a, 0)", solution.q1),
            ("q2", "Q2/m, at (a, 0)", solution.q2),
            ("phi", "Angle of S from the x axis, rad", solution.phi),
            ("deflection_ratio", "Deflection ratio w2/w1", solution.deflection_ratio),
            ("hold_down", "Hold-down at S and at S', over m", solution.hold_down),
            ("threshold", "Greatest a for an exact load", two_loads.threshold(ratio)),
        ],
        others=others,
        tables={"edge_reactions": {"degrees": degrees, "upwards": solution.edge_reaction(np.radians(degrees))}},
        draw=lambda figure: _draw(figure, solution, cones, cylinders),
    )


def _draw(
    figure: "Figure", solution: two_loads.Solution, cones: two_loads.Mechanism, cylinders: two_loads.Mechanism
) -> None:
    figure.set_size_inches(10, 8.5)
    (surface, moments), (diameter, edge) = figure.subplots(2, 2, height_ratios=[3, 2])
    radius, angle = np.meshgrid(np.linspace(1e-6, 1, 200), np.linspace(0, 2 * math.pi, 721))
    x, y = radius * np.cos(angle), radius * np.sin(angle)
    field = solution.moments(x, y)
    for axes, values, title in (
        (surface, solution.deflection(x, y), "Deflection rate"),
        (moments, field.m_x + field.m_y - 1, "Lesser principal moment, over m"),
    ):
        figure.colorbar(axes.contourf(x, y, values, levels=14), ax=axes, shrink=0.8)
        _draw_zones(axes, solution)
        axes.set(title=title, aspect="equal", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), xlabel="x/R", ylabel="y/R")

    along = np.linspace(-1, 1, 801)
    for label, shape in (("complete", solution), ("cylinders", cylinders), ("cones", cones)):
        diameter.plot(along, shape.deflection(along, 0.0), label=f"{label}: {shape.value:.5g}")
    diameter.set(title="Mechanisms on the loaded diameter", xlabel="x/R", ylabel="deflection rate, downwards")
    diameter.invert_yaxis()
    diameter.legend()

    degrees = np.linspace(0, 180, 721)
    edge.plot(degrees, solution.edge_reaction(np.radians(degrees)))
    edge.axvline(math.degrees(solution.phi), color="red", label=f"hold-down at S: {solution.hold_down:.4g} m")
    edge.set(title="Upward edge reaction, over m/R", xlabel="degrees from the x axis", ylim=(0, None))
    edge.legend()


def _draw_zones(axes: "Axes", solution: two_loads.Solution) -> None:
    a, cos, sin = solution.a, math.cos(solution.phi), math.sin(solution.phi)
    axes.plot([-a, cos, a, cos, -a, a], [0, sin, 0, -sin, 0, 0], color="black", linewidth=0.8)
    axes.plot([-a, a] if solution.alpha else [-a], [0, 0] if solution.alpha else [0], "o", color="red")
    axes.text(1.08 * cos, 1.08 * sin, "S", ha="center", va="center")
