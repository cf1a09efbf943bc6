"""A Qucs dataset: `<indep name count>` blocks of variables, and `<dep name variables>` blocks of results."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from multiq_cli.core.arrays import ComplexArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.datasets import arrays
from multiq_cli.files.matrices import Entries
from multiq_cli.files.text import as_string
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.variations import Variation

_START = re.compile(arrays.LEADING_COMMENTS + rb"<Qucs Dataset[^>\n]*+>?")
_BLOCK = re.compile(rb"<(?P<tag>indep|dep) (?P<name>[^\s<>]++)(?P<words>[^<>\n]*+)>(?P<body>[^<]*+)</(?P=tag)>")
_SPACE = re.compile(rb"\s*")
_REAL_ALONE = re.compile(rb"(?<!\S)[^\sj]++(?!\S)")
_NGSPICE_NAME = re.compile(r"(?i)\b[vi]\(([syz]_\d+_\d+)\)")


@dataclass(frozen=True)
class _Block:
    """`words` follow the name: a variable's count, or the variables of a result, of which the first varies fastest."""

    is_variable: bool
    name: str
    words: list[str]
    body: bytes
    line: int


def recognizes(text: bytes) -> bool:
    return bool(_START.match(text))


def variations(text: bytes) -> list[Variation[Entries]]:
    """A design for each point of the parameter sweeps around the frequency."""
    blocks = list(_blocks(text))
    results = [block for block in blocks if not block.is_variable]
    entries = [block for block in results if arrays.entry_in(block.name)]
    if not entries:
        raise arrays.no_network([block.name for block in results])
    swept = entries[0].words
    if any(block.words != swept for block in entries) or len(set(swept)) != len(swept) or not swept:
        raise InputError("the S-parameters run over different variables. Keep one simulation in the schematic.")

    variables = {block.name: block for block in blocks if block.is_variable}
    axes = []
    for name in reversed(swept):
        if name not in variables:
            raise InputError(f"the values of the variable {quoted(name)} are missing. {arrays.CUT_OFF}")
        check_size(None, variables[name].body.count(b"\n") - 1)
        axes.append(arrays.Axis(name, _values(variables[name]).real))
    named = {block.name: _values(block) for block in entries}
    return arrays.variations_on(axes, named, arrays.remarks_in(text))


def _blocks(text: bytes) -> Iterator[_Block]:
    start = _START.match(text)
    assert start
    position = start.end()
    line = 1 + text.count(b"\n", 0, position)
    while True:
        space = _SPACE.match(text, position)
        assert space
        line += space[0].count(b"\n")
        if space.end() == len(text):
            return
        found = _BLOCK.match(text, space.end())
        if not found:
            raise InputError(f"no whole <indep> or <dep> block begins here. {arrays.CUT_OFF}", line)
        name = _NGSPICE_NAME.sub(r"\1", as_string(found["name"]))
        yield _Block(found["tag"] == b"indep", name, as_string(found["words"]).split(), found["body"], line)
        line += found["body"].count(b"\n")
        position = found.end()


def _values(block: _Block) -> ComplexArray:
    """Qucs writes `+a+jb`, or `+a` alone where the imaginary part is zero."""
    pairs = _REAL_ALONE.sub(rb"\g<0> 0", block.body).replace(b"+j", b" +").replace(b"-j", b" -")
    numbers = arrays.numbers_in(pairs, block.line)
    if len(numbers) != 2 * len(block.body.split()):
        raise InputError(f"the values of {quoted(block.name)} are not like +1.0-j2.0. {arrays.CUT_OFF}", block.line)
    return arrays.complex_from(numbers[0::2], numbers[1::2], "ri")
