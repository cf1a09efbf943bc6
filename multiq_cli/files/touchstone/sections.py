"""Cutting a Touchstone file at its option lines and its version 2 keywords."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from multiq_cli.errors import InputError, Notice, quoted, repaired

_WITH_VALUE = (
    "version",
    "number of ports",
    "number of frequencies",
    "number of noise frequencies",
    "two-port data order",
    "matrix format",
)
_WITH_LIST = ("reference", "mixed-mode order")
_ALONE = ("network data", "noise data", "end")
_LONGEST_VALUE = 200
_RECORD = re.compile(rb"(?m)^[ \t]*[-+.\d]+(?:[eE][-+]?\d+)?[ \t]+[-+.\d]+")


class Statement(NamedTuple):
    """The text of an option line, or the value of a keyword, and its line."""

    text: str
    line: int


@dataclass
class Sections:
    """A file cut at its directives. `data` keeps every line break, so that its lines keep their numbers."""

    option_lines: list[Statement] = field(default_factory=list)
    keywords: dict[str, Statement] = field(default_factory=dict)
    data: list[bytes | memoryview] = field(default_factory=list)


def sections_of(text: bytes, notices: list[Notice]) -> Sections:
    """The option lines, the keywords in lower case and the network data of a text without comments."""
    sections = Sections()
    directives = list(_directives(text))
    if directives and _RECORD.search(text, 0, directives[0][0]):
        raise InputError("there are data with no option line above them. Move the line with # to the top.")
    line = 1
    in_information = False
    for (start, end), (following, _) in pairwise([(0, 0), *directives, (len(text), len(text))]):
        directive = text[start:end].decode("latin-1")
        keyword = " ".join(directive[1:].partition("]")[0].lower().split())
        body = memoryview(text)[end:following]
        if in_information or keyword == "begin information":
            in_information = keyword != "end information"
            body_is_data = False
        else:
            body_is_data = _take(sections, Statement(directive, line), keyword, body)
        breaks = text.count(b"\n", end, following) if following < len(text) else 0
        sections.data.append(body if body_is_data else b"\n" * breaks)
        if "end" in sections.keywords:
            if text[end:].strip(b",; \t\n"):
                notices.append(repaired(f"Text after [End], on line {line}, was ignored. Check that it holds no data."))
            break
        line += breaks
    return sections


def _directives(text: bytes) -> Iterator[tuple[int, int]]:
    """The start and the end of each line that begins with # or [. Plain searches are faster here than a pattern."""
    upcoming = {mark: text.find(mark) for mark in (b"#", b"[")}
    while offsets := [offset for offset in upcoming.values() if offset >= 0]:
        start = min(offsets)
        end = text.find(b"\n", start)
        if end < 0:
            end = len(text)
        line_start = text.rfind(b"\n", 0, start) + 1
        if not text[line_start:start].strip():
            yield start, end
        for mark, offset in upcoming.items():
            if 0 <= offset < end:
                upcoming[mark] = text.find(mark, end)


def _take(sections: Sections, directive: Statement, keyword: str, body: memoryview) -> bool:
    """Add a directive to the `sections`, and tell whether the `body` below it is network data."""
    text, line = directive
    if not text:  # the top of the file
        return True
    if text.startswith("#"):
        sections.option_lines.append(Statement(text[1:], line))
        return "noise data" not in sections.keywords
    if keyword in sections.keywords:
        raise InputError(f"{quoted(text)} comes a second time. Keep one network to a file.", line)
    if keyword not in (*_WITH_LIST, *_WITH_VALUE, *_ALONE):
        raise InputError(f"the keyword {quoted(text)} is not supported. Export as Touchstone 1 or 2.0.", line)

    value = text.partition("]")[2]
    if keyword in _WITH_LIST:
        sections.keywords[keyword] = Statement(f"{value} {bytes(body).decode('latin-1')}", line)
        return False
    value = value.strip(",; \t")
    if keyword in _WITH_VALUE and not value:  # it stands on the next line
        sections.keywords[keyword] = Statement(bytes(body[:_LONGEST_VALUE]).decode("latin-1").strip(), line)
        return False
    sections.keywords[keyword] = Statement(value, line)
    return keyword == "network data" or keyword in _WITH_VALUE
