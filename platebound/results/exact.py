"""A bracket whose bounds the exact checker has proved."""

import io
import math
from dataclasses import dataclass, fields
from fractions import Fraction

from exact_checker.bracket import Proof, prove
from exact_checker.errors import NotProved, Refusal
from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least, members_of
from fem_la.errors import CheckError, ProblemError


def _outwards(bound: Fraction, sense: int) -> float:
    nearest = float(bound)
    return nearest if sense * (Fraction(nearest) - bound) >= 0 else math.nextafter(nearest, sense * math.inf)


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactBracket(Bracket):
    """The fields of `floating`, with the bounds of `proof`."""

    floating: Bracket
    proof: Proof

    @property
    def lower(self) -> float | None:
        return None if self.proof.lower is None else _outwards(self.proof.lower, -1)

    @property
    def upper(self) -> float | None:
        return None if self.proof.upper is None else _outwards(self.proof.upper, 1)

    @property
    def dead_lower(self) -> float:
        return _outwards(self.proof.dead_lower, -1)

    @property
    def dead_upper(self) -> float:
        return math.inf if self.proof.dead_upper is None else _outwards(self.proof.dead_upper, 1)

    @property
    def raised(self) -> float:
        return 0.0


def proved_exactly(floating: Bracket, certificate: bytes) -> Bracket:
    """An `ExactBracket`, or the `Least` of one for each combination."""
    try:
        proof = prove(io.BytesIO(certificate))
    except NotProved as refusal:
        raise CheckError(str(refusal)) from None
    except Refusal as refusal:
        raise ProblemError(f"The exact checker cannot take this certificate: {refusal}.") from None
    if isinstance(floating, Least):
        members = zip(floating.members.items(), proof.members, strict=True)
        return Least.of({name: _with_proof(member, own) for (name, member), own in members})
    return _with_proof(floating, proof)


def _with_proof(floating: Bracket, proof: Proof) -> ExactBracket:
    parts = {field.name: getattr(floating, field.name) for field in fields(floating) if field.init}
    return ExactBracket(**parts, floating=floating, proof=proof)


def withheld(bracket: Bracket) -> str:
    """Why the exact checker gave no lower bound, if a zero strength stopped it."""
    return max(each.proof.withheld if isinstance(each, ExactBracket) else "" for each in members_of(bracket))


def kind_of_proof(bracket: Bracket) -> str:
    return "exact" if isinstance(members_of(bracket)[0], ExactBracket) else "floating point"
