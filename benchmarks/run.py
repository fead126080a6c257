"""Times the baseline T and every target in one run, and prints Markdown. Exit status 1 if a target is missed.

Usage: python benchmarks/run.py [speed] [overhead] [scaling] [limits] [validation]
With no argument, all but the validation. Run it on an idle machine.
"""

import multiprocessing
import platform
import resource
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from baseline import baseline
from targets import CLAMPED_SQUARE, TARGETS

import platebound as pb
from fem_la.search.run import run
from fem_la.search.settings import Settings
from meshes import gmsh_session
from platebound.results.digits import bounds_text, percent

Row = tuple[str, str, str, bool]
COMMAND = [sys.executable, "-m", "platebound"]
SLAB = str(Path(__file__).parents[1] / "examples" / "flat_slab.toml")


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


def _one_mesh(count: int) -> tuple[int, float, float]:
    """Triangles, seconds and peak gigabytes, for both bounds on one uniform mesh of the whole square."""
    gmsh_session.load()
    # gmsh makes about a quarter fewer triangles than a first mesh asks for.
    settings = Settings(gap=1, time_limit=float("inf"), symmetry=False, first_elements=round(1.29 * count))
    outcome = run(pb.Problem(CLAMPED_SQUARE)._model, settings)
    if sys.platform == "darwin":
        return outcome.elements, outcome.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    # Linux hands the parent's ru_maxrss down to a new process.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return outcome.elements, outcome.seconds, 1024 * int(kibibytes) / 1e9


def scaling(_: float) -> Iterator[Row]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        (few, short, small), (many, long, large) = pool.map(_one_mesh, [2_000, 20_000])
    sizes = f"from {few:,} to {many:,} triangles"
    yield f"Time {sizes}", f"×{long / short:.1f} ({short:.1f} s to {long:.0f} s)", "×30", long <= 30 * short
    grown = f"×{large / small:.1f} ({small:.2f} GB to {large:.2f} GB)"
    yield f"Peak memory {sizes}", grown, "×15, 4 GB", large <= 15 * small and large < 4


def _timed(*arguments: str) -> tuple[float, int]:
    started = time.perf_counter()
    status = subprocess.run([*COMMAND, *arguments], capture_output=True).returncode
    return time.perf_counter() - started, status


def limits(_: float) -> Iterator[Row]:
    seconds = statistics.median(_timed("--help")[0] for _ in range(5))
    yield "`platebound --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5
    for limit in (1, 5, 20):
        seconds, allowed = (
            _timed("solve", SLAB, "--gap", "1e-6", "--time-limit", str(limit))[0],
            limit + max(limit / 5, 2),
        )
        yield f"`--time-limit {limit}`, start-up included", f"{seconds:.1f} s", f"{allowed:g} s", seconds <= allowed
    delays = []
    for wait in (2, 6, 15):
        command, quiet = [*COMMAND, "solve", SLAB, "--gap", "1e-6"], subprocess.DEVNULL
        with subprocess.Popen(command, stdout=quiet, stderr=quiet, preexec_fn=_heed_ctrl_c) as process:
            time.sleep(wait)
            process.send_signal(signal.SIGINT)
            started = time.perf_counter()
            delays.append(time.perf_counter() - started if process.wait() == 130 else float("inf"))
    yield "Ctrl-C, the slowest of three", f"{max(delays):.2f} s", "1 s", max(delays) <= 1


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
    parts = {part.__name__: part for part in (speed, overhead, scaling, limits, validation)}
    if not set(names) <= parts.keys():
        sys.exit(__doc__)
    # Imports are not timed.
    pb.solve(CLAMPED_SQUARE, gap=0.05)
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
