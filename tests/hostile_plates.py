"""Seeded plates that are honest but hard: zero, tiny and huge strengths, slivers of overhang, and loads at edges."""

import numpy as np
from plates import box, circle, force
from random_plates import moved


def _strip(material, edge, load=({"pressure": 1},), **more):
    return {"plate": box(1, 0.5, edge=edge) | more.pop("plate", {}), "material": material, "load": list(load), **more}


def _johansen(m, hogging, **more):
    return {"criterion": "johansen", "m": m, "m_hogging": hogging, "reinforcement_angle": 0, **more}


def _overhang(rng):
    """The tip beyond the wall is a cantilever. It fails alone, or the span does, with the wall as its end."""
    tip, weak = 10 ** rng.uniform(-5, -1), rng.choice([0, 10 ** rng.uniform(-12, -3)])
    up, across = rng.random() < 0.3, rng.choice([weak, 0.7])
    limits = [weak, across], 1.0
    wall = [{"path": [[0.5 - tip, -0.25], [0.5 - tip, 0.25]]}]
    material = _johansen(*(limits if up else limits[::-1]))
    span, edge = 1 - tip, ["free", "free", "free", "simple"]
    # With the tip's moment as all that holds the span's end, the one-way field is safe.
    cantilever = 2 * weak / tip**2
    return (
        _strip(material, edge, [{"pressure": -1 if up else 1}], support=wall),
        min(cantilever, 8 / span**2),
        min(cantilever, 8.1 / span**2 / (1 - (tip / span) ** 2) ** 2),
    )


def _stiff_on_bed(rng):
    edge = ["free", "free", "free", str(rng.choice(["resting", "free"]))]
    m = 10 ** rng.uniform(1, 14)
    return _strip(_johansen(m, m), edge, plate={"bed": 1}), 1, 1


def _shear_alone(rng):
    m = 10 ** rng.uniform(0, 9)
    material = _johansen(m, m * rng.choice([0, 1]), shear="independent", shear_strength=1)
    return _strip(material, ["free", "simple", "free", "simple"]), 2, 2


def _lopsided(rng):
    """One face is far stronger than the other, which is all that a hinged strip needs."""
    hogging = rng.choice([0, 10 ** rng.uniform(-14, -3), 10 ** rng.uniform(2, 8)])
    return _strip(_johansen(1, hogging), ["free", "simple", "free", "simple"]), 8, 8


def _load_at_edge(rng):
    """With no top steel, a triangular flap of depth d on the whole edge dissipates 4 d; d is 2 or 3 times the inset."""
    inset = rng.choice([0, 10 ** rng.uniform(-3, -1)])
    load = (
        {"line": 1, "path": [[-0.5, 0.25 - inset], [0.5, 0.25 - inset]]}
        if rng.random() < 0.5
        else force(1, 0, 0.25 - inset)
    )
    return (
        _strip(_johansen(1, 0), ["free", "simple", "free", "simple"], [load]),
        0,
        (54 if "line" in load else 16) * inset,
    )


def _steel_stops_short(rng):
    """Top steel covers a balcony but for a sliver at its root, or does not."""
    bare = rng.choice([0, 10 ** rng.uniform(-4, -1)])
    zone = [box(1, 1, (bare, 0), m_hogging=1)]
    return _strip(_johansen(1, 0), ["free", "free", "free", "clamped"], zone=zone), *[2 * (bare == 0)] * 2


def _opening(rng):
    """Any plate is between its weaker and stronger selves: here no load at all, and the plate with no hole."""
    hole = circle(rng.uniform(0.03, 0.12), rng.uniform(-0.1, 0.1, 2).tolist())
    return _strip(_johansen(1, rng.choice([0, 1e-9, 1e-4])), "simple", hole=[hole]), 1, 80


KINDS = {
    make.__name__[1:]: make
    for make in (_overhang, _stiff_on_bed, _shear_alone, _lopsided, _load_at_edge, _steel_stops_short, _opening)
}


def hostile_plate(kind, seed):
    """Tables, in random units and position, and two numbers between which the true factor lies."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    tables, least, most = KINDS[kind](rng)
    change = {
        "scale": 10 ** rng.uniform(-2, 3),
        "force": 10 ** rng.uniform(-3, 6),
        "angle": rng.choice([0, rng.uniform(0, 360)]),
    }
    return moved(tables, **change), least, most
