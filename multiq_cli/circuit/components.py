"""Inductors and capacitors with their losses, by a model or by a vendor's data."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet

Element = Literal["C", "L"]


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
        loss, one = self.loss, Jet.constant(np.ones(np.shape(frequency)), length)
        size = Jet((frequency, one.value, 0 * one.value)[:length]).scaled(2 * np.pi * self.value)
        if self.element == "C":
            return one / size.scaled(1j + 1 / loss.capacitor_q) + one.scaled(loss.capacitor_esr)
        lossy = one.scaled(2 * np.pi * loss.inductor_q_at * self.value) if loss.inductor_q_at else size
        return size.scaled(1j) + lossy.scaled(1 / loss.inductor_q)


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
        one = Jet.constant(np.ones(np.shape(frequency)), length)
        reflection = Jet(tuple(self.reflection(frequency, n) for n in range(length)))
        return ((one + reflection) / (one - reflection)).scaled(50)


Component = Modelled | Measured
