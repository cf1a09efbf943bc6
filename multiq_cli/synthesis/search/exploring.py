"""Finding the best optima among parts of any value: many random starts, and then variations of the leaders."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.synthesis.search.judge import Judge
from multiq_cli.synthesis.search.kinds import NOTHING
from multiq_cli.synthesis.search.minimax import Schedule
from multiq_cli.synthesis.search.sites import Sites, Trials, together


class _Round(NamedTuple):
    """A descent of the best trials so far. `keep` is their share of those that started."""

    keep: float
    schedule: Schedule


# Each round keeps fewer trials, and sharpens the soft maximum.
_ROUNDS = (
    _Round(keep=1.00, schedule=Schedule(steps=12, sharpness=(1, 10))),
    _Round(keep=0.30, schedule=Schedule(steps=14, sharpness=(10, 60))),
    _Round(keep=0.06, schedule=Schedule(steps=24, sharpness=(60, 600))),
)
_STEPS_OF_A_START = round(sum(keep * schedule.steps for keep, schedule in _ROUNDS))
_FEWEST_KEPT = 12

_SECONDS_FOR_STARTS = 0.25
_SECONDS_FOR_A_GENERATION = 0.08
_STARTS_FOR_ONE_SITE = 12
_GROWTH_WITH_EACH_SITE = 3.0
_FEWEST_STARTS = 150
_SECONDS_FOR_THE_FEWEST_ALIKE = 2.0  # one ladder needs fewer starts, and those of a large array are costly
_FEWEST_ALIKE = 32
_DRAWS_FOR_A_START = 3  # of which the best is taken
_DRAWS_FOR_A_SETTING = 6

_LEADERS = 16
_KEPT = 80
_PATIENCE = (2, 5)  # generations without a gain: one for each site more than an easy search has
_CHOICES_OF_AN_EASY_SEARCH = 4
_MOST_GENERATIONS = 24
_GAIN = 3e-4  # in merit

_USUAL_SIZES = (-2.3, 2.3)
_EXTREME_SIZES = (-5.0, 5.0)
_SHARE_OF_EXTREME_SIZES = 0.25
_CHANCE_OF_NO_PART = 0.25  # beside that of an inductor
_SHARE_OF_MIRRORED = 0.5
_SHARE_OF_CROSSED = 0.25


@dataclass(frozen=True)
class Explorer:
    """Explores the sites of a `judge`. `effort` scales the numbers of trials."""

    judge: Judge
    rng: np.random.Generator
    effort: float = 1.0

    @property
    def _sites(self) -> Sites:
        return self.judge.path.sites

    def optima(self, rungs: int, seeds: Trials | None = None) -> Iterator[Trials]:
        """Better and better local optima, the best first, with up to so many `rungs` where the form is open."""
        choices = len(self._sites.free) - sum(max(len(own) - rungs, 0) for own in self._sites.rungs)
        enough = round(_STARTS_FOR_ONE_SITE * _GROWTH_WITH_EACH_SITE ** min(choices, 20))
        starts = self._starts(self._count(_SECONDS_FOR_STARTS, enough), rungs)
        best, merits = self._settled(starts if seeds is None else together(seeds, starts))
        yield best

        patience = self._patience(choices)
        idle = 0
        for _ in range(_MOST_GENERATIONS if choices > 2 else 0):
            count = self._count(_SECONDS_FOR_A_GENERATION, enough // 4)
            rivals, rival_merits = self._settled(self._varied(best[:_LEADERS], count, rungs))
            idle = 0 if rival_merits[0] < merits[0] - _GAIN else idle + 1
            best, merits = together(best, rivals).ranked(np.concatenate([merits, rival_merits]))
            best, merits = best[:_KEPT], merits[:_KEPT]
            yield best
            if idle >= patience:
                return

    def grown(self, trials: Trials, rungs: int) -> Trials:
        """Trials that have one rung too few, with a random part put in at each place in turn."""
        variants = [trials]
        for place in range(rungs):
            order = np.arange(len(self._sites))
            for own in self._sites.rungs:
                order[own[place:rungs]] = np.roll(own[place:rungs], 1)
            is_old = ~np.isin(np.arange(len(order)), [own[place] for own in self._sites.rungs])
            moved = _with_sites_from(trials, order)
            variants.append(moved.where(is_old, self.random(len(trials), rungs)))
        return together(*variants)

    def _patience(self, choices: int) -> int:
        """After how many generations without a gain to stop."""
        if choices <= _CHOICES_OF_AN_EASY_SEARCH:
            return 1
        usual = int(np.clip(choices - _CHOICES_OF_AN_EASY_SEARCH, *_PATIENCE))
        return math.ceil(self.effort * usual)

    def _count(self, seconds: float, enough: int) -> int:
        fewest = _FEWEST_STARTS
        if self._sites.copies > 1:
            fewest = self.judge.affordable(_SECONDS_FOR_THE_FEWEST_ALIKE, _STEPS_OF_A_START, _FEWEST_ALIKE, fewest)
        affordable = self.judge.affordable(self.effort * seconds, _STEPS_OF_A_START, fewest, 10**6)
        return max(min(affordable, enough), _FEWEST_KEPT)

    def _settled(self, starts: Trials) -> tuple[Trials, RealArray]:
        trials = starts
        for keep, schedule in _ROUNDS:
            trials, merits = self.judge.tuned(trials[: max(round(keep * len(starts)), _FEWEST_KEPT)], schedule)
        return trials, merits

    def _starts(self, count: int, rungs: int) -> Trials:
        """Random trials, each the best of a few."""
        drawn = self._with_good_settings(self.random(count * _DRAWS_FOR_A_START, rungs), rungs)
        merits = self.judge.merits(drawn).reshape(count, _DRAWS_FOR_A_START)
        return drawn[merits.argmin(axis=1) + _DRAWS_FOR_A_START * np.arange(count)]

    def _with_good_settings(self, trials: Trials, rungs: int) -> Trials:
        """The trials with the best of a few random settings for each mode, since the modes hardly affect each other."""
        modes = self._sites.modes
        if modes.max() < 0:
            return trials
        drawn = trials.repeated(_DRAWS_FOR_A_SETTING)
        drawn = drawn.where(modes < 0, self.random(len(drawn), rungs))
        costs = self.judge.costs_by_mode(drawn).reshape(len(trials), _DRAWS_FOR_A_SETTING, -1)
        first_draws = _DRAWS_FOR_A_SETTING * np.arange(len(trials))
        for mode, best in enumerate(costs.argmin(axis=1).T):
            trials = trials.where(modes != mode, drawn[first_draws + best])
        return trials

    def _varied(self, leaders: Trials, count: int, rungs: int) -> Trials:
        """Leaders with one to three sites drawn anew, or with some sites of another leader. Better ones vary more."""
        chances = 1 / (2 + np.arange(len(leaders)))
        parents, mates = (leaders[self.rng.choice(len(leaders), count, p=chances / chances.sum())] for _ in range(2))
        shape = parents.kinds.shape
        is_crossed = self.rng.random((count, 1)) < _SHARE_OF_CROSSED
        children = mates.where(is_crossed & (self.rng.random(shape) < 0.5), parents)

        priority = np.full(shape, np.inf)
        priority[:, self._sites.free] = self.rng.random((count, len(self._sites.free)))
        for own in self._sites.rungs:
            priority[:, own[rungs:]] = np.inf
        changes = self.rng.integers(1, 4, (count, 1)) - is_crossed
        is_kept = np.argsort(np.argsort(priority)) >= changes
        return children.where(is_kept, self.random(count, rungs))

    def random(self, count: int, rungs: int) -> Trials:
        """Any kinds and sizes. Some have the same on each of the ports whose sites are alike."""
        sites, rng = self._sites, self.rng
        sides = np.stack([rng.integers(len(site.places), size=count) for site in sites], axis=1)
        kinds = np.empty_like(sides)
        for index, site in enumerate(sites):
            chances = np.array([1 if kind in site.sizes else _CHANCE_OF_NO_PART for kind in site.kinds])
            kinds[:, index] = rng.choice(site.kinds, count, p=chances / chances.sum())
        for own in sites.rungs:
            kinds[:, own[rungs:]] = NOTHING

        low, high = sites.bounds(Trials(sides, kinds, np.zeros(kinds.shape)))
        is_extreme = rng.random((count, 1)) < _SHARE_OF_EXTREME_SIZES
        smallest, largest = (np.where(is_extreme, *ends) for ends in zip(_EXTREME_SIZES, _USUAL_SIZES, strict=True))
        trials = Trials(sides, kinds, rng.uniform(np.clip(smallest, low, high), np.clip(largest, low, high)))
        is_mirrored = rng.random((count, 1)) < _SHARE_OF_MIRRORED
        return _with_sites_from(trials, _twins(sites)).where(is_mirrored, trials)


def _twins(sites: Sites) -> IndexArray:
    """For each site, the same one of the first port whose ladder has the same choices, or else itself."""
    twins = np.arange(len(sites))
    first_with: dict[object, list[int]] = {}
    for port in sites.layout.board.driven:
        own = sites.on_ladder(port)
        choices = tuple((sites[index].mountings, sites[index].kinds, *sites[index].sizes.values()) for index in own)
        twins[own] = first_with.setdefault(choices, own)
    return twins


def _with_sites_from(trials: Trials, order: IndexArray) -> Trials:
    return Trials(trials.sides[:, order], trials.kinds[:, order], trials.sizes[:, order])
