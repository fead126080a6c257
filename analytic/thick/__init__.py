"""A circular plate with shear, loaded through a rigid central boss (Donchev & Pavlov).

For a plate of radius R and thickness e with a boss of radius A, a = A/R and t = e/2R. The load returned is
p = P/(2πM0), where P is the whole force on the boss and M0 = σ0e²/4.

>>> solution = solve(0.3, 0.1)
>>> round(solution.value, 6), solution.punching
(1.495829, False)
"""

from analytic.thick._independent import solve_independent
from analytic.thick._interacting import solve
from analytic.thick._solution import Profile, Solution

__all__ = ["Profile", "Solution", "solve", "solve_independent"]
