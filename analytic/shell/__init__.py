"""Reinforced shells on a rigid-plastic foundation, as a plane arch (Akhvlediani, 1970).

The shell's horizontal contours are similar about a pole, so a contour is named by its fraction of the way
from the pole (0) to the edge (1). Any consistent units will do. The result is the factor on the live loads:
exact for the arch, and an upper bound for the shell.

>>> slab = Shell(plan=regular_polygon(4, inradius=0.5), m=1.0, loads=[Pressure(1.0)])
>>> round(solve(slab).value, 6)
24.0
"""

from analytic.shell._arch import Arch, Mechanism, equivalent_arch
from analytic.shell._description import Bed, CrownForce, LineLoad, Pressure, Ring, SelfWeight, Shell, Support
from analytic.shell._meridians import cone, paraboloid, spherical_cap
from analytic.shell._plan import Plan, circle, curve, ellipse, polygon, regular_polygon
from analytic.shell._solve import Hinge, Solution, solve

__all__ = [
    "Arch",
    "Bed",
    "CrownForce",
    "Hinge",
    "LineLoad",
    "Mechanism",
    "Plan",
    "Pressure",
    "Ring",
    "SelfWeight",
    "Shell",
    "Solution",
    "Support",
    "circle",
    "cone",
    "curve",
    "ellipse",
    "equivalent_arch",
    "paraboloid",
    "polygon",
    "regular_polygon",
    "solve",
    "spherical_cap",
]
