"""Putting a sweep's frequencies in order."""

import numpy as np

from multiq_cli.errors import InputError, Notice, counted
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.touchstone.text import repaired
from multiq_cli.units import si

FEWEST_FREQUENCIES = 3
_AGREEMENT = 0.05

DC_SET_ASIDE = repaired("The 0 Hz point was set aside, since an antenna has no Q there. Nothing need be done.")


def ordered(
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
