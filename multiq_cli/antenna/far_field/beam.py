"""The efficiency and the beam of a feed, from the patterns.

Fields are never interpolated between frequencies. Each figure is worked out at the patterns' own, and then joined.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from multiq_cli.antenna.excitation import Excitation
from multiq_cli.antenna.far_field import lobes
from multiq_cli.antenna.far_field.radiation import Radiation
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray, times
from multiq_cli.core.jet import Jet
from multiq_cli.decibels import power_db
from multiq_cli.errors import InputError, Notice
from multiq_cli.files.patterns.polarization import axial_ratio, to_circular
from multiq_cli.files.patterns.sphere import Direction, Series, horizon_roughness, intensity, to_angles, unit_vectors
from multiq_cli.report.charts import Cuts
from multiq_cli.report.record import defined_db
from multiq_cli.settings.readable import percent

_ZENITH: Direction = (0.0, 0.0)
_HORIZON = np.pi / 2 + 1e-9
_IMPOSSIBLE_EFFICIENCY = 1.15
_TOO_COARSE = 0.003  # as the unresolved share of a series
_TOO_ROUGH = 0.45  # at the horizon; below it the gain over real ground is within about 0.1 dB
_LOWEST_PLOTTED_GAIN = 1e-9
# Past 60 dB between two polarizations, the weaker one is no more than the rounding of a file's numbers.
_WEAKEST_SHARE = 1e-6
_LARGEST_AXIAL_RATIO = 1e3


def joined(known: RealArray, values: RealArray, frequency: RealArray | float) -> RealArray:
    """`values` (..., K) at other frequencies than the `known` ones: without overshoot, and held at the ends."""
    if len(known) == 1:
        return np.asarray(np.multiply.outer(values[..., 0], np.ones(np.shape(frequency))))
    values = np.nan_to_num(values)
    if np.ndim(frequency) == 0 and frequency in known:
        return np.asarray(values[..., np.searchsorted(known, frequency)])
    curve = scipy.interpolate.PchipInterpolator(known, values, axis=-1)
    return np.asarray(curve(np.clip(frequency, known[0], known[-1])))


@dataclass(frozen=True)
class Beam:
    """What one feed radiates, or many. `voltages` (..., K, P) are at the frequencies of the `radiation`.

    Parts on ports without a generator belong to the antenna, so its gain counts their heat. They leave the share
    `after_loads` of what it is fed at f₀.
    """

    radiation: Radiation
    voltages: ComplexArray
    f0: float
    after_loads: float = 1.0

    @classmethod
    def of(
        cls, radiation: Radiation, excitation: Excitation, f0: float, span: tuple[float, float] = (0, np.inf)
    ) -> "Beam":
        """The beam of an excitation whose parts are known within `span` hertz."""
        y = excitation.of_live(Jet((radiation.y,)))
        of_live = excitation.circuit.voltages(y, radiation.frequency.clip(*span) / f0).value
        voltages = np.zeros((*of_live.shape[:-2], len(radiation.y), len(excitation.live)), complex)
        voltages[..., excitation.live] = of_live
        return cls(radiation, voltages, f0)

    @property
    def is_known(self) -> bool:
        """Whether the patterns that f₀ rests on are sound."""
        return bool(self.radiation.sound[self.radiation.under(self.f0)].all())

    def efficiency(self, frequency: RealArray | float) -> RealArray:
        """η_rad, at most 1."""
        if not self.is_known:
            return np.ones(self.voltages.shape[:-2] + np.shape(frequency))
        sound = self.radiation.sound
        return joined(self.radiation.frequency[sound], self._efficiencies[..., sound].clip(0, 1), frequency)

    @property
    def loaded_efficiency(self) -> float:
        """η_rad of one feed at f₀, with the heat in the loads."""
        return float(self.efficiency(self.f0)) * self.after_loads

    @cached_property
    def peak(self) -> Direction:
        """The direction of the highest gain, at the patterns' nearest frequency."""
        return self._peak_at(self._nearest, _ZENITH)

    def directivity(self, direction: Direction | None) -> float:
        """The directivity as a ratio. Without a `direction` it is that of the peak, which may move with frequency."""
        values = []
        for k in self._series:
            theta, phi = np.array(direction or self._moved_peak(k))[:, None]
            values.append(self._directivities(k, theta, phi)[0])
        return float(self._at_f0(np.array(values)))

    def towards(self, direction: Direction) -> ComplexArray:
        """The field (K, 2, P) in one direction, for one volt on each port, at the frequencies around f₀."""
        theta, phi = np.array(direction)[:, None]
        ports = self.voltages.shape[-1]
        fields = np.empty((len(self._around), 2, ports), complex)
        for row, k in enumerate(self._around.tolist()):
            for port, volts in enumerate(np.eye(ports)):
                series = Series.of(self.radiation.field(k, volts))
                fields[row, :, port] = series.along(theta, phi)[:, 0]
        return fields

    def gains(self, towards: ComplexArray) -> RealArray:
        """The gain of many feeds at once, as a ratio, from the field that `towards` gives."""
        field = times(towards, self.voltages[..., self._around, :])
        directivity = intensity(field, -1) / self._powers[..., self._around]
        return self._at_f0(directivity) * self.efficiency(self.f0)

    def figures(self, accepted: float, degrees: tuple[float, float] | None) -> dict[str, float | None]:
        """The fields of a result, in a direction or at the peak. `accepted` is the share that reaches the antenna."""
        if not self.is_known:
            return {}
        efficiency = self.loaded_efficiency
        peak_directivity = self.directivity(None)
        if degrees is None:
            peak = direction = self.peak
            directivity = peak_directivity
        else:
            direction = self._covered(direction_of(degrees))
            peak = self._peak_at(self._nearest, direction)
            directivity = self.directivity(direction)

        gain = directivity * efficiency
        right_share = self._right_hand_share(direction)
        beam_theta, beam_phi = _in_degrees(peak)
        gain_theta, gain_phi = degrees or (beam_theta, beam_phi)
        return {
            "directivity_dbi": None if self.radiation.patterns.below == "missing" else defined_db(directivity),
            "gain_dbi": defined_db(gain),
            "realized_gain_dbi": defined_db(directivity * float(self.efficiency(self.f0)) * accepted),
            "peak_gain_dbi": defined_db(peak_directivity * efficiency),
            "gain_rhcp_dbi": defined_db(gain * max(right_share, _WEAKEST_SHARE)),
            "gain_lhcp_dbi": defined_db(gain * max(1 - right_share, _WEAKEST_SHARE)),
            "axial_ratio_db": defined_db(min(axial_ratio(right_share), _LARGEST_AXIAL_RATIO) ** 2),
            "beam_theta_deg": beam_theta,
            "beam_phi_deg": beam_phi,
            "gain_theta_deg": gain_theta,
            "gain_phi_deg": gain_phi,
        }

    def cuts(self, name: str, through: Direction) -> Cuts:
        """The gain on two great circles that cross in one direction: that of its φ, and the one across it."""
        degrees = np.arange(-180.0, 181)
        turn = np.radians(degrees)[:, None]
        outwards, down, across = unit_vectors(*through)
        in_plane = self._gain_along(np.cos(turn) * outwards + np.sin(turn) * down)
        across_plane = self._gain_along(np.cos(turn) * outwards + np.sin(turn) * across)
        return Cuts(name, _in_degrees(through), degrees.tolist(), in_plane.tolist(), across_plane.tolist())

    def principal_planes(self, degrees: Sequence[float]) -> list[list[float]]:
        """The gain in dBi in the planes xz and yz, at these angles from the z axis, and in xy, from the x axis."""
        turn = np.radians(degrees)[:, None]
        x, y, z = np.eye(3)
        circles = [np.cos(turn) * start + np.sin(turn) * towards for start, towards in ((z, x), (z, y), (x, y))]
        return [self._gain_along(circle).tolist() for circle in circles]

    def notices(self) -> Iterator[Notice]:
        yield from self.radiation.notices
        yield from self.radiation.reach(self.f0)
        if not self.is_known:
            return
        efficiency = self._efficiencies[self.radiation.under(self.f0)].max()
        if efficiency > _IMPOSSIBLE_EFFICIENCY and not self.radiation.notices:
            yield Notice(
                "pattern-power",
                f"By the patterns this feed radiates {percent(min(efficiency, 99))} of what it accepts by S, so the "
                "efficiency counts as 1 and may be far lower. Let the solver converge further.",
            )
        if self._series[self._nearest].unresolved > _TOO_COARSE:
            yield Notice(
                "pattern-grid",
                "The patterns change too fast between their angles, so the gain is uncertain. Export them in "
                "smaller steps.",
            )
        elif self._misses_fall_at_horizon:
            yield Notice(
                "pattern-grid",
                "Over this ground the field falls to zero too close to the horizon for the patterns' steps, so the "
                "gain may be 0.5 dB too high and the efficiency too low. Export theta in steps of 1 degree or less.",
            )

    @property
    def _misses_fall_at_horizon(self) -> bool:
        if self.radiation.patterns.below != "real ground":
            return False
        field = self.radiation.field(self._nearest, self.voltages[self._nearest])
        return horizon_roughness(field) > _TOO_ROUGH

    @cached_property
    def _efficiencies(self) -> RealArray:
        """η_rad (..., K), unclipped."""
        return self.radiation.efficiency(self.voltages)

    @cached_property
    def _powers(self) -> RealArray:
        """The radiated watts (..., K)."""
        return self.radiation.power(self.voltages)

    @cached_property
    def _around(self) -> IndexArray:
        """The indices of the sound frequencies that a joined curve depends on at f₀."""
        under = self.radiation.under(self.f0)
        if len(under) == 1:
            return under
        sound = np.flatnonzero(self.radiation.sound)
        is_near = (sound >= under[0] - 1) & (sound <= under[-1] + 1)
        return np.asarray(sound[is_near])

    @property
    def _nearest(self) -> int:
        """The index of the frequency that is nearest to f₀."""
        distances = np.abs(self.radiation.frequency[self._around] - self.f0)
        return int(self._around[distances.argmin()])

    @cached_property
    def _series(self) -> dict[int, Series]:
        """The field of one feed at each frequency around f₀, by its index."""
        return {k: Series.of(self.radiation.field(k, self.voltages[k])) for k in self._around.tolist()}

    def _at_f0(self, values: RealArray) -> RealArray:
        """A figure at f₀, from its `values` (..., K) at the frequencies around it."""
        return joined(self.radiation.frequency[self._around], values, self.f0)

    def _peak_at(self, k: int, near: Direction) -> Direction:
        return lobes.peak(self._series[k], near, self.radiation.patterns.ends_at_horizon)

    def _moved_peak(self, k: int) -> Direction:
        """Where the `peak` lies at the frequency of index `k`."""
        return self.peak if k == self._nearest else self._peak_at(k, self.peak)

    def _covered(self, direction: Direction) -> Direction:
        """`direction`, or a refusal if the patterns do not reach it."""
        if self.radiation.patterns.ends_at_horizon and direction[0] > _HORIZON:
            raise InputError("that direction lies below the patterns' horizon. Keep theta within 90 degrees.")
        return direction

    def _directivities(self, k: int, theta: RealArray, phi: RealArray) -> RealArray:
        return np.asarray(intensity(self._series[k].along(theta, phi), 0) / self._powers[k])

    def _right_hand_share(self, direction: Direction) -> float:
        """The share of the power in one direction that is polarized right-hand. A line has one half."""
        theta, phi = np.array(direction)[:, None]
        fields = np.array([series.along(theta, phi)[:, 0] for series in self._series.values()])
        right, left = np.abs(to_circular(fields).T) ** 2
        return float(self._at_f0(right / (right + left)).clip(0, 1))

    def _gain_along(self, directions: RealArray) -> RealArray:
        """The gain in dBi towards unit vectors (N, 3). It is NaN where the patterns do not reach."""
        theta, phi = to_angles(directions)
        directivities = np.array([self._directivities(k, theta, phi) for k in self._series]).T
        gain = self._at_f0(directivities) * self.loaded_efficiency
        decibels = power_db(gain, floor=_LOWEST_PLOTTED_GAIN)
        if self.radiation.patterns.ends_at_horizon:
            decibels[theta > _HORIZON] = np.nan
        return np.asarray(decibels)


def direction_of(degrees: tuple[float, float]) -> Direction:
    """A direction in radians, with a negative θ turned to the other side."""
    theta, phi = np.radians(degrees).tolist()
    if theta < 0:
        phi += np.pi
    return abs(theta), phi % (2 * np.pi)


def _in_degrees(direction: Direction) -> tuple[float, float]:
    """A direction to a tenth of a degree, which is finer than any beam is sharp. A pole has no φ."""
    theta, phi = np.degrees(direction).round(1).tolist()
    if theta in (0, 180):
        return theta, 0.0
    return theta, phi % 360
