"""Several designs in one file, as a parameter sweep saves them, and the choice of one."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeVar

from multiq_cli.errors import InputError, SettingError, counted, quoted
from multiq_cli.settings import units
from multiq_cli.settings.reading import Selection

Content = TypeVar("Content")

MAX_VARIATIONS = 10_000
_MOST_LISTED = 12
_MOST_VARIABLES_SHOWN = 6
_LONGEST_SHOWN = 60


@dataclass(frozen=True)
class Variation(Generic[Content]):
    """One design of a file: the values of its `variables` as the file writes them, and its data."""

    variables: Mapping[str, str]
    content: Content


def check_count(variations: int) -> None:
    """Refuse a file with more designs than the limit."""
    if variations > MAX_VARIATIONS:
        raise InputError(f"the file holds more than the limit of {MAX_VARIATIONS} designs. Export fewer.")


def choose(variations: Sequence[Variation[Content]], selection: Selection | None) -> tuple[Content, list[str]]:
    """The data of the selected design, and a note that names it if the file holds others."""
    fitting = [n for n, variation in enumerate(variations) if _is_selected(n + 1, variation.variables, selection)]
    if len(fitting) != 1:
        raise InputError(_why_not_one(variations, fitting, selection))
    (index,) = fitting
    if len(variations) == 1:
        return variations[index].content, []
    label = _label(variations, index)
    return variations[index].content, [f"Of the file's {len(variations)} designs, number {label} was read."]


def contradicts(variables: Mapping[str, str], selection: Selection) -> bool:
    """Whether a design has one of the selection's variables, with another value."""
    names = {name.casefold() for name in variables}
    shared = tuple((name, value) for name, value in selection.values if name.casefold() in names)
    return not _is_selected(1, variables, Selection(values=shared))


def repeated_sweeps(frequencies: Sequence[Hashable]) -> list[slice]:
    """The rows of each sweep, where a new sweep begins whenever the first frequency comes back."""
    starts = [0]
    for row in range(1, len(frequencies) - 1):
        if frequencies[row] == frequencies[0] != frequencies[row - 1]:
            starts.append(row)
    return [slice(start, stop) for start, stop in pairwise([*starts, len(frequencies)])]


def _is_selected(number: int, variables: Mapping[str, str], selection: Selection | None) -> bool:
    if selection is None:
        return True
    if selection.number:
        return number == selection.number
    any_case = {name.casefold(): value for name, value in variables.items()}
    for name, wanted in selection.values:
        stated = variables.get(name, any_case.get(name.casefold()))
        if stated is None or not _is_same(wanted, stated):
            return False
    return True


def _is_same(wanted: str, stated: str) -> bool:
    """Whether two values agree as text or as numbers. The unit may be left out of the `wanted` one."""
    try:
        wanted_number, wanted_unit = units.split(wanted, "")
        stated_number, stated_unit = units.split(stated, "")
    except SettingError:
        return wanted.casefold() == stated.casefold()
    return wanted_unit in ("", stated_unit) and math.isclose(wanted_number, stated_number)


def _why_not_one(variations: Sequence[Variation[Content]], fitting: list[int], selection: Selection | None) -> str:
    if len(variations) == 1:
        return f"--variation {quoted(str(selection))} is not the one design that the file holds. Leave the option out."
    if selection is None:
        problem = f"the file holds {len(variations)} designs"
    elif fitting:
        problem = f"--variation {quoted(str(selection))} fits {len(fitting)} designs"
    else:
        problem = f"--variation {quoted(str(selection))} fits none of the file's {counted(len(variations), 'design')}"
    shown = fitting or range(len(variations))
    labels = [_label(variations, index) for index in shown[:_MOST_LISTED]]
    if len(shown) > _MOST_LISTED:
        labels.append(f"and {len(shown) - _MOST_LISTED} more")
    return f"{problem}: {', '.join(labels)}. Give --variation with one's number or name=value, or export one alone."


def _label(variations: Sequence[Variation[Content]], index: int) -> str:
    """A design's number, with the variables in which the designs differ: `2 (L=28mm)`."""
    differing = []
    for name, value in variations[index].variables.items():
        if any(other.variables.get(name) != value for other in variations):
            differing.append(quoted(f"{name}={value}", _LONGEST_SHOWN)[1:-1])
        if len(differing) == _MOST_VARIABLES_SHOWN:
            break
    if not differing:
        return str(index + 1)
    return f"{index + 1} ({', '.join(differing)})"
