"""The tests' hostile plates at length. Exit status 1 if any gets a false answer or none.

Usage: python benchmarks/hostile.py [SEEDS]
"""

import sys
from collections import Counter
from pathlib import Path

import platebound as pb

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from hostile_plates import KINDS, hostile_plate


def outcome(kind: str, seed: int) -> str:
    tables, least, most = hostile_plate(kind, seed)
    try:
        result = pb.solve(tables, gap=0.05, time_limit=3)
    except pb.ProblemError as error:
        return "cannot stand" if most == 0 and "cannot stand" in str(error) else f"FAULT: {error}"
    except (pb.SolverError, pb.CheckError) as error:
        return f"FAULT: {error}"
    if result.lower > most * (1 + 1e-9) or (result.upper is not None and result.upper < least * (1 - 1e-9)):
        return f"FAULT: {result.lower} to {result.upper}, for {least} to {most}"
    return "within 5%" if result.status == "converged" else "true, but wider"


def main(seeds: int) -> int:
    faults = 0
    for kind in KINDS:
        outcomes = [outcome(kind, seed) for seed in range(seeds)]
        faults += sum(found.startswith("FAULT") for found in outcomes)
        print(
            kind,
            dict(Counter(outcomes)),
            "seeds to look at:",
            [s for s, o in enumerate(outcomes) if o[0] in "Ft"],
            flush=True,
        )
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 25))
