"""Many feeds on one circuit, which share the factorization of the one solve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.band import highest
from multiq_cli.core.jet import Jet
from multiq_cli.core.network import Matching, Wires
from multiq_cli.core.solve import Solution, wave_matrices
from multiq_cli.errors import InputError

Peak = tuple[float, float]
"""The highest value of a curve, and its frequency in hertz."""

MANY_PORTS = 32
"""With more ports, each frequency costs so much that an array is looked at on fewer of them."""

ENTRIES_AT_A_TIME = 2**20

_FEWEST_STEPS = 16  # over a band of many ports
_STEPS_AROUND_A_PEAK = 8


@dataclass(frozen=True)
class Together:
    """One antenna behind one matching, once for `each` of D feeds. They differ only in those and their delays."""

    each: Sequence[MatchedAntenna]

    def tarc_squared(self, frequency: RealArray, builds: Matching | None = None) -> RealArray:
        """TARC² (N, D) at frequencies (N,) in hertz, or (builds, N, D) behind many `builds` of the matching."""
        first = self.each[0]
        ports = len(first.excitation.live)
        step = max(1, ENTRIES_AT_A_TIME // (ports * max(ports, len(self.each))))
        blocks = []
        for start in range(0, len(frequency), step):
            part = frequency[start : start + step]
            solution = self._solve(part, builds or first.excitation.circuit.matching)
            blocks.append(solution.tarc_squared(self._rad_eff(part)).value.real)
        return np.concatenate(blocks, axis=-2)

    def highest(self, low: float, high: float) -> list[Peak]:
        """The highest TARC of each feed between two frequencies of the sweep, and where it is."""
        antenna = self.each[0].point.antenna
        found = peaks(self.tarc_squared, antenna.inside(low, "--band"), antenna.inside(high, "--band"), antenna)
        if not np.isfinite(found).all():
            raise InputError("TARC is undefined in a part of the band. Check the data there.")
        return [(float(np.sqrt(max(squared, 0))), frequency) for squared, frequency in found]

    def _solve(self, frequency: RealArray, matching: Matching) -> Solution:
        """The solution (..., N, D, P)."""
        first = self.each[0]
        x = frequency / first.f0
        of_all_ports = Jet((first.point.admittance(frequency),))
        y = first.excitation.of_live(of_all_ports)
        as_voltages = (replace(each.excitation.circuit, drive="voltage") for each in self.each)
        feeds = np.stack([np.broadcast_to(each.voltages(y, x).value, y.value.shape[:-1]) for each in as_voltages], -1)
        columns = feeds
        if first.excitation.circuit.drive == "wave":
            to_incident, _ = wave_matrices(y, matching, x)
            columns = np.linalg.solve(to_incident.value, feeds)

        wires = Wires(Jet((columns.mT,)), Jet(((y.value @ columns).mT,)))
        idle = first.idle_loss(of_all_ports, frequency)
        if idle:
            idle = first.excitation.of_live(idle).map(lambda term: term[:, None])
        return Solution(wires.voltage, wires.current, *matching.waves(wires, x), matching.is_lossless, idle)

    def _rad_eff(self, frequency: RealArray) -> Jet | None:
        """η_rad as TARC counts it. Only patterns give each feed its own."""
        first = self.each[0]
        if first.settings.ignore_loss:
            return None
        different = self.each if first.point.radiation else [first]
        return Jet.stack([each.efficiency(frequency) for each in different])


def peaks(curves: Callable[[RealArray], RealArray], low: float, high: float, antenna: Antenna) -> list[Peak]:
    """The peak of each of some `curves` (N, D). All are seen on the same points, which close in on the highest."""
    grids, values = [], []

    def envelope(frequency: RealArray) -> RealArray:
        grids.append(frequency)
        values.append(curves(frequency))
        return np.asarray(values[-1].max(axis=1))

    if low == high:
        envelope(np.array([low]))
    elif len(antenna.ports) > MANY_PORTS:
        _look_over(envelope, low, high, antenna.frequency)
    else:
        highest(envelope, low, high, antenna.frequency)
    seen = np.concatenate(values)
    frequencies = np.concatenate(grids)[seen.argmax(axis=0)]
    return list(zip(seen.max(axis=0).tolist(), frequencies.tolist(), strict=True))


def _look_over(curve: Callable[[RealArray], RealArray], low: float, high: float, samples: RealArray) -> None:
    """Ask for a costly curve in steps no wider than those of the `samples`, and in finer ones around a peak inside."""
    inside = int(np.count_nonzero((low < samples) & (samples < high)))
    grid = np.linspace(low, high, max(_FEWEST_STEPS, inside + 1) + 1)
    top = int(np.argmax(curve(grid)))
    if 0 < top < len(grid) - 1:
        curve(np.linspace(grid[top - 1], grid[top + 1], _STEPS_AROUND_A_PEAK + 1))
