"""A measured or simulated two-port, such as a filter or a layout."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.steps.step import WithoutParts
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet


@dataclass(frozen=True)
class Block(WithoutParts):
    """The two-port in the file `name`, which is known over a `span` in hertz. Its port 1 faces the generator.

    `scattering` gives S₁₁, S₁₂, S₂₁ and S₂₂ (..., 4) on `Z0` ohms, or a derivative of them.
    """

    name: str
    span: tuple[float, float]
    scattering: Callable[[RealArray, int], ComplexArray] = field(repr=False, compare=False)

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        by_order = [np.moveaxis(self.scattering(frequency, order), -1, 0) for order in range(length)]
        s11, s12, s21, s22 = (Jet(terms) for terms in zip(*by_order, strict=True))
        return Chain.of_scattering(s11, s12, s21, s22, Z0)
