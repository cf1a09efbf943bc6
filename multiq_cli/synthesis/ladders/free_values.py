"""The search among parts of any value. It works on a few points of the bands, and finishes on all."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.circuit.matching import Ladder
from multiq_cli.synthesis.ladders.descent import EMPTY, Trials, Tuner
from multiq_cli.synthesis.ladders.many_ports import joint_optima
from multiq_cli.synthesis.ladders.one_port import optima
from multiq_cli.synthesis.ladders.recursion import merit
from multiq_cli.theory.arrays import IndexArray, RealArray

_UNSEEN = 2e-4  # a cost between the points that makes its frequency one of them


class FreeValues:
    """A design is `Trials` of one. `points` are the frequencies of the tuner's band to start with."""

    def __init__(self, tuner: Tuner, points: IndexArray, seed: int) -> None:
        self._whole, self._points, self._rng = tuner, points, np.random.default_rng(seed)

    def optima(self, most: int, effort: float = 1) -> Iterator[Trials]:
        """Local optima on the first points, the best first, with ever more parts."""
        if self._whole.band.ports == 1:
            return optima(self._on_points(), most, self._rng, effort)
        return joint_optima(self._on_points(), most, self._rng)

    def designs(self, most: int) -> Iterator[tuple[int, Trials]]:
        """Each design that may be the best so far, with the most parts that a port of it may have."""
        for trials in self.optima(most):
            yield trials.kinds.shape[2], self._finished(trials[: self._whole.band.affordable(5e-4, 1, 12)])[:1]

    def costs(self, design: Trials) -> RealArray:
        return np.asarray(self._whole.costs(design)[0])

    def ladders(self, design: Trials) -> list[Ladder]:
        return self._whole.ladders(design.kinds[0], design.logs[0])

    def reduced(self, design: Trials) -> list[Trials]:
        """The best designs with one part less."""
        ports, rungs = np.nonzero(design.kinds[0] != EMPTY)
        fewer, tuner = design[np.zeros(len(ports), int)], self._on_points()
        fewer.kinds[np.arange(len(ports)), ports, rungs] = EMPTY
        fewer = fewer[np.argsort(merit(tuner.costs(fewer)))[: tuner.band.affordable(4e-3, 2, 100)]]
        best = self._finished(tuner.tuned(fewer, 25, 20, 300)[0][:3])
        return [best[n : n + 1] for n in range(len(best))]

    def _on_points(self) -> Tuner:
        return replace(self._whole, band=self._whole.band.at(self._points))

    def _finished(self, trials: Trials) -> Trials:
        """Tune, add the worst frequencies to the points, and tune again, until the points hold them."""
        for _ in range(6):
            trials = self._on_points().tuned(trials, 50, 300, 8000)[0]
            costs = self._whole.costs(trials)
            beside = np.pad(costs, ((0, 0), (0, 0), (1, 1)), constant_values=-np.inf)
            peaks = (costs >= beside[..., :-2]) & (costs >= beside[..., 2:])
            unseen = peaks & (costs > costs[..., self._points].max(axis=2, keepdims=True) + _UNSEEN)
            unseen &= costs >= np.sort(np.where(unseen, costs, -np.inf))[..., -4:][..., :1]  # noise has many peaks
            if not unseen.any():
                break
            self._points = np.union1d(self._points, np.nonzero(unseen)[2])
        return trials[np.argsort(merit(costs), kind="stable")]
