"""What the name of a vendor's part says of it. Names run values into other codes, so the data must bear them out."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from multiq_cli.board.components import Element
from multiq_cli.core import Position

# The letters that stand for a decimal point, each with its unit.
_MARKS: dict[Element, dict[str, float]] = {
    "C": {"p": 1e-12, "n": 1e-9, "u": 1e-6, "r": 1e-12},
    "L": {"n": 1e-9, "u": 1e-6, "r": 1e-6},
}
_UNITS_OF_THREE_DIGITS: dict[Element, tuple[float, ...]] = {"C": (1e-12,), "L": (1e-6, 1e-9)}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3}
_UNIT_LETTERS: dict[Element, str] = {"C": "f", "L": "h"}
_LONGEST_LABEL = 300

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_LISTED_PART = re.compile(rf"\d+\.\s+(?P<number>{_NUMBER})\s+(?P<model>\S.*)", re.IGNORECASE)
_QUANTITY = re.compile(rf"{_NUMBER}(?:\s*[pnuµμm]?[fh]?)", re.IGNORECASE)
_UNIT_IN_VARIABLE = re.compile(r"(?<![a-z])[lc]?([pnu][fh])(?![a-z])", re.IGNORECASE)
_INDUCTOR = re.compile(r"inductor|choke|ferrite")
_CAPACITOR = re.compile(r"capacitor|\d ?pf\b")


@dataclass(frozen=True)
class Label:
    """A part's `name`, any other words that may state its value, and the `comments` of its file."""

    name: str
    details: str = ""
    comments: str = ""

    @property
    def position(self) -> Position | None:
        """The position in which the name says that the part was measured."""
        says_series = "series" in self._text
        says_shunt = "shunt" in self._text
        if says_series == says_shunt:
            return None
        return "series" if says_series else "shunt"

    @property
    def says_inductor(self) -> bool:
        words = f"{self._text} {self.comments}".lower()
        if _CAPACITOR.search(words) or self.with_unit("C"):
            return False
        return bool(self.with_unit("L") or _INDUCTOR.search(words))

    @property
    def says_capacitor(self) -> bool:
        words = f"{self._text} {self.comments}".lower()
        if _INDUCTOR.search(words) or self.with_unit("L"):
            return False
        return bool(self.with_unit("C")) or "capacitor" in words

    def with_unit(self, element: Element) -> list[float]:
        """The values that are written out, like `4.7pF` or `10 uH`, in farads or henries."""
        written = re.findall(rf"(?<![\d.])(\d+(?:\.\d+)?) ?([pnum]){_UNIT_LETTERS[element]}(?![a-z\d])", self._text)
        return [float(number) * _PREFIXES[prefix] for number, prefix in written]

    def values(self, element: Element) -> list[float]:
        """Every value that the label could state, in farads or henries."""
        in_base_units = [float(number) for number in re.findall(r"[\d.]*\de-\d\d?", self._text) if _is_number(number)]
        readings = [*self.with_unit(element), *in_base_units, *self._marked(element), *self._in_three_digits(element)]
        return [value for value in readings if value > 0]

    @property
    def _text(self) -> str:
        text = f"{self.name} | {self.details}"[:_LONGEST_LABEL]
        return text.lower().replace("µ", "u").replace("μ", "u")

    def _marked(self, element: Element) -> Iterator[float]:
        """The readings of `2n2`, `10n`, `r50` and `4.7p`, whose digits may begin and end anywhere."""
        text = self._text
        for mark in re.finditer(f"[{''.join(_MARKS[element])}]", text):
            unit = _MARKS[element][mark[0]]
            before = re.findall(r"[\d.]*$", text[: mark.start()])[0]
            after = re.findall(r"^\d*", text[mark.end() :])[0]
            for start in range(len(before) + 1):
                whole = before[start:]
                numbers = [whole] if "." in whole else [f"0{whole}.{after[:1]}", f"0{whole}.{after[:2]}"]
                yield from (float(number) * unit for number in numbers if re.fullmatch(r"\d+\.\d*", number))

    def _in_three_digits(self, element: Element) -> Iterator[float]:
        """The readings of two digits and a count of zeros, as in `100` for 10 pF."""
        for digits, zeros in re.findall(r"(?=([1-9]\d)([0-7]))", self._text):
            for unit in _UNITS_OF_THREE_DIGITS[element]:
                yield int(digits) * 10 ** int(zeros) * unit


def labels_of_blocks(file_stem: str, blocks: Sequence[Mapping[str, str]]) -> list[Label]:
    """A label for each block of an MDIF file, from its variables. No two have the same name."""
    telling = [name for name in _names_in(blocks) if len({block.get(name) for block in blocks}) > 1]
    names = []
    for block in blocks:
        shown = {name: value for name, value in block.items() if name in telling or len(blocks) == 1}
        names.append(_block_name(file_stem, shown))
    uses = Counter(names)
    labels = []
    for number, (name, block) in enumerate(zip(names, blocks, strict=True), 1):
        details = " | ".join(_with_its_unit(variable, value) for variable, value in block.items())
        labels.append(Label(name if uses[name] == 1 else f"{name}#{number}", details))
    return labels


def _names_in(blocks: Sequence[Mapping[str, str]]) -> set[str]:
    return {name for block in blocks for name in block}


def _block_name(file_stem: str, variables: Mapping[str, str]) -> str:
    """The part number if a variable holds one, and else the file's name with the variables: `kit:C_pF=1.5`."""
    part_numbers = []
    quantities = []
    for name, value in variables.items():
        listed = _LISTED_PART.fullmatch(value)  # a place in a list, a value and a part number
        if listed:
            part_numbers.append(listed["model"])
        elif _QUANTITY.fullmatch(value.lstrip("+-")):
            quantities.append(f"{name}={value.replace(' ', '')}")
        elif value:
            part_numbers.append(value)
    return ":".join([*(part_numbers or [file_stem]), *quantities])


def _with_its_unit(variable: str, value: str) -> str:
    """`0.8pF` for the variable `C_pF` with the value `0.8`."""
    listed = _LISTED_PART.fullmatch(value)
    number = listed["number"] if listed else value
    unit = _UNIT_IN_VARIABLE.search(variable)
    if unit and _is_number(number):
        return f"{float(number):f}{unit[1]}"
    return value


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(_NUMBER, text, re.IGNORECASE))
