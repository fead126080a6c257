"""Keeping the best proofs from all the steps, as far as the checker accepts them together."""

import math
from dataclasses import replace
from typing import Any

from fem_la.checker.bracket import SMALL_PART, Bracket, KinematicProof, StaticProof
from fem_la.errors import CROSSED, CheckError

# A bracket this close, for the plate as stated, is never given up for a closer estimate.
_CLOSE = 0.01


def with_mechanism(best: Bracket, kinematic: KinematicProof, on_dead_load: bool) -> Bracket:
    def rank(proof: KinematicProof) -> tuple[float, float]:
        return 0.0 if on_dead_load else proof.balance.live_factor, proof.balance.dead_factor

    if best.kinematic and rank(best.kinematic) <= rank(kinematic):
        return best
    closer = _checked(best, kinematic=kinematic)
    if closer and _owes_little(closer, closer):
        return closer
    # A closer mechanism may show that a field owes too much to a raised strength, even for the gap as it was.
    if closer and best.upper is not None and _owes_little(closer, best):
        return best
    static, standing = (None if proof and proof.safe.raised else proof for proof in (best.static, best.standing))
    return Bracket(best.plan, static, kinematic, standing)


def with_fields(best: Bracket, static: StaticProof | None, standing: StaticProof | None) -> Bracket:
    if not best.raised and best.gap is not None and best.gap <= _CLOSE:
        static, standing = (None if proof and proof.safe.raised else proof for proof in (static, standing))
    if standing and standing.safe.dead > best.dead_lower:
        best = _allowed(best, standing=standing) or best
    better = _allowed(best, static=static) if static else None
    return better if better and (better.lower or 0) > (best.lower or 0) else best


def _owes_little(bracket: Bracket, beside: Bracket) -> bool:
    """Whether a raise is worth only a small part of the gap `beside`, even in the mechanism that makes most of it.

    A sharper hinge gains from the raise in the proportion that it closes the gap, hence the geometric mean.
    """
    if not (extra := bracket.raise_in_mechanism):
        return True
    lower = bracket.lower or 0.0
    worth = extra + 2 * math.sqrt(extra * ((bracket.upper or 0.0) - lower))
    return worth <= SMALL_PART * ((beside.upper or 0.0) - lower) + 1e-6 * lower


def _allowed(best: Bracket, **proofs: Any) -> Bracket | None:
    bracket = _checked(best, **proofs)
    return bracket if bracket and _owes_little(bracket, bracket) else None


def _checked(best: Bracket, **proofs: Any) -> Bracket | None:
    """None if the checker refuses a raised strength. Bounds that cross without one are a fault, and that is raised."""
    try:
        return None if (bracket := replace(best, **proofs)).owed else bracket
    except CheckError as error:
        if best.raised or any(isinstance(proof, StaticProof) and proof.safe.raised for proof in proofs.values()):
            return None
        raise CheckError(CROSSED) from error
