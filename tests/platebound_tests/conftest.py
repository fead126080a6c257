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
