"""Seeded shells against Akhvlediani's loads: `python benchmarks/shells.py [COUNT [FIRST]]`.

His load is an upper bound, so no lower bound may exceed it. Each certificate must prove the same bounds again.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import platebound
from platebound.shells.certificate import pack

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from random_shells import random_shell

GAP, SECONDS = 0.01, 20


def main(count: int = 100, first: int = 0) -> int:
    faults, compared, closed, unsafe = 0, 0, 0, []
    for seed in range(first, first + count):
        result = platebound.solve(random_shell(seed), gap=GAP, time_limit=SECONDS)
        with tempfile.TemporaryDirectory() as folder:
            (Path(folder) / "certificate.npz").write_bytes(pack(result._solution))
            again = platebound.verify(folder)
        paper, lower = result.analytic["value"] if result.analytic else math.nan, result.lower or 0
        fault = lower > paper or (again.lower, again.upper) != (result.lower, result.upper)
        faults, compared, closed = (
            faults + fault,
            compared + (0 < lower <= paper),
            closed + (result.status == "converged"),
        )
        unsafe += [paper / result.upper] if result.upper and paper > 1.01 * result.upper else []
        print(
            f"{seed:4} {result!r} paper {paper:.6g}, {result.elements} elements, {result.seconds:.1f} s",
            "FAULT" * fault,
            flush=True,
        )
    print(
        f"{count} shells: {faults} faults, {compared} lower bounds below the paper's load, {closed} within {GAP:.0%}."
    )
    print(f"The paper is over 1% too high for {len(unsafe)}, by up to {max(unsafe, default=1):.1f} times.")
    print(f"{time.process_time():.0f} CPU-seconds in this process.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
