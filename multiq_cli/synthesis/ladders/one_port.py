"""The best ladders for one port: every topology from many starts, of which fewer and fewer are tuned on."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.trials import KINDS, Trials, is_shunt, together
from multiq_cli.synthesis.search.minimax import Schedule


class Round(NamedTuple):
    """A descent of the best trials so far. `keep` is their share of all."""

    keep: float
    schedule: Schedule


# Each round keeps fewer trials, and sharpens the soft maximum.
_ROUNDS = (
    Round(keep=1.00, schedule=Schedule(steps=24, sharpness=(0.5, 15))),
    Round(keep=0.35, schedule=Schedule(steps=20, sharpness=(15, 100))),
    Round(keep=0.20, schedule=Schedule(steps=40, sharpness=(60, 600))),
)
_FEWEST_KEPT = 40
_LEADERS = 20  # the best trials, which are kept whatever their parts, and are grown by one part
_VANISHED = -3.5  # the log of a part too small to matter

_STARTS_PER_TOPOLOGY = {1: 8, 2: 16, 3: 24, 4: 24, 5: 20, 6: 40}  # by the number of parts
_USUAL_LOGS = (-1.2, 2.5)  # parts of these sizes all count, so the ladder does not shrink to a smaller one
_SHARE_SIZED_FOR_ANTENNA = 0.3  # of the starts


def optima(tuner: Tuner, most: int, rng: np.random.Generator, effort: float = 1) -> Iterator[Trials]:
    """The local optima with 1, 2 … `most` parts in turn, the best first.

    Each count starts from random ladders, and from the best of the count before with one more part. `effort` scales
    the number of both.
    """
    grown: list[Trials] = []
    for parts in range(1, most + 1):
        per_topology = max(2, round(effort * _STARTS_PER_TOPOLOGY[parts]))
        trials = together(_random_starts(tuner.problem.y[:, 0, 0], parts, per_topology, rng), *grown)
        for keep, schedule in _ROUNDS:
            tuned, merits = tuner.tuned(_survivors(trials, keep), schedule)
            trials = tuned.distinct(merits)
        yield trials
        grown = [trials[: round(_LEADERS * effort) + 1].grown_by_one()]


def topologies(parts: int) -> IndexArray:
    """The kinds (T, parts) of all ladders that differ: 10, 58 and 338 of 2, 4 and 6 parts."""
    different = []
    for kinds in product(range(len(KINDS)), repeat=parts):
        if not any(_is_redundant(first, second) for first, second in pairwise(kinds)):
            different.append(kinds)
    return np.array(different)


def _is_redundant(first: int, second: int) -> bool:
    """Whether two neighbours only repeat a kind, or reorder two parts in the same position."""
    same_position = KINDS[first][0] == KINDS[second][0]
    return same_position and first >= second


def _survivors(trials: Trials, share: float) -> Trials:
    """That share of sorted trials. One with a vanished part only repeats what fewer parts have shown."""
    if share == 1:
        return trials
    is_leader = np.arange(len(trials)) < _LEADERS
    uses_all_parts = trials.logs.min(axis=(1, 2)) > _VANISHED
    count = max(round(share * len(trials)), _FEWEST_KEPT)
    return trials[np.flatnonzero(is_leader | uses_all_parts)[:count]]


def _random_starts(y: ComplexArray, parts: int, per_topology: int, rng: np.random.Generator) -> Trials:
    """Starts for an antenna `y` (N,). Most have parts of usual sizes, and the rest of the antenna's own scale."""
    kinds = np.repeat(topologies(parts), per_topology, axis=0)[:, None]
    log_reactances = rng.uniform(*_log_reactance_range(y), kinds.shape)
    antenna_logs = np.where(is_shunt(kinds), -log_reactances, log_reactances)
    is_sized_for_antenna = rng.random((len(kinds), 1, 1)) < _SHARE_SIZED_FOR_ANTENNA
    usual_logs = rng.uniform(*_USUAL_LOGS, kinds.shape)
    return Trials(kinds, np.where(is_sized_for_antenna, antenna_logs, usual_logs))


def _log_reactance_range(y: ComplexArray) -> tuple[float, float]:
    """From the antenna's lowest resistance to its highest impedance, but at least from 0.2 to 12 times R₀."""
    lowest = min(0.2, 2 * (1 / y).real.min()) + 1e-4
    highest = max(12, 2 / np.abs(y).min())
    return np.log(lowest), min(np.log(highest), 8)
