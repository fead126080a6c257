"""Seeded shells, as the tables of their files."""

import numpy as np


def random_shell(seed):
    """Any plan but an ellipse, up to three straight pieces, and some of every kind of part."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def between(least, most):
        return round(float(random.uniform(least, most)), 2)

    plan = pick(
        {"shape": "circle", "radius": between(3, 6)},
        {"shape": "regular", "sides": pick(3, 4, 5, 6, 8), "inradius": between(3, 6)},
        {"shape": "regular", "sides": 4, "inradius": between(3, 6)},
        {"shape": "rectangle", "size": [between(6, 9), between(6, 12)]},
        {"shape": "polygon", "points": _star(random, pick(3, 4, 5)), "pole": [0, 0]},
    )
    rise, fold, opening = between(0.5, 3), between(0.35, 0.6), pick(0, 0, 0, 0.2)
    inner = pick([[opening, rise]], [[opening, rise], [fold, rise * pick(1, 0.9, 0.3)]], [[opening, 0]])
    meridian = [*inner, [1, 0], *pick([], [], [], [[1, -1]])]
    m, edge = between(5, 30), pick("simple", "simple", "resting", "clamped", "free")
    body = {"edge": edge, "m": m, "m_hogging": m * pick(1, 1, 0.5)} | pick({}, {}, {"m_hoop": m * pick(0.5, 2)})
    if edge == "clamped" or random.random() < 0.3:
        body["crushing"] = between(50, 600)
    deep = {"spread_from": 0.3, "depth": 0.1}
    rings = [{"force": between(20, 500)}, {"force": between(20, 200), **pick({"at": fold}, {"spread_from": 0.3}, deep)}]
    live = pick({"pressure": 1}, {"pressure": 1, "end": 0.7}, {"weight": 1}, {"line": 1, "outward": 0.3, "at": 0.7})
    if edge == "free":
        live = pick({"line": 1, "at": 0.25}, {"force": 1} if not opening else {"pressure": 1, "end": 0.3})
    return {
        "plan": plan,
        "meridian": {"points": meridian},
        "shell": body,
        "ring": rings[: pick(0, 1, 1, 2)],
        "support": pick([], [], [{"outward": between(2, 20)}], [{"at": 0.7, "down": between(2, 10)}]),
        "bed": [{"strength": between(5, 40)}] if edge == "free" or random.random() < 0.15 else [],
        "load": [live, *pick([], [{"weight": round(m / 100, 3), "dead": True}])],
    }


def _star(random, count):
    """Some have a corner that points inwards."""
    angles = 2 * np.pi * (np.arange(count) + random.uniform(-0.2, 0.2, count)) / count
    radii = random.uniform(4, 7, count) * np.where(np.arange(count) == 4, 0.3, 1)
    return np.round(radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]), 2).tolist()
