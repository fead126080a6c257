"""Solving one case, in a worker."""

from dataclasses import dataclass, field, replace

from fem_la.search.run import run
from fem_la.search.settings import Settings
from platebound.api import Problem, Result
from platebound.research.sweeps.cases import Case
from platebound.results.certificate import pack
from validation.workers import Failure

ERROR = "error"


@dataclass(frozen=True)
class Row:
    """What a case came to. `message` is the error, or what qualifies the bounds."""

    lower: float | None = None
    upper: float | None = None
    gap: float | None = None
    status: str = ERROR
    elements: int | None = None
    seconds: float | None = None
    message: str = ""
    certificate: bytes = field(default=b"", repr=False, compare=False)


@dataclass(frozen=True)
class Job:
    """A case without the paths of the machine that asked for it."""

    tables: dict[str, object]
    settings: Settings
    certify: bool

    @classmethod
    def of(cls, case: Case) -> "Job":
        assert case.tables is not None
        # The other cores have cases of their own.
        settings = Settings(gap=case.gap, time_limit=case.time_limit, parallel=False)
        return cls(case.tables, settings, case.certificate is not None)


def solve_job(job: Job) -> Row | Failure:
    try:
        problem = Problem(job.tables)
        result = Result(problem, run(problem._statement.to_solve, job.settings))
        seconds, message = round(result.seconds, 2), " ".join(result.notes)
        row = Row(result.lower, result.upper, result.gap, result.status, result.elements, seconds, message)
        return replace(row, certificate=pack(result._solution)[0]) if job.certify else row
    except Exception as error:
        return Failure.of(error)
