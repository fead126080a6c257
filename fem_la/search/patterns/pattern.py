"""From yield lines to their load, with the terms of its work equation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fem_la.checker.bracket import KinematicProof
from fem_la.checker.hinges import traces
from fem_la.errors import CheckError, ProblemError, SolverError
from fem_la.evaluate import peak_deflection
from fem_la.model.drafting import geometry_message
from fem_la.model.plan import Plan
from fem_la.model.problem import Point
from fem_la.search.patterns.motion import best_motion
from fem_la.search.patterns.panels import Panels
from fem_la.search.patterns.sketch import Sketch, sketch_of
from meshes.arcs import Arcs
from meshes.arrays import TOLERANCE, Array, norm
from meshes.errors import GeometryError
from meshes.shapes import Shape

# The panels' equations are dense.
MAX_SEGMENTS = 300
# Of the largest rotation, or of the whole dissipation.
_NOTHING = 1e-6


class NoPatternError(Exception):
    """The lines give no load. The message is one sentence that says why, and where."""


@dataclass(frozen=True)
class Hinge:
    """A stretch between two panels of the path numbered `line`, or with None of a support. Sagging is positive."""

    line: int | None
    start: Point
    end: Point
    length: float
    rotation: float
    work: float


@dataclass(frozen=True)
class Pattern:
    """A checked mechanism in the user's units, with a peak deflection of 1, whose `load` is an upper bound.

    `other_work` is dissipated off the hinges, as in a bed. `live_work` is for a factor of 1. `moves` has each point
    that was moved to make the lines fit, and how far.
    """

    load: float
    hinges: tuple[Hinge, ...]
    other_work: float
    live_work: float
    dead_work: float
    moves: tuple[tuple[Point, float], ...]


def pattern_of(plan: Plan, paths: Sequence[Shape]) -> Pattern:
    """`plan` is of the whole plate, and the `paths` are straight between their points. Raises `NoPatternError`."""
    units = plan.units
    given = Arcs.join([path.placed(units.origin, units.length) for path in paths])
    try:
        panels = Panels.of(_within_limits(sketch_of(plan, given)))
        if (unlocked := panels.unlocked()) is not panels.sketch:
            panels = Panels.of(unlocked)
        proof = best_motion(panels)
    except GeometryError as error:
        raise NoPatternError(f"The yield lines could not be followed. {geometry_message(error, units)}") from None
    except (CheckError, ProblemError, SolverError) as error:
        raise NoPatternError(f"The yield lines could not be checked: {str(error).rstrip('.')}.") from None
    if proof is None or not np.isfinite(proof.balance.live_factor):
        raise NoPatternError(f"The yield lines form no mechanism: {panels.lock()}.")
    balance, peak = proof.balance, peak_deflection(proof)
    hinges = _hinges(panels, proof, given, np.repeat(np.arange(len(paths)), [len(path.arcs) for path in paths]))
    dissipation = balance.dissipation * units.moment / peak
    other = dissipation - sum(hinge.work for hinge in hinges)
    return Pattern(
        load=units.load_factor(balance.live_factor),
        hinges=hinges,
        other_work=other if other > max(_NOTHING, 2 * balance.margin) * dissipation else 0.0,
        live_work=float(balance.live_work * units.loads[0] / peak),
        dead_work=float(balance.dead_work * units.loads[1] / peak),
        moves=_moves(panels.sketch, given),
    )


def _within_limits(sketch: Sketch) -> Sketch:
    if not len(sketch.ends):
        raise NoPatternError("The yield lines form no mechanism: none of them lies on the plate.")
    if len(sketch.ends) > MAX_SEGMENTS:
        raise NoPatternError(
            f"The yield lines were not checked: they cut each other into {len(sketch.ends):,} pieces, "
            f"over the limit of {MAX_SEGMENTS}."
        )
    return sketch


def _distances(lines: Arcs, points: Array) -> Array:
    """(points, lines)."""
    pairs = lines[np.tile(np.arange(len(lines)), len(points))]
    return pairs.closest(np.repeat(points, len(lines), axis=0))[1].reshape(len(points), len(lines))


def _point(plan: Plan, scaled: Array) -> Point:
    x, y = plan.units.restored(scaled).round(10 - int(np.floor(np.log10(plan.units.length)))) + 0.0
    return float(x), float(y)


def _hinges(panels: Panels, proof: KinematicProof, given: Arcs, path_of: Array) -> tuple[Hinge, ...]:
    """The user's own in their order, whether they turn or not, and then those that turn along supports."""
    meshed, plan, peak = proof.meshed, panels.sketch.plan, peak_deflection(proof)
    arcs, beside = meshed.mesh.edge_arcs, np.sort(panels.beside)
    lengths = arcs.length
    jumps = traces(meshed, proof.mechanism, np.arange(len(arcs)), np.array([0.5])).jumps(0)[:, :, 0, 0] / lengths
    # Both sides of a clamped wall may hinge.
    rotation = np.copysign(abs(jumps).sum(axis=0), jumps.sum(axis=0))
    rotation[abs(rotation) < _NOTHING * max(abs(rotation).max(), peak)] = 0
    source = np.append(_distances(given, panels.sketch.segments.middle).argmin(axis=1), len(given))[panels.segment]
    heading = (arcs.chord @ [1, 1j] / lengths) ** 2 * (panels.segment < 0)
    keys = np.column_stack([source, beside, heading.real.round(5) + 0.0, heading.imag.round(5) + 0.0])
    listed, hinges = (panels.segment >= 0) | (rotation != 0), []
    for key in np.unique(keys[listed], axis=0):
        edges = np.flatnonzero(listed & (keys == key).all(axis=1))
        number, points = source[edges[0]], np.concatenate([arcs.start[edges], arcs.end[edges]])
        along = points @ (given.chord[number] if number < len(given) else arcs.chord[edges[0]])
        turn = float(np.average(rotation[edges], weights=lengths[edges]))
        hinge = Hinge(
            line=int(path_of[number]) if number < len(given) else None,
            start=_point(plan, points[np.argmin(along)]),
            end=_point(plan, points[np.argmax(along)]),
            length=float(lengths[edges].sum() * plan.units.length),
            rotation=turn / plan.units.length / peak,
            work=float(proof.balance.on_edges[edges].sum() * plan.units.moment / peak) if turn else 0.0,
        )
        hinges.append((number, along.min(), hinge))
    return tuple(hinge for *_, hinge in sorted(hinges, key=lambda entry: entry[:2]))


def _moves(sketch: Sketch, given: Arcs) -> tuple[tuple[Point, float], ...]:
    """Each node is measured from the given points that it stands for, or if it is a crossing, from the lines."""
    nodes, points = sketch.nodes[np.unique(sketch.ends)], np.concatenate([given.start, given.end])
    moves = []
    for node, to_lines in zip(nodes, _distances(given, nodes), strict=True):
        to_points = norm(points - node)
        distances = np.concatenate([to_points, to_lines])
        distance = distances[distances <= 2 * sketch.reach].max(initial=0)
        if distance > TOLERANCE:
            origin = points[np.argmax(to_points == distance)] if distance in to_points else node
            moves.append((_point(sketch.plan, origin), float(distance * sketch.plan.units.length)))
    return tuple(moves)
