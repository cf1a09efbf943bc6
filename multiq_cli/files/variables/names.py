"""The variables in the names of files: those that say what they are, and those that a pattern marks."""

import math
import os
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from multiq_cli.errors import SettingError, quoted
from multiq_cli.files.source import shared_folder
from multiq_cli.files.variables.values import UNITS

_ENDING = re.compile(r"\.(?:[syzhg]\d+p|[a-z]{2,7})$", re.IGNORECASE)
_UNIT = "|".join(sorted(UNITS, key=len, reverse=True))
_NUMBER = rf"\d+(?:[.p]\d+)?(?:e-\d+)?(?:(?:{_UNIT})(?![a-z\d]))?"
_DIMENSION = r"(?i:[lwhdrsgtxyzc]|[lwhd][a-z]|len|length|width|height|gap|feed|spacing|dist|radius|slot|arm|offset)"
_FIELD = re.compile(
    rf"""(?x)
    (?P<stated>[A-Za-z$][A-Za-z\d]*)=(?P<value>-?{_NUMBER}(?![a-z])|[^_,;/\\=]+)  # L=28, x=-2mm, state=open
    | (?<![A-Za-z])(?P<parted>{_DIMENSION})(?P<mark>[-_ ])(?P<after>{_NUMBER})     # gap_2mm
    | (?<![A-Za-z])(?P<joined>[A-Za-z]+)(?P<number>{_NUMBER})(?P<more>[-_,]\d)?    # d17p5mm, but also d0_5
    """
)
_COUNTERS = re.compile(
    r"(?i)run|unit|sn|serial|dut|sample|no|nr|id|test|meas|board|pcb|lot|batch|v|ver|rev|fw|stage|step|case|design|sim"
    r"|trial|iter|port|ch|day"
)
_TIME_STAMP = re.compile(r"(?:19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d(?:[-_ Tt]\d\d(?:[-_.:hm]?\d\d)+)?")
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_FEWEST_EVEN_STEPS = 2
_LEAST_SERIAL_NUMBER = 100  # from here, whole numbers without a common step are taken for serial numbers


class _Field(NamedTuple):
    """A number or a word in a name. `mark` stands between the two, and `is_split` if digits follow a whole number."""

    value: str
    mark: str
    is_split: bool = False


class Named(NamedTuple):
    """The variables in each name, and whether the names also differ in a way that `is_unclear`."""

    variables: list[dict[str, str]]
    is_unclear: bool


def stem_of(path: str) -> str:
    """The name of a file without its folder and its ending."""
    return _ENDING.sub("", os.path.basename(path))  # noqa: PTH119 - a network's name is no path


def run_number(path: str) -> int | None:
    """The number in which a file's name ends."""
    found = re.search(r"(?<![\d.])(\d{1,9})\)?$", stem_of(path))
    return int(found[1]) if found else None


def named_variables(paths: Sequence[str]) -> Named:
    """What the names of these files say for certain, with the folders in which they differ. A count is no variable."""
    folder = shared_folder(list(paths))
    names = [_ENDING.sub("", path.removeprefix(folder)) for path in paths]
    names = [_TIME_STAMP.sub("", name) for name in names]
    fields = [_fields_in(name) for name in names]

    taken = []
    is_unclear = False
    for name, count in Counter(name for each in fields for name in each).items():
        stated = [each[name] for each in fields if name in each]
        if len({field.value for field in stated}) == 1 and len({field.mark for field in stated}) == 1:
            continue
        if 2 * count > len(paths) and _is_variable(name, stated):
            taken.append(name)
        elif not _COUNTERS.fullmatch(name):
            is_unclear = True

    variables = [{name: each[name].value for name in taken if name in each} for each in fields]
    rests = {_rest_of(name) for name, found in zip(names, variables, strict=True) if len(found) == len(taken)}
    return Named(variables, is_unclear or len(rests) > 1)


def _fields_in(name: str) -> dict[str, _Field]:
    fields = {}
    for found in _FIELD.finditer(name):
        if found["stated"]:
            fields[found["stated"]] = _Field(found["value"], "=")
        elif found["parted"]:
            fields[found["parted"]] = _Field(found["after"], found["mark"])
        else:
            is_split = bool(found["more"]) and found["number"].isdecimal()
            fields[found["joined"]] = _Field(found["number"], "", is_split)
    return fields


def _rest_of(name: str) -> str:
    """What a name holds beside its fields, without a count at its end."""
    return re.sub(r"[\W_]+|(?<![.\w])\d+$|_\d+$", "", _FIELD.sub("", name))


def _is_variable(name: str, fields: list[_Field]) -> bool:
    marks = {field.mark for field in fields}
    if _COUNTERS.fullmatch(name) and name != "V":
        return False
    if marks == {"="}:
        return True
    may_be_a_minus = "-" in marks and len(marks) > 1
    if may_be_a_minus or any(field.is_split for field in fields):
        return False
    if not all(field.value.isdecimal() for field in fields):  # no count has decimals or a unit
        return True

    numbers = sorted({int(field.value) for field in fields})
    steps = [above - below for below, above in pairwise(numbers)]
    is_padded = any(re.match(r"0\d", field.value) for field in fields)
    if min(steps, default=1) == 1 and (is_padded or (numbers[0] <= 1 and len(numbers) == len(fields))):
        return False
    if numbers[0] >= _LEAST_SERIAL_NUMBER and math.gcd(*steps) == 1:
        return False
    if re.fullmatch(_DIMENSION, name):
        return True
    return len(steps) >= _FEWEST_EVEN_STEPS and len(set(steps)) == 1 and steps[0] > 1


class Pattern:
    """A name with `{NAME}` in the place of each variable's value, and `*` for anything else."""

    def __init__(self, text: str) -> None:
        pieces = _PLACEHOLDER.split(text)
        literals, self.names = pieces[::2], [name.strip() for name in pieces[1::2]]
        if not all(self.names) or len(set(self.names)) < len(self.names) or re.search("[{}]", "".join(literals)):
            raise SettingError(f'{quoted(text)} must name each variable once, in braces, like "top-{{C}}-pF".')
        if any(not literal.strip("*") for literal in literals[1:-1]):
            raise SettingError(f"{quoted(text)} does not say where one value ends. Write what stands between them.")
        escaped = [re.escape(literal).replace(r"\*", "[^/]*?") for literal in literals]
        self._expression = re.compile("(?:^|/)" + "([^/]+?)".join(escaped) + "$")

    def variables(self, path: str) -> dict[str, str]:
        """The values in the name of a file, or none if it does not fit."""
        path = path.replace(os.sep, "/")
        found = self._expression.search(_ENDING.sub("", path)) or self._expression.search(path)
        return dict(zip(self.names, found.groups(), strict=True)) if found else {}
