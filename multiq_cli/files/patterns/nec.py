"""The output of NEC-2. Each segment that is driven alone is one port."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.datasets.nec_frequencies import exact_frequencies
from multiq_cli.files.patterns.export import Export, Pattern, Requests
from multiq_cli.files.patterns.grid import on_sphere
from multiq_cli.files.patterns.rows import numbers
from multiq_cli.files.text import end_of_line, line_at

_NUMBER = rb"[-+]?\d*+\.\d++(?:[eE][-+]?\d+)?"
_KEYWORD = re.compile(rb"FREQUENCY ?[:=]|ANTENNA ENVIRONMENT|ANTENNA INPUT PARAMETERS|RADIATION PATTERNS|COMMENTS")
_FREQUENCY = re.compile(rb"FREQUENCY ?[:=]\s*(%b)\s*(?i:MHz)" % _NUMBER)
_ENVIRONMENT = re.compile(rb"(FREE SPACE)|GROUND")
_ROWS = re.compile(rb"(?m)(?:^[ \t]*+-?\d++(?:\.\d+)?(?:[ \t]+-?|-)\d.*+\n?)++")
_RANGE = re.compile(rb"RANGE ?[:=] *(%b)" % _NUMBER)
_SENSE = re.compile(rb"LINEAR|RIGHT|LEFT")
_TOUCHING_MINUS = re.compile(rb"-(?<=\d-)")
_SOURCE_NUMBERS = 9  # V, I, Z and Y as real and imaginary parts, and the power
_PATTERN_COLUMNS = 11  # θ, φ, three gains, the axial ratio, the tilt, and Eθ and Eφ as magnitude and phase


@dataclass(frozen=True)
class _Section:
    """A heading without its dashes, and the offsets of the text below it."""

    heading: bytes
    start: int
    stop: int


@dataclass(frozen=True)
class _Source:
    tag_and_segment: tuple[bytes, ...]
    volts: complex
    watts: float


def recognizes(head: bytes) -> bool:
    return b"NUMERICAL ELECTROMAGNETICS" in head or b"ANTENNA INPUT PARAMETERS" in head


def is_deck(head: bytes) -> bool:
    """Whether this is NEC's input, whose cards state wires and then end the geometry."""
    return all(re.search(rb"(?mi)^%b\b" % card, head) for card in (b"GW", b"GE"))


def read(text: bytes) -> Export:
    requests = Requests("this holds no NEC-2 radiation pattern. Add an RP card for the whole sphere, and run it again.")
    exact = exact_frequencies(text)
    frequency = None
    has_ground = None
    source_rows: list[bytes] = []
    for section in _sections(text):
        if megahertz := _FREQUENCY.match(section.heading):
            offset = text.rfind(megahertz[1], 0, section.start)
            frequency = float(f"{exact.get(offset, float(megahertz[1]) * 1e6):.12g}")
            source_rows = []
        elif section.heading == b"ANTENNA ENVIRONMENT":
            environment = _ENVIRONMENT.search(text, section.start, section.stop)
            has_ground = not environment[1] if environment else None
        elif section.heading == b"ANTENNA INPUT PARAMETERS":
            rows = _ROWS.search(text, section.start, section.stop)
            source_rows = rows[0].splitlines() if rows else []
        elif section.heading == b"RADIATION PATTERNS":
            rows = _ROWS.search(text, section.start, section.stop)
            if not rows:
                continue
            source = _only_source(source_rows, text, section)
            table = _pattern_table(text, section, rows)
            field = table[:, 7::2] * np.exp(1j * np.radians(table[:, 8::2]))
            try:
                sphere = on_sphere(table[:, 0], table[:, 1], field, has_ground=has_ground)
            except InputError as refusal:
                requests.skip(refusal)
            else:
                requests.add(source.tag_and_segment, Pattern(frequency, sphere, source.volts, source.watts))
    return requests.export("voltage")


def _sections(text: bytes) -> Iterator[_Section]:
    """Each line that holds a keyword, with what follows it. The user's comments are passed over."""
    keyword = _KEYWORD.search(text)
    while keyword:
        line_start = text.rfind(b"\n", 0, keyword.start()) + 1
        start = end_of_line(text, keyword.end())
        heading = text[line_start:start].strip(b" \t\n-")
        if heading == b"COMMENTS":
            end_of_comments = text.find(b"STRUCTURE SPECIFICATION", start)
            start = max(start, end_of_comments)
        keyword = _KEYWORD.search(text, start)
        yield _Section(heading, start, keyword.start() if keyword else len(text))


def _only_source(rows: list[bytes], text: bytes, pattern: _Section) -> _Source:
    """The source that drives a `pattern`, from the `rows` of input parameters before it."""
    if len(rows) != 1:
        cause = f"{len(rows)} sources drive this pattern. Run each port alone, with one EX card."
        raise InputError(cause, line_at(text, pattern.start))
    values = [float(number) for number in re.findall(_NUMBER, rows[0])]
    if len(values) < _SOURCE_NUMBERS:
        raise InputError("the input parameters above are damaged. Run NEC again.", line_at(text, pattern.start))
    tag_and_segment = tuple(re.findall(rb"\d+", rows[0])[:2])
    return _Source(tag_and_segment, complex(values[0], values[1]), values[_SOURCE_NUMBERS - 1])


def _pattern_table(text: bytes, section: _Section, rows: re.Match[bytes]) -> RealArray:
    distance = _RANGE.search(text, section.start, rows.start())
    if distance and float(distance[1]):
        cause = "the field is given at a range. Set that of the RP card to 0."
        raise InputError(cause, line_at(text, distance.start()))
    plain = _TOUCHING_MINUS.sub(b" -", _SENSE.sub(b" ", rows[0]))
    try:
        return numbers(plain, 0, len(plain), None, _PATTERN_COLUMNS)
    except InputError as error:
        error.line = line_at(text, rows.start()) + (error.line or 1) - 1
        raise
