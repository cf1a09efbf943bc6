"""A pad for one part, in series or to ground."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.components import LINK, reactive
from multiq_cli.board.steps.step import Fitting, fitted
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Position
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet


@dataclass(frozen=True)
class Lumped:
    """A `component` on its pad. Without one, a pad in series holds a link."""

    position: Position
    component: Fitting

    @property
    def parts(self) -> tuple[Fitting, ...]:
        return (self.component,)

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        return replace(self, component=parts[0])

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        component = fitted(self.component)
        if self.position == "series":
            return (component or LINK).chain("series", frequency, length, strays)
        if component is None:
            return Chain.shunt(reactive(strays.pad, frequency, length))

        alone = component.chain("shunt", frequency, length, strays)
        if not (np.any(strays.pad) or np.any(strays.via)):
            return alone
        return alone.with_branch(to_ground(alone.c, strays, frequency))


def to_ground(admittance: Jet, strays: Strays, frequency: RealArray) -> Jet:
    """The admittance of a branch to ground, with the via in series and the pad across both."""
    length = len(admittance)
    one = Jet.constant(np.array(1.0), length)
    through_via = admittance / (one + admittance * reactive(strays.via, frequency, length))
    return through_via + reactive(strays.pad, frequency, length)
