"""Showing the bracket closing, on standard error."""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fem_la.search.run import Step
from platebound.results.digits import bounds_text, percent

_BAR = 24


def step_line(step: Step, goal: float) -> str:
    """The bar is the bracket's width, on a logarithmic scale from 30% down to the goal."""
    lower, upper = bounds_text(step.lower, step.upper)
    left = 1.0 if step.gap is None else math.log(max(step.gap / goal, 1)) / math.log(max(0.3 / goal, 2))
    bar = f"[{'=' * 2 * math.ceil(min(left, 1) * (_BAR - 2) / 2)}]".center(_BAR)
    return f"{step.seconds:6.1f} {step.elements:>10,} {lower:>12} {bar} {upper:<12} {percent(step.gap):>9}"


@contextmanager
def progress_display(goal: float) -> Iterator[Callable[[Step], None]]:
    """A line for each mesh; in a terminal, a spinner while the next is being solved."""
    heading = [f"{'s':>6} {'triangles':>10} {'lower':>12} {'':{_BAR}} {'upper':<12} {'gap':>9}"]

    def show(step: Step) -> None:
        print(*heading, step_line(step, goal), sep="\n", file=sys.stderr, flush=True)
        heading.clear()

    if not sys.stderr.isatty():
        yield show
        return
    from rich.console import Console

    with Console(stderr=True).status("Solving. Ctrl-C stops with the best bracket so far.", refresh_per_second=4):
        yield show
