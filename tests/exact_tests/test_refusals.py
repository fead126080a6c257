"""Every check of the exact checker refuses some certificate here, by name. So none can be left out unnoticed."""

import ast
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from exact_tests import forging
from exact_tests.forging import (
    CORNERS,
    KNOWN,
    box,
    certificate,
    disc,
    dome,
    fan,
    plate,
    quarter,
    square,
    stated,
    static,
)
from exact_tests.test_zeros import LIMITS, WITHHELD

import exact_checker
from exact_checker import archive, bracket
from exact_checker.bracket import prove
from exact_checker.errors import NotProved, OutOfScope, Refusal, Unreadable

FOLDER = Path(exact_checker.__file__).parent
HALVES = [[1, 2, 0], [3, 0, 2]]


def on_mesh(on, problem=None, wedge=None):
    """A field of zeros, which is enough to have the mesh checked."""
    zeros = {f"upper_{name}": array for name, array in on.items()}
    zeros["upper_deflection"] = np.zeros((len(on["triangles"]), 6))
    return certificate(problem or plate(box(2, 2, edge="simple")), zeros, wedge=wedge)


def polygon(points, **more):
    return {"shape": "polygon", "points": points, **more}


def circle(radius, centre=(0, 0), **more):
    return {"shape": "circle", "radius": radius, "centre": list(centre), **more}


def wall(*path, **more):
    return {"path": list(path), **more}


def with_arc(number, control, weight=1):
    return on_mesh(forging.mesh([[0, 0], *CORNERS], fan(CORNERS)["triangles"], [number], [control], [weight]))


def inner_arc():
    """Only one of the two triangles on the diagonal has it curved."""
    return on_mesh(forging.mesh(CORNERS, HALVES, [0], [[0.1, 0]], [1]))


def with_more(on, nodes, triangles):
    return forging.mesh([*on["nodes"], *nodes], [*on["triangles"], *triangles])


def arc_on_mirror():
    on = forging.mesh([[0, 1], [-1, 0], [1, 0]], [[0, 1, 2]], [0], [[0, -1e-12]], [1])
    return on_mesh(on, plate(polygon([[1, 0], [0, 1], [-1, 0], [0, -1]])), {"x": 0, "y": 0, "angle": 0, "order": 1})


def lens():
    """Two walls from one corner to the other, on either side of the mesh's one arc and a hair from it."""
    on = forging.mesh(CORNERS, HALVES, [0, 1], [[0.1, 0]] * 2, [1, 1])
    walls = [wall([-1, -1, 0.1, y, 1], [1, 1]) for y in (0, 1e-12)]
    return stated(on_mesh(on), support=walls)


def pillow():
    """A sliver on a mirror, which its own image closes."""
    on = {name: quarter()[f"lower_{name}"] for name in fan(CORNERS)}
    return on_mesh(with_more(on, [[0.2, 0], [0.4, 0], [0.3, 1e-9]], [[4, 5, 6]]), wedge=quarter()["header"]["wedge"])


def in_two_parts():
    on = forging.strips(-1, -0.5, 0.5, 1)
    on["triangles"] = on["triangles"][[0, 1, 4, 5]]
    return certificate(plate(box(2, 2, edge="simple"), hole=[box(1, 4)]), static(on, dome))


def touching_bodies():
    zones = [polygon([[0, 0], [x, -1], [x, 1]], rigid=True) for x in (-1, 1)]
    return stated(square(), zone=zones)


def nearly_in_line():
    on = forging.mesh([[0, 1e-8], *CORNERS], fan(CORNERS)["triangles"])
    columns = [{"at": at} for at in ([-1, -1], [1, 1], [0, 2e-9])]
    return certificate(plate(box(2, 2), support=columns), static(on, dome))


def odd_corner():
    corners = [[0, 0], [1, 0], [0.3, 1]]
    problem = plate(polygon(corners, edge="symmetry"), beam=[wall(*corners[:2], m=1)])
    return on_mesh(forging.mesh(corners, [[0, 1, 2]]), problem)


def jumping_beam():
    arrays = stated(forging.span(), beam=[wall([-1, -1], [1, -1], m=9)])
    return arrays | {"lower_beams": np.array([[0, 1.0, 1], [2, 1, 0]])}


def split_column():
    loops = [[[x - 0.25, -1], [x + 0.25, -1], [x + 0.25, 1], [x - 0.25, 1]] for x in (-0.75, 0.75)]
    column = {"shape": "region", "loops": loops, "kind": "fixed"}
    return on_mesh(forging.strips(-1, -0.5, 0.5, 1), plate(box(2, 2), column=[column]))


def asymmetric(**tables):
    return stated(quarter(), **tables)


def wedged(arrays, **wedge):
    return arrays | {"header": arrays["header"] | {"wedge": arrays["header"]["wedge"] | wedge}}


def too_large():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as out:
        out.writestr("format.npy", bytes(2_000_000))
    return file


def without(prefix, arrays):
    return {name: array for name, array in arrays.items() if not name.startswith(prefix)}


def square_with(**tables):
    return lambda: stated(square(), **tables)


DIAGONAL = wall([0, 0], [1, 1])

REFUSALS = [
    (Unreadable, "unpacks to more", too_large),
    (Unreadable, "format is not 1", lambda: square() | {"format": 3}),
    (Unreadable, "header is not a table", lambda: square() | {"header": []}),
    (Unreadable, "'lower_bed' is missing", lambda: without("lower_bed", square())),
    (Unreadable, "'lower_bed' has the wrong shape", lambda: square() | {"lower_bed": np.zeros(3)}),
    (Unreadable, "'lower_bed' is not finite", lambda: square() | {"lower_bed": np.full(4, np.inf)}),
    (NotProved, "holds no field", lambda: without(("lower", "upper"), square())),
    (NotProved, "states the lower bound 6.1", lambda: square() | {"bounds": np.array([6.1, 7])}),
    (NotProved, "states the upper bound 5.9", lambda: square() | {"bounds": np.array([2, 5.9])}),
    (NotProved, "has no degree", lambda: square() | {"lower_moments": np.zeros((4, 7, 3))}),
    # The problem.
    (NotProved, "load 1 is not a table", square_with(load=[1])),
    (NotProved, "in the problem, 'format'", square_with(format=2)),
    (NotProved, "in load 1, 'pressure'", square_with(load=[{"pressure": 1e31}])),
    (NotProved, "in load 1, 'dead'", square_with(load=[{"pressure": 1, "dead": "no"}])),
    (NotProved, "in support 1, 'at'", square_with(support=[{"at": [0, 0, 0]}])),
    (NotProved, "in [plate], 'size'", square_with(plate={"size": [-2, 2]})),
    (NotProved, "in [plate], 'bed'", square_with(plate={"bed": -1})),
    (NotProved, "in [plate], 'edge'", square_with(plate={"edge": ["simple"] * 3})),
    (NotProved, "in [plate], 'edge'", lambda: stated(disc(), plate={"edge": "symmetry"})),
    (NotProved, "in [material], 'm_hogging'", square_with(material={"m_hogging": -1})),
    (NotProved, "in [material], 'm'", square_with(material={"m": 0})),
    (NotProved, "in hole 1, 'loops'", square_with(hole=[{"shape": "region", "loops": 1}])),
    (NotProved, "in support 1, 'path'", square_with(support=[wall([0, 0])])),
    (NotProved, "in support 1, 'path'", square_with(support=[wall([0, 0], [1, 1, 0, 0])])),
    (NotProved, "in support 1, 'path'", square_with(support=[wall([0, 0, 1, 0, -1], [1, 1])])),
    (OutOfScope, "thin plates only", square_with(material={"shear": "independent", "shear_strength": 1})),
    (OutOfScope, "a force only at one point", square_with(load=[box(1, 1, force=1)])),
    (OutOfScope, "the key 'tendon'", square_with(tendon=[])),
    (OutOfScope, "the key 'spring'", square_with(support=[{"at": [0, 0], "kind": {"kind": "simple", "spring": 1}}])),
    (OutOfScope, "the key 'radial'", square_with(load=[{"pressure": 1, "radial": [1, 1]}])),
    (OutOfScope, "the key 'softening'", square_with(material={"softening": 1})),
    (OutOfScope, "does not cover kind = 'elastic'", square_with(plate={"edge": "elastic"})),
    (NotProved, "in support 1, 'uplift'", square_with(support=[{"at": [0, 0], "kind": "resting", "uplift": 1}])),
    (NotProved, "in beam 1, 'm'", square_with(beam=[DIAGONAL | {"m": 1, "m_hogging": -1}])),
    (NotProved, "in load 1, 'case'", square_with(load=[{"pressure": 1, "case": 1.5}])),
    (NotProved, "in combination 1, 'factors'", square_with(combination=[{"factors": {"G": 1}}])),
    (NotProved, "one wedge for each", lambda: stated(forging.combined(), combination=[{"factors": {"G": 1}}])),
    (NotProved, "under combination 2, it holds no field", lambda: without("c1_", forging.combined())),
    (OutOfScope, "beam 1 is curved", square_with(beam=[circle(0.5, m=1)])),
    (OutOfScope, "run along each other", square_with(beam=[DIAGONAL | {"m": 1}] * 2)),
    (OutOfScope, "crosses an opening", square_with(beam=[DIAGONAL | {"m": 1}], hole=[box(0.2, 0.2, (0.5, 0.5))])),
    (OutOfScope, "misses running straight on", square_with(beam=[wall([-1, -1], [0, 1e-9], [1, 1], m=1)])),
    (OutOfScope, "an odd corner", odd_corner),
    (OutOfScope, "columns overlap", square_with(column=[box(2, 2)] * 2)),
    (OutOfScope, "is on no rigid zone", square_with(load=[{"moment": [1, 0], "at": [0, 0]}])),
    (NotProved, "does not vanish at a hinge", lambda: forging.beamed_span() | {"lower_beams": np.ones((1, 3))}),
    (NotProved, "a beam's moment jumps", jumping_beam),
    (NotProved, "far more lines", square_with(support=[wall([-1, -i / 300], [1, i / 300]) for i in range(300)])),
    (NotProved, "has no area", square_with(hole=[box(3, 3)])),
    (
        OutOfScope,
        "too close to put in order",
        square_with(support=[circle(0.5, (0.3, 0.4)), {"at": [0, 0]}, wall([-1, 1e-40], [1, 1e-40])]),
    ),
    (OutOfScope, "how the lines cross", square_with(support=[circle(0.5), DIAGONAL, circle(1.5, (1, -1))])),
    # The stored mesh.
    (NotProved, "do not match its nodes", lambda: on_mesh(with_more(fan(CORNERS), [[0.5, 0]], []))),
    (NotProved, "is not scaled", lambda: on_mesh(fan(np.multiply(CORNERS, 1e300)))),
    (
        NotProved,
        "mesh's triangles overlap",
        lambda: on_mesh(fan(CORNERS) | {"triangles": np.tile(fan(CORNERS)["triangles"], (2, 1))}),
    ),
    (NotProved, "disagree about an arc", inner_arc),
    (NotProved, "flat or clockwise", lambda: on_mesh(fan(CORNERS, centre=(2, 0)))),
    (NotProved, "turns too far", lambda: with_arc(0, [0, -1.1], weight=2)),
    (OutOfScope, "a cusp or a fold", lambda: with_arc(0, [0.9, -0.8])),
    (NotProved, "wedge is not valid", lambda: wedged(quarter(), order=2.5)),
    (
        OutOfScope,
        "unfolds to more than",
        lambda: on_mesh(forging.strips(*np.linspace(0, 1, 252)), wedge={"x": 0, "y": 0, "angle": 0, "order": 1000}),
    ),
    (
        NotProved,
        "copies of its mesh overlap",
        lambda: on_mesh(fan(CORNERS), wedge={"x": 0, "y": 0, "angle": np.pi / 4, "order": 1}),
    ),
    # The mesh on the plate.
    (NotProved, "no node at the column or load at (0.5, 0)", square_with(support=[{"at": [0.5, 0]}])),
    (NotProved, "no node at the corner (0.5, 0.5)", square_with(support=[wall([0, 0], [0.5, 0.5])])),
    (NotProved, "leaves out a line", square_with(zone=[circle(0.1, (0.5, 0), m=0.1)])),
    (
        NotProved,
        "does not follow the line",
        lambda: stated(on_mesh(forging.mesh(CORNERS, HALVES)), support=[wall([-1, 1], [1, -1])]),
    ),
    (NotProved, "cuts across the curve", square_with(support=[wall([0, 0, 1e-12], [1, 1])])),
    (OutOfScope, "by a hair at", square_with(support=[wall([-1, -1 + 1e-12], [0, 0])])),
    (NotProved, "one edge for two lines", lens),
    (
        NotProved,
        "a border that is not the plate's",
        lambda: on_mesh(with_more(fan(CORNERS), [[0.5, 0], [0.5 + 1e-9, 0], [0.5, 1e-9]], [[5, 6, 7]])),
    ),
    (NotProved, "a part that is not on the plate", pillow),
    (NotProved, "an arc on a mirror", arc_on_mirror),
    (
        NotProved,
        "an arc that is not the plate's",
        lambda: stated(lens(), support=[wall([-1, -1, 0.1, 0, 1.1], [1, 1])]),
    ),
    (NotProved, "too far from the plate's lines", lambda: stated(lens(), support=[wall([-1, -1, 0.2, 0, 1], [1, 1])])),
    (NotProved, "criteria are not symmetric", lambda: asymmetric(zone=[box(1, 2, (-0.5, 0), criterion="mises")])),
    (NotProved, "rigid zones are not symmetric", lambda: asymmetric(zone=[box(1, 2, (-0.5, 0), rigid=True)])),
    (NotProved, "edges are not symmetric", lambda: asymmetric(plate={"edge": ["free", *["simple"] * 3]})),
    (NotProved, "columns are not symmetric", lambda: asymmetric(plate={"edge": "free"}, support=[{"at": [1, 1]}])),
    (NotProved, "beams, walls or edges are not", lambda: asymmetric(beam=[DIAGONAL | {"m": 1}])),
    (NotProved, "footprints are not symmetric", lambda: asymmetric(column=[box(1, 1, (0.5, 0.5))])),
    (
        NotProved,
        "footprints are not symmetric",
        lambda: asymmetric(column=[box(1, 2, (x, 0), capacity=1 + x) for x in (-0.5, 0.5)]),
    ),
    (OutOfScope, "is on two rigid zones", split_column),
    (
        OutOfScope,
        "neither a polygon nor",
        lambda: stated(without("lower", disc()), zone=[box(3, 3, rigid=True)], column=[box(3, 3)]),
    ),
    # Rigid zones, and the supports that take what is unbalanced.
    (OutOfScope, "touch at a point", touching_bodies),
    (OutOfScope, "touches a resting line", square_with(plate={"edge": "resting"}, zone=[box(2, 2, rigid=True)])),
    (
        OutOfScope,
        "touches a resting line",
        square_with(plate={"edge": ["resting", *["free"] * 3]}, zone=[polygon([[0, 0], [1, 1], [1, -1]], rigid=True)]),
    ),
    (NotProved, "in several parts", in_two_parts),
    (NotProved, "do not stop the plate turning", square_with(plate={"edge": ["simple", *["free"] * 3]})),
    (NotProved, "too nearly in line", nearly_in_line),
    (NotProved, "too slight to carry", lambda: forging.raft() | {"lower_bed": np.array([3, 3, 1, 3.0])}),
]


def refusal_of(build):
    made = build()
    with pytest.MonkeyPatch.context() as patch, pytest.raises(Refusal) as caught:
        patch.setattr(archive, "MAX_BYTES", 1_000_000)
        prove(forging.packed(made) if isinstance(made, dict) else made)
    return caught


@pytest.mark.parametrize(("kind", "words", "build"), REFUSALS, ids=[words for _, words, _ in REFUSALS])
def test_it_is_refused_by_name(kind, words, build):
    caught = refusal_of(build)
    assert words in str(caught.value) and caught.type is kind


def test_every_check_refuses_one_of_them(monkeypatch):
    checks = {
        (path.name, node.lineno)
        for path in FOLDER.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in ("require", "expect")
    }
    frames = [entry for _, _, build in REFUSALS for entry in refusal_of(build).traceback]
    # With a zero strength, a refusal only withholds the lower bound.
    monkeypatch.setattr(bracket, "NotProved", OutOfScope)
    frames += [entry for _, build in WITHHELD.values() for entry in refusal_of(build).traceback]
    for module, limit in LIMITS:
        monkeypatch.setattr(module, limit, 0)
        frames += refusal_of(KNOWN["span with no top steel"][0]).traceback
    assert len(checks) > 50
    assert checks - {(entry.path.name, entry.lineno + 1) for entry in frames} == set()
