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

from multiq_cli.files.source import STANDARD_INPUT
from multiq_cli.folders.jobs import Job, Outcome, run_job
from multiq_cli.machine import cores
from multiq_cli.threads import start_no_threads

Finished = Generator[tuple[int, Outcome], None, None]
"""Outcomes as they come in, each with the index of its job. Closing it stops the work."""

# Rough costs, which decide only whether workers are worth starting.
_SECONDS_PER_CASE = 0.01
_SECONDS_PER_BYTE = 5e-8
_SECONDS_TO_START = 1.0

_POLL_SECONDS = 1  # a wait without an end would not hear Ctrl-C on Windows

_STANDARD_OUTPUT = 1
_STANDARD_ERROR = 2


def worker_count(jobs: Sequence[Job]) -> int:
    """As many workers as there are cores, but each must have more to do than to start."""
    seconds = 0.0
    for job in jobs:
        with suppress(OSError, ValueError):
            seconds += _SECONDS_PER_CASE * len(list(job.settings.cases()))
            if job.source.held is None:
                seconds += _SECONDS_PER_BYTE * Path(job.source.name).stat().st_size
    worth_starting = int(seconds / _SECONDS_TO_START)
    return max(1, min(cores(), len(jobs), worth_starting))


def run_locally(jobs: Sequence[Job], workers: int, work: Callable[[Job], Outcome] = run_job) -> Finished:
    """Run the jobs in so many worker processes. With one worker or one job, they run in this process."""
    if workers == 1 or len(jobs) < 2:
        for index, job in enumerate(jobs):
            yield index, work(job)
        return

    waiting = deque(enumerate(jobs))
    threads = ThreadPoolExecutor(workers)  # each waits for the answer of one worker
    busy: dict[Future[Outcome], tuple[int, _Worker]] = {}
    idle: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                index, job = waiting.popleft()
                if _reads_our_stream(job):
                    yield index, work(job)
                    continue
                worker = idle.pop() if idle else _Worker()
                future = threads.submit(worker.run, work, job)
                busy[future] = index, worker
            for future in wait(busy, _POLL_SECONDS, FIRST_COMPLETED).done:
                index, worker = busy.pop(future)
                if worker.is_alive:
                    idle.append(worker)
                yield index, future.result()
    finally:
        for worker in idle:
            worker.stop()
        for _, worker in busy.values():
            worker.stop()
        threads.shutdown()


def _reads_our_stream(job: Job) -> bool:
    """Whether the job's input is a stream that only this process has."""
    return job.source.name == STANDARD_INPUT or job.source.name.startswith("/dev/")


class _Worker:
    """A process that runs `serve`, with a pipe to it for jobs and a pipe from it for outcomes."""

    def __init__(self) -> None:
        self.is_alive = True
        python_path = os.pathsep.join(folder or "." for folder in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": python_path},
            start_new_session=True,  # Ctrl-C is for the parent to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def run(self, work: Callable[[Job], Outcome], job: Job) -> Outcome:
        """Send one job, and wait for its outcome."""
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
    """Answer jobs from standard input until it closes. This is all that a worker process does."""
    start_no_threads()
    answers = os.fdopen(os.dup(_STANDARD_OUTPUT), "wb")
    os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)  # what a library prints must not get among the answers
    with suppress(EOFError, OSError), answers:  # the parent has gone
        while True:
            work, job = pickle.load(sys.stdin.buffer)
            pickle.dump(work(job), answers)
            answers.flush()
