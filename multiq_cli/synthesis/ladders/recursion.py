"""The efficiency of many ladders at once, with its slopes: the circuit of `theory/circuit.py`, arranged for a search.

Impedances are in units of the generators' R₀. The rungs of a ladder come first in its arrays, from the antenna
outwards, and the frequencies last. Each rung has a series impedance z and a shunt admittance y, one of which is zero.
A cost is −ln η, so the worst point has the highest.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, IndexArray, Mask, RealArray

DECIBELS = 10 / np.log(10)
"""Of a cost of 1."""

OTHERS = 0.01
"""The weight of the drives' mean beside the worst one, so that a port which is not the worst is still served."""

Rungs = Iterable[tuple[ComplexArray, ComplexArray]]


@dataclass(frozen=True)
class SampledProblem:
    """An antenna `y` (N, P, P) at frequencies `x` (N,) in units of f₀, and D drives that are `wanted` (D, N) at some.

    A drive is a row of `waves` (D, P). With `by_voltage` it is the voltages on the antenna at the last frequency,
    which is f₀. `gain` (D, N) is η_rad, and `source` (N,) the generators' admittance.
    The power that counts as delivered is vᴴ·`conductance`·v (N, P, P) for voltages v on the antenna. It is the
    Hermitian part of `y` if all that the antenna accepts counts, and less where idle loads take a share.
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
    def work(self) -> float:
        """Roughly the microseconds that one ladder for each port takes."""
        return len(self.x) * (0.1 if self.ports == 1 else self.ports * (0.3 + 0.1 * len(self.waves) + self.ports / 20))

    @property
    def driven(self) -> list[int]:
        """The ports that get parts. An idle one stays on its load."""
        return list(np.flatnonzero(self.waves.any(axis=0)).tolist())

    def affordable(self, seconds: float, fewest: int, most: int) -> int:
        """How many sets of ladders can be tried in about that time. It is a count, so a seed repeats its result."""
        return int(np.clip(seconds * 1e6 / self.work, fewest, most))

    def at(self, which: IndexArray) -> "SampledProblem":
        """Some of the frequencies."""
        parts = {name: getattr(self, name)[which] for name in ("x", "y", "conductance", "source")}
        return replace(self, wanted=self.wanted[:, which], gain=self.gain[:, which], **parts)

    def rows(self, rungs: Rungs) -> list[tuple[ComplexArray, ComplexArray]]:
        """The α and β, each (..., N), with a = αv + βi at the generator, and after each of the `rungs` from there."""
        rows = [(self.source[None] / 2, np.full((1, len(self.x)), 0.5 + 0j))]
        for z, y in rungs:
            alpha, beta = rows[-1]
            rows.append((alpha + beta * y, beta + alpha * z))
        return rows

    def costs(self, alpha: ComplexArray, beta: ComplexArray) -> RealArray:
        """(B, D, N), from α and β (B, P, N) at the antenna. It is −∞ where it is not wanted."""
        if self.ports == 1:
            return self._cost(self.conductance[:, 0, 0].real, _squared(alpha + beta * self.y[:, 0, 0]))
        step = max(1, 2**18 // self.y.size)
        blocks = (self._solved(alpha[n : n + step], beta[n : n + step]) for n in range(0, len(alpha), step))
        return np.concatenate([self._cost(power, _squared(a).sum(axis=2)) for a, _, _, power, _ in blocks])

    def slopes(self, z: ComplexArray, y: ComplexArray, scales: ComplexArray | None) -> tuple[RealArray, RealArray]:
        """The costs of rungs (n, B, P, N), and their slopes (B, P·n, D, N) by the logarithm of each part's size.

        A rung changes by `scales` times itself, or by itself. One adjoint solve serves all parts.
        """
        *behind, (alpha, beta) = self.rows(zip(z[::-1], y[::-1], strict=True))
        adjoint: ComplexArray
        current: ComplexArray
        v: ComplexArray
        if self.ports == 1:
            a, cost = (alpha + beta * self.y[:, 0, 0])[:, None], self.costs(alpha, beta)
            v, current, adjoint = 1 / a, self.y[:, 0, 0] / a, np.array(2.0)
        else:
            a, v, current, power, adjoint = self._solved(alpha, beta)
            cost = self._cost(power, sent := _squared(a).sum(axis=2))
        slopes = np.empty((len(alpha), self.ports, len(z), *self.wanted.shape))
        for n, (row_v, row_i) in enumerate(behind[::-1]):
            drop, leak = z[n][:, None] * current, y[n][:, None] * v
            change = row_v[..., None, :, :] * drop + row_i[..., None, :, :] * leak
            change = change if scales is None else change * scales[n][:, None]
            slope = adjoint * change
            if self.by_voltage and self.ports > 1:  # the waves follow the parts, to keep the feed at f₀
                slope += (2 * a.conj() / sent[:, :, None] - adjoint) * change[..., -1:]
            slopes[:, :, n] = slope.real.swapaxes(1, 2)
            v, current = v + drop, current + leak
        return cost, slopes.reshape(len(alpha), -1, *self.wanted.shape)

    def seen_from(self, port: int) -> "SampledProblem":
        """One port as an antenna of its own: at the feed's voltages, or with all ports straight on their generators."""
        drive = int(np.argmax(np.abs(self.waves[:, port])))
        if self.by_voltage:
            v = np.broadcast_to(self.waves[drive], self.y.shape[:2]).T
        else:
            v = self._solved(*(np.tile(row, (1, self.ports, 1)) for row in self.rows([])[0]))[1][0, drive]
        power = (v.conj() * (current := np.einsum("npq,qn->pn", self.y, v))).real
        active = current[port] / v[port]
        active = np.maximum(np.abs(active.real), 1e-3 * np.abs(active)) + 1j * active.imag
        accepted = power.sum(axis=0)
        heat = np.einsum("pn,npq,qn->n", v.conj(), hermitian_part(self.y) - self.conductance, v).real
        supplied = power[port] if len(self.waves) > 1 else accepted
        share = np.clip((accepted - heat) / supplied, 1e-6, 1)
        own = SampledProblem(
            self.x,
            active[:, None, None],
            active.real[:, None, None] + 0j,
            self.gain[[drive]] * share,
            self.source,
            np.ones((1, 1)),
            self.wanted[[drive]],
        )
        return own.at(np.flatnonzero(own.wanted[0]))

    def _cost(self, power: RealArray, sent: RealArray) -> RealArray:
        return np.where(self.wanted, np.log(sent / np.maximum(self.gain * power, 1e-30)), -np.inf)

    def _solved(
        self, alpha: ComplexArray, beta: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray, ComplexArray, RealArray, ComplexArray]:
        """a, v and i, each (B, D, P, N); the power (B, D, N) that the antenna takes; and the adjoint of the cost."""
        system = beta.mT[..., None] * self.y
        np.einsum("...pp->...p", system)[...] += alpha.mT
        a = system[:, -1:] @ self.waves.T if self.by_voltage else self.waves.T[None, None]
        v = (inverse := np.linalg.inv(system)) @ a
        pushed = (self.conductance @ v).conj()
        power = (pushed * v).real.sum(axis=2, keepdims=True)
        a, v, current, power, adjoint = (
            each.transpose(0, 3, 2, 1) for each in (a, v, self.y @ v, power, 2 * inverse.mT @ pushed / power)
        )
        return a, v, current, power[:, :, 0].real, adjoint


def hermitian_part(y: ComplexArray) -> ComplexArray:
    """The conductance matrix of admittance matrices (..., P, P), whose form is the power that they accept."""
    return (y + y.conj().mT) / 2


def merit(costs: RealArray) -> RealArray:
    """What a search lowers, from costs (..., D, N)."""
    worst = costs.max(axis=-1)
    return np.asarray(worst.max(axis=-1) + OTHERS * worst.mean(axis=-1))


def _squared(values: ComplexArray) -> RealArray:
    return np.asarray(values.real**2 + values.imag**2)
