"""`platebound solve`."""

import argparse
from contextlib import nullcontext
from pathlib import Path

HELP = "bracket the collapse load of the plate or shell in a problem file"


def add_limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gap", default="0.1%", help="stop at this (upper - lower)/lower, as 0.1%% or 0.001 (default 0.1%%)"
    )
    parser.add_argument("--time-limit", default="60", metavar="SECONDS", help="stop after this long (default 60)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the problem file (TOML)")
    add_limits(parser)
    parser.add_argument("--claim", metavar="X", help="judge a claimed load factor; exit status 1 unless it is inside")
    parser.add_argument(
        "--require",
        metavar="X",
        help="stop once the factor X is shown to be carried or not; exit status 1 unless it is",
    )
    parser.add_argument("--combination", metavar="NAME", help="solve only this one of the load combinations")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write the result, certificate, pictures and report here"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    parser.add_argument(
        "--solver", default="auto", metavar="NAME", help="clarabel alone, or any cone solver that cvxpy finds"
    )
    parser.add_argument("--no-symmetry", action="store_true", help="mesh the whole plate even if it is symmetric")
    parser.add_argument(
        "--max-elements", default="30000", metavar="N", help="refine to at most N triangles (default 30000)"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    from platebound.api import Interrupted, load, solve
    from platebound.commands.progress import progress_display
    from platebound.reading.options import read_gap
    from platebound.results.claim import is_bounded, read_claim
    from platebound.writing.files import prepare_folder

    gap, problem = read_gap(args.gap), load(args.file)
    if args.claim is not None:
        read_claim(args.claim)
    if args.out:
        prepare_folder(args.out)
    with nullcontext() if args.quiet else progress_display(gap) as progress:
        try:
            result = solve(
                problem,
                gap=gap,
                time_limit=args.time_limit,
                solver=args.solver,
                symmetry=not args.no_symmetry,
                max_elements=args.max_elements,
                require=args.require,
                combination=args.combination,
                progress=progress,
            )
        except Interrupted as interruption:
            result = interruption.result
    claim = None if args.claim is None else result.check_claim(args.claim)
    try:
        print(
            result._json(claim) if args.json else f"{result}\n{claim or ''}".rstrip(),
            flush=True,
        )
    finally:
        # A closed pipe must not cost the user the files.
        if args.out:
            result._save(args.out, claim)
    if result.status == "interrupted":
        return 130
    unmet = result.requirement is not None and result.requirement["verdict"] != "pass"
    refuted = claim is not None and claim.verdict != "inside"
    return int(unmet or refuted or not is_bounded(result.lower, result.upper))
