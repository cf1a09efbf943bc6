"""What every sweep of S-parameters is checked for, whichever format it came in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import skrf

from multiq_cli.core import WaveDefinition
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.errors import InputError, Notice, counted, repaired
from multiq_cli.files.touchstone.options import HIGHEST_OHMS, LOWEST_OHMS
from multiq_cli.files.variations import Variation
from multiq_cli.settings.readable import si, span

_SAME_FREQUENCY = 0.01  # of the finest step


LineOf = Callable[[int], int | None]
"""Gives the line of the file on which a record stands, from its index."""

FEWEST_FREQUENCIES = 3
LARGEST = 1e30
"""Any larger number in a file is a fault, and its square would still be finite."""

_SAME_FREQUENCY = 1e-12
_AGREEMENT = 0.05
_USER_OF = {"traveling": "HFSS", "power": "ADS"}


@dataclass(frozen=True)
class Loaded:
    """A network with finite values on at least three rising, positive frequencies.

    `notices` are warnings about the file, and `notes` say what was read where there was a choice.
    `variables` are all that the file states of its design, as it writes them.
    """

    name: str
    network: skrf.Network
    notices: tuple[Notice, ...]
    port_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    variables: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, name: str, frequency: RealArray, s: ComplexArray, z0: ComplexArray, waves: str, notices: list[Notice]
    ) -> "Loaded":
        """From positive frequencies (F,) in any order, S (F, P, P) and its references (F, P)."""
        if np.any(np.diff(frequency) < 0):
            order = np.argsort(frequency, kind="stable")
            frequency, s, z0 = frequency[order], s[order], z0[order]
            notices.append(
                repaired("The frequencies were out of order and have been sorted. Check that it is one sweep.")
            )
        frequency, s, z0 = _without_repeats(frequency, s, z0, notices)
        network = skrf.Network(frequency=skrf.Frequency.from_f(frequency, unit="Hz"), s=s, z0=z0, s_def=waves)
        return cls(name, network, tuple(notices))


Unloaded = Variation[Callable[[], Loaded]]
"""One design of a file, whose numbers are parsed and checked when its content is called. It can be pickled."""


def above_dc(frequency: RealArray, notices: list[Notice], line: LineOf) -> Mask:
    """Which records lie above 0 Hz. A negative or infinite frequency is refused."""
    usable = (frequency >= 0) & (frequency < LARGEST)
    _require(usable, "a frequency is negative or not finite. Correct or delete that record.", line)
    if np.any(frequency == 0):
        notices.append(repaired("The 0 Hz point was set aside, since an antenna has no Q there. Nothing need be done."))
    return frequency > 0


def check_finite(matrices: ComplexArray, z0: ComplexArray | None, line: LineOf) -> None:
    """Refuse matrices (F, P, P) or references (F, P) that no network has."""
    usable = np.all(np.abs(matrices) < LARGEST, axis=(1, 2))
    _require(usable, "a value is not finite, or too large to be real. Correct or delete that record.", line)
    if z0 is not None:
        usable = np.all((z0.real > LOWEST_OHMS) & (np.abs(z0) < HIGHEST_OHMS), axis=1)
        _require(
            usable,
            "a port impedance has no positive real part, as below a waveguide's cut-off. "
            "Export the propagating band alone, or renormalize to 50 ohms.",
            line,
        )


def assumed_waves(definition: WaveDefinition) -> Notice:
    """The warning for complex references in a file that does not define its waves."""
    return Notice(
        "wave-definition",
        f"The port impedances are complex and the file does not define its waves, so {definition} waves "
        f"were assumed, as {_USER_OF[definition]} writes them. State the definition with --wave-def.",
    )


def _require(usable: Mask, cause: str, line: LineOf) -> None:
    if not usable.all():
        raise InputError(cause, line(int(np.argmin(usable))))


def _without_repeats(
    frequency: RealArray, s: ComplexArray, z0: ComplexArray, notices: list[Notice]
) -> tuple[RealArray, ComplexArray, ComplexArray]:
    """A sorted sweep with the records of each repeated frequency averaged."""
    starts = np.flatnonzero(np.diff(frequency, prepend=0) > _SAME_FREQUENCY * frequency)
    if len(starts) < FEWEST_FREQUENCIES:
        kind = "distinct frequency" if len(starts) < len(frequency) else "frequency"
        raise InputError(
            f"too few points: {counted(len(starts), kind)}. Q is a derivative and needs a sweep of at least "
            f"{FEWEST_FREQUENCIES}; 101 or more around the resonance serve well."
        )
    if len(starts) == len(frequency):
        return frequency, s, z0

    repeats = np.diff(starts, append=len(frequency))
    for start, count in zip(starts[repeats > 1], repeats[repeats > 1], strict=True):
        _check_agreement(frequency[start], s[start : start + count])
    notices.append(
        repaired(
            f"Repeated frequencies ({np.count_nonzero(repeats > 1)}) agreed within {_AGREEMENT} and were "
            "averaged. Segments that overlap cause this."
        )
    )
    mean_s = np.add.reduceat(s, starts) / repeats[:, None, None]
    mean_z0 = np.add.reduceat(z0, starts) / repeats[:, None]
    return frequency[starts], mean_s, mean_z0


def _check_agreement(frequency: float, records: ComplexArray) -> None:
    """Refuse records (N, P, P) of one frequency if any lies far from the one that is farthest from their mean."""
    outlier = np.abs(records - records.mean(axis=0)).argmax(axis=0)
    farthest = np.take_along_axis(records, outlier[None], axis=0)
    difference = np.abs(records - farthest).max()
    if difference > _AGREEMENT:
        raise InputError(
            f"the same frequency, {si(frequency, 'Hz')}, comes with different data (S differs by "
            f"{difference:.2g}). The file seems to hold several sweeps; save each to a file of its own."
        )


def check_same_frequencies(loaded: Loaded, other: Loaded, advice: str) -> None:
    """Refuse a sweep that is not at the frequencies of the `other`."""
    own, expected = loaded.network.f, other.network.f
    if len(own) != len(expected) or np.abs(own - expected).max() > _SAME_FREQUENCY * np.diff(expected).min():
        raise InputError(
            f"its frequencies ({len(own)} from {span(own[0], own[-1])}) are not those of {other.name} "
            f"({len(expected)} from {span(expected[0], expected[-1])}). {advice}"
        )
