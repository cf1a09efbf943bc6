"""NASTRAN's cards: fields of 8 or 16 characters or between commas, on one line or continued."""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from multiq_cli.errors import InputError, quoted
from multiq_cli.solvers.geometry.meshes.elements import cut_off

_BEGIN_BULK = re.compile(r"(?m)^[ \t]*BEGIN[ \t]+BULK.*")
_REAL = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ED]([-+]?\d+)|([-+]\d+))?")  # 1.5-3 is 1.5E-3
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_NAME_WIDTH, _DATA_WIDTH = 8, 64


@dataclass
class Card:
    """The `fields` are those of data, from 0, without the name and the marks of continuation."""

    name: str
    fields: list[str]
    line: int

    def integer(self, index: int, blank: int | None = None) -> int:
        """A whole number. Its field may be empty only if a value for `blank` is given."""
        text = self.text(index)
        if not text and blank is not None:
            return blank
        if not _INTEGER.fullmatch(text):
            raise self._unreadable(text, "a whole number")
        return int(text)

    def point(self, first: int) -> tuple[float, float, float]:
        """Three coordinates, of which an empty one is zero."""
        return self._real(first), self._real(first + 1), self._real(first + 2)

    def text(self, index: int) -> str:
        return self.fields[index] if index < len(self.fields) else ""

    def _real(self, index: int) -> float:
        text = self.text(index)
        found = _REAL.fullmatch(text or "0")
        if not found:
            raise self._unreadable(text, "a number")
        return float(f"{found[1]}E{found[2] or found[3] or 0}")

    def _unreadable(self, text: str, wanted: str) -> InputError:
        return InputError(
            f"{self.name} has {quoted(text)} where {wanted} belongs. Keep each field within its 8 or 16 columns, or "
            "part the fields with commas.",
            self.line,
        )


def cards(text: str) -> Iterator[Card]:
    """The cards of the bulk data, which start at the top of a file that has no BEGIN BULK."""
    text = text.upper()
    begin = _BEGIN_BULK.search(text)
    start = begin.end() if begin else 0
    card = None
    for number, whole_line in enumerate(io.StringIO(text[start:]), 1 + text.count("\n", 0, start)):
        line = whole_line.partition("$")[0].rstrip()
        if not line or line.startswith(("#", "//")):
            continue
        name, fields = _split(line)
        if not name or name.startswith(("+", "*")):
            if card:
                card.fields += fields
            continue
        if card:
            yield card
        if name.startswith("ENDDATA"):
            return
        card = Card(name.rstrip("* "), fields, number)
    raise cut_off("before its ENDDATA")


def _split(line: str) -> tuple[str, list[str]]:
    """The first field of a line, and its fields of data. A star in the first marks fields of double width."""
    is_free = "," in line[: _NAME_WIDTH + _DATA_WIDTH]
    line = line.expandtabs(_NAME_WIDTH)
    name = line.partition(",")[0] if is_free else line[:_NAME_WIDTH]
    width = 16 if "*" in name else 8
    count = _DATA_WIDTH // width
    if is_free:
        fields = line.split(",")[1:]
        if len(fields) == count + 1 and not _REAL.fullmatch(fields[-1].strip()):
            fields.pop()  # the mark of continuation
        fields += [""] * (count - len(fields))
    else:
        fields = [line[start : start + width] for start in range(_NAME_WIDTH, _NAME_WIDTH + _DATA_WIDTH, width)]
    return name.strip(), [field.strip() for field in fields]
