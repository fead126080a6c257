"""`platebound draw`."""

import argparse
from pathlib import Path

HELP = "draw a problem as it is understood, without solving it"
_FORMATS = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the problem file (TOML)")
    parser.add_argument(
        "--out", type=Path, metavar="PICTURE", help="a .png, .pdf or .svg file (default: FILE's name with .png, here)"
    )


def run(args: argparse.Namespace) -> int:
    from fem_la.errors import ProblemError
    from platebound.api import load
    from platebound.reading.textfile import printable
    from platebound.results.clamping import clamping_notes
    from platebound.results.listing import plate_in_words
    from platebound.results.summary import source_in_words
    from platebound.writing.files import prepare_folder, replacing
    from platebound.writing.pictures.as_stated import plan_to_draw, problem_figure

    statement, path = load(args.file)._statement, args.out or Path(f"{args.file.stem}.png")
    if path.suffix.lower() not in _FORMATS:
        raise ProblemError(f"The picture's name must end in .png, .pdf or .svg, and {path} does not.")
    prepare_folder(path.parent)
    plan = plan_to_draw(statement)
    with replacing(path) as partial:
        problem_figure(statement, plan).savefig(partial, bbox_inches="tight")
    read = [source_in_words(statement.source)] if statement.source else []
    read += map(printable, [*statement.notes, *clamping_notes(statement, plan)])
    print(plate_in_words(statement, whole=False), *read, f"Drawn in {path}", sep="\n")
    return 0
