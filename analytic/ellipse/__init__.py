"""The hinged elliptical Johansen slab under uniform pressure (Niepostyn, 1972).

With semi-axes a ≥ b and sagging strength M0, `beta` is b/a, `hogging_ratio` is M0'/M0, loads are p b²/M0
and lengths are in units of a. `solve_outline` takes any smooth convex outline with an axis of symmetry.

>>> solution = solve(0.5)
>>> round(solution.value, 6), solution.kind
(3.698459, 'exact')
"""

from analytic.ellipse._abel import Solution, solve, threshold
from analytic.ellipse._closed_forms import approximation, lower_bound, series, series_ridge, single_cone
from analytic.ellipse._fundamental import OutlineSolution, solve_outline
from analytic.ellipse._hogging import HoggingArc, best_arc, paper_arcs
from analytic.ellipse._outlines import Outline, circular_arcs, half_ellipses
from analytic.ellipse._rays import RayField

__all__ = [
    "HoggingArc",
    "Outline",
    "OutlineSolution",
    "RayField",
    "Solution",
    "approximation",
    "best_arc",
    "circular_arcs",
    "half_ellipses",
    "lower_bound",
    "paper_arcs",
    "series",
    "series_ridge",
    "single_cone",
    "solve",
    "solve_outline",
    "threshold",
]
