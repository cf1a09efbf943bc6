"""The ladders with the highest efficiency at the worst point of the bands, and with no part too many."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.components import Measured, Modelled
from multiq_cli.board.steps.step import Ladder
from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError
from multiq_cli.progress import advance
from multiq_cli.settings.units import si
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.free_values import FreeValues
from multiq_cli.synthesis.ladders.recursion import SampledProblem
from multiq_cli.synthesis.ladders.sampling import few_points, sampled
from multiq_cli.synthesis.ladders.stock import Stock
from multiq_cli.synthesis.layout import loss_of
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.search.found import AS_GOOD, Found
from multiq_cli.synthesis.search.minimax import merit
from multiq_cli.synthesis.search.preferred_values import preferred

_HOPELESS = 40  # the cost of a point at which the antenna takes no power
_SAMPLES_OF_ALL_PORTS = 200
_FEWEST_SAMPLES = 40

_Design = TypeVar("_Design")


class _Search(Protocol[_Design]):
    """A search among parts of any value, or among a stock. Each has its own form of a design."""

    def designs(self, most: int) -> Iterator[tuple[int, _Design]]: ...
    def costs(self, design: _Design) -> RealArray: ...
    def ladders(self, design: _Design) -> list[Ladder]: ...
    def reduced(self, design: _Design) -> list[_Design]: ...


def best_ladders(problem: DesignProblem, options: DesignOptions, library: Sequence[Modelled | Measured]) -> Found:
    """The best plain ladders of any form, for one state of an antenna. Ctrl-C ends the search with the best so far.

    With patterns the parts move the efficiency, by changing what the antenna sees. Where that tells, it is done anew.
    """
    grid = problem.grid(max(_FEWEST_SAMPLES, _SAMPLES_OF_ALL_PORTS // len(problem.live_ports)))
    samples = sampled(problem, grid, problem.bare)
    found = _best_for(samples, problem, options, library)
    if found.interrupted or not problem.point.radiation:
        return found

    resampled = sampled(problem, grid, found.board)
    change = np.log(resampled.gain / samples.gain)[samples.wanted]
    if np.abs(change).max() < AS_GOOD:
        return found
    rival = _best_for(resampled, problem, options, library)
    better = max(found, rival, key=lambda each: problem.lowest(each.board))
    return replace(better, interrupted=rival.interrupted)


def _best_for(
    samples: SampledProblem, problem: DesignProblem, options: DesignOptions, library: Sequence[Modelled | Measured]
) -> Found:
    f0 = problem.point.f0
    bare_costs = samples.costs(*samples.bare_row)[0]
    _check_passive(samples, bare_costs, f0)
    tuner = Tuner(samples, loss_of(options), f0, problem.r0)
    points = few_points(problem, samples)

    stock = library
    if options.series:
        stock = preferred(options.series, tuner.loss, f0, abs(problem.z0))
    if stock:
        return _Standings(Stock(stock, tuner, points, options.seed), samples.ports, bare_costs).run(options.most_parts)
    return _Standings(FreeValues(tuner, points, options.seed), samples.ports, bare_costs).run(options.most_parts)


def _check_passive(samples: SampledProblem, bare_costs: RealArray, f0: float) -> None:
    is_sound = (bare_costs < _HOPELESS).all(axis=0)
    if not is_sound.all():
        frequency = samples.x[np.argmin(is_sound)] * f0
        raise InputError(
            f"at {si(frequency, 'Hz', 4)} the network takes no power or gives out power, so nothing can "
            "match it. Check the calibration, or narrow the band."
        )


class _Standings(Generic[_Design]):
    """The best design of a search so far for each number of parts, with its costs. None is the bare antenna."""

    def __init__(self, search: _Search[_Design], ports: int, bare_costs: RealArray) -> None:
        self._search = search
        self._ports = ports
        self._best: list[tuple[_Design | None, RealArray]] = [(None, bare_costs)]
        self._chosen: _Design | None = None

    def run(self, most: int) -> Found:
        """Search with up to `most` parts on a port, and then save the parts that gain nothing."""
        interrupted = False
        try:
            advance("Searching", 0, most + 1)
            for parts, design in self._search.designs(most):
                self._enter(parts, design)
                advance("Searching", parts, most + 1)
            self._save_single_parts()
        except KeyboardInterrupt:
            interrupted = True
        by_parts = [Board(tuple(self._ladders(design))) for design, _ in self._best]
        return Found(Board(tuple(self._ladders(self._chosen))), by_parts, interrupted=interrupted)

    def _enter(self, parts: int, design: _Design) -> None:
        entry = design, self._search.costs(design)
        self._best[parts:] = [min(self._best[-1], entry, key=lambda each: float(merit(each[1])))]
        self._chosen = next(design for design, costs in self._best if self._is_as_good(costs))

    def _save_single_parts(self) -> None:
        """Where there are several ports, some may do with fewer parts than the others."""
        while self._ports > 1 and self._chosen is not None and any(self._ladders(self._chosen)):
            smaller = self._search.reduced(self._chosen)
            as_good = [design for design in smaller if self._is_as_good(self._search.costs(design))]
            if not as_good:
                return
            self._chosen = as_good[0]

    def _is_as_good(self, costs: RealArray) -> bool:
        """No drive may lose by a part that is saved, though it is not the worst."""
        _, best_costs = self._best[-1]
        return bool(np.all(costs.max(axis=1) <= best_costs.max(axis=1) + AS_GOOD))

    def _ladders(self, design: _Design | None) -> list[Ladder]:
        if design is None:
            return [()] * self._ports
        return self._search.ladders(design)
