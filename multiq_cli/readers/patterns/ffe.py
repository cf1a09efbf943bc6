"""FEKO `.ffe`: a block for each frequency, request and configuration. Each configuration is one port."""

import re
from collections.abc import Iterator

from multiq_cli.errors import InputError
from multiq_cli.readers.patterns.element import Block, Element, as_field, numbers, on_sphere
from multiq_cli.readers.text import as_string, line_at
from multiq_cli.theory.sphere import intensity

_HEAD = re.compile(rb"(?:(?:#|\*\*).*\n\s*)+")
_COLUMNS = ["theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)"]


def read(text: bytes) -> list[Element]:
    """Of several requests, the first that covers the sphere serves."""
    elements: dict[str, Element] = {}
    refusal = InputError("this holds no FEKO far field. Export one from POSTFEKO as .ffe, with its complex values.")
    for head, start, stop in _blocks(text):
        keys = {key.strip(): value.strip() for key, value in re.findall(r"(?m)^#([^#:\n]+):(.*)", head.lower())}
        titles = re.findall(
            r'"([^"]*)"', head.lower().rpartition("header lines")[2].partition("\n")[2].partition("\n")[0]
        )
        if "frequency" not in keys or [title.strip("'") for title in titles[:6]] != _COLUMNS:
            continue
        try:
            rows, frequency = (
                int(keys["no. of theta samples"]) * int(keys["no. of phi samples"]),
                float(keys["frequency"]),
            )
            origin = tuple(map(float, keys.get("origin", "0,0,0").strip("()").split(",")))
        except (KeyError, ValueError):
            raise InputError(
                "a block's frequency or counts are damaged. Export it again.", line_at(text, start)
            ) from None
        table = numbers(text, start, stop, rows, len(titles))
        try:
            field = on_sphere(table[:, 0], table[:, 1], values := as_field(table[:, 2:6]))
        except InputError as error:
            refusal = error
            continue
        level, accepted = intensity(values, -1), None
        if "gain(total)" in titles:
            accepted = float(level.max() / 10 ** (table[level.argmax(), titles.index("gain(total)")] / 10))
        element = elements.setdefault(keys.get("configuration name", ""), Element("voltage", [], origin))
        if all(block.frequency != frequency for block in element.blocks):
            element.blocks.append(Block(frequency, *field, None, accepted))
    if not elements:
        raise refusal
    return list(elements.values())


def _blocks(text: bytes) -> Iterator[tuple[str, int, int]]:
    """The lines of keys above each block, and the offsets of its rows."""
    at = text.find(b"#")
    while at >= 0 and (head := _HEAD.match(text, at)):
        at = text.find(b"#", head.end())
        yield as_string(head[0]), head.end(), at if at >= 0 else len(text)
