"""The plates of real size in `floors/`, each with its targets in units of T and the bracket of release 0.1.0."""

import contextlib
import math
import multiprocessing
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

import platebound as pb
from fem_la.search.run import run
from fem_la.search.settings import Settings
from platebound.results.digits import bounds_text

Row = tuple[str, str, str, bool]
FOLDER = Path(__file__).parent / "floors"
BOTH = math.inf


@dataclass(frozen=True)
class Floor:
    """`targets` gives the time allowed for each gap."""

    name: str
    released: tuple[float, float]
    targets: dict[float, float]


FLOORS = [
    Floor("office", (3.0219, 3.0763), {BOTH: 0.15, 0.02: 0.7, 0.005: 2.5}),
    Floor("office_no_top_mesh", (0, 3.1316), {0.03: 2.5}),
    Floor("office_point_columns", (1.2213, 1.3962), {0.03: 2.5}),
    Floor("office_shear", (2.1775, 2.5899), {0.03: 2.5}),
    Floor("deck_200_columns", (2.9985, 4.4851), {BOTH: 0.7, 0.05: 5}),
    Floor("deck_200_point_columns", (0, math.inf), {BOTH: 1, 0.1: 5}),
    Floor("holes_35", (4.4730, 4.4976), {0.01: 0.5}),
    Floor("holes_100", (0, math.inf), {0.02: 2}),
    Floor("outline_2000_points", (2.3033, 2.3270), {0.02: 0.4}),
    Floor("racks_32", (2.9832, 4.3594), {0.03: 2}),
]


@dataclass(frozen=True)
class Timing:
    """`steps` holds the seconds and the gap after each mesh, and `gigabytes` is the peak over all the processes."""

    steps: list[tuple[float, float | None]]
    lower: float | None
    upper: float | None
    elements: int
    gigabytes: float

    def seconds_to(self, gap: float) -> float:
        return min((seconds for seconds, found in self.steps if found is not None and found <= gap), default=math.inf)


def _solve(source: Path | dict[str, Any], settings: Settings) -> Timing:
    load, own, peak, done, steps = pb.load, psutil.Process(), [0], threading.Event(), []

    def watch() -> None:
        while not done.wait(0.1):
            with contextlib.suppress(psutil.Error):
                peak.append(sum(process.memory_info().rss for process in (own, *own.children())))

    threading.Thread(target=watch, daemon=True).start()
    started = time.perf_counter()
    problem = load(source) if isinstance(source, Path) else pb.Problem(source)
    found = run(problem._model, settings, lambda step: steps.append((time.perf_counter() - started, step.gap)))
    done.set()
    return Timing(steps, found.bracket.lower, found.bracket.upper, found.elements, max(peak) / 1e9)


def timed(source: Path | dict[str, Any], settings: Settings) -> Timing:
    """In a new process, from the file to the checked bracket. Starting gmsh and the workers counts."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve, source, settings).result()


def floors(unit: float) -> Iterator[Row]:
    for floor in FLOORS:
        finest = min(floor.targets)
        found = timed(FOLDER / f"{floor.name}.toml", Settings(finest, max(2 * floor.targets[finest] * unit, 60)))
        overlaps = (found.lower or 0) <= floor.released[1] and (found.upper or math.inf) >= floor.released[0]
        for gap, allowance in floor.targets.items():
            seconds = found.seconds_to(gap)
            measured = f"{seconds / unit:.2f} T ({seconds:.1f} s)"
            if gap == finest:
                bracket = " to ".join(bounds_text(found.lower, found.upper))
                measured += f": {bracket}, {found.elements:,} triangles, {found.gigabytes:.1f} GB"
            name = f"`{floor.name}`, {'both bounds' if gap == BOTH else f'to {100 * gap:g}%'}"
            yield name, measured, f"{allowance:g} T", seconds <= allowance * unit and found.gigabytes < 4 and overlaps


def _corner_of_deck(width: int, depth: int) -> dict[str, Any]:
    """The deck's first columns each way, with the same overhang all round."""
    deck = pb.load(FOLDER / "deck_200_columns.toml").to_dict()
    lines = [sorted({column["centre"][axis] for column in deck["support"]}) for axis in (0, 1)]
    size = [line[count - 1] + line[0] for line, count in zip(lines, (width, depth), strict=True)]
    deck["plate"] |= {"size": size, "centre": [size[0] / 2, size[1] / 2]}
    for kind in ("support", "zone"):
        deck[kind] = [part for part in deck[kind] if part["centre"][0] < size[0] and part["centre"][1] < size[1]]
    assert len(deck["support"]) == width * depth
    return deck


def columns(unit: float) -> Iterator[Row]:
    few, many = (
        timed(source, Settings(0.05, 10 * unit)) for source in (_corner_of_deck(5, 4), FOLDER / "deck_200_columns.toml")
    )
    short, long = few.seconds_to(0.05), many.seconds_to(0.05)
    yield (
        "Time to 5%, from 20 to 200 columns",
        f"×{long / short:.1f} ({short:.1f} s to {long:.1f} s)",
        "×15",
        long <= 15 * short,
    )
    grown = f"×{many.gigabytes / few.gigabytes:.1f} ({few.gigabytes:.2f} GB to {many.gigabytes:.2f} GB)"
    yield "Peak memory, from 20 to 200 columns", grown, "×8", many.gigabytes <= 8 * few.gigabytes
