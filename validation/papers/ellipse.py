"""Niepostyn (1972): the hinged elliptical Johansen slab under uniform pressure."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from scipy.optimize import minimize_scalar

from analytic import CollapseLoad, ellipse
from fem_la.criteria import Johansen
from fem_la.model.problem import Border, Pressure, Problem, Support
from meshes import shapes
from validation.case import SMOOTH_LOAD_GAP, Case, Finding, Specimen
from validation.printed import EllipseNumber, ellipse_numbers
from validation.verdict import Verdict, by_bracket, by_recomputation, judge

NAME = "ellipse"
TITLE = "Niepostyn (1972): the hinged ellipse"
AXES = "β = b/a", "p b²/M0"
NOT_BRACKETED = ()

_SLAB = Johansen((1.0, 1.0), (1.0, 1.0))


@dataclass(frozen=True)
class Ellipse(Specimen):
    beta: float

    def problem(self) -> Problem:
        return Problem(Border(shapes.ellipse([1 / self.beta, 1]), (Support.SIMPLE,)), _SLAB, (Pressure((1.0,)),))

    def loads(self) -> dict[str, CollapseLoad]:
        loads: dict[str, CollapseLoad] = {"": ellipse.solve(self.beta)}
        if loads[""].kind != "exact":
            loads |= {"quadratic-field": ellipse.lower_bound(self.beta), "one-cone": ellipse.single_cone(self.beta)}
            loads |= {f"arc-{n}": arc for n, arc in enumerate(ellipse.paper_arcs(self.beta), start=1)}
        return loads


@dataclass(frozen=True)
class Egg(Specimen):
    """Two half ellipses of half width 1, which reach to x = `right` and x = −`left`: a test of equation (3.8)."""

    right: float
    left: float

    def problem(self) -> Problem:
        quarter, right, left = math.sqrt(0.5), self.right, -self.left
        corners = [[right, 0, right, 1], [0, 1, left, 1], [left, 0, left, -1], [0, -1, right, -1]]
        outline = shapes.polygon([[*corner, quarter] for corner in corners])
        return Problem(Border(outline, (Support.SIMPLE,) * 4), _SLAB, (Pressure((1.0,)),))

    def loads(self) -> dict[str, CollapseLoad]:
        return {"": ellipse.solve_outline(ellipse.half_ellipses(self.right, self.left, 1.0))}


def cases() -> list[Case]:
    # Rounded up, so that the solution is still exact there.
    threshold = math.ceil(ellipse.threshold() * 1e6) / 1e6
    betas = {"ellipse": (1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, threshold), "ellipse below the threshold": (0.2,)}
    found = [
        Case(f"ellipse-beta{beta:g}", NAME, family, beta, Ellipse(beta), SMOOTH_LOAD_GAP, beta in (0.5, 0.2))
        for family, values in betas.items()
        for beta in values
    ]
    return [*found, Case("ellipse-egg", NAME, "egg of two half ellipses", 2 / 3, Egg(2.0, 1.0), SMOOTH_LOAD_GAP, True)]


def verdicts(found: Mapping[Specimen, Finding]) -> Iterator[Verdict]:
    for number in ellipse_numbers():
        if number.quantity == "threshold":
            yield by_recomputation(NAME, number, ellipse.threshold())
        elif number.quantity == "approximation_error":
            # The text gives it as a round percentage.
            yield by_recomputation(NAME, number, 100 * _worst_ridge_error(), slack=0.5)
        elif number.beta and Ellipse(number.beta) in found:
            yield from _hogging_line_verdicts(number, number.beta, found[Ellipse(number.beta)])


def _hogging_line_verdicts(number: EllipseNumber, beta: float, finding: Finding) -> Iterator[Verdict]:
    """Section 4.3 prints the second root of its construction, and offers its r0 as the solution."""
    arc = ellipse.paper_arcs(beta)[1]
    if number.quantity != "r0":
        yield by_recomputation(NAME, number, arc.t1 if number.quantity == "t1" else arc.centre)
        return
    assert finding.bracket and number.value
    # (3.7): p = 6 M0/r0².
    low, high = (beta * math.sqrt(6 / bound) for bound in reversed(finding.bracket))
    yield judge(NAME, number, "bracket", low, high, beta * arc.eta)
    load = replace(number, id="ellipse-load", quantity="load", printed=f"{6 * (beta / number.value) ** 2:.4f}")
    note = f"p b²/M0 at β = {beta:g}, from the printed r0/a = {number.printed}."
    yield replace(by_bracket(NAME, load, finding, load="arc-2"), note=note)


def _worst_ridge_error() -> float:
    """The greatest error of (4.9) in the ridge's length, where the solution is exact."""

    def error(beta: float) -> float:
        return abs((1 - beta * math.sqrt(6 / ellipse.approximation(beta).value)) / ellipse.solve(beta).ridge - 1)

    bounds = ellipse.threshold(), 0.99
    return -float(minimize_scalar(lambda beta: -error(beta), bounds=bounds, options={"xatol": 1e-3}).fun)
