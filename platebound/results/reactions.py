"""What each support carries at the lower bound."""

from dataclasses import dataclass

import numpy as np

from fem_la.checker.bracket import Bracket
from fem_la.evaluate import Reactions, reactions_at_lower_bound
from meshes.arrays import Array
from platebound.reading.statement import Statement
from platebound.results.holders import Holder, holders_of, shares_at


@dataclass(frozen=True, eq=False)
class Carried:
    """`forces` has each holder's upward total. They and the `bed`, if there is one, are the sum of the `fields`."""

    holders: list[Holder]
    forces: Array
    bed: float | None
    fields: list[Reactions]

    @property
    def total(self) -> float:
        return float(self.forces.sum()) + (self.bed or 0.0)

    def entries(self) -> list[dict[str, str | float]]:
        named = list(zip((holder.name for holder in self.holders), self.forces.tolist(), strict=True))
        return [{"name": name, "force": force} for name, force in [*named, ("bed", self.bed)] if force is not None]


def carried_by_supports(statement: Statement, bracket: Bracket) -> Carried | None:
    """None if the plate was not shown to carry any load."""
    if not (fields := reactions_at_lower_bound(bracket)):
        return None
    units = bracket.plan.units
    holders = holders_of(statement, units)
    totals = np.zeros(len(holders))
    for field in fields:
        for places, forces, columns in ((field.middles, field.forces, False), (field.points, field.point_forces, True)):
            point, holder, share = shares_at(holders, units.scaled(places), columns)
            np.add.at(totals, holder, share * forces[point])
    return Carried(holders, totals, sum(field.bed for field in fields) if bracket.plan.face_bed.any() else None, fields)
