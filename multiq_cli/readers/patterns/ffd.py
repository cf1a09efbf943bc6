"""HFSS `.ffd`: two lines of start, stop and count, for θ and φ, and then rows of the field with φ fastest."""

import re
from itertools import pairwise

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.element import Block, Element, as_field, numbers, on_sphere
from multiq_cli.readers.text import line_at

_RANGES = re.compile(rb"\s*.+\n\s*.+\n(?:\s*(?i:frequencies)[ \t,]+(\d+).*\n)?")
_FREQUENCY = re.compile(rb"(?i)frequency[ \t,]+(\d+\.?\d*(?:e[-+]?\d+)?)")


def read(text: bytes) -> list[Element]:
    head = _RANGES.match(text)
    if not head or not re.match(rb"\s*[-+.\d]", text):
        raise InputError("this is no HFSS .ffd file: it must start with the ranges of theta and phi. Export it again.")
    ranges = numbers(text, 0, text.rfind(b"\n", 0, head.start(1)) if head[1] else head.end(), 2, 3)
    if not (ranges[:, 2].min() >= 1 and ranges[:, 2].prod() < len(text)):
        raise InputError("the counts of theta and phi do not fit the file. It looks cut off; export or copy it again.")
    theta, phi = np.meshgrid(*(np.linspace(low, high, round(count)) for low, high, count in ranges), indexing="ij")
    marks, at = list[re.Match[bytes]](), head.end() - 1
    while (at := min((n for n in (text.find(b"F", at + 1), text.find(b"f", at + 1)) if n >= 0), default=-1)) >= 0:
        marks += filter(None, [_FREQUENCY.match(text, at)])
    if head[1] and int(head[1]) != len(marks):
        raise InputError(
            f"there are {len(marks)} of {int(head[1])} frequencies. The file looks cut off; export it again.",
            line_at(text, len(text)),
        )
    bounds = [(mark.start(), mark.end()) for mark in marks] or [(0, head.end())]
    blocks = []
    for n, ((_, start), (stop, _)) in enumerate(pairwise([*bounds, (len(text), 0)])):
        values = as_field(numbers(text, start, stop, theta.size, 4))
        blocks.append(Block(float(marks[n][1]) if marks else None, *on_sphere(theta.ravel(), phi.ravel(), values)))
    return [Element("wave", blocks)]
