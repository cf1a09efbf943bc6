"""Inductors and capacitors with their losses, by a model or by a vendor's data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

Element = Literal["C", "L"]

_REFERENCE = 50.0  # ohms, of a measured part's reflection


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


@dataclass(frozen=True)
class Measured:
    """A vendor's part, known over its `span` in hertz. `value` only names it: the figures come from `reflection`.

    That is (Z − 50 Ω)/(Z + 50 Ω) or a derivative of it, which stays smooth through a self-resonance.
    """

    element: Element
    value: float
    name: str
    span: tuple[float, float]
    reflection: Callable[[RealArray, int], ComplexArray] = field(repr=False, compare=False)

    def impedance(self, frequency: RealArray, length: int = 1) -> Jet:
        """Z in ohms, with its derivatives by frequency in hertz."""
        one = Jet.constant(np.ones(np.shape(frequency)), length)
        reflection = Jet(tuple(self.reflection(frequency, n) for n in range(length)))
        return ((one + reflection) / (one - reflection)).scaled(_REFERENCE)


Component = Modelled | Measured
