"""The one solve: an antenna behind its matching network and its generators. Every reported figure comes from here.

`y` is always the bare antenna's admittance (..., P, P), in siemens, at x = f/f₀ (...). Given with its derivatives by x,
it gives those of every voltage, wave and power too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.core import Drive
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray, inner, solve, times
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import AT_F0, Matching, Wires


@dataclass(frozen=True)
class Solution:
    """The `voltages` and `currents` on the antenna's ports, and the waves on the lines, each (..., P).

    Its powers add up: sent = reflected + burnt in the parts + burnt in idle loads + delivered.
    `idle` (..., P, P) is the part of the antenna's conductance that is due to loads on ports without a generator.
    """

    voltages: Jet
    currents: Jet
    incident: Jet
    reflected: Jet
    is_lossless: bool
    idle: Jet | None

    @cached_property
    def sent_power(self) -> Jet:
        return _power(self.incident, self.incident)

    @cached_property
    def reflected_power(self) -> Jet:
        return _power(self.reflected, self.reflected)

    @cached_property
    def accepted_power(self) -> Jet:
        """What enters the antenna's driven ports."""
        return _power(self.voltages, self.currents)

    @property
    def heat_in_parts(self) -> Jet:
        if self.is_lossless:
            return self.sent_power.scaled(0.0)
        return self.sent_power - self.reflected_power - self.accepted_power

    @property
    def heat_in_idle_loads(self) -> Jet:
        if self.idle is None:
            return self.sent_power.scaled(0.0)
        return _power(self.voltages, self.idle.product(self.voltages, times))

    @property
    def mismatch(self) -> Jet:
        """The share of the sent power that is not delivered. It is a sum, so that a deep match keeps its digits."""
        missed = self.reflected_power
        if not self.is_lossless:
            missed = missed + self.heat_in_parts
        if self.idle is not None:
            missed = missed + self.heat_in_idle_loads
        return missed / self.sent_power

    def tarc_squared(self, rad_eff: Jet | None) -> Jet:
        """TARC² = 1 − η (1), where η = η_match·η_rad (35) is the radiated share of the sent power.

        Without `rad_eff` it is the reflection alone.
        """
        if rad_eff is None:
            return self.reflected_power / self.sent_power
        one = Jet.constant(np.array(1.0), len(self.voltages))
        return one - rad_eff + rad_eff * self.mismatch

    @property
    def active_vswr(self) -> RealArray:
        """(|a| + |b|)/(|a| − |b|) of each port; NaN where it returns as much as it is sent, or more."""
        sent = np.abs(self.incident.value)
        returned = np.abs(self.reflected.value)
        return np.asarray((sent + returned) / np.where(returned < sent, sent - returned, np.nan))


@dataclass(frozen=True)
class Circuit:
    """A fixed matching, and a feed that is constant over frequency, as port voltages or as incident waves.

    With `delays`, in radians at f₀, that much of the feed's phase grows with frequency, as that of a line does.
    """

    feed: ComplexArray
    drive: Drive
    matching: Matching
    delays: RealArray | None = None

    def solve(self, y: Jet, x: RealArray = AT_F0, idle: Jet | None = None) -> Solution:
        """The circuit on the antenna `y`. The heat of idle loads counts as loss if their conductance is given."""
        voltages = self.voltages(y, x)
        currents = y.product(voltages, times)
        one_drive = Wires(voltages.map(_as_row), currents.map(_as_row))
        incident, reflected = (waves.map(_from_row) for waves in self.matching.waves(one_drive, x))
        return Solution(voltages, currents, incident, reflected, self.matching.is_lossless, idle)

    def voltages(self, y: Jet, x: RealArray = AT_F0) -> Jet:
        """The voltages on the antenna's ports, (..., P)."""
        feed = self._feed_at(x, len(y))
        if self.drive == "voltage":
            return feed
        to_incident, _ = wave_matrices(y, self.matching, x)
        return to_incident.undo(feed, times, solve)

    def _feed_at(self, x: RealArray, length: int) -> Jet:
        if self.delays is None:
            return Jet.constant(self.feed, length)
        rate = -1j * self.delays
        turned = self.feed * np.exp(rate * (x[..., None] - 1))
        return Jet(tuple(turned * rate**n for n in range(length)))


def wave_matrices(y: Jet, matching: Matching, x: RealArray) -> tuple[Jet, Jet]:
    """kᵢ and kᵣ, (..., P, P), with a = kᵢv and b = kᵣv: the waves for one volt on each port in turn."""
    one_volt = Jet.constant(np.eye(y.value.shape[-1]), len(y))
    incident, reflected = matching.waves(Wires(one_volt, y.map(np.matrix_transpose)), x)
    return incident.map(np.matrix_transpose), reflected.map(np.matrix_transpose)


def waves_for_voltages(to_incident: ComplexArray, voltages: ComplexArray, is_open: Mask | None) -> ComplexArray:
    """The waves (..., P) that put `voltages` (P,) on the antenna's ports with a generator. The others follow."""
    if is_open is None:
        return times(to_incident, voltages)
    given = np.where(is_open[:, None], to_incident, np.eye(len(voltages)))
    all_voltages = solve(given, np.broadcast_to(np.where(is_open, 0, voltages), given.shape[:-1]))
    return np.where(is_open, 0, times(to_incident, all_voltages))


def scattering(y: ComplexArray, matching: Matching, x: RealArray) -> ComplexArray:
    """S = kᵣkᵢ⁻¹ of the matched antenna, on its lines."""
    incident, reflected = wave_matrices(Jet((y,)), matching, x)
    return reflected.value @ np.linalg.inv(incident.value)


def _power(left: Jet, right: Jet) -> Jet:
    """Re(leftᴴ·right)."""
    return left.product(right, inner).map(np.real)


def _as_row(vector: ComplexArray) -> ComplexArray:
    return vector[..., None, :]


def _from_row(row: ComplexArray) -> ComplexArray:
    return row[..., 0, :]
