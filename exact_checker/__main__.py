"""`python -m exact_checker certificate.npz`."""

import argparse
import json
import sys

from exact_checker.bracket import decimal, prove
from exact_checker.errors import NotProved, Refusal


def main() -> int:
    parser = argparse.ArgumentParser("python -m exact_checker", description="Proves a certificate's bounds exactly.")
    parser.add_argument("file", help="certificate.npz")
    try:
        proof = prove(parser.parse_args().file)
    except Refusal as refusal:
        print(f"The exact checker refuses the certificate: {refusal}.", file=sys.stderr)
        return 1 if isinstance(refusal, NotProved) else 2
    print(f"problem      {json.dumps(proof.problem)}")
    print(f"lower bound  {decimal(proof.lower, -1)}{proof.withheld and f', as {proof.withheld}'}")
    print(f"upper bound  {decimal(proof.upper, 1)}")
    if proof.dead_lower or proof.dead_upper is not None:
        print(f"dead loads   {decimal(proof.dead_lower, -1)} to {decimal(proof.dead_upper, 1)}, acting alone")
    return int(proof.lower is None)


if __name__ == "__main__":
    sys.exit(main())
