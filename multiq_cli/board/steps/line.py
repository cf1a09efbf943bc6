"""A track or a cable."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.steps.step import WithoutParts
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Z0
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet


@dataclass(frozen=True)
class Line(WithoutParts):
    """A line of so many ohms, with a one-way `delay` in seconds and a loss in `nepers` that is constant."""

    delay: float
    impedance: float = Z0
    nepers: float = 0.0

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        rate = 2j * np.pi * self.delay
        exponent = self.nepers + rate * frequency
        in_turn = np.cosh(exponent), np.sinh(exponent)  # each is the derivative of the other
        cosh = Jet(tuple(in_turn[n % 2] * rate**n for n in range(length)))
        sinh = Jet(tuple(in_turn[(n + 1) % 2] * rate**n for n in range(length)))
        return Chain(cosh, sinh.scaled(self.impedance), sinh.scaled(1 / self.impedance), cosh)
