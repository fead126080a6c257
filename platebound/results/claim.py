"""Judging a claimed or a required load factor against a bracket."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation

from fem_la.errors import ProblemError
from platebound.results.digits import percent


@dataclass(frozen=True)
class Claim:
    """`verdict` is "inside", "unsafe" (above the upper bound), "conservative" (below the lower bound), or
    "undecided" if the bound that could refute it is missing.

    `off_by` is the least share by which the claim misses the true load. `rounding` is half its last decimal, and
    `decided_by_rounding` says that it is inside only by that allowance.
    """

    value: float
    verdict: str
    off_by: float | None
    rounding: float
    decided_by_rounding: bool

    def __str__(self) -> str:
        start = f"The claim {self.value:.15g} is"
        if self.verdict == "unsafe":
            amount = "" if self.off_by is None else f" by at least {percent(self.off_by, up=False)}"
            return f"{start} unsafe{amount}: the plate collapses under less."
        if self.verdict == "conservative":
            return f"{start} conservative by at least {percent(self.off_by, up=False)}: the plate carries more."
        if self.verdict == "undecided":
            return f"{start} undecided: the run ended without the bound that could refute it."
        if self.decided_by_rounding:
            return f"{start} inside the bracket only by the rounding of its last decimal (±{self.rounding:g})."
        return f"{start} inside the bracket."


def read_claim(claim: float | str) -> tuple[float, float]:
    """The value, and half its last decimal. A whole number is exact."""
    text = str(int(claim) if isinstance(claim, float) and claim.is_integer() else claim).strip()
    try:
        number = Decimal(text)
    except InvalidOperation:
        number = Decimal("nan")
    if not number.is_finite() or not 0 <= float(number) < 1e300:
        raise ProblemError(f"The claim must be a load factor such as 74.84, not '{text}'.")
    has_decimals = text.lower().partition("e")[0].partition(".")[2] != ""
    return float(number), float(Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)) if has_decimals else 0.0


def judge(claim: float | str, lower: float | None, upper: float | None, collapsed: bool = False) -> Claim:
    value, rounding = read_claim(claim)
    if collapsed:
        return Claim(value, "unsafe", None, rounding, False)
    if upper is not None and value - rounding > upper:
        return Claim(value, "unsafe", (value - rounding) / upper - 1 if upper else None, rounding, False)
    if lower and value + rounding < lower:
        return Claim(value, "conservative", 1 - (value + rounding) / lower, rounding, False)
    if not lower or upper is None:
        return Claim(value, "undecided", None, rounding, False)
    return Claim(value, "inside", 0.0, rounding, not lower <= value <= upper)


def meets(required: float, lower: float | None, upper: float | None, collapsed: bool = False) -> str:
    """Unlike a claim, a requirement is allowed no rounding."""
    if collapsed or (upper is not None and upper < required):
        return "fail"
    return "pass" if lower is not None and lower >= required else "undecided"


def is_bounded(lower: float | None, upper: float | None) -> bool:
    """Whether the plate was shown to stand, with at least one bound. A lower bound of 0 says nothing."""
    return lower is not None and (lower > 0 or upper is not None)
