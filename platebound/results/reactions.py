"""What each support carries at the lower bound, and each column under the loads as they are given."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_la.checker.bracket import Bracket
from fem_la.checker.least import Least
from fem_la.evaluate import Reactions, reactions_at
from fem_la.model.plan import Plan
from fem_la.model.problem import Support
from fem_la.search.run import Run
from meshes.arrays import Array
from platebound.reading.statement import Statement
from platebound.results.holders import Holder, holders_of, shares_at
from platebound.results.punching import settings_of


@dataclass(frozen=True, eq=False)
class Carried:
    """`forces` has each holder's upward total. They and the `bed`, if there is one, are the sum of the `fields`.

    `moments` are those that the plate puts on each, where that is a fixed column. Each column has its `punching` data.
    """

    holders: list[Holder]
    forces: Array
    moments: Array
    bed: float | None
    fields: list[Reactions]
    punching: dict[Holder, dict[str, Any]]

    @property
    def total(self) -> float:
        return float(self.forces.sum()) + (self.bed or 0.0)

    def entries(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        for holder, force, moment in zip(self.holders, self.forces.tolist(), self.moments.tolist(), strict=True):
            rows.append({"name": holder.name, "force": force})
            rows[-1] |= {"moment": moment} if _is_fixed(holder) else {}
            rows[-1] |= {"punching": dict(self.punching[holder])} if holder in self.punching else {}
        return rows + [{"name": "bed", "force": self.bed}] * (self.bed is not None)


def _is_fixed(holder: Holder) -> bool:
    return holder.footprint is not None and holder.kind is Support.CLAMPED


def carried_by_supports(statement: Statement, run: Run) -> Carried | None:
    """None if the plate was not shown to carry any load."""
    bracket, whole = run.bracket, run.whole
    if bracket.lower is None or not (fields := reactions_at(bracket, bracket.lower)):
        return None
    holders = holders_of(statement, whole.units)
    totals = _totals(holders, whole, bracket.plan, fields)
    bed = sum(field.bed for field in fields) if bracket.plan.face_bed.any() else None
    return Carried(holders, totals[:, 0], totals[:, 1:], bed, fields, _punching(holders, whole, bracket))


def _totals(holders: list[Holder], whole: Plan, plan: Plan, fields: list[Reactions]) -> Array:
    """(holders, 3): the force and the moment."""
    totals = np.zeros((len(holders), 3))
    footprints = [number for number, holder in enumerate(holders) if holder.footprint is not None]
    for field in fields:
        for places, forces, columns in ((field.middles, field.forces, False), (field.points, field.point_forces, True)):
            point, holder, share = shares_at(holders, whole.units.scaled(places), columns)
            np.add.at(totals[:, 0], holder, share * forces[point])
        totals[footprints] += field.on_footprints(whole, plan)
    return totals


def _punching(holders: list[Holder], whole: Plan, bracket: Bracket) -> dict[Holder, dict[str, Any]]:
    """Each column's greatest force under any combination at a factor of 1, if all of them are shown to be carried."""
    points = [holder for holder in holders if holder.is_column and holder.footprint is None]
    columns = [holder for holder in holders if holder.footprint is not None] + points
    if not columns:
        return {}
    members: dict[Any, Bracket] = bracket.members if isinstance(bracket, Least) else {None: bracket}
    settings, rows = settings_of(whole, np.array([holder.arcs.start[0] for holder in points])), {}
    carried = (bracket.lower or 0.0) >= 1
    totals = [_totals(holders, whole, each.plan, reactions_at(each, 1.0)) for each in members.values() if carried]
    numbers = {holder: number for number, holder in enumerate(holders)}
    for holder, setting in zip(columns, settings, strict=True):
        rows[holder] = setting.entry() | dict.fromkeys(("force", "moment", "combination"))
        if carried:
            name, own = max(
                zip(members, (each[numbers[holder]] for each in totals), strict=True), key=lambda p: p[1][0]
            )
            moment = own[1:].tolist() if _is_fixed(holder) else None
            rows[holder] |= {"force": float(own[0]), "moment": moment, "combination": name}
    return rows
