"""The antenna behind its matching: incident and reflected waves, and TARC."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from multiq_cli.circuit.matching import AT_F0, Fitted, Matching
from multiq_cli.theory.arrays import ComplexArray, RealArray, inner, solve, times
from multiq_cli.theory.jet import Jet

Drive = Literal["voltage", "wave"]


def line_waves(voltage: Jet, current: Jet, matching: Matching, x: RealArray, rows: bool = False) -> tuple[Jet, Jet]:
    """Incident and reflected waves, (v ± R₀i)/2√R₀, on the lines, from v and i at the antenna.

    With `rows`, they hold several cases along their second axis from the end.
    """

    def spread(values: ComplexArray) -> ComplexArray:
        return values[..., None, :] if rows else values

    def through(matrix: RealArray, jet: Jet) -> Jet:
        return jet.map(lambda term: term @ matrix.mT if rows else times(matrix, term))

    if transformer := matching.transformer:
        voltage, current = through(transformer.voltages, voltage), through(transformer.currents, current)
    for stage in matching.stages:
        part = stage.at(x, len(voltage)).map(spread)
        if stage.position == "shunt":
            current = current + part * voltage
        else:
            voltage = voltage + part * current
    root = spread(np.sqrt(matching.r0))
    voltage, current = voltage.scaled(0.5 / root), current.scaled(0.5 * root)
    if transformer:
        voltage, current = through(transformer.waves, voltage), through(transformer.waves, current)
    return voltage + current, voltage - current


def wave_matrices(y: Jet, matching: Matching, x: RealArray) -> tuple[Jet, Jet]:
    """kᵢ and kᵣ, (..., P, P), with a = kᵢv and b = kᵣv: the waves for one volt on each port in turn."""
    one_volt = Jet.constant(np.eye(y.value.shape[-1]), len(y))
    incident, reflected = line_waves(one_volt, y.map(np.matrix_transpose), matching, x, rows=True)
    return incident.map(np.matrix_transpose), reflected.map(np.matrix_transpose)


def scattering(y: ComplexArray, matching: Matching, x: RealArray) -> ComplexArray:
    """S = kᵣkᵢ⁻¹ of the matched antenna, on its lines."""
    incident, reflected = wave_matrices(Jet((y,)), matching, x)
    return reflected.value @ np.linalg.inv(incident.value)


@dataclass(frozen=True)
class Circuit:
    """A feed that is constant over frequency, as port voltages or as incident waves, and a fixed matching.

    With `delays`, in radians at f₀, that much of the feed's phase grows with frequency, as that of a line does.
    In every method `y` is the bare antenna's admittance (..., P, P), in siemens, at x = ω/ω₀ (...).
    """

    feed: ComplexArray
    drive: Drive
    matching: Matching
    delays: RealArray | None = None

    def voltages(self, y: Jet, x: RealArray = AT_F0) -> Jet:
        """The voltages on the antenna's ports."""
        feed = Jet.constant(self.feed, len(y))
        if self.delays is not None:
            turned = self.feed * np.exp(-1j * self.delays * (x[..., None] - 1))
            feed = Jet(tuple(turned * (-1j * self.delays) ** n for n in range(len(y))))
        if self.drive == "voltage":
            return feed
        return wave_matrices(y, self.matching, x)[0].undo(feed, times, solve)

    def waves(self, y: Jet, x: RealArray = AT_F0) -> tuple[Jet, Jet]:
        """The incident waves a and the reflected waves b."""
        v = self.voltages(y, x)
        return line_waves(v, y.product(v, times), self.matching, x)

    def mismatch(self, y: Jet, x: RealArray = AT_F0, heat: bool = True) -> Jet:
        """The share of the incident power that misses the antenna: ‖b‖²/‖a‖², and the parts' `heat`."""
        v = self.voltages(y, x)
        a, b = line_waves(v, current := y.product(v, times), self.matching, x)
        sent, missed = a.product(a, inner), b.product(b, inner)
        if heat and any(isinstance(stage, Fitted) for stage in self.matching.stages):
            missed = sent - v.product(current, inner)
        return missed.map(np.real) / sent.map(np.real)

    def tarc_squared(self, y: Jet, rad_eff: Jet | None, x: RealArray = AT_F0) -> Jet:
        """1 − η, with η = η_rad·Re(vᴴy₀v)/‖a‖², summed so that a deep match keeps its digits.

        Without `rad_eff` no loss counts, and it is the reflection alone.
        """
        if rad_eff is None:
            return self.mismatch(y, x, heat=False)
        return Jet.constant(np.array(1.0), len(y)) - rad_eff + rad_eff * self.mismatch(y, x)


def active_vswr(a: ComplexArray, b: ComplexArray) -> RealArray:
    """(|a| + |b|)/(|a| − |b|) of each port; NaN where it returns as much as it is sent, or more."""
    sent, returned = np.abs(a), np.abs(b)
    return np.asarray((sent + returned) / np.where(returned < sent, sent - returned, np.nan))
