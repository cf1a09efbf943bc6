"""The blocks between `BEGIN` and `END` in the CSV files of Keysight's analysers."""

import re
from dataclasses import dataclass

from multiq_cli.errors import InputError
from multiq_cli.files.text import as_string
from multiq_cli.files.variations import check_count

BEGIN = re.compile(rb'(?m)^[ \t"]*+BEGIN(?: (?P<name>\w++))?[",; \t]*+\n')
_END = re.compile(rb'\n[ \t"]*+END\b.*+')


@dataclass(frozen=True)
class Block:
    """A `body` that starts on `line`, the `name` after its `BEGIN`, and the text between it and the block `above`."""

    name: str
    above: bytes
    body: bytes
    line: int


def blocks_in(text: bytes) -> list[Block]:
    """Each block of a plain text. One without its end is refused."""
    blocks = []
    position, line = 0, 1
    while begin := BEGIN.search(text, position):
        line += text.count(b"\n", position, begin.end())
        end = _END.search(text, begin.end() - 1)
        if not end:
            raise InputError("this BEGIN has no END. The file looks cut off; export or copy it again.", line - 1)
        name = as_string(begin["name"] or b"")
        blocks.append(Block(name, text[position : begin.start()], text[begin.end() : end.start()], line))
        check_count(len(blocks))
        line += text.count(b"\n", begin.end(), end.end())
        position = end.end()
    return blocks
