"""From a certificate to the bounds that it proves."""

from contextlib import suppress
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from math import isnan
from typing import Any

from exact_checker.archive import Certificate, File
from exact_checker.arrangement import Budget, pieces_of
from exact_checker.equilibrium import Field
from exact_checker.errors import NotProved, Refusal, require
from exact_checker.guesses import fit_units
from exact_checker.layer import layer_of
from exact_checker.lower import safe_loads
from exact_checker.mesh import Copies, Mesh
from exact_checker.model import Model
from exact_checker.statement import Statement, combinations_of
from exact_checker.unfolding import Unfolded
from exact_checker.upper import balance

_ROLES = ("lower", "dead", "upper")
_NOTHING = Fraction(0)
# A certificate whose fields prove this much less than it states is refused, although what they do prove is true.
_SHORTFALL = Fraction(1, 1000)
# An upper bound that loses more than this is tried again, on the unfolded mesh.
_LOSS = 1e-6


@dataclass(frozen=True)
class Proof:
    """For the plate in `problem`, every live factor from 0 to `lower` is safe, and none above `upper` is.

    `dead_lower` and `dead_upper` are the same for the dead loads alone. None stands for no bound. `withheld` says
    why there is no lower bound, if a zero strength stopped its proof. With combinations, `members` has a proof for
    each, in their order, and the bounds are on the least of their factors.
    """

    problem: dict[str, Any]
    lower: Fraction | None
    upper: Fraction | None
    dead_lower: Fraction
    dead_upper: Fraction | None
    withheld: str
    members: tuple["Proof", ...] = ()


def prove(file: File) -> Proof:
    """Raises a `Refusal` if the file cannot be read, its plate is not covered, or it does not prove its bounds."""
    try:
        certificate = Certificate(file)
        if combinations := combinations_of(certificate.header.get("problem")):
            return _least(certificate, combinations)
        return _prove(certificate, _models(certificate, certificate.header.get("wedge")))
    except (OverflowError, ZeroDivisionError):
        # Only a guess in floating point, or a division by an interval round zero, can end so.
        raise NotProved("its numbers are too far apart in size") from None


def _least(certificate: Certificate, combinations: list[dict[str, Fraction]]) -> Proof:
    wedges, members, dead_lowers = certificate.header.get("wedges"), [], []
    require(isinstance(wedges, list) and len(wedges) == len(combinations), "it has not one wedge for each combination")
    for number, (factors, wedge) in enumerate(zip(combinations, wedges, strict=True)):
        own = certificate.part(f"c{number}_")
        try:
            members.append(_prove(own, models := _models(own, wedge, factors)))
        except Refusal as refusal:
            refusal.args = (f"under combination {number + 1}, {refusal}",)
            raise
        dead_lowers += [members[-1].dead_lower] * any(model.has_dead_load for model in models.values())
    lowers = [member.lower for member in members if member.lower is not None]
    return Proof(
        certificate.header["problem"],
        min(lowers) if len(lowers) == len(members) else None,
        min((member.upper for member in members if member.upper is not None), default=None),
        min(dead_lowers, default=_NOTHING),
        min((member.dead_upper for member in members if member.dead_upper is not None), default=None),
        max(member.withheld for member in members),
        tuple(members),
    )


def _prove(certificate: Certificate, models: dict[str, Model]) -> Proof:
    stated = certificate.numbers("bounds", (2,), gaps=True)
    lower, dead_lower, upper, dead_upper, withheld = None, _NOTHING, None, None, ""
    try:
        lower, dead_lower = _lower(certificate, models)
    except NotProved as refusal:
        if not any(model.has_zero_strength for model in models.values()):
            raise
        withheld = f"a strength is zero, and {refusal}"
    if "upper" in models:
        upper, dead_upper = _upper(certificate, models["upper"])
        if upper and upper > stated[1] * (1 + _LOSS):
            # In a plate far stronger than its bed, the charge for a misplaced mesh outweighs all the others.
            with suppress(Refusal):
                upper = min(upper, _upper(*_unfolded(certificate, "upper", models["upper"]))[0] or upper)

    for name, sense, claimed, proved in (("lower", -1, stated[0], lower), ("upper", 1, stated[1], upper)):
        if not (isnan(claimed) or (withheld and name == "lower")):
            near = proved is not None and sense * proved <= (sense + _SHORTFALL) * claimed
            require(near, f"it states the {name} bound {claimed:.9g}, but its fields prove {decimal(proved, sense)}")
    return Proof(certificate.header["problem"], lower, upper, dead_lower, dead_upper, withheld)


def _models(certificate: Certificate, wedge: Any, factors: dict[str, Fraction] | None = None) -> dict[str, Model]:
    copies = {role: Copies(Mesh(certificate, role), wedge) for role in _ROLES if f"{role}_nodes" in certificate}
    require(copies, "it holds no field")
    budget = Budget(min(len(each.mesh.nodes) * min(len(each.frames), 64) for each in copies.values()))
    budget.spend(certificate.header_length // 10)
    statement = Statement(certificate.header.get("problem"), factors)
    pieces = pieces_of(statement, budget)
    return {role: Model(statement, pieces, each, fit_units(pieces, each)) for role, each in copies.items()}


def _unfolded(certificate: Certificate, role: str, model: Model) -> tuple[Certificate, Model]:
    whole = Unfolded(certificate, role, model)
    layer = () if role == "upper" else layer_of(model, Field(certificate, role, model))
    return whole, Model(model.statement, model.pieces, Copies(whole.mesh, None), model.tiling.units, layer)


def _upper(certificate: Certificate, model: Model) -> tuple[Fraction | None, Fraction | None]:
    """On the live factor, and on that of the dead loads alone."""
    dissipation, live_work, dead_work = balance(certificate, model)
    upper = max(dissipation - dead_work, _NOTHING) / live_work if live_work > 0 else None
    return upper, dissipation / dead_work if dead_work > 0 else None


def _lower(certificate: Certificate, models: dict[str, Model]) -> tuple[Fraction | None, Fraction]:
    """Safe pairs of live and dead factors form a convex set round (0, 0). This finds one whose dead factor is 1."""
    safe = {}
    for role in sorted(models.keys() - {"upper"}):
        model = models[role]
        arrays, model = _unfolded(certificate, role, model) if model.has_zero_strength else (certificate, model)
        safe[role] = safe_loads(arrays, role, model)
    live, dead = safe.get("lower", (_NOTHING, _NOTHING))
    if not any(model.has_dead_load for model in models.values()):
        return max(live, _NOTHING), _NOTHING
    alone = max([_NOTHING, *(pair[1] for pair in safe.values() if pair[0] == 0)])
    if alone < 1:
        return None, alone
    return max(live * (1 / dead if dead >= 1 else (alone - 1) / (alone - dead)), _NOTHING), alone


def decimal(bound: Fraction | None, sense: int, digits: int = 12) -> str:
    """Rounded up if `sense` is 1, and down if it is −1."""
    if bound is None:
        return "none"
    context = Context(digits, ROUND_CEILING if sense > 0 else ROUND_FLOOR)
    return f"{context.divide(bound.numerator, bound.denominator):g}"
