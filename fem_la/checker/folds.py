"""Mechanisms that dissipate nothing. Each is confirmed from signs alone, and shows that the true factor is zero.

The mesh need not follow a fold: the triangles that reach past its line hold the flap, and all of them are tested.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import shapely

from fem_la.checker.pressures import least_pressure
from fem_la.errors import ProblemError
from fem_la.model.limits import MOMENT, PULL, PUSH
from fem_la.model.meshed_plan import MeshedPlan
from meshes.arrays import TOLERANCE, Array, components, cross, direction, norm, rightward
from meshes.fans import corner_angles

_MOST_LINES = 80
# The depth of the flap that is tried at a corner.
_TIP = 100 * TOLERANCE
_CURES = {
    1: "has no top steel there: extend the steel, or give a small hogging strength",
    -1: "has no bottom steel there: extend the steel, or give a small sagging strength",
}


def require_no_fold(meshed: MeshedPlan) -> None:
    """Raises `ProblemError`, with the place and the cure, if a loaded part can fold where it has no strength."""
    for sense in (1, -1):
        folds = _Folds(meshed, sense)
        if not folds.weak.any():
            continue
        for place, what in folds.found():
            raise ProblemError(
                f"The plate cannot stand: {what.format(place=meshed.plan.units.place(place), cure=_CURES[sense])}."
            )


@dataclass(frozen=True, eq=False)
class _Folds:
    """Of flaps that move down, for a `sense` of 1, or up, for −1."""

    meshed: MeshedPlan
    sense: int

    @cached_property
    def weak(self) -> Array:
        """Triangles that lack this steel in some direction."""
        return self.meshed.each(lambda each: any(f.sign != self.sense and not min(f.limits) for f in each.faces))

    def _hinges_freely(self, normal: Array, both_ways: bool = False) -> Array:
        signs = {1, -1} if both_ways else {-self.sense}
        return self.meshed.each(lambda each: signs <= {face.sign for face in each.faces if face.absent(normal)})

    def _resists(self, limits: Array) -> Array:
        return limits[:, PUSH if self.sense > 0 else PULL] > 0

    @cached_property
    def _held_edges(self) -> Array:
        """A beam, or a clamp that may turn, is taken to stop any fold that reaches it."""
        return self._resists(self.meshed.limits) | self.meshed.beam.any(axis=1) | self.meshed.turning

    @cached_property
    def _held_nodes(self) -> Array:
        held = self._resists(self.meshed.node_limits)
        held[self.meshed.mesh.edges.ends[self._held_edges]] = True
        return held

    @cached_property
    def _held_triangles(self) -> Array:
        """By a bed or a column, or by a couple, which may work against the fold."""
        meshed, limits = self.meshed, self.meshed.plan.footprints.limits
        held = np.append(self._resists(limits) | (limits[:, MOMENT] > 0), False)[meshed.footprint]
        held[meshed.couple_hosts] = True
        return held | ((meshed.bed > 0) & (self.sense > 0))

    @cached_property
    def _pressure(self) -> Array:
        """(triangles, 2): negative where the pressure may oppose the flap, and positive where it surely pushes it."""
        least, most = least_pressure(self.meshed, self.sense), -least_pressure(self.meshed, -self.sense)
        return np.where(least < 0, least, most)

    def found(self) -> Iterator[tuple[Array, str]]:
        """The place of each fold, and a sentence for it."""
        overhang = "overhangs its supports" if self.sense > 0 else "is lifted beyond its supports"
        for normal, offset in self._lines():
            for place in self._flaps(normal, offset, np.inf):
                yield place, f"it {overhang} near {{place}}, and {{cure}}"
        for normal in self._lone_directions(both_ways=True):
            offsets = np.unique((self.meshed.plan.skeleton.nodes @ normal).round(12))
            # In a band that is within the tolerance, the supports would be missed.
            wide = np.diff(offsets) > _TIP
            for offset, depth in islice(zip(offsets[:-1][wide], np.diff(offsets)[wide], strict=True), _MOST_LINES):
                for place in self._flaps(normal, offset + depth / 3, depth / 3):
                    yield place, "its bars near {place} run one way only, and reach no support; add bars across them"
        yield from self._under_narrow_loads()

    def _lone_directions(self, both_ways: bool = False) -> list[Array]:
        """The normals of hinges that are free where others are not."""
        materials = [each for each in self.meshed.plan.materials if each.one_way or not both_ways]
        faces = [face for each in materials for face in each.faces if max(face.limits) and not min(face.limits)]
        return [direction(angle) for angle in {face.angle + np.pi / 2 * np.argmin(face.limits) for face in faces}]

    def _lines(self) -> Iterator[tuple[Array, float]]:
        """Where a fold is likely: a normal towards the flap, and the offset along it."""
        meshed, mesh, skeleton = self.meshed, self.meshed.mesh, self.meshed.plan.skeleton
        held = [mesh.nodes[self._held_nodes], mesh.edge_arcs.control[self._held_edges]]
        held.append(mesh.corners[self._held_triangles].reshape(-1, 2))
        for points in (held, [*held, mesh.corners[~self.weak].reshape(-1, 2)]):
            hull = shapely.convex_hull(shapely.multipoints(np.concatenate(points)))
            corners = shapely.get_coordinates(hull)
            yield from _both_sides(corners[:-1], corners[1:])
        # Any loaded tip of weak plate folds off by itself.
        outer = np.flatnonzero(~mesh.edges.interior & self.weak[mesh.edges.triangles[:, 0]])
        outer = outer[~self._held_edges[outer]]
        arcs, ends = mesh.edge_arcs[outer], mesh.edges.ends[outer]
        tangents = arcs.velocity(np.array([0.0, 0.5, 1.0]))
        tangents /= norm(tangents)[..., None]
        _, arriving, leaving = np.intersect1d(ends[:, 1], ends[:, 0], return_indices=True)
        before, after = tangents[arriving, 2], tangents[leaving, 0]
        convex = (cross(before, after) > 1e-8) & ~self._held_nodes[ends[leaving, 0]]
        # A fold meets a mirror squarely.
        outward = np.where(meshed.slope_held[outer[arriving], None], before, rightward(before + after))
        outward = np.where(meshed.slope_held[outer[leaving], None], -after, outward)
        tips = np.concatenate([arcs.start[leaving[convex]], arcs.middle[arcs.turn > 0]])
        normals = np.concatenate([outward[convex], rightward(tangents[arcs.turn > 0, 1])])
        for tip, normal in list(zip(tips, normals / norm(normals)[:, None], strict=True))[
            :: 1 + len(tips) // _MOST_LINES
        ]:
            yield normal, float(normal @ tip - _TIP)
        for normal in self._lone_directions():
            offsets = np.unique((skeleton.nodes @ normal).round(12))
            for offset in offsets[:: 1 + len(offsets) // _MOST_LINES]:
                yield from ((side * normal, side * offset - depth) for side in (1, -1) for depth in (0, _TIP))
        beside = np.unique(meshed.piece[self.weak[mesh.edges.triangles].any(axis=1) & (meshed.piece >= 0)])
        straight = skeleton.pieces[beside[~skeleton.pieces.curved[beside]]]
        yield from _both_sides(straight.start, straight.end)

    def _flaps(self, normal: Array, offset: float, depth: float) -> Iterator[Array]:
        """A place on each loaded part beyond the line that is free to turn about it.

        With a finite depth, the part is a band, which rises to a ridge and needs hinges of both signs.
        """
        meshed, mesh, edges = self.meshed, self.meshed.mesh, self.meshed.mesh.edges
        heights, free = mesh.nodes @ normal - offset, self._hinges_freely(normal, depth < np.inf)
        hulls = np.column_stack([heights[edges.ends], mesh.edge_arcs.control @ normal - offset])
        low, high = hulls.min(axis=1), hulls.max(axis=1)
        moves = (high > TOLERANCE) & (low < depth - TOLERANCE)
        if not (moves.any() and free.any()):
            return
        part = components(len(mesh), edges.triangles[moves])
        moving, node_moves = moves[edges.of_side].any(axis=1), (heights > TOLERANCE) & (heights < depth - TOLERANCE)
        chords = meshed.plan.skeleton.pieces.chord[meshed.piece]
        askew = mesh.edge_arcs.curved | (abs(cross(chords, normal)) > TOLERANCE * norm(chords))
        held = moves & (self._held_edges | (meshed.slope_held & askew))
        # A hinge on a line between two materials forms in the weaker, unless a wall clamps it.
        resists = meshed.restrained | (edges.interior & ~free[edges.triangles].any(axis=1))
        hinged = (low < -TOLERANCE) | (~moves & resists) | (depth < np.inf)
        blocked = held[edges.of_side].any(axis=1) | (hinged[edges.of_side].any(axis=1) & ~free)
        blocked |= (node_moves & self._held_nodes)[mesh.triangles].any(axis=1)
        blocked |= self._held_triangles

        lines = (self.sense * meshed.line_load * moves[:, None])[edges.of_side]
        forces = (self.sense * meshed.force * node_moves[:, None])[mesh.triangles]
        loads = np.concatenate([lines, forces, self._pressure[:, None]], axis=1)
        true = np.column_stack([hulls[:, :2], mesh.edge_arcs.middle @ normal - offset])
        surely = ((true.max(axis=1) > TOLERANCE) & (true.min(axis=1) < depth - TOLERANCE))[edges.of_side]
        surely = np.column_stack([surely, np.ones((len(mesh), 3), bool), surely.any(axis=1)])

        def anywhere(flags: Array | np.bool) -> Array:
            return np.bincount(part, flags & moving) > 0

        pushed = [anywhere(((loads[..., case] > 0) & surely).any(axis=1)) for case in (0, 1)]
        pulled = [anywhere((loads[..., case] < 0).any(axis=1)) for case in (0, 1)]
        for label in np.flatnonzero(~anywhere(blocked) & ~pulled[1] & (pushed[1] | (pushed[0] & ~pulled[0]))):
            points = mesh.edge_arcs[np.unique(edges.of_side[part == label])].at(np.linspace(0, 1, 3)).reshape(-1, 2)
            height = points @ normal - offset
            tips = points[height >= height.max() - TOLERANCE] if depth == np.inf else points
            # A flap that a mirror cuts has its middle on the mirror.
            mirrored = mesh.edge_arcs[meshed.slope_held & moves].near(tips)[0]
            yield tips[mirrored[0]] if len(mirrored) else (tips.min(axis=0) + tips.max(axis=0)) / 2

    def _under_narrow_loads(self) -> Iterator[tuple[Array, str]]:
        """A point or line load on a straight free edge, or along bars that run one way.

        A strip of width δ and length l under it dissipates about m δ / l, which tends to nothing with δ.
        """
        meshed, mesh = self.meshed, self.meshed.mesh

        def pushed(loads: Array) -> Array:
            return (self.sense * loads[..., 1] >= 0) & (self.sense * loads > 0).any(axis=-1)

        arcs, edges = mesh.edge_arcs, mesh.edges
        loose = ~arcs.curved & ~self._held_edges & ~(meshed.slope_held & ~edges.interior)
        on_edge = "a load stands on its free edge near {place}, and it {cure}"
        on_bars = "a load near {place} rests on a strip of no width, as the bars run one way only; spread the load"
        for edge in np.flatnonzero(loose & pushed(meshed.line_load) & self.weak[edges.triangles].all(axis=1))[
            :_MOST_LINES
        ]:
            normal = rightward(arcs.chord[edge]) / norm(arcs.chord[edge])
            if self._hinges_freely(normal, bool(edges.interior[edge]))[edges.triangles[edge]].all():
                yield arcs.middle[edge], on_bars if edges.interior[edge] else on_edge
        weak_nodes = ~np.isin(np.arange(len(mesh.nodes)), mesh.triangles[~self.weak])
        for node in np.flatnonzero(pushed(meshed.force) & ~self._held_nodes & weak_nodes)[:_MOST_LINES]:
            around, own = (mesh.triangles == node).any(axis=1), (edges.ends == node).any(axis=1)
            outer = np.flatnonzero(own & ~edges.interior)
            if (self.sense * meshed.line_load[own] < 0).any() or meshed.slope_held[own & edges.interior].any():
                continue
            mirrors = arcs.chord[own & meshed.slope_held]
            for normal in self._lone_directions(True):
                # A strip that meets a mirror askew must hinge there across its bars.
                square = abs(cross(mirrors, normal) * (mirrors @ normal)) <= 1e-12 * norm(mirrors) ** 2
                if square.all() and self._hinges_freely(normal, True)[around].all():
                    yield mesh.nodes[node], on_bars
            if len(outer) == 2 and loose[outer].any() and not arcs.curved[outer].any():
                along, other = (arcs.chord[outer] / norm(arcs.chord[outer])[:, None])[np.argsort(~loose[outer])]
                straight = abs(cross(along, other) if loose[outer].all() else along @ other) < TOLERANCE
                square = loose[outer].all() or corner_angles(mesh)[mesh.triangles == node].sum() < np.pi
                if straight and square and self._hinges_freely(rightward(along))[around].all():
                    yield mesh.nodes[node], on_edge


def _both_sides(start: Array, end: Array) -> Iterator[tuple[Array, float]]:
    """The distinct lines through pairs of points, the longest first, facing either way."""
    order = np.argsort(-norm(end - start), kind="stable")
    start, chord = start[order], (end - start)[order]
    normals = rightward(chord) / norm(chord)[:, None] * np.where(chord @ direction(1.0) > 0, 1, -1)[:, None]
    offsets = (normals * start).sum(axis=1)
    first = np.unique(np.column_stack([normals, offsets]).round(10) + 0.0, axis=0, return_index=True)[1]
    for line in np.sort(first)[:_MOST_LINES]:
        yield from ((side * normals[line], side * float(offsets[line])) for side in (1, -1))
