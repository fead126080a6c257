"""The interior-point method against Clarabel, on the programs of both bounds."""

import numpy as np
import pytest
from plates import JOHANSEN, MISES, TRESCA, circle, disc, meshed_plan_of, square

from fem_la.bounds.loading import Loading
from fem_la.bounds.lower.static_program import lower_program
from fem_la.bounds.upper.kinematic_program import upper_program
from fem_la.conic import cones
from fem_la.conic.interior import interior_point
from fem_la.conic.normal_equations import _large_root
from fem_la.conic.presolve import reduction_of
from fem_la.conic.solvers import Solver, tunings_for

PLATES = {
    "johansen": square("clamped"),
    "tresca": square(material=TRESCA),
    "a hole": square(material=MISES, hole=[circle(0.2)]),
    "resting on a bed": disc("resting", bed=2),
    "thick": square(material=JOHANSEN | {"shear": "independent", "shear_strength": 5}),
    "dead load": square(load=[{"pressure": 1}, circle(0.2, pressure=9, dead=True)]),
    "a rough pressure": disc(load=[{"pressure": 1, "radial": [1, -1]}]),
}


@pytest.mark.parametrize("static", [True, False], ids=["lower", "upper"])
@pytest.mark.parametrize("name", PLATES)
def test_it_finds_clarabels_optimum(name, static):
    pose = lower_program if static else upper_program
    program = pose(meshed_plan_of(PLATES[name], count=8), Loading.live(20.0), 3 if static else 4).program
    ours = interior_point(program, 1e-5, 0.1, lambda: False)
    theirs = next(Solver("clarabel").attempts(program, tunings_for(static, False)))
    assert (ours.x[0], ours.dual_value) == pytest.approx((theirs.x[0],) * 2, rel=1e-3)
    assert abs(program.matrix @ ours.x + program.offset)[: program.equalities].max() < 1e-6


def test_the_conditions_on_a_hole_are_solved_beforehand():
    program = lower_program(meshed_plan_of(PLATES["a hole"]), Loading.live(20.0), 3).program
    reduction = reduction_of(program)
    assert reduction.program.equalities < 0.8 * program.equalities
    x = reduction.basis @ np.random.default_rng(0).normal(size=reduction.basis.shape[1]) + reduction.shift
    assert abs(program.matrix @ x + program.offset)[: program.equalities][~reduction.kept].max() < 1e-6


@pytest.mark.parametrize("size", [1, 3, 6])
def test_the_scaling_takes_both_points_to_one(size):
    s, z, step = np.random.default_rng(size).normal(size=(3, size, 20))
    for point in (s, z):
        point[0] += 0.1 - cones.depth(point)
    scaling = cones.Scaling.of(s, z)
    centre = scaling.unit * scaling.size
    assert scaling.solve(s) == pytest.approx(centre) and scaling.solve(centre) == pytest.approx(z)
    assert cones.product(centre, scaling.quotient(step)) == pytest.approx(step)
    assert cones.depth(centre + step / scaling.approach(step)).min() == pytest.approx(0, abs=1e-12)


def test_a_group_with_fewer_rows_than_variables_has_a_square_but_infinite_root():
    with np.errstate(all="ignore"):
        root = _large_root(np.eye(12)[None, :9])
    assert root.shape == (1, 12, 12) and not np.isfinite(root).all()
