"""The given designs of a study: their values, their order, and what each variable does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.core.arrays import RealArray
from multiq_cli.files.variables.values import Value
from multiq_cli.folders.explore.result import Effect, Goal, RankedDesign
from multiq_cli.folders.explore.space import Space, slopes_at
from multiq_cli.folders.explore.trial import Trial
from multiq_cli.report.record import defined
from multiq_cli.report.text import name_of
from multiq_cli.settings.readable import exponent


@dataclass(frozen=True, eq=False)
class Design:
    """One design, with its result for each feed and f₀."""

    results: Sequence[Result]
    trial: Trial
    goal: Goal

    @property
    def name(self) -> str:
        return name_of(self.results[0])

    @property
    def variables(self) -> dict[str, Value]:
        return self.results[0].variables

    @cached_property
    def value(self) -> float | None:
        """The worst over the feeds and the bands. It is None where a band is missing, or leaves the sweep."""
        if self.goal == "tarc":
            return max(self.trial.worst)
        widths = [getattr(result, self.goal) for result in self.results]
        return None if None in widths else float(min(widths))

    @property
    def least_width(self) -> float:
        """The bandwidth as far as the sweep shows it, and 0 without a band."""
        if self.goal == "built_fbw":
            return min(result.built_fbw or result.built_fbw_at_least or 0 for result in self.results)
        return min(result.fbw_swept or result.fbw_at_least or 0 for result in self.results)

    @property
    def cost(self) -> float:
        """The value such that the lowest wins."""
        if self.value is None:
            return math.inf
        return self.value if self.goal == "tarc" else -self.value

    def ranked(self, value: float | None) -> RankedDesign:
        first = self.results[0]
        return RankedDesign(first.file, first.settings["variation"], self.variables, value)


@dataclass(frozen=True, eq=False)
class Study:
    """Designs in the order in which they were given."""

    designs: Sequence[Design]

    @cached_property
    def ranking(self) -> list[Design]:
        """The best first. Those without a value come last."""
        return sorted(self.designs, key=lambda design: design.cost)

    @cached_property
    def words(self) -> list[str]:
        """The variables whose values are texts."""
        names = (name for design in self.designs for name, value in design.variables.items() if isinstance(value, str))
        return list(dict.fromkeys(names))

    @cached_property
    def complete(self) -> list[Design]:
        """The designs that have a value of each variable that most have."""
        names = dict.fromkeys(name for design in self.designs for name in design.variables)
        usual = {name for name in names if 2 * sum(name in each.variables for each in self.designs) > len(self.designs)}
        return [design for design in self.designs if usual <= design.variables.keys()]

    @cached_property
    def numbers(self) -> list[str]:
        """The variables that are numbers, and differ among the complete designs."""
        names = []
        for name in self.complete[0].variables if self.complete else ():
            values = {design.variables.get(name) for design in self.complete}
            if name not in self.words and None not in values and len(values) > 1:
                names.append(name)
        return names

    @cached_property
    def space(self) -> Space:
        """That of the `numbers` of the `complete` designs."""
        values = [[design.variables[name] for name in self.numbers] for design in self.complete]
        return Space.of(np.array(values, float).reshape(len(values), len(self.numbers)))

    @property
    def free(self) -> list[str]:
        return [self.numbers[column] for column in self.space.free] if self.numbers else []

    @property
    def dependent(self) -> list[str]:
        return [name for name in self.numbers if name not in self.free]

    def with_words(self, variables: dict[str, Value]) -> "Study":
        """The complete designs that have these values of the `words`, which are never interpolated."""
        wanted = [variables.get(name) for name in self.words]
        return Study([each for each in self.complete if [each.variables.get(name) for name in self.words] == wanted])

    def effects(self, centre: Design) -> Iterator[Effect]:
        """What each free variable does at one of the complete designs."""
        if not self.numbers or centre not in self.complete:
            return
        free_values = self.space.values[:, self.space.free]
        figures = [(each.trial.dip_hz, each.trial.dip_tarc, each.results[0].q_tarc) for each in self.complete]
        index = self.complete.index(centre)
        slopes = np.array([slopes_at(free_values, figure, index) for figure in np.array(figures, float).T])
        for name, levels, of_variable in zip(self.free, free_values.T, slopes.T, strict=True):
            step = _round_step(levels, levels[index])
            yield Effect(name, step, *map(defined, step * of_variable))


def _round_step(levels: RealArray, centre: float) -> float:
    """A power of ten that is no longer than the way to the next level, nor much shorter than the range."""
    to_next = np.abs(levels[levels != centre] - centre).min()
    return float(10.0 ** exponent(float(max(to_next * (1 + 1e-9), np.ptp(levels) / 10))))
