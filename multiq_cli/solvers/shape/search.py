"""The search for the best shape: tabu walks over single pixels, from starts that are bred from the best so far."""

import time
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask
from multiq_cli.progress import advance
from multiq_cli.solvers.shape.cost import Cost
from multiq_cli.solvers.shape.cutting import Cutter
from multiq_cli.solvers.shape.pixels import Region

# The length of a search, in steps.
_STEPS = 14_000  # for one port, and twice that for more
_RESTART = 20  # what the start of a walk counts as
_FULL_PIXELS = 100  # a region with fewer needs fewer steps
_FULL_FUNCTIONS = 600  # a region with more gets fewer steps, since a step's time grows as their square
_LEAST_SHARE = 0.25  # of the steps, however large the region
_RANDOM_SHARE = 0.25  # of the steps, in which walks start from random shapes
_STEPS_PER_REPORT = 50

# A walk. Many short ones beat a few long ones.
_PATIENCE = 30  # so many steps without a gain end it
_GAIN = 2e-3  # of Q
_ROUNDING = 1e-6  # of Q: a smaller change is none
_NOISE = 1e-3  # of Q: chance decides between flips that are this close
_TENURE = 10, 25  # the range of steps for which a flipped pixel stays
_TABU = 1  # the charge in the cost for flipping it back before that
_FAULT = 100  # the charge for each fault

# The starts of walks.
_POPULATION = 6
_APART = 0.18  # of the pixels: shapes that differ in fewer compete for one place
_RANDOM_FILL = 0.5, 0.95  # the range of the share of metal
_CROSSOVER = 0.4  # the chance that a start has two parents
_BOX_FILLS = 0, 0.5, 1
_MENDING_FLIPS = 4  # for each pixel, at the most
_MENDING_NOISE = 0.4  # of a fault, which breaks ties
_SPECK = 3  # pixels: an island of no more is taken out
_ISLAND = 0.01  # of Q: what an island of the best shape must save to stay

# A free feed.
_START_PHASES = 1, 1, -1, -1, 1j, -1j
_FEED_STEPS = np.append(0, np.geomspace(1e-3, 0.5, 24)[1:])  # the first leaves the feed as it is
_WEAKEST = 0.01  # of the strongest port's amplitude

_by_cost = attrgetter("cost")


@dataclass(frozen=True)
class Candidate:
    """A shape with its feed, and what the two cost."""

    cost: float
    shape: Mask
    feed: ComplexArray


class ShapeSearch:
    """A search whose `best` is fit to use at any moment. The same `seed` takes the same steps."""

    def __init__(
        self, region: Region, cutter: Cutter, cost: Cost, feed: ComplexArray, free_feed: bool, seed: int
    ) -> None:
        self._region = region
        self._cutter = cutter
        self._cost = cost
        self._free_feed = free_feed and len(feed) > 1
        self._random = np.random.default_rng(seed)
        self._pixels = len(region.free)
        self._steps = 0
        self._budget = _step_budget(self._pixels, len(cutter), len(feed))
        self._deadline = np.inf
        whole = self._mended(np.ones(self._pixels + 1, bool))
        started = time.monotonic()
        self.best = self._start_at(whole, feed)
        self._restart_seconds = time.monotonic() - started

    def run(self, seconds: float = np.inf) -> bool:
        """Search for so many `seconds` at the most, and say whether the search came to its own end."""
        self._deadline = time.monotonic() + seconds
        start = self.best
        population = [self._walk(start.shape, start.feed)]
        while self._steps < self._budget and time.monotonic() + self._restart_seconds < self._deadline:
            if self._steps < _RANDOM_SHARE * self._budget:
                shape = self._random_shape()
                feed = self._random_feed(start.feed)
            else:
                first, second = (population[n] for n in self._random.integers(len(population), size=2))
                shape = self._bred(first.shape, second.shape)
                feed = first.feed
            population = _fittest([*population, self._walk(self._mended(shape), feed)])
        return self._steps >= self._budget

    def tidied(self) -> Candidate:
        """The best shape without the islands that do next to nothing."""
        best = self.best
        islands = self._region.islands(best.shape)
        if islands:
            self._cutter.reset(best.shape)
        while islands:
            rivals = [self._without(island, best.feed) for island in islands]
            least_missed = int(np.argmin([rival.cost for rival in rivals]))
            if rivals[least_missed].cost > best.cost + _ISLAND:
                break
            best = rivals[least_missed]
            self._flip_all(islands.pop(least_missed))
        return best

    def _without(self, island: IndexArray, feed: ComplexArray) -> Candidate:
        """The cutter's shape without an island, which is then put back."""
        self._flip_all(island)
        candidate = self._present(feed)
        self._flip_all(island[::-1])
        return candidate

    def _flip_all(self, pixels: IndexArray) -> None:
        for pixel in pixels:
            self._cutter.flip(pixel)

    def _start_at(self, shape: Mask, feed: ComplexArray) -> Candidate:
        self._cutter.reset(shape)
        return self._present(feed)

    def _present(self, feed: ComplexArray) -> Candidate:
        """The cutter's shape, with its cost for this feed."""
        shape = self._cutter.shape.copy()
        faults, _ = self._region.faults(shape)
        return Candidate(float(self._cost(self._cutter.forms, feed)) + _FAULT * faults, shape, feed)

    def _walk(self, shape: Mask, feed: ComplexArray) -> Candidate:
        """The best candidate on a walk from this start."""
        best = self._start_at(shape, feed)
        held_until = np.zeros(self._pixels, int)
        steps_without_gain = 0
        while steps_without_gain < min(_PATIENCE, self._pixels) and time.monotonic() < self._deadline:
            self._steps += 1
            steps_without_gain += 1
            reached = self._step(feed, held_until, best.cost)
            if reached is None:
                break
            feed = reached.feed
            if reached.cost <= best.cost - _GAIN:
                steps_without_gain = 0
            if reached.cost < best.cost - _ROUNDING:
                best = reached
                self.best = min(self.best, best, key=_by_cost)
            if self._steps % _STEPS_PER_REPORT == 0:
                advance(f"Cutting, Q {np.exp(self.best.cost):.4g}", min(self._steps, self._budget), self._budget)
        self._steps += _RESTART
        return best

    def _step(self, feed: ComplexArray, held_until: IndexArray, record: float) -> Candidate | None:
        """Take the best flip, even uphill, but undo a recent one only if that beats the walk's `record`.

        `held_until` has the step until which each pixel stays, and is kept up. None says that no flip is allowed.
        """
        cutter = self._cutter
        faults_now, faults = self._region.faults(cutter.shape)
        pixels = np.flatnonzero(self._region.touches(cutter.shape) & (faults <= faults_now))
        if not len(pixels):
            return None
        costs = self._cost(cutter.flipped(pixels), feed) + _FAULT * faults[pixels]
        is_tabu = (held_until[pixels] > self._steps) & (costs >= record - _ROUNDING)
        chosen = np.argmin(costs + _TABU * is_tabu - _NOISE * self._random.gumbel(size=len(pixels)))
        pixel = pixels[chosen]
        cutter.flip(pixel)
        held_until[pixel] = self._steps + self._random.integers(*_TENURE)
        if not self._free_feed:
            return Candidate(float(costs[chosen]), cutter.shape.copy(), feed)
        feeds = self._feeds_near(feed)
        costs = self._cost(cutter.forms, feeds) + _FAULT * faults[pixel]
        return Candidate(float(costs.min()), cutter.shape.copy(), feeds[costs.argmin()])

    def _random_shape(self) -> Mask:
        is_metal = self._random.random(self._pixels) < self._random.uniform(*_RANDOM_FILL)
        return np.append(is_metal, True)

    def _bred(self, first: Mask, second: Mask) -> Mask:
        """One side of a random plane from each parent, or the first parent with a random box filled anew."""
        places = self._region.centres
        one, other = places[self._random.integers(self._pixels, size=2)]
        if first is not second and self._random.random() < _CROSSOVER:
            is_ahead = (places - one) @ self._random.normal(size=3) > 0
            return np.where(np.append(is_ahead, True), first, second)
        in_box = np.all((np.minimum(one, other) <= places) & (places <= np.maximum(one, other)), axis=1)
        fill = self._random.random(self._pixels) < self._random.choice(_BOX_FILLS)
        return np.append(np.where(in_box, fill, first[:-1]), True)

    def _mended(self, shape: Mask) -> Mask:
        """The shape after flipping the pixels that remove most faults, and without its smallest islands."""
        shape = shape.copy()
        for _ in range(_MENDING_FLIPS * self._pixels):
            faults_now, faults = self._region.faults(shape)
            if not faults_now:
                break
            faults = np.where(faults == faults_now, np.inf, faults)  # such a flip leads nowhere
            shape[np.argmin(faults + _MENDING_NOISE * self._random.random(self._pixels))] ^= True
        for island in self._region.islands(shape):
            if len(island) <= _SPECK:
                shape[island] = False
        return shape

    def _random_feed(self, feed: ComplexArray) -> ComplexArray:
        """The feed with random phases, if it is free."""
        if not self._free_feed:
            return feed
        phases = self._random.choice(_START_PHASES, len(feed))
        return np.asarray(feed * phases / phases[0])

    def _feeds_near(self, feed: ComplexArray) -> ComplexArray:
        """The feed, and others at random distances from it. No port's amplitude falls to nothing."""
        directions = self._random.normal(size=(len(_FEED_STEPS), 2 * len(feed))).view(complex)
        feeds = feed / np.abs(feed).max() + directions * _FEED_STEPS[:, None]
        amplitudes = np.abs(feeds)
        least = _WEAKEST * amplitudes.max(axis=1, keepdims=True)
        return np.asarray(feeds * np.maximum(1, least / amplitudes))


def _step_budget(pixels: int, functions: int, ports: int) -> int:
    """The number of steps after which a search ends by itself."""
    needed = pixels / _FULL_PIXELS
    affordable = max(_LEAST_SHARE, (_FULL_FUNCTIONS / functions) ** 2)
    return round(min(needed, affordable, 1) * _STEPS * min(ports, 2))


def _fittest(candidates: list[Candidate]) -> list[Candidate]:
    """The best candidates that differ enough from each other."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=_by_cost):
        if all(np.mean(candidate.shape != other.shape) > _APART for other in kept):
            kept.append(candidate)
    return kept[:_POPULATION]
