"""One design on trial, whether it was given or predicted: its results, and what ranks it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import skrf

from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.dips import dips
from multiq_cli.antenna.matched import MatchedAntenna, in_blocks
from multiq_cli.antenna.model import Antenna
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError
from multiq_cli.folders.explore.options import ExploreOptions


@dataclass(frozen=True, eq=False)
class Trial:
    """A design's `network` as its file has it, its highest TARC in each band, and the first feed's dip as built.

    `reflected` (C, F, P) are the waves of each feed and f₀ at `frequency` (F,), whose norm is the TARC that is judged.
    They are kept only where no matching depends on the design, since only then can they be interpolated.
    """

    network: skrf.Network
    has_phase: bool
    worst: tuple[float, ...]
    dip_hz: float | None
    dip_tarc: float | None
    frequency: RealArray
    reflected: ComplexArray | None


def tried(antenna: Antenna, network: skrf.Network, options: ExploreOptions) -> tuple[list[Result], Trial]:
    """The result for each feed and f₀, and the trial of them all."""
    cases = list(_cases(antenna, options))
    results = [summary(matched) for matched in cases]
    judged = [matched if options.given("match") else matched.as_built for matched in cases]
    worst = tuple(max(each.highest(*band)[0] for each in judged) for band in options.band)

    frequency = antenna.frequency[(antenna.low <= antenna.frequency) & (antenna.frequency <= antenna.high)]
    reflected = None
    if options.band and options.is_as_built and antenna.has_phase:
        reflected = _side_by_side([_reflected(each, frequency) for each in judged])
    dip = _dip(cases[0], results[0])
    return results, Trial(network, antenna.has_phase, worst, *dip, frequency, reflected)


def _cases(antenna: Antenna, options: ExploreOptions) -> Iterator[MatchedAntenna]:
    """The antenna for each feed and f₀. A band ranks even a design without a dip, whose f₀ is then its centre."""
    for case in options.cases():
        try:
            yield antenna.matched(case)
        except InputError:
            if case.f0 or not options.band:
                raise
            centre = antenna.inside(sum(options.band[0]) / 2, "--band")
            yield antenna.matched(case.but(f0=(centre,)))


def _reflected(matched: MatchedAntenna, frequency: RealArray) -> ComplexArray:
    def of_unit_power(part: RealArray) -> ComplexArray:
        solution = matched.solve(part)
        return np.asarray(solution.reflected.value / np.linalg.norm(solution.incident.value, axis=-1, keepdims=True))

    return in_blocks(of_unit_power, frequency, len(matched.excitation.live))


def _side_by_side(waves: list[ComplexArray]) -> ComplexArray:
    """One array for feeds that may differ in their number of live ports."""
    most = max(each.shape[1] for each in waves)
    return np.array([np.pad(each, ((0, 0), (0, most - each.shape[1]))) for each in waves])


def _dip(matched: MatchedAntenna, result: Result) -> tuple[float | None, float | None]:
    """The frequency of the deepest dip, and TARC there as built."""
    if not matched.settings.f0:
        return result.f0_hz, result.built_tarc_f0
    built = matched.as_built
    found = dips(matched.point.antenna, matched.excitation.feed, built.settings, 1) if built.is_known else []
    if not found:
        return None, None
    return found[0], float(np.sqrt(built.tarc_squared(np.array(found)).clip(0))[0])
