"""Seeded plates from the whole range of the axisymmetric solver, for its tests and the benchmark."""

import numpy as np

from analytic.axisymmetric import Plate, Pressure, Ring

EDGES = [(outer, inner) for outer in ("hinged", "clamped") for inner in ("solid", "free", "boss")] + [
    (outer, inner) for outer in ("hinged", "clamped", "free") for inner in ("hinged", "clamped")
]


def random_plate(seed: int) -> Plate:
    """Edges in rotation, radii out to both extremes, and loads that act both ways in every other round."""
    rng = np.random.default_rng(seed)
    outer, inner = EDGES[seed % len(EDGES)]
    a = 0.0 if inner == "solid" else rng.choice([0.001, 0.99, *rng.uniform(0.01, 0.95, 4)])
    least = -1.0 if seed // len(EDGES) % 2 else 0.0
    pressures = [
        Pressure(rng.uniform(least, 1, rng.integers(1, 5)), *(np.sort(rng.uniform(a, 1, 2)) if part else (0, 1)))
        for part in rng.integers(0, 2, rng.integers(0, 3))
    ]
    rings = [Ring(rng.uniform(a, 1), rng.uniform(least, 1) * (1 - a)) for _ in range(rng.integers(not pressures, 3))]
    force = rng.uniform(least, 1) * 3 if inner in ("solid", "boss") and rng.random() < 0.4 else 0.0
    return Plate(outer=outer, inner=inner, inner_radius=a, pressures=pressures, rings=rings, central_force=force)
