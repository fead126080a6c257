"""Akhvlediani's (1970) arch for a flat slab on a regular polygon or a circle, and when its load is exact."""

import math
from dataclasses import dataclass

from analytic import CollapseLoad, shell

_EDGES = {"hinged": "simple", "clamped": "clamped", "free": "free"}


@dataclass(frozen=True)
class FlatSlab:
    """Its inradius and sagging strength are 1, and a circle has 0 sides.

    A held slab carries a unit pressure, and a free one a unit force at its centre.
    """

    sides: int
    edge: str
    bed: float = 0.0
    hogging: float = 1.0

    def arch_load(self) -> CollapseLoad:
        arch = shell.solve(
            shell.Shell(
                plan=shell.regular_polygon(self.sides, 1.0) if self.sides else shell.circle(1.0),
                edge=_EDGES[self.edge],
                m=1.0,
                m_hogging=self.hogging,
                beds=[shell.Bed(self.bed)] if self.bed else [],
                loads=[shell.CrownForce(1.0) if self.edge == "free" else shell.Pressure(1.0)],
            )
        )
        return CollapseLoad(arch.value, "exact" if self._has_safe_field() else "upper", arch.source)

    def _has_safe_field(self) -> bool:
        """Whether m_θ = 1, m_r = 1 − p r²/6 fits, for the pressure p that the bed leaves.

        On a clamped circle it does. With p = 6 it leaves no moment across any tangent to the unit circle, so it
        fits a hinged polygon too, if the top steel carries m_r = −tan²(π/n) at the corners.
        """
        if not self.sides:
            return self.edge != "free"
        return self.edge == "hinged" and math.tan(math.pi / self.sides) ** 2 <= self.hogging * (1 + 1e-12)
