"""Ranking and tuning trials by one objective, at some of the points."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.synthesis.search.builds import Builds
from multiq_cli.synthesis.search.drawn import DrawnPath
from multiq_cli.synthesis.search.fast_path import FastPath
from multiq_cli.synthesis.search.goals import Mean, Unlucky, WithinLimits, Worst
from multiq_cli.synthesis.search.kinds import Fitted
from multiq_cli.synthesis.search.minimax import Goal, Schedule, descend
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Trials

_NUMBERS_PER_BLOCK = 12_000  # few enough to stay in the processor's cache
_EFFORT_OF_A_DRAWN_POINT = 3  # beside a nominal one
_USUAL_CURVATURE = 0.3  # of a cost, by a size


class _Entries(NamedTuple):
    """Costs as `sign`·outputs[`output`, `point`] + `offset`."""

    output: IndexArray
    point: IndexArray
    sign: float
    offset: RealArray

    def of(self, outputs: RealArray) -> RealArray:
        """The costs (B, E) from outputs (O, M, B)."""
        return np.asarray(self.sign * outputs[self.output, self.point].T + self.offset)

    def slopes(self, slopes: RealArray) -> RealArray:
        """Their slopes (B, S, E) from those of the outputs (S, O, M, B)."""
        return np.multiply(slopes[:, self.output, self.point].transpose(2, 0, 1), self.sign, order="C")


@dataclass(frozen=True)
class Judge:
    """Judges by the worst cost, or with `by_mean` by the mean.

    A cost counts from what its band's level allows. With `builds` it judges by the unlucky ones. The first is nominal,
    and has the limits. Builds on one board are further trials, and those on drawn boards further cases.
    """

    path: FastPath
    by_mean: bool = False
    builds: Builds | None = None

    def at(self, points: IndexArray) -> "Judge":
        return replace(self, path=self.path.at(points))

    @property
    def microseconds(self) -> float:
        """About how long one step of one trial takes, by a fit to measured times. No clock is read, so seeds repeat."""
        path = self.path
        points = self._builds * len(path.points)
        if self.builds and self.builds.boards:
            points *= _EFFORT_OF_A_DRAWN_POINT
        return float(points * path.microseconds_per_point + 0.3 * len(path.sites) ** 1.5)

    def affordable(self, seconds: float, steps: int, fewest: int, most: int) -> int:
        """How many trials can take so many steps in about that time."""
        return int(np.clip(seconds * 1e6 / (steps * self.microseconds), fewest, most))

    def merits(self, trials: Trials) -> RealArray:
        merits = []
        for block in self._blocks(trials):
            builds, fitted = self._as_built(block)
            outputs = self._built_path.outputs(builds, fitted, *self._sizes(block, block.sizes))
            merits.append(self._goal.merit(self._costs(outputs)))
        return np.asarray(np.nan_to_num(np.concatenate(merits), nan=np.inf))

    def ranked(self, trials: Trials) -> tuple[Trials, RealArray]:
        """The different trials, the best first, with their merits."""
        return trials.ranked(self.merits(trials))

    def tuned(self, trials: Trials, schedule: Schedule) -> tuple[Trials, RealArray]:
        """The different trials after a descent, the best first, with their merits."""
        descended, merits = self.descended(trials, schedule)
        return descended.ranked(merits)

    def descended(self, trials: Trials, schedule: Schedule) -> tuple[Trials, RealArray]:
        """The trials after a descent, in their order, with their merits."""
        sizes, merits = zip(*(self._block_descended(block, schedule) for block in self._blocks(trials)), strict=True)
        return replace(trials, sizes=np.concatenate(sizes)), np.concatenate(merits)

    def worst_points(self, trials: Trials) -> IndexArray:
        """For each trial, the worst point of each band in each case, and of each limit there."""
        outputs = self.path.outputs(trials, self.path.fitted(trials), trials.sizes)
        worst = []
        for entries in (self._passing, self._limits):
            costs = entries.of(outputs)
            groups = self.path.points.stretch[entries.point] * len(outputs) + entries.output
            for group in np.unique(groups):
                inside = np.flatnonzero(groups == group)
                worst.append(entries.point[inside[costs[:, inside].argmax(axis=1)]])
        return np.unique(worst)

    def costs_by_mode(self, trials: Trials) -> RealArray:
        """The worst nominal cost (B, modes) in the bands of each mode."""
        return self._worst_of_each(self.path.points.mode[self._passing.point], trials)

    def costs_by_drive(self, trials: Trials) -> RealArray:
        """The worst nominal cost (B, D) in the bands of each drive."""
        return self._worst_of_each(self._passing.output, trials)

    def _worst_of_each(self, groups: IndexArray, trials: Trials) -> RealArray:
        worst = []
        for block in self._blocks(trials):
            costs = self._passing.of(self.path.outputs(block, self.path.fitted(block), block.sizes))
            worst.append(np.column_stack([costs[:, groups == group].max(axis=1) for group in np.unique(groups)]))
        return np.asarray(np.nan_to_num(np.concatenate(worst), nan=np.inf))

    def _block_descended(self, trials: Trials, schedule: Schedule) -> tuple[RealArray, RealArray]:
        builds, fitted = self._as_built(trials)

        def evaluate(sizes: RealArray) -> tuple[RealArray, RealArray]:
            outputs, slopes = self._built_path.with_slopes(builds, fitted, *self._sizes(trials, sizes))
            return self._costs(outputs), self._slopes(slopes, trials, sizes)

        curvature = _USUAL_CURVATURE / len(self.path.sites.layout.board.driven)
        return descend(evaluate, trials.sizes, schedule, curvature, self._goal, self.path.sites.bounds(trials))

    @property
    def _builds(self) -> int:
        return len(self.builds) if self.builds else 1

    @cached_property
    def _built_path(self) -> FastPath:
        """The path with a case for each drawn board, if there are any."""
        if self.builds and self.builds.boards:
            return DrawnPath(self.path, self.builds.boards, self._builds - 1)
        return self.path

    @property
    def _repeats(self) -> int:
        """How many trials of the built path stand for one."""
        return 1 if isinstance(self._built_path, DrawnPath) else self._builds

    def _as_built(self, trials: Trials) -> tuple[Trials, Fitted]:
        builds = trials.repeated(self._repeats)
        return builds, self._built_path.fitted(builds)

    def _sizes(self, trials: Trials, sizes: RealArray) -> tuple[RealArray, RealArray | None]:
        """The sizes of all builds of each trial, and their nominal ones if a divider may be made for those."""
        if not self.builds:
            return sizes, None
        built = self.builds.sizes(self.path.sites, trials.kinds, sizes)
        if isinstance(self._built_path, DrawnPath):
            return built[:, self._built_path.case], None
        return built.reshape(-1, sizes.shape[1]), np.repeat(sizes, self._builds, axis=0)

    def _costs(self, outputs: RealArray) -> RealArray:
        costs = self._built_passing.of(outputs).reshape(outputs.shape[-1] // self._repeats, -1)
        if not self._limits.point.size:
            return costs
        return np.concatenate([costs, self._limits.of(outputs[..., :: self._repeats])], axis=1)

    def _slopes(self, of_outputs: RealArray, trials: Trials, sizes: RealArray) -> RealArray:
        slopes = self._built_passing.slopes(of_outputs)
        if self.builds:
            by_repeat = slopes.reshape(len(trials), self._repeats, *slopes.shape[1:])
            by_build = by_repeat.swapaxes(1, 2).reshape(*sizes.shape, self._builds, -1)
            by_build = by_build * self.builds.slopes(self.path.sites, trials.kinds, sizes).mT[..., None]
            slopes = by_build.reshape(*sizes.shape, -1)
        if not self._limits.point.size:
            return slopes
        return np.concatenate([slopes, self._limits.slopes(of_outputs[..., :: self._repeats])], axis=2)

    @cached_property
    def _passing(self) -> _Entries:
        return _passing_entries(self.path.points)

    @cached_property
    def _built_passing(self) -> _Entries:
        return self._passing if self._built_path is self.path else _passing_entries(self._built_path.points)

    @cached_property
    def _limits(self) -> _Entries:
        """By how much each stop band and each isolation is missed at each of its points."""
        points = self.path.points
        drives = points.feeds.shape[1]
        least = [points.least_cost] * drives
        for drive, _ in self.path.couplings:
            in_its_bands = points.passing[points.drive_of_case == drive].any(axis=0)
            least.append(np.where(in_its_bands, points.least_isolation or 0.0, np.nan))
        output, point = np.nonzero(np.isfinite(least))
        return _Entries(output, point, -1.0, np.array(least)[output, point])

    @cached_property
    def _goal(self) -> Goal:
        goal: Goal = Worst(len(self.path.points.passing))
        if self.builds:
            goal = Unlucky(self._builds)
        elif self.by_mean:
            goal = Mean(self._weights_in_the_mean())
        limits = len(self._limits.point)
        return WithinLimits(goal, limits) if limits else goal

    def _weights_in_the_mean(self) -> RealArray:
        """The trapezoidal rule in each band of each case, all of which count alike."""
        points, entries = self.path.points, self._passing
        case = np.arange(len(entries.point)) // (len(entries.point) // len(points.passing))
        bands = np.where(np.isfinite(entries.offset), points.stretch[entries.point] * len(points.passing) + case, -1)
        weights = np.zeros(len(bands))
        for band in np.unique(bands[bands >= 0]):
            frequency = points.frequency[entries.point[bands == band]]
            edged = np.pad(frequency, 1, mode="edge")
            widths = edged[2:] - edged[:-2] if len(frequency) > 1 else np.ones(1)
            weights[bands == band] = widths / widths.sum()
        return np.asarray(weights / weights.sum())

    def _blocks(self, trials: Trials) -> Iterator[Trials]:
        step = max(1, _NUMBERS_PER_BLOCK // (len(self.path.points) * self.path.numbers_per_point * self._builds))
        for start in range(0, len(trials), step):
            yield trials[start : start + step]


def _passing_entries(points: Points) -> _Entries:
    """The points of each case in turn, filled up to the same number with costs of −∞."""
    counts = points.passing.sum(axis=1)
    point = np.argsort(~points.passing, axis=1, kind="stable")[:, : counts.max()].ravel()
    drive = np.repeat(points.drive_of_case, counts.max())
    is_own = (np.arange(counts.max()) < counts[:, None]).ravel()
    return _Entries(drive, point, 1.0, np.where(is_own, -points.allowed_cost[drive, point], -np.inf))
