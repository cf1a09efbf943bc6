"""Which parts on the board must change."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from multiq_cli.board.board import Board
from multiq_cli.board.components import LINK, Measured, Resistor
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, Free, fitted
from multiq_cli.decibels import power_ratio
from multiq_cli.synthesis.design.result import ModePart, Part
from multiq_cli.synthesis.retune.measurements import with_pads
from multiq_cli.synthesis.retune.options import RetuneOptions
from multiq_cli.synthesis.retune.result import Change
from multiq_cli.synthesis.search.preferred_values import neighbours

_WORTH_SOLDERING_DB = 0.02


def with_fewest_changes(
    figure: Callable[[Board], float], free: Board, chosen: Board, held: Sequence[Fitting], options: RetuneOptions
) -> Board:
    """The `chosen` board, with the parts that the pads of the `free` one `held` wherever that costs next to nothing."""
    enough = figure(chosen) * power_ratio(-_WORTH_SOLDERING_DB)
    soldered = with_pads(free, held).parts
    places = [place for place, pad in enumerate(free.parts) if _may_stay(soldered[place], pad, options)]
    for kept in (places, *([place] for place in places)):
        parts = [soldered[place] if place in kept else part for place, part in enumerate(chosen.parts)]
        if parts != chosen.parts and figure(chosen.with_parts(parts)) >= enough:
            chosen = chosen.with_parts(parts)
    return chosen


def changes(stated: Board, listed: Sequence[Part], held: Sequence[Fitting]) -> Iterator[Change]:
    """What to do on each pad of the `stated` board, so that it goes from the parts it `held` to those `listed`."""
    lumped = [step for step in reversed(stated.ladders[0]) if isinstance(step, Lumped)]
    records = [step for step in listed if step.position in ("series", "shunt")]
    pads = [(step, record) for step, record in zip(lumped, records, strict=True) if isinstance(step.component, Free)]
    for number, ((step, record), part) in enumerate(zip(pads, map(fitted, held), strict=True), 1):
        before = ModePart(part.element, part.value, part.name) if part else ModePart(None, None)
        assert record.element != "switch"
        after = ModePart(record.element, record.value, record.name, record.reference)
        yield Change(number, step.position, _action(before, after), before, after)


def _may_stay(part: Fitting, pad: Fitting, options: RetuneOptions) -> bool:
    """Whether the search could have chosen this part for this pad."""
    if not isinstance(pad, Free):
        return False
    component = fitted(part)
    if component is None or isinstance(component, Resistor):
        return pad.is_optional and component in (None, LINK)
    low, high = (options.inductors if component.element == "L" else options.capacitors) or (0, math.inf)
    if component.element not in pad.elements or not low <= component.value <= high:
        return False
    if options.series:
        return any(math.isclose(component.value, value) for value in neighbours(component.value, options.series))
    return isinstance(component, Measured) or not options.library


def _action(before: ModePart, after: ModePart) -> Literal["keep", "add", "remove", "replace"]:
    is_same_kind = (before.element, before.name) == (after.element, after.name)
    if is_same_kind and math.isclose(before.value or 0, after.value or 0):
        return "keep"
    if before.element is None:
        return "add"
    return "remove" if after.element is None else "replace"
