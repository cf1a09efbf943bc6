"""Reading a file whose lines of text announce runs of numbers, which are either text or binary."""

import re
import struct
from itertools import islice
from typing import Any

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.text import as_string, line_at
from multiq_cli.solvers.geometry.meshes.elements import cut_off

_WORD = re.compile(rb"\S+")
_LINE = re.compile(rb"\S[^\n]*\n?")


class Cursor:
    """A place in a file's `content`. `byte_order` is `<` or `>` where the numbers are binary, and else None."""

    def __init__(self, content: bytes, byte_order: str | None = None) -> None:
        self.content = content
        self.byte_order = byte_order
        self.offset = 0

    def line(self) -> str:
        """The next line that is not blank, or an empty string at the end of the file."""
        found = _LINE.search(self.content, self.offset)
        if not found:
            return ""
        self.offset = found.end()
        return as_string(found[0]).strip()

    def skip_past(self, pattern: bytes) -> bool:
        """Move behind the next match of a regular expression, and say whether there was one."""
        found = re.compile(pattern).search(self.content, self.offset)
        if found:
            self.offset = found.end()
        return found is not None

    def numbers(self, count: int, code: str) -> list[Any]:
        """The next `count` numbers, which are of the type that has this `code` in the module `struct`."""
        if count < 0:
            raise self.error(f"a count is negative ({count}).")
        least_size = struct.calcsize(f"={code}") if self.byte_order else 1
        if count * least_size > len(self.content) - self.offset:
            raise cut_off("before the numbers that it announces")
        if not self.byte_order:
            return self._written_numbers(count, float if code in "fd" else int)
        values = struct.unpack_from(f"{self.byte_order}{count}{code}", self.content, self.offset)
        self.offset += count * least_size
        return list(values)

    def integer(self, code: str) -> int:
        return int(self.numbers(1, code)[0])

    def count_in(self, word: str) -> int:
        """The count that a `word` of the last line states."""
        if not re.fullmatch(r"[0-9]{1,18}", word):
            raise self.error(f"{quoted(word)} stands where a count belongs.")
        return int(word)

    def error(self, cause: str) -> InputError:
        """The error for a fault in what was last read."""
        line = None if self.byte_order else line_at(self.content, max(self.offset - 1, 0))
        return InputError(f"{cause} Export the mesh again.", line)

    def _written_numbers(self, count: int, kind: type) -> list[Any]:
        values = []
        for word in islice(_WORD.finditer(self.content, self.offset), count):
            self.offset = word.end()
            try:
                values.append(kind(word[0]))
            except ValueError:
                wanted = "a whole number" if kind is int else "a number"
                raise self.error(f"{quoted(word[0])} stands where {wanted} belongs.") from None
        if len(values) < count:
            raise cut_off("before the numbers that it announces")
        return values
