"""Running jobs on a Dask distributed cluster."""

import contextlib
import logging
import sys
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from fem_la.errors import ProblemError
from platebound.research.sweeps.job import Job, Row, solve_job
from validation.workers import WORKER_DIED, Failure

_SECONDS_TO_CONNECT = 10


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise ProblemError("--scheduler needs Dask; install it with `pip install 'platebound[dask]'`.") from None
    # Dask logs a traceback for each fault that is reported here in a sentence.
    disabled = logging.root.manager.disable
    logging.disable()
    try:
        try:
            # A client that is given a malformed address hangs when it is closed.
            distributed.comm.get_address_host_port(address)
            client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, NotImplementedError):
            raise ProblemError(
                f"No Dask scheduler answers at '{address}'; give the address that `dask scheduler` prints, "
                "such as tcp://127.0.0.1:8786."
            ) from None
        with client:
            yield client
    finally:
        logging.disable(disabled)


def on_cluster(client: Any, jobs: Sequence[Job]) -> Generator[tuple[int, Row | Failure], None, None]:
    """Each job's index and answer, as they finish. The scheduler gives a dead worker's job to another."""
    from distributed import KilledWorker, as_completed

    if jobs and not client.nthreads():
        print("The scheduler has no workers yet; waiting for `dask worker`.", file=sys.stderr)
    indices = {future: index for index, future in enumerate(client.map(solve_job, jobs, pure=False))}
    for future in as_completed(indices, loop=client.loop):
        try:
            answer = future.result()
        except KilledWorker:
            answer = WORKER_DIED
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                raise
            if future.status != "error":
                raise ProblemError(
                    "The Dask scheduler was lost; run the command again to do what is missing."
                ) from None
            answer = Failure.of(error)
        yield indices[future], answer
        future.release()
