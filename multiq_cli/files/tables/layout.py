"""Which columns of a design's tables make up its matrix, where several could."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.matrices import ALL_PORTS, Entry
from multiq_cli.files.tables.table import Table
from multiq_cli.files.tables.titles import REFERENCE, Meaning, meaning_of

EXAMPLE = (
    "Title the columns like `Freq (MHz),Re S11,Im S11`, or like `MHz,R,X` for ohms, or say what they hold with "
    '--columns, like "hz,db" or "mhz,r,x".'
)

# The sets of parts that give a number, the best first.
_WITH_PHASE = (
    ("re", "im"),
    ("mag", "deg"),
    ("mag", "rad"),
    ("db", "deg"),
    ("db", "rad"),
    ("loss", "deg"),
    ("loss", "rad"),
)
_WITHOUT_PHASE = (("mag",), ("db",), ("loss",), ("swr",))
_REAL_REFERENCE = (("re",), ("mag",))
_SECOND_FORM = re.compile(r"(?i)unwrapped[ _]| \(linear\)")


@dataclass(frozen=True)
class Column:
    """The column at `place` in the table with the index `table`."""

    table: int
    place: int
    heading: str
    is_constant: bool


Parts = dict[str, Column]
"""The column of each part of one number."""
_Candidates = dict[str, list[Column]]
"""All the columns that claim each part of one number."""


@dataclass(frozen=True)
class Layout:
    """The columns of each entry of the `quantity`, and of each port's reference."""

    quantity: str
    entries: dict[Entry, Parts]
    references: dict[str, Parts]
    has_phase: bool

    def columns(self) -> list[Column]:
        return [column for parts in (*self.entries.values(), *self.references.values()) for column in parts.values()]


def layout_of(tables: Sequence[Table]) -> Layout | None:
    """The best matrix that the titles offer, or None if they name neither S nor Z."""
    found: dict[str, dict[Entry, _Candidates]] = {"s": {}, "z": {}, REFERENCE: {}}
    for index, table in enumerate(tables):
        for meaning, column in _meanings(table, index):
            found[meaning.quantity].setdefault(meaning.entry, defaultdict(list))[meaning.part].append(column)

    quantity = _best_quantity(found["s"], found["z"])
    if not quantity:
        return None
    has_phase = _all_have_phase(found[quantity])
    entries = {}
    for entry, candidates in found[quantity].items():
        distinct = {part: _without_repeats(columns, tables) for part, columns in candidates.items()}
        entries[entry] = _pick(distinct, _WITH_PHASE + _WITHOUT_PHASE, "S alone, and not its magnitude")
    references = {}
    for (port, _), candidates in found[REFERENCE].items():
        in_one_table = {part: _of_first_table(columns) for part, columns in candidates.items()}
        references[port] = _pick(in_one_table, _WITH_PHASE + _REAL_REFERENCE, "the reference, and not its real part")
    return Layout(quantity, entries, references, has_phase)


def _meanings(table: Table, index: int) -> Iterator[tuple[Meaning, Column]]:
    """Each column of a table whose title fits, with a meaning that is complete."""
    frequency = table.frequency_column() or 0
    constant = table.constant_columns()
    claimed: dict[int, Meaning] = {}
    for place, title in enumerate(table.titles):
        meaning = meaning_of(title) if place != frequency else None
        if meaning and not meaning.quantity:
            is_fixed_angle = place in constant and meaning.part != "im"
            meaning = None if is_fixed_angle else _with_its_partner(meaning, list(claimed.values()))
        if meaning:
            claimed[place] = meaning

    entries = {meaning.entry for meaning in claimed.values() if meaning.quantity != REFERENCE}
    for place, meaning in claimed.items():
        column = Column(index, place, table.headings[place], place in constant)
        if meaning.entry != (ALL_PORTS, ALL_PORTS) or len(entries) != 1:
            yield meaning, column
            continue
        # Beside a single curve, a reference that names no port is that of the curve's port.
        ((row, other),) = entries
        if row == other:
            yield replace(meaning, entry=(row, row)), column


def _with_its_partner(bare: Meaning, before: list[Meaning]) -> Meaning | None:
    """A title such as `Phase` or `Imag` completes the nearest column before it that it can."""
    preferences = [("re",)] if bare.part == "im" else [("mag", "db"), ("loss",)]
    for parts in preferences:
        for partner in reversed(before):
            if partner.part in parts:
                return replace(partner, part=bare.part)
    return None


def _best_quantity(s: dict[Entry, _Candidates], z: dict[Entry, _Candidates]) -> str:
    """Complex Z needs no reference, so it comes before complex S of no more ports, and that before magnitudes."""
    if not _all_have_phase(z):
        if z and not s:
            raise InputError(f"the table holds one half of Z alone. Export R and X. {EXAMPLE}")
        return "s" if s else ""
    if s and _are_settings(z):
        return "s"
    if _all_have_phase(s) and _reflections(s) > _reflections(z):
        return "s"
    is_whole = len(z) > _reflections(z) or len(z) == 1
    return "z" if is_whole or not s else "s"


def _all_have_phase(entries: dict[Entry, _Candidates]) -> bool:
    return bool(entries) and all(_first_set(candidates, _WITH_PHASE) for candidates in entries.values())


def _are_settings(entries: dict[Entry, _Candidates]) -> bool:
    """Whether no column changes with frequency, as with design variables that are called r and x."""
    for candidates in entries.values():
        for columns in candidates.values():
            if not all(column.is_constant for column in columns):
                return False
    return True


def _reflections(entries: dict[Entry, _Candidates]) -> int:
    return sum(row == column for row, column in entries)


def _of_first_table(columns: list[Column]) -> list[Column]:
    """Each curve of a port may repeat its reference."""
    return [column for column in columns if column.table == columns[0].table]


def _without_repeats(columns: list[Column], tables: Sequence[Table]) -> list[Column]:
    """The columns without those that repeat the first cell for cell, as when one trace is on the screen twice."""
    first, *others = columns
    if not others:
        return columns
    cells = _cells(first, tables)
    return [first, *(column for column in others if _cells(column, tables) != cells)]


def _cells(column: Column, tables: Sequence[Table]) -> list[str]:
    return [cells[column.place] for _, cells in tables[column.table].full_rows()]


def _first_set(candidates: _Candidates, sets: Sequence[tuple[str, ...]]) -> tuple[str, ...]:
    return next((parts for parts in sets if candidates.keys() >= set(parts)), ())


def _distinct(columns: list[Column]) -> list[Column]:
    """The columns without a second form of one of them, as LibreVNA's `Unwrapped Phase` is of its `Phase`."""
    headings = {column.heading for column in columns}
    distinct = []
    for column in columns:
        plain = _SECOND_FORM.sub("", column.heading)
        if plain == column.heading or plain not in headings:
            distinct.append(column)
    return distinct


def _pick(candidates: _Candidates, sets: Sequence[tuple[str, ...]], half: str) -> Parts:
    """One column for each part of the first whole set. Analysers give the SWR on several lines: the first counts."""
    parts = _first_set(candidates, sets)
    if not parts:
        raise InputError(f"the table holds one half of {half}. {EXAMPLE}")
    picked = {}
    for part in parts:
        first, *others = _distinct(candidates[part])
        if others and part != "swr":
            raise InputError(
                f"two columns hold the same, {quoted(first.heading)} and {quoted(others[0].heading)}. Keep one trace "
                "of each, or pick its columns with --columns."
            )
        picked[part] = first
    return picked
