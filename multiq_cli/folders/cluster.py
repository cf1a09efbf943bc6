"""Running jobs on a Dask cluster. Each job carries its file's content, so the workers need no shared disk."""

import logging
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from multiq_cli.errors import InputError, SettingError
from multiq_cli.folders.jobs import Job, Outcome, run_job
from multiq_cli.folders.workers import Finished

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS = 10
_WAIT_FOR_WORKERS_SECONDS = 30
_POLL_SECONDS = 2

# Only so many jobs for each thread are under way at once, which bounds the memory on both sides.
_JOBS_PER_THREAD = 2


def run_on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """Run the jobs on the cluster whose scheduler is at `address`."""
    with _unlogged(), _connect(address) as client:
        from distributed import wait

        waiting = deque(enumerate(jobs))
        running: dict[Any, int] = {}  # the index of the job of each future
        capacity = _capacity(client, address)
        while waiting or running:
            while waiting and len(running) < capacity:
                index, job = waiting.popleft()
                try:
                    running[_submit(client, job)] = index
                except InputError as error:
                    yield index, Outcome(failures=[job.failure(error)])
            try:
                wait(list(running), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
            except Exception:  # nothing has finished yet, or the cluster has gone: see what is left of it
                capacity = _capacity(client, address)
            finished = [future for future in running if future.done()]
            for future in finished:
                index = running.pop(future)
                yield index, _outcome(future, jobs[index])


@contextmanager
def _unlogged() -> Iterator[None]:
    """Silence logging. Dask logs a traceback for every lost connection, where one error says it all."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise SettingError(
            "--scheduler needs Dask, which the extra `cluster` holds. Install it with "
            'pip install "multiq[cluster]", or in a checkout with pip install ".[cluster]".'
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise SettingError(f"--scheduler: {error}. Write the address like tcp://host:8786.") from None
    except (OSError, RuntimeError):
        raise InputError(f"no Dask scheduler answers at {address}. Start one with `dask scheduler`.") from None


def _capacity(client: "Client", address: str) -> int:
    """How many jobs may be under way at once, on the workers that the cluster has now."""
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
        threads = int(sum(client.nthreads().values()))
    except Exception:
        raise InputError(
            f"the scheduler at {address} is lost or has no workers. Start them with `dask worker {address}`."
        ) from None
    return _JOBS_PER_THREAD * max(1, threads)


def _submit(client: "Client", job: Job) -> Any:
    """Send a job with the content of its file, and return its future."""
    with_content = replace(job, source=job.source.loaded())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # the file is meant to travel
        return client.submit(run_job, with_content, pure=False)


def _outcome(future: Any, job: Job) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except Exception as error:
        return job.failed(
            f"the cluster failed on this file ({type(error).__name__}). Check the workers' logs, "
            "and that they have this release of multiq."
        )
    return outcome
