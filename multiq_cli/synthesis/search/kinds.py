"""What a site can hold, as tables of impedances over the points.

A kind is nothing, a short, an inductor or a capacitor of any size, or one fixed part: a given one, or one of a stock.
The size of a part is the logarithm of its own reactance or susceptance at f₀. That of a fixed part is 0, from which
only a tolerance moves it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiq_cli.board.components import LEAST_OHMS, Component, Element, Loss, Measured, Modelled, Resistor
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core import Position
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray

NOTHING, SHORT, INDUCTOR, CAPACITOR = range(4)
FIRST_FIXED = 4
KIND_OF_ELEMENT: dict[Element, int] = {"L": INDUCTOR, "C": CAPACITOR}

# How a part is mounted. In series nothing is a link, and between two ports it is a gap.
IN_SERIES, TO_GROUND, ACROSS = range(3)

_OPEN = 1e12


@dataclass(frozen=True)
class Sizes:
    """Converts between the value of a modelled part and its size, for generators of `r0` ohms at `f0` hertz."""

    f0: float
    r0: float

    def unit(self, element: Element) -> float:
        """The henries or farads of size 0."""
        omega = 2 * np.pi * self.f0
        return self.r0 / omega if element == "L" else 1 / (omega * self.r0)

    def of(self, element: Element, value: float) -> float:
        return float(np.log(value / self.unit(element)))

    def value(self, element: Element, size: float) -> float:
        return float(self.unit(element) * np.exp(size))


class Fitted(NamedTuple):
    """The kinds on the sites of some trials, with all that does not depend on their sizes, each (S, M, B).

    A part has z = z₁/(1 + `across`·z₁) + `rest`, with z₁ = `own`·exp(`sign`·size). The `arms` are those of a vendor's
    Π or T, on the antenna's side and on the generator's.
    """

    sign: RealArray
    own: ComplexArray
    rest: ComplexArray
    across: ComplexArray | None
    arms: tuple[ComplexArray, ComplexArray] | None

    def impedances(self, sizes: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """The impedances (S, M, B) for `sizes` (B, S) or (B, M, S), and their slopes by the sizes."""
        own = self.own * np.exp(self.sign * sizes.T.reshape(len(self.own), -1, len(sizes)))
        if self.across is None:
            return own + self.rest, own * self.sign
        divider = 1 / (1 + self.across * own)
        own *= divider
        return own + self.rest, own * divider * self.sign


@dataclass(frozen=True)
class Kinds:
    """The terms of `Fitted` for each mounting and kind, as (mountings, kinds, M), and the `sign` of each kind."""

    sign: RealArray
    own: ComplexArray
    rest: ComplexArray
    across: ComplexArray | None
    arms: tuple[ComplexArray, ComplexArray] | None

    @classmethod
    def of(cls, fixed: Sequence[Component], loss: Loss, strays: Strays, sizes: Sizes, frequency: RealArray) -> "Kinds":
        without_esr = replace(loss, capacitor_esr=0.0)
        free = [Modelled(element, sizes.unit(element), without_esr) for element in KIND_OF_ELEMENT]
        parts: list[Component] = [Resistor(0.0), Resistor(0.0), *free, *fixed]
        by_kind = np.array([_branches(part, frequency, sizes.r0) for part in parts])
        own, near, far = by_kind.swapaxes(0, 2)

        i_omega = 2j * np.pi * frequency
        rest = np.zeros_like(own)
        across = np.zeros_like(own)
        for kind, part in enumerate(parts):
            if isinstance(part, Resistor):
                rest[:, kind] = (LEAST_OHMS + i_omega * strays.link_inductance) / sizes.r0
            elif isinstance(part, Modelled) and part.element == "L":
                across[:, kind] = i_omega * strays.inductor_cp * sizes.r0
            elif isinstance(part, Modelled):
                rest[:, kind] = i_omega * strays.capacitor_esl / sizes.r0
        rest[:, CAPACITOR] += loss.capacitor_esr / sizes.r0
        rest[[TO_GROUND, ACROSS], NOTHING] = _OPEN

        has_pads = any(isinstance(part, Measured) and part.has_pads for part in fixed)
        return cls(
            sign=np.array([-1.0 if part.element == "C" else 1.0 for part in parts]),
            own=own,
            rest=rest,
            across=across if strays.inductor_cp else None,
            arms=(near, far) if has_pads else None,
        )

    def at(self, points: IndexArray) -> "Kinds":
        return Kinds(
            sign=self.sign,
            own=self.own[..., points],
            rest=self.rest[..., points],
            across=None if self.across is None else self.across[..., points],
            arms=None if self.arms is None else (self.arms[0][..., points], self.arms[1][..., points]),
        )

    def fitted(self, mountings: IndexArray, kinds: IndexArray) -> Fitted:
        """The terms for these `mountings` and `kinds` (B, S)."""

        def picked(table: ComplexArray) -> ComplexArray:
            return np.ascontiguousarray(table[mountings.T, kinds.T].mT)

        return Fitted(
            sign=self.sign[kinds.T][:, None],
            own=picked(self.own),
            rest=picked(self.rest),
            across=None if self.across is None else picked(self.across),
            arms=None if self.arms is None else (picked(self.arms[0]), picked(self.arms[1])),
        )


def _branches(part: Component, frequency: RealArray, r0: float) -> ComplexArray:
    """For each mounting, the part's impedance without strays, and the arms on either side, as (mountings, 3, M)."""
    branches = np.zeros((3, 3, len(frequency)), complex)
    if not isinstance(part, Measured):
        branches[:, 0] = part.chain("series", frequency, 1, NO_STRAYS).b.value / r0
        return branches

    def chain(position: Position) -> list[ComplexArray]:
        return [entry.value for entry in part.chain(position, frequency)]

    a, b, _, d = chain("series")
    branches[IN_SERIES] = b / r0, r0 * (a - 1) / b, r0 * (d - 1) / b
    branches[ACROSS, 0] = b / r0
    a, _, c, d = chain("shunt")
    branches[TO_GROUND] = 1 / (c * r0), (d - 1) / (c * r0), (a - 1) / (c * r0)
    return branches
