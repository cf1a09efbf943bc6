"""The efficiency and the beam of a feed, from the patterns.

Fields are never interpolated between frequencies. Each figure is worked out at the patterns' own, and then joined.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from multiq_cli.analysis.excitation import Excitation
from multiq_cli.antenna.radiation import Radiation
from multiq_cli.errors import InputError, Notice
from multiq_cli.results.records import Cuts, defined
from multiq_cli.settings.units import percent
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.sphere import Direction, Series, intensity, to_angles, unit_vectors


def joined(known: RealArray, values: RealArray, frequency: RealArray | float) -> RealArray:
    """`values` (..., K) at other frequencies: without overshoot, and held at the ends."""
    if len(known) == 1:
        return np.asarray(np.multiply.outer(values[..., 0], np.ones(np.shape(frequency))))
    if np.ndim(frequency) == 0 and frequency in known:
        return np.asarray(np.nan_to_num(values[..., np.searchsorted(known, frequency)]))
    return np.asarray(PchipInterpolator(known, np.nan_to_num(values), axis=-1)(np.clip(frequency, known[0], known[-1])))


@dataclass(frozen=True)
class Beam:
    """`voltages` (..., K, P) are those of one feed, or of many, at the frequencies of the `radiation`."""

    radiation: Radiation
    voltages: ComplexArray
    f0: float

    @classmethod
    def of(
        cls, radiation: Radiation, excitation: Excitation, f0: float, span: tuple[float, float] = (0, np.inf)
    ) -> "Beam":
        """The parts are known within `span` hertz."""
        own = excitation.circuit.voltages(
            excitation.of_live(Jet((radiation.y,))), radiation.frequency.clip(*span) / f0
        ).value
        v = np.zeros((*own.shape[:-2], len(radiation.y), len(excitation.live)), complex)
        v[..., excitation.live] = own
        return cls(radiation, v, f0)

    @property
    def is_known(self) -> bool:
        return bool(self.radiation.sound[self.radiation.under(self.f0)].all())

    def efficiency(self, frequency: RealArray | float) -> RealArray:
        """η_rad, at most 1."""
        if not self.is_known:
            return np.ones(self.voltages.shape[:-2] + np.shape(frequency))
        sound = self.radiation.sound
        return joined(self.radiation.frequency[sound], self._efficiencies[..., sound].clip(0, 1), frequency)

    @cached_property
    def peak(self) -> Direction:
        return self.peak_near((0.0, 0.0))

    def peak_near(self, direction: Direction) -> Direction:
        """At the patterns' nearest frequency."""
        return self._series[self._nearest].peak(direction, self.radiation.patterns.grounded)

    def directivity(self, direction: Direction | None) -> float:
        """As a ratio. Without a `direction` it is that of the peak, which may move with frequency."""
        grounded, values = self.radiation.patterns.grounded, []
        for k, series in self._series.items():
            towards = direction or (self.peak if k == self._nearest else series.peak(self.peak, grounded))
            values.append(self._directivities(k, np.array(towards[:1]), np.array(towards[1:]))[0])
        return float(joined(self.radiation.frequency[self._around], np.array(values), self.f0))

    def towards(self, direction: Direction) -> ComplexArray:
        """The field (K, 2, P) in one direction, for one volt on each port, at the frequencies around f₀."""
        theta, phi = np.array(direction)[:, None]
        volts = np.eye(self.voltages.shape[-1])
        return np.array(
            [
                [Series.of(self.radiation.field(k, v)).along(theta, phi)[:, 0] for v in volts]
                for k in self._around.tolist()
            ]
        ).mT

    def gains(self, towards: ComplexArray) -> RealArray:
        """The gain of many feeds at once, as a ratio, from the field that `towards` gives."""
        v, power = self.voltages[..., self._around, :], self.radiation.power(self.voltages)[..., self._around]
        directivity = intensity((towards @ v[..., None])[..., 0], -1) / power
        return joined(self.radiation.frequency[self._around], directivity, self.f0) * self.efficiency(self.f0)

    def figures(self, accepted: float, degrees: tuple[float, float] | None) -> dict[str, float | None]:
        """The fields of a result, in a direction or at the peak. `accepted` is the share that reaches the antenna."""
        if not self.is_known:
            return {}
        asked = None if degrees is None else direction_of(degrees)
        if asked and self.radiation.patterns.grounded and asked[0] > np.pi / 2 + 1e-9:
            raise InputError("that direction lies below the patterns' ground plane. Keep theta within 90 degrees.")
        peak, efficiency = self.peak_near(asked) if asked else self.peak, float(self.efficiency(self.f0))
        directivity, beam = self.directivity(asked), _degrees(peak)
        ratios = {
            "directivity_dbi": directivity,
            "gain_dbi": directivity * efficiency,
            "realized_gain_dbi": directivity * efficiency * accepted,
            "peak_gain_dbi": (self.directivity(None) if asked else directivity) * efficiency,
        }
        angles = zip(
            ("beam_theta_deg", "beam_phi_deg", "gain_theta_deg", "gain_phi_deg"),
            (*beam, *(degrees or beam)),
            strict=True,
        )
        return {name: defined(10 * np.log10(ratio)) for name, ratio in ratios.items()} | dict(angles)

    def cuts(self, name: str, through: Direction) -> Cuts:
        """The gain on two great circles that cross in one direction: that of its φ, and the one across it."""
        turn, (radial, down, across) = np.radians(degrees := np.arange(-180.0, 181)), unit_vectors(*through)
        level = np.float64(self.efficiency(self.f0))
        circles = (np.outer(np.cos(turn), radial) + np.outer(np.sin(turn), side) for side in (down, across))
        curves = []
        for theta, phi in map(to_angles, circles):
            each = np.array([self._directivities(k, theta, phi) for k in self._series]).T
            gain = 10 * np.log10(
                np.maximum(level * joined(self.radiation.frequency[self._around], each, self.f0), 1e-9)
            )
            curves.append(
                np.where(self.radiation.patterns.grounded & (theta > np.pi / 2 + 1e-9), np.nan, gain).tolist()
            )
        return Cuts(name, _degrees(through), degrees.tolist(), *curves)

    def notices(self) -> Iterator[Notice]:
        yield from (*self.radiation.notices, *self.radiation.reach(self.f0))
        if (
            self.is_known
            and not self.radiation.notices
            and (most := self._efficiencies[self.radiation.under(self.f0)].max()) > 1.15
        ):
            yield Notice(
                "pattern-power",
                f"By the patterns this feed radiates {percent(min(most, 99))} of what it accepts by S, so the "
                "efficiency counts as 1 and may be far lower. Let the solver converge further.",
            )
        if self.is_known and self._series[self._nearest].unresolved > 0.003:
            yield Notice(
                "pattern-grid",
                "The patterns change too fast between their angles, so the gain is uncertain. Export them in "
                "smaller steps.",
            )

    @cached_property
    def _efficiencies(self) -> RealArray:
        return self.radiation.efficiency(self.voltages)

    @cached_property
    def _around(self) -> IndexArray:
        """The sound frequencies that the joined curve depends on at f₀."""
        under, sound = self.radiation.under(self.f0), np.flatnonzero(self.radiation.sound)
        return under if len(under) == 1 else sound[(sound >= under[0] - 1) & (sound <= under[-1] + 1)]

    @property
    def _nearest(self) -> int:
        return int(self._around[np.abs(self.radiation.frequency[self._around] - self.f0).argmin()])

    @cached_property
    def _series(self) -> dict[int, Series]:
        return {k: Series.of(self.radiation.field(k, self.voltages[k])) for k in self._around.tolist()}

    def _directivities(self, k: int, theta: RealArray, phi: RealArray) -> RealArray:
        return np.asarray(intensity(self._series[k].along(theta, phi), 0) / self.radiation.power(self.voltages)[k])


def direction_of(degrees: tuple[float, float]) -> Direction:
    """In radians, with a negative θ turned to the other side."""
    theta, phi = np.radians(degrees).tolist()
    return abs(theta), (phi + np.pi * (theta < 0)) % (2 * np.pi)


def _degrees(direction: Direction) -> tuple[float, float]:
    """To a tenth, which is finer than any beam is sharp. A pole has no φ."""
    theta, phi = np.degrees(direction).round(1).tolist()
    return theta, phi % 360 if 0 < theta < 180 else 0.0
