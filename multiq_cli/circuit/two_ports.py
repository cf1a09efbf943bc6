"""What can stand on one port, between its generator and the antenna. Each kind is a class with a chain matrix."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from multiq_cli.circuit.chains import Chain, Position
from multiq_cli.circuit.components import Component, Element
from multiq_cli.theory.arrays import RealArray


class TwoPort(Protocol):
    """All that the solve needs to know of a part."""

    def chain(self, frequency: RealArray, length: int = 1) -> Chain:
        """The chain matrix at frequencies in hertz, as jets of this `length` by frequency."""


Ladder = tuple[TwoPort, ...]
"""The two-ports of one port, from the antenna to the generator."""


@dataclass(frozen=True)
class Lumped:
    """A component in series or to ground. Its real value is `tolerance_factor` times the nominal one.

    An array of factors (B, 1) stands for so many builds at once.
    """

    position: Position
    component: Component
    tolerance_factor: RealArray | float = 1.0

    def chain(self, frequency: RealArray, length: int = 1) -> Chain:
        impedance_scale = self.tolerance_factor if self.component.element == "L" else 1 / self.tolerance_factor
        return self.component.chain(self.position, frequency, length, impedance_scale)


Parts = tuple[Lumped, ...]
"""A ladder of parts that can be bought, from the antenna to the generator."""


def part_with(position: Position, immittance: float, f0: float) -> tuple[Element, float]:
    """The part that has this shunt susceptance or series reactance at `f0`, and its value in farads or henries."""
    omega = 2 * np.pi * f0
    if immittance > 0:
        return ("C" if position == "shunt" else "L"), immittance / omega
    return ("L" if position == "shunt" else "C"), -1 / (omega * immittance)


def immittance_of(position: Position, element: Element, value: float, f0: float) -> float:
    """The shunt susceptance or series reactance at `f0` of a part of `value` farads or henries."""
    omega = 2 * np.pi * f0
    if (position, element) in (("shunt", "C"), ("series", "L")):
        return omega * value
    return -1 / (omega * value)
