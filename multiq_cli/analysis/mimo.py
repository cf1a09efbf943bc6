"""The antenna as built, with each port driven alone and with all feeds at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.analysis.beam import joined
from multiq_cli.antenna.model import Z0, Antenna, OperatingPoint, admittance_throughout
from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.solve import scattering, wave_matrices
from multiq_cli.errors import InputError, Notice
from multiq_cli.metrics import mimo
from multiq_cli.results.mimo import Worst
from multiq_cli.results.records import defined
from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.admittance import renormalized
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet


def check_mimo(antenna: Antenna) -> None:
    antenna.need_phase("feeds cannot be added up without one")
    if len(antenna.ports) < 2:
        raise InputError(
            "isolation and correlation need two ports or more, and this antenna has one. Use `multiq analyze`."
        )


@dataclass(frozen=True)
class Ports:
    """The antenna on its generators at each `frequency`: the file's own sample where there is one."""

    point: OperatingPoint
    settings: Settings
    frequency: RealArray
    notices: Sequence[Notice] = ()

    @classmethod
    def over(cls, point: OperatingPoint, settings: Settings, low: float, high: float, option: str) -> "Ports":
        """Every frequency of a band that the data have, and its edges."""
        antenna = point.antenna
        check_mimo(antenna)
        low, high = antenna.inside(low, option), antenna.inside(high, option)
        known = np.append(antenna.frequency, point.radiation.frequency if point.radiation else [])
        outside = [each for edge in (low, high) if point.radiation for each in point.radiation.reach(edge, option)]
        return cls(point, settings, np.union1d(known[(low < known) & (known < high)], [low, high]), outside[:1])

    @cached_property
    def s(self) -> ComplexArray:
        antenna = self.point.antenna
        nearest = np.interp(self.frequency, antenna.frequency, np.arange(len(antenna.s))).round().astype(int)
        s, between = antenna.s[nearest], ~np.isclose(antenna.frequency[nearest], self.frequency, rtol=1e-9)
        if between.any():
            s[between] = self.point.scattering(self.frequency[between])
        source = self._source(self.frequency)
        if source.stages:
            return scattering(admittance_throughout(s).value, source, self.frequency / self.point.f0)
        return renormalized(s, np.full(s.shape[:2], Z0), source.r0)

    @cached_property
    def radiated(self) -> tuple[RealArray, RealArray]:
        """The ECC (F, P, P) and each port's total efficiency (F, P). Without patterns R = 1 − SᴴS."""
        if not (radiation := self.point.radiation):
            overlaps = np.eye(self.s.shape[-1]) - self.s.conj().mT @ self.s
            rad_eff = self.point.antenna.efficiency.jet(self.frequency).value.real[..., None]
            return mimo.correlation(overlaps), np.diagonal(overlaps, axis1=1, axis2=2).real * rad_eff
        known = radiation.frequency
        voltages = np.linalg.inv(
            wave_matrices(Jet((radiation.y,)), self._source(known), known / self.point.f0)[0].value
        )
        overlaps = 2 * voltages.conj().mT @ radiation.radiated @ voltages
        rad_eff = radiation.efficiency(voltages.transpose(2, 0, 1)).clip(0, 1)
        ecc, efficiency = np.full((2, *self.s.shape), np.nan)
        if (sound := radiation.sound).any():
            sure = np.array([sound[radiation.under(each)].all() for each in self.frequency.tolist()])
            ecc[sure] = joined(known[sound], mimo.correlation(overlaps[sound]).T, self.frequency[sure]).T
            efficiency[sure, 0] = joined(known[sound], rad_eff[:, sound], self.frequency[sure]).T
        return ecc, efficiency[:, 0] * (1 - np.sum(np.abs(self.s) ** 2, axis=1))

    @cached_property
    def tarc(self) -> dict[str, RealArray]:
        worst, best = mimo.tarc_range(self.s)
        return {"tarc_worst": worst, "tarc_worst_phase": mimo.worst_over_phases(self.s), "tarc_best": best}

    def lowest_isolation(self) -> Worst:
        return self._worst("isolation_db", mimo.isolation(self.s), -1)

    def highest_ecc(self) -> Worst:
        return self._worst("ecc", self.radiated[0] - np.eye(self.s.shape[-1]) * 2, 1)

    def summary(self) -> list[Worst]:
        own = [self._worst(name, values, 1) for name, values in self.tarc.items()]
        return [*own, self.lowest_isolation(), self.highest_ecc(), self._worst("efficiency", self.radiated[1], -1)]

    def _source(self, frequency: RealArray) -> Matching:
        reference = self.point.antenna.reference(frequency)
        return Matching.source(np.full(reference.shape, self.settings.z0) if self.settings.z0 else reference)

    def _worst(self, quantity: str, values: RealArray, sign: int) -> Worst:
        """An undefined value is the worst of all."""
        at, *ports = place = np.unravel_index(np.argmax((sign * values).round(12)), values.shape)
        numbers = sorted({self.point.antenna.ports[port] for port in ports})
        return Worst(quantity, defined(values[place]), float(self.frequency[at]), tuple(numbers))
