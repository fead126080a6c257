"""Seeded random plates with columns, beams, limited supports and couples."""

import copy

import numpy as np
from random_plates import moved as moved_plate
from random_plates import random_plate

PARTS = ("pinned", "resting", "fixed", "beam", "edge", "wall", "prop", "couple")
_LIMITS = ("capacity", "uplift", "moment")


def _parts(rng, part, thick):
    def number(low, high):
        return round(float(rng.uniform(low, high)), 3)

    def limits(*keys, size=1.0):
        return {key: size * number(0.1, 0.6 if key == "moment" else 2.5) for key in keys if rng.random() < 0.7}

    centre, size = [number(0.35, 0.6), number(0.2, 0.3)], number(0.1, 0.25)
    shape = {"shape": "rectangle", "size": [size, 0.8 * size], "angle": number(0, 90)}
    shape = ({"shape": "circle", "radius": size / 2} if rng.random() < 0.3 else shape) | {"centre": centre}
    line = [[number(-1.3, -0.6), number(0.4, 0.5)], [number(0.3, 1.3), number(0.42, 0.6)]]
    if part in ("pinned", "resting", "fixed"):
        keys = {"pinned": _LIMITS[:2], "resting": _LIMITS[:1], "fixed": _LIMITS}[part]
        return {"column": [shape | {"kind": part} | limits(*keys, size=3 if part != "fixed" else 1)]}
    if part == "beam":
        return {"beam": [{"path": line, "m": number(0.2, 2), "m_hogging": float(rng.choice([0, 0.3, 2]))}]}
    if part == "wall" or (part == "prop" and thick):
        return {"support": [{"path": line, "kind": "clamped"} | limits(*_LIMITS)]}
    if part == "prop":
        return {"support": [{"at": centre} | limits(*_LIMITS[:2])]}
    if part == "couple":
        couple = {"at": centre, "moment": [number(-0.3, 0.3), number(-0.3, 0.3)], "force": number(0, 0.5)}
        return {"zone": [shape | {"rigid": True}], "load": [couple]}
    return {}


def _limited(rng, edge):
    if edge in ("free", "resting"):
        return edge
    keys = _LIMITS if edge == "clamped" else _LIMITS[:2]
    sizes = {"capacity": (2, 8), "uplift": (0.5, 4), "moment": (0.1, 0.8)}
    return {"kind": edge} | {key: round(float(rng.uniform(*sizes[key])), 3) for key in keys if rng.random() < 0.7}


def _with(tables, added):
    return tables | {kind: [*tables.get(kind, []), *more] for kind, more in added.items()}


def random_frame(seed, part, feature):
    """One of `random_plates`, with that part added."""
    rng, tables = np.random.default_rng([seed, PARTS.index(part), 7]), random_plate(seed, feature)
    if part == "edge":
        tables["plate"]["edge"] = [_limited(rng, edge) for edge in tables["plate"]["edge"]]
    if part == "beam":
        tables["hole"] = []
    return _with(tables, _parts(rng, part, feature == "thick"))


def mirrored_frame(seed, part, thick=False):
    """A plate with two mirrors, that has the part on each mirror and off them."""
    rng = np.random.default_rng([seed, PARTS.index(part), 8])
    material = {"criterion": "johansen", "m": 1.0, "m_hogging": 0.7}
    shape = {"shape": "ellipse", "semi_axes": [1.3, 1.0]} if seed % 2 else {"shape": "rectangle", "size": [2.4, 1.8]}
    tables = {
        "plate": shape | {"edge": _limited(rng, "clamped") if part == "edge" else "simple"},
        "material": material | ({"shear": "independent", "shear_strength": 8.0} if thick else {}),
        "load": [{"pressure": 1.0}],
    }
    added = _parts(rng, part, thick)
    for kind, (table, *_) in added.items():
        if "path" in table:
            paths = [[[-2, 0], [2, 0]], [[0, -0.5], [0, 0.5]], [[-2, -1], [2, 1]], [[-2, 1], [2, -1]]]
            copies = [table | {"path": path} for path in paths]
        else:
            key, table = "at" if "at" in table else "centre", table | {"angle": 0} if "angle" in table else table
            places = [(0, 0), (0.7, 0), (-0.7, 0), *((x, y) for x in (-0.4, 0.4) for y in (-0.5, 0.5))]
            copies = [table | {key: list(place)} for place in places]
            for each in copies if kind == "load" else ():
                each["moment"] = (np.sign(each["at"]) * table["moment"]).tolist()
        tables = _with(tables, {kind: copies})
    return tables


def moved(tables, scale, force, angle, shift, mirror):
    """As in `random_plates`, for these parts too."""
    tables = copy.deepcopy(tables)
    columns, beams = tables.pop("column", []), tables.pop("beam", [])
    tables = moved_plate(_with(tables, {"hole": columns + beams}), scale, force, angle, shift, mirror)
    own = len(tables["hole"]) - len(columns) - len(beams)
    tables["hole"], tables["column"], tables["beam"] = np.split(np.array(tables["hole"]), [own, own + len(columns)])
    turn = np.radians(angle)
    matrix = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) @ np.diag([1, 1 - 2 * mirror])
    edges = [edge for edge in tables["plate"]["edge"] if isinstance(edge, dict)]
    for table in (*tables["column"], *tables["support"], *edges):
        per_length = scale if "path" in table or any(table is edge for edge in edges) else 1
        for key in table.keys() & set(_LIMITS):
            table[key] *= force / per_length * (scale if key == "moment" else 1)
    for beam in tables["beam"]:
        beam.update(m=beam["m"] * scale, m_hogging=beam["m_hogging"] * scale)
    for load in tables["load"]:
        if "moment" in load:
            load["moment"] = matrix @ load["moment"] * force * scale
    return tables | {kind: list(tables[kind]) for kind in ("hole", "column", "beam")}
