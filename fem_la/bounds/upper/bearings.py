"""What a mechanism does to columns and beams, as rows on its unknowns."""

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import runs, scaled_rows, scatter, stacked
from fem_la.basis.nets import groups, integration_points
from fem_la.bounds.upper.motions import Motions
from fem_la.model.limits import MOMENT, finite
from meshes.arrays import Array, norm

# Rows, with the least and the most of what works on each.
Limited = tuple[sparse.csr_array, Array, Array]


def limited(rows: sparse.csr_array, limits: Array) -> Limited:
    """Rows that dissipate `limits[:, 0]` per unit above zero and `limits[:, 1]` below. Signs forbid the infinite."""
    return rows, -finite(limits[:, 1]), finite(limits[:, 0])


def settlement_ties(motions: Motions) -> sparse.csr_array:
    """Rows that vanish when each patch's unknown is the last one's, plus its share of the column's mean deflection."""
    meshed, mesh, patches, sums = motions.meshed, motions.meshed.mesh, motions.patches, motions.sums
    shape = len(sums), motions.count
    steps = np.column_stack([~patches.opens, -np.ones(len(sums))])[:, None]
    rows = stacked(steps, np.column_stack([np.roll(sums, 1), sums]), motions.count)
    for elements, (own, _) in groups(patches.label >= 0, mesh.curved) if len(sums) else ():
        if own:
            points, weights = integration_points(mesh, elements, motions.degree)
            shares = weights / meshed.plan.footprints.areas[meshed.footprint[elements], None]
            means = shares[:, None] @ bernstein.basis(motions.degree, points)
            rows += scatter(means, patches.label[elements, None], motions.deflection[elements], shape)
    return rows


def settlements(motions: Motions) -> Limited:
    rows = sparse.eye_array(motions.count, format="csr")[motions.sums[np.roll(motions.patches.opens, -1)]]
    return limited(rows, motions.meshed.plan.footprints.limits)


def head_turns(motions: Motions) -> sparse.csr_array:
    """The slope of each column that turns at a limit, in x and y, times that limit."""
    meshed, mesh = motions.meshed, motions.meshed.mesh
    moments = finite(meshed.plan.footprints.limits[:, MOMENT])
    # The footprint is a plane, and its stoutest triangle shows the slope best.
    order = np.lexsort([abs(mesh.gradients).sum(axis=(1, 2)), meshed.footprint])
    elements = order[np.searchsorted(meshed.footprint[order], np.flatnonzero(moments))]
    corners = motions.deflection[elements][:, bernstein.corner_indices(motions.degree)]
    return stacked(mesh.gradients[elements].swapaxes(1, 2) * moments[moments > 0, None, None], corners, motions.count)


def beam_bending(motions: Motions, lines: sparse.csr_array) -> Limited:
    """The curvatures and kinks of the beams. `lines` has the coefficients of the deflection along each beam edge."""
    meshed, k = motions.meshed, motions.degree
    edges, joints = meshed.beam_edges, meshed.joints
    columns, lengths = runs((k + 1) * np.arange(len(edges)), k + 1), norm(meshed.mesh.edge_arcs.chord[edges])
    curvatures = stacked(-k * np.diff(np.eye(k + 1), 2, axis=0) / lengths[:, None, None], columns, columns.size)
    leaving = k * np.diff(np.eye(k + 1), axis=0)[[0, -1]] * np.array([[1], [-1]]) / lengths[:, None, None]
    kinks = scatter(-leaving * (joints >= 0)[..., None], joints, columns, (joints.max() + 1, columns.size))
    rows = sparse.vstack([curvatures, kinks], format="csr") @ lines
    strengths = np.concatenate([np.repeat(meshed.beam[edges], k - 1, axis=0), meshed.joint_strengths])
    moves = abs(rows[:, 1:]).sum(axis=1) > 0
    return limited(scaled_rows(moves, rows), strengths * moves[:, None])
