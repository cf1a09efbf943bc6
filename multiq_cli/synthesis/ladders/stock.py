"""The search among parts that can be bought: a series of preferred values, or a vendor's library.

An option is a part in series, a part in shunt, or no part, and a design (P, n) has one on each rung. The search
starts from the optima of free values and, for one port, from every ladder of up to three parts in a sample of the
stock. It then tries whole neighbourhoods at once, since good values lie in narrow valleys.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from multiq_cli.circuit.components import Component
from multiq_cli.circuit.matching import Ladder, Position
from multiq_cli.synthesis.ladders.descent import EMPTY, Trials, Tuner
from multiq_cli.synthesis.ladders.free_values import FreeValues
from multiq_cli.synthesis.ladders.recursion import merit
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray

_SAMPLE = 90
_POSITIONS: tuple[Position, ...] = ("series", "shunt")


class Stock:
    def __init__(self, parts: Sequence[Component], tuner: Tuner, points: IndexArray, seed: int) -> None:
        self._tuner, self._points, self._free = tuner, points, FreeValues(tuner, points, seed)
        self._band, self._whole = tuner.band.at(points), tuner.band
        self._options = [(position, part) for position in _POSITIONS for part in parts]
        self._none = len(self._options)
        z = np.array([part.impedance(tuner.band.x * tuner.f0).value for part in parts]) / tuner.r0
        nothing = np.zeros((len(z) + 1, z.shape[1]))
        self._everywhere = np.vstack([z, nothing]), np.vstack([nothing[1:], 1 / z, nothing[:1]])
        self._z, self._y = (each[:, points] for each in self._everywhere)
        self._places = _places(self._z, self._y)
        self._is_shunt = np.arange(self._none + 1) >= len(parts)
        self._sample = self._spread_out()

    def designs(self, most: int) -> Iterator[tuple[int, IndexArray]]:
        """Each design that may be the best so far, with the most parts that a port of it may have."""
        alone, earlier = self._band.ports == 1, np.full((1, self._band.ports, 0), self._none)
        for trials in self._free.optima(most, 0.3):
            rungs = trials.kinds.shape[2]
            starts = list(self._nearest(trials[: 30 if alone else self._band.affordable(1e-4, 1, 6)]))
            if earlier.shape[2] < rungs:
                places = range(rungs) if alone else [0]
                starts += [
                    np.insert(each, place, self._none, axis=1) for each in earlier[: 8 * alone + 1] for place in places
                ]
            if alone and rungs <= 3:
                starts += self._every_ladder(rungs)
            found = self._ranked(
                [
                    self._improved(start, self._band.affordable(0.03 * (not alone), 1000 if alone else 30, 2000))
                    for start in starts
                ]
            )
            if alone:
                found = self._ranked([*found, *(self._improved(each, 50_000, thorough=True) for each in found[:6])])
            earlier = found
            yield rungs, found[0]

    def costs(self, design: IndexArray) -> RealArray:
        z, y = (each[design.T[::-1]][:, None] for each in self._everywhere)
        return np.asarray(self._whole.costs(*self._whole.rows(zip(z, y, strict=True))[-1])[0])

    def ladders(self, design: IndexArray) -> list[Ladder]:
        return [tuple(self._options[option] for option in own if option != self._none) for own in design.tolist()]

    def reduced(self, design: IndexArray) -> list[IndexArray]:
        """The best designs with one part less."""
        fewer = []
        for port, rung in zip(*np.nonzero(design != self._none), strict=True):
            (smaller := design.copy())[port, rung] = self._none
            fewer.append(
                self._best_of(smaller, port, self._around(smaller[port], self._band.affordable(0.01, 8, 2000)))[0]
            )
        return list(self._ranked(fewer)[:3])

    def _ranked(self, designs: list[IndexArray]) -> IndexArray:
        different = np.unique(designs, axis=0)
        return np.asarray(different[np.argsort([merit(self.costs(each)) for each in different], kind="stable")])

    def _nearest(self, trials: Trials) -> Iterator[IndexArray]:
        z, y, _ = self._tuner.rungs(trials)
        wanted = np.moveaxis(_places(z[..., self._points], y[..., self._points]), 0, 2)
        for kinds, places in zip(trials.kinds, wanted, strict=True):
            distance = np.abs(places[..., None, :] - self._places[:-1]).sum(axis=-1)
            distance += 1e3 * (self._is_shunt[:-1] != (kinds >= 2)[..., None])
            yield np.where(kinds == EMPTY, self._none, distance.argmin(axis=-1))

    def _spread_out(self) -> IndexArray:
        """Options as far from each other as can be, and all of them where there are few."""
        chosen, distance = [self._none], np.full(self._none + 1, np.inf)
        while len(chosen) < min(_SAMPLE, self._none + 1):
            distance = np.minimum(distance, np.abs(self._places - self._places[chosen[-1]]).sum(axis=1))
            chosen.append(int(distance.argmax()))
        return np.array(chosen)

    def _around(self, ladder: IndexArray, count: int) -> list[IndexArray]:
        """For each rung, the nearest options in its position, so that they make about `count` ladders."""
        each = max(2, round(count ** (1 / max(int(np.sum(ladder != self._none)), 1))))
        apart = np.abs(self._places[ladder, None] - self._places[:-1]).sum(axis=-1)
        apart += 1e3 * (self._is_shunt[ladder, None] != self._is_shunt[:-1])
        return [
            np.array([own]) if own == self._none else row[:each]
            for own, row in zip(ladder, np.argsort(apart), strict=True)
        ]

    def _merits(self, design: IndexArray, port: int, choices: Sequence[IndexArray]) -> RealArray:
        """Of `design` with each combination of the `choices` on one port, with an axis for each rung."""
        shapes = 1 + np.eye(len(choices), dtype=int) * (np.array([len(each) for each in choices]) - 1)
        picked = [each.reshape(shape) for each, shape in zip(choices, shapes, strict=True)][::-1]
        own = self._band.rows((self._z[each], self._y[each]) for each in picked)[-1]
        rows = [
            np.broadcast_to(row, (*np.diag(shapes), len(self._points))).reshape(-1, 1, len(self._points)) for row in own
        ]
        if self._band.ports > 1:
            others = self._band.rows((self._z[each], self._y[each]) for each in design.T[::-1])[-1]
            is_port = (np.arange(self._band.ports) == port)[:, None]
            rows = [np.where(is_port, mine, theirs) for mine, theirs in zip(rows, others, strict=True)]
        return merit(self._band.costs(*rows)).reshape(np.diag(shapes))

    def _best_of(self, design: IndexArray, port: int, choices: Sequence[IndexArray]) -> tuple[IndexArray, float]:
        merits, best = self._merits(design, port, choices), design.copy()
        best[port] = [each[n] for each, n in zip(choices, np.unravel_index(merits.argmin(), merits.shape), strict=True)]
        return best, float(merits.min())

    def _improved(self, design: IndexArray, count: int, thorough: bool = False) -> IndexArray:
        """Change one port's ladder at a time: to one nearby, or in one rung or two to anything else."""
        anything = np.arange(self._none + 1) if count > self._none / 2 else self._sample[: count // 2]
        before, now = np.inf, 1e9
        while now < before - 1e-6:
            before = now
            for port in self._band.driven:
                rungs = range(design.shape[1])
                moves = [
                    {},
                    *({rung: anything} for rung in rungs),
                    *(dict.fromkeys(pair, self._sample) for pair in pairwise(rungs) if thorough),
                ]
                for move in moves:
                    choices = (
                        [move.get(rung, design[port, [rung]]) for rung in rungs]
                        if move
                        else self._around(design[port], count)
                    )
                    rival, its = self._best_of(design, port, choices)
                    design, now = (rival, its) if its < now else (design, now)
        return design

    def _every_ladder(self, rungs: int) -> list[IndexArray]:
        """The best ladders of the sample, and the best that begin with each of its options."""
        blank, rest = np.zeros((1, rungs), int), [self._sample] * (rungs - 1)
        merits = np.concatenate([self._merits(blank, 0, [self._sample[[n]], *rest]) for n in range(len(self._sample))])
        by_first = merits.reshape(len(merits), -1)
        leaders = by_first.argmin(axis=1) + by_first.shape[1] * np.arange(len(merits))
        best = [*np.argsort(merits, axis=None)[:10], *leaders[np.argsort(merits.flat[leaders])[:30]]]
        return list(self._sample[np.transpose(np.unravel_index(best, merits.shape))][:, None])


def _places(z: ComplexArray, y: ComplexArray) -> RealArray:
    """Coordinates in which options that act alike lie close: at the first, middle and last frequency of the bands."""
    picked = np.concatenate([each[..., [0, (z.shape[-1] - 2) // 2, -2]] for each in (z, y)], axis=-1)
    return np.asarray(np.arcsinh(np.concatenate([picked.imag, picked.real], axis=-1) / 0.1))
