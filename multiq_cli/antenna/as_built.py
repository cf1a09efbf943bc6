"""The antenna as built, with each port driven alone and with all feeds at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.antenna import every_feed
from multiq_cli.antenna.far_field.beam import joined
from multiq_cli.antenna.far_field.radiation import Radiation
from multiq_cli.antenna.model import Antenna, OperatingPoint
from multiq_cli.antenna.worst import Worst
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance_throughout, renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Matching
from multiq_cli.core.solve import scattering, wave_matrices
from multiq_cli.errors import InputError, Notice
from multiq_cli.report.record import defined
from multiq_cli.settings.analysis import Settings


def check_mimo(antenna: Antenna) -> None:
    """Refuse an antenna that has no MIMO figures."""
    antenna.need_phase("feeds cannot be added up without one")
    if len(antenna.ports) < 2:
        raise InputError(
            "isolation and correlation need two ports or more, and this antenna has one. Use `multiq analyze`."
        )


class Radiated(NamedTuple):
    """The envelope correlation `ecc` (F, P, P), and the total `efficiency` (F, P) of each port when driven alone."""

    ecc: RealArray
    efficiency: RealArray


@dataclass(frozen=True)
class Ports:
    """The antenna straight on its generators, at each `frequency`."""

    point: OperatingPoint
    settings: Settings
    frequency: RealArray
    notices: Sequence[Notice] = ()

    @classmethod
    def over(
        cls,
        point: OperatingPoint,
        settings: Settings,
        low: float,
        high: float,
        option: str,
        known: RealArray | None = None,
    ) -> "Ports":
        """The ports at the edges of a band, and at every frequency in it that the data have.

        `option` is the one that gave the band, for the messages.
        """
        antenna = point.antenna
        check_mimo(antenna)
        low = antenna.inside(low, option)
        high = antenna.inside(high, option)
        if known is None:
            known = antenna.frequency
        notices = []
        if point.radiation:
            known = np.append(known, point.radiation.frequency)
            notices = [*point.radiation.reach(low, option), *point.radiation.reach(high, option)]
        inside = known[(low < known) & (known < high)]
        return cls(point, settings, np.union1d(inside, [low, high]), notices[:1])

    @cached_property
    def s(self) -> ComplexArray:
        """S (F, P, P) on the generators."""
        s = self._sampled_s()
        source = self._source(self.frequency)
        if source.stages:  # generators with a reactance
            return scattering(admittance_throughout(s).value, source, self.frequency / self.point.f0)
        return renormalized(s, np.full(s.shape[:2], Z0), source.r0)

    @cached_property
    def radiated(self) -> Radiated:
        if self.point.radiation:
            return self._radiated_by_patterns(self.point.radiation)
        return self._radiated_by_s()

    @cached_property
    def tarc(self) -> dict[str, RealArray]:
        """The extremes (F,) of TARC over the feeds, by the names of their fields."""
        worst, best = every_feed.tarc_range(self.s)
        return {"tarc_worst": worst, "tarc_worst_phase": every_feed.worst_over_phases(self.s), "tarc_best": best}

    def lowest_isolation(self) -> Worst:
        return self._lowest("isolation_db", every_feed.isolation(self.s))

    def highest_ecc(self) -> Worst:
        # Lowering the diagonal, where a port correlates with itself, keeps it undefined where it is so.
        between_ports = self.radiated.ecc - 2 * np.eye(self.s.shape[-1])
        return self._highest("ecc", between_ports)

    def summary(self) -> list[Worst]:
        """The worst point of each figure."""
        tarcs = [self._highest(name, values) for name, values in self.tarc.items()]
        efficiency = self._lowest("efficiency", self.radiated.efficiency)
        return [*tarcs, self.lowest_isolation(), self.highest_ecc(), efficiency]

    def _sampled_s(self) -> ComplexArray:
        """The antenna's S: the file's own sample where there is one, and the smooth model between them."""
        antenna = self.point.antenna
        place = np.interp(self.frequency, antenna.frequency, np.arange(len(antenna.s)))
        nearest = place.round().astype(int)
        s = antenna.s[nearest]
        is_between = ~np.isclose(antenna.frequency[nearest], self.frequency, rtol=1e-9)
        if is_between.any():
            s[is_between] = self.point.scattering(self.frequency[is_between])
        return np.asarray(s)

    def _radiated_by_s(self) -> Radiated:
        """The overlaps of the far fields are taken as 1 − SᴴS, which holds for a lossless antenna."""
        overlaps = np.eye(self.s.shape[-1]) - self.s.conj().mT @ self.s
        accepted = np.diagonal(overlaps, axis1=1, axis2=2).real
        rad_eff = self.point.antenna.efficiency.jet(self.frequency).value.real
        return Radiated(every_feed.correlation(overlaps), accepted * rad_eff[..., None])

    def _radiated_by_patterns(self, radiation: Radiation) -> Radiated:
        """The figures are found at the patterns' own frequencies, and interpolated between the sound ones."""
        known = radiation.frequency
        to_incident, _ = wave_matrices(Jet((radiation.y,)), self._source(known), known / self.point.f0)
        voltages = np.linalg.inv(to_incident.value)  # a column for each port that is driven alone
        overlaps = 2 * voltages.conj().mT @ radiation.radiated @ voltages
        known_rad_eff = radiation.efficiency(voltages.transpose(2, 0, 1)).clip(0, 1)

        ecc = np.full(self.s.shape, np.nan)
        rad_eff = np.full(self.s.shape[:2], np.nan)
        sound = radiation.sound
        if sound.any():
            is_covered = np.array([sound[radiation.under(each)].all() for each in self.frequency.tolist()])
            covered = self.frequency[is_covered]
            ecc[is_covered] = joined(known[sound], every_feed.correlation(overlaps[sound]).T, covered).T
            rad_eff[is_covered] = joined(known[sound], known_rad_eff[:, sound], covered).T
        accepted = 1 - np.sum(np.abs(self.s) ** 2, axis=1)
        return Radiated(ecc, rad_eff * accepted)

    def _source(self, frequency: RealArray) -> Matching:
        """The generators: those of --z0, or else the file's own references."""
        impedance = self.point.antenna.reference(frequency)
        if self.settings.z0:
            impedance = np.full(impedance.shape, self.settings.z0)
        return Matching.source(impedance)

    def _highest(self, quantity: str, values: RealArray) -> Worst:
        return self._worst(quantity, values, badness=values)

    def _lowest(self, quantity: str, values: RealArray) -> Worst:
        return self._worst(quantity, values, badness=-values)

    def _worst(self, quantity: str, values: RealArray, badness: RealArray) -> Worst:
        """The worst of `values`, whose axes are the frequency and any ports. An undefined value is the worst of all."""
        first_worst = np.argmax(badness.round(12))  # so that rounding errors do not choose between equals
        place = np.unravel_index(first_worst, values.shape)
        at, *ports = place
        numbers = sorted({self.point.antenna.ports[port] for port in ports})
        return Worst(quantity, defined(values[place]), float(self.frequency[at]), tuple(numbers))
