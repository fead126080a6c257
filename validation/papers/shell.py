"""Akhvlediani (1970): slabs and shells with and without a bed, pyramids, cones, a dome and shell footings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from analytic import CollapseLoad
from fem_la.criteria import Johansen
from fem_la.model.problem import Border, Force, Pressure, Problem
from meshes import shapes
from meshes.arrays import direction
from validation.case import AXISYMMETRIC_GAP, POINT_LOAD_GAP, SUPPORTS, Case, Finding, Specimen
from validation.flat_slab import FlatSlab
from validation.shells import Dome, Footing, Roof
from validation.verdict import Verdict

NAME = "shell"
TITLE = "Akhvlediani (1970): slabs and shells"
AXES = "q h²/m, the bed's strength; or for a roof Z/m, the tie's", "p h²/m, or P/m for a central force"
NOT_BRACKETED = ()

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
    return [*map(_case, slabs), *_shell_cases()]


def _shell_cases() -> Iterator[Case]:
    roofs = [(4, 0.5, 0.3), *((4, 0.4, tie) for tie in (10, 25, 50, 500)), *((6, 1 / 3, tie) for tie in (50, 500))]
    for sides, rise, tie in [*roofs, *((0, 0.4, tie) for tie in (10, 50, 500))]:
        name, gap = (f"{_PLANS[sides]}-pyramid", _POLYGON_GAP) if sides else ("cone", AXISYMMETRIC_GAP)
        yield Case(
            f"shell-{name}-tie{tie:g}", NAME, name.replace("-", " "), tie, Roof(sides, rise, tie), gap, tie == 50
        )
    for sides, m, name in ((0, math.inf, "rigid-cone"), (0, 0.0, "membrane-cone"), (4, math.inf, "rigid-pyramid")):
        yield Case(f"shell-{name}", NAME, name.replace("-", " "), 50, Roof(sides, 0.4, 50, m), _POLYGON_GAP, True)
    for sides, bed in product((0, 4), (5.0, 20.0)):
        family, gap = f"{_PLANS[sides]} shell footing", POINT_LOAD_GAP if sides else AXISYMMETRIC_GAP
        yield Case(f"shell-{_PLANS[sides]}-footing-bed{bed:g}", NAME, family, bed, Footing(sides, bed), gap, bed == 5)
    yield Case("shell-dome", NAME, "dome", 500 / 6, Dome(), AXISYMMETRIC_GAP, True)


def _case(slab: FlatSlab) -> Case:
    plan, forced = _PLANS[slab.sides], slab.edge == "free"
    gap = POINT_LOAD_GAP if forced else _POLYGON_GAP if slab.sides else AXISYMMETRIC_GAP
    family = f"{slab.edge} {plan}, {'central force' if forced else 'pressure'}"
    quick = not forced or slab.bed == 2
    return Case(f"shell-{plan}-{slab.edge}-bed{slab.bed:g}", NAME, family, slab.bed, Slab(slab), gap, quick)


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    """The paper prints no numbers."""
    return iter(())
