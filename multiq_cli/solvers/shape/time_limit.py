"""Sharing a limit on time among the set-up of a search for a shape, the search, and the confirmation of its result.

Only the search can be stopped at will. The time of the rest is foreseen from its arithmetic, counted in complex
multiply-adds for N unknowns, and from the time that this machine takes for one.
"""

import math
import time
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from threadpoolctl import threadpool_limits

from multiq_cli.errors import InputError

_FILL = 800  # × N²: Z and its slope
_FACTORIZATION = 0.3  # × N³
_CONDENSING = 1500  # × N²: the matrices of the search
_RESTART = 10  # × N³: those matrices for a new shape
_BOUND = 1.2  # × N³
_SWEEP_SOLVES = 5
_FINER = 4  # times the unknowns
_USUALLY_KEPT = 0.6  # of a region's unknowns, in its best shape

_LEAST_SEARCH = 0.25  # of the limit
_GRACE = 5.0  # seconds over the limit, which are better than a shorter search or no confirmation

# A run is refused only if it would take so many times the limit without any search, and so many seconds more.
_GROSS_FACTOR = 2
_GROSS_SECONDS = 20.0

_TRIAL_SIZE = 200
_TRIALS = 5


@dataclass(frozen=True)
class TimeLimit:
    """The `seconds` that a whole run should take, from when it `started`."""

    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)

    def check(self, unknowns: int) -> None:
        """Refuse a region for which the run would take far longer than the limit, however short its search."""
        needed = _setting_up(unknowns) + _finishing(unknowns)
        if needed > _GROSS_FACTOR * self.seconds + _GROSS_SECONDS:
            advised = math.ceil(2 * needed / 60)
            raise InputError(
                f"with {unknowns} unknowns, setting up the search and solving its shape take about {needed:.0f} s "
                f"here, which --time does not allow. Give --time {advised}min or more, or use fewer pixels."
            )

    def for_search(self, unknowns: int) -> float:
        """The seconds that the search may take from now. They leave room for a finer mesh, if that can be had.

        They are the whole limit where all else takes only a few seconds.
        """
        least = _LEAST_SEARCH * self.seconds
        left = self.seconds + _GRACE - self._elapsed - _finishing(unknowns)
        beside_finer_mesh = left - _solving(_FINER * _USUALLY_KEPT * unknowns)
        if beside_finer_mesh >= least:
            left = beside_finer_mesh
        return min(max(left, least), self.seconds)

    def allows_finer_mesh(self, unknowns: int) -> bool:
        """Whether there is still time to solve a shape of so many unknowns with each triangle cut in four."""
        left = max(self.seconds - self._elapsed, 0)
        return _solving(_FINER * unknowns) <= left + _GRACE

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self.started


def _solving(unknowns: float) -> float:
    """The seconds for one frequency."""
    return _multiply_add() * (_FILL * unknowns**2 + _FACTORIZATION * unknowns**3)


def _setting_up(unknowns: int) -> float:
    """The seconds before the search's first step."""
    return _multiply_add() * ((_FILL + _CONDENSING) * unknowns**2 + _RESTART * unknowns**3)


def _finishing(unknowns: int) -> float:
    """The seconds after the search: for taking out islands, the region's bound and the shape's sweep."""
    return _multiply_add() * (_RESTART + _BOUND) * unknowns**3 + _SWEEP_SOLVES * _solving(unknowns)


@cache
def _multiply_add() -> float:
    """The seconds of one complex multiply-add on one core, from the quickest of a few products of matrices."""
    matrix = np.ones((_TRIAL_SIZE, _TRIAL_SIZE), complex)
    quickest = math.inf
    with threadpool_limits(1):
        for _ in range(_TRIALS):
            started = time.perf_counter()
            np.matmul(matrix, matrix)
            quickest = min(quickest, time.perf_counter() - started)
    return quickest / _TRIAL_SIZE**3
