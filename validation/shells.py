"""Shells that are not flat, for Akhvlediani's (1970) arch and for the bounds. Each builds its own model."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic import CollapseLoad
from analytic import shell as paper
from fem_la.model.problem import Support
from fem_la.shells.model.shell import AreaLoad, Bearing, Bed, ContourLoad, CrownForce, Ring, Shell
from meshes.arrays import direction
from validation.case import Specimen


def _pyramid(sides: int, rise: float, m: float, hoop: float, **parts: Any) -> Shell:
    """Of inradius 1. A cone has 0 sides."""
    corners = direction((2 * np.arange(sides) + 1) * np.pi / sides) / np.cos(np.pi / sides) if sides else None
    return Shell(corners, 1.0, np.array([[0.0, rise], [1.0, 0.0]]), (m, m), (hoop, hoop), **parts)


def _papers_pyramid(sides: int, rise: float, **parts: Any) -> CollapseLoad:
    plan = paper.regular_polygon(sides, 1.0) if sides else paper.circle(1.0)
    return paper.solve(paper.Shell(plan=plan, meridian=paper.cone(rise), **parts))


@dataclass(frozen=True)
class Roof(Specimen):
    """On a hinged edge that is free to spread, with a tie there, under a unit pressure.

    Rigid faces and membranes have no moment across their cracks, and have loads in closed form.
    """

    sides: int
    rise: float
    tie: float
    m: float = 1.0

    @property
    def hoop(self) -> float:
        return self.m if self.m < math.inf else 0.0

    def problem(self) -> Shell:
        return _pyramid(self.sides, self.rise, self.m, self.hoop, rings=(Ring(self.tie),), loads=(AreaLoad(1.0),))

    def loads(self) -> dict[str, CollapseLoad]:
        parts = {"rings": [paper.Ring(self.tie)], "loads": [paper.Pressure(1.0)]}
        arch = _papers_pyramid(self.sides, self.rise, m=self.m, m_hoop=self.hoop, **parts)
        if self.hoop:
            return {"": arch}
        thrust = self.tie * self.rise * (math.cos(math.pi / self.sides) if self.sides else 1.0)
        return {
            "": CollapseLoad((6 if self.m else 2) * thrust, "exact", f"{arch.source}, in closed form"),
            "arch": arch,
        }


@dataclass(frozen=True)
class Footing(Specimen):
    """With a unit moment, a rise of 0.4 and an edge tie of 10, on a bed and under a force at its crown."""

    sides: int
    bed: float

    def problem(self) -> Shell:
        parts = {"rings": (Ring(10.0),), "beds": (Bed(self.bed),), "loads": (CrownForce(1.0),)}
        return _pyramid(self.sides, 0.4, 1.0, 1.0, edge=Support.FREE, **parts)

    def loads(self) -> dict[str, CollapseLoad]:
        parts = {"rings": [paper.Ring(10.0)], "beds": [paper.Bed(self.bed)], "loads": [paper.CrownForce(1.0)]}
        return {"": _papers_pyramid(self.sides, 0.4, m=1.0, edge="free", **parts)}


@dataclass(frozen=True)
class Dome(Specimen):
    """That of examples/shells/dome.toml, in 200 straight pieces. Its snow is so sized that the factor is p h²/m."""

    def problem(self) -> Shell:
        sphere = (10**2 + 3**2) / (2 * 3)
        angles = np.linspace(0, math.asin(10 / sphere), 201)
        meridian = np.column_stack([np.sin(angles) / np.sin(angles[-1]), sphere * np.cos(angles)])
        return Shell(
            corners=None,
            radius=10.0,
            meridian=meridian,
            moments=(6.0, 4.0),
            hoop_moments=(6.0, 4.0),
            edge=Support.RESTING,
            rings=(Ring(500.0), Ring(600.0, spread_from=0.0)),
            supports=(Bearing(outward=15.0),),
            loads=(
                AreaLoad(2.0, weight=True, dead=True),
                ContourLoad(5.0, at=0.15, dead=True),
                AreaLoad(0.06, end=0.6),
            ),
        )

    def loads(self) -> dict[str, CollapseLoad]:
        dome = paper.Shell(
            plan=paper.circle(10.0),
            meridian=paper.spherical_cap(3.0, 10.0),
            edge="resting",
            m=6.0,
            m_hogging=4.0,
            rings=[paper.Ring(500.0), paper.Ring(600.0, spread_from=0.0)],
            supports=[paper.Support(outward=15.0)],
            loads=[paper.SelfWeight(2.0, True), paper.LineLoad(5.0, at=0.15, dead=True), paper.Pressure(0.06, end=0.6)],
        )
        return {"": paper.solve(dome)}
