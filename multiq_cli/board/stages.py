"""The stages of a matching network. Each spans all ports, and carries voltages and currents towards the generators.

Frequency is x = f/f₀ (...), and the jets are by x.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.board.chains import Chain, Position
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.step import Ladder
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet


class Wires(NamedTuple):
    """The voltages on P wires and their currents towards the antenna, each (..., K, P) for K drives at once."""

    voltage: Jet
    current: Jet


class Stage(Protocol):
    """All that the solve needs to know of a stage."""

    @property
    def is_lossless(self) -> bool:
        """Whether it is known to burn nothing, so that its heat need not be found by a subtraction."""

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        """The wires on the generators' side, from those on the antenna's."""


@dataclass(frozen=True)
class Reactances:
    """One ideal part on each port. `value` (..., P) is its shunt susceptance or series reactance at f₀."""

    position: Position
    value: RealArray
    is_lossless = True

    def immittance(self, x: RealArray, length: int = 1) -> Jet:
        """i·B in siemens or i·X in ohms, (..., P).

        A positive value (shunt C, series L) grows as x. A negative one (shunt L, series C) falls as 1/x.
        """
        x = x[..., None]
        rising = 1j * np.maximum(self.value, 0)
        falling = 1j * np.minimum(self.value, 0)
        terms = [rising * x + falling / x]
        if length > 1:
            terms += [rising - falling / x**2, 2 * falling / x**3]
        return Jet(tuple(terms[:length]))

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        voltage, current = wires
        immittance = self.immittance(x, len(voltage)).map(lambda term: term[..., None, :])
        if self.position == "shunt":
            return Wires(voltage, current + immittance * voltage)
        return Wires(voltage + immittance * current, current)


@dataclass(frozen=True)
class Ladders:
    """A ladder on each port, in one `mode` of its switches. `f0` is in hertz."""

    ladders: Sequence[Ladder]
    f0: float
    strays: Strays = NO_STRAYS
    mode: int = 0
    is_lossless = False

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        ports = [self._through(port, wires, x) for port in range(len(self.ladders))]
        voltages, currents = zip(*ports, strict=True)
        return Wires(Jet.stack(voltages), Jet.stack(currents))

    def _through(self, port: int, wires: Wires, x: RealArray) -> tuple[Jet, Jet]:
        """The voltage and the current (..., K) at the generator's end of one ladder."""
        voltage, current = (_of_port(each, port) for each in wires)
        for step in self.ladders[port]:
            a, b, c, d = _for_all_drives(step.chain(x * self.f0, len(voltage), self.strays, self.mode), self.f0)
            voltage, current = a * voltage + b * current, c * voltage + d * current
        return voltage, current


@dataclass(frozen=True)
class Across:
    """A bridge between two ports. `f0` is in hertz."""

    bridge: Bridge
    f0: float
    strays: Strays = NO_STRAYS
    is_lossless = False

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        chain = self.bridge.across(x * self.f0, len(wires.voltage), self.strays)
        if chain is None:
            return wires
        a, b, _, d = _for_all_drives(chain, self.f0)
        first, second = (_of_port(wires.voltage, port) for port in self.bridge.ends)
        currents = [_of_port(wires.current, port) for port in range(wires.current.value.shape[-1])]
        currents[self.bridge.ends[0]] += (d * first - second) / b
        currents[self.bridge.ends[1]] += (a * second - first) / b
        return Wires(wires.voltage, Jet.stack(currents))


@dataclass(frozen=True)
class Transformer:
    """An ideal multiport transformer, as the real matrices (..., P, P) that multiply the voltages and the currents."""

    voltages: RealArray
    currents: RealArray
    is_lossless = True

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        voltage = wires.voltage.map(lambda term: term @ self.voltages.mT)
        current = wires.current.map(lambda term: term @ self.currents.mT)
        return Wires(voltage, current)


def _of_port(quantity: Jet, port: int) -> Jet:
    return quantity.map(lambda term: term[..., port])


def _for_all_drives(chain: Chain, f0: float) -> list[Jet]:
    """The entries of a chain matrix as jets by x, with an axis for the drives."""
    return [entry.in_units_of(f0).map(lambda term: term[..., None]) for entry in chain]
