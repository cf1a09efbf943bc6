"""What stands between the antenna and its generators: ideal parts, real ones, and a transformer."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

import numpy as np

from multiq_cli.circuit.components import Component
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

Position = Literal["shunt", "series"]

AT_F0 = np.array(1.0)

NEGLIGIBLE = 1e-3
"""A part that does less to the reflection than this is no part."""


@dataclass(frozen=True)
class Stage:
    """One lossless part on each port: a shunt susceptance in siemens or a series reactance in ohms, at f₀."""

    position: Position
    value: RealArray

    def at(self, x: RealArray, length: int) -> Jet:
        """The admittances or impedances (..., P) at x = ω/ω₀."""
        return immittance(self.value, x, length)


@dataclass(frozen=True)
class Fitted:
    """A real part on some of the ports. It stands where a `Stage` does, and may have loss."""

    position: Position
    parts: tuple[Component | None, ...]
    f0: float

    @property
    def value(self) -> RealArray:
        return self.at(AT_F0, 1).value.imag

    def at(self, x: RealArray, length: int) -> Jet:
        terms = np.zeros((length, *np.shape(x), len(self.parts)), complex)
        for port, part in enumerate(self.parts):
            if part:
                z = part.impedance(x * self.f0, length)
                own = z if self.position == "series" else Jet.constant(np.array(1.0), length) / z
                terms[..., port] = [term * self.f0**n for n, term in enumerate(own.terms)]
        return Jet(tuple(terms))


Ladder = tuple[tuple[Position, Component], ...]
"""The parts of one port, from the antenna to the generator."""


def stages_of(ladders: Sequence[Ladder], f0: float) -> tuple[Fitted, ...]:
    """The ladders of all ports, rung by rung."""
    positions: tuple[Position, ...] = ("shunt", "series")
    stages = (
        Fitted(position, tuple(step[1] if step and step[0] == position else None for step in rung), f0)
        for rung in zip_longest(*ladders)
        for position in positions
    )
    return tuple(stage for stage in stages if any(stage.parts))


@dataclass(frozen=True)
class Transformer:
    """Real matrices (..., P, P) from the ports' voltages and currents to the modes', and from their waves back."""

    voltages: RealArray
    currents: RealArray
    waves: RealArray


@dataclass(frozen=True)
class Matching:
    """Lines of real impedance `r0`, in ohms, and the `stages` that lead from the antenna to them.

    Behind a `transformer`, both belong to the antenna's modes in place of its ports.
    """

    r0: RealArray
    stages: tuple[Stage | Fitted, ...]
    transformer: Transformer | None = None

    @classmethod
    def shunt(cls, r0: RealArray, b: RealArray) -> "Matching":
        """The paper's circuit: a line and one shunt susceptance on each port."""
        return cls(r0, (Stage("shunt", b),))

    @classmethod
    def source(cls, impedance: ComplexArray, stages: tuple[Stage | Fitted, ...] = ()) -> "Matching":
        """`stages` in front of generators whose `impedance` at f₀ may be complex: 1/z₀ = 1/R₀ + iB."""
        if not impedance.imag.any():
            return cls(impedance.real, stages)
        return cls(1 / (1 / impedance).real, (*stages, Stage("shunt", (1 / impedance).imag)))

    @property
    def b(self) -> RealArray:
        """The susceptance next to the antenna."""
        return self.stages[0].value if self.stages else 0 * self.r0


def immittance(value: RealArray, x: RealArray, length: int) -> Jet:
    """i·B or i·X of a part at x = ω/ω₀, with its derivatives.

    A positive value (shunt C, series L) grows as x; a negative one (shunt L, series C) falls as 1/x.
    """
    x = x[..., None]
    rising, falling = 1j * np.maximum(value, 0), 1j * np.minimum(value, 0)
    if length == 1:
        return Jet((rising * x + falling / x,))
    return Jet((rising * x + falling / x, rising - falling / x**2, 2 * falling / x**3)[:length])


def component(position: Position, value: float, f0: float) -> tuple[Literal["C", "L"], float]:
    """The part with this susceptance or reactance at `f0`, and its size in farads or henries."""
    omega = 2 * np.pi * f0
    element: Literal["C", "L"] = "C" if (value > 0) == (position == "shunt") else "L"
    return element, value / omega if value > 0 else -1 / (omega * value)


def immittance_of(position: Position, element: str, size: float, f0: float) -> float:
    """The susceptance or reactance at `f0` of a part of `size` farads or henries: `component`, undone."""
    omega = 2 * np.pi * f0
    return omega * size if (element == "C") == (position == "shunt") else -1 / (omega * size)
