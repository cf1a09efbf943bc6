"""A table with a row of variables for each file or run, such as that of CST's result navigator."""

import csv
import io
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from multiq_cli.errors import InputError, blaming, quoted
from multiq_cli.files.source import Source
from multiq_cli.files.text import read_text
from multiq_cli.files.variables.names import stem_of

_KEY = re.compile(r"(?i)(?:3d )?run(?:[ _]?(?:id|number|no))?|file(?:[ _]?name)?s?|name|id|design")
_WITH_UNIT = re.compile(r"(.+?) ?(?:\[(.*)\]|\((.*)\)|/ (.*))")
_NAVIGATOR = re.compile(rb"\W*3D Run ID")
_HEAD = 64
_EXAMPLE = "Give it titles like `file,L,W` or `run,L,W`, and a row for each design."


@dataclass(frozen=True)
class VariableTable:
    """The variables in each row, by the name of the row's file or the number of its run."""

    name: str
    rows: dict[str, dict[str, str]]

    def variables(self, path: str, run: int | None) -> dict[str, str]:
        """The row that names most of a file's path, or else that of its run."""
        parts = path.replace(os.sep, "/").split("/")
        tails = ["/".join(parts[start:]) for start in range(len(parts))]
        for key in (*tails, stem_of(path), str(run)):
            if key in self.rows:
                return self.rows[key]
        return {}


def read_variable_table(name: str) -> VariableTable:
    """The table in a file with commas, tabs or semicolons."""
    with blaming(name):
        lines = _lines_of(read_text(Source(name)))
        if len(lines) < 2 or len(lines[0][1]) < 2:
            raise InputError(f"this is no table of variables. {_EXAMPLE}")
        (_, titles), *lines = lines
        key_column = next((column for column, title in enumerate(titles) if _KEY.fullmatch(title)), None)
        if key_column is None:
            if not all(re.search(r"[^\W\d]{2}|\.s\d", cells[0]) for _, cells in lines):
                raise InputError(f"no column of this table names the files or the runs. {_EXAMPLE}")
            key_column = 0

        rows: dict[str, dict[str, str]] = {}
        for line, cells in lines:
            if sum(map(bool, cells)) == 1:  # as in the navigator's last row
                continue
            if len(cells) < len(titles) or any(cells[len(titles) :]):
                raise InputError(f"the row has {len(cells)} values under {len(titles)} titles. Restore it.", line)
            key = re.sub(r"^0+(?=\d+$)", "", cells[key_column].replace("\\", "/"))
            others = [pair for column, pair in enumerate(zip(titles, cells, strict=False)) if column != key_column]
            variables = dict(_variable(title, cell) for title, cell in others if title and cell)
            if rows.setdefault(key, variables) != variables:
                raise InputError(f"{quoted(key)} has two rows that differ. Keep one.", line)
    return VariableTable(name, rows)


def _lines_of(text: str) -> list[tuple[int, list[str]]]:
    """The number and the cells of each line that has any, from the titles on."""
    text = _from_the_titles(text)
    first_line = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text), delimiter=_delimiter_of(first_line), skipinitialspace=True)
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"this is no table of variables ({error}). {_EXAMPLE}", reader.line_num) from None
    return [(number, cells) for number, cells in lines if any(cells)]


def _from_the_titles(text: str) -> str:
    """The text with empty lines in place of any captions above the titles."""
    lines = text.split("\n")
    for number, line in enumerate(lines):
        delimiter = _delimiter_of(line)
        cells = _filled_cells(line, delimiter)
        if len(cells) > 1 and any(map(_KEY.fullmatch, cells)):
            is_a_row = any(len(_filled_cells(above, delimiter)) >= len(cells) for above in lines[:number])
            if is_a_row:  # in which a value happens to be a word like "run"
                return text
            empty_lines = "\n" * number
            return empty_lines + "\n".join(lines[number:])
    return text


def _delimiter_of(line: str) -> str:
    return max("\t;,", key=line.count)


def _filled_cells(line: str, delimiter: str) -> list[str]:
    cells = [cell.strip(' "') for cell in line.split(delimiter)]
    return [cell for cell in cells if cell]


def _variable(title: str, cell: str) -> tuple[str, str]:
    """`L [mm]` over `28` gives `L` and `28mm`."""
    found = _WITH_UNIT.fullmatch(title)
    if not found:
        return title, cell
    name, *units = found.groups("")
    return name, cell + "".join(units) if cell[-1].isdecimal() else cell


def navigators_beside(paths: Iterable[str]) -> dict[str, VariableTable]:
    """For each folder of these files that holds one export of CST's result navigator, that table."""
    tables = {}
    for folder in dict.fromkeys(map(folder_of, paths)):
        with suppress(OSError, ValueError, InputError):  # nobody has asked for it, so it cannot be at fault
            found = [str(path) for path in Path(folder).iterdir() if _is_navigator(path)]
            if len(found) == 1:
                tables[folder] = read_variable_table(found[0])
    return tables


def folder_of(path: str) -> str:
    return str(Path(path).parent)


def _is_navigator(path: Path) -> bool:
    if path.suffix.lower() not in (".csv", ".txt", ".tsv") or not path.is_file():
        return False
    with path.open("rb") as stream:
        return bool(_NAVIGATOR.match(stream.read(_HEAD).replace(b"\0", b"")))
