"""The search among parts that can be bought: a series of preferred values, or a vendor's library.

A design (P, n) has an option of the `Catalogue` on each rung of each port. The search starts from the optima of free
values and, for one port, from every ladder of up to three parts in a sample of the stock. It then tries whole
neighbourhoods at once, since good values lie in narrow valleys.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multiq_cli.board.components import Measured, Modelled
from multiq_cli.board.steps.step import Ladder
from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.synthesis.ladders.catalogue import Catalogue
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.free_values import FreeValues
from multiq_cli.synthesis.ladders.trials import EMPTY, Trials, is_shunt
from multiq_cli.synthesis.search.minimax import merit

_FREE_EFFORT = 0.3  # of the search among free values, which only gives starts
_SAMPLE_SIZE = 90
_GAIN = 1e-6  # in merit, by which a pass over all moves earns another
_REDUCED_DESIGNS = 3

# One port is cheap to evaluate, so it is searched further.
_MOST_RUNGS_TRIED_IN_FULL = 3
_BEST_OF_ALL = 10
_BEST_BY_FIRST_RUNG = 30
_FINALISTS = 6
_FINALIST_NEIGHBOURHOOD = 50_000

Choices = Sequence[IndexArray]
"""For each rung of one ladder, the options to try."""


class _Breadth(NamedTuple):
    """How many optima of free values and designs with fewer parts are starts, and how many ladders a move tries."""

    free_optima: int
    earlier_designs: int
    neighbourhood: int


class Stock:
    """A search whose designs are arrays (P, n) of options. `points` index the frequencies to search on."""

    def __init__(self, parts: Sequence[Modelled | Measured], tuner: Tuner, points: IndexArray, seed: int) -> None:
        self._tuner = tuner
        self._free_values = FreeValues(tuner, points, seed)
        self._catalogue = Catalogue(parts, tuner.problem.x * tuner.f0, tuner.r0, points)
        self._no_part = self._catalogue.no_part
        self._sample = self._catalogue.spread_out(_SAMPLE_SIZE)
        self._on_points = tuner.problem.at(points)
        self._chains_on_points = np.ascontiguousarray(self._catalogue.chains[..., points])

    def designs(self, most: int) -> Iterator[tuple[int, IndexArray]]:
        """Each design that may be the best so far, with the most parts that a port of it may have."""
        ports = self._on_points.ports
        breadth = self._breadth()
        ranked: IndexArray = np.empty((1, ports, 0), int)
        for trials in self._free_values.optima(most, _FREE_EFFORT):
            starts = self._rounded(trials[: breadth.free_optima])
            if ranked.shape[2] < trials.rungs:
                starts += self._with_empty_rung(ranked[: breadth.earlier_designs])
            if ports == 1 and trials.rungs <= _MOST_RUNGS_TRIED_IN_FULL:
                starts += self._best_of_sample(trials.rungs)
            ranked = self._ranked([self._improved(start, breadth.neighbourhood) for start in starts])
            if ports == 1:
                polished = [
                    self._improved(each, _FINALIST_NEIGHBOURHOOD, in_pairs=True) for each in ranked[:_FINALISTS]
                ]
                ranked = self._ranked([*ranked, *polished])
            yield trials.rungs, ranked[0]

    def costs(self, design: IndexArray) -> RealArray:
        """The costs (D, N) of a design at all frequencies."""
        problem = self._tuner.problem
        row = problem.row_behind(self._catalogue.chains[:, :, options[None]] for options in design.T[::-1])
        return np.asarray(problem.costs(*row)[0])

    def ladders(self, design: IndexArray) -> list[Ladder]:
        return [self._catalogue.ladder(options) for options in design]

    def reduced(self, design: IndexArray) -> list[IndexArray]:
        """The best designs with one part less."""
        neighbourhood = self._on_points.affordable(seconds=0.01, fewest=8, most=2000)
        designs = []
        for port, rung in np.argwhere(design != self._no_part):
            smaller = design.copy()
            smaller[port, rung] = self._no_part
            retuned, _ = self._best_of(smaller, port, self._nearby(smaller[port], neighbourhood))
            designs.append(retuned)
        return list(self._ranked(designs)[:_REDUCED_DESIGNS])

    def _breadth(self) -> _Breadth:
        if self._on_points.ports == 1:
            return _Breadth(free_optima=30, earlier_designs=9, neighbourhood=1000)
        return _Breadth(
            free_optima=self._on_points.affordable(seconds=1e-4, fewest=1, most=6),
            earlier_designs=1,
            neighbourhood=self._on_points.affordable(seconds=0.03, fewest=30, most=2000),
        )

    def _rounded(self, trials: Trials) -> list[IndexArray]:
        """The designs with the nearest option for each part of free value."""
        z, y, _ = self._tuner.rungs(trials)
        designs = []
        for index, kinds in enumerate(trials.kinds):
            nearest = self._catalogue.nearest(z[:, index], y[:, index], is_shunt(kinds.T)).T
            designs.append(np.where(kinds == EMPTY, self._no_part, nearest))
        return designs

    def _with_empty_rung(self, designs: IndexArray) -> list[IndexArray]:
        """The designs with room for one more part: anywhere for one port, and at the antenna for several."""
        _, ports, rungs = designs.shape
        places = range(rungs + 1) if ports == 1 else [0]
        return [np.insert(design, place, self._no_part, axis=1) for design in designs for place in places]

    def _best_of_sample(self, rungs: int) -> list[IndexArray]:
        """The best of all one-port ladders from the sample, and the best with each option at the antenna."""
        blank = np.zeros((1, rungs), int)
        other_rungs = [self._sample] * (rungs - 1)
        merits = np.concatenate([self._merits(blank, 0, [first, *other_rungs]) for first in self._sample[:, None]])

        by_first_rung = merits.reshape(len(merits), -1)
        leaders = by_first_rung.argmin(axis=1) + by_first_rung.shape[1] * np.arange(len(merits))
        best_leaders = leaders[np.argsort(merits.flat[leaders])[:_BEST_BY_FIRST_RUNG]]
        best_of_all = np.argsort(merits, axis=None)[:_BEST_OF_ALL]
        places_in_sample = np.unravel_index([*best_of_all, *best_leaders], merits.shape)
        ladders = self._sample[np.transpose(places_in_sample)]
        return [ladder[None] for ladder in ladders]

    def _ranked(self, designs: list[IndexArray]) -> IndexArray:
        """The different designs, the best at all frequencies first."""
        different = np.unique(designs, axis=0)
        merits = [merit(self.costs(design)) for design in different]
        return np.asarray(different[np.argsort(merits, kind="stable")])

    def _improved(self, design: IndexArray, neighbourhood: int, in_pairs: bool = False) -> IndexArray:
        """Change one port's ladder at a time, until no move helps.

        A move tries about `neighbourhood` ladders nearby, or anything on one rung. With `in_pairs` it may also try
        the whole sample on two rungs that are next to each other.
        """
        anything: IndexArray = np.arange(len(self._catalogue))
        if len(anything) > 2 * neighbourhood:
            anything = self._sample[: neighbourhood // 2]
        rungs = range(design.shape[1])
        jumps = [{rung: anything} for rung in rungs]
        if in_pairs:
            jumps += [{first: self._sample, second: self._sample} for first, second in pairwise(rungs)]

        best_merit = np.inf
        while True:
            merit_before = best_merit
            for port in self._on_points.driven:
                for jump in [None, *jumps]:
                    if jump is None:
                        choices = self._nearby(design[port], neighbourhood)
                    else:
                        choices = [jump.get(rung, design[port, [rung]]) for rung in rungs]
                    rival, rival_merit = self._best_of(design, port, choices)
                    if rival_merit < best_merit:
                        design, best_merit = rival, rival_merit
            if best_merit >= merit_before - _GAIN:
                return design

    def _nearby(self, ladder: IndexArray, count: int) -> Choices:
        """The neighbours of each rung's option, so many that they make about `count` ladders."""
        parts = max(int(np.count_nonzero(ladder != self._no_part)), 1)
        per_rung = max(2, round(count ** (1 / parts)))
        return [self._catalogue.neighbours(option, per_rung) for option in ladder.tolist()]

    def _best_of(self, design: IndexArray, port: int, choices: Choices) -> tuple[IndexArray, float]:
        """The design with the best combination of the `choices` on one port, and its merit."""
        merits = self._merits(design, port, choices)
        places = np.unravel_index(merits.argmin(), merits.shape)
        best = design.copy()
        best[port] = [options[place] for options, place in zip(choices, places, strict=True)]
        return best, float(merits.min())

    def _merits(self, design: IndexArray, port: int, choices: Choices) -> RealArray:
        """The merits of `design` with each combination of the `choices` on one port, with an axis for each rung."""
        problem, chains = self._on_points, self._chains_on_points
        alpha, beta = problem.row_behind(chains[:, :, options] for options in np.ix_(*choices)[::-1])
        combinations = alpha.shape[:-1]
        alpha = alpha.reshape(-1, 1, len(problem.x))
        beta = beta.reshape(-1, 1, len(problem.x))
        if problem.ports > 1:
            fixed_alpha, fixed_beta = problem.row_behind(chains[:, :, options] for options in design.T[::-1])
            is_changed = (np.arange(problem.ports) == port)[:, None]
            alpha = np.where(is_changed, alpha, fixed_alpha)
            beta = np.where(is_changed, beta, fixed_beta)
        return merit(problem.costs(alpha, beta)).reshape(combinations)
