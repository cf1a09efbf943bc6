"""MDIF: blocks between `BEGIN` and `END`, each one design or one part, named by the `VAR` lines above it."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.errors import InputError, Notice, blaming, quoted
from multiq_cli.files.datasets import arrays
from multiq_cli.files.matrices import ALL_PORTS, Entries, network_from
from multiq_cli.files.source import Source
from multiq_cli.files.sweep import Loaded
from multiq_cli.files.text import as_string, plain_columns, plain_text
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.touchstone.options import Options, parse_options
from multiq_cli.files.variations import Variation, check_count
from multiq_cli.settings.units import HERTZ

_START = re.compile(arrays.LEADING_COMMENTS + rb"(?i:(?P<keyword>VAR|REM|BEGIN)[ \t]+(?P<word>\w*))")
_FORMAT_LINE = re.compile(rb"(?m)^[ \t]*+%")
# A line that begins with an entry's name goes on with the % line above it, as scikit-rf writes it.
_KEYWORD_LINE = re.compile(rb"(?mi)^[ \t]*+(VAR\b|BEGIN\b|END\b|REM\b|[#%]|(?=[ns][\d\[]))(.*)")
_COMMENT = re.compile(rb'(?m)^([ \t]*+(?i:VAR)\b[^"!\n]*+"[^"\n]*+")|!.*')
_COLUMN = re.compile(r"(?P<name>.+?)(?:\((?P<type>\w+)\))?")
_HALF = re.compile(r"(?i)(?P<letter>[nszy])(?P<ports>\d+_\d+|\d\d)_?(?P<half>[xyri]|re|im|real|imag|db|mag|deg)")
# The form of a pair, by the names of its first and its second number. X and Y leave it to the option line.
_PAIRS = {
    ("x", "y"): "",
    ("r", "i"): "ri",
    ("re", "im"): "ri",
    ("real", "imag"): "ri",
    ("mag", "deg"): "ma",
    ("db", "deg"): "db",
}
_COMPLEX_TYPES = ("complex", "3")
_WITHOUT_OPTION_LINE = Options(hertz=1.0, parameter="s", format="ri", resistance=())
_HEAD = 2**16


@dataclass
class _Block:
    """What stands between a `BEGIN` on `line` and its `END`. Each piece of `data` comes with its first line."""

    line: int
    option_line: tuple[str, int] | None
    columns: list[str] = field(default_factory=list)
    data: list[tuple[bytes, int]] = field(default_factory=list)


def recognizes(text: bytes) -> bool:
    """Whether a plain text is MDIF. An analyser's CSV has a `BEGIN` too, but no line with `%`."""
    start = _START.match(text)
    if not start:
        return False
    if start["keyword"].upper() == b"VAR" or start["word"].upper() == b"ACDATA":
        return True
    return bool(_FORMAT_LINE.search(text, start.end(), start.end() + _HEAD))


def read_mdif(source: Source) -> list[Variation[Loaded]]:
    """Every block of an MDIF file as its variables and its network, each on its own frequencies."""
    with blaming(source.name):
        text = plain_text(source.read())
        if not recognizes(text):
            raise InputError("this is not an MDIF file, which begins with a line of VAR or BEGIN. Export it again.")
        return [Variation(each.variables, network_from(source.name, each.content)) for each in variations(text)]


def variations(text: bytes) -> list[Variation[Entries]]:
    """The blocks that hold a network. Others, such as those of noise, are passed over."""
    remarks = arrays.remarks_in(text)
    blocks = _blocks(_COMMENT.sub(rb"\1", text))
    found = []
    for block in blocks:
        if not block.content.columns:
            block.content.columns = _touchstone_columns(block.content)
        if any(map(_is_entry, block.content.columns)):
            found.append(Variation(block.variables, _entries(block.content, remarks)))
    if not found:
        raise arrays.no_network([column for block in blocks[:1] for column in block.content.columns])
    return found


def _blocks(text: bytes) -> list[Variation[_Block]]:
    """Each block of a text without comments. A variable keeps its value until it is given again."""
    blocks: list[Variation[_Block]] = []
    variables: dict[str, str] = {}
    common_option_line = None
    block = None
    line, position = 1, 0
    awaits_block = False
    for found in _KEYWORD_LINE.finditer(text):
        between = text[position : found.start()]
        if between.strip():
            if block is None:
                raise InputError(f"{quoted(between.strip())} stands outside any BEGIN and END. Remove it.", line + 1)
            block.data.append((between, line))
        line += between.count(b"\n")
        position = found.end()
        keyword = found[1].upper()
        rest = as_string(found[2])
        if keyword == b"VAR":
            name, _, value = rest.partition("=")
            name, _, _ = name.partition("(")  # its type follows
            variables[name.strip()] = value.strip().strip('"')
            awaits_block = True
        elif keyword == b"BEGIN":
            if block:
                break
            block = _Block(line, common_option_line)
        elif keyword == b"#" and block:
            block.option_line = rest, line
        elif keyword == b"#":
            common_option_line = rest, line
        elif keyword in (b"%", b"") and block:
            block.columns += _column_names(rest)
        elif keyword == b"END" and block:
            blocks.append(Variation(dict(variables), block))
            check_count(len(blocks))
            block, awaits_block = None, False
    if block:
        raise InputError(f"the block that begins here has no END. {arrays.CUT_OFF}", block.line)
    if awaits_block or text[position:].strip():
        raise InputError(f"the file goes on here, but no whole block follows. {arrays.CUT_OFF}", line)
    return blocks


def _column_names(text: str) -> list[str]:
    """The names in a % line. There may be spaces in `S[1, 1]`, and a backslash where the line goes on."""
    words = text.replace("\\", " ").split()
    return re.sub(" ?, ?", ",", " ".join(words)).split()


def _touchstone_columns(block: _Block) -> list[str]:
    """The columns of a block that names none, as Optenni's switches and tuners do: those of a Touchstone record."""
    size = _size_of_first_record(block)
    ports = math.isqrt(size // 2)
    if not block.option_line or not ports or size != 1 + 2 * ports**2:
        raise InputError("this block has no line with % that names its columns. Add one.", block.line)
    check_size(ports, line=block.line)
    entries = list(product(range(1, ports + 1), repeat=2))
    if ports == 2:
        entries = [(column, row) for row, column in entries]
    return ["F", *(f"N{row}_{column}{half}" for row, column in entries for half in "XY")]


def _size_of_first_record(block: _Block) -> int:
    """A record is a frequency and then pairs, so the next begins on the next line with an odd count of numbers."""
    size = 0
    for piece, _ in block.data:
        for line in re.finditer(rb".+", piece):
            count = len(line[0].split())
            if size and count % 2:
                return size
            size += count
    return size


def _name_and_type(column: str) -> tuple[str, str]:
    """`S[1,1]` and `complex` for `S[1,1](Complex)`. The type may be empty."""
    found = _COLUMN.fullmatch(column)
    assert found
    return found["name"], (found["type"] or "").lower()


def _is_entry(column: str) -> bool:
    name, _ = _name_and_type(column)
    return bool(_HALF.fullmatch(name) or arrays.entry_in(name))


def _width(column: str) -> int:
    """How many numbers of a row belong to a column."""
    name, kind = _name_and_type(column)
    is_complex = kind in _COMPLEX_TYPES or (not kind and arrays.is_wanted(name))
    return 2 if is_complex else 1


def _entries(block: _Block, remarks: str) -> Entries:
    notices: list[Notice] = []
    options = _options(block, notices)
    name, unit = _name_and_type(block.columns[0])
    if not arrays.is_frequency(name):
        raise InputError(f"the first column is {quoted(name)}, not the frequency. Export a sweep.", block.line)
    rows, lines = _rows(block)
    with np.errstate(over="ignore"):
        frequency = rows[:, 0] * (HERTZ.get(unit, options.hertz) if unit else options.hertz)
    entries = arrays.entries_of(frequency, _arrays(block, rows, options), remarks)
    references = entries.references
    if block.option_line and not references:
        references = _stated_references(options)
    if block.option_line and entries.quantity != "s" and options.resistance != (1.0,):
        raise InputError(
            f"it is unclear whether this {entries.quantity.upper()} is normalized to R. Export S-parameters.",
            block.line,
        )
    return replace(entries, references=references, lines=lines, notices=notices)


def _options(block: _Block, notices: list[Notice]) -> Options:
    """The block's option line, which may also be written `# AC( GHz S MA R 50 FC 1 0 )`."""
    if not block.option_line:
        return _WITHOUT_OPTION_LINE
    text, line = block.option_line
    text = re.sub(r"(?i)\bAC ?\(|\)|\bFC +1(?:\.0*)? +0(?:\.0*)?", " ", text)
    return parse_options(text, line, notices)


def _stated_references(options: Options) -> dict[str, ComplexArray | float]:
    if len(options.resistance) > 1:
        return {str(port): ohms for port, ohms in enumerate(options.resistance, 1)}
    return {ALL_PORTS: options.resistance[0] if options.resistance else Z0}


def _rows(block: _Block) -> tuple[RealArray, list[int]]:
    """The numbers (F, columns), and the line on which each row begins. A row may wrap, but ends with its line."""
    width = sum(map(_width, block.columns))
    numbers, lines = [], []
    filled = 0
    for piece, first_line in block.data:
        plain, _ = plain_columns(piece, single=True)
        for line, text in enumerate(plain.split(b"\n"), first_line):
            count = len(text.split())
            if count and not filled:
                lines.append(line)
            filled += count
            if filled > width:
                raise InputError(f"this row does not have the {width} numbers that the % lines name.", lines[-1])
            filled %= width
        check_size(None, len(lines))
        numbers.append(arrays.numbers_in(plain, first_line))
    if filled or not lines:
        raise InputError(f"the block's rows are incomplete. {arrays.CUT_OFF}", lines[-1] if lines else block.line)
    return np.concatenate(numbers).reshape(-1, width), lines


def _arrays(block: _Block, rows: RealArray, options: Options) -> dict[str, ComplexArray]:
    """Each entry and reference by its name. `N21X` and `N21Y` are the two numbers of S21, or of Y21 or Z21."""
    halves: dict[str, dict[str, RealArray]] = {}
    place = 0
    for column in block.columns:
        name, _ = _name_and_type(column)
        numbers = list(rows[:, place : place + _width(column)].T)
        place += len(numbers)
        if half := _HALF.fullmatch(name):
            name = half["letter"].lower().replace("n", options.parameter) + half["ports"]
            named = {half["half"].lower(): numbers[0]}
        elif not arrays.is_wanted(name):
            continue
        elif len(numbers) == 1 and not arrays.entry_in(name):  # a real reference
            named = {"re": numbers[0], "im": np.zeros(len(rows))}
        else:
            named = dict(zip("xy", numbers, strict=False))
        if named.keys() & halves.setdefault(name, {}).keys():
            raise InputError(f"the column {quoted(column)} comes a second time. Keep one of them.", block.line)
        halves[name] |= named
    return {name: _complex(name, named, options, block.line) for name, named in halves.items()}


def _complex(name: str, halves: dict[str, RealArray], options: Options, line: int) -> ComplexArray:
    for (first, second), form in _PAIRS.items():
        if first in halves and second in halves:
            return arrays.complex_from(halves[first], halves[second], form or options.format)
    raise InputError(f"{quoted(name)} does not have two numbers in a row. Export it as complex.", line)
