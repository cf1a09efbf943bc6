"""CITIfile: packages that declare their variables and arrays, and then list the values of each in turn."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, counted, quoted
from multiq_cli.files.datasets import arrays
from multiq_cli.files.matrices import Entries
from multiq_cli.files.sweep import LARGEST
from multiq_cli.files.text import as_string
from multiq_cli.files.touchstone.header import MAX_FREQUENCIES, check_size
from multiq_cli.files.variations import Variation, check_count

_START = re.compile(arrays.LEADING_COMMENTS + rb"(?i:CITIFILE)\b")
_COMMENT = re.compile(rb"(?mi)^[ \t]*+(?:[#!]|COMMENT\b|CONSTANT\b).*")
_STATEMENT = re.compile(rb"\s*+(\S++)(.*)")
_OPENINGS = ("BEGIN", "VAR_LIST_BEGIN", "SEG_LIST_BEGIN")
_END = re.compile(rb"(?i)\n[ \t]*+(?:VAR_LIST_|SEG_LIST_)?END\b")  # some writers close a list with a bare END
_FORMS = {"RI": "ri", "MAGANGLE": "ma", "MA": "ma", "DBANGLE": "db"}
_MOST_VARIABLES = 32


@dataclass(frozen=True)
class _Statement:
    """A keyword on `line`, the `words` after it, and the `body` up to its end if it opens a list."""

    keyword: str
    words: list[str]
    body: bytes
    line: int


@dataclass
class _Package:
    """The statements from one `CITIFILE` to the next. Lists and blocks come in the order of their declarations."""

    name: str = ""
    variables: list[_Statement] = field(default_factory=list)
    lists: list[_Statement] = field(default_factory=list)
    data: list[_Statement] = field(default_factory=list)
    blocks: list[_Statement] = field(default_factory=list)


def recognizes(text: bytes) -> bool:
    return bool(_START.match(text))


def variations(text: bytes) -> list[Variation[Entries]]:
    """The designs of each package that holds a network. Others, such as a calibration, are passed over."""
    remarks = arrays.remarks_in(text)
    packages = _packages(_COMMENT.sub(b"", text))
    found = []
    for package in packages:
        _check_complete(package)
        named = _arrays(package)
        if not any(map(arrays.entry_in, named)):
            continue
        axes = [_axis(variable, values) for variable, values in zip(package.variables, package.lists, strict=True)]
        for variation in arrays.variations_on(axes, named, remarks):
            found.append(Variation({"name": package.name, **variation.variables}, variation.content))
        check_count(len(found))
    if not found:
        raise arrays.no_network([data.words[0] for package in packages for data in package.data])
    return found


def _statements(text: bytes) -> Iterator[_Statement]:
    position, line = 0, 1
    while found := _STATEMENT.match(text, position):
        line += text.count(b"\n", position, found.start(1))
        keyword = as_string(found[1]).upper()
        rest = as_string(found[2])
        words = rest.replace(", ", ",").split()
        position = found.end()
        body = b""
        if keyword in _OPENINGS:
            end = _END.search(text, position)
            if not end:
                raise InputError(f"this {keyword} has no {keyword.replace('BEGIN', 'END')}. {arrays.CUT_OFF}", line)
            body = text[position : end.start() + 1]
            position = end.end()
        yield _Statement(keyword, words, body, line)
        line += body.count(b"\n")


def _packages(text: bytes) -> list[_Package]:
    packages: list[_Package] = []
    for statement in _statements(text):
        if statement.keyword == "CITIFILE" or not packages:
            packages.append(_Package())
            check_count(len(packages))
        package = packages[-1]
        match statement.keyword, statement.words:
            case "CITIFILE", _:
                pass
            case "NAME", words:
                package.name = " ".join(words)
            case "VAR", [_, _, count] if re.fullmatch("[0-9]{1,12}", count):
                package.variables.append(statement)
            case "DATA", [_, _]:
                package.data.append(statement)
            case "VAR_LIST_BEGIN" | "SEG_LIST_BEGIN", []:
                package.lists.append(statement)
            case "BEGIN", []:
                package.blocks.append(statement)
            case _:
                text_of_line = " ".join([statement.keyword, *statement.words])
                raise InputError(
                    f"{quoted(text_of_line)} is no CITI statement that multiq knows. Correct it, or export Touchstone.",
                    statement.line,
                )
    return packages


def _check_complete(package: _Package) -> None:
    if len(package.blocks) != len(package.data) or not package.data:
        blocks = counted(len(package.blocks), "block")
        raise InputError(f"the file has {blocks} for {counted(len(package.data), 'DATA line')}. {arrays.CUT_OFF}")
    if len(package.lists) != len(package.variables) or not 0 < len(package.variables) <= _MOST_VARIABLES:
        raise InputError(
            "the file does not list the values of each VAR, so its frequencies are unknown. Export Touchstone."
        )


def _axis(variable: _Statement, listing: _Statement) -> arrays.Axis:
    name, _, count = variable.words
    check_size(None, int(count), variable.line)
    if listing.keyword == "SEG_LIST_BEGIN":
        values = _segments(listing)
    else:
        values = arrays.numbers_in(listing.body, listing.line)
    if len(values) != int(count):
        raise InputError(f"{quoted(name)} has {len(values)} values, not {count}. {arrays.CUT_OFF}", listing.line)
    return arrays.Axis(name, values)


def _segments(listing: _Statement) -> RealArray:
    """The values of lines like `SEG start stop count`, each evenly spaced."""
    numbers = arrays.numbers_in(listing.body.upper().replace(b"SEG", b" "), listing.line)
    counts = numbers[2::3]
    is_whole = len(numbers) and len(numbers) % 3 == 0 and np.all(np.abs(numbers) < LARGEST)
    if not is_whole or counts.min() < 1 or counts.sum() > MAX_FREQUENCIES:
        raise InputError("each SEG needs a start, a stop and a count of up to a million. Correct it.", listing.line)
    return np.concatenate([np.linspace(start, stop, int(count)) for start, stop, count in numbers.reshape(-1, 3)])


def _arrays(package: _Package) -> dict[str, ComplexArray]:
    """The entries and references of a package, by name."""
    named = {}
    for data, block in zip(package.data, package.blocks, strict=True):
        name, form = data.words
        if name.upper() == "S":  # an analyser's one trace
            name = "S[1,1]"
        if not arrays.is_wanted(name):
            continue
        if name in named:
            raise InputError(f"{quoted(name)} comes a second time. Keep one of them.", data.line)
        if form.upper() not in _FORMS:
            raise InputError(f"the format {quoted(form)} is unknown. Export RI, MAGANGLE or DBANGLE.", data.line)
        numbers = arrays.numbers_in(block.body.replace(b",", b" "), block.line)
        if len(numbers) % 2:
            raise InputError(f"the values of {quoted(name)} are not in pairs. {arrays.CUT_OFF}", block.line)
        named[name] = arrays.complex_from(numbers[0::2], numbers[1::2], _FORMS[form.upper()])
    return named
