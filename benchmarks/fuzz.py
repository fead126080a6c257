"""Runs the seeded mutations of the tests at length: python benchmarks/fuzz.py [COUNT] [FIRST_SEED]."""

import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from platebound_tests import mutations


def main(count: int = 2000, first: int = 0) -> int:
    warnings.simplefilter("error", RuntimeWarning)
    faults = 0
    for name in (name for name in vars(mutations) if name.startswith("try_")):
        refused, slowest = 0, (0.0, 0)
        for seed in range(first, first + count):
            started = time.process_time()
            try:
                with tempfile.TemporaryDirectory() as folder:
                    refused += bool(getattr(mutations, name)(random.Random(seed), Path(folder)))
            except Exception:
                faults += 1
                print(f"{name}, seed {seed}:\n{traceback.format_exc(limit=-3)}", file=sys.stderr)
            slowest = max(slowest, (time.process_time() - started, seed))
        print(f"{name}: {refused} of {count} refused; the slowest took {slowest[0]:.2f} s, with seed {slowest[1]}")
    print(f"{faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
