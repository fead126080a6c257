"""Circular and annular Mises plates under any axisymmetric load (Sokół-Supel & Sawczuk, 1977).

The outer radius B and the yield moment M0 are 1, so the load factor is μ = pB²/M0 for a unit pressure,
QB/M0 for a unit ring load per unit length and P/M0 for a unit central force.

>>> round(solve(Plate(outer="clamped", pressures=[Pressure([1.0])])).value, 6)
12.552058
"""

from analytic.axisymmetric._fields import Profile
from analytic.axisymmetric._plate import Plate, Pressure, Ring
from analytic.axisymmetric._solve import Solution, solve

__all__ = ["Plate", "Pressure", "Profile", "Ring", "Solution", "solve"]
