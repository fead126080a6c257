"""Judging a printed number."""

from dataclasses import dataclass, replace
from typing import Literal

from validation.case import Finding
from validation.printed import PrintedNumber

Basis = Literal["bracket", "fields", "analytic", "none"]


@dataclass(frozen=True)
class Verdict:
    """The true value lies from `low` to `high`, on the authority that `basis` names.

    bracket: the checked bounds. fields: the analytic and the finite-element field, which bound nothing.
    analytic: the recomputation alone, as the number describes a construction and not the plate.

    `verdict` is agrees, high, low, or blank for a dash. `off_by` is the least error that the printed rounding
    allows: a share of the true value, except for the fields, whose scale is 1.
    """

    id: str
    paper: str
    table: str
    quantity: str
    printed: str
    recomputed: float | None
    basis: Basis
    low: float | None
    high: float | None
    verdict: str
    off_by: float | None
    erratum: bool
    note: str = ""


def judge(
    paper: str, number: PrintedNumber, basis: Basis, low: float, high: float, recomputed: float, slack: float = 0.0
) -> Verdict:
    """`slack` replaces the rounding of the last printed decimal, where that is not the number's precision."""
    value, rounding = number.value, slack or number.rounding
    if value is None:
        return blank(paper, number, "")
    verdict, excess, true = "agrees", 0.0, 1.0
    # A recomputed 1 may be 0.9999999999, and a whole number has no rounding to absorb that.
    noise = 0.0 if basis == "bracket" else 1e-7
    if value - rounding > high + noise:
        verdict, excess, true = "high", value - rounding - high, high
    elif value + rounding < low - noise:
        verdict, excess, true = "low", low - value - rounding, low
    off_by = excess if basis == "fields" else excess / abs(true)
    identity = number.id, paper, number.table, number.quantity, number.printed
    return Verdict(*identity, recomputed, basis, low, high, verdict, off_by, erratum=verdict != "agrees")


def blank(paper: str, number: PrintedNumber, note: str) -> Verdict:
    identity = number.id, paper, number.table, number.quantity, number.printed
    return Verdict(*identity, None, "none", None, None, "blank", None, False, note)


def by_bracket(paper: str, number: PrintedNumber, finding: Finding, scale: float = 1.0, load: str = "") -> Verdict:
    """For a number that is `scale` times the collapse load."""
    assert finding.bracket
    low, high = (scale * bound for bound in finding.bracket)
    verdict = judge(paper, number, "bracket", low, high, scale * finding.loads[load].value)
    if verdict.verdict == "agrees" and finding.status != "converged":
        return replace(verdict, note="The bracket is wide, so this says little.")
    return verdict


def by_fields(paper: str, number: PrintedNumber, finding: Finding, place: float) -> Verdict:
    """A printed value is wrong only by as much as it misses both fields."""
    analytic, finite_element = finding.profiles[number.quantity].pair(place)
    return judge(paper, number, "fields", min(analytic, finite_element), max(analytic, finite_element), analytic)


def by_recomputation(paper: str, number: PrintedNumber, value: float, slack: float = 0.0) -> Verdict:
    return judge(paper, number, "analytic", value, value, value, slack)
