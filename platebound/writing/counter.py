"""Showing how many of a batch of cases are done, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from platebound.reading.textfile import printable

_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def counter(total: int, noun: str, quiet: bool = False) -> Iterator[Callable[[str], None]]:
    """A function to call with the name of each finished case. A terminal gets a bar, and a log an occasional line."""
    if quiet or not total:
        yield lambda name: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

        last = TextColumn("{task.fields[last]}", markup=False)
        columns = noun, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), last
        with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2) as bar:
            task = bar.add_task(noun, total=total, last="")
            yield lambda name: bar.update(task, advance=1, last=printable(name))
    else:
        done, started, due = 0, time.monotonic(), 0.0

        def count(name: str) -> None:
            nonlocal done, due
            done, seconds = done + 1, time.monotonic() - started
            if seconds >= due or done == total:
                print(f"{done}/{total} {noun}, {seconds:.0f} s: {printable(name)}", file=sys.stderr, flush=True)
                due = seconds + _SECONDS_BETWEEN_LINES

        yield count
