"""The output of NEC-2. Each segment that is driven alone is one port."""

import re

import numpy as np

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.element import Block, Element, as_field, numbers, on_sphere
from multiq_cli.readers.text import line_at

_NUMBER = rb"[-+]?\d*\.\d+(?:[eE][-+]?\d+)?"
_SECTION = re.compile(rb"FREQUENCY ?[:=] *(%b)|ANTENNA INPUT PARAMETERS|RADIATION PATTERNS" % _NUMBER)
_ROWS = re.compile(rb"(?m)(?:^ *-?\d+(?:\.\d+)? +-?\d.*\n?)+")
_RANGE = re.compile(rb"RANGE ?[:=] *(%b)" % _NUMBER)


def read(text: bytes) -> list[Element]:
    elements: dict[tuple[bytes, ...], Element] = {}
    refusal = InputError(
        "this holds no NEC-2 radiation pattern. Add an RP card for the whole sphere, and run it again."
    )
    frequency, sources = None, list[bytes]()
    for section in _SECTION.finditer(text):
        if section[1]:
            frequency = float(f"{float(section[1]) * 1e6:.9g}")
        elif not (rows := _ROWS.search(text, section.end())):
            break
        elif section[0].startswith(b"ANTENNA"):
            sources = rows[0].splitlines()
        elif len(sources) != 1 or len(values := re.findall(_NUMBER, sources[0])) < 9:
            cause = f"{len(sources)} sources drive this pattern. Run each port alone, with one EX card."
            raise InputError(cause, line_at(text, section.start()))
        elif (far := _RANGE.search(text, section.end(), rows.start())) and float(far[1]):
            raise InputError("the field is given at a range. Set that of the RP card to 0.", line_at(text, far.start()))
        else:
            plain = b"\n" * (line_at(text, rows.start()) - 1) + re.sub(rb"LINEAR|RIGHT|LEFT", b" ", rows[0])
            table = numbers(plain, 0, len(plain), len(rows[0].splitlines()), 11)
            complex_field = table[:, 7::2] * np.exp(1j * np.radians(table[:, 8::2]))
            try:
                field = on_sphere(table[:, 0], table[:, 1], as_field(complex_field.view(float)))
            except InputError as error:
                refusal = error
                continue
            element = elements.setdefault(tuple(sources[0].split()[:2]), Element("voltage"))
            if all(block.frequency != frequency for block in element.blocks):
                element.blocks.append(Block(frequency, *field, complex(*map(float, values[:2])), float(values[8])))
    if not elements:
        raise refusal
    return list(elements.values())
