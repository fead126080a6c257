"""Sokół-Supel & Sawczuk (1977): circular and annular Mises plates."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analytic import CollapseLoad, axisymmetric
from fem_la import evaluate
from fem_la.criteria import Mises, Rigid
from fem_la.model.problem import Border, Force, LineLoad, Pressure, Problem, Zone
from fem_la.search.run import Run
from meshes import shapes
from meshes.arrays import norm
from validation.case import AXISYMMETRIC_GAP, SUPPORTS, Case, Finding, Profile, Specimen, along_x
from validation.printed import AxisymmetricNumber, axisymmetric_numbers
from validation.verdict import Verdict, blank, by_bracket, by_fields

NAME = "axisymmetric"
TITLE = "Sokół-Supel & Sawczuk (1977): axisymmetric Mises plates"
AXES = "a, the inner or the load's radius", "μ"
NOT_BRACKETED = ("Table 4 at a = 1, where the load stands on the support: no load is large enough.",)

_ON_SUPPORT = "The load stands on the support."
_POLYNOMIALS = {(1.0,): "1", (1.0, -1.0): "1 − r", (0.0, 1.0): "r", (1.0, 0.0, -1.0): "1 − r²", (0.0, 0.0, 1.0): "r²"}
_INNER_EDGES = {"free": "free hole", "boss": "rigid boss", "hinged": "hinged inside", "clamped": "clamped inside"}
_QUICK_RADIUS = 0.5


@dataclass(frozen=True)
class Disc(Specimen):
    """`plate` holds parameters only."""

    plate: axisymmetric.Plate

    def problem(self) -> Problem:
        plate = self.plate
        has_hole, pressures = plate.inner in SUPPORTS, []
        for band in plate.pressures:
            powers = tuple(band.coefficients)
            pressures.append(Pressure(powers, circle(band.end) if band.end < 1 else None))
            if band.start > has_hole * plate.inner_radius:
                pressures.append(Pressure(tuple(-c for c in powers), circle(band.start)))
        return Problem(
            outline=Border(circle(1.0), (SUPPORTS[plate.outer],)),
            material=Mises(1.0),
            pressures=tuple(pressures),
            line_loads=tuple(LineLoad(ring.intensity, circle(ring.radius)) for ring in plate.rings),
            forces=(Force(plate.central_force, (0.0, 0.0)),) if plate.central_force else (),
            holes=(Border(circle(plate.inner_radius), (SUPPORTS[plate.inner],), "the hole"),) if has_hole else (),
            zones=(Zone(circle(plate.inner_radius), Rigid()),) if plate.inner == "boss" else (),
        )

    @cached_property
    def _solution(self) -> axisymmetric.Solution:
        return axisymmetric.solve(self.plate)

    def loads(self) -> dict[str, CollapseLoad]:
        return {"": self._solution}

    @property
    def resultant(self) -> float:
        """Of the loads at a factor of 1."""
        total = sum(ring.intensity * ring.radius for ring in self.plate.rings)
        for band in self.plate.pressures:
            total += sum(c * (band.end**k - band.start**k) / k for k, c in enumerate(band.coefficients, start=2))
        return 2 * math.pi * total + self.plate.central_force

    def profiles(self, outcome: Run) -> dict[str, Profile]:
        """What the paper tabulates: the fields of Tables 2 and 3, and the inner edge's share in Table 7."""
        plate, static, kinematic = self.plate, outcome.bracket.static, outcome.bracket.kinematic
        assert static and kinematic
        if plate.inner in ("hinged", "clamped") and plate.outer != "free":
            reactions = evaluate.reactions_of(static)
            share = (
                reactions.forces[norm(reactions.middles) < (1 + plate.inner_radius) / 2].sum() / reactions.forces.sum()
            )
            values = plate.inner_radius, self._solution.inner_share, share
            return {"inner_share": Profile(*(np.array([value]) for value in values))}
        if _radius(plate) or not plate.pressures:
            return {}
        r = np.linspace(0, 1, 21)
        exact, moments = self._solution.profile(r), evaluate.states_at(static, along_x(r))[0]
        return {
            "m_r": Profile(r, exact.m_r, moments[:, 0]),
            "m_theta": Profile(r, exact.m_theta, moments[:, 1]),
            "w": Profile(r, exact.w, evaluate.deflection_at(kinematic, along_x(r))),
        }


def circle(radius: float) -> shapes.Shape:
    return shapes.ellipse([radius, radius])


def cases() -> list[Case]:
    """Each plate once, named for the first row that has it."""
    found: dict[axisymmetric.Plate, Case] = {}
    for number in axisymmetric_numbers():
        if (plate := number.plate) and plate not in found:
            # Under a central force the bracket closes only like 1/log of the smallest triangle.
            gap = None if plate.central_force else AXISYMMETRIC_GAP
            name, radius = number.id.rpartition("-")[0], _radius(plate)
            found[plate] = Case(name, NAME, _family(plate), radius, Disc(plate), gap, radius in (0, _QUICK_RADIUS))
    return list(found.values())


def _radius(plate: axisymmetric.Plate) -> float:
    """The tables' a; 0 for a solid plate loaded all over or at its centre."""
    ends = [end for band in plate.pressures for end in (band.start, band.end)] + [ring.radius for ring in plate.rings]
    return plate.inner_radius or next((end for end in ends if 0 < end < 1), 0.0)


def _family(plate: axisymmetric.Plate) -> str:
    load = "central force" if plate.central_force else "ring load"
    for band in plate.pressures:
        load = f"pressure {_POLYNOMIALS[tuple(band.coefficients)]}"
        if _radius(plate):
            load = "pressure on r < a" if band.end < 1 else "pressure on r > a"
    return ", ".join(filter(None, (load, _INNER_EDGES.get(plate.inner), f"{plate.outer} outside")))


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    for number in axisymmetric_numbers():
        if number.plate is None:
            yield blank(NAME, number, _ON_SUPPORT)
        elif (disc := Disc(number.plate)) in found:
            yield _verdict(number, disc, found[disc])


def _verdict(number: AxisymmetricNumber, disc: Disc, finding: Finding) -> Verdict:
    if number.value is None:
        return blank(NAME, number, "The load has shrunk to a point.")
    if number.quantity in ("mu", "total_load"):
        return by_bracket(NAME, number, finding, 1.0 if number.quantity == "mu" else disc.resultant)
    return by_fields(NAME, number, finding, number.inner_radius if number.r is None else number.r)
