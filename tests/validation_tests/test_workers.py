"""One job's failure, or its worker's death, costs no other job."""

import multiprocessing
import os
import time
from contextlib import closing

from validation.workers import WORKER_DIED, Failure, on_processes


def test_an_exception_is_that_jobs_answer():
    answers = dict(on_processes(int, ["1", "one", "3"], 2))
    assert (answers[0], answers[2]) == (1, 3)
    assert isinstance(answers[1], Failure) and "'one'" in answers[1].message


def test_a_dead_worker_is_replaced_and_its_job_tried_again(tmp_path):
    once = (
        f"import os; os.path.exists({str(tmp_path / 'died')!r}) or (os.mkdir({str(tmp_path / 'died')!r}), os._exit(9))"
    )
    answers = dict(on_processes(exec, ["import os; os._exit(9)", once, "pass"], 1))
    assert answers == {0: WORKER_DIED, 1: None, 2: None}
    assert os.path.isdir(tmp_path / "died")


def test_closing_ends_the_workers_in_mid_job():
    before = set(multiprocessing.active_children())
    with closing(on_processes(time.sleep, [0, 3600, 3600], 2)) as answers:
        assert next(answers) == (0, None)
    assert set(multiprocessing.active_children()) <= before
