"""Akhvlediani (1970): the flat slabs among his shells, with and without a bed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from analytic import CollapseLoad
from fem_la.criteria import Johansen
from fem_la.model.problem import Border, Force, Pressure, Problem
from meshes import shapes
from meshes.arrays import direction
from validation.case import AXISYMMETRIC_GAP, POINT_LOAD_GAP, SUPPORTS, Case, Finding, Specimen
from validation.flat_slab import FlatSlab
from validation.verdict import Verdict

NAME = "shell"
TITLE = "Akhvlediani (1970): flat slabs"
AXES = "q h²/m, the bed's strength", "p h²/m, or P/m for a central force"
NOT_BRACKETED = (
    "Curved and folded shells (domes, cones, pyramids, shell footings): they carry load by membrane forces, "
    "which the plate elements do not have.",
)

_POLYGON_GAP = 2e-3
_PLANS = {0: "circle", 4: "square", 6: "hexagon"}


@dataclass(frozen=True)
class Slab(Specimen):
    slab: FlatSlab

    def problem(self) -> Problem:
        slab, outline = self.slab, shapes.ellipse([1, 1])
        if slab.sides:
            corners = direction((2 * np.arange(slab.sides) + 1) * math.pi / slab.sides) / math.cos(math.pi / slab.sides)
            outline = shapes.polygon(corners.tolist())
        return Problem(
            outline=Border(outline, (SUPPORTS[slab.edge],) * max(slab.sides, 1)),
            material=Johansen((1.0, 1.0), (slab.hogging, slab.hogging)),
            pressures=() if slab.edge == "free" else (Pressure((1.0,)),),
            forces=(Force(1.0, (0.0, 0.0)),) if slab.edge == "free" else (),
            bed=slab.bed,
        )

    def loads(self) -> dict[str, CollapseLoad]:
        return {"": self.slab.arch_load()}


def cases() -> list[Case]:
    slabs = [FlatSlab(sides, "hinged", bed) for sides in _PLANS for bed in (0.0, 5.0)]
    slabs += [FlatSlab(0, "clamped"), FlatSlab(4, "clamped")]
    # The whole slab bears on the weaker bed; on the stronger its rim lifts.
    slabs += [FlatSlab(sides, "free", bed) for sides in (0, 4) for bed in (2.0, 5.0)]
    return [_case(slab) for slab in slabs]


def _case(slab: FlatSlab) -> Case:
    plan, forced = _PLANS[slab.sides], slab.edge == "free"
    gap = POINT_LOAD_GAP if forced else _POLYGON_GAP if slab.sides else AXISYMMETRIC_GAP
    family = f"{slab.edge} {plan}, {'central force' if forced else 'pressure'}"
    quick = not forced or slab.bed == 2
    return Case(f"shell-{plan}-{slab.edge}-bed{slab.bed:g}", NAME, family, slab.bed, Slab(slab), gap, quick)


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    """The paper prints no numbers."""
    return iter(())
