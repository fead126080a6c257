"""Times the baseline T and every target in one run, and prints Markdown. Exit status 1 if a target is missed.

Usage: python benchmarks/run.py [speed] [floors] [columns] [commands] [overhead] [scaling] [limits] [validation]
With no argument, all but the validation. Run it on an idle machine.
"""

import json
import math
import multiprocessing
import platform
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from baseline import baseline
from large_plates import FOLDER, Row, columns, floors, timed
from targets import CLAMPED_SQUARE, TARGETS

import platebound as pb
from fem_la.search.run import run
from fem_la.search.settings import Settings
from platebound.results.digits import bounds_text, percent

COMMAND = [sys.executable, "-m", "platebound"]
OFFICE, DECK = (str(FOLDER / f"{name}.toml") for name in ("office", "deck_200_columns"))


def speed(unit: float) -> Iterator[Row]:
    """From the whole plate's tables to the checked bracket."""
    for target in TARGETS:
        results, times = [], []
        for plate in target.plates:
            started = time.perf_counter()
            results.append(pb.solve(plate, gap=target.gap, time_limit=max(3 * target.allowance, 1) * unit))
            times.append(time.perf_counter() - started)
        seconds, reached = statistics.median(times), sum(result.status == "converged" for result in results)
        first = results[0]
        found = "{} to {}".format(*bounds_text(first.lower, first.upper)) + f", {first.elements} triangles"
        found = found if len(results) == 1 else f"{reached} reach it, the slowest in {max(times) / unit:.3f} T"
        met = reached == len(results) and seconds <= target.allowance * unit
        name = f"{target.name}, to {100 * target.gap:g}%"
        yield name, f"{seconds / unit:.3f} T ({seconds:.2f} s): {found}", f"{target.allowance:.3f} T", met


def overhead(unit: float) -> Iterator[Row]:
    """Wall time less the slower bound's time in Clarabel, step by step."""
    outcome = run(pb.Problem(CLAMPED_SQUARE)._model, Settings(gap=5e-5, time_limit=10 * unit))
    share = 1 - outcome.solver_seconds / outcome.seconds
    yield f"Time outside the solver, in a run of {outcome.seconds:.0f} s", f"{share:.0%}", "25%", share <= 0.25


def scaling(_: float) -> Iterator[Row]:
    """For both bounds on one uniform mesh of the whole square. gmsh makes fewer triangles than it is asked for."""
    few, many = (
        timed(CLAMPED_SQUARE, Settings(gap=1, time_limit=math.inf, symmetry=False, first_elements=round(1.29 * count)))
        for count in (2_000, 20_000)
    )
    sizes, short, long = f"from {few.elements:,} to {many.elements:,} triangles", few.steps[0][0], many.steps[0][0]
    yield f"Time {sizes}", f"×{long / short:.1f} ({short:.1f} s to {long:.0f} s)", "×30", long <= 30 * short
    small, large = few.gigabytes, many.gigabytes
    grown = f"×{large / small:.1f} ({small:.2f} GB to {large:.2f} GB)"
    yield f"Peak memory {sizes}", grown, "×15, 4 GB", large <= 15 * small and large < 4


def _timed(*arguments: str) -> tuple[float, int]:
    started = time.perf_counter()
    status = subprocess.run([*COMMAND, *arguments], capture_output=True).returncode
    return time.perf_counter() - started, status


def commands(unit: float) -> Iterator[Row]:
    seconds = statistics.median(_timed("--help")[0] for _ in range(5))
    yield "`platebound --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5
    with tempfile.TemporaryDirectory() as folder:
        runs = [_timed("solve", OFFICE, "--require", "1", *more) for more in ([], ["--out", folder]) * 3]
    alone, written = (statistics.median(seconds for seconds, _ in runs[first::2]) for first in (0, 1))
    passed, extra = not any(status for _, status in runs), written - alone
    yield (
        "`office --require 1`, start-up included",
        f"{alone / unit:.2f} T ({alone:.1f} s)",
        "0.2 T",
        passed and alone <= 0.2 * unit,
    )
    yield "What `--out` adds to that", f"{extra / unit:.2f} T ({extra:.1f} s)", "0.15 T", extra <= 0.15 * unit


def limits(_: float) -> Iterator[Row]:
    for path, limit in (OFFICE, 5), (OFFICE, 20), (DECK, 40):
        seconds, slack = _timed("solve", path, "--gap", "1e-6", "--time-limit", str(limit))[0], limit / 10 + 2
        name = f"`{Path(path).stem} --time-limit {limit}`, start-up included"
        yield name, f"{seconds:.1f} s", f"±{slack:g} s", abs(seconds - limit) <= slack
    delays = []
    for path, solver, wait in (OFFICE, "auto", 2), (DECK, "auto", 10), (DECK, "clarabel", 4), (OFFICE, "scs", 6):
        command, quiet = [*COMMAND, "solve", path, "--solver", solver], subprocess.DEVNULL
        with subprocess.Popen(command, stdout=quiet, stderr=quiet, preexec_fn=_heed_ctrl_c) as process:
            time.sleep(wait)
            process.send_signal(signal.SIGINT)
            started = time.perf_counter()
            delays.append(time.perf_counter() - started if process.wait() == 130 else math.inf)
    yield "Ctrl-C, the slowest of four on floors, with three solvers", f"{max(delays):.2f} s", "2 s", max(delays) <= 2
    for name in ("deck_200_columns", "deck_200_point_columns"):
        command = [*COMMAND, "solve", str(FOLDER / f"{name}.toml"), "--json", "--time-limit", "45"]
        done = subprocess.run(command, capture_output=True, preexec_fn=_cap_memory)
        found = json.loads(done.stdout or "{}")
        measured = f"{percent(found.get('gap'))}, `{found.get('status')}`"
        yield f"`{name}` with 2 GB of address space", measured, "A bracket", done.returncode == 0 and bool(found["gap"])


def _cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))


def _heed_ctrl_c() -> None:
    """A background job inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def validation(unit: float) -> Iterator[Row]:
    seconds, status = _timed("validate", "--quick")
    yield "`platebound validate --quick`", f"{seconds:.0f} s", "60 s", status == 0 and seconds < 60
    seconds, status = _timed("validate")
    yield (
        "`platebound validate`",
        f"{seconds / unit:.1f} T ({seconds:.0f} s)",
        "20 T",
        status == 0 and seconds <= 20 * unit,
    )


def main(names: list[str]) -> int:
    parts = {part.__name__: part for part in (speed, floors, columns, commands, overhead, scaling, limits, validation)}
    if not set(names) <= parts.keys():
        sys.exit(__doc__)
    # Imports, and the start of a worker, are timed only where a row says so.
    pb.solve(CLAMPED_SQUARE, gap=0.001)
    unit, bracket = baseline()
    lower, upper = bounds_text(bracket.lower, bracket.upper)
    print(f"{platform.platform()}, Python {platform.python_version()}, {multiprocessing.cpu_count()} cores")
    print(f"T = {unit:.1f} s, for {lower} to {upper} ({percent(bracket.gap)})\n")
    print("| | Measured | Target | Met |\n| --- | --- | --- | --- |")
    missed = False
    for name in names or list(parts)[:-1]:
        for *cells, met in parts[name](unit):
            print("|", " | ".join([*cells, "yes" if met else "**no**"]), "|", flush=True)
            missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
