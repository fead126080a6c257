"""Everything that resists the arch's motion, as bounded forces and the strains on which they work."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from analytic._numerics import Array
from analytic.shell._axis import Axis
from analytic.shell._description import EDGE_SUPPORTS, Shell


@dataclass(frozen=True, eq=False)
class Resistances:
    """Force i lies between −backward[i] and forward[i], and works on (strain @ [δ, τ, φ])[i].

    The first rows are the bending moments M = x·m of the nodes.
    """

    strain: sparse.csr_array
    forward: Array
    backward: Array

    def dissipation(self, motion: Array) -> float:
        strains = self.strain @ motion
        strengths = np.where(strains > 0, self.forward, self.backward)
        # Rounding must not count as yielding in something rigid.
        rounding = 1e-9 * abs(motion).max() * abs(self.strain).sum(axis=1)
        strengths[np.isinf(strengths) & (abs(strains) <= rounding)] = 0.0
        return float(strengths @ abs(strains))


_Group = tuple[sparse.csr_array, Array, Array]


def shell_resistances(shell: Shell, axis: Axis) -> Resistances:
    strains, forward, backward = zip(*_groups(shell, axis), strict=True)
    return Resistances(sparse.vstack(strains, format="csr"), np.concatenate(forward), np.concatenate(backward))


def _groups(shell: Shell, axis: Axis) -> Iterator[_Group]:
    plan, nodes = shell.plan, len(axis.x)
    motion = sparse.eye_array(3 * nodes - 1, format="csr")
    deflection, spread, rotation = motion[:nodes], motion[nodes : 2 * nodes], motion[2 * nodes :]
    m_hogging = shell.m if shell.m_hogging is None else shell.m_hogging
    m_hoop, m_hoop_hogging = (shell.m, m_hogging) if shell.m_hoop is None else (shell.m_hoop, shell.m_hoop)
    if shell.m_hoop_hogging is not None:
        m_hoop_hogging = shell.m_hoop_hogging

    # Horizontal hinges, Akhvlediani (1970), (3).
    kink = (sparse.eye_array(nodes, nodes - 1) - sparse.eye_array(nodes, nodes - 1, k=-1)) @ rotation
    hinge_lengths = np.concatenate([[0.0], axis.x[1:-1], [axis.x[-1] if shell.edge == "clamped" else 0.0]])
    yield kink, _times(hinge_lengths, shell.m), _times(hinge_lengths, m_hogging)

    # Corner cracks, (5). A re-entrant corner moves against the others, and so meets the opposite strength.
    reentrant_a, reentrant_b = (part / plan.A for part in plan._reentrant)
    for share, sign in ((1 + reentrant_a, 1), (reentrant_a, -1)):
        runs = share * np.diff(axis.x)
        if share:
            yield sign * rotation, _times(runs, m_hoop), _times(runs, m_hoop_hogging)
    lengths = _to_nodes(np.hypot(np.diff(axis.x), np.diff(axis.z)))
    for share, sign in ((plan.K2 + reentrant_b, 1), (reentrant_b, -1)):
        if share:
            yield sign * spread, np.zeros(nodes), _times(share * lengths, shell.crushing)
    for ring in shell.rings:
        if ring.spread_from is None:
            portions = 1.0 * (np.arange(nodes) == axis.node_at(ring.at))
        else:
            runs = axis.runs_between(ring.spread_from, ring.at)
            portions = _to_nodes(runs / runs.sum())
        where = np.flatnonzero(portions)
        force = (plan.K2 + 2 * reentrant_b) * portions[where] * ring.force
        yield spread[where] + ring.depth * rotation[np.minimum(where, nodes - 2)], force, force

    # The foundation, (7).
    for support in (EDGE_SUPPORTS[shell.edge], *shell.supports):
        node = [axis.node_at(support.at)]
        length = axis.x[node]
        yield deflection[node], plan.K1 * length * support.down, plan.K1 * length * support.up
        yield spread[node], length * support.outward, length * support.inward
    for bed in shell.beds:
        areas = plan.K_pressure * axis.ring_areas(axis.runs_between(bed.start, bed.end))
        yield deflection, _times(areas, bed.strength), np.zeros(nodes)


def _to_nodes(of_links: Array) -> Array:
    return (np.append(of_links, 0.0) + np.append(0.0, of_links)) / 2


def _times(extents: Array, strength: float) -> Array:
    """A product in which no extent has no strength, even of something rigid."""
    return extents * np.where(extents > 0, strength, 0.0)
