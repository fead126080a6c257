"""A bracket whose bounds the exact checker has proved."""

import io
import math
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any

from exact_checker.bracket import Proof, prove
from exact_checker.errors import NotProved, Refusal
from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least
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


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactLeast(Least, ExactBracket):
    """Its members are exact, and `proof` is of them all."""


def proved_exactly(floating: Bracket, certificate: bytes) -> ExactBracket:
    try:
        proof = prove(io.BytesIO(certificate))
    except NotProved as refusal:
        raise CheckError(str(refusal)) from None
    except Refusal as refusal:
        raise ProblemError(f"The exact checker cannot take this certificate: {refusal}.") from None
    if not isinstance(floating, Least):
        return ExactBracket(**_parts(floating), floating=floating, proof=proof)
    members = zip(floating.members.items(), proof.members, strict=True)
    least = Least.of({name: ExactBracket(**_parts(own), floating=own, proof=each) for (name, own), each in members})
    return ExactLeast(**_parts(least), floating=floating, proof=proof)


def _parts(bracket: Bracket) -> dict[str, Any]:
    return {field.name: getattr(bracket, field.name) for field in fields(bracket) if field.init}


def kind_of_proof(bracket: Bracket) -> str:
    return "exact" if isinstance(bracket, ExactBracket) else "floating point"
