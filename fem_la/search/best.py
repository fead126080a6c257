"""Keeping the best proofs from all the steps, as far as the checker accepts them together."""

from dataclasses import replace
from typing import Any

from fem_la.checker.bracket import Bracket, KinematicProof, StaticProof
from fem_la.errors import CheckError


def with_mechanism(best: Bracket, kinematic: KinematicProof, on_dead_load: bool) -> Bracket:
    def rank(proof: KinematicProof) -> tuple[float, float]:
        return 0.0 if on_dead_load else proof.balance.live_factor, proof.balance.dead_factor

    if best.kinematic and rank(best.kinematic) <= rank(kinematic):
        return best
    # A closer mechanism may show that a field owes too much to a raised strength.
    static, standing = (None if proof and proof.safe.raised else proof for proof in (best.static, best.standing))
    return _allowed(best, kinematic=kinematic) or Bracket(best.plan, static, kinematic, standing)


def with_fields(best: Bracket, static: StaticProof | None, standing: StaticProof | None) -> Bracket:
    if standing and standing.safe.dead > best.dead_lower:
        best = _allowed(best, standing=standing) or best
    better = _allowed(best, static=static) if static else None
    return better if better and (better.lower or 0) > (best.lower or 0) else best


def _allowed(best: Bracket, **proofs: Any) -> Bracket | None:
    """None if the checker refuses a raised strength. Bounds that cross without one are a fault, and that is raised."""
    try:
        return replace(best, **proofs)
    except CheckError:
        if best.raised or any(isinstance(proof, StaticProof) and proof.safe.raised for proof in proofs.values()):
            return None
        raise
