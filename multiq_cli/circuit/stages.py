"""The stages of a matching network. Each spans all ports, and carries voltages and currents towards the generators.

Frequency is x = f/f₀ (...), and the jets are by x.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.circuit.chains import Position
from multiq_cli.circuit.two_ports import Ladder
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.jet import Jet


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
    """A ladder of two-ports on each port. `f0` is in hertz."""

    ladders: Sequence[Ladder]
    f0: float
    is_lossless = False

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        ports = [self._through(port, wires, x) for port in range(len(self.ladders))]
        voltages, currents = zip(*ports, strict=True)
        return Wires(Jet.stack(voltages), Jet.stack(currents))

    def _through(self, port: int, wires: Wires, x: RealArray) -> tuple[Jet, Jet]:
        """The voltage and the current (..., K) at the generator's end of one ladder."""
        voltage, current = (each.map(lambda term: term[..., port]) for each in wires)
        for two_port in self.ladders[port]:
            chain = two_port.chain(x * self.f0, len(voltage))
            a, b, c, d = (entry.in_units_of(self.f0).map(lambda term: term[..., None]) for entry in chain)
            voltage, current = a * voltage + b * current, c * voltage + d * current
        return voltage, current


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
