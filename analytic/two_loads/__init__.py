"""The hinged circular Johansen slab under two point loads (Sokół-Supel & Sawczuk, 1979).

The radius and the sagging strength M0 are 1. The load q1 stands at (−a, 0) and q2 = alpha·q1 at (a, 0);
`hogging_ratio` is the paper's Λ = M0'/M0. Every load returned is the total q1 + q2.

>>> solution = solve(0.5)
>>> round(solution.value, 6), solution.kind
(9.673597, 'exact')
"""

from analytic.two_loads._complete import Moments, Solution, solve, threshold
from analytic.two_loads._yield_lines import Mechanism, cone_mechanism, cylinder_mechanism

__all__ = ["Mechanism", "Moments", "Solution", "cone_mechanism", "cylinder_mechanism", "solve", "threshold"]
