"""Seeded random plates that use every feature, and the changes under which their answer is known."""

import copy

import numpy as np

FEATURES = (
    "plain",
    "johansen",
    "orthotropic",
    "tresca",
    "thick",
    "zones",
    "rigid",
    "varying",
    "dead",
    "bed",
    "resting",
)


def random_plate(seed, feature):
    """Tables for a plate of radius about 1, with a hole or a patch, a line or a point, and mixed edges."""
    rng = np.random.default_rng([seed, FEATURES.index(feature)])

    def number(low, high):
        return round(float(rng.uniform(low, high)), 3)

    def point(reach=0.35):
        return [number(-reach, reach), number(-reach, reach)]

    def patch(centre, size):
        if rng.random() < 0.6:
            return {
                "shape": "rectangle",
                "size": [size * number(1, 2), size],
                "centre": centre,
                "angle": number(0, 180),
            }
        return {"shape": "ellipse", "semi_axes": [size * 0.7, size * rng.choice([0.7, 0.5])], "centre": centre}

    count = int(rng.integers(4, 7))
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(-0.2, 0.2, count)) / count
    corners = [[number(0.9, 1.1) * np.cos(a), number(0.9, 1.1) * np.sin(a)] for a in angles]
    corners[0].append(number(-0.15, 0.3))
    held = "resting" if feature == "resting" else "simple"
    edges = [str(rng.choice([held, "clamped", "free"])) if i % 2 else held for i in range(count)]
    tables = {
        "plate": {"shape": "polygon", "points": corners, "edge": edges},
        "material": {"criterion": "mises", "m": 1.0},
        "load": [{"pressure": 1.0}],
        "support": [],
        "zone": [],
        "hole": [],
    }
    extra = rng.integers(5)
    if extra == 0:
        tables["hole"].append(patch(point(0.25), 0.2))
    elif extra == 1:
        tables["load"].append({"pressure": number(1, 4), **patch(point(0.8), 0.4)})
    elif extra == 2:
        tables["load"].append({"line": number(0.2, 1), "path": [point(), point(1.2)]})
    elif extra == 3 and feature != "thick":
        tables["load"].append({"force": number(0.2, 1), "at": point()})
    elif feature != "thick" and rng.random() < 0.5:
        tables["support"].append({"at": point(), "kind": held})
    else:
        tables["support"].append({"path": [point(), point(1.2)], "kind": str(rng.choice([held, "clamped"]))})

    if feature in ("johansen", "resting", "bed"):
        tables["material"] = {"criterion": "johansen", "m": 1.0, "m_hogging": number(0.3, 1.5)}
    if feature == "orthotropic":
        strengths = {"m": [1.0, number(0.2, 0.8)], "m_hogging": [number(0.3, 1), number(0.3, 1)]}
        tables["material"] = {"criterion": "johansen", **strengths, "reinforcement_angle": number(0, 180)}
    if feature == "tresca":
        tables["material"]["criterion"] = "tresca"
    if feature == "thick":
        tables["material"] |= {"shear": str(rng.choice(["interaction", "independent"])), "shear_strength": number(3, 8)}
    if feature == "zones":
        tables["zone"].append({**patch(point(0.7), 0.5), "m": number(0.4, 3)})
    if feature == "rigid":
        tables["zone"].append({**patch(point(0.5), 0.3), "rigid": True})
    if feature == "varying":
        variation = (
            {"gradient": point(0.8)} if rng.random() < 0.5 else {"radial": [1.0, number(-0.6, 1), number(0, 0.5)]}
        )
        tables["load"][0] |= {**variation, "origin": point()}
    if feature == "dead":
        tables["load"].append({"pressure": number(0.3, 1), "dead": True})
    if feature == "bed":
        tables["plate"]["bed"] = number(1, 5)
    return tables


def moved(tables, scale=1.0, force=1.0, angle=0.0, shift=(0.0, 0.0), mirror=False):
    """The same plate mirrored in x, turned (degrees) and shifted, with lengths and forces in other units."""
    turn, sense = np.radians(angle), -1 if mirror else 1
    matrix = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]) @ np.diag([1, sense])
    factors = {"size": scale, "semi_axes": scale, "radius": scale, "m": force, "m_hogging": force, "force": force}
    factors |= dict.fromkeys(("pressure", "bed"), force / scale**2) | dict.fromkeys(
        ("line", "shear_strength"), force / scale
    )

    def place(point):
        return [*(scale * matrix @ point[:2] + shift).tolist(), *(sense * bulge for bulge in point[2:])]

    tables = copy.deepcopy(tables)
    for table in parts_of(tables):
        if table.get("shape") in ("rectangle", "ellipse"):
            table["angle"] = sense * table.get("angle", 0) + angle
        if table.get("shape") in ("rectangle", "ellipse", "circle"):
            table.setdefault("centre", [0, 0])
        for key, value in table.items():
            if key in factors:
                table[key] = np.multiply(value, factors[key]).tolist()
            elif key in ("at", "centre", "origin"):
                table[key] = place(value)
            elif key in ("points", "path"):
                table[key] = [place(point) for point in value]
            elif key == "reinforcement_angle":
                table[key] = sense * value + angle
            elif key == "gradient":
                table[key] = (matrix @ value * force / scale**3).tolist()
            elif key == "radial":
                table[key] = [c / scale**k for k, c in enumerate(value)]
    return tables


def parts_of(tables):
    return [
        tables["plate"],
        tables["material"],
        *(t for n in ("hole", "zone", "support", "load") for t in tables.get(n, [])),
    ]


def multiplied(tables, keys, factor, only=lambda table: True):
    """With the values of those keys multiplied."""
    tables = copy.deepcopy(tables)
    for table in filter(only, parts_of(tables)):
        table.update({key: np.multiply(table[key], factor).tolist() for key in keys if key in table})
    return tables
