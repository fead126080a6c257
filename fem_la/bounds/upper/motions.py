"""The unknowns of a mechanism, and the conditions that make it admissible."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import stacked
from fem_la.basis.series import arc_series, independent_rows
from fem_la.bounds.patches import Patches, patches_of
from fem_la.bounds.rigid_bodies import body_labels, column_restraints, free_planes
from fem_la.model.fields import coefficient_count
from fem_la.model.limits import PULL, PUSH, hold_of
from fem_la.model.meshed_plan import MeshedPlan
from fem_la.model.problem import Hold
from meshes.arrays import Array

# A condition this small holds by itself, to rounding.
_NEGLIGIBLE = 1e-14
# Supports this nearly in line, as measured by rounding, are in line.
_IN_LINE = 1e-12


@dataclass(frozen=True, eq=False)
class Motions:
    """Numbers the unknowns. Unknown 0 is held at zero, and stands for everything that a support fixes.

    Triangles that can shear have coefficients of their own; the others share them along straight edges. The
    `stiff` ones do not strain, and those of them that are `still` do not move.
    """

    meshed: MeshedPlan
    degree: int
    stiff: Array
    still: Array

    @cached_property
    def shears(self) -> Array:
        return self.meshed.thick & ~self.stiff

    @cached_property
    def seamed(self) -> Array:
        """Edges that need a deflection of their own: loaded, supported or on a beam, with every side able to slip."""
        meshed = self.meshed
        special = (meshed.hold != Hold.NONE) | meshed.line_load.any(axis=1) | meshed.threads
        return special & self.shears[meshed.mesh.edges.triangles].all(axis=1)

    @cached_property
    def patches(self) -> Patches:
        return patches_of(self.meshed, self.stiff)

    @cached_property
    def _numbering(self) -> tuple[list[Array], Array]:
        meshed, mesh, k = self.meshed, self.meshed.mesh, self.degree
        edges, curved, tied = mesh.edges, mesh.edge_arcs.curved, ~self.shears
        shapes = [(1,), (len(mesh.nodes),), (len(edges), k - 1), (len(mesh), coefficient_count(k))]
        shapes += [(len(mesh), 2 * coefficient_count(k - 2)), (len(edges), 2 * k + 1), (len(edges), k + 1)]
        shapes += [(len(edges), 2 * k + 1), (len(self.patches.footprint),)]
        sizes = [int(np.prod(shape)) for shape in shapes]
        labels = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        _, nodes, along, own, shear, seams, lifts, turns, sums = map(np.reshape, labels, shapes)
        signs, last, columns = np.zeros(sum(sizes)), np.roll(self.patches.opens, -1), meshed.plan.footprints.limits
        signs[nodes], signs[sums[last]], ways = _signs(meshed.node_limits), _signs(columns), _signs(meshed.limits)
        for on_edges in (along, seams, lifts):
            signs[on_edges] = ways[:, None]

        sums[np.flatnonzero(last)[hold_of(columns) == Hold.DOWN]] = 0
        nodes[meshed.node_hold == Hold.DOWN] = along[meshed.hold == Hold.DOWN] = 0
        nodes[mesh.triangles[self.still]] = along[edges.of_side[self.still]] = own[self.still] = 0
        own[np.ix_(tied, bernstein.corner_indices(k))] = nodes[mesh.triangles[tied]]
        for side in range(3):
            edge = edges.of_side[:, side]
            forward = edges.halves[edge, 0] == 3 * np.arange(len(mesh)) + side
            shared = np.where(forward[:, None], along[edge], along[edge, ::-1])
            some = tied & ~curved[edge]
            own[np.ix_(some, bernstein.side_indices(k)[side, 1:-1])] = shared[some]
        shear[tied] = seams[~self.seamed | (meshed.hold == Hold.DOWN)] = seams[~curved, k + 1 :] = 0
        lifts[(ways == 0) | ~curved | self.seamed | self.still[edges.triangles].all(axis=1)] = 0
        lifts[(self.stiff & ~self.still)[edges.triangles].any(axis=1), 1:] = 0
        threads = np.flatnonzero(self.seamed & meshed.threads)
        seams[threads, 0], seams[threads, np.where(curved[threads], 2 * k, k)] = nodes[edges.ends[threads]].T
        # Beside a stiff triangle a support turns with it.
        slips = self.shears[edges.triangles].any(axis=1)
        terms = np.where(curved, 2 * k + 1, k + slips) * (meshed.turning & ~self.stiff[edges.triangles].any(axis=1))
        turns[np.arange(2 * k + 1) >= terms[:, None]] = 0
        nodes[~np.isin(nodes, np.append(own, seams))] = 0

        parts = [own, shear, seams, lifts, turns, sums, nodes]
        used, numbers = np.unique(np.concatenate([[0], *(part.ravel() for part in parts)]), return_inverse=True)
        split = np.split(numbers[1:], np.cumsum([part.size for part in parts])[:-1])
        return [flat.reshape(part.shape) for flat, part in zip(split, parts, strict=True)], signs[used]

    @property
    def deflection(self) -> Array:
        return self._numbering[0][0]

    @property
    def shear(self) -> Array:
        """(triangles, 2 × count): all of γx, then all of γy."""
        return self._numbering[0][1]

    @property
    def seams(self) -> Array:
        return self._numbering[0][2]

    @property
    def turns(self) -> Array:
        """The control values of a limited clamp's own slope."""
        return self._numbering[0][4]

    @property
    def sums(self) -> Array:
        """For each patch, the column's mean deflection as far as there."""
        return self._numbering[0][5]

    @property
    def nodes(self) -> Array:
        return self._numbering[0][6]

    @property
    def signs(self) -> Array:
        """−1 for unknowns that may only rise, as on a resting support, and 1 for those that may only sink."""
        return self._numbering[1]

    @property
    def count(self) -> int:
        return len(self.signs)

    def constraints(self) -> tuple[sparse.csr_array, Array]:
        """Rows that must vanish, and how far each may be off in a mechanism of unit size.

        On an arc itself, thin sides agree with each other and with a support.
        """
        meshed, mesh, k = self.meshed, self.meshed.mesh, self.degree
        edges = np.flatnonzero(mesh.edge_arcs.curved)
        if not len(edges):
            return sparse.csr_array((0, self.count)), np.empty(0)
        beside, hold = mesh.edges.triangles[edges], meshed.hold[edges]
        # A plane keeps its sign along an arc if it does so at the control point.
        planar = (_signs(meshed.limits[edges]) != 0) & (self.stiff & ~self.still)[beside].any(axis=1)
        one_sided = (_signs(meshed.limits[edges]) != 0) & ~planar
        tied = ~self.shears[beside]
        tied[:, 1] &= mesh.edges.interior[edges]
        series = [arc_series(mesh, beside[:, side], bool(side)) for side in (0, 1)]
        traces, numbers = [each.basis(k) for each in series], self.deflection[beside.T]
        # The ends are settled by the nodes, so two of the powers of s follow from the others.
        cases = [(tied.all(axis=1) & (hold != Hold.DOWN) & ~one_sided, [traces[0], -traces[1]], list(numbers), 2)]
        for side in (0, 1):
            lifts = [traces[side], -series[0].chord_basis(k)], [numbers[side], self._numbering[0][3][edges]]
            cases.append((tied[:, side] & (hold == Hold.DOWN), [traces[side]], [numbers[side]], 2))
            cases.append((tied[:, side] & one_sided, *lifts, 0))
        host = beside[planar, (self.stiff & ~self.still)[beside[planar]].argmax(axis=1)]
        offsets = mesh.edge_arcs.control[edges[planar]] - mesh.corners[host, 0]
        weights = np.eye(3)[0] + np.einsum("nci,ni->nc", mesh.gradients[host], offsets)
        corners = self.deflection[host][:, bernstein.corner_indices(k)]
        unknowns = np.column_stack([corners, self._numbering[0][3][edges[planar], 0]])
        blocks = [(stacked(np.insert(weights, 3, -1, axis=1)[:, None], unknowns, self.count), np.zeros(len(host)))]
        for some, terms, columns, first in cases:
            unknowns = np.hstack(columns)[some]
            conditions = np.hstack(terms)[some, :, first:] * (unknowns > 0)[..., None]
            rows, owner, size = independent_rows(conditions.transpose(0, 2, 1), unknowns.shape[1], _NEGLIGIBLE)
            blocks.append((stacked(rows[:, None], unknowns[owner], self.count), _NEGLIGIBLE / size))
        return sparse.vstack([rows for rows, _ in blocks], format="csr"), np.concatenate([play for _, play in blocks])


def _signs(limits: Array) -> Array:
    return 1.0 * (limits[:, PULL] == np.inf) - (limits[:, PUSH] == np.inf)


def with_rigid_bodies(motions: Motions) -> tuple[sparse.csr_array, Array, sparse.csr_array]:
    """The motions' unknowns in terms of fewer, the signs of those, and rows on them that must vanish.

    A body's coefficients follow from its plane. One that must keep its sign, or that two bodies share, stays an
    unknown and is tied to the plane by a row.
    """
    mesh, stiff = motions.meshed.mesh, motions.stiff & ~motions.still
    body = body_labels(mesh, stiff)
    points = bernstein.interpolation(motions.degree)[0]
    numbers, planes = [np.empty(0, int)], [sparse.csr_array((0, 0))]
    for label in np.unique(body[stiff]):
        unknowns = motions.deflection[body == label].ravel()
        places = np.insert((points @ mesh.corners[body == label]).reshape(-1, 2), 0, 1.0, axis=1)
        moving, first = np.unique(unknowns, return_index=True)
        numbers.append(moving[moving > 0])
        free = free_planes(motions.meshed, body == label, _IN_LINE, column_restraints(motions.meshed, body == label))
        planes.append(sparse.csr_array(places[first[moving > 0]] @ free))
    number, on_plane = np.concatenate(numbers), sparse.block_diag(planes, format="csr")

    follows = (np.bincount(number, minlength=motions.count) == 1) & (motions.signs == 0)
    own = np.flatnonzero(~follows)[1:]
    picks = sparse.eye_array(motions.count, format="csr")
    basis = sparse.hstack([picks[:, own], picks[:, number[follows[number]]] @ on_plane[follows[number]]], format="csr")
    tied = ~follows[number]
    ties = sparse.hstack([picks[number[tied]][:, own], -on_plane[tied]], format="csr")
    return basis, np.append(motions.signs[own], np.zeros(on_plane.shape[1])), ties
