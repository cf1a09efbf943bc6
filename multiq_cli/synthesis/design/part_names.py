"""How the steps of a design are named: alike in the parts list, the schematics and the bill of materials."""

import math
from dataclasses import replace
from typing import NamedTuple

from multiq_cli.report import text
from multiq_cli.settings.readable import si, span
from multiq_cli.synthesis.design.result import Designed, ModePart, Part

_FEWEST_DIGITS = 2
_FEWEST_DIGITS_OF_E96 = 3
_MOST_DIGITS = 4


class PortSteps(NamedTuple):
    """The `steps` of one antenna `port` from the generator on, and the same as `--ladder` takes them."""

    port: int
    steps: tuple[Part, ...]
    notation: str
    has_generator: bool
    is_load: bool
    is_balanced: bool

    @property
    def is_shorted(self) -> bool:
        return not (self.has_generator or self.is_load)


def ports_of(result: Designed) -> list[PortSteps]:
    """Each of the antenna's ports with its steps."""
    ports = []
    for line, steps, notation in zip(result.matching, result.networks, result.steps, strict=True):
        is_load = line.port in result.settings["load"]
        is_balanced = any(line.port == first for first, _ in result.settings["balanced"])
        ports.append(PortSteps(line.port, steps, notation, line.r0_ohm is not None, is_load, is_balanced))
    return ports


def steps_of(result: Designed) -> list[Part]:
    """The steps of all ports. A bridge comes once for each of its ends."""
    return [step for steps in result.networks for step in steps]


def is_split(step: Part, port: PortSteps) -> bool:
    """Whether a step stands for two parts, one in each arm of a balanced port."""
    return port.is_balanced and step.position == "series"


def in_each_arm(step: Part) -> Part:
    """The part of which two in series act as this one. No library names it."""
    factor = 2.0 if step.element == "C" else 0.5
    if step.modes:
        return replace(step, modes=tuple(replace(each, value=factor * (each.value or 0.0)) for each in step.modes))
    return replace(step, value=factor * (step.value or 0.0), name=None)


def value_of(part: Part | ModePart, series: str | None = None) -> str:
    """A part's value: a preferred or a given one with its own digits, and any other with four."""
    if part.value is None or part.element is None:
        return ""
    if part.element == "R":
        return f"{part.value:g} Ω"
    digits = _FEWEST_DIGITS_OF_E96 if series == "E96" else _FEWEST_DIGITS
    while digits < _MOST_DIGITS and not math.isclose(float(f"{part.value:.{digits}g}"), part.value):
        digits += 1
    return text.part(part.value, part.element, digits)


def tuning_range(capacitor: Part) -> str:
    """The lowest and the highest setting of a tunable capacitor."""
    settings = sorted(capacitor.modes or (), key=lambda setting: setting.value or 0.0)
    return f"{value_of(settings[0])} to {value_of(settings[-1])}"


def track_of(line: Part) -> str:
    """A line's delay and impedance, and its loss if it has any."""
    words = [si(line.value or 0.0, "s", _MOST_DIGITS), f"{line.impedance_ohm:.{_MOST_DIGITS}g} Ω"]
    if line.loss_db:
        words.append(f"{line.loss_db:.2g} dB")
    return ", ".join(words)


def band_in_words(low: float, high: float) -> str:
    return si(low, "Hz") if low == high else span(low, high)


def bands_of_modes(result: Designed) -> dict[int, str]:
    """The bands of each mode, in words. It is empty for a circuit without modes."""
    edges_of: dict[int, set[tuple[float, float]]] = {}
    for band in result.bands:
        if band.mode is not None:
            edges_of.setdefault(band.mode, set()).add((band.f_low_hz, band.f_high_hz))
    return {mode: ", ".join(band_in_words(*edges) for edges in sorted(edges_of[mode])) for mode in sorted(edges_of)}


def levels_reached(result: Designed) -> dict[tuple[str, float], float]:
    """The lowest efficiency in dB of each band that has a level, in any state, by its words and that level."""
    reached: dict[tuple[str, float], float] = {}
    for band in result.bands:
        if band.level_db is None:
            continue
        words = band_in_words(band.f_low_hz, band.f_high_hz)
        if band.port is not None:
            words += f" on port {band.port}"
        lowest = -math.inf if band.efficiency_worst_db is None else band.efficiency_worst_db
        reached[words, band.level_db] = min(lowest, reached.get((words, band.level_db), math.inf))
    return reached
