"""S or Z over frequency from a CSV or text table, whose titles or `--columns` must say what it holds."""

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import InputError, Notice, listed, quoted, repaired
from multiq_cli.files.matrices import Entries
from multiq_cli.files.tables.exports import ena
from multiq_cli.files.tables.exports.designs import designs_in
from multiq_cli.files.tables.exports.pairs import with_pairs_apart
from multiq_cli.files.tables.exports.programs import exported_tables
from multiq_cli.files.tables.layout import EXAMPLE, Column, Layout, Parts, layout_of
from multiq_cli.files.tables.numbers import numbers_in
from multiq_cli.files.tables.table import Table, check_rows, table_in
from multiq_cli.files.tables.titles import REFERENCE, meaning_of, names_a_quantity, scale_of
from multiq_cli.files.text import end_of_line
from multiq_cli.files.touchstone.header import check_size
from multiq_cli.files.variations import Variation
from multiq_cli.settings.reading import COLUMN_TITLES, FREQUENCY_UNITS, SKIPPED, Reading
from multiq_cli.settings.units import HERTZ

_FLAWED_OPTION_LINE = re.compile(r"(?im)^[ \t]*#.*(?:\b(?:ri|ma)\b|\br \d|\bs db\b)")
_REMARKED_TITLES = re.compile(r"(?im)^[ \t]*#.*freq")
_REMARKED_UNIT = re.compile(r"(?i)freq\w* unit\W+([kmg]?hz)")
_MAY_BE_EMPTY = re.compile(rb"[\t\n]\s|^\s")
_UNITS = [unit for unit in HERTZ if "hz" in unit]
_HEAD = 2**16
_TRIAL_BYTES = 2**22
_MOST_NAMED = 4
# A bare frequency is in hertz if no antenna works at so many kilohertz, or likely so if none does at so many megahertz.
_SURELY_HERTZ = 1e8
_LIKELY_HERTZ = 1e6
_ROUNDING = 1e-6


@dataclass(frozen=True)
class _Numbers:
    """The rows of one table: the line of each, its frequency as written, and its values by column."""

    lines: Sequence[int]
    frequency: RealArray
    values: dict[Column, RealArray]


def sweep_tables(text: bytes, reading: Reading) -> list[Table]:
    """The tables in a text without an option line, or none if it is more likely Touchstone with a flawed header."""
    if tables := exported_tables(text):
        return tables
    trial_end = end_of_line(text, _TRIAL_BYTES)
    try:
        start = table_in(text[:trial_end])
    except InputError as error:
        if error.line and b"#" not in text[:_HEAD]:  # a doubtful decimal mark
            raise
        return []
    if _FLAWED_OPTION_LINE.search(start.above):
        return []
    if not reading.columns and not _is_titled(start):
        return []
    if trial_end == len(text):
        return [start]
    check_rows(text, start.above)
    return [table_in(text)]


def variations_in(tables: list[Table], reading: Reading) -> list[Variation[Callable[[], Entries]]]:
    """The designs of a file's tables. The numbers of each are parsed only when they are asked for."""
    notices: list[Notice] = []
    if reading.columns:
        tables = [_retitled(table, reading.columns, notices) for table in tables]
    else:
        ena.refuse_formatted_data(tables[0])
        tables = [with_pairs_apart(table, _is_of_an_entry) for table in tables]
    designs = designs_in(tables, lambda title: meaning_of(title) is not None)
    return [Variation(each.variables, partial(_entries_of, each.content, reading, notices)) for each in designs]


def _entries_of(curves: list[Table], reading: Reading, of_file: Sequence[Notice]) -> Entries:
    """The numbers in the curves of one design."""
    notices = list(of_file)
    notes: list[str] = []
    layout = layout_of(curves)
    if layout is None and any("efficienc" in title for curve in curves for title in curve.titles):
        raise InputError("this is a table of efficiencies. Give it with --rad-eff, beside the antenna's S-parameters.")
    if layout is None:
        has_unit = _stated_unit(curves[0]) or _numbers(curves[0], []).frequency.max(initial=0) >= _LIKELY_HERTZ
        lacking = "the quantity, S or Z" if has_unit else "the frequency's unit and the quantity, S or Z"
        raise _unsaid(lacking, curves)
    entries = _entries(curves, layout, notices, notes)
    if not reading.columns:
        notes += _choice_of_columns(curves, layout)
    return replace(entries, notices=list(dict.fromkeys(notices)), notes=list(dict.fromkeys(notes)))


def _is_titled(table: Table) -> bool:
    if not table.titles and _REMARKED_TITLES.search(table.above):
        raise InputError("the titles and the first row differ in their number of columns. Make them agree.")
    names_frequency = any("freq" in title for title in table.titles)
    return bool(table.stated_titles) or names_frequency or any(map(names_a_quantity, table.titles[1:]))


def _is_of_an_entry(title: str) -> bool:
    meaning = meaning_of(title)
    return meaning is not None and meaning.quantity in ("s", "z")


def _unsaid(what: str, tables: list[Table]) -> InputError:
    """The refusal of tables whose titles do not say `what` they must."""
    headings = [quoted(heading) for table in tables for heading in table.headings if heading]
    found = f"It has the {listed('column', headings, _MOST_NAMED)}. " if headings else ""
    return InputError(f"this is a CSV or text table, not Touchstone, and its titles lack {what}. {found}{EXAMPLE}")


def _retitled(table: Table, words: tuple[str, ...], notices: list[Notice]) -> Table:
    """The table under the titles that `--columns` stands for. A skipped column may be a variable or a reference."""
    line, cells = next(table.rows())
    if len(words) > len(cells):
        raise InputError(f"--columns names {len(words)} columns, and the table has {len(cells)}. Correct it.", line)
    if len(table.headings) != len(cells):
        table = table.titled([""] * len(cells))
    headings = []
    for place, heading in enumerate(table.headings):
        word = words[place] if place < len(words) else SKIPPED
        if word == SKIPPED:
            headings.append(heading if _is_harmless(heading) else "")
            continue
        headings.append(COLUMN_TITLES.get(word, f"Frequency [{word}]"))
        if _contradicts(table, place, word):
            notices.append(repaired(f"The column {quoted(heading)} was read as {word}, as --columns says. Check that."))
    return table.titled(headings)


def _is_harmless(heading: str) -> bool:
    """Whether a title cannot be taken for the frequency or for the data."""
    meaning = meaning_of(heading.casefold())
    if meaning:
        return meaning.quantity == REFERENCE
    return "freq" not in heading.casefold()


def _contradicts(table: Table, place: int, word: str) -> bool:
    """Whether a column's own title says something else than a word of `--columns`."""
    if word in FREQUENCY_UNITS:
        return table.unit(place, _UNITS) not in ("", word)
    own = meaning_of(table.titles[place])
    given = meaning_of(COLUMN_TITLES[word].casefold())
    if not own or not given:
        return False
    return own.quantity not in ("", given.quantity) or own.part.replace("loss", "db") != given.part


def _entries(tables: list[Table], layout: Layout, notices: list[Notice], notes: list[str]) -> Entries:
    by_table: dict[int, list[Column]] = {}
    for column in layout.columns():
        by_table.setdefault(column.table, []).append(column)
    values: dict[Column, RealArray] = {}
    grids = []
    for index, columns in by_table.items():
        numbers = _numbers(tables[index], columns)
        values |= numbers.values
        grids.append(_in_hertz(tables[index], numbers.frequency, notices, notes))
        if not np.array_equal(grids[-1], grids[0], equal_nan=True):
            raise InputError(
                f"the curve {quoted(columns[0].heading)} has other frequencies than the first. The file may be cut "
                "off; export all curves from one run.",
                numbers.lines[0],
            )
    with np.errstate(all="ignore"):
        entries = {entry: _complex(parts, values, notes) for entry, parts in layout.entries.items()}
        references = {port: _complex(parts, values, notes) for port, parts in layout.references.items()}
    lines = numbers.lines if len(by_table) == 1 else None
    return Entries(
        layout.quantity, grids[0], entries, references, tables[0].above, has_phase=layout.has_phase, lines=lines
    )


def _numbers(table: Table, columns: list[Column]) -> _Numbers:
    places = [column.place for column in columns]
    if table.variables and places:
        table = _without_empty_rows(table, places)
    frequency, *values = numbers_in(table, [table.frequency_column() or 0, *places]).T
    lines = array("q", (number for number, _ in table.lines()))
    if not lines:
        raise InputError("this design has no values. Export it again, or choose another.")
    check_size(None, len(lines))
    return _Numbers(lines, frequency, dict(zip(columns, values, strict=True)))


def _without_empty_rows(table: Table, places: list[int]) -> Table:
    """A row with nothing at these `places` is for a frequency of another design."""
    if not table.separator or not _MAY_BE_EMPTY.search(
        table.body.removesuffix(b"\n") + b"\n"
    ):  # spaces leave no cell empty
        return table
    lines = []
    for line, (_, cells) in zip(table.lines(), table.full_rows(), strict=True):
        if any(cells[place] for place in places):
            lines.append(line)
    return table.with_lines(lines)


def _stated_unit(table: Table) -> str:
    """The frequency's unit, from its title or from a line above the titles."""
    if unit := table.unit(table.frequency_column() or 0, _UNITS):
        return unit
    remarked = _REMARKED_UNIT.search(table.above)
    return remarked[1].lower() if remarked else ""


def _in_hertz(table: Table, frequency: RealArray, notices: list[Notice], notes: list[str]) -> RealArray:
    if unit := _stated_unit(table):
        with np.errstate(over="ignore"):
            return frequency * HERTZ[unit]
    column = table.frequency_column()
    is_bare = column is not None and re.fullmatch(r"\w+\W*", table.titles[column])
    if not is_bare or not frequency.max() >= _LIKELY_HERTZ:
        raise _unsaid("the frequency's unit", [table])
    if frequency.max() >= _SURELY_HERTZ:
        notes.append("The frequency has no unit in its title. Values of this size can only be hertz.")
    else:
        notices.append(repaired("The frequency has no unit, so hertz was taken. Title it like `Frequency (Hz)`."))
    return frequency


def _complex(parts: Parts, values: dict[Column, RealArray], notes: list[str]) -> ComplexArray:
    """One number (F,) from the columns of its parts."""
    scaled = {}
    for part, column in parts.items():
        scaled[part] = values[column] * scale_of(column.heading.casefold(), values[column])
    if "re" in scaled:
        return scaled["re"] + 1j * scaled.get("im", 0)
    if "mag" in scaled and _is_in_decibels(parts["mag"].heading, scaled["mag"]):
        notes.append(f"The column {quoted(parts['mag'].heading)} is negative, so it was read as decibels.")
        scaled["db"] = scaled.pop("mag")
    size = _magnitude(scaled)
    if size.min() < -_ROUNDING:
        raise InputError("a magnitude is negative, or an SWR below 1. If the column is in decibels, title it dB.")
    phase = np.radians(scaled["deg"]) if "deg" in scaled else scaled.get("rad", 0)
    return np.asarray(size * np.exp(1j * phase))


def _is_in_decibels(heading: str, values: RealArray) -> bool:
    """CST and LibreVNA title decibels as `Magnitude`, and no magnitude is negative."""
    return bool(re.search(r"(?i)[\[_ ]magnitude\]?$", heading) and np.median(values) < 0)


def _magnitude(parts: dict[str, RealArray]) -> RealArray:
    if "mag" in parts:
        return parts["mag"]
    if "swr" in parts:
        return 1 - 2 / (parts["swr"] + 1)
    if "db" in parts:
        decibels = parts["db"]
    elif np.median(parts["loss"]) > 0:  # tools disagree on the sign of a return loss
        decibels = -parts["loss"]
    else:
        decibels = parts["loss"]
    return amplitude_ratio(decibels)


def _choice_of_columns(tables: list[Table], layout: Layout) -> list[str]:
    """A note that names the columns that were read, if others were not, and one for a column of references."""
    notes = []
    titled = sum(bool(title) for table in tables for title in table.titles)
    if titled > len(layout.columns()) + len(tables):
        read = [quoted(column.heading) for parts in layout.entries.values() for column in parts.values()]
        notes.append(f"{layout.quantity.upper()} was read from the {listed('column', read, _MOST_NAMED)}.")
    if layout.references:
        read = [quoted(column.heading) for parts in layout.references.values() for column in parts.values()]
        notes.append(f"The reference impedance was read from the {listed('column', read, _MOST_NAMED)}.")
    return notes
