"""`platebound validate`."""

import argparse
import time
from pathlib import Path

HELP = "bracket every load in the five papers, and judge their printed numbers"

PAPER_NAMES = ("ellipse", "axisymmetric", "two-loads", "thick", "shell")


def add_workers(parser: "argparse._ActionsContainer") -> None:
    def count(text: str) -> int:
        if not (text.isascii() and text.isdigit() and int(text) > 0):
            raise argparse.ArgumentTypeError(f"must be a positive whole number, not '{text}'")
        return int(text)

    parser.add_argument("--workers", type=count, metavar="N", help="solve N plates at once (default: one per core)")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="only a plate or two from each family of cases")
    parser.add_argument(
        "--paper",
        action="append",
        choices=PAPER_NAMES,
        metavar="NAME",
        help=f"only this paper (repeatable): {', '.join(PAPER_NAMES)}",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="write CSV tables, JSON and an HTML report here")
    parser.add_argument("--json", action="store_true", help="print the results as one JSON object")
    add_workers(parser)
    parser.add_argument("--quiet", action="store_true", help="show no progress")


def run(args: argparse.Namespace) -> int:
    from platebound.research.validation_report import data, words
    from platebound.writing.counter import counter
    from platebound.writing.files import prepare_folder
    from validation import suite
    from validation.workers import usable_cores

    started = time.perf_counter()
    if args.out:
        prepare_folder(args.out)
    cases = suite.select(args.paper or PAPER_NAMES, args.quick)
    with counter(len(cases), "plates", args.quiet) as count:
        validation = suite.validate(cases, args.workers or usable_cores(), lambda case: count(case.id))
    report = data.Report(validation, args.quick, time.perf_counter() - started)
    try:
        print(report.as_json() if args.json else words.text(report), flush=True)
    finally:
        if args.out:
            from platebound.research.validation_report.web_page import write_page

            report.write_tables(args.out)
            write_page(report, args.out / "report.html")
    return int(not validation.ok)
