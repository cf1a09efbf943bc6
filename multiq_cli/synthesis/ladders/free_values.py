"""The search among parts of any value. It works on a few points of the bands, and finishes on all."""

from collections.abc import Iterator

import numpy as np

from multiq_cli.board.steps.step import Ladder
from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.many_ports import joint_optima
from multiq_cli.synthesis.ladders.one_port import optima
from multiq_cli.synthesis.ladders.trials import EMPTY, Trials
from multiq_cli.synthesis.search.minimax import Schedule, merit

_AFTER_REMOVAL = Schedule(steps=25, sharpness=(20, 300))
_FINISH = Schedule(steps=50, sharpness=(300, 8000))

_MOST_FINISHES = 6
_REDUCED_DESIGNS = 3
_MISSED = 2e-4  # a peak whose cost is this far above that of the points becomes one of them
_MOST_NEW_PEAKS = 4  # for each design and drive, since noise has many


class FreeValues:
    """A search whose designs are `Trials` of one.

    `points` index the frequencies of the tuner's problem to search on. They grow wherever they miss a worst point.
    """

    def __init__(self, tuner: Tuner, points: IndexArray, seed: int) -> None:
        self._tuner = tuner
        self._points = points
        self._rng = np.random.default_rng(seed)

    def optima(self, most: int, effort: float = 1) -> Iterator[Trials]:
        """Local optima on the first points, the best first, with ever more parts."""
        tuner = self._tuner.at(self._points)
        if tuner.problem.ports == 1:
            return optima(tuner, most, self._rng, effort)
        return joint_optima(tuner, most, self._rng)

    def designs(self, most: int) -> Iterator[tuple[int, Trials]]:
        """Each design that may be the best so far, with the most parts that a port of it may have."""
        finalists = self._tuner.problem.affordable(seconds=5e-4, fewest=1, most=12)
        for trials in self.optima(most):
            yield trials.rungs, self._finished(trials[:finalists]).one(0)

    def costs(self, design: Trials) -> RealArray:
        """The costs (D, N) of a design at all frequencies."""
        return np.asarray(self._tuner.costs(design)[0])

    def ladders(self, design: Trials) -> list[Ladder]:
        return self._tuner.ladders(design)

    def reduced(self, design: Trials) -> list[Trials]:
        """The best designs with one part less."""
        ports, rungs = np.nonzero(design.kinds[0] != EMPTY)
        parts = len(ports)
        smaller = design[np.zeros(parts, int)]  # a copy for each part to remove
        smaller.kinds[np.arange(parts), ports, rungs] = EMPTY

        tuner = self._tuner.at(self._points)
        ranking = np.argsort(merit(tuner.costs(smaller)))
        promising = smaller[ranking[: tuner.problem.affordable(seconds=4e-3, fewest=2, most=100)]]
        tuned, _ = tuner.tuned(promising, _AFTER_REMOVAL)
        best = self._finished(tuned[:_REDUCED_DESIGNS])
        return [best.one(rank) for rank in range(len(best))]

    def _finished(self, trials: Trials) -> Trials:
        """Tune, add the worst frequencies to the points, and tune again, until the points hold them."""
        for _ in range(_MOST_FINISHES):
            trials, _ = self._tuner.at(self._points).tuned(trials, _FINISH)
            costs = self._tuner.costs(trials)
            missed = _missed_peaks(costs, self._points)
            if not missed.size:
                break
            self._points = np.union1d(self._points, missed)
        return trials[np.argsort(merit(costs), kind="stable")]


def _missed_peaks(costs: RealArray, points: IndexArray) -> IndexArray:
    """The frequencies of the highest peaks of costs (B, D, N) that are worse than all of the `points`."""
    padded = np.pad(costs, ((0, 0), (0, 0), (1, 1)), constant_values=-np.inf)
    is_peak = (costs >= padded[..., :-2]) & (costs >= padded[..., 2:])
    worst_seen = costs[..., points].max(axis=2, keepdims=True)
    is_missed = is_peak & (costs > worst_seen + _MISSED)
    highest = np.sort(np.where(is_missed, costs, -np.inf))[..., -_MOST_NEW_PEAKS:]
    is_among_highest = costs >= highest[..., :1]
    return np.nonzero(is_missed & is_among_highest)[2]
