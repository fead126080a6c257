"""`platebound analytic thick`."""

import argparse
import math
from dataclasses import asdict

from analytic import thick
from platebound.research.calculators.printout import Printout
from platebound.research.calculators.radial import draw_profiles, listed_radii


def report(args: argparse.Namespace) -> Printout:
    parameters = {"a": args.a, "t": args.t, "edge": args.edge}
    independent = args.shear == "independent"
    if args.shear_ratio is not None:
        if not independent:
            raise ValueError("--shear-ratio needs --shear independent.")
        parameters["shear_ratio"] = args.shear_ratio
    solver = thick.solve_independent if independent else thick.solve
    solution = solver(**parameters)
    criterion = "Tresca plate with a limit on shear" if independent else "Mises plate with shear"
    return Printout(
        title=f"{criterion}: {args.edge}, a = {args.a:g}, t = {args.t:g}",
        symbol="P/(2π M0)",
        load=solution,
        parameters={**parameters, "shear": args.shear},
        note="The boss punches through before the plate bends." if solution.punching else "",
        facts=[
            ("punching", "Fails by punching", solution.punching),
            ("punching_load", "Punching load", solution.punching_load if args.t else None),
            ("thin_load", "Load without shear", solver(args.a, 0.0, args.edge).value if args.a else None),
            ("total_load", "P/M0", 2 * math.pi * solution.value),
        ],
        tables={"profile": asdict(solution.profile(listed_radii(args.radii, args.a)))},
        draw=lambda figure: draw_profiles(figure, solution, True, args.a),
    )
