"""What every sweep of S-parameters is checked for, whichever format it came in."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import skrf

from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.settings.units import si
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray

FEWEST_FREQUENCIES = 3
_AGREEMENT = 0.05


@dataclass(frozen=True)
class Loaded:
    """A network with finite values on at least three rising, positive frequencies."""

    name: str
    network: skrf.Network
    notices: tuple[Notice, ...]
    port_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, name: str, frequency: RealArray, s: ComplexArray, z0: ComplexArray, waves: str, notices: list[Notice]
    ) -> "Loaded":
        frequency, s, z0 = _ordered(frequency, s, z0, notices)
        network = skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, s_def=waves)
        return cls(name, network, tuple(notices))


def above_dc(frequency: RealArray, notices: list[Notice], line: Callable[[int], int | None]) -> Mask:
    if not (usable := (frequency >= 0) & (frequency < 1e30)).all():
        raise InputError(
            "a frequency is negative or not finite. Correct or delete that record.", line(int(np.argmin(usable)))
        )
    if np.any(frequency == 0):
        notices.append(repaired("The 0 Hz point was set aside, since an antenna has no Q there. Nothing need be done."))
    return frequency > 0


def check_finite(matrices: ComplexArray, z0: ComplexArray | None, line: Callable[[int], int | None]) -> None:
    if not (usable := np.all(np.abs(matrices) < 1e30, axis=(1, 2))).all():
        raise InputError(
            "a value is not finite, or too large to be real. Correct or delete that record.",
            line(int(np.argmin(usable))),
        )
    if z0 is not None and not (usable := np.all((z0.real > 1e-9) & (np.abs(z0) < 1e12), axis=1)).all():
        raise InputError(
            "a port impedance has no positive real part, as below a waveguide's cut-off. "
            "Export the propagating band alone, or renormalize to 50 ohms.",
            line(int(np.argmin(usable))),
        )


def _ordered(
    frequency: RealArray, s: ComplexArray, z0: ComplexArray, notices: list[Notice]
) -> tuple[RealArray, ComplexArray, ComplexArray]:
    """Positive frequencies, S and reference impedances, with the frequencies rising strictly."""
    if np.any(np.diff(frequency) < 0):
        order = np.argsort(frequency, kind="stable")
        frequency, s, z0 = frequency[order], s[order], z0[order]
        notices.append(repaired("The frequencies were out of order and have been sorted. Check that it is one sweep."))
    first = np.flatnonzero(np.diff(frequency, prepend=0) > 1e-12 * frequency)
    if len(first) < FEWEST_FREQUENCIES:
        kind = "distinct frequency" if len(first) < len(frequency) else "frequency"
        raise InputError(
            f"too few points: {counted(len(first), kind)}. Q is a derivative and needs a sweep of at least "
            f"{FEWEST_FREQUENCIES}; 101 or more around the resonance serve well."
        )
    if len(first) == len(frequency):
        return frequency, s, z0

    repeats = np.diff(first, append=len(frequency))
    mean = np.add.reduceat(s, first) / repeats[:, None, None]
    for n in np.flatnonzero(repeats > 1):
        group = s[first[n] : first[n] + repeats[n]]
        farthest = np.take_along_axis(group, np.abs(group - mean[n]).argmax(axis=0)[None], axis=0)
        if (difference := np.abs(group - farthest).max()) > _AGREEMENT:
            raise InputError(
                f"the same frequency, {si(frequency[first[n]], 'Hz')}, comes with different data (S differs by "
                f"{difference:.2g}). The file seems to hold several sweeps; save each to a file of its own."
            )
    notices.append(
        repaired(
            f"Repeated frequencies ({np.count_nonzero(repeats > 1)}) agreed within {_AGREEMENT} and were "
            "averaged. Segments that overlap cause this."
        )
    )
    return frequency[first], mean, np.add.reduceat(z0, first) / repeats[:, None]
