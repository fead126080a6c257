"""The upper bound for facets: the program of a free plate, with the rigid motions and the joints' strains added."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from fem_la.basis import bernstein
from fem_la.basis.bernstein import restriction, stacked
from fem_la.bounds.loading import Loading
from fem_la.bounds.upper.kinematic_program import UpperProgram, upper_program
from fem_la.conic.program import ConeProgram, Solution
from fem_la.shells.bounds import sliding
from fem_la.shells.bounds.joined import Kinematics
from fem_la.shells.model.pattern import FacetMotion, MeshedPattern
from meshes.arrays import Array, norm, rightward

_DEGREE, _TERMS = 5, 6


@dataclass(frozen=True, eq=False)
class FacetUpper:
    """`basis` gives the plate's unknowns from the multipliers of its program."""

    meshed: MeshedPattern
    plate: UpperProgram
    basis: sparse.csr_array
    kinematics: Kinematics

    @property
    def program(self) -> ConeProgram:
        return self.kinematics.program

    def field(self, solution: Solution) -> FacetMotion:
        own, rigid = np.split(self.kinematics.motion(solution), [self.basis.shape[1]])
        deflection = (self.basis @ own)[self.plate.motions.deflection]
        # The plate would rescale the deflection, and refuse one that is zero, so it supplies only the other parts.
        mechanism = replace(self.plate.field(replace(solution, multipliers=np.ones(len(own)))), deflection=deflection)
        return FacetMotion(mechanism, np.einsum("fm,fmi->fi", rigid.reshape(-1, 3), sliding.modes(self.meshed.pattern)))


def facet_upper(meshed: MeshedPattern, loading: Loading, redundant: bool = False) -> FacetUpper:
    plate, pattern = upper_program(meshed.plate, loading, _DEGREE), meshed.pattern
    basis = sparse.csr_array(plate.admissible.bodies @ plate.expansion)
    bending = sparse.vstack([_along_edges(meshed, plate), _at_nodes(meshed, plate)], format="csr") @ basis
    rigid = sparse.vstack([sliding.along_edges(meshed, _DEGREE), sliding.at_nodes(meshed)])
    along, at = sliding.needed_limits(meshed)
    lengths = norm(meshed.plate.mesh.edge_arcs.chord[meshed.edges.index[:, 0]])
    along = np.repeat(along[:, None] * lengths[:, None, None] / _TERMS, _TERMS, axis=1)
    # The nodes already forbid what is forbidden at an edge's ends.
    at_nodes = np.isin(meshed.edges.joint, meshed.nodes.joint)[:, None, None]
    along[:, [0, -1]] = np.where(np.isinf(along[:, [0, -1]]) & at_nodes, 0.0, along[:, [0, -1]])
    limits = np.concatenate([along.reshape(-1, 2), at]) / loading.strength
    factors = np.column_stack([loading.scaled, loading.fixed]) / loading.strength
    work = np.pad(sliding.load_work(pattern) @ factors, ((basis.shape[1], 0), (0, 0)))
    strains = sparse.hstack([bending, rigid], format="csr")
    kinematics = Kinematics.of(plate.program, strains, limits, work, (pattern.load_sizes @ factors).sum(), redundant)
    return FacetUpper(meshed, plate, basis, kinematics)


def _along_edges(meshed: MeshedPattern, plate: UpperProgram) -> sparse.csr_array:
    """The deflection's part in the control values of the strains."""
    mesh, places, parts = meshed.plate.mesh, meshed.edges, []
    shares = meshed.pattern.normal_part(places.facet, places.direction)
    slopes = meshed.pattern.slope_parts(places.facet, places.side, places.couple)
    for side, edges in enumerate(places.index.T):
        halves, chords = mesh.edges.halves[edges, 0], mesh.edge_arcs.chord[edges]
        across, along = slopes[:, side].T[..., None]
        lever = ((across * rightward(chords) + along * chords) / norm(chords)[:, None])[..., None]
        slope = bernstein.derivatives(_DEGREE, mesh.gradients[halves // 3] @ lever)[:, 0]
        blocks: Array = shares[:, side, None, None] * restriction(_DEGREE, halves, bool(side))
        blocks += restriction(_DEGREE - 1, halves, bool(side), _DEGREE) @ slope
        parts.append(stacked(blocks, plate.motions.deflection[halves // 3], plate.motions.count))
    return parts[0] + parts[1]


def _at_nodes(meshed: MeshedPattern, plate: UpperProgram) -> sparse.csr_array:
    mesh, places = meshed.plate.mesh, meshed.nodes
    unknown = np.zeros(len(mesh.nodes), int)
    unknown[mesh.triangles] = plate.motions.deflection[:, bernstein.corner_indices(_DEGREE)]
    shares = meshed.pattern.normal_part(places.facet, places.direction)
    return stacked(shares[:, None], unknown[places.index], plate.motions.count)
