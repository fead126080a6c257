"""`platebound study`."""

import argparse
import importlib
import json
import sys
from dataclasses import replace
from pathlib import Path

from platebound.commands.sweep import add_workforce

HELP = "bound one of the cases that the papers leave open"

FORMAT = 1
STUDIES = {
    "ellipse": "the hinged ellipse for b/a < 0.284",
    "two-loads": "two point loads near the edge of a disc",
    "experiment": "the test proposed in 1979, held down and not",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", choices=STUDIES, help="; ".join(f"{name}: {what}" for name, what in STUDIES.items()))
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="the folder to write, or to resume (default study-NAME)"
    )
    parser.add_argument("--gap", help="one gap for every plate, in place of the study's own")
    parser.add_argument("--time-limit", default="300", metavar="SECONDS", help="for each plate (default 300)")
    parser.add_argument("--json", action="store_true", help="print the findings as one JSON object")
    add_workforce(parser)


def run(args: argparse.Namespace) -> int:
    from fem_la.errors import SolverError
    from platebound.reading.options import read_gap, read_time_limit
    from platebound.research.studies.study import solve_points
    from platebound.research.sweeps.batch import Workforce
    from platebound.writing.files import write_text
    from platebound.writing.tabular import aligned, csv_text

    study = importlib.import_module(f"platebound.research.studies.{args.name.replace('-', '_')}")
    folder, points, changes = args.out or Path(f"study-{args.name}"), study.points(), study.changes()
    if args.gap is not None:
        points, changes = ([replace(each, gap=read_gap(args.gap)) for each in some] for some in (points, changes))
    workforce, time_limit = Workforce(args.scheduler, args.workers, args.quiet), read_time_limit(args.time_limit)
    solved, shortfalls = solve_points(points, folder, time_limit, workforce)
    if not solved:
        raise SolverError(f"No plate of the study was bracketed. {shortfalls[0]}")
    probes = [point for change in changes for point in change.points()]
    probed, missed = solve_points(probes, folder / "changes", time_limit, workforce) if probes else ([], [])
    shortfalls += missed
    if not args.quiet:
        print("Rechecking the certificates and drawing the figures.", file=sys.stderr, flush=True)
    found = study.conclude(solved, folder)
    findings = [change.findings(probed) for change in changes]
    found.sentences.extend(sentence for sentence, _ in findings)
    found.facts["changes"] = [facts for _, facts in findings if facts]

    content = {"format": FORMAT, "study": args.name, "table": found.table, "findings": found.sentences}
    as_json = json.dumps(content | found.facts | {"shortfalls": shortfalls}, indent=2, allow_nan=False)
    rows = [[*found.table[0], "format"], *([*row.values(), FORMAT] for row in found.table)]
    write_text(folder / "table.csv", csv_text(rows))
    write_text(folder / "study.json", as_json + "\n")
    sentences = "\n".join([*found.sentences, *shortfalls, f"The tables and pictures are in {folder}."])
    print(as_json if args.json else f"{aligned(found.shown())}\n\n{sentences}")
    return int(len(solved) < len(points))
