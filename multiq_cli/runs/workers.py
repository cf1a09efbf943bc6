"""Running jobs on this machine's cores.

Each worker holds one job at a time on pipes of its own, so a worker that dies names its file and harms no
other. It is a fresh interpreter that never imports the caller's script, which therefore needs no main guard.
`multiprocessing` gives neither.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from multiq_cli.readers.machine import cores
from multiq_cli.readers.source import STANDARD_INPUT
from multiq_cli.runs import ONE_THREAD
from multiq_cli.runs.jobs import Job, Outcome, run_job

Finished = Generator[tuple[int, Outcome], None, None]
"""Outcomes as they come in, each with the index of its job. Closing it stops the work."""

# Rough costs in seconds, which decide only whether workers are worth starting.
_PER_FEED, _PER_BYTE, _TO_START = 0.01, 5e-8, 1.0


def worker_count(jobs: Sequence[Job]) -> int:
    """As many workers as there are cores, but each must have more to do than to start."""
    seconds = 0.0
    for job in jobs:
        with suppress(OSError, ValueError):
            seconds += _PER_FEED * len(list(job.settings.cases()))
            seconds += _PER_BYTE * Path(job.source.name).stat().st_size
    return max(1, min(cores(), len(jobs), int(seconds / _TO_START)))


def run_locally(jobs: Sequence[Job], workers: int, work: Callable[[Job], Outcome] = run_job) -> Finished:
    """With one worker, the jobs run in this process."""
    if workers == 1 or len(jobs) < 2:
        yield from ((index, work(job)) for index, job in enumerate(jobs))
        return
    waiting, threads = deque(enumerate(jobs)), ThreadPoolExecutor(workers)
    busy: dict[Future[Outcome], tuple[int, _Worker]] = {}
    idle: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                index, job = waiting.popleft()
                if job.source.name == STANDARD_INPUT or job.source.name.startswith("/dev/"):
                    yield index, work(job)  # only this process has these streams
                    continue
                worker = idle.pop() if idle else _Worker()
                busy[threads.submit(worker.run, work, job)] = index, worker
            for future in wait(busy, 1, FIRST_COMPLETED).done:
                index, worker = busy.pop(future)
                idle += [worker] * worker.is_alive
                yield index, future.result()
    finally:
        for worker in [*idle, *(worker for _, worker in busy.values())]:
            worker.stop()
        threads.shutdown()


class _Worker:
    def __init__(self) -> None:
        self.is_alive = True
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(each or "." for each in sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def run(self, work: Callable[[Job], Outcome], job: Job) -> Outcome:
        assert self._process.stdin
        assert self._process.stdout
        try:
            pickle.dump((work, job), self._process.stdin)
            self._process.stdin.flush()
            outcome: Outcome = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.stop()
            return job.failed("the worker died on this file, perhaps for lack of memory. Try again with fewer --jobs.")
        return outcome

    def stop(self) -> None:
        self.is_alive = False
        with suppress(OSError), self._process:
            self._process.kill()


def serve() -> None:
    """A worker's life. Whatever a library prints must not get among the answers."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, OSError), answers:  # the parent has gone
        while True:
            work, job = pickle.load(sys.stdin.buffer)
            pickle.dump(work(job), answers)
            answers.flush()
