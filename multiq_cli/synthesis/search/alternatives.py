"""A layout without its switch, its tunable part, its loads or its bridges, to show what each of those buys."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from multiq_cli.board.board import Board
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Free, Step
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.synthesis.layout import Layout

_OPEN_OR_SHORT = Lumped("shunt", Free(elements=()))


def alternatives(layout: Layout, built: Board) -> Iterator[tuple[str, Layout]]:
    """Each costly thing of the `built` board by name, with the layout that must do without it."""
    board = layout.board
    steps = [placed.step for placed in built.steps]
    if any(isinstance(step, Switch) for step in steps):
        pad = Lumped("shunt", Free() if board.has_free_parts else None)
        yield "switch", _changed(layout, lambda step, _: pad if isinstance(step, Switch) else step)
    if any(isinstance(step, Tunable) for step in steps):
        yield "tunable", _changed(layout, lambda step, _: _untunable(step))
    if board.loads:
        unloaded = _changed(layout, lambda step, port: _unfitted(step) if _touches_a_load(step, port, board) else step)
        ladders = list(unloaded.board.ladders)
        for port in board.loads:
            ladders[port] += (_OPEN_OR_SHORT,)
        yield "load", replace(layout, board=replace(board, ladders=tuple(ladders)))
    if any(isinstance(step, Bridge) and step.component for step in steps):
        yield "bridge", _changed(layout, lambda step, _: _unfitted(step) if isinstance(step, Bridge) else step)


def has_no_load_parts(built: Board) -> bool:
    """Whether the ports without a generator are simply left open, so that the board is its own alternative."""
    on_loads = [placed.step for placed in built.steps if _touches_a_load(placed.step, placed.port, built)]
    return not any(isinstance(step, Switch) or any(step.parts) for step in on_loads)


def _changed(layout: Layout, change: Callable[[Step, int], Step]) -> Layout:
    """The layout with `change(step, port)` in place of each step."""
    ladders = (tuple(change(step, port) for step in ladder) for port, ladder in enumerate(layout.board.ladders))
    return replace(layout, board=replace(layout.board, ladders=tuple(ladders)))


def _untunable(step: Step) -> Step:
    """A fixed capacitor of the same range, or of the first setting, for a tunable one."""
    return Lumped(step.position, step.parts[0]) if isinstance(step, Tunable) else step


def _unfitted(step: Step) -> Step:
    return step.with_parts([None] * len(step.parts))


def _touches_a_load(step: Step, port: int, board: Board) -> bool:
    ports = step.ends if isinstance(step, Bridge) else (port,)
    return any(each in board.loads for each in ports)
