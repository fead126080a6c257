"""What large plates need: few first triangles, a mesh for each bound, and workers that can be lost or ended."""

import os
import threading
import time

import numpy as np
import pytest
from plates import JOHANSEN, MISES, box, circle, kinematic_proof, meshed_plan_of, square

import platebound as pb
from fem_la.bounds.loading import Loading
from fem_la.checker.tiling import onto_mesh
from fem_la.conic.solvers import Solver
from fem_la.errors import SolverError
from fem_la.search import step
from fem_la.search.crew import Crew
from fem_la.search.strategy import growth_in_time
from meshes.coarsen import coarsened
from meshes.moving import moved


def test_many_short_sides_stay_at_the_edge():
    turns = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    outline = {"shape": "polygon", "points": np.column_stack([np.cos(turns), 0.7 * np.sin(turns)]), "edge": "simple"}
    assert len(meshed_plan_of(square() | {"plate": outline}).mesh) < 600


def test_many_small_holes_take_eight_arcs_each_and_do_not_lock():
    holes = [circle(0.025, (x + 0.02 * y, y)) for x in (-0.25, 0.2) for y in (-0.2, 0.25)]
    assert len(meshed_plan_of(square(material=MISES, hole=holes)).mesh.bent) <= 36
    result = pb.solve(square(material=MISES, hole=holes), max_elements=1, time_limit=None)
    assert 22 < result.lower < result.upper < 26


def test_a_mechanism_in_a_window_is_still_outside_it_and_bounds_the_plate():
    wall = [{"path": [[0.1, -0.5], [0.1, 0.5]], "kind": "clamped"}]
    meshed = meshed_plan_of(square(support=wall), count=60)
    still = meshed.plan.units.restored(meshed.mesh.corners.mean(axis=1))[:, 0] > 0.1
    part = step.upper_step(meshed, Loading.live(10.0), 5, Solver(), still).proof
    assert not part.mechanism.deflection[still].any()
    assert part.balance.live_factor == pytest.approx(kinematic_proof(meshed).balance.live_factor, rel=1e-4)


@pytest.mark.parametrize(("dead", "solves"), [({"pressure": 5}, 1), (box(0.4, 0.4, pressure=5), 2)])
def test_dead_load_like_the_live_load_needs_no_solve_of_its_own(monkeypatch, dead, solves):
    calls, lower_step = [], step.lower_step
    monkeypatch.setattr(step, "lower_step", lambda *arguments: calls.append(1) or lower_step(*arguments))
    result = pb.solve(square(load=[{"pressure": 1}, dead | {"dead": True}]), max_elements=1, time_limit=None)
    assert len(calls) == solves and result.gap < 0.2


def test_moved_and_merged_nodes_leave_a_mesh_of_the_same_plate():
    meshed = meshed_plan_of(
        square(material=JOHANSEN, hole=[circle(0.15)], zone=[box(0.3, 2, (0.3, 0), m=2)]), count=300
    )
    mesh, lines = meshed.mesh, meshed.piece >= 0
    pinned = np.isin(np.arange(len(mesh.nodes)), meshed.node)
    shaken = moved(mesh, np.random.default_rng(0).normal(size=mesh.nodes.shape) * 0.03, pinned, lines)
    assert (shaken.nodes != mesh.nodes).any(axis=1).mean() > 0.5
    coarse = coarsened(shaken, ~np.isin(np.arange(len(mesh.nodes)), mesh.edges.ends[lines]))[0]
    assert len(onto_mesh(meshed.plan, coarse).mesh) < 0.9 * len(mesh)


def test_the_last_step_is_fitted_to_the_time_that_is_left():
    assert growth_in_time(2.2, 1, 1000) == 2.2
    assert growth_in_time(2.2, 1, 1.5**1.25 / 1.2) == pytest.approx(1.5, rel=0.01)
    assert growth_in_time(2.2, 1, 0.8) is None


class _Call:
    """A job that a worker can unpickle without this module: it calls the function as it is read."""

    def __init__(self, function, argument):
        self.call = function, (argument,)

    def __reduce__(self):
        return self.call


def test_a_worker_that_the_system_ends_is_a_lack_of_memory():
    with pytest.raises(MemoryError):
        Crew(np.inf).run(_Call(os._exit, 9), elsewhere=True)


def test_a_busy_worker_is_ended_when_its_run_is():
    crew = Crew(np.inf)
    threading.Timer(0.3, crew.dismiss).start()
    with pytest.raises(SolverError, match="stopped"):
        crew.run(_Call(time.sleep, 3600), elsewhere=True)


def test_a_run_that_runs_out_of_memory_keeps_its_best_bracket(monkeypatch, tmp_path):
    lower_step = step.lower_step

    def greedy(meshed, *arguments):
        if len(meshed.mesh) > 40:
            raise MemoryError
        return lower_step(meshed, *arguments)

    monkeypatch.setattr(step, "lower_step", greedy)
    result = pb.solve(square("clamped"), time_limit=None)
    assert result.status == "memory_limit" and result.lower < 42.851 < result.upper
    assert "did not fit in memory" in str(result)
