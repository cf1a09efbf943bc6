"""A matching network: the stages that lead from the antenna to the generators' lines.

Each stage spans all ports, and carries voltages and currents towards the generators. Frequency is x = f/f₀ (...), and
the jets are by x.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.core import Position
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.jet import Jet

AT_F0 = np.array(1.0)

NEGLIGIBLE = 1e-3
"""A part that does less to the reflection than this is no part."""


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
class Transformer:
    """An ideal multiport transformer, as the real matrices (..., P, P) that multiply the voltages and the currents."""

    voltages: RealArray
    currents: RealArray
    is_lossless = True

    def towards_generators(self, wires: Wires, x: RealArray) -> Wires:
        voltage = wires.voltage.map(lambda term: term @ self.voltages.mT)
        current = wires.current.map(lambda term: term @ self.currents.mT)
        return Wires(voltage, current)


@dataclass(frozen=True)
class Matching:
    """Lines of real impedance `r0` (..., P), in ohms, and the `stages` that lead from the antenna to them.

    A port that `is_open` (P,) has no line and no generator, so no current flows at the end of its stages.
    """

    r0: RealArray
    stages: tuple[Stage, ...]
    is_open: Mask | None = None

    @classmethod
    def shunt(cls, r0: RealArray, b: RealArray) -> "Matching":
        """The paper's circuit: a line and one shunt susceptance on each port."""
        return cls(r0, (Reactances("shunt", b),))

    @classmethod
    def source(cls, impedance: ComplexArray, stages: tuple[Stage, ...] = ()) -> "Matching":
        """`stages` in front of generators whose `impedance` at f₀ may be complex: 1/z₀ = 1/R₀ + iB."""
        if not impedance.imag.any():
            return cls(impedance.real, stages)
        admittance = 1 / impedance
        return cls(1 / admittance.real, (*stages, Reactances("shunt", admittance.imag)))

    @property
    def susceptances(self) -> list[RealArray]:
        """Those of the ideal shunt parts at f₀, each (..., P), from the antenna outwards."""
        ideal = (stage for stage in self.stages if isinstance(stage, Reactances))
        return [stage.value for stage in ideal if stage.position == "shunt"]

    @property
    def b(self) -> RealArray:
        """The ideal shunt susceptance nearest to the antenna, and zero without one."""
        return next(iter(self.susceptances), np.zeros_like(self.r0))

    @property
    def couples_ports(self) -> bool:
        """Whether a transformer stands first, so that the lines belong to the antenna's modes."""
        return any(isinstance(stage, Transformer) for stage in self.stages)

    @property
    def is_lossless(self) -> bool:
        return all(stage.is_lossless for stage in self.stages)

    def waves(self, at_antenna: Wires, x: RealArray) -> tuple[Jet, Jet]:
        """The incident and the reflected waves on the lines, (v ± R₀i)/2√R₀, each (..., K, P).

        With i = (y₀ + iB)v and Λ = √R₀, these are the paper's a = kᵢv and b = kᵣv (20).
        An open port's current stands in for its incident wave, which a feed of zero then sets to zero.
        """
        wires = at_antenna
        for stage in self.stages:
            wires = stage.towards_generators(wires, x)
        root = np.sqrt(self.r0)[..., None, :]
        voltage = wires.voltage.scaled(0.5 / root)
        current = wires.current.scaled(0.5 * root)
        if self.is_open is None:
            return voltage + current, voltage - current
        has_line = np.where(self.is_open, 0.0, 1.0)
        return voltage.scaled(has_line) + current, (voltage - current).scaled(has_line)
