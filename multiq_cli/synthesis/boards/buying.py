"""From parts of any value to those of a stock: a series of preferred values, or a vendor's library.

Good values lie in narrow valleys, so rounding each part alone would lose much. One site after another gets a part of
the stock, while the others are tuned to make up for it. Then whole neighbourhoods are tried at once.
"""

from dataclasses import dataclass

import numpy as np

from multiq_cli.synthesis.boards.judge import Judge
from multiq_cli.synthesis.boards.kinds import CAPACITOR, FIRST_FIXED, INDUCTOR, NOTHING
from multiq_cli.synthesis.boards.sites import Sites, Trials, together
from multiq_cli.synthesis.minimax import Schedule
from multiq_cli.theory.arrays import IndexArray, RealArray

_MAKING_UP = Schedule(steps=10, sharpness=(30, 300))
_CHOICES_FOR_A_PART = 3
_SECONDS_FOR_A_SITE = 0.04
_MOST_CARRIED = 150

_FINALISTS = 6
_NEIGHBOURS = 5  # of each part
_SECONDS_FOR_A_NEIGHBOURHOOD = 0.02
_MOST_NEIGHBOURHOOD = 6000
_MOST_PASSES = 8
_GAIN = 1e-6
_PROBES = 3  # the points at which parts are compared


@dataclass(frozen=True)
class Buyer:
    judge: Judge
    rng: np.random.Generator

    @property
    def _sites(self) -> Sites:
        return self.judge.path.sites

    def bought(self, optima: Trials) -> Trials:
        """The best trials from the stock, the best first."""
        carried = self.judge.affordable(_SECONDS_FOR_A_SITE, _MAKING_UP.steps * _CHOICES_FOR_A_PART, 3, _MOST_CARRIED)
        trials = optima[:carried]
        for index, site in enumerate(self._sites):
            if site.stock:
                trials, _ = self.judge.tuned(self._with_stock_on(index, trials, _CHOICES_FOR_A_PART), _MAKING_UP)
                trials = trials[:carried]
        improved, _ = self.judge.ranked(together(self.improved(trials[:_FINALISTS]), trials))
        return improved

    def rounded(self, trials: Trials) -> Trials:
        """The trials with the nearest part of the stock on each site, and no search."""
        for index, site in enumerate(self._sites):
            if site.stock:
                trials = self._with_stock_on(index, trials, 1)
        return trials

    def improved(self, trials: Trials) -> Trials:
        """Each trial from the stock after moving to the best of its neighbours, for as long as that helps."""
        return together(*(self._climbed(trials[[rank]]) for rank in range(len(trials))))

    def _climbed(self, trial: Trials) -> Trials:
        (merit,) = self.judge.merits(trial)
        for _ in range(_MOST_PASSES):
            rivals = self._neighbourhood(trial)
            merits = self.judge.merits(rivals)
            if merits.min() > merit - _GAIN:
                break
            trial, merit = rivals[[int(merits.argmin())]], merits.min()
        return trial

    def _neighbourhood(self, trial: Trials) -> Trials:
        """Random mixes of the neighbours of a trial's parts. In every other one, a site has any part of the stock."""
        count = self.judge.affordable(_SECONDS_FOR_A_NEIGHBOURHOOD, 1, 60, _MOST_NEIGHBOURHOOD) * 2
        rivals = trial.repeated(count)
        fitted = [
            index for index, site in enumerate(self._sites) if site.stock and trial.kinds[0, index] >= FIRST_FIXED
        ]
        if not fitted:
            return trial
        chance_of_a_change = self.rng.uniform(1 / len(fitted), 1, count)
        far_site = self.rng.choice(fitted, count)
        is_far = np.arange(count) % 2 == 0
        for index in fitted:
            near = self._nearest(index, trial, _NEIGHBOURS)[0]
            changes = self.rng.random(count) < chance_of_a_change * np.where(is_far, 0.3, 1)
            rivals.kinds[changes, index] = self.rng.choice(near, changes.sum())
            jumps = is_far & (far_site == index)
            rivals.kinds[jumps, index] = self.rng.choice(self._sites[index].stock, jumps.sum())
        return rivals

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
