"""The best ladders for one port: every topology from many starts, of which fewer and fewer are tuned on."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from multiq_cli.synthesis.ladders.descent import EMPTY, KINDS, Trials, Tuner, together
from multiq_cli.theory.arrays import IndexArray, RealArray

_VANISHING = -3.5
_STARTS = (8, 16, 24, 24, 20, 40)  # for each topology of 1, 2 … parts


def topologies(parts: int) -> IndexArray:
    """(T, parts), without those that only repeat or reorder neighbours: 10, 58 and 338 of 2, 4 and 6 parts."""
    every = product(range(len(KINDS)), repeat=parts)
    return np.array([each for each in every if all(KINDS[a][0] != KINDS[b][0] or a < b for a, b in pairwise(each))])


def optima(tuner: Tuner, most: int, rng: np.random.Generator, effort: float = 1) -> Iterator[Trials]:
    """The local optima with 1, 2 … `most` parts in turn, the best first. Each count also starts from those before."""
    found: list[Trials] = []
    for parts in range(1, most + 1):
        starts = _random(tuner, parts, max(2, round(effort * _STARTS[parts - 1])), rng)
        grown = [grown_by_one(each[: round(20 * effort) + 1]) for each in found[-1:]]
        trials = together(starts, *grown)
        for share, steps, softest, sharpest in ((1, 24, 0.5, 15), (0.35, 20, 15, 100), (0.2, 40, 60, 600)):
            whole = trials.logs.min(axis=(1, 2)) > _VANISHING  # the rest repeat what fewer parts have shown
            kept = np.flatnonzero((np.arange(len(trials)) < 20) | whole | (share == 1))
            trials = distinct(
                *tuner.tuned(trials[kept[: max(round(share * len(trials)), 40)]], steps, softest, sharpest)
            )
        found.append(trials)
        yield trials


def distinct(trials: Trials, merits: RealArray) -> Trials:
    """One of each set of trials that have come to the same optimum."""
    keys = np.column_stack([trials.kinds.reshape(len(trials), -1), np.round(merits * 2000)])
    return trials[np.sort(np.unique(keys, axis=0, return_index=True)[1])]


def grown_by_one(trials: Trials, log: float = -2.5) -> Trials:
    """Each trial with a small part of each kind added at each place, on all ports."""
    return together(
        *(
            Trials(np.insert(trials.kinds, place, kind, axis=2), np.insert(trials.logs, place, log, axis=2))
            for place, kind in product(range(trials.kinds.shape[2] + 1), range(EMPTY))
        )
    )


def _random(tuner: Tuner, parts: int, each: int, rng: np.random.Generator) -> Trials:
    """So many starts for `each` topology. Most have parts that all count, or they would shrink to a smaller ladder."""
    kinds, y = np.repeat(topologies(parts), each, axis=0)[:, None], tuner.band.y[:, 0, 0]
    in_series = np.array([position == "series" for position, _ in KINDS])[kinds]
    ohms = rng.uniform(
        np.log(min(0.2, 2 * (1 / y).real.min()) + 1e-4), min(np.log(max(12, 2 / np.abs(y).min())), 8), kinds.shape
    )
    of_the_antenna = rng.random((len(kinds), 1, 1)) < 0.3
    return Trials(
        kinds, np.where(of_the_antenna, np.where(in_series, ohms, -ohms), rng.uniform(-1.2, 2.5, kinds.shape))
    )
