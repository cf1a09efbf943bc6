"""A tunable capacitor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from multiq_cli.board.chains import Chain
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Position
from multiq_cli.core.arrays import RealArray


@dataclass(frozen=True)
class Tunable:
    """One capacitor on a pad. Its `parts` are what it is set to in each mode."""

    position: Position
    parts: tuple[Fitting, ...]

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        return replace(self, parts=tuple(parts))

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        return Lumped(self.position, self.parts[mode]).chain(frequency, length, strays)
