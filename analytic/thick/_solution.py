"""What both shear criteria take and return."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from analytic._checks import array_between, require_between, require_one_of
from analytic._load import CollapseLoad
from analytic._numerics import Array

Fields = Callable[[Array], tuple[Array, Array, Array]]
"""Radii → m_r, m_θ and w."""


@dataclass(frozen=True, eq=False)
class Profile:
    """Moments over M0, the shear force over its own limit, and the deflection rate over the boss's.

    The plate may slip in shear at the boss and at a clamp, so w can start below 1 and end above 0. When the
    boss punches through, w is 0 and the moments are one admissible field among many.
    """

    r: Array
    m_r: Array
    m_theta: Array
    shear: Array
    w: Array


@dataclass(frozen=True)
class Solution(CollapseLoad):
    """`value` is p = P/(2πM0)."""

    a: float
    t: float
    edge: str
    punching_load: float
    """The p at which the shear beside the boss reaches its limit; infinite for t = 0."""
    _fields: Fields = field(repr=False, compare=False)

    @property
    def punching(self) -> bool:
        """Whether the boss punches through before the plate bends: a dash in the paper's tables."""
        return self.value >= self.punching_load

    def profile(self, radii: ArrayLike) -> Profile:
        """The fields at radii from a to 1."""
        r = array_between("A radius", radii, self.a, 1.0)
        if self.value == 0:
            return Profile(r, *np.zeros((4, len(r))))
        m_r, m_theta, w = self._fields(r)
        return Profile(r, m_r, m_theta, self.value / self.punching_load * self.a / r, w)


def require_plate(a: float, t: float, edge: str) -> None:
    require_between("The thickness ratio t = e/2R", t, 0, 1)
    # A point load is allowed only where its answer is plain: with shear, it punches through at once.
    if a != 0 or t == 0:
        require_between("The boss radius a", a, 1e-6, 0.999)
    require_one_of("The edge", edge, ("hinged", "clamped"))
