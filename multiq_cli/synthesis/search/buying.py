"""From parts of any value to those of a stock: a series of preferred values, or a vendor's library.

Good values lie in narrow valleys, so rounding each part alone would lose much. One site after another gets a part of
the stock, while the others are tuned to make up for it. Then whole neighbourhoods are tried at once.

An array has too many sites for that. Its parts are rounded, and then one port at a time gets its best ladder.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from multiq_cli.core.arrays import IndexArray, Mask, RealArray
from multiq_cli.synthesis.search.judge import Judge
from multiq_cli.synthesis.search.kinds import CAPACITOR, FIRST_FIXED, INDUCTOR, NOTHING, SHORT
from multiq_cli.synthesis.search.minimax import Schedule
from multiq_cli.synthesis.search.sites import Sites, Trials, together

_MAKING_UP = Schedule(steps=10, sharpness=(30, 300))
_CHOICES_FOR_A_PART = 3
_SECONDS_FOR_A_SITE = 0.04
_MOST_CARRIED = 150

_LEADERS = 16
_NEIGHBOURS = 5  # of each part
_SECONDS_FOR_A_PASS = 0.05
_SECONDS_FOR_ANY_PARTS = 0.15
_MOST_RIVALS = 50_000
_SHARE_OF_JUMPS = 0.5
_PATIENCE = 2  # passes without a gain
_MOST_PASSES = 12
_GAIN = 1e-5
_PROBES = 3  # the points at which parts are compared

_SECONDS_FOR_A_PORT = 0.03
_LADDERS_OF_A_PORT = (30, 2000)
_SECONDS_FOR_ALL_STARTS = 1e-4  # of one evaluation each
_MOST_STARTS_OF_AN_ARRAY = 6


@dataclass(frozen=True)
class Buyer:
    """Buys for the sites of a `judge`. `by_port` it adds no part to a ladder beyond so many `rungs`."""

    judge: Judge
    rng: np.random.Generator
    by_port: bool = False
    rungs: int = 0

    @property
    def _sites(self) -> Sites:
        return self.judge.path.sites

    def bought(self, optima: Trials) -> Trials:
        """The best trials from the stock, the best first."""
        if self.by_port:
            starts = self.judge.affordable(_SECONDS_FOR_ALL_STARTS, 1, 1, _MOST_STARTS_OF_AN_ARRAY)
            return self.improved(self.rounded(optima.one_of_each_form()[:starts]))

        carried = self.judge.affordable(_SECONDS_FOR_A_SITE, _MAKING_UP.steps * _CHOICES_FOR_A_PART, 3, _MOST_CARRIED)
        trials = optima[:carried]
        for index, site in enumerate(self._sites):
            if site.stock:
                trials, _ = self.judge.tuned(self._with_stock_on(index, trials, _CHOICES_FOR_A_PART), _MAKING_UP)
                trials = trials[:carried]

        # A stock may be too sparse for any of those optima, and have a good design of its own elsewhere.
        anything = optima[self.rng.integers(len(optima), size=self._count(_SECONDS_FOR_ANY_PARTS))]
        self._jump(anything, np.ones(anything.kinds.shape, bool))
        lucky, _ = self.judge.ranked(anything)
        ranked, _ = self.judge.ranked(together(self.improved(trials), self.improved(lucky)))
        return ranked

    def rounded(self, trials: Trials) -> Trials:
        """The trials with the nearest part of the stock on each site, and no search."""
        for index, site in enumerate(self._sites):
            if site.stock:
                trials = self._with_stock_on(index, trials, 1)
        return trials

    def improved(self, trials: Trials) -> Trials:
        """The best that is found around the first of some trials from the stock, the best first."""
        leaders, merits = self.judge.ranked(trials[:_LEADERS])
        if self.by_port:
            each = [self._port_by_port(leaders[[rank]], merit) for rank, merit in enumerate(merits)]
            return self.judge.ranked(together(*each))[0]

        idle = 0
        for _ in range(_MOST_PASSES):
            best = merits[0]
            leaders, merits = self.judge.ranked(together(leaders, self._neighbourhood(leaders)))
            leaders = leaders[:_LEADERS]
            idle = 0 if merits[0] < best - _GAIN else idle + 1
            if idle >= _PATIENCE:
                break
        return leaders

    def _port_by_port(self, trial: Trials, merit: float) -> Trials:
        """Change the ladder of one port after another, until none gains."""
        for _ in range(_MOST_PASSES):
            merit_before = merit
            for own in self._sites.rungs:
                rivals, merits = self.judge.ranked(together(trial, *self._other_ladders(trial, own)))
                trial, merit = rivals[:1], merits[0]
            if merit > merit_before - _GAIN:
                break
        return trial

    def _other_ladders(self, trial: Trials, own: list[int]) -> Iterator[Trials]:
        """All mixes of the neighbours of the parts on one port's sites, and anything on any one of those sites."""
        count = self.judge.affordable(_SECONDS_FOR_A_PORT, 1, *_LADDERS_OF_A_PORT)
        filled = [index for index in own if trial.kinds[0, index] >= FIRST_FIXED]
        neighbours = max(2, round(count ** (1 / max(len(filled), 1))))
        mixes = list(product(*(self._nearest(index, trial, neighbours)[0] for index in filled)))
        nearby = trial.repeated(len(mixes))
        nearby.kinds[:, filled] = mixes
        yield nearby

        for index in own[: self.rungs]:
            site = self._sites[index]
            stride = 1 + len(site.stock) * len(site.places) // count
            choices = list(product(range(len(site.places)), (NOTHING, *site.stock[::stride])))
            jumped = trial.repeated(len(choices))
            jumped.sides[:, index], jumped.kinds[:, index] = np.transpose(choices)
            yield jumped

    def _count(self, seconds: float) -> int:
        """How many trials can be ranked in about that time, but not many more than there are."""
        sizes = [2 * len(site.stock) for site in self._sites if site.stock]
        return min(2 * self.judge.affordable(seconds, 1, 4 * _LEADERS, _MOST_RIVALS // 2), 2 * math.prod(sizes))

    def _neighbourhood(self, leaders: Trials) -> Trials:
        """Random mixes of the neighbours of the leaders' parts. In some, one or two sites have any part instead."""
        count = self._count(_SECONDS_FOR_A_PASS)
        chances = 1 / (1 + np.arange(len(leaders)))
        parents = self.rng.choice(len(leaders), count, p=chances / chances.sum())
        rivals = leaders[parents]
        chance_of_a_change = self.rng.uniform(1 / len(self._sites), 1, count)
        for index, site in enumerate(self._sites):
            if site.stock:
                near = self._nearest(index, leaders, _NEIGHBOURS)
                changes = (self.rng.random(count) < chance_of_a_change) & (rivals.kinds[:, index] >= FIRST_FIXED)
                rivals.kinds[changes, index] = near[parents, self.rng.integers(near.shape[1], size=count)][changes]

        jumps = np.where(self.rng.random(count) < _SHARE_OF_JUMPS, self.rng.integers(1, 3, count), 0)
        self._jump(rivals, self.rng.random(rivals.kinds.shape).argsort(axis=1) < jumps[:, None])
        return rivals

    def _jump(self, trials: Trials, where: Mask) -> None:
        """Put any part of the stock, in any of a site's places, `where` (B, S) the trials have a part."""
        for index, site in enumerate(self._sites):
            jumps = where[:, index] & ~np.isin(trials.kinds[:, index], (NOTHING, SHORT))
            if site.stock:
                trials.kinds[jumps, index] = self.rng.choice(site.stock, jumps.sum())
                trials.sides[jumps, index] = self.rng.integers(len(site.places), size=jumps.sum())
                trials.sizes[jumps, index] = 0

    def _with_stock_on(self, index: int, trials: Trials, choices: int) -> Trials:
        """Each trial with each of the nearest parts of the stock on one site, unless it has no part to round there."""
        is_open = np.isin(trials.kinds[:, index], (INDUCTOR, CAPACITOR))
        if not is_open.any():
            return trials
        nearest = self._nearest(index, trials[is_open], choices)
        if choices > 1 and NOTHING in self._sites[index].kinds:  # a stock may have nothing small enough
            nearest = np.pad(nearest, ((0, 0), (0, 1)), constant_values=NOTHING)
        rounded = trials[is_open].repeated(nearest.shape[1])
        rounded.kinds[:, index] = nearest.ravel()
        rounded.sizes[:, index] = 0
        return together(rounded, trials[~is_open])

    def _nearest(self, index: int, trials: Trials, count: int) -> IndexArray:
        """The kinds (B, count) of the stock that act most like the trials' parts on one site."""
        path = self.judge.path
        in_bands = np.flatnonzero(path.points.passing.any(axis=0))
        by_frequency = in_bands[np.argsort(path.points.frequency[in_bands])]
        probes = path.kinds.at(by_frequency[np.linspace(0, len(in_bands) - 1, _PROBES).astype(int)])
        mountings = self._sites.mountings(trials)[:, [index]]
        own, _ = probes.fitted(mountings, trials.kinds[:, [index]]).impedances(trials.sizes[:, [index]])

        stock = np.array(self._sites[index].stock)
        distances: RealArray = np.empty((len(trials), len(stock)))
        for mounting in np.unique(mountings):
            offered, _ = probes.fitted(np.full((len(stock), 1), mounting), stock[:, None]).impedances(np.zeros((1, 1)))
            is_so_mounted = mountings[:, 0] == mounting
            ratios = np.log(own[0][:, is_so_mounted, None]) - np.log(offered[0][:, None])
            distances[is_so_mounted] = np.abs(ratios).sum(axis=0)
        return np.asarray(stock[np.argsort(distances, axis=1)[:, :count]])
