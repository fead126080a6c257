"""The upper bound's program, restricted to mechanisms that are plane on each panel."""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from fem_la.bounds.loading import Loading
from fem_la.bounds.upper.kinematic_program import UpperProgram, upper_program
from fem_la.checker.bracket import KinematicProof
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.errors import CheckError, SolverError
from fem_la.model.fields import exponents
from fem_la.search.patterns.panels import Panels
from meshes.arrays import Array

# The least that the program and the checker take.
_DEGREE = 2
# Less bending than this is rounding. The checker charges for it all the same.
_PLANE = 1e-8
# With such headroom, only rigid zones are kept from hinging.
_LOADING = replace(Loading.live(1.0), headroom=1e100)


def best_motion(panels: Panels) -> KinematicProof | None:
    """The checked mechanism of least load, or None if the panels have none on which the loads do work."""
    # Yield lines do not shear. A plate that cannot is stronger, so its mechanism bounds the true one too.
    materials = tuple(getattr(material, "bending", material) for material in panels.meshed.plan.materials)
    meshed = panels.meshed.with_materials(materials)
    if not panels.planes.size:
        return None
    posed = upper_program(meshed, _LOADING, _DEGREE)
    basis, program = _plane_multipliers(posed, panels), posed.program
    if not basis.shape[1]:
        return None
    matrix, count = sparse.csr_array(program.matrix), program.equalities
    equations = sparse.csr_array(basis.T @ matrix[:count])
    # A reaction that does no work but for rounding would otherwise hold any load.
    sizes = abs(matrix[:count]).max(axis=0).toarray().ravel()
    equations.data[abs(equations.data) < _PLANE * sizes[equations.indices]] = 0
    equations.eliminate_zeros()
    restricted = replace(
        program,
        matrix=sparse.vstack([equations, matrix[count:]], format="csc"),
        offset=np.append(basis.T @ program.offset[:count], program.offset[count:]),
        equalities=basis.shape[1],
    )
    failure: Exception | None = None
    for found in Solver("clarabel", accuracy=1e-10).attempts(restricted, tunings_for(static=False, sector=False)[::-1]):
        if found.unbounded:
            return None
        try:
            return KinematicProof(meshed, posed.field(replace(found, multipliers=basis @ found.multipliers)))
        except (CheckError, SolverError) as error:
            failure = error
    raise SolverError(str(failure))


def _plane_multipliers(posed: UpperProgram, panels: Panels) -> Array:
    """A basis of the program's multipliers whose deflection is plane on each panel."""
    mesh, unknowns = panels.meshed.mesh, posed.motions.deflection
    deflection = sparse.csc_array((posed.admissible.bodies @ posed.expansion)[unknowns.ravel()])
    deflects = sparse.linalg.norm(deflection, axis=0) > 0
    if not deflects.any():
        return np.empty((len(deflects), 0))
    deflection = deflection[:, deflects]
    # A plane's coefficients are its values at the domain points.
    points = np.insert(exponents(_DEGREE) / _DEGREE @ mesh.corners, 0, 1.0, axis=2)
    wanted = (points @ panels.planes[panels.panel]).reshape(unknowns.size, -1)
    nearest = splu(sparse.csc_array(deflection.T @ deflection)).solve(deflection.T @ wanted)
    _, misfits, motions = linalg.svd(deflection @ nearest - wanted, full_matrices=False)
    fitting = nearest @ motions[misfits < _PLANE].T
    # The other unknowns, such as the lift of a curved edge, stay free.
    basis = np.zeros((len(deflects), fitting.shape[1] + np.count_nonzero(~deflects)))
    basis[deflects, : fitting.shape[1]] = fitting / abs(fitting).max(axis=0)
    basis[np.flatnonzero(~deflects), np.arange(fitting.shape[1], basis.shape[1])] = 1
    return basis if fitting.size else basis[:, :0]
