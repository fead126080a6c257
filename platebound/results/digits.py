"""Printing bounds so that they stay bounds."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal


def rounded(value: float, figures: int, up: bool) -> str:
    """To that many significant figures, towards plus or minus infinity."""
    if value == 0:
        return "0"
    exact = Decimal(value)
    result = exact.quantize(Decimal(1).scaleb(exact.adjusted() - figures + 1), ROUND_CEILING if up else ROUND_FLOOR)
    return f"{result:f}" if -5 <= result.adjusted() < 12 else f"{result:e}"


def bounds_text(lower: float | None, upper: float | None) -> tuple[str, str]:
    """Both bounds, rounded outwards, with enough figures to show their difference. A missing one is "none"."""
    figures = 5
    if lower and upper and upper > lower:
        figures = min(max(math.ceil(-math.log10(upper / lower - 1)) + 3, 5), 10)
    low, high = (
        "none" if value is None else rounded(value, figures, up) for value, up in ((lower, False), (upper, True))
    )
    return low, high


def supported_bounds(lower: float | None, upper: float | None, required: float | None = None) -> tuple[str, str]:
    """As `bounds_text`, but to two figures of their difference, or enough to set them against `required`."""
    if not lower or not upper or upper <= lower:
        return bounds_text(lower, upper)
    for place in range(math.floor(math.log10(upper - lower)) - 1, math.floor(math.log10(lower)) - 17, -1):
        low, high = (
            rounded(value, max(Decimal(value).adjusted() - place + 1, 3), up)
            for value, up in ((lower, False), (upper, True))
        )
        if required is None or not (float(low) < required <= lower or upper < required <= float(high)):
            return low, high
    return bounds_text(lower, upper)


def percent(share: float | None, up: bool = True) -> str:
    return "none" if share is None else f"{rounded(100 * share, 3, up)}%"
