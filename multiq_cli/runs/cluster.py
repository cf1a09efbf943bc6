"""Running jobs on a Dask cluster. Each job carries its file's content, so the workers need no shared disk."""

import logging
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from multiq_cli.errors import InputError, SettingError
from multiq_cli.results.records import Failure
from multiq_cli.runs.jobs import Job, Outcome, run_job
from multiq_cli.runs.workers import Finished

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_SECONDS, _WORKER_SECONDS = 10, 30


def run_on_cluster(jobs: Sequence[Job], address: str) -> Finished:
    """Only a few jobs for each thread are under way at once, which bounds the memory on both sides."""
    with _unlogged(), _connect(address) as client:
        from distributed import wait

        waiting = deque(enumerate(jobs))
        running: dict[Any, int] = {}
        room = 2 * _threads(client, address)
        while waiting or running:
            while waiting and len(running) < room:
                index, job = waiting.popleft()
                try:
                    running[_submit(client, replace(job, source=job.source.loaded()))] = index
                except InputError as error:
                    yield index, Outcome(failures=[Failure.of(error)])
            try:
                wait(list(running), timeout=2, return_when="FIRST_COMPLETED")
            except Exception:  # nothing has finished yet, or the cluster has gone: see what is left of it
                room = 2 * _threads(client, address)
            for future in [future for future in running if future.done()]:
                index = running.pop(future)
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = jobs[index].failed(
                        f"the cluster failed on this file ({type(error).__name__}). Check the workers' logs, "
                        "and that they have this release of multiq."
                    )
                yield index, outcome


@contextmanager
def _unlogged() -> Iterator[None]:
    """Dask logs a traceback for every lost connection, from a thread of its own. One error says it all."""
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
            "pip install 'multiq[cluster]', or in a checkout with pip install '.[cluster]'."
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise SettingError(f"--scheduler: {error}. Write the address like tcp://host:8786.") from None
    except (OSError, RuntimeError):
        raise InputError(f"no Dask scheduler answers at {address}. Start one with `dask scheduler`.") from None


def _threads(client: "Client", address: str) -> int:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        return max(1, int(sum(client.nthreads().values())))
    except Exception:
        raise InputError(
            f"the scheduler at {address} is lost or has no workers. Start them with `dask worker {address}`."
        ) from None


def _submit(client: "Client", job: Job) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # the file is meant to travel
        return client.submit(run_job, job, pure=False)
