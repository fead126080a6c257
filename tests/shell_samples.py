"""Shells for the tests, as the tables of their files."""

import platebound as pb

CIRCLE, SQUARE = {"shape": "circle", "radius": 5}, {"shape": "regular", "sides": 4, "inradius": 5}


def pyramid(plan=SQUARE, rise=2, tie=400, load=({"pressure": 1},), **body):
    return {
        "plan": plan,
        "meridian": {"shape": "pyramid", "rise": rise},
        "shell": {"m": 8, **body},
        "ring": [{"force": tie}],
        "load": list(load),
    }


def solved(tables, gap=0.02, **options):
    return pb.solve(tables, gap=gap, time_limit=None, **{"max_elements": 700, **options})


def overlap(*results):
    return max(result.lower for result in results) <= min(result.upper for result in results)
