"""Whether modelled parts can be bought, and would act as their model does."""

import math
from collections.abc import Iterator
from dataclasses import replace

from multiq_cli.board.board import Board
from multiq_cli.board.components import Modelled
from multiq_cli.board.reactances import resonant_value
from multiq_cli.decibels import power_db
from multiq_cli.errors import Notice
from multiq_cli.settings.readable import si, span
from multiq_cli.synthesis.design import measures
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.result import Designed, ModePart, Part
from multiq_cli.synthesis.problem import DesignProblem

# The strays of ordinary 0402 parts, from vendors' files.
_FILM_COIL_FARADS = 0.08e-12
_WOUND_COIL_FARADS = 0.04e-12
_CAPACITOR_HENRIES = 0.3e-9

_COST_THAT_MATTERS_DB = 0.5
_SMALLEST_SOLD = {"L": 0.3e-9, "C": 0.1e-12}
_ROUNDING = 1e-6


def warnings_on(problem: DesignProblem, result: Designed, options: DesignOptions) -> Iterator[Notice]:
    yield from _self_resonance(problem, result, options)
    yield from _unusual_values(problem, result)


def _self_resonance(problem: DesignProblem, result: Designed, options: DesignOptions) -> Iterator[Notice]:
    """What the strays of ordinary parts would cost, where the user has not stated them."""
    board = result.circuit
    if board is None or result.efficiency_worst_db is None:
        return
    strays = board.strays
    if not (options.given("inductor_cp") or strays.inductor_cp):
        strays = replace(strays, inductor_cp=_FILM_COIL_FARADS)
    if not (options.given("capacitor_esl") or strays.capacitor_esl):
        strays = replace(strays, capacitor_esl=_CAPACITOR_HENRIES)
    if strays == board.strays or not any(isinstance(part, Modelled) for part in board.parts):
        return

    real = replace(board, strays=strays)
    real_db = power_db(problem.lowest(real, divided_for=board))
    cost = result.efficiency_worst_db - real_db
    effects = list(_goals_lost(problem, result, real))
    if cost > _COST_THAT_MATTERS_DB:
        effects.insert(0, f"the lowest efficiency would be {real_db:.2f} dB, which is {cost:.2f} dB less")
    if effects:
        yield Notice(
            "self-resonance",
            f"Real chip parts of these values are too near their self-resonance here. With the strays of ordinary 0402 "
            f"parts {', and '.join(effects)}. Design with your vendor's files and --library, or add "
            "--inductor-cp 0.08pF --capacitor-esl 0.3nH.",
        )


def _goals_lost(problem: DesignProblem, result: Designed, real: Board) -> Iterator[str]:
    """What becomes of each goal that the board of `real` parts misses, and by more than the design itself does."""
    for stop, promised, leaked in zip(problem.stops, result.stop_db, measures.leakage(problem, real), strict=True):
        leaked_db = power_db(leaked)
        if leaked_db > max(stop.level_db, promised or -math.inf) + _COST_THAT_MATTERS_DB:
            yield f"the stop band from {span(stop.low, stop.high)} would reach {leaked_db:.2f} dB"
    if problem.least_isolation is not None and result.isolation_db is not None:
        isolation_db = -power_db(measures.coupling(problem, real))
        if isolation_db < min(problem.least_isolation, result.isolation_db) - _COST_THAT_MATTERS_DB:
            yield f"the isolation would fall to {isolation_db:.2f} dB"


def _unusual_values(problem: DesignProblem, result: Designed) -> Iterator[Notice]:
    highest = max(high for _, high in problem.bands)
    unusual = {}
    ladders = result.networks[:1] if result.settings["alike"] else result.networks
    for step in (step for steps in ladders for step in steps):
        parts = step.modes if step.element == "switch" else (step,)
        for part in parts or ():
            if reason := _why_unusual(part, highest):
                unusual[part.reference] = f"{part.reference} {reason}"
    if not unusual:
        return
    coils, capacitors = (_usual_range(element, highest) for element in ("L", "C"))
    yield Notice(
        "unusual-value",
        f"Such parts are hardly sold: {'; '.join(unusual.values())}. To keep the search to usual values, add "
        f"--inductors {coils} --capacitors {capacitors}, or use --library.",
    )


def _why_unusual(part: Part | ModePart, frequency: float) -> str | None:
    if part.name or part.value is None or part.element not in ("L", "C"):
        return None
    value = si(part.value, "H" if part.element == "L" else "F", 3)
    if part.value < _SMALLEST_SOLD[part.element] * (1 - _ROUNDING):
        return f"is as small as {value}"
    if part.value > _largest(part.element, frequency):
        return f"of {value} would be past its self-resonance at {si(frequency, 'Hz', 3)}"
    return None


def _largest(element: str, frequency: float) -> float:
    """The value at which the best ordinary part resonates with its own stray."""
    stray = _WOUND_COIL_FARADS if element == "L" else _CAPACITOR_HENRIES
    return max(resonant_value(stray, frequency), 2 * _SMALLEST_SOLD[element])


def _usual_range(element: str, frequency: float) -> str:
    unit = "H" if element == "L" else "F"
    smallest = "0.3nH" if element == "L" else "0.1pF"
    largest = si(0.9 * _largest(element, frequency), unit, 2)
    return f"{smallest}:{largest.replace(' ', '').replace('µ', 'u')}"
