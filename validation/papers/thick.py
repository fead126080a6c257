"""Donchev & Pavlov: a circular plate with shear, loaded through a rigid boss."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from analytic import CollapseLoad, axisymmetric, thick
from fem_la.criteria import Criterion, IndependentShear, Mises, MisesWithShear, Rigid, Tresca
from fem_la.model.problem import Border, Force, Problem, Zone
from meshes import shapes
from validation.case import AXISYMMETRIC_GAP, SUPPORTS, Case, Finding, Specimen
from validation.printed import ThickNumber, thick_numbers
from validation.verdict import Verdict, blank, by_bracket, judge

NAME = "thick"
TITLE = "Donchev & Pavlov: plates with shear"
AXES = "a, the boss's radius", "P/(2πM0)"
NOT_BRACKETED = ("Table 7 at a = 0 with shear: a point load punches through at once, so its collapse load is 0.",)

# Bending and punching, for each edge.
_INDEPENDENT = ((0.1, 0.2), (0.3, 0.1), (0.5, 0.1))


@dataclass(frozen=True)
class BossedPlate(Specimen):
    """Of radius 1 and thickness 2t, with a boss of radius a; t = 0 is a thin plate."""

    a: float
    t: float
    edge: str
    independent: bool = False

    def problem(self) -> Problem:
        return Problem(
            outline=Border(shapes.ellipse([1, 1]), (SUPPORTS[self.edge],)),
            material=self._material(),
            forces=(Force(2 * math.pi, (0.0, 0.0)),),
            zones=(Zone(shapes.ellipse([self.a, self.a]), Rigid()),) if self.a else (),
        )

    def _material(self) -> Criterion:
        if not self.t:
            return Mises(1.0)
        # M0 = σ0 e²/4 = 1 with e = 2t, and Q0 = τ0 e.
        stress_times_thickness = 2 / self.t
        if self.independent:
            return IndependentShear(Tresca(1.0), stress_times_thickness / 2)
        return MisesWithShear(Mises(1.0), stress_times_thickness / math.sqrt(3))

    def loads(self) -> dict[str, CollapseLoad]:
        if not self.a:
            return {"": axisymmetric.solve(axisymmetric.Plate(outer=self.edge, central_force=2 * math.pi))}
        return {"": (thick.solve_independent if self.independent else thick.solve)(self.a, self.t, self.edge)}


def cases() -> list[Case]:
    plates = dict.fromkeys(BossedPlate(n.a, t, n.edge) for n in thick_numbers() for t in (0.0, n.t) if n.a or not t)
    plates |= {BossedPlate(a, t, edge, True): None for edge in ("hinged", "clamped") for a, t in _INDEPENDENT}
    return [_case(plate) for plate in plates]


def _case(plate: BossedPlate) -> Case:
    kind = "independent" if plate.independent else "interaction" if plate.t else "thin"
    family = f"{plate.edge}, {kind}" + (f", t = {plate.t:g}" if plate.t else "")
    # With a = 0.1 the thicker plates punch through.
    quick = plate.a == 0.3 or (plate.a, plate.t) == (0.1, 0.2)
    name = f"thick-{plate.edge}-{kind}-a{plate.a:g}-t{plate.t:g}"
    return Case(name, NAME, family, plate.a, plate, AXISYMMETRIC_GAP if plate.a else None, quick)


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    for number in thick_numbers():
        thin, sheared = (found.get(BossedPlate(number.a, t, number.edge)) for t in (0.0, number.t))
        if number.quantity == "p_thin":
            if thin:
                yield by_bracket(NAME, number, thin)
        elif number.value is None:
            if sheared or not number.a:
                yield _dash(number, sheared)
        elif sheared and number.quantity == "p":
            yield by_bracket(NAME, number, sheared)
        elif sheared and thin:
            yield _difference(number, thin, sheared)


def _dash(number: ThickNumber, finding: Finding | None) -> Verdict:
    verdict = blank(NAME, number, "")
    if number.quantity != "p" or not (finding and finding.bracket):
        return verdict
    # The shear beside the boss reaches Q0 at this load.
    punching, (low, high) = 2 * number.a / (math.sqrt(3) * number.t), finding.bracket
    note = f"The bracket {'holds' if low <= punching <= high else 'misses'} the load that punches the boss through."
    return replace(verdict, recomputed=finding.loads[""].value, basis="bracket", low=low, high=high, note=note)


def _difference(number: ThickNumber, thin: Finding, sheared: Finding) -> Verdict:
    """By how many per cent the thin plate is the stronger."""
    assert thin.bracket and sheared.bracket
    low, high, recomputed = (
        100 * (without / with_shear - 1)
        for without, with_shear in (
            (thin.bracket[0], sheared.bracket[1]),
            (thin.bracket[1], sheared.bracket[0]),
            (thin.loads[""].value, sheared.loads[""].value),
        )
    )
    return judge(NAME, number, "bracket", low, high, recomputed)
