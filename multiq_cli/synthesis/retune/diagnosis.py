"""Warnings about measurements that no board explains, or that are too alike to teach it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from multiq_cli.board.components import Modelled
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, Free
from multiq_cli.errors import Notice
from multiq_cli.settings.readable import si
from multiq_cli.synthesis.retune.fit import Comparison, Fit, best_fits, scanned_cost
from multiq_cli.synthesis.retune.learned import KnownBoard

# Real boards leave up to 0.05 in S and still predict well, so a smaller misfit only widens the promise.
_MOST_MISFIT = 0.065

# How many sigmas a board's values may lie from the usual ones. Those of a rough fit make up for the model's form too.
_MOST_SIGMAS = 5.0
_MOST_SIGMAS_OF_A_ROUGH_FIT = 7.0
_CLOSE_MISFIT = 0.012

# Above this cost, mistakes in the arguments are tried. One is named if it saves so much of it and at least half,
# or as much as a misfit that is less than half would.
_DOUBTFUL_COST = 6.0
_CONVINCING_COST = 5.0
_CONVINCING_COST_OF_AN_EQUATION = 1.5
_AS_GOOD_COST = 2.0
_MOST_FITTED = 8
_MOST_NAMED = 2
_WRONG_FACTORS = (0.001, 0.1, 0.3, 0.6, 1.7, 3.0, 10.0, 1000.0)
_WRONG_BY_AT_LEAST = 1.15
_USUAL_NUMBER = 3.0  # of nH or pF

_LEAST_COHERENCE = 0.75  # of the track's round trip among the possible boards, which is a spread of about 45°
_TEACHING_OHMS = 50.0  # the reactance of a part that changes the reflection enough

_UNITS = {"L": "H", "C": "F"}
_SMALLEST_UNITS = {"L": (1e-9, "nH"), "C": (1e-12, "pF")}


@dataclass(frozen=True)
class _Mistake:
    """The measurements as they would be without one mistake, and the `words` for it. `part` is a value in doubt."""

    comparison: Comparison
    words: str
    part: Modelled | None = None


def warnings_on(known: KnownBoard, f0: float) -> Iterator[Notice]:
    if known.fit is None:
        return
    if notice := _unexplained(known, known.fit):
        yield notice
    elif _leaves_track_open(known, f0):
        yield _too_alike(known, f0)


def _unexplained(known: KnownBoard, fit: Fit) -> Notice | None:
    most_sigmas = _MOST_SIGMAS if fit.misfit < _CLOSE_MISFIT else _MOST_SIGMAS_OF_A_ROUGH_FIT
    is_unexplained = fit.misfit > _MOST_MISFIT or np.linalg.norm(fit.point[1:]) > most_sigmas
    cures = _cures(known, fit) if is_unexplained or fit.cost > _DOUBTFUL_COST else []
    if not (is_unexplained or cures):
        return None

    if fit.misfit > _MOST_MISFIT:
        finding = f"No board explains these measurements: they still disagree by {fit.misfit:.2g} in S."
    else:
        finding = "No ordinary board explains these measurements: it takes unlikely strays or values to fit them."
    if cures:
        advice = f"They would agree if {', or if '.join(cures)}. Check that before you solder."
    else:
        advice = (
            "Look for a mistyped value, swapped files, a bad joint or a wrong --ladder. The calibration, the cable and "
            "the antenna's surroundings must be the same in each. Do not rely on these parts until they agree."
        )
    return Notice("board-misfit", f"{finding} {advice}")


def _cures(known: KnownBoard, fit: Fit) -> list[str]:
    """The single mistakes that would explain the measurements, in words, the likeliest first."""
    mistakes = [*_swaps(known, fit), *_reversals(known, fit), *_wrong_values(known, fit)]
    mistakes.sort(key=lambda mistake: scanned_cost(mistake.comparison))
    likeliest: dict[tuple[str, str | None], _Mistake] = {}
    for mistake in mistakes:
        kind = mistake.comparison.model.doubted_part.element if mistake.part else None
        likeliest.setdefault((mistake.words, kind), mistake)

    cures = _convincing(list(likeliest.values())[:_MOST_FITTED], fit)
    if not cures:
        cures = _convincing(list(_outliers(known, fit)), fit)
    return [words for cost, words in cures[:_MOST_NAMED] if cost <= cures[0][0] + _AS_GOOD_COST]


def _convincing(mistakes: list[_Mistake], fit: Fit) -> list[tuple[float, str]]:
    """The cost and the words of each mistake without which the measurements agree, from the lowest cost."""
    cures = []
    for mistake in mistakes:
        better = best_fits(mistake.comparison, starts=2)[0]
        if not _is_far_better(better, fit):
            continue
        if mistake.part is None:
            cures.append((better.cost, mistake.words))
            continue
        part, model = mistake.part, mistake.comparison.model
        value = model.doubted_value(better.point)
        is_same = model.doubted_part.element == part.element and _is_near(value, part.value)
        if not is_same:
            cures.append((better.cost, f"{mistake.words} about {_as_sold(value, model.doubted_part.element)}"))
    return sorted(cures)


def _is_far_better(better: Fit, fit: Fit) -> bool:
    if better.misfit > _MOST_MISFIT:
        return False
    equations = fit.comparison.equations
    saved = fit.cost - better.cost * equations / better.comparison.equations  # fewer measurements always cost less
    if saved > max(fit.cost / 2, _CONVINCING_COST):
        return True
    if better.comparison.equations < equations and fit.misfit <= _MOST_MISFIT:
        return False  # the most alike of a real board's measurements always agree better than all
    return saved > _CONVINCING_COST_OF_AN_EQUATION * better.comparison.equations


def _as_sold(value: float, element: str) -> str:
    """A value to two digits. Catalogues list even the smallest parts in pF and nH."""
    size, unit = _SMALLEST_UNITS[element]
    if value < size:
        return f"{value / size:.2g} {unit}"
    return si(value, _UNITS[element], 2)


def _is_near(value: float, other: float) -> bool:
    return abs(math.log(value / other)) < math.log(_WRONG_BY_AT_LEAST)


def _swaps(known: KnownBoard, fit: Fit) -> Iterator[_Mistake]:
    names = [each.name for each in known.measurements]
    for first, second in combinations(range(len(names)), 2):
        reflections = list(fit.comparison.reflections)
        reflections[first], reflections[second] = reflections[second], reflections[first]
        words = f"the files {names[first]} and {names[second]} were swapped"
        yield _Mistake(replace(fit.comparison, reflections=reflections), words)


def _reversals(known: KnownBoard, fit: Fit) -> Iterator[_Mistake]:
    positions = _positions(known)
    for index, measurement in enumerate(known.measurements):
        backwards = measurement.parts[::-1]
        if positions == positions[::-1] and backwards != measurement.parts:
            words = f"the values of {measurement.name} were in the other order, {','.join(measurement.written[::-1])}"
            yield _Mistake(_with_parts(fit, index, backwards), words)


def _wrong_values(known: KnownBoard, fit: Fit) -> Iterator[_Mistake]:
    """Each part that was given by its value, with other values and as the other kind."""
    for index, measurement in enumerate(known.measurements):
        for pad, part in enumerate(measurement.parts):
            if not isinstance(part, Modelled):
                continue
            words = f"pad {pad + 1} of {measurement.name} held not {measurement.written[pad]} but"
            for other in _easily_confused(part):
                parts = (*measurement.parts[:pad], other, *measurement.parts[pad + 1 :])
                yield _Mistake(_with_parts(fit, index, parts, doubted=(index, pad)), words, part)


def _easily_confused(part: Modelled) -> Iterator[Modelled]:
    """What may have been meant: other values, and the other kind with the same number, as nH for pF or for nF."""
    for factor in _WRONG_FACTORS:
        yield replace(part, value=part.value * factor)

    other_kind = replace(part, element="C" if part.element == "L" else "L")
    own_unit, _ = _SMALLEST_UNITS[part.element]
    other_unit, _ = _SMALLEST_UNITS[other_kind.element]
    with_either_prefix = (part.value, part.value / own_unit * other_unit)
    nearest_to_usual = min(with_either_prefix, key=lambda value: abs(math.log(value / other_unit / _USUAL_NUMBER)))
    yield replace(other_kind, value=nearest_to_usual)


def _outliers(known: KnownBoard, fit: Fit) -> Iterator[_Mistake]:
    """Each measurement left out, where two others remain."""
    if len(known.measurements) < 3:
        return
    for index, measurement in enumerate(known.measurements):
        yield _Mistake(fit.comparison.without(index), f"{measurement.name} were left out")


def _with_parts(fit: Fit, index: int, parts: tuple[Fitting, ...], doubted: tuple[int, int] | None = None) -> Comparison:
    """The comparison with other parts in one measurement."""
    model = fit.comparison.model
    soldered = (*model.soldered[:index], parts, *model.soldered[index + 1 :])
    return replace(fit.comparison, model=replace(model, soldered=soldered, doubted=doubted))


def _positions(known: KnownBoard) -> list[str]:
    """Whether each pad is in series or in shunt, from the connector on."""
    steps = reversed(known.stated.ladders[0])
    return [step.position for step in steps if isinstance(step, Lumped) and isinstance(step.component, Free)]


def _leaves_track_open(known: KnownBoard, f0: float) -> bool:
    """Whether the possible boards disagree on the angle by which the track turns a reflection."""
    assert known.possible
    delays = known.possible.model.values(known.possible.points)["track"]
    return bool(np.abs(np.mean(np.exp(4j * np.pi * f0 * delays))) < _LEAST_COHERENCE)


def teaching_part(known: KnownBoard, f0: float) -> str:
    """A part for pad 1 that differs enough from the first measurement's."""
    omega = 2 * np.pi * f0
    coil = _as_sold(_TEACHING_OHMS / omega, "L")
    capacitor = _as_sold(1 / (_TEACHING_OHMS * omega), "C")
    held = known.measurements[0].parts[0]
    is_a_coil = isinstance(held, Modelled) and held.element == "L"
    is_a_capacitor = isinstance(held, Modelled) and held.element == "C"
    wants_a_coil = is_a_capacitor or (_positions(known)[0] == "series" and not is_a_coil)
    return coil if wants_a_coil else capacitor


def _too_alike(known: KnownBoard, f0: float) -> Notice:
    return Notice(
        "measurements-alike",
        "These measurements are too alike to teach the board: they do not even tell how long its track is, so these "
        f"parts are a guess. Put about {teaching_part(known, f0)} on pad 1, measure again, and give all "
        "the measurements.",
    )
