"""A board as the list of steps in a result, with the references of its parts, and as text that can be pasted back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.board.board import Board, Placed
from multiq_cli.board.components import LINK
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.line import Line
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, fitted
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core import Z0
from multiq_cli.settings.readable import si
from multiq_cli.settings.steps import NEPERS_PER_DB
from multiq_cli.synthesis.design.measures import peak_voltage
from multiq_cli.synthesis.design.result import ModePart, Part
from multiq_cli.synthesis.problem import DesignProblem

DIGITS = 5
"""The digits of a value in the notation of steps."""

# Catalogues list even the smallest parts in pF and nH.
_PICO = 1e-12
_NANO = 1e-9


def listed_steps(problem: DesignProblem, board: Board) -> dict[int, tuple[Part, ...]]:
    """The steps of each live port, by the user's number, from the generator to the antenna."""
    lister = _Lister(problem, board)
    listing = {}
    for port, (number, ladder) in enumerate(zip(problem.live_ports, board.ladders, strict=True)):
        from_generator = reversed(list(enumerate(ladder)))
        listing[number] = tuple(lister.record(Placed(port, index, step)) for index, step in from_generator)
    return listing


def notation(steps: Sequence[Part]) -> str:
    """The steps of one port as `--ladder` takes them."""
    return ", ".join(map(_written_step, steps)) or "none"


class _Lister:
    """Makes the record of each step, and numbers the parts of each kind in the order in which they come."""

    def __init__(self, problem: DesignProblem, board: Board) -> None:
        self._problem = problem
        self._board = board
        self._used: Counter[str] = Counter()
        self._bridges: dict[tuple[tuple[int, int], int], ModePart] = {}

    def record(self, placed: Placed) -> Part:
        step = placed.step
        if isinstance(step, Lumped):
            nothing = LINK if step.position == "series" else None
            return Part(step.position, **vars(self._part(fitted(step.component) or nothing)))
        if isinstance(step, Line):
            loss_db = step.nepers / NEPERS_PER_DB
            return Part("line", None, step.delay, impedance_ohm=step.impedance, loss_db=loss_db)
        if isinstance(step, Block):
            return Part("block", None, None, step.name)
        if isinstance(step, Bridge):
            return self._bridge(step, placed.port)
        if isinstance(step, Switch):
            reference = self._reference("SW")
            throws = tuple(map(self._part, step.parts))
            volts = peak_voltage(self._problem, self._board, placed)
            return Part("shunt", "switch", None, reference=reference, modes=throws, peak_voltage_v=volts)
        assert isinstance(step, Tunable)
        reference = self._reference("C")
        settings = tuple(replace(_described(setting), reference=reference) for setting in step.parts)
        return Part(step.position, "C", None, reference=reference, modes=settings)

    def _bridge(self, bridge: Bridge, port: int) -> Part:
        key = bridge.ends, bridge.number
        if key not in self._bridges:
            self._bridges[key] = self._part(bridge.component)
        (other,) = (end for end in bridge.ends if end != port)
        return Part("bridge", **vars(self._bridges[key]), to=self._problem.live_ports[other])

    def _part(self, part: Fitting) -> ModePart:
        described = _described(part)
        if described.element is None:
            return described
        return replace(described, reference=self._reference(described.element))

    def _reference(self, letters: str) -> str:
        self._used[letters] += 1
        return f"{letters}{self._used[letters]}"


def _described(part: Fitting) -> ModePart:
    component = fitted(part)
    if component is None:
        return ModePart(None, None)
    return ModePart(component.element, component.value, component.name)


def _written_step(step: Part) -> str:
    if step.position == "block":
        return f"block {step.name}"
    if step.position == "line":
        words = ["line", _quantity(step.value or 0.0, "s")]
        if step.impedance_ohm != Z0:
            words.append(f"{step.impedance_ohm:.{DIGITS}g}ohm")
        if step.loss_db:
            words.append(f"{np.format_float_positional(step.loss_db, DIGITS, fractional=False, trim='-')}dB")
        return " ".join(words)
    if step.modes:
        kind = "switch" if step.element == "switch" else "tuned"
        return f"{step.position} {kind} {'/'.join(map(written_part, step.modes))}"
    to = f" to {step.to}" if step.to else ""
    return f"{step.position} {written_part(step)}{to}"


def written_part(part: Part | ModePart) -> str:
    """What is on one pad, as a ladder or a measurement states it."""
    if part.name:
        return part.name
    if part.value is None:
        return "-"
    if part.element == "R":
        return f"{part.value:g}R"
    return _quantity(part.value, "H" if part.element == "L" else "F")


def _quantity(value: float, unit: str) -> str:
    if unit == "F" and value < _PICO:
        return f"{value / _PICO:.{DIGITS}g}pF"
    if unit == "H" and value < _NANO:
        return f"{value / _NANO:.{DIGITS}g}nH"
    return si(value, unit, DIGITS).replace(" ", "").replace("µ", "u")
