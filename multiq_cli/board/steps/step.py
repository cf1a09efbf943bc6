"""What every step of a ladder has in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

from multiq_cli.board.chains import Chain
from multiq_cli.board.components import Component, Element
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.arrays import RealArray


@dataclass(frozen=True)
class Free:
    """A part that a search is to choose: one of these `elements`, or with `is_optional` none.

    `values` limits it to a range in farads or henries. Until it is chosen, its place counts as empty.
    """

    elements: tuple[Element, ...] = ("L", "C")
    is_optional: bool = True
    values: tuple[float, float] | None = None


Fitting = Component | Free | None
"""What a place for a part holds."""


def fitted(part: Fitting) -> Component | None:
    """The part that is there, if any is."""
    return None if isinstance(part, Free) else part


class Step(Protocol):
    """A two-port in a ladder. The solve needs its chain matrix, and searches and tolerances its places for parts."""

    @property
    def parts(self) -> tuple[Fitting, ...]:
        """What each of its places holds."""

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        """The same step with other things in those places."""

    def chain(self, frequency: RealArray, length: int = 1, strays: Strays = NO_STRAYS, mode: int = 0) -> Chain:
        """The chain matrix at frequencies in hertz, as jets of this `length` by frequency."""


class WithoutParts:
    """The base of a step that has no place for a part."""

    @property
    def parts(self) -> tuple[Fitting, ...]:
        return ()

    def with_parts(self, parts: Sequence[Fitting]) -> Self:
        return self


Ladder = tuple[Step, ...]
"""The steps of one port, from the antenna to the generator."""
