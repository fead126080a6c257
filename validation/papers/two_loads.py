"""Sokół-Supel & Sawczuk (1979): the hinged circular Johansen slab under two point loads."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from analytic import CollapseLoad, two_loads
from fem_la import evaluate
from fem_la.criteria import Johansen
from fem_la.model.problem import Border, Force, Problem, Support
from fem_la.search.run import Run
from meshes import shapes
from validation.case import POINT_LOAD_GAP, Case, Finding, Profile, Specimen, along_x
from validation.printed import TwoLoadsNumber, two_loads_numbers
from validation.verdict import Verdict, by_bracket, by_fields, by_recomputation

NAME = "two-loads"
TITLE = "Sokół-Supel & Sawczuk (1979): two point loads"
AXES = "a, the loads' distance from the centre", "(Q1 + Q2)/M0"
NOT_BRACKETED = ()

_YIELD_LINES = {"cones": two_loads.cone_mechanism, "cylinders": two_loads.cylinder_mechanism}


@dataclass(frozen=True)
class TwoLoads(Specimen):
    """Loads in the ratio 1 : alpha at (−a, 0) and (a, 0), which add up to 1."""

    a: float
    alpha: float

    def problem(self) -> Problem:
        first, second = 1 / (1 + self.alpha), self.alpha / (1 + self.alpha)
        forces = Force(first, (-self.a, 0.0)), Force(second, (self.a, 0.0))
        return Problem(
            outline=Border(shapes.ellipse([1, 1]), (Support.SIMPLE,)),
            material=Johansen((1.0, 1.0), (1.0, 1.0)),
            forces=tuple(load for load in forces if load.force),
        )

    def loads(self) -> dict[str, CollapseLoad]:
        mechanisms = {name: mechanism(self.a, self.alpha) for name, mechanism in _YIELD_LINES.items()}
        return {"": two_loads.solve(self.a, self.alpha), **mechanisms}

    def profiles(self, outcome: Run) -> dict[str, Profile]:
        """Table 2: the deflection along the diameter, over that under the loads."""
        if self.alpha != 1:
            return {}
        assert outcome.bracket.kinematic
        x = np.linspace(0, 1, 11)
        w = evaluate.deflection_at(outcome.bracket.kinematic, along_x(np.append(x, self.a)))
        return {"w": Profile(x, two_loads.solve(self.a).deflection(x, 0 * x), w[:-1] / w[-1])}


def cases() -> list[Case]:
    tabulated = dict.fromkeys((number.a, number.alpha) for number in two_loads_numbers() if number.a is not None)
    unequal = [(a, alpha) for alpha in (0.5, 0.25, 0.0) for a in (0.5, 0.7)]
    families = {1.0: "equal loads", 0.0: "one load"}
    return [
        Case(
            id=f"two-loads-a{a:g}-alpha{alpha:g}",
            paper=NAME,
            family=families.get(alpha, f"loads in the ratio 1 : {alpha:g}"),
            parameter=a,
            specimen=TwoLoads(a, alpha),
            gap=POINT_LOAD_GAP,
            quick=a == 0.5,
        )
        for a, alpha in (*tabulated, *unequal)
    ]


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    for number in two_loads_numbers():
        if number.a is None:
            yield by_recomputation(NAME, number, two_loads.threshold(number.hogging_ratio))
        elif (specimen := TwoLoads(number.a, number.alpha)) in found:
            yield _verdict(number, specimen, found[specimen])


def _verdict(number: TwoLoadsNumber, specimen: TwoLoads, finding: Finding) -> Verdict:
    if number.mechanism == "complete":
        return by_bracket(NAME, number, finding) if number.x is None else by_fields(NAME, number, finding, number.x)
    if number.x is not None:
        symmetric = _YIELD_LINES[number.mechanism](specimen.a, specimen.alpha, math.pi / 2)
        return by_recomputation(NAME, number, float(symmetric.deflection(number.x, 0.0)))
    verdict = by_bracket(NAME, number, finding, load=number.mechanism)
    if verdict.verdict != "high":
        return verdict
    recomputed = by_recomputation(NAME, number, finding.loads[number.mechanism].value)
    if recomputed.erratum:
        return replace(recomputed, note="It is an upper bound, but not the one that its mechanism gives.")
    return replace(verdict, erratum=False, note="The paper offers it as an upper bound, and it is one.")
