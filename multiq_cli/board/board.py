"""A board: the one description of a matching circuit, whether it is still to be designed or is built."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiq_cli.board.stages import Across, Ladders
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.step import Fitting, Free, Ladder, Step, fitted
from multiq_cli.board.strays import NO_STRAYS, Strays
from multiq_cli.core.network import Matching, Stage


class CrossedBridgesError(ValueError):
    """The bridges stand in orders that contradict each other."""


class Placed(NamedTuple):
    """A `step`, which is the one of this `index` from the antenna in the ladder of a `port`."""

    port: int
    index: int  # type: ignore[assignment]  # it hides a method of tuples that nothing needs
    step: Step


@dataclass(frozen=True)
class Board:
    """A ladder for each port, counted from 0. Those of the `loads` have no generator, and end open."""

    ladders: tuple[Ladder, ...]
    loads: tuple[int, ...] = ()
    strays: Strays = NO_STRAYS

    @property
    def driven(self) -> list[int]:
        """The ports that have a generator."""
        return [port for port in range(len(self.ladders)) if port not in self.loads]

    @property
    def steps(self) -> list[Placed]:
        """Each step once, port by port from the antenna. A bridge counts at its first end."""
        steps = []
        for port, ladder in enumerate(self.ladders):
            for index, step in enumerate(ladder):
                if not isinstance(step, Bridge) or port == step.ends[0]:
                    steps.append(Placed(port, index, step))
        return steps

    @property
    def parts(self) -> list[Fitting]:
        """What each place for a part holds, in the order of `steps`."""
        return [part for placed in self.steps for part in placed.step.parts]

    @property
    def has_free_parts(self) -> bool:
        return any(isinstance(part, Free) for part in self.parts)

    @property
    def span(self) -> tuple[float, float]:
        """The frequencies in hertz between which the data of all parts and blocks are known."""
        spans = [component.span for component in map(fitted, self.parts) if component]
        spans += [placed.step.span for placed in self.steps if isinstance(placed.step, Block)]
        return max((low for low, _ in spans), default=0.0), min((high for _, high in spans), default=np.inf)

    def with_parts(self, parts: Sequence[Fitting]) -> "Board":
        """The same board with other things in the places of its `parts`."""
        ladders = [list(ladder) for ladder in self.ladders]
        start = 0
        made: dict[tuple[int, ...], Step] = {}  # a step that ports share stays one, which the solve takes at once
        for port, index, step in self.steps:
            count = len(step.parts)
            own = parts[start : start + count]
            refitted = made.setdefault((id(step), *map(id, own)), step.with_parts(own))
            start += count
            ladders[port][index] = refitted
            if isinstance(step, Bridge):
                other = step.ends[1]
                ladders[other][_index_of(step, self.ladders[other])] = refitted
        return replace(self, ladders=tuple(map(tuple, ladders)))

    def outwards(self) -> Iterator[Placed]:
        """Each step once, from the antenna to the generators. A bridge comes when both its ladders have reached it."""
        reached = [0] * len(self.ladders)
        while True:
            waiting = {}
            for port, ladder in enumerate(self.ladders):
                for step in ladder[reached[port] :]:
                    if isinstance(step, Bridge):
                        waiting[port] = step
                        break
                    yield Placed(port, reached[port], step)
                    reached[port] += 1
            if not waiting:
                return

            bridge = _met_from_both_ends(waiting)
            first, second = bridge.ends
            yield Placed(first, reached[first], bridge)
            reached[first] += 1
            reached[second] += 1

    def stages(self, f0: float, mode: int = 0, before: Placed | None = None) -> tuple[Stage, ...]:
        """The stages of the solve in one mode, from the antenna outwards. They may end `before` one step."""
        stages: list[Stage] = []
        ladders: list[Ladder] = [()] * len(self.ladders)
        for placed in self.outwards():
            if before and placed[:2] == before[:2]:
                break
            if isinstance(placed.step, Bridge):
                stages += [Ladders(ladders, f0, self.strays, mode), Across(placed.step, f0, self.strays)]
                ladders = [()] * len(self.ladders)
            else:
                ladders[placed.port] += (placed.step,)
        stages.append(Ladders(ladders, f0, self.strays, mode))
        return tuple(stage for stage in stages if not isinstance(stage, Ladders) or any(stage.ladders))

    def matching(self, z0: complex, f0: float, mode: int = 0) -> Matching:
        """The board in one mode, in front of generators of `z0` ohms."""
        impedance = np.full(len(self.ladders), z0)
        if not self.loads:
            return Matching.source(impedance, self.stages(f0, mode))
        is_open = np.isin(np.arange(len(self.ladders)), self.loads)
        impedance[is_open] = 1 / (1 / z0).real  # a port without a generator has no source's reactance either
        return replace(Matching.source(impedance, self.stages(f0, mode)), is_open=is_open)


def _is_same(step: Step | None, bridge: Bridge) -> bool:
    return isinstance(step, Bridge) and (step.ends, step.number) == (bridge.ends, bridge.number)


def _index_of(bridge: Bridge, ladder: Ladder) -> int:
    return next(index for index, step in enumerate(ladder) if _is_same(step, bridge))


def _met_from_both_ends(waiting: dict[int, Bridge]) -> Bridge:
    """One of the bridges at which ladders are `waiting` that has been reached from both its ends."""
    for bridge in waiting.values():
        if all(_is_same(waiting.get(end), bridge) for end in bridge.ends):
            return bridge
    raise CrossedBridgesError
