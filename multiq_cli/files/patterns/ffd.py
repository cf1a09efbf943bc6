"""HFSS `.ffd`: two lines of start, stop and count, for θ and φ, and then rows of the field with φ fastest."""

import re

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.patterns.export import Export, Pattern
from multiq_cli.files.patterns.grid import on_sphere
from multiq_cli.files.patterns.rows import as_field, numbers
from multiq_cli.files.text import line_at

_RANGE = rb'\s*+"?[-+.\d][-+.\deE \t,;"]*+\n'
_HEAD = re.compile(rb"(?P<ranges>%b%b)(?:\s*+(?i:frequencies)[ \t,;]+(?P<count>\d{1,9}).*\n)?" % (_RANGE, _RANGE))
_FREQUENCY = re.compile(rb"(?i)frequency[ \t,;]+(\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)")


def recognizes(head: bytes) -> bool:
    """Whether a file starts with two lines of three numbers."""
    found = _HEAD.match(head)
    if not found:
        return False
    return len(found["ranges"].split()) == 6 or len(re.findall(rb"[-+.\deE]+", found["ranges"])) == 6


def read(text: bytes) -> Export:
    head = _HEAD.match(text)
    if not head:
        raise InputError("this is no HFSS .ffd file: it must start with the ranges of theta and phi. Export it again.")
    theta, phi = _directions(text, head.end("ranges"))
    marks = _frequency_marks(text, head.end())
    if head["count"] and int(head["count"]) != len(marks):
        raise InputError(
            f"there are {len(marks)} of {int(head['count'])} frequencies. The file looks cut off; export it again.",
            line_at(text, len(text)),
        )

    def pattern(frequency: float | None, start: int, stop: int) -> Pattern:
        values = as_field(numbers(text, start, stop, len(theta), 4))
        return Pattern(frequency, on_sphere(theta, phi, values))

    if not marks:
        return Export([[pattern(None, head.end(), len(text))]], "wave")
    stops = [mark.start() for mark in marks[1:]] + [len(text)]
    patterns = [
        pattern(float(mark[1].replace(b",", b".")), mark.end(), stop) for mark, stop in zip(marks, stops, strict=True)
    ]
    return Export([patterns], "wave")


def _directions(text: bytes, stop: int) -> tuple[RealArray, RealArray]:
    """θ and φ of each row, from the two ranges before the offset `stop`."""
    ranges = numbers(text, 0, stop, 2, 3)
    counts = ranges[:, 2]
    shortest_row = len("0 0 0 0")
    if counts.min() < 1 or counts.prod() * shortest_row > len(text):
        raise InputError("the counts of theta and phi do not fit the file. It looks cut off; export or copy it again.")
    axes = [np.linspace(first, last, round(count)) for first, last, count in ranges]
    theta, phi = np.meshgrid(*axes, indexing="ij")
    return theta.ravel(), phi.ravel()


def _frequency_marks(text: bytes, start: int) -> list[re.Match[bytes]]:
    """The lines that begin each frequency's rows. Finding their first letter is far quicker than a regex's search."""
    marks = []
    for letter in (b"F", b"f"):
        offset = text.find(letter, start)
        while offset >= 0:
            if mark := _FREQUENCY.match(text, offset):
                marks.append(mark)
            offset = text.find(letter, offset + 1)
    return sorted(marks, key=lambda mark: mark.start())
