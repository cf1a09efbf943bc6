"""The efficiency of many ladders at once, with its slopes: the fast path of the searches for ladders.

It only searches. Every reported figure comes from the solve in `circuit/`, and a test holds the two together.

Impedances are in units of the generators' R₀, and frequencies in units of f₀. The axes of the arrays are

    n  the rungs of a ladder, from the antenna outwards
    B  the designs that are tried at once
    D  the drives
    P  the ports
    N  the frequencies

A rung has a series impedance z and a shunt admittance y, one of which is zero. The generator's wave is a linear
function a = αv + βi of the voltage and current anywhere in its ladder, and the pair (α, β) is called a row. Each
rung turns the row in front of it into the row behind it, so the row at the antenna stands for the whole ladder.

A cost is −ln η, so the worst point has the highest.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask, RealArray, hermitian_part

DECIBELS = 10 / np.log(10)
"""The loss in dB that a cost of 1 stands for."""

_ENTRIES_PER_BLOCK = 2**18  # of the matrices that are inverted at once
_LEAST_POWER = 1e-30  # keeps the cost finite where the antenna takes nothing
_LEAST_CONDUCTANCE = 1e-3  # of a port that is seen alone, as a share of its admittance
_LEAST_SHARE = 1e-6  # of that port's power which is delivered

Row = tuple[ComplexArray, ComplexArray]
"""The α and β with which the generator's wave is a = αv + βi."""


class _Solution(NamedTuple):
    """The state of the antenna's ports, each (B, D, P, N), and the `power` (B, D, N) that is delivered.

    A change δa in the waves that these voltages need raises the cost by Re(`adjoint`·δa).
    """

    waves: ComplexArray
    voltage: ComplexArray
    current: ComplexArray
    adjoint: ComplexArray
    power: RealArray


@dataclass(frozen=True)
class SampledProblem:
    """An antenna and its drives at a list of frequencies, of which the last is f₀.

    x:            (N,) the frequencies.
    y:            (N, P, P) the antenna's admittance.
    conductance:  (N, P, P) the Hermitian G for which vᴴGv is the power that counts as delivered. It is the
                  Hermitian part of `y`, less what idle loads turn into heat.
    gain:         (D, N) the radiation efficiency of each drive.
    source:       (N,) the generators' admittance.
    waves:        (D, P) the generators' waves of each drive.
    wanted:       (D, N) the frequencies at which each drive must work.
    by_voltage:   whether `waves` are instead the voltages that each drive puts on the antenna at f₀.
    """

    x: RealArray
    y: ComplexArray
    conductance: ComplexArray
    gain: RealArray
    source: ComplexArray
    waves: ComplexArray
    wanted: Mask
    by_voltage: bool = False

    @property
    def ports(self) -> int:
        return int(self.y.shape[-1])

    @property
    def driven(self) -> list[int]:
        """The ports that get parts. An idle one stays on its load."""
        return list(np.flatnonzero(self.waves.any(axis=0)).tolist())

    def affordable(self, seconds: float, fewest: int, most: int) -> int:
        """How many designs for this problem can be tried in about that time."""
        return affordable(seconds, fewest, most, self.ports, len(self.waves), len(self.x))

    def at(self, points: IndexArray) -> "SampledProblem":
        """The problem at some of its frequencies."""
        return replace(
            self,
            x=self.x[points],
            y=self.y[points],
            conductance=self.conductance[points],
            gain=self.gain[:, points],
            source=self.source[points],
            wanted=self.wanted[:, points],
        )

    @property
    def generator_row(self) -> Row:
        """The row (1, N) at a generator."""
        return self.source[None] / 2, np.full((1, len(self.x)), 0.5 + 0j)

    @property
    def bare_row(self) -> Row:
        """The row (1, P, N) at the antenna when every port is straight on its generator."""
        alpha, beta = self.generator_row
        return np.tile(alpha, (1, self.ports, 1)), np.tile(beta, (1, self.ports, 1))

    def rows(self, rungs: Iterable[tuple[ComplexArray, ComplexArray]]) -> list[Row]:
        """The row at the generator, and the row behind each of the rungs (z, y), which are given from there on."""
        rows = [self.generator_row]
        for z, y in rungs:
            alpha, beta = rows[-1]
            rows.append((alpha + beta * y, beta + alpha * z))
        return rows

    def row_behind(self, chains: Iterable[ComplexArray]) -> Row:
        """The row behind any two-ports, from their ABCD matrices (2, 2, ..., N) in order from the generator."""
        alpha, beta = self.generator_row
        for (a, b), (c, d) in chains:
            alpha, beta = alpha * a + beta * c, beta * d + alpha * b
        return alpha, beta

    def costs(self, alpha: ComplexArray, beta: ComplexArray) -> RealArray:
        """The costs (B, D, N) of the row (B, P, N) at the antenna. They are −∞ where they are not wanted."""
        if self.ports == 1:
            wave_per_volt = alpha + beta * self.y[:, 0, 0]
            return self._cost(self.conductance[:, 0, 0].real, _squared(wave_per_volt))
        step = max(1, _ENTRIES_PER_BLOCK // self.y.size)
        costs = []
        for start in range(0, len(alpha), step):
            solution = self._solved(alpha[start : start + step], beta[start : start + step])
            costs.append(self._cost(solution.power, _squared(solution.waves).sum(axis=2)))
        return np.concatenate(costs)

    def slopes(self, z: ComplexArray, y: ComplexArray, scales: ComplexArray | None) -> tuple[RealArray, RealArray]:
        """The costs of the rungs (n, B, P, N), and their slopes (B, P·n, D, N) by the logarithm of each part's size.

        The slope of a rung's z or y is `scales` times itself, or without them itself. One adjoint solve serves all
        parts.
        """
        *rows_in_front, (alpha, beta) = self.rows(zip(z[::-1], y[::-1], strict=True))
        rows_in_front.reverse()
        if self.ports == 1:
            costs = self.costs(alpha, beta)
            wave_per_volt = (alpha + beta * self.y[:, 0, 0])[:, None]
            voltage: ComplexArray = 1 / wave_per_volt
            current: ComplexArray = self.y[:, 0, 0] / wave_per_volt
            adjoint: ComplexArray = np.array(2.0)
            feed_adjoint = None
        else:
            waves, voltage, current, adjoint, power = self._solved(alpha, beta)
            sent = _squared(waves).sum(axis=2)
            costs = self._cost(power, sent)
            # To keep the feed's voltages at f₀, the generators' waves follow the parts.
            feed_adjoint = 2 * waves.conj() / sent[:, :, None] - adjoint if self.by_voltage else None

        designs = len(alpha)
        slopes = np.empty((designs, self.ports, len(z), *self.wanted.shape))
        for rung, (alpha, beta) in enumerate(rows_in_front):
            drop = z[rung][:, None] * current
            leak = y[rung][:, None] * voltage
            wave_change = alpha[..., None, :, :] * drop + beta[..., None, :, :] * leak
            if scales is not None:
                wave_change = wave_change * scales[rung][:, None]
            slope = adjoint * wave_change
            if feed_adjoint is not None:
                slope += feed_adjoint * wave_change[..., -1:]
            slopes[:, :, rung] = slope.real.swapaxes(1, 2)
            voltage = voltage + drop
            current = current + leak
        return costs, slopes.reshape(designs, -1, *self.wanted.shape)

    def seen_from(self, port: int) -> "SampledProblem":
        """One port as an antenna of its own, with its active admittance under the drive that feeds it most.

        The other ports hold the feed's voltages, or are straight on their generators. The result serves only to
        start a search, so it is made passive where the port takes power from its neighbours.
        """
        drive = int(np.argmax(np.abs(self.waves[:, port])))
        if self.by_voltage:
            voltage = np.broadcast_to(self.waves[drive], self.y.shape[:2]).T
        else:
            voltage = self._solved(*self.bare_row).voltage[0, drive]
        current = np.einsum("npq,qn->pn", self.y, voltage)
        active = current[port] / voltage[port]
        conductance = np.maximum(np.abs(active.real), _LEAST_CONDUCTANCE * np.abs(active))

        port_powers = (voltage.conj() * current).real
        accepted = port_powers.sum(axis=0)
        heat = np.einsum("pn,npq,qn->n", voltage.conj(), hermitian_part(self.y) - self.conductance, voltage).real
        # A port that is driven alone answers for what its neighbours absorb. The ports of one feed share the heat.
        supplied = port_powers[port] if len(self.waves) > 1 else accepted
        delivered_share = np.clip((accepted - heat) / supplied, _LEAST_SHARE, 1)

        alone = SampledProblem(
            x=self.x,
            y=(conductance + 1j * active.imag)[:, None, None],
            conductance=conductance[:, None, None],
            gain=self.gain[[drive]] * delivered_share,
            source=self.source,
            waves=np.ones((1, 1)),
            wanted=self.wanted[[drive]],
        )
        return alone.at(np.flatnonzero(self.wanted[drive]))

    def _cost(self, delivered: RealArray, sent: RealArray) -> RealArray:
        radiated = np.maximum(self.gain * delivered, _LEAST_POWER)
        return np.where(self.wanted, np.log(sent / radiated), -np.inf)

    def _solved(self, alpha: ComplexArray, beta: ComplexArray) -> _Solution:
        """Solve (α + βy)·v = a for the row (B, P, N) at the antenna."""
        system = beta.mT[..., None] * self.y
        diagonal = np.einsum("...pp->...p", system)  # a view
        diagonal += alpha.mT
        at_f0 = system[:, -1:]
        waves = at_f0 @ self.waves.T if self.by_voltage else self.waves.T[None, None]
        inverse = np.linalg.inv(system)
        voltage = inverse @ waves
        weighted = (self.conductance @ voltage).conj()
        power = (weighted * voltage).real.sum(axis=2, keepdims=True)
        return _Solution(
            waves=_frequency_last(waves),
            voltage=_frequency_last(voltage),
            current=_frequency_last(self.y @ voltage),
            adjoint=_frequency_last(2 * inverse.mT @ weighted / power),
            power=_frequency_last(power)[:, :, 0].real,
        )


def affordable(seconds: float, fewest: int, most: int, ports: int, drives: int, points: int) -> int:
    """How many designs can be tried in about that time. No clock is read, so a seed repeats its result."""
    microseconds_per_point = 0.1
    if ports > 1:  # a fit to measured times
        microseconds_per_point = ports * (0.3 + 0.1 * drives + ports / 20)
    return int(np.clip(seconds * 1e6 / (points * microseconds_per_point), fewest, most))


def _frequency_last(values: ComplexArray) -> ComplexArray:
    """(B, N, P, D) as (B, D, P, N)."""
    return values.transpose(0, 3, 2, 1)


def _squared(values: ComplexArray) -> RealArray:
    return np.asarray(values.real**2 + values.imag**2)
