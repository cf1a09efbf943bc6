"""Running jobs on this machine's cores.

Each worker holds one job at a time on a pipe of its own, so a worker that dies names its file
and harms no other. A process pool would fail every pending job instead.
"""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path

from multiq_cli.batch.jobs import Job, Outcome, run_job
from multiq_cli.files import STANDARD_INPUT

Finished = Generator[tuple[int, Outcome], None, None]
"""Outcomes as they come in, each with the index of its job. Closing it stops the work."""

# Rough costs in seconds, which decide only whether workers are worth starting.
_PER_FEED, _PER_BYTE, _TO_START = 0.01, 5e-8, 1.0


def worker_count(jobs: Sequence[Job]) -> int:
    """As many workers as there are cores, but each must have more to do than to start."""
    seconds = 0.0
    for job in jobs:
        with suppress(OSError, ValueError):
            seconds += _PER_FEED * len(job.settings.feed) + _PER_BYTE * Path(job.source.name).stat().st_size
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, len(jobs), int(seconds / _TO_START)))


def run_locally(jobs: Sequence[Job], workers: int, work: Callable[[Job], Outcome] = run_job) -> Finished:
    """With one worker, the jobs run in this process."""
    if workers == 1 or len(jobs) < 2:
        yield from ((index, work(job)) for index, job in enumerate(jobs))
        return
    waiting = deque(enumerate(jobs))
    busy: dict[Connection, tuple[int, _Worker]] = {}
    started: list[_Worker] = []
    idle: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                index, job = waiting.popleft()
                if job.source.name == STANDARD_INPUT or job.source.name.startswith("/dev/"):
                    yield index, work(job)  # only this process has these streams
                    continue
                if not idle:
                    started.append(_Worker(work))
                worker = idle.pop() if idle else started[-1]
                with suppress(OSError):  # a dead worker shows when its answer is awaited
                    worker.pipe.send(job)
                busy[worker.pipe] = index, worker
            ready = wait(list(busy)) if busy else []
            for index, worker in [busy.pop(pipe) for pipe in list(busy) if pipe in ready]:
                try:
                    outcome = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    outcome = jobs[index].failed(
                        "the worker died on this file, perhaps for lack of memory. Try again with fewer --jobs."
                    )
                yield index, outcome
    finally:
        for worker in started:
            worker.stop()


class _Worker:
    def __init__(self, work: Callable[[Job], Outcome]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, work), daemon=True)
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # inherited: Ctrl-C is for the parent to handle
        try:
            self._process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
        far_end.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection, work: Callable[[Job], Outcome]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send(work(pipe.recv()))
