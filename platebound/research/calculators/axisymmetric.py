"""`platebound analytic axisymmetric`."""

import argparse
from dataclasses import asdict

from analytic.axisymmetric import Plate, Pressure, Ring, solve
from platebound.research.calculators.printout import Printout
from platebound.research.calculators.radial import draw_profiles, listed_radii


def report(args: argparse.Namespace) -> Printout:
    plate = _plate(args)
    solution = solve(plate)
    a, held_inside = plate.inner_radius, plate.inner in ("hinged", "clamped")
    inside = {"solid": "solid", "boss": f"rigid boss of radius {a:g}"}.get(
        plate.inner, f"{plate.inner} inner edge at {a:g}"
    )
    return Printout(
        title=f"Mises plate: {plate.outer} outer edge, {inside}",
        symbol="load factor",
        load=solution,
        parameters=asdict(plate),
        note="Loads are pB²/M0, QB/M0 and P/M0, for outer radius B and yield moment M0."
        + ("" if solution.plastic_zones else " The central force fails by itself, in a vanishing circle."),
        facts=[
            ("total_load", "Total load over M0", solution.total_load),
            ("inner_share", "Inner edge's share of it", solution.inner_share if held_inside else None),
            ("transition_radius", "Transition radius r*", solution.transition_radius),
        ],
        tables={"profile": asdict(solution.profile(listed_radii(args.radii, a)))},
        draw=lambda figure: draw_profiles(figure, solution, plate.inner == "boss", a),
    )


def _plate(args: argparse.Namespace) -> Plate:
    if args.inner not in (None, "solid") and args.inner_radius is None:
        raise ValueError(f"--inner {args.inner} needs --inner-radius.")
    unloaded = not (args.pressure or args.ring or args.force)
    return Plate(
        outer=args.outer,
        inner=args.inner or ("free" if args.inner_radius else "solid"),
        inner_radius=args.inner_radius or 0.0,
        pressures=[Pressure()] if unloaded else [_pressure(text) for text in args.pressure],
        rings=[_ring(text) for text in args.ring],
        central_force=args.force,
    )


def _pressure(text: str) -> Pressure:
    polynomial, _, band = text.partition("@")
    try:
        coefficients = [float(word) for word in polynomial.split(",")]
        start, end = map(float, band.split(":")) if band else (0.0, 1.0)
    except ValueError:
        raise ValueError(f"--pressure takes a form such as 1, 1,0,-1 or 1@0:0.5, not {text!r}.") from None
    return Pressure(coefficients, start, end)


def _ring(text: str) -> Ring:
    size, _, place = text.rpartition("@")
    try:
        radius, intensity = float(place), float(size or 1)
    except ValueError:
        raise ValueError(f"--ring takes a form such as 0.5 or 2@0.5, not {text!r}.") from None
    return Ring(radius, intensity)
