"""`platebound analytic shell`."""

import argparse
from typing import TYPE_CHECKING

import numpy as np

from analytic import shell
from platebound.research.calculators.printout import Printout
from platebound.research.calculators.shell_file import read_shell

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def report(args: argparse.Namespace) -> Printout:
    title, description = read_shell(args.file)
    solution, plan = shell.solve(description), description.plan
    greatest = max((abs(hinge.rotation) for hinge in solution.hinges), default=1.0)
    hinges = {
        "at": [hinge.at for hinge in solution.hinges],
        "height": [hinge.height for hinge in solution.hinges],
        "sagging": [hinge.rotation / greatest for hinge in solution.hinges],
    }
    return Printout(
        title=title,
        symbol="load factor",
        load=solution,
        parameters={"file": str(args.file)},
        note="This is exact for the equivalent arch. For the shell both programmes give only an upper bound.",
        facts=[
            ("static_value", "Static programme", solution.static_value),
            ("kinematic_value", "Kinematic programme", solution.value),
            ("links", "Links in the arch", len(solution.arch.x) - 1),
            ("h0", "Pole to nearest side, h0", plan.h0),
            *((name, name, getattr(plan, name)) for name in ("A", "B", "C", "K1", "K2")),
            ("K_pressure", "K1 for a pressure", plan.K_pressure),
        ],
        tables={"hinges": hinges},
        draw=lambda figure: _draw(figure, plan, solution),
    )


def _draw(figure: "Figure", plan: shell.Plan, solution: shell.Solution) -> None:
    panels = figure.subplot_mosaic([["plan", "arch"], ["plan", "moments"]])
    _draw_plan(panels["plan"], plan, solution)
    arch, motion = solution.arch, solution.mechanism
    scale = 0.12 * plan.h0 / np.hypot(motion.deflection, motion.spread).max()
    section = panels["arch"]
    section.plot(arch.x, arch.z, color="0.6", label="axis")
    section.plot(arch.x + scale * motion.spread, arch.z - scale * motion.deflection, "k", label="mechanism")
    for hinge in solution.hinges:
        section.plot(hinge.at * plan.h0, hinge.height, "o", color=_colour(hinge))
    section.set(title="Equivalent arch", ylabel="height")
    section.set_aspect("equal", adjustable="datalim")
    section.legend()
    panels["moments"].plot(arch.x, solution.moments)
    panels["moments"].set(title="Meridional moment (not unique where rigid)", xlabel="distance from the pole")


def _draw_plan(axes: "Axes", plan: shell.Plan, solution: shell.Solution) -> None:
    # A curved plan has thousands of corners; a few of them show its cracks.
    outline = np.vstack([plan.corners[:: len(plan.corners) // 512 or 1], plan.corners[:1]])
    fractions, motion = solution.arch.x / plan.h0, solution.mechanism
    for fraction in (fractions[0], 1.0):
        axes.plot(*(fraction * outline).T, color="black", linewidth=3)
    activity = abs(motion.rotation) * plan.h0 + abs(motion.spread[1:])
    cracked = activity > 1e-7 * activity.max()
    ends = np.column_stack([fractions[:-1], fractions[1:], np.full(len(cracked), np.nan)])[cracked].ravel()
    for x, y in plan.corners[:: len(plan.corners) // 32 or 1]:
        axes.plot(ends * x, ends * y, color="tab:green", linewidth=1)
    for hinge in solution.hinges:
        axes.plot(*(hinge.at * outline).T, color=_colour(hinge), linewidth=1.2)
    axes.set(title="Corner cracks in green;\nhinges in blue (sagging) and red (hogging)", aspect="equal")


def _colour(hinge: shell.Hinge) -> str:
    return "tab:blue" if hinge.rotation > 0 else "tab:red"
