"""The `platebound` command."""

import argparse
import importlib
import sys
from collections.abc import Sequence

COMMANDS = ("analytic",)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="platebound")
    subparsers = parser.add_subparsers(required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"platebound.commands.{name}")
        subparser = subparsers.add_parser(name, help=module.HELP, description=module.HELP)
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except (ValueError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
