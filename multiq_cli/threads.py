"""How many threads the linear algebra uses. Small problems get one, since more would only fight over the cores."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_FEWEST_UNKNOWNS_FOR_THREADS = 400


class _Pools:
    """The thread pools of this process, which are limited while there is small work and no large work."""

    def __init__(self) -> None:
        self.are_single = False
        self._lock = threading.Lock()
        self._unknowns: list[int] = []
        self._limit: Any = None

    def begin(self, unknowns: int) -> None:
        with self._lock:
            self._unknowns.append(unknowns)
            self._adjust()

    def end(self, unknowns: int) -> None:
        with self._lock:
            self._unknowns.remove(unknowns)
            self._adjust()

    def _adjust(self) -> None:
        is_small = bool(self._unknowns) and max(self._unknowns) < _FEWEST_UNKNOWNS_FOR_THREADS
        if is_small and not self._limit and not self.are_single:
            self._limit = _controller().limit(limits=1)
        elif self._limit and not is_small:
            self._limit.restore_original_limits()
            self._limit = None


_POOLS = _Pools()


def start_no_threads() -> None:
    """For a process of multiq's own that has not loaded NumPy yet, and will solve nothing large."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    _POOLS.are_single = True


@contextmanager
def threads_for(unknowns: int = 0) -> Iterator[None]:
    """One thread for matrices of so few rows, and else the caller's own setting, which is restored afterwards."""
    _POOLS.begin(unknowns)
    try:
        yield
    finally:
        _POOLS.end(unknowns)


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401 - it has a pool of its own, which must exist to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
