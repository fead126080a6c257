"""A criterion's cones, gauge and dissipation must describe one and the same set."""

import numpy as np
import pytest
from scipy import linalg, sparse

from fem_la.conic.program import ProgramBuilder
from fem_la.conic.solvers import Solver, tunings_for
from fem_la.criteria import IndependentShear, Johansen, Mises, MisesWithShear, Tresca
from fem_la.criteria.base import WORK_WEIGHTS

NIELSEN = Johansen((2.0, 0.5), (0.3, 1.1), 0.7)
CRITERIA = [
    Mises(1.7),
    Tresca(0.6),
    NIELSEN,
    Johansen((1.0, 1.0), (0.0, 0.0)),
    Johansen((1.0, 0.0), (0.5, 0.0), 0.4),
    MisesWithShear(Mises(1.3), 2.0),
    IndependentShear(Tresca(0.6), 3.0),
    IndependentShear(NIELSEN, 0.5),
]


@pytest.mark.parametrize("criterion", CRITERIA, ids=lambda criterion: type(criterion).__name__)
def test_the_most_work_within_the_cones_is_the_dissipation_at_unit_gauge(criterion):
    conic = criterion.conic()
    states = linalg.block_diag(conic.basis, conic.shear * np.eye(2))[:, : conic.states]
    for strain in np.random.default_rng(5).normal(size=(12, 5)):
        builder = ProgramBuilder(1 + conic.states)
        builder.keep_within(conic, sparse.eye_array(builder.width, format="csr")[1:])
        work = sparse.csr_array(np.append(-1, (strain * WORK_WEIGHTS) @ states)[None])
        x = next(Solver(accuracy=1e-9).attempts(builder.program(work, np.zeros(1)), tunings_for(True, False)[-1:])).x
        assert criterion.dissipation(strain) == pytest.approx(x[0], abs=1e-6)
        gauge = criterion.raised(1e-6).gauge(states @ x[1 : 1 + conic.states])
        assert gauge <= 1 + 1e-2 * (min(criterion.strengths) == 0) + 1e-6
        assert x[0] < 1e-6 or gauge >= 1 - 1e-5


@pytest.mark.parametrize("criterion", CRITERIA, ids=lambda criterion: type(criterion).__name__)
def test_dissipation_is_at_least_the_least_strength_times_the_largest_curvature(criterion):
    strains = np.random.default_rng(6).normal(size=(500, 5)) * [1, 1, 1, 0, 0]
    largest = abs(np.linalg.eigvalsh(strains[:, [0, 2, 2, 1]].reshape(-1, 2, 2))).max(axis=1)
    assert (criterion.dissipation(strains) >= min(criterion.strengths) * largest - 1e-12).all()


def test_textbook_values():
    twist, hinge = np.array([0, 0, 1.0]), np.array([1.0, 0, 0])
    assert (Mises(1).gauge(twist), Tresca(1).gauge(twist)) == pytest.approx((3**0.5, 2))
    assert (Mises(1).dissipation(hinge), Tresca(1).dissipation(hinge)) == pytest.approx((2 / 3**0.5, 1))
    assert NIELSEN.dissipation(hinge) == pytest.approx(2 * np.cos(0.7) ** 2 + 0.5 * np.sin(0.7) ** 2)
    assert NIELSEN.dissipation(-hinge) == pytest.approx(0.3 * np.cos(0.7) ** 2 + 1.1 * np.sin(0.7) ** 2)
