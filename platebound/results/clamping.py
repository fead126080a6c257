"""Hinged lines so close together that they stop the plate turning, which their user seldom means."""

import numpy as np
import shapely

from fem_la.model.plan import Plan
from fem_la.model.problem import Hold
from meshes.arrays import Array, cross, norm, rightward
from platebound.reading.statement import Statement
from platebound.results.holders import Holder, holders_of, middle_of, shares_at

# Two lines are close if the span beside them is this many times their distance.
_SPAN = 6
# Of the angle between lines that run side by side.
_SINE = 0.3
# An outline this many times as long as it is wide is a wall, and no column.
_SLENDER = 4
_MOST_STATIONS = 400


def clamping_notes(statement: Statement, plan: Plan) -> list[str]:
    """`plan` is of the whole plate. What was already said of the problem's file is not said again."""
    stations, widths = _pinched(plan)
    if not len(stations):
        return []
    holders, columns, walls = holders_of(statement, plan.units), dict[str, Array](), dict[Holder, Array]()
    for station, number, _ in zip(*shares_at(holders, stations, columns=False), strict=True):
        holder = holders[number]
        loop = holder.arcs if holder.closed else holder.loop
        if loop is not None and np.ptp(loop.start, axis=0).max() < _SLENDER * widths[station]:
            columns.setdefault(holder.name.split(", edge")[0], middle_of(loop))
        else:
            walls.setdefault(holder, stations[station])
    said, notes = " ".join(statement.notes), []
    if columns and "clamps the plate" not in said:
        name, place = next(iter(columns.items()))
        notes.append(
            f"The small simple outline '{name}'{', like others,' * (len(columns) > 1)} is held all round, so it "
            "cannot turn and clamps the plate, which raises the load. For a pinned column, give that outline "
            f"at {plan.units.place(place)} as a [[column]]."
        )
    if walls and "clamp the plate" not in said:
        first, place = next(iter(walls.items()))
        notes.append(
            f"Two hinged lines run side by side near {plan.units.place(place)}, at '{first.name}', so together they "
            "clamp the plate, which raises the load. If they are one hinged wall, give it as one line."
        )
    return notes


def _pinched(plan: Plan) -> tuple[Array, Array]:
    """Points on hinged lines with another hinged line close on one side and a span on the other; and how close."""
    pieces, boundary = plan.skeleton.pieces, plan.skeleton.boundary
    hinged = (plan.hold == Hold.DOWN) & ~plan.slope_held
    own = np.flatnonzero(hinged)
    if not len(own):
        return np.empty((0, 2)), np.empty(0)
    own = np.sort(own[np.argsort(-pieces.length[own], kind="stable")[:_MOST_STATIONS]])
    # Off the middle, where a ray would often pass through another line's end.
    stations, along = pieces[own].at(np.array([0.47]))[:, 0], pieces[own].velocity(np.array([0.47]))[:, 0]
    across = rightward(along) / norm(along)[:, None]
    starts, ways = np.tile(stations, (2, 1)), np.concatenate([across, -across])

    stops = np.flatnonzero((plan.hold != Hold.NONE) | boundary)
    chords, parent = pieces[stops].divided(1 + 3 * pieces.curved[stops])
    tree = shapely.STRtree(shapely.linestrings(np.stack([chords.start, chords.end], axis=1)))
    ray, chord = tree.query(shapely.linestrings(np.stack([starts, starts + 3 * ways], axis=1)), "intersects")
    piece, slant = stops[parent[chord]], cross(ways[ray], chords.chord[chord])
    met = (piece != np.tile(own, 2)[ray]) & (slant != 0)
    ray, chord, piece, slant = ray[met], chord[met], piece[met], slant[met]
    distance = cross(chords.start[chord] - starts[ray], chords.chord[chord]) / slant
    beside = hinged[piece] & (abs(slant) > np.sqrt(1 - _SINE**2) * norm(chords.chord[chord]))

    free, to_hinge = np.full(len(starts), np.inf), np.full(len(starts), np.inf)
    np.minimum.at(free, ray, distance)
    np.minimum.at(to_hinge, ray[beside], distance[beside])
    widths = np.where(to_hinge <= free, to_hinge, np.inf).reshape(2, -1)
    # An edge has its span on the left, and can be clamped only from across an opening.
    widths[1, boundary[own]] = np.inf
    widths = np.where(_SPAN * widths < free.reshape(2, -1)[::-1], widths, np.inf).min(axis=0)
    return stations[np.isfinite(widths)], widths[np.isfinite(widths)]
