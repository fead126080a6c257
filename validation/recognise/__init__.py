"""Telling when a problem is one that a paper solves, in any units, position and orientation.

Each recogniser imports its paper's solver only once the plate has matched, so a miss costs almost nothing.
"""

import math

import numpy as np

from analytic import CollapseLoad
from fem_la.model.problem import Problem
from validation.recognise.johansen import elliptical_slab, flat_slab, two_point_loads
from validation.recognise.metal import mises_disc, punched_disc
from validation.recognise.plain import plain

__all__ = ["recognise"]


def recognise(problem: Problem) -> CollapseLoad | None:
    """The paper's load factor for this very problem, or None."""
    for recogniser in (elliptical_slab, two_point_loads, flat_slab, mises_disc, punched_disc):
        try:
            with np.errstate(all="ignore"):
                simplified = plain(problem)
                load = recogniser(simplified) if simplified else None
        except Exception:
            # Beyond its range a solver refuses. Whatever the failure, the bracket stands without it.
            continue
        if load and 0 < load.value < math.inf:
            return load
    return None
