"""The radiation efficiency from a total one, as a chamber measures it: η_rad = η_total / (1 − |S₁₁|²)."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.antenna.deembedding.planes import Planes
from multiq_cli.antenna.efficiency import ConstantEfficiency, TabulatedEfficiency
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.smoothing import Smoother
from multiq_cli.errors import InputError, counted
from multiq_cli.settings.readable import percent, si, span

_HIGHEST = 1.02  # a radiation efficiency up to this is a lossless antenna's, with rounding
_ROUNDING = 1e-9  # of a frequency

# Where the antenna accepts less than this, a chamber's floor or a small error in S can make a row impossible.
_FAR_OUT_OF_BAND = 0.1


@dataclass(frozen=True)
class MeasuredPort:
    """An antenna's one port, as its file has it: behind the `planes`, and driven from the file's reference.

    The `smoother` gives its reflection at the antenna's plane on `ohms`. It has the `index`, from 0, among the file's
    ports, whose reference impedances are `z0` (F, P) at the sweep's `frequency`.
    """

    smoother: Smoother
    ohms: float
    index: int
    frequency: RealArray
    z0: ComplexArray
    planes: Planes

    def accepted(self, frequency: RealArray) -> RealArray:
        """The share of the generator's power that enters the antenna. Without a lossy fixture it is 1 − |S₁₁|²."""
        every_z0 = np.column_stack([np.interp(frequency, self.frequency, own) for own in self.z0.T])
        z0 = every_z0[:, self.index]
        smooth = renormalized(self.smoother(frequency), np.full((len(z0), 1), self.ohms), z0.real[:, None])
        reflection = smooth[:, 0, 0]

        # The waves at the file's plane that send a unit wave into the antenna, on the real part of the reference.
        transfer = self.planes.transfer(frequency, every_z0.real)[:, self.index]
        incident, reflected = (transfer[:, :, 0] + transfer[:, :, 1] * reflection[:, None]).T
        available = incident + 0.5j * z0.imag / z0.real * (incident - reflected)
        return np.asarray((1 - np.abs(reflection) ** 2) / np.abs(available) ** 2)


def from_number(total: float, f0: float, accepted: float) -> tuple[ConstantEfficiency, list[str]]:
    """The radiation efficiency that a `total` one at `f0` means, where so much is `accepted`, with a note on it."""
    if not total <= _HIGHEST * accepted:
        raise InputError(_impossible(total, f0, accepted))
    efficiency = min(total / accepted, 1.0)
    note = (
        f"The total efficiency of {percent(total)} at {si(f0, 'Hz', 4)} means a radiation efficiency of "
        f"{percent(efficiency)}, which was taken for all frequencies."
    )
    return ConstantEfficiency(efficiency), [note]


def from_table(frequency: RealArray, total: RealArray, port: MeasuredPort) -> tuple[TabulatedEfficiency, list[str]]:
    """The radiation efficiency that a table of `total` ones means, with a note on any rows that were left out.

    The mismatch is taken out of each row before the rows are joined, since it is what makes the total one sharp.
    """
    low, high = port.frequency[[0, -1]]
    inside = (low * (1 - _ROUNDING) <= frequency) & (frequency <= high * (1 + _ROUNDING))
    if np.count_nonzero(inside) < 2:
        raise InputError(
            f"the --total-eff table, which covers {span(frequency[0], frequency[-1])}, has fewer than two rows inside "
            f"the sweep ({span(low, high)}). Give its frequencies a unit, like 2.4GHz, or give one number for f0."
        )
    frequency = frequency[inside].clip(low, high)
    total = total[inside]
    accepted = port.accepted(frequency)

    possible = total <= _HIGHEST * accepted
    is_wrong_in_band = ~possible & (accepted >= _FAR_OUT_OF_BAND)
    if is_wrong_in_band.any() or np.count_nonzero(possible) < 2:
        excess = total - accepted
        worst = np.argmax(np.where(is_wrong_in_band, excess + 1, excess))
        raise InputError(_impossible(total[worst], frequency[worst], accepted[worst]))

    notes = []
    if not possible.all():
        notes.append(
            f"Far out of band, the --total-eff table gives more than the mismatch allows, so "
            f"{counted(int(np.sum(~possible)), 'row')} of it had to be left out."
        )
    return TabulatedEfficiency("--total-eff table", frequency[possible], total[possible], accepted[possible]), notes


def _impossible(total: float, frequency: float, accepted: float) -> str:
    return (
        f"--total-eff is {percent(total)} at {si(frequency, 'Hz', 4)}, but the mismatch there allows at most "
        f"{percent(max(accepted, 0))}. Check that both are of this antenna, with the same matching. "
        "If the figure leaves the mismatch out, give it with --rad-eff."
    )
