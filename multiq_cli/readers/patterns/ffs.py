"""CST `.ffs`, the far-field source file. Its lines count by position, and its rows start with φ."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.element import Block, Element, as_field, numbers, on_sphere

_LINE = re.compile(rb"(?m)^[ \t]*(?!//)\S.*")


def read(text: bytes) -> list[Element]:
    head = [line[0].strip().lower() for line in islice(_LINE.finditer(text), 2)]
    if head[1:] != [b"farfield"]:
        raise InputError("this is no CST far-field source. Use Post-Processing > Export > Farfield Source (.ffs).")
    lines: Iterator[re.Match[bytes]] = islice(_LINE.finditer(text), 2, None)

    def taken(lines: Iterator[re.Match[bytes]], count: int) -> list[float]:
        line = next(lines, None)
        return list(numbers(text, *(line.span() if line else (len(text), len(text))), 1, count)[0].tolist())

    (count,), location, axes = taken(lines, 1), taken(lines, 3), [*taken(lines, 3), *taken(lines, 3)]
    powers = [[taken(lines, 1)[0] for _ in range(4)] for _ in range(round(count))]
    ends = np.append(np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")), len(text))
    element = Element("wave", [], tuple(location), tuple(axes))
    for _, accepted, stimulated, frequency in powers:
        rows = max(1, round(float(np.prod(taken(lines, 2)))))
        start = first.start() if (first := next(lines, None)) else len(text)
        stop = int(ends[min(int(np.searchsorted(ends, start)) + rows, len(ends)) - 1])
        table, lines = numbers(text, start, stop, rows, 6), _LINE.finditer(text, stop)
        field = on_sphere(table[:, 1], table[:, 0], as_field(table[:, 2:]))
        element.blocks.append(
            Block(frequency, *field, stimulated if stimulated > 0 else None, accepted if accepted > 0 else None)
        )
    return [element]
