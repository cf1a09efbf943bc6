"""The file with the subcircuit `match`: the whole board between the generators and the antenna's ports."""

from collections.abc import Iterator, Sequence

from multiq_cli.board.board import Board
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.step import Ladder, fitted
from multiq_cli.settings.readable import si
from multiq_cli.synthesis.design.part_names import PortSteps, bands_of_modes, ports_of, steps_of
from multiq_cli.synthesis.design.result import Designed
from multiq_cli.synthesis.handoff.netlist import GROUND, Netlist, as_comment
from multiq_cli.synthesis.handoff.spice_steps import StepWriter


def subcircuit(result: Designed, board: Board, mode: int, remarks: Sequence[str]) -> bytes:
    """The file for one `mode`, counted from 0. Its pins are the generators and then the antenna's ports.

    One of several modes has a name of its own, since SPICE keeps only the first of two that are named alike.
    """
    ports = ports_of(result)
    pins = [_generator_pin(port) for port in ports if port.has_generator]
    pins += map(_antenna_pin, ports)
    header = [f"* {as_comment(remark)}" for remark in [*remarks, *_on_the_model(result)]]
    body = _BoardWriter(board, result.f0_hz, mode).lines(ports)
    lines = header
    if bands_of_modes(result):
        name = f"match_mode{mode + 1}"
        lines += _defined(name, pins, body)
        lines.append(f"* match serves if this file is included alone. Beside those of other modes, use {name}.")
        body = [f"Xmode {' '.join(pins)} {name}"]
    lines += _defined("match", pins, body)
    return "".join(f"{line}\n" for line in lines).encode()


def _defined(name: str, pins: Sequence[str], body: Sequence[str]) -> list[str]:
    return [f".subckt {name} {' '.join(pins)}", *body, f".ends {name}"]


def equivalents_note(result: Designed) -> str | None:
    """What the subcircuit makes of vendors' parts and blocks, if the design has any."""
    names = []
    for step in steps_of(result):
        names += [step.name, *(throw.name for throw in step.modes or ())]
    if not any(names):
        return None
    return (
        f"In the SPICE file, vendors' parts and blocks are lumped equivalents for AC analysis near "
        f"{si(result.f0_hz, 'Hz')}, and may hold negative resistors. --export-network is right at all frequencies."
    )


def _on_the_model(result: Designed) -> Iterator[str]:
    yield "Pins: the generators (gen), then the antenna's ports (ant). Ground is node 0."
    yield f"Losses are resistors, right at {si(result.f0_hz, 'Hz', 9)}."
    yield "Resistors of 1e-05 and 1e+09 ohms are links and leaks, which give SPICE an operating point."
    if note := equivalents_note(result):
        yield note


def _generator_pin(port: PortSteps) -> str:
    return f"gen{port.port}"


def _antenna_pin(port: PortSteps) -> str:
    return f"ant{port.port}"


class _BoardWriter:
    """Writes each ladder from its generator on, and a bridge when it comes to its second end."""

    def __init__(self, board: Board, f0: float, mode: int) -> None:
        self._board = board
        self._netlist = Netlist()
        self._steps = StepWriter(self._netlist, board, f0, mode)
        self._first_ends: dict[tuple[tuple[int, int], int], str] = {}

    def lines(self, ports: Sequence[PortSteps]) -> list[str]:
        ladders = iter(self._board.ladders)
        pin_of_node = {}
        for port in ports:
            if port.is_shorted:
                self._netlist.remark(f"Port {port.port} is shorted")
                self._netlist.in_series(f"short{port.port}", _antenna_pin(port), GROUND, [])
                continue
            last = self._ladder(port, next(ladders))
            if last == _generator_pin(port):
                self._netlist.in_series(f"through{port.port}", last, _antenna_pin(port), [])
            else:
                pin_of_node[last] = _antenna_pin(port)
        return self._netlist.lines(pin_of_node)

    def _ladder(self, port: PortSteps, ladder: Ladder) -> str:
        """Write one ladder, and give its node at the antenna."""
        self._netlist.remark(f"Port {port.port}")
        node = _generator_pin(port) if port.has_generator else self._netlist.new_node()
        for number, (step, record) in enumerate(zip(reversed(ladder), port.steps, strict=True), 1):
            owner = record.reference or f"port{port.port}_step{number}"
            if isinstance(step, Bridge):
                self._bridge(step, owner, node)
            else:
                node = self._steps.write(step, record, owner, node)
        return node

    def _bridge(self, bridge: Bridge, owner: str, node: str) -> None:
        key = bridge.ends, bridge.number
        if key not in self._first_ends:
            self._first_ends[key] = node
        elif component := fitted(bridge.component):
            self._steps.between(component, owner, self._first_ends[key], node)
