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
    from platebound.results.summary import plate_in_words, source_in_words
    from platebound.writing.files import prepare_folder, replacing

    problem, path = load(args.file), args.out or Path(f"{args.file.stem}.png")
    if path.suffix.lower() not in _FORMATS:
        raise ProblemError(f"The picture's name must end in .png, .pdf or .svg, and {path} does not.")
    prepare_folder(path.parent)
    with replacing(path) as partial:
        problem.plot().savefig(partial, bbox_inches="tight")
    statement = problem._statement
    read = [source_in_words(statement.source), *map(printable, statement.notes)] if statement.source else []
    print(plate_in_words(statement, whole=False), *read, f"Drawn in {path}", sep="\n")
    return 0
