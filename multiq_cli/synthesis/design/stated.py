"""What the options of `design` state, read from their texts: bands, stop bands, ladders and losses."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.bands import bands
from multiq_cli.settings.networks import file_or_network, is_network
from multiq_cli.settings.options import (
    items_of,
    joined,
    repeated,
)
from multiq_cli.settings.steps import (
    BlockStep,
    StatedStep,
    check_length,
    parse_steps,
)

_PORT_NUMBER = re.compile(r"[1-9]\d{0,8}")
_JOINING_PLUS = re.compile(r"(?<![eE])\+")  # not that of an exponent
_PORT_AND_STEPS = re.compile(r"\s*(?P<port>\d+)\s*=(?P<steps>.*)", re.DOTALL)


@dataclass(frozen=True)
class PortBand:
    """A band in hertz, for one `port` that is driven alone or with None for all, and in one `mode` or in all.

    `level_db` is the efficiency that it should reach, if one is stated.
    """

    port: int | None
    low: float
    high: float
    mode: int | None = None
    level_db: float | None = None


@dataclass(frozen=True)
class StopBand:
    """A band in hertz in which the total efficiency is to stay at or under a level."""

    low: float
    high: float
    level_db: float


@dataclass(frozen=True)
class PortLadder:
    """The steps of one `port`, or with None of all, and the `text` that stated them."""

    port: int | None
    steps: tuple[StatedStep, ...]
    text: str


def port_bands(value: Any) -> tuple[PortBand, ...]:
    """The bands as LO:HI or PORT=LO:HI, each with the number of its `--band` as its mode. `+` joins several.

    Each may end in its level, like `@-3dB`. From Python, a dict may give each port its bands.
    """
    if isinstance(value, Mapping):
        texts = [f"{port}={text}" for port, own in value.items() for text in _texts_of_bands(own)]
    else:
        texts = _texts_of_bands(value)

    found = []
    for mode, text in enumerate(texts):
        port, names_a_port, ranges = text.rpartition("=")
        if names_a_port and not _PORT_NUMBER.fullmatch(port.strip()):
            raise SettingError("write a port's band as PORT=LO:HI, like 2=5.15GHz:5.85GHz. Ports count from 1.")
        for band in _JOINING_PLUS.split(ranges.strip().removeprefix("+")):
            edges, has_level, level = band.partition("@")
            low, high = units.frequency_range(edges)
            level_db = _wanted_level(level) if has_level else None
            found.append(PortBand(int(port) if port else None, low, high, mode, level_db))
    return tuple(found)


def _texts_of_bands(value: Any) -> list[str]:
    if any(isinstance(item, str) and (units.is_range(item) or "@" in item) for item in items_of(value)):
        return [joined(item, ":") for item in items_of(value)]
    return [f"{low}:{high}" for low, high in bands(value)]


def _wanted_level(text: str) -> float:
    level_db = units.decibels(text)
    if not -200 <= level_db <= 0:
        raise SettingError(f"{quoted(text)} is not an efficiency from -200 to 0 dB. Write it like @-3dB.")
    return level_db


def stop_band(text: str) -> StopBand:
    band, at, level = text.partition("@")
    if not at:
        raise SettingError(f"{quoted(text)} has no level. Write it like 1200:1300MHz@-20dB.")
    level_db = units.decibels(level)
    if not -200 <= level_db < 0:
        raise SettingError(f"{quoted(level)} is not an efficiency from -200 to 0 dB. Write it like @-20dB.")
    return StopBand(*units.frequency_range(band), level_db)


def port_ladders(value: Any) -> tuple[PortLadder, ...]:
    """The ladders as STEPS or PORT=STEPS. From Python, a dict may give each port its steps.

    A list that holds a network is the steps of one ladder, with that network as a block.
    """
    if isinstance(value, Mapping) and value:
        ladders = tuple(_listed_ladder(_port(str(port)), steps) for port, steps in value.items())
    elif any(map(is_network, items_of(value))):
        ladders = (_listed_ladder(None, value),)
    else:
        ladders = repeated(_ladder)(value)
    ports = [ladder.port for ladder in ladders]
    if len(set(ports)) < len(ports):
        raise SettingError(
            "two ladders are for the same ports. Put commas between the steps of one, or use PORT=STEPS."
        )
    return ladders


def _ladder(text: str) -> PortLadder:
    found = _PORT_AND_STEPS.fullmatch(text)
    if not found:
        return PortLadder(None, parse_steps(text), text)
    return PortLadder(_port(found["port"]), parse_steps(found["steps"]), text)


def _listed_ladder(port: int | None, items: Any) -> PortLadder:
    """The ladder of a text, or of a list of texts and networks."""
    steps: list[StatedStep] = []
    texts = []
    for item in items_of(items):
        if is_network(item):
            block = file_or_network(item)
            steps.append(BlockStep(block))
            texts.append(f"block {block}")
        else:
            steps += parse_steps(joined(item))
            texts.append(str(item))
    check_length(len(steps))
    prefix = "" if port is None else f"{port}="
    return PortLadder(port, tuple(steps), prefix + ", ".join(texts))


def _port(text: str) -> int:
    if not _PORT_NUMBER.fullmatch(text.strip()):
        raise SettingError(f"{quoted(text)} is not the number of a port. They count from 1.")
    return int(text)


def loaded_ports(value: Any) -> tuple[int, ...]:
    return tuple(sorted(set(map(_port, units.items(joined(value, ","))))))


def or_zero(parser: Callable[[str], float]) -> Callable[[str], float]:
    """A parser of values above zero that takes zero too."""
    return lambda text: parser(text) if units.split(text, "0")[0] else 0.0


def isolation(text: str) -> float:
    level = units.decibels(text)
    if not 0 < level <= 200:
        raise SettingError(f"{quoted(text)} is not an isolation from 0 to 200 dB. Write it without a sign, like 15dB.")
    return level


def quality(text: str) -> float:
    if text.strip().lower() == "inf":
        return math.inf
    q = units.positive(text)
    if q < 1:
        raise SettingError(f"{quoted(text)} is the Q of a resistor. Give 1 or more, or inf for no loss.")
    return q


def quality_of_coils(text: str) -> tuple[float, float | None]:
    """Q, and the frequency at which it holds if one is given."""
    q, at, frequency = text.partition("@")
    return quality(q), units.frequency_after_at(frequency) if at else None
