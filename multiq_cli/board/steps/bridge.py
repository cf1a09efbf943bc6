"""A pad for a part between two ports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.components import LEAST_OHMS, reactive
from multiq_cli.board.steps.step import Fitting, fitted
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet


@dataclass(frozen=True)
class Bridge:
    """A `component` between the ladders at two `ends`, the lower index first. It stands in both.

    Its `number` tells it from the other bridges between those two.
    """

    component: Fitting
    ends: tuple[int, int]
    number: int = 0

    @property
    def parts(self) -> tuple[Fitting, ...]:
        return (self.component,)

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        return replace(self, component=parts[0])

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        """Along either ladder a bridge is only a node. What flows through it is in `across`."""
        return Chain.shunt(reactive(0.0, frequency, length))

    def across(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS) -> Chain | None:
        """The chain matrix from the first end to the second, or None while the pad is empty."""
        component = fitted(self.component)
        if component is None:
            return None
        chain = component.chain("series", frequency, length, strays)
        return chain._replace(b=chain.b + Jet.constant(np.array(LEAST_OHMS), length))
