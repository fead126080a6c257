"""`platebound analytic`: one paper's solution for any parameters."""

import argparse
import importlib
from pathlib import Path

HELP = "compute one paper's semi-analytic solution, for any parameters"

_HINGED_OR_CLAMPED = ("hinged", "clamped")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    papers = parser.add_subparsers(dest="paper", required=True, title="papers")
    for name, summary, add_parameters, picture in (
        ("ellipse", "Hinged elliptical slab under pressure (Niepostyn).", _ellipse, "trajectories"),
        (
            "axisymmetric",
            "Circular and annular Mises plates (Sokół-Supel & Sawczuk).",
            _axisymmetric,
            "profiles",
        ),
        (
            "two-loads",
            "Hinged circular slab under two point loads (Sokół-Supel & Sawczuk).",
            _two_loads,
            "fields",
        ),
        ("thick", "Circular plate with shear, loaded on a boss (Donchev & Pavlov).", _thick, "profiles"),
        ("shell", "Reinforced shell on a rigid-plastic foundation (Akhvlediani).", _shell, "mechanism"),
    ):
        paper = papers.add_parser(name, help=summary, description=summary)
        add_parameters(paper)
        paper.add_argument("--json", action="store_true", help="print one JSON object instead of text")
        paper.add_argument("--plot", type=Path, metavar="FILE", help=f"draw the {picture} to a PNG, SVG or PDF")


def run(args: argparse.Namespace) -> int:
    if args.plot and args.plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise ValueError(f"The plot's name must end in .png, .svg or .pdf, unlike {args.plot}.")
    paper = importlib.import_module(f"platebound.research.calculators.{args.paper.replace('-', '_')}")
    report = paper.report(args)
    if args.plot:
        report.save_plot(args.plot)
    print(report.as_json() if args.json else report.as_text())
    return 0


def _ellipse(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--beta", type=float, required=True, help="the ratio of the semi-axes b/a, 0.001 to 1")
    _add_hogging_ratio(parser)


def _axisymmetric(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Radii are fractions of the outer radius. Loads add up; with none given, the pressure is 1."
    outer, inner = (*_HINGED_OR_CLAMPED, "free"), ("solid", "free", "boss", *_HINGED_OR_CLAMPED)
    parser.add_argument("--outer", type=_edge, choices=outer, default="hinged", help="default: hinged")
    parser.add_argument("--inner", type=_edge, choices=inner, help="default: solid, or free with --inner-radius")
    parser.add_argument("--inner-radius", "--a", type=float, metavar="A", help="of the hole or boss, up to 0.999")
    parser.add_argument(
        "--pressure",
        action="append",
        default=[],
        metavar="C0,C1,...[@START:END]",
        help="the pressure C0 + C1 r + ..., everywhere or between two radii (repeatable)",
    )
    parser.add_argument(
        "--ring",
        action="append",
        default=[],
        metavar="[Q@]RADIUS",
        help="a load of Q (default 1) per unit length on a circle (repeatable)",
    )
    parser.add_argument("--force", type=float, default=0.0, metavar="P", help="a force at the centre")
    _add_radii(parser)


def _two_loads(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--a", type=float, required=True, help="each load's distance from the centre, over R")
    parser.add_argument("--alpha", type=float, default=1.0, help="the lesser load over the greater (default: 1)")
    _add_hogging_ratio(parser)


def _thick(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--a", type=float, required=True, help="the boss's radius over the plate's, up to 0.999")
    parser.add_argument("--t", type=float, required=True, help="the thickness over the diameter, 0 to 1")
    parser.add_argument("--edge", type=_edge, choices=_HINGED_OR_CLAMPED, default="hinged", help="default: hinged")
    parser.add_argument(
        "--shear",
        choices=("interaction", "independent"),
        default="interaction",
        help="Mises with shear (the default), or Tresca with a separate limit on shear",
    )
    parser.add_argument(
        "--shear-ratio",
        type=float,
        metavar="X",
        help="shear over tensile strength, if independent (default: 0.5)",
    )
    _add_radii(parser)


def _shell(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the shell, in TOML")


def _add_hogging_ratio(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hogging-ratio", "--lambda", type=float, default=1.0, metavar="X", help="m'/m (default: 1)")


def _add_radii(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--radii", metavar="R1,R2,...", help="where to list the profiles (default: 11 radii)")


def _edge(word: str) -> str:
    """Accept the problem file's words for the same supports."""
    return {"simple": "hinged", "pinned": "hinged", "fixed": "clamped"}.get(word.lower(), word.lower())
