"""CST `.ffs`, the far-field source file. Its lines count by position, and its rows start with φ."""

import re
from itertools import islice

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import TURNED, on_sphere, turned
from multiq_cli.files.patterns.rows import as_field, numbers

_LINE = re.compile(rb"(?m)^[ \t]*+(?!//)\S.*")  # one that is neither empty nor a comment
_GUESSED_WATTS = 1.0


class _Cursor:
    """Hands out the numbers of a file in order, from the offset `start` on."""

    def __init__(self, text: bytes, start: int) -> None:
        self._text = text
        self._offset = start

    def line(self, count: int) -> list[float]:
        """The next line, which holds so many numbers."""
        line = _LINE.search(self._text, self._offset)
        start, self._offset = line.span() if line else (len(self._text), len(self._text))
        return list(numbers(self._text, start, self._offset, 1, count)[0].tolist())

    def number(self) -> float:
        return self.line(1)[0]

    def table(self, rows: int, columns: int, is_last: bool) -> RealArray:
        """The next rows. A comment ends them, unless the file has lost its comments."""
        first = _LINE.search(self._text, self._offset)
        start = first.start() if first else len(self._text)
        self._offset = len(self._text) if is_last else self._text.find(b"/", start)
        if self._offset < 0:
            self._offset = start
            for line in islice(_LINE.finditer(self._text, start), rows):
                self._offset = line.end()
        return numbers(self._text, start, self._offset, rows, columns)


def recognizes(head: bytes) -> bool:
    return head.lstrip().startswith(b"//") or _end_of_data_type(head) is not None


def read(text: bytes) -> Export:
    start = _end_of_data_type(text)
    if start is None:
        raise InputError("this is no CST far-field source. Use Post-Processing > Export > Farfield Source (.ffs).")
    cursor = _Cursor(text, start)
    count = round(cursor.number())
    position = tuple(cursor.line(3))
    z_axis = cursor.line(3)
    x_axis = cursor.line(3)
    axes = np.array([x_axis, np.cross(z_axis, x_axis), z_axis])
    headers = [_powers_and_frequency(cursor) for _ in range(count)]

    patterns = []
    notes: tuple[str, ...] = ()
    for number, (radiated, accepted, stimulated, frequency) in enumerate(headers, 1):
        phi_count, theta_count = cursor.line(2)
        rows = round(np.clip(phi_count * theta_count, 1, len(text)))
        table = cursor.table(rows, 6, is_last=number == count)
        own = on_sphere(table[:, 1], table[:, 0], as_field(table[:, 2:]), radiated=radiated)
        sphere = turned(own, axes)
        if sphere is not own:
            notes = (TURNED,)
        patterns.append(Pattern(frequency, sphere, stimulated, accepted, position))
    return Export([patterns], "wave", notes, guessed_watts=_GUESSED_WATTS)


def _end_of_data_type(text: bytes) -> int | None:
    """The offset behind the word Farfield, which follows the version. None if it is not there."""
    lines = list(islice(_LINE.finditer(text), 2))
    if len(lines) < 2 or lines[1][0].strip().lower() != b"farfield":
        return None
    return lines[1].end()


def _powers_and_frequency(cursor: _Cursor) -> tuple[float | None, float | None, float | None, float]:
    """The radiated, accepted and stimulated watts, and the hertz. CST writes −1 for a power that it does not know."""
    powers = [cursor.number() for _ in range(3)]
    radiated, accepted, stimulated = (watts if watts > 0 else None for watts in powers)
    return radiated, accepted, stimulated, cursor.number()
