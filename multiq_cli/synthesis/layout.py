"""From the options of a design to its board, with free parts where the search is to choose."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from multiq_cli.board.board import Board, CrossedBridgesError
from multiq_cli.board.components import Loss, Measured
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Free, Ladder, Step
from multiq_cli.board.strays import Strays
from multiq_cli.errors import InputError, listed
from multiq_cli.files.parts.steps import StepReader
from multiq_cli.settings.steps import BridgeStep, StatedStep
from multiq_cli.synthesis.design.options import DesignOptions

_USUAL_LOSS = Loss(inductor_q=50, capacitor_q=200)


@dataclass(frozen=True)
class Layout:
    """A `board` to be filled.

    On the `formless` ports the search finds the form too: their pads are only candidates, of which it fits a few and
    leaves out the rest. So are the bridges between them. With `alike`, all ports are to get the same parts.
    """

    board: Board
    formless: tuple[int, ...] = ()
    alike: bool = False

    @property
    def of_one_port(self) -> "Layout":
        """The first port alone, which stands for all where they are alike."""
        return Layout(replace(self.board, ladders=self.board.ladders[:1]), self.formless[:1])


def loss_of(options: DesignOptions) -> Loss:
    """The losses of modelled parts. They are lossless by default only for one frequency."""
    usual = _USUAL_LOSS if options.band or options.library else Loss()
    inductor_q, inductor_q_at = options.inductor_q or (usual.inductor_q, None)
    if options.capacitor_esr is not None:
        return Loss(inductor_q, inductor_q_at, math.inf, options.capacitor_esr)
    return Loss(inductor_q, inductor_q_at, options.capacitor_q or usual.capacitor_q)


def strays_of(options: DesignOptions) -> Strays:
    return Strays(
        pad=options.pad,
        via=options.via,
        inductor_cp=options.inductor_cp,
        capacitor_esl=options.capacitor_esl,
        switch_ron=options.switch_ron,
        switch_coff=options.switch_coff,
    )


def layout_of(
    options: DesignOptions, ports: Sequence[int], served: Sequence[int], library: Sequence[Measured]
) -> Layout:
    """The layout for the live `ports`, by the user's numbers. Only `served` ones get pads that are not stated."""
    if options.alike and len(ports) > 1:
        one = layout_of(options, ports[:1], ports[:1], library)
        board = replace(one.board, ladders=one.board.ladders * len(ports))
        return Layout(board, tuple(range(len(ports))) if one.formless else (), alike=True)

    stated = _stated_ladders(options, ports)
    reader = StepReader(loss_of(options), library, options.modes)
    bridges = _Bridges(stated, ports, reader)
    formless = [index for index, port in enumerate(ports) if port in served and port not in stated]
    neighbours = list(pairwise(formless)) if options.decouple else []
    if options.decouple and not neighbours:
        raise InputError('--decouple needs two driven ports without a --ladder. In a ladder, write "bridge ?".')

    ladders = []
    for index, port in enumerate(ports):
        if port in stated:
            steps = [
                bridges.at(port, step) if isinstance(step, BridgeStep) else reader.step(step) for step in stated[port]
            ]
            if options.each and port not in (*served, *options.load):
                steps = [step if isinstance(step, Bridge) else _left_empty(step) for step in steps]
            ladders.append(tuple(reversed(steps)))
        elif port in options.load:
            ladders.append((Lumped("shunt", Free()),))
        elif index in formless:
            ladders.append(_candidates(options.most_parts, [ends for ends in neighbours if index in ends]))
        else:
            ladders.append(())
    bridges.check_both_ends()

    loads = tuple(index for index, port in enumerate(ports) if port in options.load)
    board = Board(tuple(ladders), loads, strays_of(options))
    try:
        list(board.outwards())
    except CrossedBridgesError:
        raise InputError("the bridges cross each other. Put them in the same order in all ladders.") from None
    return Layout(board, tuple(formless))


def _left_empty(step: Step) -> Step:
    """The step of a port without a band. The search would use its pads to cut that port off, so it gets none."""
    return step.with_parts([None if isinstance(part, Free) and part.is_optional else part for part in step.parts])


def _stated_ladders(options: DesignOptions, ports: Sequence[int]) -> dict[int, tuple[StatedStep, ...]]:
    """The steps of each port that has a `--ladder`. One for all ports is for those with a generator."""
    stated: dict[int, tuple[StatedStep, ...]] = {}
    for ladder in options.ladder:
        if ladder.port is None:
            stated = {port: ladder.steps for port in ports if port not in options.load} | stated
        elif ladder.port in ports:
            stated[ladder.port] = ladder.steps
        else:
            raise InputError(
                f"--ladder names port {ladder.port}, but the circuit has {listed('port', ports)}. Correct it."
            )
    return stated


def _candidates(parts: int, bridged: Sequence[tuple[int, int]]) -> Ladder:
    """Pads on which any ladder of so many `parts` can be built, with a place at each node for these bridges."""
    steps: list[Step] = []
    for node in range(parts + 1):
        steps += [Bridge(Free(), ends, node) for ends in bridged]
        if node < parts:
            steps += [Lumped("shunt", Free()), Lumped("series", Free())]
    return tuple(steps)


class _Bridges:
    """Joins the two ends of each bridge. Between two ports, the first in one ladder is the first in the other."""

    def __init__(self, stated: dict[int, tuple[StatedStep, ...]], ports: Sequence[int], reader: StepReader) -> None:
        self._ports = list(ports)
        self._reader = reader
        self._bridged = [port for port, steps in stated.items() if any(isinstance(step, BridgeStep) for step in steps)]
        self._seen: Counter[tuple[int, int]] = Counter()
        self._made: dict[tuple[tuple[int, int], int], Bridge] = {}

    def at(self, port: int, step: BridgeStep) -> Bridge:
        """The next bridge in the ladder of a `port`."""
        other = step.to or self._only_other(port)
        if other == port or other not in self._ports:
            raise InputError(
                f"a bridge of port {port} leads to port {other}, which is not one of the circuit's other ports. "
                'Give each port its own --ladder, like "1=bridge ? to 3" and "3=bridge ? to 1".'
            )
        first, second = sorted((self._ports.index(port), self._ports.index(other)))
        bridge = Bridge(self._reader.part(step.part), (first, second), self._seen[port, other])
        self._seen[port, other] += 1
        if self._made.setdefault((bridge.ends, bridge.number), bridge) != bridge:
            raise InputError(
                f"the bridge between ports {port} and {other} has two different parts. Write it alike in both."
            )
        return bridge

    def check_both_ends(self) -> None:
        for (port, other), count in self._seen.items():
            if count > self._seen[other, port]:
                raise _one_ended(port, f"port {other}")

    def _only_other(self, port: int) -> int:
        others = [other for other in self._bridged if other != port]
        if not others:
            raise _one_ended(port, "another port")
        if len(others) > 1:
            raise InputError(
                f"a bridge of port {port} could lead to {listed('port', others)}. Give each port its own --ladder, "
                f'and name the other end, like "bridge ? to {others[-1]}".'
            )
        return others[0]


def _one_ended(port: int, other: str) -> InputError:
    return InputError(f"the bridge of port {port} has only one end. Write it in the ladder of {other} too.")
