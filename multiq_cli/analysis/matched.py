"""An antenna with its feed and its matching fixed: the thing whose Q, curve and band are asked for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.analysis.beam import Beam
from multiq_cli.analysis.excitation import Excitation, rule_for
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.solve import Circuit
from multiq_cli.errors import InputError
from multiq_cli.matching.search import best_matching
from multiq_cli.metrics.bandwidth import Parabola, band_edge, highest
from multiq_cli.metrics.qfactor import q_tarc
from multiq_cli.results.records import defined
from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

Band = tuple[float | None, float | None]
"""The lower and upper edge in hertz; None for one that lies beyond the sweep."""


def in_blocks(curve: Callable[[RealArray], RealArray], points: RealArray, ports: int) -> RealArray:
    """`curve(points)`, a few at a time where the matrices are large."""
    step = max(1, 2**18 // ports**2)
    return np.concatenate([curve(points[start : start + step]) for start in range(0, len(points), step)])


@dataclass(frozen=True)
class MatchedAntenna:
    point: OperatingPoint
    excitation: Excitation
    feed_name: str
    settings: Settings

    @classmethod
    def matched(cls, point: OperatingPoint, feed: ComplexArray, feed_name: str, settings: Settings) -> "MatchedAntenna":
        """The antenna behind the best matching that the settings allow."""
        rule = rule_for(settings, point.antenna.reference(point.f0))
        return cls(point, Excitation.matched(point.y.value, feed, settings.drive, rule), feed_name, settings)

    @cached_property
    def as_built(self) -> "MatchedAntenna":
        """The same feed as waves on the bare lines."""
        rule, is_wave = self.excitation.rule, self.excitation.circuit.drive == "wave" or len(self.excitation.feed) == 1
        if (rule.kind if rule else self.settings.match) == "none" and is_wave:
            return self
        built = MatchedAntenna.matched(
            self.point, self.excitation.feed, self.feed_name, self.settings.but(match="none", drive="wave")
        )
        if self.excitation.circuit.delays is None:
            return built
        delays = np.zeros(len(self.excitation.live))
        delays[self.excitation.live] = self.excitation.circuit.delays
        return built.delayed(delays)

    @cached_property
    def is_known(self) -> bool:
        """Whether the data give TARC. Without a phase they do for one wave on the file's own reference."""
        antenna, circuit = self.point.antenna, self.excitation.circuit
        one_wave = np.count_nonzero(self.excitation.feed) == 1 and (
            circuit.drive == "wave" or len(self.excitation.feed) == 1
        )
        return antenna.has_phase or (
            antenna.has_magnitude
            and one_wave
            and self.settings.match == "none"
            and (not self.settings.z0 or np.allclose(antenna.port_impedance, self.settings.z0))
        )

    @cached_property
    def beam(self) -> Beam | None:
        radiation, antenna = self.point.radiation, self.point.antenna
        return Beam.of(radiation, self.excitation, self.point.f0, (antenna.low, antenna.high)) if radiation else None

    def efficiency(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad. That of patterns counts as constant for Q, since its curvature between a few frequencies is noise."""
        if self.beam:
            return Jet.constant(self.beam.efficiency(frequency), length)
        return self.point.antenna.efficiency.jet(frequency, length)

    @cached_property
    def rad_eff(self) -> Jet | None:
        """η_rad at f₀ as TARC counts it."""
        return None if self.settings.ignore_loss else self.efficiency(self.point.f0, 3)

    @cached_property
    def accepted(self) -> float:
        """The share of the generators' power that reaches the antenna at f₀."""
        return 1 - float(
            self.excitation.circuit.mismatch(self.excitation.of_live(Jet((self.point.y.value,)))).value.real
        )

    @cached_property
    def jet(self) -> Jet:
        """TARC² at f₀, with its slope and curvature."""
        return self.excitation.circuit.tarc_squared(self.excitation.of_live(self.point.y), self.rad_eff)

    @cached_property
    def tarc_f0(self) -> float:
        return float(np.sqrt(np.maximum(self.jet.value.real, 0))) if self.is_known else np.nan

    @cached_property
    def parabola(self) -> Parabola | None:
        return Parabola.of(self.jet) if self.point.antenna.has_phase else None

    @cached_property
    def q_without_ripple(self) -> float | None:
        """Q_TARC as --deripple would give it, where the data have a ripple."""
        y = self.point.y_without_ripple
        return defined(self.q_for(y, self.rad_eff)) if y else None

    @property
    def sigma(self) -> float | None:
        """The error bar of Q_TARC: that from the noise, and all the difference that a ripple makes."""
        if not self.parabola or self.noise_sigma is None:
            return None
        return math.hypot(self.noise_sigma, (self.q_without_ripple or self.parabola.q) - self.parabola.q)

    @cached_property
    def noise_sigma(self) -> float | None:
        """The standard deviation that the noise in the file gives Q_TARC."""
        if not self.parabola:
            return None
        circuit, rule = self.excitation.circuit, self.excitation.rule
        searches = circuit.drive == "wave" and rule is not None and rule.kind in ("shared", "tune")
        draws = 24 if searches or len(self.excitation.live) > 32 else 64
        rad_eff = (
            self.rad_eff if self.beam else self.rad_eff and self.point.antenna.efficiency.draws(self.point.f0, draws)
        )
        q = self.q_for(self.point.y_draws(draws), rad_eff)
        return float(np.sqrt(np.mean((np.nan_to_num(q) - self.parabola.q) ** 2)))

    def q_for(self, y: Jet, rad_eff: Jet | None) -> RealArray:
        """Q_TARC for another admittance and efficiency, with the matching chosen anew unless it is given."""
        y, circuit = self.excitation.of_live(y), self.excitation.circuit
        if self.excitation.rule:
            matching = best_matching(y.value, circuit.feed, circuit.drive, self.excitation.rule, circuit.matching)
            circuit = replace(circuit, matching=matching)
        return q_tarc(circuit.tarc_squared(y, rad_eff))

    def tarc_squared(self, frequency: RealArray) -> RealArray:
        """TARC² at frequencies (N,) in hertz."""

        def block(part: RealArray) -> RealArray:
            y = self.excitation.of_live(Jet((self.point.admittance(part),)))
            rad_eff = self.rad_eff and self.efficiency(part)
            return self.excitation.circuit.tarc_squared(y, rad_eff, part / self.point.f0).value.real

        return in_blocks(block, frequency, len(self.excitation.live)) if self.is_known else frequency * np.nan

    def band(self, limit: float) -> Band:
        """The unbroken interval around f₀ with TARC below `limit`. Both edges are None if f₀ is not below it."""
        if not self.tarc_f0 < limit:
            return None, None
        antenna, f0 = self.point.antenna, self.point.f0
        reach = f0 * (0.75 * self.parabola.corrected(limit) if self.parabola else 0.01)
        low, high = (
            band_edge(self.tarc_squared, f0, end, limit**2, max(reach, 1e-12 * f0), antenna.frequency)
            for end in (antenna.low, antenna.high)
        )
        return low, high

    def highest(self, low: float, high: float) -> tuple[float, float]:
        """The highest TARC between two frequencies of the sweep, and where it is."""
        antenna = self.point.antenna
        low, high = antenna.inside(low, "--band"), antenna.inside(high, "--band")
        squared, frequency = highest(self.tarc_squared, low, high, antenna.frequency)
        if not self.is_known:
            antenna.need_phase("this TARC needs one", "With --match none, that of one port needs none.")
        if not np.isfinite(squared):
            raise InputError("TARC is undefined in a part of the band. Check the data there.")
        return float(np.sqrt(max(squared, 0))), frequency

    def width(self, limit: float) -> float:
        """The fractional bandwidth as far as the sweep shows it, and 0 without a band: for ranking designs."""
        swept, at_least = self.widths(limit, self.band(limit))
        return swept or at_least or 0.0

    def widths(self, limit: float, band: Band) -> tuple[float | None, float | None]:
        """The fractional width of a `band` that the sweep holds, or else of its part inside the sweep."""
        low, high = band
        width = ((high or self.point.antenna.high) - (low or self.point.antenna.low)) / self.point.f0
        if not (self.tarc_f0 < limit and width > 0):
            return None, None
        return (width, None) if low and high else (None, width)

    def behind(self, matching: Matching) -> "MatchedAntenna":
        """The same feed through built hardware, driven by constant waves. Those of a voltage feed give it at f₀."""
        excitation, waves = self.excitation, self.excitation.feed[self.excitation.live]
        if self.settings.drive == "voltage":
            waves = Circuit(waves, "voltage", matching).waves(excitation.of_live(Jet((self.point.y.value,))))[0].value
            waves = np.where(np.abs(waves) > 1e-9 * np.abs(waves).max(), waves, 0)
        return replace(
            self, excitation=Excitation(excitation.feed, excitation.live, Circuit(waves, "wave", matching), None)
        )

    def waves(self, frequency: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """The incident and reflected waves (N, live ports) on the lines."""
        y = self.excitation.of_live(Jet((self.point.admittance(frequency),)))
        incident, reflected = self.excitation.circuit.waves(y, frequency / self.point.f0)
        return incident.value, reflected.value

    def delayed(self, delays: RealArray) -> "MatchedAntenna":
        """The same, with so many radians of each port's phase at f₀ coming from a true delay."""
        return replace(
            self,
            excitation=replace(
                self.excitation, circuit=replace(self.excitation.circuit, delays=delays[self.excitation.live])
            ),
        )

    def refed(self, feed: ComplexArray) -> "MatchedAntenna":
        """The same hardware with another feed, which has its zeros in the same places."""
        circuit = replace(self.excitation.circuit, feed=feed[self.excitation.live] / np.linalg.norm(feed))
        return replace(self, excitation=Excitation(feed, self.excitation.live, circuit, None))
