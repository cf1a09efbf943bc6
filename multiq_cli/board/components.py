"""The parts that can be soldered, by a model or by a vendor's data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Z0, Position
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet

Element = Literal["C", "L"]
Scale = RealArray | float

"""The impedance in ohms on which the S of a vendor's part is held."""

LEAST_OHMS = 1e-7
"""The resistance of a short, so that it has an admittance."""


@dataclass(frozen=True)
class Loss:
    """Constant Q-factors. With `inductor_q_at`, in hertz, the inductor's resistance is constant instead."""

    inductor_q: float = math.inf
    inductor_q_at: float | None = None
    capacitor_q: float = math.inf
    capacitor_esr: float = 0.0


@dataclass(frozen=True)
class Modelled:
    """A part of so many farads or henries."""

    element: Element
    value: float
    loss: Loss = Loss()
    name = None
    span = (0.0, math.inf)

    def impedance(self, frequency: RealArray, length: int = 1) -> Jet:
        """Z in ohms, with its derivatives by frequency in hertz.

        An inductor has Z = ωL·(i + 1/Q), or iωL + ω₁L/Q. A capacitor has Z = 1/(ωC·(i + 1/Q)) + ESR.
        """
        loss = self.loss
        one = Jet.constant(np.ones(np.shape(frequency)), length)
        omega = Jet.variable(frequency, length).scaled(2 * np.pi)
        if self.element == "C":
            admittance = omega.scaled(self.value * (1j + 1 / loss.capacitor_q))
            return one / admittance + one.scaled(loss.capacitor_esr)

        omega_of_loss = omega
        if loss.inductor_q_at:
            omega_of_loss = one.scaled(2 * np.pi * loss.inductor_q_at)
        return omega.scaled(1j * self.value) + omega_of_loss.scaled(self.value / loss.inductor_q)

    def chain(
        self, position: Position, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, scale: Scale = 1.0
    ) -> Chain:
        """The part in this position, with its impedance times `scale`, and with its own stray as it is."""
        impedance = self.impedance(frequency, length).scaled(scale)
        if self.element == "L" and np.any(strays.inductor_cp):
            impedance = (impedance.reciprocal() + reactive(strays.inductor_cp, frequency, length)).reciprocal()
        if self.element == "C" and np.any(strays.capacitor_esl):
            impedance = impedance + reactive(strays.capacitor_esl, frequency, length)
        return Chain.of_impedance(position, impedance)


@dataclass(frozen=True)
class Resistor:
    """A part of so many ohms. With none it is a link, or to ground a short."""

    value: float
    element: Literal["R"] = "R"
    name = None
    span = (0.0, math.inf)

    def chain(
        self, position: Position, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, scale: Scale = 1.0
    ) -> Chain:
        ohms = self.value if position == "series" else max(self.value, LEAST_OHMS)
        resistance = Jet.constant(np.asarray(ohms * scale), length)
        return Chain.of_impedance(position, resistance + reactive(strays.link_inductance, frequency, length))


LINK = Resistor(0.0)


@dataclass(frozen=True)
class Measured:
    """A vendor's part, as the two-port that its file holds over a `span` in hertz, with any pads or tracks.

    `value` only names it. The figures come from `scattering`, which gives S₁₁, S₂₁ and S₂₂ (..., 3) on `Z0`
    ohms or a derivative of them. The part was measured in the position `measured_in`, and `has_pads` tells whether
    the file holds more than one impedance.
    """

    element: Element
    value: float
    name: str
    span: tuple[float, float]
    measured_in: Position
    has_pads: bool
    scattering: Callable[[RealArray, int], ComplexArray] = field(repr=False, compare=False)

    def chain(
        self, position: Position, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, scale: Scale = 1.0
    ) -> Chain:
        """The part in this position, with its own impedance times `scale` and its pads as they are.

        Where it was measured, it is the whole two-port. A series file goes in shunt with its port 2 on ground. Of a
        shunt file, only the branch to ground can go in series.
        """
        whole = self._whole(frequency, length)
        if np.any(scale != 1):
            whole = _with_middle_scaled(whole, self.measured_in, scale)
        if position == self.measured_in:
            return whole
        if position == "shunt":
            return Chain.shunt(whole.d / whole.b)
        return Chain.series(whole.c.reciprocal())

    def _whole(self, frequency: RealArray, length: int) -> Chain:
        by_order = [np.moveaxis(self.scattering(frequency, order), -1, 0) for order in range(length)]
        s11, s21, s22 = (Jet(terms) for terms in zip(*by_order, strict=True))
        return Chain.of_scattering(s11, s21, s21, s22, Z0)


@dataclass(frozen=True)
class OffValue:
    """A part whose real value is `factor` times its `nominal` one. Factors (B, 1) stand for so many builds at once."""

    nominal: "Component"
    factor: Scale

    @property
    def element(self) -> Literal["C", "L", "R"]:
        return self.nominal.element

    @property
    def value(self) -> float:
        return self.nominal.value

    @property
    def name(self) -> str | None:
        return self.nominal.name

    @property
    def span(self) -> tuple[float, float]:
        return self.nominal.span

    def chain(
        self, position: Position, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, scale: Scale = 1.0
    ) -> Chain:
        own_scale = 1 / self.factor if self.element == "C" else self.factor
        return self.nominal.chain(position, frequency, length, strays, scale * own_scale)


Component = Modelled | Measured | Resistor | OffValue


def reactive(value: Scale, frequency: RealArray, length: int = 1) -> Jet:
    """iω times a value: the impedance of an ideal inductance, or the admittance of an ideal capacitance."""
    return Jet.variable(frequency, length).scaled(2j * np.pi * value)


def _with_middle_scaled(chain: Chain, position: Position, scale: Scale) -> Chain:
    """The two-port with the impedance of its middle branch times `scale`: that of its Π in series, or its T in shunt.

    A Π with the pads y₁ and y₂ has b = z, a = 1 + z·y₂, d = 1 + z·y₁ and c = y₁ + y₂ + z·y₁y₂. The T is its dual.
    """
    one = Jet.constant(np.array(1.0), len(chain.a))
    factor = scale if position == "series" else 1 / scale
    a = one + (chain.a - one).scaled(factor)
    d = one + (chain.d - one).scaled(factor)
    cross_term = ((chain.a - one) * (chain.d - one)).scaled(factor - 1)
    if position == "series":
        return Chain(a, chain.b.scaled(factor), chain.c + cross_term / chain.b, d)
    return Chain(a, chain.b + cross_term / chain.c, chain.c.scaled(factor), d)
