"""The search for the best shape: tabu walks over single pixels, from starts that are bred from the best so far."""

import time
from dataclasses import dataclass

import numpy as np

from multiq_cli.progress import advance
from multiq_cli.solvers.cutting import Cutter
from multiq_cli.solvers.pixels import Region
from multiq_cli.solvers.shape_cost import Cost
from multiq_cli.theory.arrays import ComplexArray, Mask

_STEPS, _RESTART = 14_000, 20  # for one port, and twice that for more; and what the start of a walk counts as
_POPULATION = 6
_PATIENCE, _GAIN = 30, 2e-3  # so many steps without such a gain end a walk: many short ones beat a few long ones
_TENURE = 10, 25  # steps for which a flipped pixel stays
_APART = 0.18  # of the pixels: shapes that differ in fewer compete for one place
_FAULT = 100  # in the cost
_ISLAND = 0.01  # of Q: what an island must save to stay
_WEAKEST = 0.01  # of the strongest port's amplitude


@dataclass(frozen=True)
class Candidate:
    cost: float
    shape: Mask
    feed: ComplexArray


class Search:
    """`best` is fit to use at any moment after the start. The same `seed` takes the same steps."""

    def __init__(
        self, region: Region, cutter: Cutter, cost: Cost, feed: ComplexArray, free_feed: bool, seed: int
    ) -> None:
        self._region, self._cutter, self._cost = region, cutter, cost
        self._free_feed, self._random = free_feed and len(feed) > 1, np.random.default_rng(seed)
        self._steps, self._deadline, self._pixels = 0, np.inf, len(region.free)
        share = min(self._pixels / 100, 1, max(0.25, (600 / len(cutter)) ** 2))  # a step's cost grows as that square
        self._budget = round(share * _STEPS * min(len(feed), 2))
        self.best = self._valued(self._mended(np.ones(self._pixels + 1, bool)), feed)

    def run(self, seconds: float | None) -> bool:
        """Whether it came to its own end in time."""
        self._deadline, start = time.monotonic() + (seconds or np.inf), self.best
        population = [self._walk(start.shape, start.feed)]
        while self._steps < self._budget and time.monotonic() < self._deadline:
            if self._steps < self._budget / 4:
                shape, feed = self._filled(), self._any_feed(start.feed)
            else:
                first, second = (population[n] for n in self._random.integers(len(population), size=2))
                shape, feed = self._bred(first.shape, second.shape), first.feed
            population = self._fittest([*population, self._walk(self._mended(shape), feed)])
        return self._steps >= self._budget

    def tidied(self) -> Candidate:
        """The best shape without the islands that do next to nothing."""
        best = self.best
        while islands := self._region.islands(best.shape):
            rivals = [
                self._valued(best.shape & ~np.isin(np.arange(len(best.shape)), each), best.feed) for each in islands
            ]
            if (rival := min(rivals, key=lambda each: each.cost)).cost > best.cost + _ISLAND:
                break
            best = rival
        return best

    def _valued(self, shape: Mask, feed: ComplexArray) -> Candidate:
        self._cutter.reset(shape)
        return Candidate(
            float(self._cost(self._cutter.forms, feed)) + _FAULT * self._region.faults(shape)[0], shape, feed
        )

    def _walk(self, shape: Mask, feed: ComplexArray) -> Candidate:
        """Always take the best flip, even uphill, but do not undo a recent one unless that beats the walk's best."""
        cutter, best, held, idle = self._cutter, self._valued(shape, feed), np.zeros(self._pixels, int), 0
        while idle < min(_PATIENCE, self._pixels) and time.monotonic() < self._deadline:
            self._steps, idle = self._steps + 1, idle + 1
            now, faults = self._region.faults(cutter.shape)
            if not len(pixels := np.flatnonzero(self._region.touches(cutter.shape) & (faults <= now))):
                break
            costs = self._cost(cutter.flipped(pixels), feed) + _FAULT * faults[pixels]
            barred = (held[pixels] > self._steps) & (costs >= best.cost - 1e-6)
            chosen = np.argmin(costs + barred - 1e-3 * self._random.gumbel(size=len(pixels)))
            cutter.flip(pixels[chosen])
            held[pixels[chosen]], cost = self._steps + self._random.integers(*_TENURE), float(costs[chosen])
            if self._free_feed:
                feeds = self._near(feed)
                costs = self._cost(cutter.forms, feeds) + _FAULT * faults[pixels[chosen]]
                feed, cost = feeds[costs.argmin()], float(costs.min())
            if cost < best.cost - 1e-6:
                best, idle = Candidate(cost, cutter.shape.copy(), feed), idle * (cost > best.cost - _GAIN)
                self.best = min(self.best, best, key=lambda each: each.cost)
            if self._steps % 50 == 0:
                advance(f"Cutting, Q {np.exp(self.best.cost):.4g}", min(self._steps, self._budget), self._budget)
        self._steps += _RESTART
        return best

    def _fittest(self, candidates: list[Candidate]) -> list[Candidate]:
        kept: list[Candidate] = []
        for each in sorted(candidates, key=lambda each: each.cost):
            if all(np.mean(each.shape != other.shape) > _APART for other in kept):
                kept.append(each)
        return kept[:_POPULATION]

    def _filled(self) -> Mask:
        return np.append(self._random.random(self._pixels) < self._random.uniform(0.5, 0.95), True)

    def _bred(self, first: Mask, second: Mask) -> Mask:
        """One side of a random plane from each parent, or the first with a random box filled anew."""
        places = self._region.centres
        one, other = places[self._random.integers(self._pixels, size=2)]
        if first is not second and self._random.random() < 0.4:
            return np.where(np.append((places - one) @ self._random.normal(size=3) > 0, True), first, second)
        inside = np.all((np.minimum(one, other) <= places) & (places <= np.maximum(one, other)), axis=1)
        fill = self._random.random(self._pixels) < self._random.choice([0, 0.5, 1])
        return np.append(np.where(inside, fill, first[:-1]), True)

    def _mended(self, shape: Mask) -> Mask:
        """Flip the pixels that remove most faults, and take out islands of up to three pixels."""
        shape = shape.copy()
        for _ in range(4 * self._pixels):
            now, faults = self._region.faults(shape)
            if not now:
                break
            shape[np.argmin(np.where(faults == now, np.inf, faults) + 0.4 * self._random.random(self._pixels))] ^= True
        for island in self._region.islands(shape):
            shape[island] = len(island) > 3
        return shape

    def _any_feed(self, feed: ComplexArray) -> ComplexArray:
        if not self._free_feed:
            return feed
        phases = self._random.choice([1, 1, -1, -1, 1j, -1j], len(feed))
        return np.asarray(feed * phases / phases[0])

    def _near(self, feed: ComplexArray) -> ComplexArray:
        """The feed, and others at random distances from it."""
        steps = self._random.normal(size=(24, 2 * len(feed))).view(complex) * np.geomspace(1e-3, 0.5, 24)[:, None]
        feeds = feed / np.abs(feed).max() + steps * (np.arange(24) > 0)[:, None]
        return np.asarray(feeds * np.maximum(1, _WEAKEST * np.abs(feeds).max(axis=1, keepdims=True) / np.abs(feeds)))
