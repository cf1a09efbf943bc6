"""What the antenna radiates, at each frequency of its patterns, for any voltages on its ports."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from multiq_cli.antenna.wiring import Wiring
from multiq_cli.errors import InputError, Notice, counted, listed
from multiq_cli.readers.patterns.finding import number_in
from multiq_cli.readers.patterns.sets import Patterns
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import percent, si, significant, span
from multiq_cli.theory.arrays import ComplexArray, IndexArray, Mask, RealArray, inner, times

_TOO_MUCH, _TOO_LITTLE = 1.1, 0.02
_NEAR, _FAR = 0.02, 0.1


@dataclass(frozen=True)
class Radiation:
    """At each of K `frequency`, which are the `rows` of the `patterns`, for peak voltages v on the antenna's ports.

    The currents are y·v, the field is that of the patterns times weights·v, and its power is vᴴ·radiated·v watts.
    A frequency is not `sound` where a pattern holds more power than its port takes.
    """

    patterns: Patterns
    conjugate: bool
    rows: IndexArray
    frequency: RealArray
    y: ComplexArray
    weights: ComplexArray
    radiated: ComplexArray
    sound: Mask
    notices: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        patterns: Patterns,
        frequency: RealArray,
        wiring_at: Callable[[float], Wiring],
        ports: tuple[int, ...],
        measured: Mask,
        settings: Settings,
        names: tuple[str, ...] = (),
    ) -> "Radiation":
        """`frequency` is that to use for each row of the `patterns`, or NaN. `names` are those of the file's ports."""
        _check_count(patterns, len(measured))
        by_name = sorted(names) == sorted(patterns.port_names) and len({*names}) == len(measured)
        order = [names.index(name) for name in patterns.port_names] if by_name else list(range(len(measured)))
        rows, found, faults = np.flatnonzero(np.isfinite(frequency)), [], []
        for row in rows.tolist():
            wiring = wiring_at(float(frequency[row]))
            overlap = patterns.overlaps[row].conj() if settings.conjugate else patterns.overlaps[row]
            y, waves = wiring.driven(ports, measured, settings)
            weights, alone = (
                _weights(patterns, row, wiring, each, order, settings) for each in (waves, np.eye(len(order))[:, order])
            )
            found.append((y, weights, weights.conj().T @ overlap @ weights))
            faults.append(_Balance.of(patterns, row, wiring, alone, overlap, order))
        sound = np.array([each.ratio.max() <= _TOO_MUCH for each in faults])
        notices = tuple(_power_notices(patterns, frequency[rows], faults, sound))
        y, weights, radiated = map(np.array, zip(*found, strict=True))
        return cls(patterns, settings.conjugate, rows, frequency[rows], y, weights, radiated, sound, notices)

    def power(self, v: ComplexArray) -> RealArray:
        """The watts that voltages (..., K, P) radiate."""
        return inner(v, times(self.radiated, v)).real

    def efficiency(self, v: ComplexArray) -> RealArray:
        """Their share of what the ports in use accept, unclipped. What idle loads absorb is loss."""
        return np.asarray(2 * self.power(v) / np.maximum(inner(v, times(self.y, v)).real, 1e-300))

    def field(self, k: int, v: ComplexArray) -> ComplexArray:
        """(..., T, Φ, 2) at one frequency, for voltages (..., P)."""
        weights, fields = v @ self.weights[k].T, self.patterns.field[self.rows[k]]
        weights = (weights.conj() if self.conjugate else weights).astype(np.complex64)
        total = np.tensordot(weights, fields, 1).astype(complex)
        return total.conj() if self.conjugate else total

    def under(self, f0: float) -> IndexArray:
        """The one or two frequencies that the figures at `f0` rest on."""
        place = float(np.interp(f0, self.frequency, np.arange(len(self.frequency))))
        return np.unique([int(np.floor(place + 1e-3)), int(np.ceil(place - 1e-3))])

    def reach(self, frequency: float, what: str = "f0", refuse: bool = True) -> Iterator[Notice]:
        """A warning or a refusal for a frequency outside those of the patterns."""
        low, high = self.frequency[[0, -1]]
        if (outside := max(low / frequency, frequency / high) - 1) > _NEAR * 1.001:
            known = span(low, high) if low < high else si(low, "Hz")
            cause = f"{what}, {si(frequency, 'Hz')}, lies {percent(outside, 2)} from the patterns ({known})"
            if outside > _FAR and refuse:
                raise InputError(f"{cause}, too far for them to hold. Export patterns there, or choose another --f0.")
            yield Notice("pattern-frequency", f"{cause}, whose nearest figures are used. Export patterns there too.")


def _check_count(patterns: Patterns, ports: int) -> None:
    if (count := len(patterns.files)) != ports:
        numbers = {number for path in patterns.files if (number := number_in(path)) is not None}
        first = min(1, *numbers, 1)
        absent = sorted({*range(first, first + ports)} - numbers) if len(numbers) == count else []
        cause = (
            f"The file with {listed('number', absent)} seems to be missing" if len(absent) == ports - count else None
        )
        raise InputError(
            f"there {'is' if count == 1 else 'are'} {counted(count, 'pattern')} for {counted(ports, 'port')}. "
            f"{cause or 'A file is missing, or they are of another antenna'}: give one for each port of this file."
        )


def _weights(
    patterns: Patterns, row: int, wiring: Wiring, waves: ComplexArray, order: list[int], settings: Settings
) -> ComplexArray:
    """How much of each pattern the `waves` (P, M) into the file's ports call up."""
    size, unit = settings.pattern_source or (1.0, "V" if patterns.by_voltage else "W")
    stated, (v, i) = patterns.source[row], wiring.terminals(waves)
    source = np.where(np.isnan(stated), size, stated.conj() if settings.conjugate else stated)[:, None]
    if unit == "V" if np.isnan(stated).all() else patterns.by_voltage:
        return np.asarray(v[order] / source)
    z0 = np.array(patterns.z0 or wiring.z0[order])[:, None]
    return np.asarray((v[order] + z0 * i[order]) / np.sqrt(8 * z0.real * source))


@dataclass(frozen=True)
class _Balance:
    """At one frequency: each pattern's power over what its port accepts, and two signs of another antenna."""

    ratio: RealArray
    excess: float
    disagrees: Mask

    @classmethod
    def of(
        cls, patterns: Patterns, row: int, wiring: Wiring, alone: ComplexArray, overlap: ComplexArray, order: list[int]
    ) -> "_Balance":
        s = wiring.file_s[np.ix_(order, order)]
        accepted, radiated = (np.eye(len(s)) - s.conj().T @ s) / 2, alone.conj().T @ overlap @ alone
        own = np.maximum(np.diag(accepted).real, 1e-9)
        excess = float(np.linalg.eigvalsh(radiated - _TOO_MUCH * accepted)[-1] / own.max())
        waves = np.linalg.pinv(alone)  # of each solver run
        in_all, at_its_port = (
            inner(waves.T, (accepted @ waves).T).real,
            (1 - np.abs(np.diag(s)) ** 2) * np.abs(np.diag(waves)) ** 2 / 2,
        )
        off = np.minimum(*(np.abs(np.log(np.abs(patterns.accepted[row] / each))) for each in (in_all, at_its_port)))
        return cls(np.diag(radiated).real / own, excess, off > 0.2)


def _power_notices(patterns: Patterns, frequency: RealArray, faults: list[_Balance], sound: Mask) -> Iterator[Notice]:
    ratio, unstated = np.array([each.ratio for each in faults]), np.isnan(patterns.source).any()
    source = " Is the source right? State it with --pattern-source 1W, 0.01W or 1V." * bool(unstated)
    other = "Check that the patterns are of this antenna, from the same run, and in the order of its ports."

    def place(flat: np.intp) -> str:
        k, port = np.unravel_index(flat, ratio.shape)
        return f"At {si(frequency[k], 'Hz', 4)} the pattern of port {port + 1}, {patterns.files[port]},"

    if not sound.all():
        cause = f"{place(ratio.argmax())} carries {significant(ratio.max(), 3)} times the power that its port accepts."
        yield Notice(
            "pattern-power",
            f"{cause} There is no gain at such a frequency, and the efficiency counts as 1.{source} {other}",
        )
    elif ratio.max(axis=0).min() < _TOO_LITTLE:
        port = int(ratio.max(axis=0).argmin())
        cause = (
            f"{place(ratio[:, port].argmax() * ratio.shape[1] + port)} carries only "
            f"{percent(ratio[:, port].max(), 2)} of the power that its port accepts."
        )
        yield Notice("pattern-power", cause + (source or f" Unless the antenna is that lossy: {other.lower()}"))
    elif (differing := np.array([each.disagrees for each in faults])).any():
        yield Notice(
            "pattern-power", f"{place(differing.argmax())} states another accepted power than S gives.{source} {other}"
        )
    elif (excess := np.array([each.excess for each in faults])).max() > 0.1:
        at = si(frequency[excess.argmax()], "Hz", 4)
        yield Notice(
            "pattern-power", f"At {at} some feed would radiate far more by the patterns than it accepts by S. {other}"
        )
