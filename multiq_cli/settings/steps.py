"""The notation for what is on a board: steps with commas between them, from the generator to the antenna."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Literal, cast

from multiq_cli.core import Z0, Position
from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.networks import FileOrNetwork

MOST_STEPS = 24
"""The longest ladder of one port."""

Element = Literal["L", "C"]

NEPERS_PER_DB = math.log(10) / 20

_SHORTHANDS = {"pi": "shunt ?, series ?, shunt ?", "tee": "series ?, shunt ?, series ?"}
_EMPTY = ("-", "none", "empty", "empty pad", "dnp", "dnf", "dni", "nc", "n.c.", "open", "not fitted")
_LINK = ("link", "short", "0 ω link")

_STEP = re.compile(r"(?P<word>\S+)\s*(?P<rest>.*)", re.DOTALL)
_WITH_ELEMENT = re.compile(r"(?P<element>[lcr])\s+(?P<value>.+)", re.IGNORECASE)
_LINE = re.compile(
    r"(?P<delay>.+?)(?:\s(?P<ohms>[\d.]+\s?(?:ohms?|Ω|R)))?(?:\s(?P<loss>[\d.]+\s?dB))?",
    re.IGNORECASE,
)
_BRIDGE = re.compile(r"(?P<part>.+?)(?:\sto\s(?:port\s)?(?P<to>[1-9]\d{0,8}))?", re.IGNORECASE)
_FIGURE_OF_A_LINE = re.compile(r"[\d.]+\s?(?:ohms?|Ω|dB)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"(?<= )\d+,\d+ ?[pnuµ][FHs]?(?![\w.])")
_NEXT_STEP = re.compile(r"\s(?P<word>series|shunt|line|block|bridge)\s", re.IGNORECASE)
_LONGEST_STEP = 500  # characters

_EXAMPLES = {
    "series": '"series 2.7nH", "series 0R", "series ?" or "series 0.8:8pF"',
    "shunt": '"shunt 1.5pF", "shunt ?", "shunt L?", "shunt -" or "shunt switch"',
    "line": '"line 30ps" or "line 5mm@0.55 65ohm"',
    "block": '"block pads.s2p"',
    "bridge": '"bridge ?" or "bridge 4.7nH to 3"',
}
_ANY_EXAMPLE = '"line 30ps, shunt ?, series 2.7nH, shunt ?", or "pi" or "tee"'


@dataclass(frozen=True)
class Value:
    """A part of so many henries, farads or ohms."""

    element: Literal["L", "C", "R"]
    value: float
    text: str = field(default="", compare=False)  # as it was written, which may be the name of a library's part


@dataclass(frozen=True)
class Named:
    """A part of the library."""

    name: str


@dataclass(frozen=True)
class Wanted:
    """A part that is to be chosen. It must be of this `element`, if one is given."""

    element: Element | None = None


StatedPart = Value | Named | Wanted | None


@dataclass(frozen=True)
class PartStep:
    position: Position
    part: StatedPart


@dataclass(frozen=True)
class BridgeStep:
    """A part between this port and the port `to`, which may be left out where there is no choice."""

    part: StatedPart
    to: int | None


@dataclass(frozen=True)
class SwitchStep:
    """A switch with these parts behind its `throws`, or without them a free pad for each mode."""

    throws: tuple[StatedPart, ...] = ()


@dataclass(frozen=True)
class TunableStep:
    """A capacitor that is to be set within a range of `farads`, or that has these `settings` in the modes."""

    position: Position
    farads: tuple[float, float] | None = None
    settings: tuple[float, ...] = ()


@dataclass(frozen=True)
class LineStep:
    delay: float
    impedance: float = Z0
    nepers: float = 0.0


@dataclass(frozen=True)
class BlockStep:
    file: FileOrNetwork


StatedStep = PartStep | BridgeStep | SwitchStep | TunableStep | LineStep | BlockStep


def parse_steps(text: str) -> tuple[StatedStep, ...]:
    """The steps in the order in which they are written. `none` is a ladder without any."""
    if text.strip().lower() == "none":
        return ()
    comma = _DECIMAL_COMMA.search(text)
    if comma and ";" not in text:
        raise SettingError(f"{quoted(comma[0])} has a decimal comma. Write a point, or put ; between the steps.")
    written: list[str] = []
    for item in units.items(text):
        follows_a_line = bool(written) and written[-1].lower().startswith("line")
        if follows_a_line and _FIGURE_OF_A_LINE.fullmatch(item):  # as in a list of parts: line 60 ps, 50 Ω
            written[-1] += f" {item}"
        else:
            written += units.items(_SHORTHANDS[item.lower()]) if item.lower() in _SHORTHANDS else [item]
    check_length(len(written))
    return tuple(map(_step, written))


def check_length(steps: int) -> None:
    if steps > MOST_STEPS:
        raise SettingError(f"a ladder has at most {MOST_STEPS} steps, not {steps}. Put given ones in a block.")


def parse_part(text: str) -> StatedPart:
    """What is on one pad: a value, a name, `?` or `-`."""
    text = text.strip()
    if not text:
        raise SettingError("a part is missing.")
    if text.lower() in _EMPTY:
        return None
    if text.lower() in _LINK:
        return Value("R", 0.0, text)
    if text.upper().replace(" ", "") in ("?", "L?", "C?"):
        element = text[0].upper()
        return Wanted(None if element == "?" else cast(Element, element))

    stated = _WITH_ELEMENT.fullmatch(text)
    value = _value(stated["value"] if stated else text, stated["element"].upper() if stated else "")
    if value is None:
        return Named(text)
    if stated and value.element != stated["element"].upper():
        raise SettingError(f"{quoted(stated['value'])} is not the value of an {stated['element'].upper()}.")
    return replace(value, text=text)


def parts_in(step: StatedStep) -> tuple[StatedPart, ...]:
    """The parts that a step names."""
    if isinstance(step, PartStep | BridgeStep):
        return (step.part,)
    if isinstance(step, SwitchStep):
        return step.throws
    return ()


def has_a_choice(step: StatedStep) -> bool:
    """Whether a step leaves something for the search to choose."""
    if isinstance(step, TunableStep):
        return not step.settings
    if isinstance(step, SwitchStep) and not step.throws:
        return True
    return any(isinstance(part, Wanted) for part in parts_in(step))


def _step(text: str) -> StatedStep:
    found = _STEP.fullmatch(" ".join(text[:_LONGEST_STEP].split()))
    word = found["word"].lower() if found else ""
    if not found or word not in _EXAMPLES:
        raise SettingError(f"the step {quoted(text)} cannot be read. Write steps like {_ANY_EXAMPLE}.")
    next_step = _NEXT_STEP.search(found["rest"])
    if next_step and word != "block":
        raise SettingError(
            f"the step {quoted(text)} cannot be read. Put a comma before {next_step['word']!r}, as in {_ANY_EXAMPLE}."
        )
    try:
        return _step_of_kind(word, found["rest"])
    except SettingError as error:
        cause = str(error).partition(" Write ")[0]
        raise SettingError(
            f"the step {quoted(text)} cannot be read: {cause} Write it like {_EXAMPLES[word]}."
        ) from None


def _step_of_kind(word: str, rest: str) -> StatedStep:
    if not rest:
        raise SettingError(f"nothing follows {word!r}.")
    if word == "line":
        return _line(rest)
    if word == "block":
        return BlockStep(rest)
    if word == "bridge":
        found = _BRIDGE.fullmatch(rest)
        assert found
        return BridgeStep(parse_part(found["part"]), int(found["to"]) if found["to"] else None)
    return _on_a_pad(cast(Position, word), rest)


def _on_a_pad(position: Position, text: str) -> StatedStep:
    kind, _, by_mode = text.partition(" ")
    if kind.lower() == "switch":
        if position == "series":
            raise SettingError('a switch goes to ground, as "shunt switch".')
        return SwitchStep(tuple(map(parse_part, by_mode.split("/"))) if by_mode else ())
    if kind.lower() == "tuned":
        return TunableStep(position, settings=tuple(map(units.capacitance, by_mode.split("/"))))
    ending = units.spelled_out(text.rpartition(":")[2])[-1:].lower() if ":" in text else ""
    if ending == "f":
        return TunableStep(position, farads=units.capacitance_range(text))
    if ending == "h":
        raise SettingError("only a capacitor can be tuned. For a range of coils, use --inductors.")

    part = parse_part(text)
    if part is None and position == "series":
        raise SettingError("an empty pad in series cuts the antenna off, and a link is 0R.")
    return PartStep(position, part)


def _line(text: str) -> LineStep:
    found = _LINE.fullmatch(text)
    assert found
    delay = units.delay(found["delay"])
    if delay < 0:
        raise SettingError("a delay is not below zero.")
    impedance = units.resistance(found["ohms"]) if found["ohms"] else Z0
    decibels, _ = units.loss(found["loss"] or "0")
    return LineStep(delay, impedance, decibels * NEPERS_PER_DB)


def _value(text: str, element: str) -> Value | None:
    """The part that a number with its unit stands for, or None for any other text."""
    text = units.spelled_out(text, {"L": "H", "C": "F"}.get(element, ""))
    try:
        number, unit = units.split(text, "2.7nH")
    except SettingError:
        return None
    if unit in units.HENRIES:
        return Value("L", units.inductance(text))
    if unit in units.FARADS:
        return Value("C", units.capacitance(text))
    if unit in units.OHMS or (element == "R" and not unit):
        return Value("R", units.resistance(text) if number else 0.0)
    if not unit:
        raise SettingError(f"{quoted(text)} needs a unit.")
    return None
