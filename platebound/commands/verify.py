"""`platebound verify`."""

import argparse
import json
import sys
from pathlib import Path

HELP = "recheck a saved certificate, with no solver and no mesher"
_PROOFS = {
    "exact": "exact, in rational arithmetic with no tolerances",
    "floating point": "floating point, with margins for rounding; --exact needs none",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="certificate.npz, or the folder that holds it")
    parser.add_argument("--exact", action="store_true", help="prove the bounds again, in exact rational arithmetic")
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def run(args: argparse.Namespace) -> int:
    from fem_la.errors import CheckError
    from platebound.api import ShellResult, verify
    from platebound.reading.textfile import printable
    from platebound.results.claim import is_bounded
    from platebound.results.listing import plate_in_words

    try:
        result = verify(args.file, exact=args.exact)
    except CheckError as error:
        print(printable(f"The certificate fails: {error}."), file=sys.stderr)
        if args.json:
            print(json.dumps({"valid": False, "reason": str(error), "lower": None, "upper": None, "gap": None}))
        return 1
    if args.json:
        print(json.dumps({"valid": True, **result.to_dict(), "problem": result.problem.to_dict()}, indent=2))
    elif isinstance(result, ShellResult):
        print(f"The certificate holds, for this shell:\n{result.problem}\n{result}")
        print("Proof: floating point, with margins for rounding")
    else:
        print(f"The certificate holds, for this plate:\n{plate_in_words(result.problem._statement)}\n{result}")
        print(f"Proof: {_PROOFS[result.proof]}")
    return int(not is_bounded(result.lower, result.upper))
