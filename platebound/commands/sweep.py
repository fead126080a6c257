"""`platebound sweep`."""

import argparse
import json
from pathlib import Path

from platebound.commands.solve import add_limits
from platebound.commands.validate import add_workers

HELP = "bracket a problem over lists or ranges of its keys, into a table that can be resumed"


def add_workforce(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    add_workers(where)
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask distributed scheduler's workers")
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the problem file (TOML)")
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="KEY=VALUES",
        help="a list, as plate.semi_axes.1=0.1,0.2, or a range START:STOP:STEP; indices count from 0 (repeatable)",
    )
    parser.add_argument("--together", action="store_true", help="vary the keys in step, not in every combination")
    parser.add_argument(
        "--out", type=Path, metavar="FILE.csv", help="the table (default NAME-sweep.csv); the plot goes beside it"
    )
    add_limits(parser)
    parser.add_argument("--json", action="store_true", help="print the table as one JSON object")
    add_workforce(parser)


def run(args: argparse.Namespace) -> int:
    from fem_la.errors import ProblemError
    from platebound.reading.inlining import Shelf
    from platebound.reading.options import read_gap, read_time_limit
    from platebound.reading.statement import load_statement
    from platebound.research.sweeps.batch import Workforce, complete
    from platebound.research.sweeps.cases import expand, shown
    from platebound.research.sweeps.ledger import FORMAT, RESULTS
    from platebound.research.sweeps.plot import save_plot
    from platebound.research.sweeps.values import read_axis
    from platebound.results.claim import is_bounded
    from platebound.results.digits import bounds_text, percent
    from platebound.writing.tabular import aligned

    limits, axes = (read_gap(args.gap), read_time_limit(args.time_limit)), [read_axis(text) for text in args.vary]
    path = args.out or Path(f"{args.file.stem}-sweep.csv")
    if path.suffix.lower() != ".csv":
        raise ProblemError(f"--out must name a file that ends in .csv, not '{path}'.")
    shelf: Shelf = {}
    problem = load_statement(args.file, shelf)
    cases = expand(problem, axes, args.together, *limits, shelf)
    if all(case.fault for case in cases):
        raise ProblemError(f"No case of the sweep is a valid problem. With {cases[0].label}: {cases[0].fault}")
    rows = complete(path, cases, Workforce(args.scheduler, args.workers, args.quiet))
    save_plot(path.with_suffix(".png"), problem.title, cases, rows, args.together)

    pairs = list(zip(cases, rows, strict=True))
    if args.json:
        entries = [{"values": case.values} | {name: getattr(row, name) for name in RESULTS} for case, row in pairs]
        # JSON has no infinity and no NaN, though a user may try them as values.
        entries = json.loads(json.dumps(entries, default=str), parse_constant=str)
        print(json.dumps({"format": FORMAT, "cases": entries}, indent=2))
    else:
        lines = [
            [*map(shown, case.values.values()), *bounds_text(r.lower, r.upper), percent(r.gap), r.status, r.message]
            for case, r in pairs
        ]
        print(aligned([[*cases[0].values, *RESULTS[:4], ""], *lines]))
        print(f"Written: {path} and {path.with_suffix('.png')}")
    return int(not all(is_bounded(row.lower, row.upper) for row in rows))
