"""Certificates written by hand, for plates whose collapse loads are known, and ways to alter them."""

import copy
import io
import json
from math import factorial, prod

import numpy as np

from exact_checker.archive import Certificate
from exact_checker.bracket import _models, prove
from exact_checker.forms import exponents

CORNERS = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
JOHANSEN = {"criterion": "johansen", "m": 1}
NO_TOP, LONE_BARS = {"m_hogging": 0}, {"m": [1, 0]}


def coefficients(mesh, function, degree):
    """Those of the polynomial that takes the function's values at each triangle's domain points."""
    powers = np.array(exponents(degree))
    counts = [factorial(degree) / prod(map(factorial, each)) for each in powers]
    basis = counts * ((powers[:, None] / degree) ** powers).prod(axis=-1)
    points = powers / degree @ mesh["nodes"][mesh["triangles"]]
    values = np.array([[function(*point) for point in own] for own in points], float)
    return np.einsum("cp,tp...->tc...", np.linalg.inv(basis), values)


def mesh(nodes, triangles, bent=(), control=(), weight=()):
    return {
        "nodes": np.array(nodes, float),
        "triangles": np.array(triangles),
        "bent": np.array(bent, int),
        "control": np.reshape(np.array(control, float), (-1, 2)),
        "weight": np.array(weight, float),
    }


def fan(rim, centre=(0, 0)):
    return mesh([centre, *rim], [[0, 1 + i, 1 + (i + 1) % len(rim)] for i in range(len(rim))])


def strips(*xs):
    """Between these x, from y = −1 to 1, two triangles each."""
    cells = [[[i, i + 2, i + 3], [i, i + 3, i + 1]] for i in range(0, 2 * len(xs) - 2, 2)]
    return mesh([[x, y] for x in xs for y in (-1, 1)], np.reshape(cells, (-1, 3)))


def slices(count, closed=True, of=8):
    """Of the unit disc."""
    step = 2 * np.pi / of
    rim = [[np.cos(step * i), np.sin(step * i)] for i in range(count + (not closed))]
    control = [np.array([np.cos(step * (i + 0.5)), np.sin(step * (i + 0.5))]) / np.cos(step / 2) for i in range(count)]
    return mesh([[0, 0], *rim], fan(rim)["triangles"][:count], range(count), control, [np.cos(step / 2)] * count)


def edges_of(on):
    """As a certificate numbers them."""
    return sorted({tuple(sorted((own[i], own[i - 1]))) for own in on["triangles"].tolist() for i in range(3)})


def static(on, moments, factors=(1, 0), role="lower", degree=2):
    arrays = on | {
        "factors": np.array(factors, float),
        "moments": coefficients(on, moments, degree),
        "bed": np.zeros(len(on["triangles"])),
        "edge_reactions": np.zeros((len(edges_of(on)), 1)),
        "node_reactions": np.zeros(len(on["nodes"])),
    }
    return {f"{role}_{name}": array.copy() for name, array in arrays.items()}


def kinematic(on, deflection, degree=2):
    return {f"upper_{n}": a.copy() for n, a in (on | {"deflection": coefficients(on, deflection, degree)}).items()}


def certificate(problem, *fields, wedge=None):
    """It states no bounds, so whatever its fields prove is returned."""
    arrays = {"format": 1, "bounds": np.full(2, np.nan), "header": {"problem": copy.deepcopy(problem), "wedge": wedge}}
    return arrays | {name: array for field in fields for name, array in field.items()}


def stated(arrays, **tables):
    """With these tables in its problem. Keys of the plate and the material are added to those it has."""
    header = copy.deepcopy(arrays["header"])
    for name, table in tables.items():
        header["problem"][name] = header["problem"][name] | table if name in ("plate", "material") else table
    return arrays | {"header": header}


def packed(arrays):
    np.savez(file := io.BytesIO(), **arrays | {"header": json.dumps(arrays["header"])})
    return io.BytesIO(file.getvalue())


def proved(arrays):
    return prove(packed(arrays))


def laid(arrays, role):
    read = Certificate(packed(arrays))
    return read, _models(read, read.header["wedge"])[role]


def opened(path):
    with np.load(path) as arrays:
        return dict(arrays) | {"header": json.loads(str(arrays["header"]))}


def box(width, height, centre=(0, 0), **more):
    return {"shape": "rectangle", "size": [width, height], "centre": list(centre), **more}


def plate(outline, **tables):
    return {"plate": outline, "material": JOHANSEN, "load": [{"pressure": 1}], **tables}


def dome(x, y):
    """Carries a pressure of 6 on a hinged square of side 2, or on a hinged disc of radius 1."""
    return 1 - x * x, 1 - y * y, -x * y


def pyramid(x, y):
    return 1 - max(abs(x), abs(y))


def square(on=None, wedge=None):
    """Hinged, of side 2. The upper bound is its load of 6, and control values hold the lower one to half of that."""
    on = on or fan(CORNERS)
    return certificate(plate(box(2, 2, edge="simple")), static(on, dome), kinematic(on, pyramid), wedge=wedge)


def quarter():
    on = mesh([[0, 0], [1, 0], [1, 1], [0, 1]], [[0, 1, 2], [0, 2, 3]])
    return square(on, {"x": 0, "y": 0, "angle": 0, "order": 2})


def disc(on=None, wedge=None):
    """Hinged, of radius 1. Its load is 6, and a paraboloid gives the upper bound 8."""
    on, outline = on or slices(8), {"shape": "circle", "radius": 1, "edge": "simple"}
    return certificate(plate(outline), static(on, dome), kinematic(on, lambda x, y: 1 - x * x - y * y), wedge=wedge)


def sector():
    """Its nodes miss the points where the checker divides a circle."""
    return disc(slices(1, closed=False, of=14), {"x": 0, "y": 0, "angle": 0, "order": 7})


def span(kind="simple"):
    """One way, of length 2. Both bounds are its load of 2."""
    on, problem = strips(-1, 0, 1), plate(box(2, 2, edge=["free", kind, "free", kind]))
    arrays = certificate(problem, static(on, lambda x, y: (1 - x * x, 0, 0)), kinematic(on, lambda x, y: 1 - abs(x)))
    arrays["lower_edge_reactions"][[edges_of(on).index(ends) for ends in ((0, 1), (4, 5))]] = 4
    return arrays


def cantilever():
    """Of length 2, with a rigid outer half and a line load on its tip. Both bounds are its load of 1/2."""
    on, outline = strips(-1, 0, 1), box(2, 2, edge=["free", "free", "free", "clamped"])
    tip = {"line": 1, "path": [[1, -1], [1, 1]]}
    problem = plate(outline, load=[tip], zone=[box(1, 2, (0.5, 0), rigid=True)])
    return certificate(problem, static(on, lambda x, y: ((x - 1) / 2, 0, 0)), kinematic(on, lambda x, y: x + 1))


def twisted():
    """On three corner columns, with a force at the fourth. Both bounds are its load of 2."""
    on = fan(CORNERS)
    problem = plate(
        box(2, 2), load=[{"force": 1, "at": [1, 1]}], support=[{"at": at} for at in CORNERS if at != [1, 1]]
    )
    return certificate(problem, static(on, lambda x, y: (0, 0, -1)), kinematic(on, lambda x, y: (x + 1) * (y + 1)))


def raft():
    """On a bed of strength 3, which is its load."""
    on = fan(CORNERS)
    arrays = certificate(plate(box(2, 2, bed=3)), static(on, lambda x, y: (0, 0, 0)), kinematic(on, lambda x, y: 1))
    return arrays | {"lower_bed": np.full(4, 3.0)}


def weighed_down():
    """The span, with a dead pressure of 1/2. Both bounds are its load of 3/2."""
    arrays = stated(span(), load=[{"pressure": 1}, {"pressure": 0.5, "dead": True}])
    alone = {name.replace("lower", "dead"): array.copy() for name, array in arrays.items() if "lower" in name}
    return arrays | alone | {"lower_factors": np.array([1, 0.9]), "dead_factors": np.array([0, 4.0])}


def quarter_span():
    """Both bounds are the span's load of 2."""
    on = quarter()
    on = {name: on[f"lower_{name}"] for name in fan(CORNERS)}
    fields = static(on, lambda x, y: (1 - x * x, 0, 0)), kinematic(on, lambda x, y: 1 - x)
    return certificate(span()["header"]["problem"], *fields, wedge=quarter()["header"]["wedge"])


def flat(x, y):
    return 0, 0, 0


def piles(**keys):
    """Its four triangles are the footprints of columns. By default their capacity is its load of 3."""
    shapes = [{"shape": "polygon", "points": [[0, 0], CORNERS[i], CORNERS[i - 3]]} for i in range(4)]
    arrays = stated(raft(), plate={"bed": 0}, column=[shape | (keys or {"capacity": 3}) for shape in shapes])
    return arrays | {"lower_columns": np.array([[3.0, 0, 0]] * 4)}


def quarter_pile():
    """One fixed column is under all of it, and both mirrors cut that. Its load is 3."""
    on = {name: quarter()[f"lower_{name}"] for name in fan(CORNERS)}
    problem = plate(box(2, 2), column=[box(2, 2, kind="fixed", capacity=12, moment=1)])
    arrays = certificate(problem, static(on, flat), kinematic(on, lambda x, y: 1), wedge=quarter()["header"]["wedge"])
    return arrays | {"lower_columns": np.array([[3.0, 0, 0]])}


def overhang(outline, deflection, **tables):
    """It carries 1/4 along its tip."""
    on, problem = strips(-1, 0, 1), plate(outline, load=[{"line": 1, "path": [[1, -1], [1, 1]]}], **tables)
    return certificate(problem, static(on, lambda x, y: ((x - 1) / 4, 0, 0)), kinematic(on, deflection))


def turning_column():
    column = box(1, 2, (-0.5, 0), kind="fixed", moment=0.75)
    return overhang(box(2, 2), lambda x, y: x + 0.5, column=[column]) | {"lower_columns": np.array([[0.5, 0.75, 0]])}


def turning_clamp():
    arrays = overhang(box(2, 2, edge=[*["free"] * 3, {"kind": "clamped", "moment": 0.5}]), lambda x, y: x + 1)
    return arrays | {"lower_edge_couples": np.full((1, 3), -0.5), "upper_turns": np.full((1, 5), -2.0)}


def sinking_span():
    """Its walls give way at its load of 1."""
    arrays = span({"kind": "simple", "capacity": 1}) | kinematic(strips(-1, 0, 1), lambda x, y: 1)
    return arrays | {name: arrays[name] / 2 for name in ("lower_moments", "lower_edge_reactions")}


def lifting_anchor():
    """The twisted square, whose far corner is held down by its load of 1."""
    supports = [{"at": [-1, -1], "uplift": 1}, {"at": [1, -1]}, {"at": [-1, 1]}]
    on = fan(CORNERS)
    arrays = (
        stated(twisted(), support=supports) | static(on, lambda x, y: (0, 0, -0.5)) | kinematic(on, lambda x, y: x + y)
    )
    return arrays | {"lower_node_reactions": np.array([0, -1.0, 0, 0, 0])}


def beamed_span(**keys):
    """A quarter of the span, with a beam on each free edge that doubles its load to 4."""
    on = {name: quarter()[f"lower_{name}"] for name in fan(CORNERS)}
    arrays = stated(quarter_span(), beam=[{"path": [[-1, y], [1, y]], "m": 1} | keys for y in (-1, 1)])
    return arrays | static(on, lambda x, y: (1 - x * x, 1 - y * y, 0)) | {"lower_beams": np.array([[0, 1.0, 1]])}


def levered():
    """The cantilever, with a couple on its rigid half. Its load is 1."""
    arrays = stated(cantilever(), load=[{"moment": [2, 0], "at": [1, 1]}])
    return arrays | static(strips(-1, 0, 1), lambda x, y: (-1, 0, 0))


def combined():
    """The span under a pressure of 3/2, and one of 4. The least factor is 1/2."""
    loads = [{"pressure": 1}, {"pressure": 1, "case": "G"}, {"pressure": 2, "case": 7}]
    arrays = stated(span(), load=loads, combination=[{"factors": {"G": 0.5}}, {"factors": {"G": 1, "7": 1}}])
    shared = {"format": 2, "header": arrays.pop("header") | {"wedges": [None, None]}}
    return shared | {f"c{i}_{name}": array for i in (0, 1) for name, array in arrays.items() if name != "format"}


# Each with its true collapse load.
KNOWN = {
    "square": (square, 6),
    "quarter": (quarter, 6),
    "disc": (disc, 6),
    "sector": (sector, 6),
    "quarter span": (quarter_span, 2),
    "span": (span, 2),
    "resting span": (lambda: span("resting"), 2),
    "span with no top steel": (lambda: stated(span(), material=NO_TOP), 2),
    "quarter span with lone bars": (lambda: stated(quarter_span(), material=LONE_BARS), 2),
    "resting span with lone bars": (lambda: stated(span("resting"), material=LONE_BARS), 2),
    "cantilever": (cantilever, 0.5),
    "twisted": (twisted, 2),
    "raft": (raft, 3),
    "weighed down": (weighed_down, 1.5),
    "piles": (piles, 3),
    "quarter pile": (quarter_pile, 3),
    "turning column": (turning_column, 0.25),
    "turning clamp": (turning_clamp, 0.25),
    "sinking span": (sinking_span, 1),
    "lifting anchor": (lifting_anchor, 1),
    "beamed span": (beamed_span, 4),
    "beamed span with no top steel": (lambda: stated(beamed_span(m_hogging=0), material=NO_TOP), 4),
    "levered": (levered, 1),
    "combined": (combined, 0.5),
}
