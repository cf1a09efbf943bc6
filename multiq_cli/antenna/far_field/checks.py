"""Whether a set of patterns belongs to a network: one for each port, with the power that S allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import ComplexArray, Mask, RealArray, inner
from multiq_cli.errors import InputError, Notice, counted, listed
from multiq_cli.files.patterns.names import Name
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.settings.readable import percent, si, significant

_TOO_MUCH = 1.1  # times the power that a port accepts
_TOO_LITTLE = 0.02
_TOO_MUCH_EXCESS = 0.1
_ACCEPTED_TOLERANCE = 0.2  # as the logarithm of a ratio
_LEAST_ACCEPTED = 1e-9  # watts

_STATE_THE_SOURCE = " Is the source right? State it with --pattern-source 1W, 0.01W or 1V."
_CHECK_THE_SET = "Check that the patterns are of this antenna, from the same run, and in the order of its ports."


def check_count(patterns: Patterns, ports: int) -> None:
    """Refuse a set that has not one pattern for each port."""
    count = len(patterns.port_files)
    if count == ports:
        return
    cause = "A file is missing, or they are of another antenna"
    numbered = [Name.of(path).port for path in patterns.port_files]
    numbers = {port[0] for port in numbered if port}
    if len(numbers) == count:
        first = 0 if 0 in numbers else 1
        absent = sorted(set(range(first, first + ports)) - numbers)
        if len(absent) == ports - count:
            cause = f"The file with {listed('number', absent)} seems to be missing"
    raise InputError(
        f"there {'is' if count == 1 else 'are'} {counted(count, 'pattern')} for {counted(ports, 'port')}. "
        f"{cause}: give one for each port of this file."
    )


@dataclass(frozen=True)
class PowerBalance:
    """The patterns' power against what S accepts, at one frequency.

    `ratio` is each pattern's power over what the antenna accepts from its port. `excess` is the most that any feed
    radiates beyond what is allowed, over the most that a port accepts. A pattern `disagrees` if its file states
    another accepted power than S gives.
    """

    ratio: RealArray
    excess: float
    disagrees: Mask

    @classmethod
    def of(cls, s: ComplexArray, weights: ComplexArray, overlaps: ComplexArray, stated: RealArray) -> "PowerBalance":
        """The balance where unit waves call up the patterns by `weights`. `stated` is their accepted watts, or NaN."""
        accepted = (np.eye(len(s)) - s.conj().T @ s) / 2
        radiated = weights.conj().T @ overlaps @ weights
        from_each_port = np.maximum(np.diag(accepted).real, _LEAST_ACCEPTED)
        excess = np.linalg.eigvalsh(radiated - _TOO_MUCH * accepted)[-1] / from_each_port.max()

        # Some solvers state what the whole antenna accepts, and some what the driven port does.
        waves = np.linalg.pinv(weights)  # a column for each run of the solver
        by_antenna = inner(waves.T, (accepted @ waves).T).real
        by_port = (1 - np.abs(np.diag(s)) ** 2) * np.abs(np.diag(waves)) ** 2 / 2
        misses = np.abs(np.log(np.abs(stated / np.array([by_antenna, by_port]))))
        return cls(np.diag(radiated).real / from_each_port, float(excess), misses.min(axis=0) > _ACCEPTED_TOLERANCE)

    @property
    def is_sound(self) -> bool:
        return bool(self.ratio.max() <= _TOO_MUCH)


def pattern_notices(
    patterns: Patterns, frequency: RealArray, balances: Sequence[PowerBalance], is_source_given: bool
) -> Iterator[Notice]:
    """The warnings about a set as a whole, from its balance at each `frequency`."""
    if patterns.below == "missing":
        yield Notice(
            "half-sphere",
            "The patterns end at the horizon, but there is no ground, so half of the field is missing. The gain is "
            "that of the upper half, there is no directivity, and the efficiency counts as 1. Export theta from 0 "
            "to 180.",
        )
    causes = [_unknown_scale(patterns, is_source_given), _imbalance(patterns, frequency, balances)]
    if any(causes):
        yield Notice("pattern-power", " ".join(filter(None, causes)))


def _lacks_source(patterns: Patterns) -> bool:
    return patterns.drive in ("wave", "voltage") and bool(np.isnan(patterns.source).any())


def _unknown_scale(patterns: Patterns, is_source_given: bool) -> str | None:
    """What had to be assumed, if the files do not give the size of the field."""
    if patterns.drive == "directivity":
        return (
            "The patterns are directivities, which leave out the losses, so each port counts as lossless and the "
            "gain may be too high. Export the realized gain."
        )
    if patterns.guessed_watts and _lacks_source(patterns) and not is_source_given:
        return (
            f"The patterns do not state their power, so {patterns.guessed_watts:g} W incident was assumed, and the "
            "gain and the efficiency rest on that. State it with --pattern-source; CST's usual one is 0.5W."
        )
    return None


def _imbalance(patterns: Patterns, frequency: RealArray, balances: Sequence[PowerBalance]) -> str | None:
    """The gravest way in which the patterns' power disagrees with S, if there is one."""
    ratio = np.array([balance.ratio for balance in balances])
    disagrees = np.array([balance.disagrees for balance in balances])
    excess = np.array([balance.excess for balance in balances])
    source_advice = _STATE_THE_SOURCE if _lacks_source(patterns) else ""

    def pattern_at(row: np.intp, port: np.intp) -> str:
        return f"At {si(frequency[row], 'Hz', 4)} the pattern of port {port + 1}, {patterns.port_files[port]},"

    if not all(balance.is_sound for balance in balances):
        worst = pattern_at(*np.unravel_index(ratio.argmax(), ratio.shape))
        return (
            f"{worst} carries {significant(ratio.max(), 3)} times the power that its port accepts. There is no gain "
            f"at such a frequency, and the efficiency counts as 1.{source_advice} {_CHECK_THE_SET}"
        )
    best_of_port = ratio.max(axis=0)
    if best_of_port.min() < _TOO_LITTLE:
        port = best_of_port.argmin()
        advice = source_advice or f" Unless the antenna is that lossy: {_CHECK_THE_SET.lower()}"
        return (
            f"{pattern_at(ratio[:, port].argmax(), port)} carries only {percent(best_of_port[port], 2)} of the power "
            f"that its port accepts.{advice}"
        )
    if disagrees.any():
        first = pattern_at(*np.argwhere(disagrees)[0])
        return f"{first} states another accepted power than S gives.{source_advice} {_CHECK_THE_SET}"
    if excess.max() > _TOO_MUCH_EXCESS:
        place = si(frequency[excess.argmax()], "Hz", 4)
        return f"At {place} some feed would radiate far more by the patterns than it accepts by S. {_CHECK_THE_SET}"
    return None
