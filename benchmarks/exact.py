"""How far the exact checker's bounds are from the floating-point ones, and how long it takes.

    python benchmarks/exact.py FOLDER [examples] [studies] [random] [frames] [zeros] [speed]

Certificates are kept in FOLDER, and are made only if they are missing. The exit status is 1 if the exact checker
proves less than a certificate states, by more than 1e-6, or refuses one for any reason but its scope.
"""

import argparse
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count, islice, product
from pathlib import Path
from typing import Any

import platebound as pb
from exact_checker.archive import Certificate
from exact_checker.bracket import Proof, prove
from exact_checker.errors import OutOfScope, Refusal
from platebound.research.studies import ellipse, two_loads
from platebound.results.certificate import pack

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from random_frames import PARTS, mirrored_frame, random_frame  # noqa: E402
from random_plates import FEATURES, random_plate  # noqa: E402

AGREEMENT = 1e-6

# Each plate's name, its problem, and the options of its solve.
Plates = Iterator[tuple[str, Any, dict[str, Any]]]


def examples() -> Plates:
    return ((path.stem, path, {}) for path in sorted((ROOT / "examples").glob("*.toml")))


def studies() -> Plates:
    return ((point.name, point.problem, {"gap": point.gap}) for point in (*ellipse.points(), *two_loads.points()))


def random() -> Plates:
    """200 thin plates under pressures that are at most linear, and one whose load misses it."""
    plates = ((f"{f}-{seed}", random_plate(seed, f)) for seed in count() for f in FEATURES if f != "thick")
    linear = (plate for plate in plates if "radial" not in plate[1]["load"][0])
    return ((name, tables, {"gap": 0.03, "max_elements": 300}) for name, tables in islice(linear, 201))


def frames() -> Plates:
    """Each part on eight of the random plates, and on two that have mirrors."""
    options, features = {"gap": 0.05, "max_elements": 300}, [f for f in FEATURES if f != "thick"]
    for seed in range(2):
        yield from ((f"mirrored-{part}-{seed}", mirrored_frame(seed, part), options) for part in PARTS)
    for seed, (number, part) in product(range(8), enumerate(PARTS)):
        tables = random_frame(seed, part, feature := features[(seed + number) % len(features)])
        for load in tables["load"]:
            if load.pop("radial", None):
                load["gradient"] = [0.3, -0.2]
        yield f"{part}-{feature}-{seed}", tables, options


def zeros() -> Plates:
    """60 of the random plates, with straight borders and no top steel."""
    for name, tables, options in islice(random(), 60):
        tables["plate"]["points"] = [point[:2] for point in tables["plate"]["points"]]
        tables["hole"] = [hole for hole in tables["hole"] if hole["shape"] == "rectangle"]
        tables["material"] = {"criterion": "johansen", "m": 1, "m_hogging": 0}
        yield name, tables, options


def speed() -> Plates:
    """About 2,000 straight triangles: a whole plate, one with a dead load, and one of which they are an eighth."""
    options = {"gap": 1e-6, "max_elements": 2200, "time_limit": None}
    yield "whole", ROOT / "examples" / "flat_slab.toml", options
    square: dict[str, Any] = {"plate": {"shape": "rectangle", "size": [1, 1], "edge": "clamped"}}
    square |= {"material": {"criterion": "johansen", "m": 1}}
    yield "dead", {**square, "load": [{"pressure": 1}, {"pressure": 9, "dead": True}]}, {**options, "symmetry": False}
    yield "eighth", {**square, "load": [{"pressure": 1}]}, options


def measure(path: Path) -> tuple[str, float, str]:
    """The outcome, the largest share by which a bound falls short of the stated one, and a line of figures."""
    started = time.process_time()
    try:
        proof = prove(path)
    except Refusal as refusal:
        return "out of scope" if isinstance(refusal, OutOfScope) else "REFUSED", 0.0, str(refusal)
    seconds, certificate = time.process_time() - started, Certificate(path)
    parts = [certificate.part(f"c{number}_") for number in range(len(proof.members))] or [certificate]
    found = [_compared(*pair, seconds) for pair in zip(proof.members or [proof], parts, strict=True)]
    return max(found, key=lambda each: (each[0] != "proved", each[1]))


def _compared(proof: Proof, certificate: Certificate, seconds: float) -> tuple[str, float, str]:
    lower, upper = certificate.numbers("bounds", (2,), gaps=True)
    losses = {
        "lower": proof.lower and lower and 1 - proof.lower / lower,
        "upper": proof.upper and proof.upper / upper - 1,
    }
    worst = max((float(loss) for loss in losses.values() if loss), default=0.0)
    sizes = [certificate.shape(name)[0] for name in ("lower_triangles", "upper_triangles") if name in certificate]
    figures = "  ".join(
        f"{name} {'none' if loss is None else f'{float(loss):+.1e}':>8}" for name, loss in losses.items()
    )
    figures += f"  {max(sizes):6,} triangles {seconds:5.1f} s of CPU  {proof.withheld}"
    outcome = "SHORT" if worst > AGREEMENT else "no lower bound" if proof.withheld else "proved"
    return outcome, worst, figures.rstrip()


def main() -> int:
    sets: dict[str, Callable[[], Plates]] = {
        each.__name__: each for each in (examples, studies, random, frames, zeros, speed)
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="+", choices=list(sets))
    args, failed = parser.parse_args(), False
    for title in args.sets:
        outcomes, worst = Counter[str](), 0.0
        (args.folder / title).mkdir(parents=True, exist_ok=True)
        for name, problem, options in sets[title]():
            path = args.folder / title / f"{name}.npz"
            try:
                if not path.exists():
                    path.write_bytes(pack(pb.solve(problem, **options)._solution)[0])
                outcome, loss, figures = measure(path)
            except (pb.ProblemError, pb.SolverError) as error:
                outcome, loss, figures = "not solved", 0.0, str(error)
            print(f"{name:32}{outcome:16}{figures}", flush=True)
            outcomes[outcome] += 1
            worst = max(worst, loss)
        print(f"{title}: {dict(outcomes)}; the worst loss is {worst:.1e}\n")
        failed |= any(map(str.isupper, outcomes))
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
