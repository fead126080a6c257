"""Solving the cases that a table lacks."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from platebound.research.sweeps.cases import Case
from platebound.research.sweeps.cluster import connected, on_cluster
from platebound.research.sweeps.fingerprints import problem_mark
from platebound.research.sweeps.job import Job, Row, solve_job
from platebound.research.sweeps.ledger import Table
from platebound.writing.counter import counter
from platebound.writing.files import prepare_folder, write_bytes
from validation.workers import Failure, on_processes, usable_cores


@dataclass(frozen=True)
class Workforce:
    """A Dask scheduler's address, or else how many local processes; by default one per core."""

    scheduler: str | None = None
    processes: int | None = None
    quiet: bool = False


def complete(path: Path, cases: Sequence[Case], workforce: Workforce) -> list[Row]:
    """A row for each case. Each is on disk as soon as it is solved."""
    prepare_folder(path.parent)
    with ExitStack() as stack:
        client = None if workforce.scheduler is None else stack.enter_context(connected(workforce.scheduler))
        table = Table(path, cases)
        twins = defaultdict(list)
        for index, (case, row) in enumerate(zip(cases, table.rows, strict=True)):
            if row is None:
                twins[problem_mark(case), case.gap, case.time_limit, case.certificate].append(index)
        missing = list(twins.values())
        if table.set_aside:
            print(
                f"{path} had rows or cells that are not this sweep's; it was copied to {table.set_aside}.",
                file=sys.stderr,
            )
        kept = sum(row is not None and not case.fault for case, row in zip(cases, table.rows, strict=True))
        if kept and not workforce.quiet:
            print(f"{kept} of {len(cases)} cases are already in {path}.", file=sys.stderr)

        jobs, processes = [Job.of(cases[same[0]]) for same in missing], workforce.processes or usable_cores()
        stack.callback(table.write)
        count = stack.enter_context(counter(len(jobs), "cases", workforce.quiet))
        answers = on_processes(solve_job, jobs, processes) if client is None else on_cluster(client, jobs)
        for number, answer in stack.enter_context(closing(answers)):
            case = cases[missing[number][0]]
            row = Row(message=answer.message) if isinstance(answer, Failure) else answer
            if case.certificate and row.certificate:
                prepare_folder(case.certificate.parent)
                write_bytes(case.certificate, row.certificate)
            for index in missing[number]:
                message = " ".join(filter(None, [*cases[index].notes, row.message]))
                table.add(index, replace(row, message=message, certificate=b""))
            count(case.label)
    return [row for row in table.rows if row]
