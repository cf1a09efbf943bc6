"""The feeds that `optimize` may choose from, on a model of the antenna that is quick to evaluate."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.antenna.excitation import Excitation, rule_for
from multiq_cli.antenna.far_field.beam import Beam, direction_of
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.core import Z0, Drive
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.matching import Rule, estimate
from multiq_cli.core.solve import Circuit
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError

Bounds = list[tuple[float | None, float | None]]

_SMALLEST_AMPLITUDE = 1e-4
# A feed is rounded for printing, and must then still keep to its limits.
_AMPLITUDE_TO_SPARE = 1e-5
_GAIN_TO_SPARE = 2e-4

_FEWEST_KNOTS = 101
_MOST_KNOTS = 1001
_MOST_SPLINE_ENTRIES = 2**21


@dataclass(frozen=True)
class FeedSpace:
    """The feeds whose magnitudes lie between `lowest` and `highest` (P,), as points (ln |feed|, arg feed).

    at_f0:        the antenna's admittance at f₀ as measured, with its derivatives.
    own_at_f0:    the same without the clutter of a room, from which Q comes. It is `at_f0` itself if there is none.
    admittance:   gives the admittance as measured at any x = f/f₀ in `span`.
    efficiency:   gives η_rad of circuits at x, as a jet of some length, or None if losses do not count.
    gain_margin:  gives the logarithm of their gain over the least that is allowed, if there is such a limit.
    """

    at_f0: Jet
    own_at_f0: Jet
    admittance: Callable[[RealArray], Jet]
    efficiency: Callable[[Circuit, RealArray, int], Jet | None]
    span: tuple[float, float]
    drive: Drive
    rule: Rule
    lowest: RealArray
    highest: RealArray
    gain_margin: Callable[[Circuit], RealArray] | None = None

    @property
    def bounds(self) -> Bounds:
        """The least and the greatest value of each coordinate of a point."""
        magnitudes = zip(np.log(self.lowest).tolist(), np.log(self.highest).tolist(), strict=True)
        phases = [(None, None) for _ in self.lowest]
        return [*magnitudes, *phases]

    def point(self, feed: ComplexArray) -> RealArray:
        """The allowed point nearest to `feed`."""
        magnitudes = np.abs(feed) * self.highest.max() / np.abs(feed).max()
        return np.concatenate([np.log(np.clip(magnitudes, self.lowest, self.highest)), np.angle(feed)])

    def feed(self, points: RealArray) -> ComplexArray:
        """The feeds (..., P) at points (..., 2P)."""
        ports = len(self.lowest)
        return np.asarray(np.exp(points[..., :ports] + 1j * points[..., ports:]))

    def circuit(self, points: RealArray, y: Jet | None = None) -> Circuit:
        """The feeds at points (B, 2P), each with its own matching for `y`, which is by default `at_f0`.

        An axis is left for the frequency, so the feeds are (B, 1, P).
        """
        feeds = self.feed(points[:, None])
        return Circuit(feeds, self.drive, estimate((y or self.at_f0).value, feeds, self.drive, self.rule))


@dataclass(frozen=True)
class Gain:
    """The realized gain of any feed, as a power ratio, in the direction of the `start`'s settings."""

    start: MatchedAntenna
    beam: Beam

    @cached_property
    def _towards(self) -> ComplexArray:
        return self.beam.towards(direction_of(self.start.settings.direction or (0, 0)))

    def of(self, matched: MatchedAntenna) -> float:
        if not matched.beam:
            return np.nan
        return float(matched.beam.gains(self._towards) * matched.accepted)

    def of_many(self, circuit: Circuit) -> RealArray:
        """The gains (B,) of the circuits of a `FeedSpace`."""
        accepted = 1 - circuit.solve(Jet((self.start.point.y.value,))).mismatch.value.real[:, 0]
        return np.asarray(_beam_of(self.start, circuit).gains(self._towards) * accepted)

    def below_start(self, decibels: float) -> float:
        """The gain that lies so far below the start's."""
        return self.of(self.start) / power_ratio(decibels)

    def keeping(self, space: FeedSpace, least: float) -> FeedSpace:
        """The feeds of `space` that have at least this gain."""

        def gain_margin(circuit: Circuit) -> RealArray:
            return np.asarray(np.log(self.of_many(circuit) / least) - _GAIN_TO_SPARE)

        return replace(space, gain_margin=gain_margin)


def feed_space(start: MatchedAntenna, goal: OptimizeOptions, reach: float) -> FeedSpace:
    """The feeds that `goal` allows, on a cubic spline of the antenna that extends `reach` times f₀ to each side."""
    point = start.point
    antenna = point.antenna
    lowest, highest = _magnitude_limits(start.excitation.feed, goal)
    span = max(antenna.low / point.f0, 1 - reach), min(antenna.high / point.f0, 1 + reach)
    affordable_knots = _MOST_SPLINE_ENTRIES // len(lowest) ** 2
    knots = np.linspace(*span, max(_FEWEST_KNOTS, min(_MOST_KNOTS, affordable_knots)))
    scattering = CubicSpline(knots, point.scattering(knots * point.f0))

    def admittance_at(x: RealArray) -> Jet:
        return admittance(Jet((scattering(x),)), Z0)

    def efficiency(circuit: Circuit, x: RealArray, length: int) -> Jet | None:
        if goal.ignore_loss:
            return None
        if point.radiation:
            return Jet.constant(_beam_of(start, circuit).efficiency(x * point.f0), length)
        return antenna.efficiency.jet(x * point.f0, length)

    return FeedSpace(
        at_f0=point.y,
        own_at_f0=point.own_y,
        admittance=admittance_at,
        efficiency=efficiency,
        span=span,
        drive=start.settings.drive,
        rule=rule_for(start.settings, antenna.reference(point.f0)),
        lowest=lowest,
        highest=highest,
    )


def _magnitude_limits(start: ComplexArray, goal: OptimizeOptions) -> tuple[RealArray, RealArray]:
    """The lowest and the highest magnitude of each entry of a feed."""
    if not goal.phase_only:
        floor = max(goal.min_amplitude, _SMALLEST_AMPLITUDE) * (1 + _AMPLITUDE_TO_SPARE)
        return np.full(len(start), min(floor, 1.0)), np.ones(len(start))
    magnitudes = np.abs(start)
    if magnitudes.min() < max(goal.min_amplitude, 1e-12) * magnitudes.max():
        raise InputError(
            "--phase-only keeps the magnitudes of the feed, and its smallest is "
            f"{magnitudes.min() / magnitudes.max():.3g} of its largest. "
            "Lower --min-amplitude, or leave idle ports out with --ports."
        )
    return magnitudes, magnitudes


def _beam_of(start: MatchedAntenna, circuit: Circuit) -> Beam:
    """The beams of circuits that drive every port of the `start`'s antenna."""
    assert start.point.radiation
    all_live = np.ones_like(start.excitation.live)
    excitation = Excitation(start.excitation.feed, all_live, circuit, None)
    return Beam.of(start.point.radiation, excitation, start.point.f0)
