"""The ladders with the highest efficiency at the worst point of the bands, and with no part too many."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, TypeVar

import numpy as np

from multiq_cli.circuit.components import Component, Loss
from multiq_cli.circuit.matching import Ladder
from multiq_cli.errors import InputError
from multiq_cli.matching.sections import preferred
from multiq_cli.progress import advance
from multiq_cli.settings.design import DesignOptions
from multiq_cli.settings.units import si
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.free_values import FreeValues
from multiq_cli.synthesis.ladders.recursion import DECIBELS, SampledProblem, merit
from multiq_cli.synthesis.ladders.stock import Stock
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.theory.arrays import RealArray

_AS_GOOD = 0.02 / DECIBELS
_USUAL = Loss(inductor_q=50, capacitor_q=200)

_Design = TypeVar("_Design")


class _Search(Protocol[_Design]):
    def designs(self, most: int) -> Iterator[tuple[int, _Design]]: ...
    def costs(self, design: _Design) -> RealArray: ...
    def ladders(self, design: _Design) -> list[Ladder]: ...
    def reduced(self, design: _Design) -> list[_Design]: ...


@dataclass(frozen=True)
class Found:
    """The `ladders` to build, and the best with at most 0, 1, 2 … parts on a port."""

    ladders: list[Ladder]
    by_parts: Sequence[list[Ladder]] = ()
    interrupted: bool = False


def loss_of(options: DesignOptions) -> Loss:
    """Parts are lossless by default only for one frequency."""
    usual = _USUAL if options.band or options.library else Loss()
    capacitor_q = math.inf if options.capacitor_esr is not None else options.capacitor_q or usual.capacitor_q
    return Loss(*(options.inductor_q or (usual.inductor_q, None)), capacitor_q, options.capacitor_esr or 0.0)


def best_ladders(problem: DesignProblem, options: DesignOptions, library: Sequence[Component]) -> Found:
    """Ctrl-C ends the search with the best so far.

    With patterns the parts move the efficiency, by changing what the antenna sees. Where that tells, it is done anew.
    """
    grid = problem.grid(max(40, 200 // len(problem.bare)))
    found = _best_for(band := problem.sampled(grid, problem.bare), problem, options, library)
    if found.interrupted or not problem.point.radiation:
        return found
    if np.abs(np.log((again := problem.sampled(grid, found.ladders)).gain / band.gain)[band.wanted]).max() < _AS_GOOD:
        return found
    rival = _best_for(again, problem, options, library)
    return replace(max(found, rival, key=lambda each: problem.lowest(each.ladders)), interrupted=rival.interrupted)


def _best_for(
    band: SampledProblem, problem: DesignProblem, options: DesignOptions, library: Sequence[Component]
) -> Found:
    f0 = problem.point.f0
    bare = band.costs(*(np.tile(row, (1, band.ports, 1)) for row in band.rows([])[0]))[0]
    _check_passive(band, bare, f0)
    tuner, points = Tuner(band, loss_of(options), f0, problem.r0), problem.few_points(band)
    most = options.parts if options.parts is not None else 3 if options.band else 2
    if stock := library or (options.series and preferred(options.series, tuner.loss, f0, abs(problem.z0))):
        return _searched(Stock(stock, tuner, points, options.seed), most, problem.bare, bare)
    return _searched(FreeValues(tuner, points, options.seed), most, problem.bare, bare)


def _check_passive(band: SampledProblem, bare: RealArray, f0: float) -> None:
    if (wrong := np.flatnonzero((~(bare < 40)).any(axis=0))).size:
        raise InputError(
            f"at {si(band.x[wrong[0]] * f0, 'Hz', 4)} the network takes no power or gives out power, so nothing can "
            "match it. Check the calibration, or narrow the band."
        )


def _searched(search: _Search[_Design], most: int, nothing: list[Ladder], bare: RealArray) -> Found:
    best: list[tuple[_Design | None, RealArray]] = [(None, bare)]

    def ladders(design: _Design | None) -> list[Ladder]:
        return nothing if design is None else search.ladders(design)

    def is_as_good(costs: RealArray) -> bool:
        """No drive may lose by a part that is saved, though it is not the worst."""
        return bool(np.all(costs.max(axis=1) <= best[-1][1].max(axis=1) + _AS_GOOD))

    def fewest() -> _Design | None:
        return next(design for design, costs in best if is_as_good(costs))

    chosen, interrupted = None, False
    try:
        advance("Searching", 0, most + 1)
        for parts, design in search.designs(most):
            best[parts:] = [min(best[-1], (design, search.costs(design)), key=lambda each: float(merit(each[1])))]
            advance("Searching", parts, most + 1)
        chosen = fewest()
        while chosen is not None and len(nothing) > 1 and any(ladders(chosen)):
            if not (smaller := [each for each in search.reduced(chosen) if is_as_good(search.costs(each))]):
                break
            chosen = smaller[0]
    except KeyboardInterrupt:
        chosen, interrupted = fewest() if chosen is None else chosen, True
    return Found(ladders(chosen), [ladders(design) for design, _ in best], interrupted)
