"""The feeds that `optimize` may choose from, on a model of the antenna that is quick to evaluate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.analysis.beam import Beam, direction_of
from multiq_cli.analysis.excitation import Excitation, rule_for
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import Z0
from multiq_cli.circuit.solve import Circuit
from multiq_cli.errors import InputError
from multiq_cli.settings.design import OptimizeOptions
from multiq_cli.synthesis.feeds.descent import FeedSpace
from multiq_cli.theory.admittance import admittance
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet


@dataclass(frozen=True)
class Gain:
    """The realized gain of any feed in the direction of the `start`'s settings."""

    start: MatchedAntenna
    beam: Beam

    @cached_property
    def _towards(self) -> ComplexArray:
        return self.beam.towards(direction_of(self.start.settings.direction or (0, 0)))

    def of(self, matched: MatchedAntenna) -> float:
        return float(matched.beam.gains(self._towards) * matched.accepted) if matched.beam else np.nan

    def of_many(self, circuit: Circuit) -> RealArray:
        accepted = 1 - circuit.solve(Jet((self.start.point.y.value,))).mismatch.value.real[:, 0]
        return np.asarray(beam_of(self.start, circuit).gains(self._towards) * accepted)

    def keeping(self, space: FeedSpace, least: float) -> FeedSpace:
        """The feeds of `space` with at least this gain, and a little to spare for their rounding."""
        return replace(space, spare=lambda circuit: np.log(self.of_many(circuit) / least) - 2e-4)


def beam_of(start: MatchedAntenna, circuit: Circuit) -> Beam:
    assert start.point.radiation
    return Beam.of(
        start.point.radiation,
        Excitation(start.excitation.feed, start.excitation.live | True, circuit, None),
        start.point.f0,
    )


def feed_space(start: MatchedAntenna, goal: OptimizeOptions, reach: float) -> FeedSpace:
    """It extends `reach` times f₀ to each side."""
    point, antenna, size = start.point, start.point.antenna, np.abs(start.excitation.feed)
    if goal.phase_only and not size.min() >= max(goal.min_amplitude, 1e-12) * size.max():
        raise InputError(
            f"--phase-only keeps the magnitudes of the feed, and its smallest is {size.min() / size.max():.3g} "
            "of its largest. Lower --min-amplitude, or leave idle ports out with --ports."
        )
    floor = np.full(len(size), min(1.0, max(goal.min_amplitude, 1e-4) * (1 + 1e-5)))
    lowest, highest = (size, size) if goal.phase_only else (floor, np.ones(len(size)))

    span = max(antenna.low / point.f0, 1 - reach), min(antenna.high / point.f0, 1 + reach)
    grid = np.linspace(*span, max(101, min(1001, 2**21 // len(size) ** 2)))
    s = CubicSpline(grid, point.scattering(grid * point.f0))

    def along(x: RealArray) -> Jet:
        return admittance(Jet((s(x),)), Z0)

    def efficiency(circuit: Circuit, x: RealArray, length: int) -> Jet | None:
        if goal.ignore_loss:
            return None
        if point.radiation:
            return Jet.constant(beam_of(start, circuit).efficiency(x * point.f0), length)
        return antenna.efficiency.jet(x * point.f0, length)

    rule = rule_for(start.settings, antenna.reference(point.f0))
    return FeedSpace(point.y, along, efficiency, None, span, start.settings.drive, rule, lowest, highest)
