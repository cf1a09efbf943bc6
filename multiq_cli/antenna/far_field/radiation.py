"""What the antenna radiates, at each frequency of its patterns, for any voltages on its ports."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from multiq_cli.antenna.far_field.checks import PowerBalance, check_count, pattern_notices
from multiq_cli.antenna.wiring import Wiring
from multiq_cli.core.arrays import (
    ComplexArray,
    IndexArray,
    Mask,
    RealArray,
    hermitian_part,
    hermitian_power,
    inner,
    times,
)
from multiq_cli.errors import InputError, Notice
from multiq_cli.files.patterns.sets import Patterns
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import percent, si, span

NEAR = 0.02
"""So far outside their frequencies the patterns hold without a warning, as a share."""

_FAR = 0.1  # and from here on they are refused
_ON_A_SAMPLE = 1e-3  # of the step between two frequencies
_LEAST_ACCEPTED = 1e-9  # of the incident power


@dataclass(frozen=True)
class Radiation:
    """At each of K `frequency`, which are the `rows` of the `patterns`, for peak voltages v on the antenna's ports.

    The currents are y·v, the field is that of the patterns times weights·v, and its power is vᴴ·radiated·v watts.
    Where half of the field is missing, all that the ports accept counts as radiated. A frequency is not `sound` where
    a pattern holds more power than its port takes.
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
        """The radiation of the antenna's `ports`.

        `frequency` is the one to use for each row of the `patterns`, or NaN. `names` are those of the file's ports.
        """
        check_count(patterns, len(measured))
        order = _port_of_each_pattern(patterns, names)
        each_alone = np.eye(len(order))[:, order]
        rows = np.flatnonzero(np.isfinite(frequency))
        admittances, weights, radiated, balances = [], [], [], []
        for row in rows.tolist():
            wiring = wiring_at(float(frequency[row]))
            overlaps = patterns.overlaps[row].conj() if settings.conjugate else patterns.overlaps[row]
            y, waves = wiring.driven(ports, measured, settings)
            of_volts = _weights(patterns, row, wiring, waves, order, settings)
            of_waves = _weights(patterns, row, wiring, each_alone, order, settings)
            admittances.append(y)
            weights.append(of_volts)
            if patterns.below == "missing":
                radiated.append((y + y.conj().T) / 4)
            else:
                radiated.append(of_volts.conj().T @ overlaps @ of_volts)
            s = wiring.file_s[np.ix_(order, order)]
            balances.append(PowerBalance.of(s, of_waves, overlaps, patterns.accepted[row]))
        return cls(
            patterns=patterns,
            conjugate=settings.conjugate,
            rows=rows,
            frequency=frequency[rows],
            y=np.array(admittances),
            weights=np.array(weights),
            radiated=np.array(radiated),
            sound=np.array([balance.is_sound for balance in balances]),
            notices=tuple(pattern_notices(patterns, frequency[rows], balances, bool(settings.pattern_source))),
        )

    def power(self, v: ComplexArray) -> RealArray:
        """The watts that voltages (..., K, P) radiate."""
        return inner(v, times(self.radiated, v)).real

    def efficiency(self, v: ComplexArray) -> RealArray:
        """The radiated share of what the ports in use accept, unclipped. What idle loads absorb is loss."""
        if self.patterns.below == "missing":
            return np.ones(v.shape[:-1])
        accepted = inner(v, times(self.y, v)).real / 2
        return np.asarray(self.power(v) / np.maximum(accepted, 1e-300))

    def radiating_part(self, conductance: ComplexArray, frequency: RealArray) -> ComplexArray:
        """The part of the antenna's `conductance` (N, P, P) that radiates, at any frequencies (N,).

        What is joined between the patterns' own is the efficiency of each feed, which changes slowly.
        """
        to_unit_power = hermitian_power(hermitian_part(self.y[self.sound]), -0.5)
        efficiencies = 2 * to_unit_power @ self.radiated[self.sound] @ to_unit_power
        known = self.frequency[self.sound]
        shares = np.array([np.interp(frequency, known, only_one) for only_one in np.eye(len(known))])
        root = hermitian_power(conductance, 0.5)
        return np.asarray(root @ np.tensordot(shares.T, efficiencies, 1) @ root)

    def field(self, k: int, v: ComplexArray) -> ComplexArray:
        """The field (..., T, Φ, 2) at the frequency of index `k`, for voltages (..., P)."""
        weights = (v @ self.weights[k].T).astype(np.complex64)
        fields = self.patterns.field[self.rows[k]]
        if self.conjugate:  # conjugating the sum spares a copy of all the patterns
            return np.tensordot(weights.conj(), fields, 1).astype(complex).conj()
        return np.tensordot(weights, fields, 1).astype(complex)

    def under(self, f0: float) -> IndexArray:
        """The indices of the one or two frequencies that the figures at `f0` rest on."""
        place = float(np.interp(f0, self.frequency, np.arange(len(self.frequency))))
        below = int(np.floor(place + _ON_A_SAMPLE))
        above = int(np.ceil(place - _ON_A_SAMPLE))
        return np.unique([below, above])

    def reach(self, frequency: float, what: str = "f0", refuse: bool = True) -> Iterator[Notice]:
        """A warning or a refusal for a frequency outside those of the patterns."""
        low, high = self.frequency[[0, -1]]
        outside = max(low / frequency, frequency / high) - 1
        if outside <= NEAR * 1.001:
            return
        known = span(low, high) if low < high else si(low, "Hz")
        cause = f"{what}, {si(frequency, 'Hz')}, lies {percent(outside, 2)} from the patterns ({known})"
        if outside > _FAR and refuse:
            raise InputError(f"{cause}, too far for them to hold. Export patterns there, or choose another --f0.")
        yield Notice("pattern-frequency", f"{cause}, whose nearest figures are used. Export patterns there too.")


def _port_of_each_pattern(patterns: Patterns, names: tuple[str, ...]) -> list[int]:
    """The index of each pattern's port in the network: by name where both have the same names, or else in order."""
    count = len(patterns.port_files)
    of_network = list(map(_bare_name, names))
    of_patterns = list(map(_bare_name, patterns.port_names))
    if len(set(of_network)) == count and sorted(of_network) == sorted(of_patterns):
        return [of_network.index(name) for name in of_patterns]
    return list(range(count))


def _bare_name(port: str) -> str:
    """A port's name without its first mode, which HFSS writes as `:1` in some files and not in others."""
    return port.removesuffix(":1")


def _weights(
    patterns: Patterns, row: int, wiring: Wiring, waves: ComplexArray, order: list[int], settings: Settings
) -> ComplexArray:
    """How much of each pattern the `waves` (P, M) into the file's ports call up."""
    source, unit = _source(patterns, row, wiring.file_s[:, order], settings)
    voltage, current = wiring.terminals(waves)
    if unit == "V":
        return np.asarray(voltage[order] / source[:, None])
    z0 = np.array(patterns.z0 or wiring.z0[order])[:, None]
    generator_volts = voltage[order] + z0 * current[order]
    return np.asarray(generator_volts / np.sqrt(8 * z0.real * source[:, None]))


def _source(patterns: Patterns, row: int, s: ComplexArray, settings: Settings) -> tuple[ComplexArray, str]:
    """What drove each pattern, and its unit: V, or W incident. `s` has a column for each pattern."""
    if patterns.drive in ("gain", "directivity"):
        accepted_share = 1 - np.sum(np.abs(s) ** 2, axis=0)
        return 1 / np.maximum(accepted_share, _LEAST_ACCEPTED), "W"

    own_unit = "V" if patterns.drive == "voltage" else "W"
    size, unit = settings.pattern_source or (patterns.guessed_watts or 1.0, own_unit)
    stated = patterns.source[row].conj() if settings.conjugate else patterns.source[row]
    unstated = np.isnan(stated)
    return np.where(unstated, size, stated), unit if unstated.all() else own_unit
