"""The `platebound` command."""

import argparse
import codecs
import contextlib
import importlib
import os
import re
import sys
import threading
import unicodedata
from collections.abc import Sequence
from typing import Any

from fem_la.errors import CheckError, SolverError
from platebound.siblings import in_the_way

COMMANDS = ("solve", "verify", "draw", "validate", "analytic", "sweep", "study")
_SIGNS = {"−": "-", "–": "-", "—": "-", "′": "'", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "×": "x", "·": "*"}
_SIGNS |= {"√": "sqrt", "∞": "inf", "→": "->", "²": "^2", "³": "^3", "°": " deg", "∓": "-/+", "ł": "l", "Ł": "L"}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print("platebound", importlib.import_module("platebound").__version__)
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="platebound",
        description="Checked lower and upper bounds on the plastic collapse loads of plates.",
        epilog="Exit status: 0 the bounds are valid, 1 a check failed, 2 bad input, 130 interrupted.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = importlib.import_module(f"platebound.commands.{name}")
        subparser = subparsers.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    return parser


def run(argv: Sequence[str] | None = None) -> int:
    """The exit status. Errors go to standard error as one sentence."""
    args = _parser().parse_args(argv)
    if fault := in_the_way("meshes", "exact_checker", "validation", "analytic"):
        return _complain(f"error: {fault}", 2)
    try:
        return int(args.run(args))
    except KeyboardInterrupt:
        return _complain("Interrupted.", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError) as error:
        return _complain(f"error: {error}", 2)
    except MemoryError:
        return _complain("error: There is not enough memory; try a lower --max-elements.", 2)
    except (SolverError, CheckError, ArithmeticError) as error:
        return _complain(f"error: {error}", 1)


def _complain(message: str, status: int) -> int:
    print("".join(c if c.isprintable() else " " for c in message), file=sys.stderr)
    return status


def _spelt(error: UnicodeError) -> tuple[str, int]:
    """A letter that the terminal's code page lacks is written out, as in "beta", and never lost."""
    assert isinstance(error, UnicodeEncodeError)
    letter = error.object[error.start]
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, ""))
    if greek:
        word = greek[2].replace("LAMDA", "LAMBDA")
        after = "_" * error.object[error.start + 1 : error.start + 2].isalpha()
        return (word.lower() if greek[1] == "SMALL" else word.title()) + after, error.start + 1
    plain = _SIGNS.get(letter) or unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return plain or letter.encode("ascii", "backslashreplace").decode(), error.start + 1


def main(argv: Sequence[str] | None = None) -> int:
    codecs.register_error("spelt", _spelt)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="spelt")  # type: ignore[union-attr]
    status = run(argv)
    if argv is None and any(thread.name.startswith("platebound") for thread in threading.enumerate()):
        # An abandoned solver may be deep in a factorisation, and Python would wait for it.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    return status
