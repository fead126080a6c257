import pytest
from platebound_tests.samples import JOHANSEN, SQUARE

import platebound as pb

PROBLEMS = {
    "symmetric": SQUARE | {"title": "<script>alert(1)</script> $\\frac{$ Плита 板 \U0001fae0"},
    "thin": {
        "plate": {
            "shape": "polygon",
            "points": [[100, 50], [104, 50], [103, 53], [100, 52]],
            "edge": ["clamped", "simple", "free", "simple"],
        },
        "material": {"criterion": "johansen", "m": 20},
        "load": [{"pressure": 2}],
    },
    "sector": SQUARE | {"plate": {"shape": "circle", "radius": 2, "edge": "clamped"}},
    "thick": {
        "plate": {"shape": "circle", "radius": 1, "edge": "simple"},
        "material": {"criterion": "mises", "m": 1, "shear": "independent", "shear_strength": 1},
        "zone": [{"shape": "circle", "radius": 0.3, "rigid": True}],
        "load": [{"force": 1, "at": [0, 0]}],
    },
    "dead": SQUARE | {"load": [{"pressure": 1}, {"pressure": 10, "dead": True}]},
    "collapsed": SQUARE | {"load": [{"pressure": 1}, {"pressure": 40, "dead": True}]},
    "frame": {
        "plate": {
            "shape": "rectangle",
            "size": [6, 4],
            "edge": ["free", {"kind": "clamped", "moment": 9}, "free", "free"],
        },
        "material": {"criterion": "johansen", "m": 20},
        "column": [{"shape": "rectangle", "size": [0.4, 0.4], "centre": [-2.5, 0], "kind": "fixed", "moment": 30}],
        "support": [{"at": [0, 0], "capacity": 20}],
        "beam": [{"path": [[-3, 0], [3, 0]], "m": 40}],
        "load": [{"pressure": 5, "case": "G"}, {"moment": [9, 0], "at": [-2.5, 0], "case": "Q"}],
        "combination": [{"name": "A", "factors": {"G": 1}}, {"name": "B", "factors": {"G": 1.3, "Q": 1}}],
    },
    "bed": {
        "plate": {"shape": "rectangle", "size": [2, 2], "bed": 3},
        "material": JOHANSEN,
        "zone": [{"shape": "rectangle", "size": [2, 2], "rigid": True}],
        "load": [{"force": 1, "at": [0, 0]}],
    },
}


@pytest.fixture(scope="session")
def solved():
    """The result of a named problem, solved once."""
    results = {}

    def result(name: str) -> pb.Result:
        if name not in results:
            results[name] = pb.solve(PROBLEMS[name], gap=0.05, time_limit=None, max_elements=400)
        return results[name]

    return result
