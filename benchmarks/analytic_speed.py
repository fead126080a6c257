"""Time every semi-analytic solver over a seeded sweep of its whole range.

    python benchmarks/analytic_speed.py [--cases 120] [--seed 0]

Exit status 1 if any case fails, a solver's median exceeds 0.2 s or any one load takes over 2 s.
"""

import argparse
import math
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from analytic import axisymmetric, ellipse, shell, thick, two_loads

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from analytic_tests.random_plates import random_plate

MEDIAN_LIMIT, WORST_LIMIT = 0.2, 2.0
Case = Callable[[], object]


def between(rng: np.random.Generator, low: float, high: float) -> float:
    """Either end of a range, or a value spread evenly or logarithmically within it."""
    inside = rng.uniform(low, high), math.exp(rng.uniform(math.log(low), math.log(high)))
    return float(rng.choice([low, high, *inside], p=[0.1, 0.1, 0.4, 0.4]))


def random_egg(rng: np.random.Generator) -> ellipse.Outline:
    if rng.random() < 0.5:
        return ellipse.half_ellipses(between(rng, 1, 100), between(rng, 1, 100), 1.0)
    return ellipse.circular_arcs([(1.0, rng.uniform(60, 90)), (between(rng, 1, 8), rng.uniform(5, 25))])


def random_shell(rng: np.random.Generator) -> shell.Shell:
    sides = rng.integers(4, 12)
    angles = 2 * math.pi * (np.arange(sides) + rng.uniform(0, 0.8, sides)) / sides
    plan = shell.polygon(np.column_stack([rng.uniform(1, 3) * np.cos(angles), np.sin(angles)]))
    rise = rng.uniform(0.01, 1) * plan.h0
    meridians = shell.cone(0), shell.cone(rise), shell.paraboloid(rise), shell.spherical_cap(rise, plan.h0)
    edge = str(rng.choice(["simple", "resting", "clamped", "free"]))
    return shell.Shell(
        plan=plan,
        meridian=meridians[rng.integers(4)],
        edge=edge,
        m=between(rng, 0.01, 1),
        crushing=between(rng, 1, 1000) if edge == "clamped" else math.inf,
        rings=[shell.Ring(rng.uniform(0, 5)), shell.Ring(rng.uniform(0, 5), spread_from=0.0)],
        beds=[shell.Bed(between(rng, 0.1, 10))] if edge == "free" else [],
        loads=[
            shell.Pressure(1.0, end=rng.uniform(0.1, 1)),
            shell.CrownForce(rng.random()),
            shell.SelfWeight(1e-3, True),
        ],
    )


def case_makers(rng: np.random.Generator) -> dict[str, Callable[[], Case]]:
    def on_ellipse(solver: Callable[..., object]) -> Callable[[], Case]:
        return lambda: partial(solver, between(rng, 0.001, 1), rng.choice([0.0, 1.0, between(rng, 0.1, 10)]).item())

    def on_two_loads(solver: Callable[..., object]) -> Callable[[], Case]:
        return lambda: partial(solver, between(rng, 0.001, 0.9999), rng.choice([0.0, 1.0, rng.random()]).item())

    def on_thick(solver: Callable[..., object]) -> Callable[[], Case]:
        edges = ["hinged", "clamped"]
        return lambda: partial(solver, between(rng, 0.001, 0.999), between(rng, 1e-5, 1), str(rng.choice(edges)))

    return {
        "ellipse.solve": on_ellipse(ellipse.solve),
        "ellipse.paper_arcs": on_ellipse(ellipse.paper_arcs),
        "ellipse.best_arc": on_ellipse(ellipse.best_arc),
        "ellipse.solve_outline": lambda: partial(ellipse.solve_outline, random_egg(rng)),
        "axisymmetric.solve": lambda: partial(axisymmetric.solve, random_plate(int(rng.integers(10**6)))),
        "two_loads.solve": on_two_loads(two_loads.solve),
        "two_loads.cone_mechanism": on_two_loads(two_loads.cone_mechanism),
        "two_loads.cylinder_mechanism": on_two_loads(two_loads.cylinder_mechanism),
        "thick.solve": on_thick(thick.solve),
        "thick.solve_independent": on_thick(thick.solve_independent),
        "shell.solve": lambda: partial(shell.solve, random_shell(rng)),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the semi-analytic solvers.")
    parser.add_argument("--cases", type=int, default=120, help="for each solver")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    passed = True
    print(f"{'solver':<30}{'median s':>10}{'worst s':>10}{'failures':>10}")
    for name, make in case_makers(np.random.default_rng(args.seed)).items():
        seconds, failures = [], 0
        for case in (make() for _ in range(args.cases)):
            start = time.perf_counter()
            try:
                case()
            except (ArithmeticError, ValueError) as error:
                failures += 1
                print(f"{case}: {error}", file=sys.stderr)
            seconds.append(time.perf_counter() - start)
        median, worst = statistics.median(seconds), max(seconds)
        print(f"{name:<30}{median:>10.4f}{worst:>10.4f}{failures:>10}", flush=True)
        passed &= not failures and median <= MEDIAN_LIMIT and worst <= WORST_LIMIT
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
