"""The choices that a layout leaves, and trials that make them.

A site takes one part. Most are one place of the board. Where the search finds the form, a site has several places
to put its part in: in shunt or in series, or for a bridge any node.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.board.board import Board, Placed
from multiq_cli.board.components import LINK, Component, Element, Loss, Measured, Modelled
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, Free
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core.arrays import IndexArray, Mask, RealArray
from multiq_cli.errors import InputError
from multiq_cli.synthesis.design.listing import DIGITS
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.search.kinds import (
    ACROSS,
    CAPACITOR,
    FIRST_FIXED,
    IN_SERIES,
    INDUCTOR,
    KIND_OF_ELEMENT,
    NOTHING,
    SHORT,
    TO_GROUND,
    Sizes,
)

Range = tuple[float, float]

_ANY_SIZE = (-7.0, 7.0)
_NAMES = {"L": "an inductor", "C": "a capacitor"}
_ROUNDING = 1e-9  # of a value
_SAME_MERIT = 4  # decimals
_TIED_MERIT = 10  # so that rounding errors do not choose between mirror images


@dataclass(frozen=True)
class Trials:
    """Designs (B, S): for each site the `kinds` and `sizes` of its part, and which of its places has it, in `sides`."""

    sides: IndexArray
    kinds: IndexArray
    sizes: RealArray

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: slice | IndexArray | Mask | list[int]) -> "Trials":
        return Trials(self.sides[which], self.kinds[which], self.sizes[which])

    def repeated(self, count: int) -> "Trials":
        """Each trial so many times in a row, as a copy that may be changed."""
        return self[np.repeat(np.arange(len(self)), count)]

    def on_ports(self, ports: int) -> "Trials":
        """Trials for one port as those for so many, which all have its ladder."""
        return Trials(np.tile(self.sides, ports), np.tile(self.kinds, ports), np.tile(self.sizes, ports))

    def where(self, is_kept: Mask, other: "Trials") -> "Trials":
        """These trials on the sites that are kept, and the `other` ones on the rest."""
        return Trials(
            np.where(is_kept, self.sides, other.sides),
            np.where(is_kept, self.kinds, other.kinds),
            np.where(is_kept, self.sizes, other.sizes),
        )

    def put(self, sites: list[int], parts: "Trials") -> None:
        """Change some `sites` to `parts`, which are trials of only those."""
        self.sides[:, sites] = parts.sides
        self.kinds[:, sites] = parts.kinds
        self.sizes[:, sites] = parts.sizes

    def one_of_each_form(self) -> "Trials":
        """The first of all the trials that differ only in their sizes."""
        _, first = np.unique(np.hstack([self.sides, self.kinds]), axis=0, return_index=True)
        return self[np.sort(first)]

    def ranked(self, merits: RealArray) -> tuple["Trials", RealArray]:
        """The best first, with their merits. Of those that have the same merit, one stands for all."""
        order = np.argsort(merits.round(_TIED_MERIT), kind="stable")
        _, first = np.unique(merits[order].round(_SAME_MERIT), return_index=True)
        return self[order[first]], merits[order[first]]


def together(*trials: Trials) -> Trials:
    return Trials(
        np.concatenate([each.sides for each in trials]),
        np.concatenate([each.kinds for each in trials]),
        np.concatenate([each.sizes for each in trials]),
    )


@dataclass(frozen=True)
class Site:
    """The `places` of the board's parts that one part may take, each with its mounting, and the `kinds` it may be.

    `sizes` are the bounds for each kind of any size. A part that must be bought takes one of the `stock` kinds.
    """

    port: int
    places: tuple[int, ...]
    mountings: tuple[int, ...]
    kinds: tuple[int, ...]
    sizes: Mapping[int, Range]
    stock: tuple[int, ...] = ()


@dataclass(frozen=True)
class Shop:
    """What the parts of a design may be: modelled ones with this `loss`, or those of a `stock`, within `ranges`.

    Without a range, a modelled part is kept to the `largest` value for its kind, which may be infinite.
    """

    loss: Loss
    stock: Sequence[Modelled | Measured]
    ranges: Mapping[Element, Range | None]
    sizes: Sizes
    largest: Mapping[Element, float]

    def offers(self, part: Modelled | Measured) -> bool:
        largest = self.largest[part.element] if isinstance(part, Modelled) else np.inf
        low, high = self.ranges[part.element] or (0, largest)
        return low * (1 - _ROUNDING) <= part.value <= high * (1 + _ROUNDING)

    def largest_size(self, element: Element) -> float:
        """The largest size of a modelled part for which no range is given."""
        return float(np.clip(self.sizes.of(element, self.largest[element]), *_ANY_SIZE))


class Sites(Sequence[Site]):
    """The sites of a layout. `fixed` are the parts of the kinds from `FIRST_FIXED` on: the stock, then given ones.

    Where all ports are alike, `layout` is that of one, and the `board` has so many `copies` of its ladder.
    """

    def __init__(self, layout: Layout, shop: Shop) -> None:
        self.copies = len(layout.board.ladders) if layout.alike else 1
        if layout.alike:
            layout = layout.of_one_port
        self.layout = layout
        self.shop = shop
        self._stock = [part for part in shop.stock if shop.offers(part)]
        if shop.stock and not self._stock:
            raise InputError("no part of the stock lies within --inductors and --capacitors. Widen them.")
        self.fixed: list[Component] = list(self._stock)

        by_key: dict[object, Site] = {}
        owners = [placed for placed in layout.board.steps for _ in placed.step.parts]
        for place, (placed, part) in enumerate(zip(owners, layout.board.parts, strict=True)):
            key = self._shared_key(placed) or place
            site = self._site(placed, place, part)
            if earlier := by_key.get(key):
                site = replace(site, places=earlier.places + site.places, mountings=earlier.mountings + site.mountings)
            by_key[key] = site
        self._sites = list(by_key.values())

    def __len__(self) -> int:
        return len(self._sites)

    def __iter__(self) -> Iterator[Site]:
        return iter(self._sites)

    def __getitem__(self, index: int) -> Site:  # type: ignore[override]  # no slices
        return self._sites[index]

    @cached_property
    def free(self) -> list[int]:
        """The sites that leave any choice."""
        return [index for index, site in enumerate(self) if len(site.kinds) > 1 or site.sizes]

    @cached_property
    def rungs(self) -> list[list[int]]:
        """For each port whose form is to be found, its sites from the antenna outwards."""
        return [self.on_ladder(port) for port in self.layout.formless]

    @cached_property
    def modes(self) -> IndexArray:
        """For each site (S,) the mode whose setting it is, or −1 for a part that all modes share."""
        of_place: list[int] = []
        for placed in self.layout.board.steps:
            count = len(placed.step.parts)
            of_place += range(count) if isinstance(placed.step, Switch | Tunable) else [-1] * count
        return np.array([of_place[site.places[0]] for site in self])

    def on_ladder(self, port: int) -> list[int]:
        """The sites of one port from the antenna outwards, without its bridges."""
        return [index for index, site in enumerate(self) if site.port == port and ACROSS not in site.mountings]

    def mountings(self, trials: Trials) -> IndexArray:
        return np.asarray(self._mountings[np.arange(len(self)), trials.sides])

    def bounds(self, trials: Trials) -> tuple[RealArray, RealArray]:
        """The lowest and the highest sizes (B, S). Both are 0 for what has no size to choose."""
        low, high = np.zeros((2, *trials.sizes.shape))
        for index, site in enumerate(self):
            for kind, (smallest, largest) in site.sizes.items():
                is_of_kind = trials.kinds[:, index] == kind
                low[is_of_kind, index] = smallest
                high[is_of_kind, index] = largest
        return low, high

    def board(self, trials: Trials) -> Board:
        """The board of the first trial, without the candidates that it has left out."""
        board = self.layout.board
        parts: list[Fitting] = [None] * len(board.parts)
        for site, side, kind, size in zip(self, trials.sides[0], trials.kinds[0], trials.sizes[0], strict=True):
            parts[site.places[side]] = self.part(int(kind), float(size))
        board = board.with_parts(parts)

        ladders = list(board.ladders)
        for port in self.layout.formless:
            ladders[port] = tuple(step for step in ladders[port] if any(step.parts))
        return replace(board, ladders=tuple(ladders) * self.copies)

    @cached_property
    def _mountings(self) -> IndexArray:
        """(S, sides), filled up for the sites with fewer sides."""
        sides = max(len(site.mountings) for site in self)
        return np.array([np.resize(site.mountings, sides) for site in self])

    def part(self, kind: int, size: float) -> Fitting:
        """The part of a kind. The `size` counts only for one of any value."""
        if kind >= FIRST_FIXED:
            return self.fixed[kind - FIRST_FIXED]
        if kind in (INDUCTOR, CAPACITOR):
            element: Element = "L" if kind == INDUCTOR else "C"
            return Modelled(element, float(f"{self.shop.sizes.value(element, size):.{DIGITS}g}"), self.shop.loss)
        return LINK if kind == SHORT else None

    def _shared_key(self, placed: Placed) -> object:
        """What the candidates that make one site have in common, or None for a place that is a site of its own."""
        if placed.port not in self.layout.formless:
            return None
        if isinstance(placed.step, Bridge):
            return "bridge", placed.step.ends
        nearer_the_antenna = self.layout.board.ladders[placed.port][: placed.index]
        pads_before = sum(isinstance(step, Lumped) for step in nearer_the_antenna)
        return "rung", placed.port, pads_before // 2

    def _site(self, placed: Placed, place: int, part: Fitting) -> Site:
        step = placed.step
        mounting = ACROSS if isinstance(step, Bridge) else TO_GROUND
        if isinstance(step, Lumped | Tunable) and step.position == "series":
            mounting = IN_SERIES
        site = Site(placed.port, (place,), (mounting,), kinds=(NOTHING,), sizes={})
        if part is None:
            return site
        if not isinstance(part, Free):
            self.fixed.append(part)
            return replace(site, kinds=(FIRST_FIXED + len(self.fixed) - 1,))

        is_bought = bool(self._stock) and not isinstance(step, Tunable)
        stock = [index for index, each in enumerate(self._stock) if is_bought and each.element in part.elements]
        sizes = {}
        for element in part.elements:
            values = [self._stock[index].value for index in stock if self._stock[index].element == element]
            if values or not is_bought:
                sizes[KIND_OF_ELEMENT[element]] = self._sizes_of(element, part, values)
        kinds = list(sizes)
        if part.is_optional:
            kinds.append(NOTHING)
            ends_on_ground = isinstance(step, Switch) or placed.port in self.layout.board.loads
            if mounting == TO_GROUND and ends_on_ground:
                kinds.append(SHORT)
        if not kinds:
            raise InputError(
                f"a pad must hold {_NAMES[part.elements[0]]}, and the stock has none that is allowed. Widen "
                "--inductors and --capacitors, or use a larger stock."
            )
        return replace(site, kinds=tuple(kinds), sizes=sizes, stock=tuple(FIRST_FIXED + index for index in stock))

    def _sizes_of(self, element: Element, part: Free, values_in_stock: list[float]) -> Range:
        values = part.values or self.shop.ranges[element]
        if values_in_stock:
            values = min(values_in_stock), max(values_in_stock)
        if values is None:
            return _ANY_SIZE[0], self.shop.largest_size(element)
        return self.shop.sizes.of(element, values[0]), self.shop.sizes.of(element, values[1])
