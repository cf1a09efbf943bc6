"""An antenna with its feed and its matching fixed: the thing whose Q, curve and band are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
import skrf

from multiq_cli.antenna.excitation import Excitation, rule_for
from multiq_cli.antenna.far_field.beam import Beam
from multiq_cli.antenna.port_matching import PortMatching
from multiq_cli.core.admittance import admittance_throughout
from multiq_cli.core.arrays import ComplexArray, RealArray, hermitian_part
from multiq_cli.core.band import Parabola, band_edge, highest
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import AT_F0, Matching
from multiq_cli.core.solve import Circuit, Solution, scattering, wave_matrices, waves_for_voltages
from multiq_cli.errors import InputError, Notice, naming
from multiq_cli.report.record import defined
from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import si

if TYPE_CHECKING:
    from multiq_cli.antenna.model import OperatingPoint


Band = tuple[float | None, float | None]
"""The lower and upper edge in hertz; None for one that lies beyond the sweep."""

_Values = TypeVar("_Values", RealArray, ComplexArray)

_ENTRIES_AT_A_TIME = 2**18
_NO_WAVE = 1e-9  # of the strongest one

# The search for a band's edge begins with a stretch of this share of the predicted band, or else of f₀.
_FIRST_STRETCH = 0.75
_BLIND_STRETCH = 0.01
_LEAST_STRETCH = 1e-12


def in_blocks(curve: Callable[[RealArray], _Values], points: RealArray, ports: int) -> _Values:
    """`curve(points)`, a few at a time where the matrices are large."""
    step = max(1, _ENTRIES_AT_A_TIME // ports**2)
    return np.concatenate([curve(points[start : start + step]) for start in range(0, len(points), step)])


@dataclass(frozen=True, repr=False)
class MatchedAntenna:
    """An antenna with its feed and its matching, which were chosen at `f0` and are held at every other frequency.

    `Antenna.match` gives one. `f0`, `q_tarc`, `matching`, `network`, `tarc` and `band` are public.
    The heat of idle loads counts as radiated unless `idle_is_loss`.
    """

    point: "OperatingPoint"
    excitation: Excitation
    feed_name: str
    settings: Settings
    idle_is_loss: bool = False

    @classmethod
    def matched(
        cls, point: "OperatingPoint", feed: ComplexArray, feed_name: str, settings: Settings
    ) -> "MatchedAntenna":
        """The antenna behind the best matching that the settings allow."""
        rule = rule_for(settings, point.antenna.reference(point.f0))
        excitation = Excitation.matched(point.y.value, feed, settings.drive, rule)
        return cls(point, excitation, feed_name, settings)

    def __repr__(self) -> str:
        return f"MatchedAntenna({self.point.antenna.name!r}, at {si(self.f0, 'Hz')}, feed {self.feed_name})"

    @property
    def f0(self) -> float:
        return self.point.f0

    @property
    def q_tarc(self) -> float | None:
        """The paper's Q-factor, or None where the efficiency has no peak."""
        with self.point.antenna.asked_from_python():
            return defined(self.parabola.q) if self.parabola else None

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What speaks against the data at f₀, and so against Q and y′ there: too few samples, noise or ripple."""
        from multiq_cli.antenna.doubts.data import doubts  # which builds on this module
        from multiq_cli.antenna.error_bars import ErrorBars

        with self.point.antenna.asked_from_python():
            return (*self.point.antenna.notices, *doubts(ErrorBars(self), (None, None)))

    @property
    def matching(self) -> tuple[PortMatching, ...]:
        """Each port's line and shunt part."""
        ports = self.point.antenna.ports
        if not self.is_known:
            return tuple(PortMatching(port, None, None, None, None) for port in ports)
        return self.excitation.port_matchings(ports, self.f0)

    @property
    def network(self) -> "skrf.Network":
        """The antenna behind its shunt parts, on its lines as the reference. A shorted port is left out."""
        antenna, matching = self.point.antenna, self.excitation.circuit.matching
        with antenna.asked_from_python():
            antenna.need_phase("there is no network without one")
            frequency = antenna.frequency[(antenna.low <= antenna.frequency) & (antenna.frequency <= antenna.high)]
            y = self.excitation.of_live(admittance_throughout(self.point.scattering(frequency))).value
            s = scattering(y, matching, frequency / self.f0)
        lines = np.tile(matching.r0, (len(frequency), 1))
        return skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=lines, name="matched")

    @overload
    def tarc(self, f: float) -> float: ...
    @overload
    def tarc(self, f: Sequence[float] | RealArray) -> RealArray: ...
    def tarc(self, f: Any) -> Any:
        """TARC at one frequency in hertz, or at an array of them."""
        antenna = self.point.antenna
        with antenna.asked_from_python():
            self.need_tarc()
            frequency = antenna.each_inside(f)
            tarc = np.sqrt(self.tarc_squared(frequency).clip(0)) if frequency.size else frequency
        return tarc.reshape(np.shape(f)) if np.ndim(f) else float(tarc[0])

    def band(self, level: str | float = 0.2) -> Band:
        """The edges of the band around f₀ in hertz, for a TARC `level` such as 0.2 or "-10dB".

        An edge is None where the band runs past the sweep, and both are where TARC at f₀ is above the level.
        """
        with self.point.antenna.asked_from_python(), naming("`level`"):
            return self.edges(units.tarc_level(str(level)))

    def need_tarc(self) -> None:
        """Refuse data that do not give this TARC."""
        if not self.is_known:
            self.point.antenna.need_phase("this TARC needs one", "With --match none, that of one port needs none.")

    @cached_property
    def as_built(self) -> "MatchedAntenna":
        """The same feed as waves on the bare lines, which is what "as built" means everywhere."""
        excitation = self.excitation
        match = excitation.rule.kind if excitation.rule else self.settings.match
        if match == "none" and self._is_driven_by_waves:
            return self
        settings = self.settings.but(match="none", drive="wave")
        built = MatchedAntenna.matched(self.point, excitation.feed, self.feed_name, settings)
        built = replace(built, idle_is_loss=self.idle_is_loss)
        if excitation.circuit.delays is None:
            return built
        delays = np.zeros(len(excitation.live))
        delays[excitation.live] = excitation.circuit.delays
        return built.delayed(delays)

    def behind(self, matching: Matching, waves: ComplexArray | None = None) -> "MatchedAntenna":
        """The antenna behind built hardware, driven by constant `waves`: by default those that give its feed."""
        if waves is None:
            waves = self.waves_for(matching)
        excitation = self.excitation
        return replace(
            self, excitation=Excitation(excitation.feed, excitation.live, Circuit(waves, "wave", matching), None)
        )

    def waves_for(self, matching: Matching) -> ComplexArray:
        """The generators' waves on the live ports. Those of a voltage feed give the antenna that feed at f₀."""
        feed = self.excitation.feed[self.excitation.live]
        if self.settings.drive == "wave":
            return feed
        y = self.excitation.of_live(Jet((self.point.y.value,)))
        to_incident, _ = wave_matrices(y, matching, AT_F0)
        waves = waves_for_voltages(to_incident.value, feed, matching.is_open)
        return np.where(np.abs(waves) > _NO_WAVE * np.abs(waves).max(), waves, 0)

    def delayed(self, delays: RealArray) -> "MatchedAntenna":
        """The same feed, with so many radians of each port's phase at f₀ coming from a true delay."""
        circuit = replace(self.excitation.circuit, delays=delays[self.excitation.live])
        return replace(self, excitation=replace(self.excitation, circuit=circuit))

    def rivals(self, low: float, high: float) -> list["MatchedAntenna"]:
        """The same feed on each rival of the antenna, with the matching chosen anew unless it is given."""
        points = self.point.rivals(low, high)
        rule = self.excitation.rule
        if rule and rule.kind != "none" and not low <= self.f0 <= high:  # the matching is in doubt too
            points += self.point.rivals(self.f0, self.f0)
        return [
            replace(self, point=point, excitation=self.excitation.rematched(Jet((point.y.value,)))) for point in points
        ]

    def refed(self, feed: ComplexArray) -> "MatchedAntenna":
        """The same hardware with another feed, which has its zeros in the same places."""
        live = self.excitation.live
        circuit = replace(self.excitation.circuit, feed=feed[live] / np.linalg.norm(feed))
        return replace(self, excitation=Excitation(feed, live, circuit, None))

    @cached_property
    def is_known(self) -> bool:
        """Whether the data give TARC. Without a phase they do for one wave on the file's own reference."""
        antenna, settings = self.point.antenna, self.settings
        if antenna.has_phase:
            return True
        is_one_wave = np.count_nonzero(self.excitation.feed) == 1 and self._is_driven_by_waves
        on_own_reference = not settings.z0 or np.allclose(antenna.port_impedance, settings.z0)
        return antenna.has_magnitude and is_one_wave and settings.match == "none" and on_own_reference

    @cached_property
    def beam(self) -> Beam | None:
        point = self.point
        if not point.radiation:
            return None
        beam = Beam.of(point.radiation, self.excitation, point.f0, (point.antenna.low, point.antenna.high))
        return replace(beam, after_loads=self._after_loads())

    def _after_loads(self) -> float:
        """Of what the driven ports take in at f₀, the share that the parts on the other ports do not burn."""
        is_load = self.excitation.circuit.matching.is_open
        if is_load is None:
            return 1.0
        solution = self.excitation.solve(Jet((self.point.y.value,)))
        entering = (solution.voltages.value.conj() * solution.currents.value).real
        kept = entering.sum()
        fed = entering[~is_load].sum()
        return float(kept / fed) if 0 < kept < fed else 1.0

    def efficiency(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad. That of patterns counts as constant for Q, since its curvature between a few frequencies is noise."""
        if self.beam:
            return Jet.constant(self.beam.efficiency(frequency), length)
        return self.point.antenna.efficiency.jet(frequency, length)

    @cached_property
    def rad_eff(self) -> Jet | None:
        """η_rad at f₀ as TARC counts it, with its derivatives."""
        return None if self.settings.ignore_loss else self.efficiency(self.point.f0, 3)

    def idle_loss(self, y: Jet, frequency: RealArray | None = None) -> Jet | None:
        """The conductance whose heat TARC counts as loss, at f₀ or at these frequencies."""
        if not self.idle_is_loss:
            return None
        return self.point.idle_conductance(y, frequency)

    def radiating_conductance(self, frequency: RealArray) -> ComplexArray:
        """The Hermitian G (N, P, P) of the live ports for which vᴴGv is the radiated power.

        Between the frequencies of patterns this is an estimate, which serves searches and the ECC.
        """
        y = Jet((self.point.admittance(frequency),))
        conductance = y.map(hermitian_part)
        if self.beam and self.beam.is_known:
            radiating = Jet((self.beam.radiation.radiating_part(conductance.value, frequency),))
        else:
            idle = self.idle_loss(y, frequency)
            rad_eff = np.asarray(self.efficiency(frequency).value.real)
            radiating = (conductance - idle if idle else conductance).scaled(rad_eff[..., None, None])
        return self.excitation.of_live(radiating).value

    @cached_property
    def idle_share(self) -> float:
        """The share of the accepted power that idle loads burn at f₀, unless η_rad holds that already."""
        y = Jet((self.point.y.value,))
        idle = self.point.idle_conductance(y)
        if idle is None:
            return 0.0
        solution = self.excitation.solve(y, idle=idle)
        return float((solution.heat_in_idle_loads / solution.accepted_power).value.real)

    @cached_property
    def accepted(self) -> float:
        """The share of the generators' power that reaches the antenna at f₀."""
        solution = self.excitation.solve(Jet((self.point.y.value,)))
        return 1 - float(solution.mismatch.value.real)

    def solve(self, frequency: RealArray) -> Solution:
        """The solution at frequencies (N,) of the sweep, in hertz."""
        y = Jet((self.point.admittance(frequency),))
        return self.excitation.solve(y, frequency / self.point.f0, self.idle_loss(y, frequency))

    def tarc_squared(self, frequency: RealArray) -> RealArray:
        """TARC² at frequencies (N,) in hertz."""
        if not self.is_known:
            return np.full(len(frequency), np.nan)

        def block(part: RealArray) -> RealArray:
            rad_eff = None if self.settings.ignore_loss else self.efficiency(part)
            return self.solve(part).tarc_squared(rad_eff).value.real

        return in_blocks(block, frequency, len(self.excitation.live))

    def tarc_squared_for(self, y: Jet, rad_eff: Jet | None) -> Jet:
        """TARC² at f₀ for another admittance and efficiency, with the matching chosen anew unless it is given."""
        return self.excitation.rematched(y).solve(y, idle=self.idle_loss(y)).tarc_squared(rad_eff)

    @cached_property
    def tarc_f0(self) -> float:
        if not self.is_known:
            return np.nan
        return float(np.sqrt(np.maximum(self._measured_tarc_squared.value.real, 0)))

    @cached_property
    def measured_parabola(self) -> Parabola | None:
        """TARC² around f₀ from the slope as measured, or None if it does not bend upwards."""
        return Parabola.of(self._measured_tarc_squared) if self.point.antenna.has_phase else None

    @cached_property
    def parabola(self) -> Parabola | None:
        """TARC² around f₀ with the antenna's own Q. Its value at f₀ stays as measured."""
        if not self.point.decluttered:
            return self.measured_parabola
        _, slope, curvature = self.tarc_squared_for(self.point.own_y, self.rad_eff).terms
        return Parabola.of(Jet((self._measured_tarc_squared.value, slope, curvature)))

    def edges(self, limit: float) -> Band:
        """The unbroken interval around f₀ with TARC below `limit`. Both edges are None if f₀ is not below it."""
        if not self.tarc_f0 < limit:
            return None, None
        antenna, f0 = self.point.antenna, self.point.f0
        stretch = _BLIND_STRETCH
        if self.measured_parabola:
            stretch = max(_FIRST_STRETCH * self.measured_parabola.corrected(limit), _LEAST_STRETCH)

        def edge_towards(end: float) -> float | None:
            return band_edge(self.tarc_squared, f0, end, limit**2, stretch * f0, antenna.frequency)

        return edge_towards(antenna.low), edge_towards(antenna.high)

    def widths(self, limit: float, band: Band) -> tuple[float | None, float | None]:
        """The fractional width of a `band` as (whole, None), or as (None, its part inside the sweep)."""
        low, high = band
        antenna = self.point.antenna
        width = ((high or antenna.high) - (low or antenna.low)) / self.point.f0
        if not (self.tarc_f0 < limit and width > 0):
            return None, None
        if low and high:
            return width, None
        return None, width

    def width(self, limit: float) -> float:
        """The fractional bandwidth as far as the sweep shows it, and 0 without a band: for ranking designs."""
        swept, at_least = self.widths(limit, self.edges(limit))
        return swept or at_least or 0.0

    def highest(self, low: float, high: float) -> tuple[float, float]:
        """The highest TARC between two frequencies of the sweep, and where it is."""
        antenna = self.point.antenna
        low = antenna.inside(low, "--band")
        high = antenna.inside(high, "--band")
        self.need_tarc()
        squared, frequency = highest(self.tarc_squared, low, high, antenna.frequency)
        if not np.isfinite(squared):
            raise InputError("TARC is undefined in a part of the band. Check the data there.")
        return float(np.sqrt(max(squared, 0))), frequency

    @cached_property
    def _measured_tarc_squared(self) -> Jet:
        y = self.point.y
        return self.excitation.solve(y, idle=self.idle_loss(y)).tarc_squared(self.rad_eff)

    @property
    def _is_driven_by_waves(self) -> bool:
        """On one port, a voltage and a wave give the same TARC."""
        return self.excitation.circuit.drive == "wave" or len(self.excitation.feed) == 1
