"""The variables that differ among the designs of a run, and where they were found."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from multiq_cli.errors import SettingError, counted, listed, naming, quoted
from multiq_cli.files.variables.headers import OF_DIPOLES
from multiq_cli.files.variables.names import Pattern, named_variables, run_number, stem_of
from multiq_cli.files.variables.tables import VariableTable, folder_of, navigators_beside, read_variable_table
from multiq_cli.files.variables.values import Column, Value, column_of

Guide = Pattern | VariableTable
"""What `--variables` gives."""

_Rows = Sequence[Mapping[str, str]]
_RUN = re.compile(r"(?i)(?:3d )?run(?:[ _]?id)?|copy")
_MOST_NAMED = 4


class Stated(NamedTuple):
    """What a file says of one design. `number` is its place in a file that holds several."""

    file: str
    number: int | None
    variables: Mapping[str, str]

    @property
    def run(self) -> int | None:
        run = self.variables.get("run", "")
        return int(run) if run.isdecimal() else self.number or run_number(self.file)


@dataclass(frozen=True)
class Variables:
    """The `values` of each design, and each variable's unit. `is_unclear` if the names differ in some further way."""

    values: list[dict[str, Value]] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_unclear: bool = False


def read_guide(text: str, paths: Sequence[str]) -> Guide:
    """The table or the pattern of `--variables`. A pattern must fit one of these files."""
    if os.path.lexists(text):
        return read_variable_table(text)
    with naming("--variables"):
        if "{" not in text:
            raise SettingError(f'{quoted(text)} is no file, and no pattern like "top-{{C}}-pF". Check the name.')
        pattern = Pattern(text)
        if paths and not any(map(pattern.variables, paths)):
            raise SettingError(
                f"{quoted(text)} fits no file. Write it for the whole name without its ending, such as "
                f"{quoted(stem_of(paths[0]))}, with * for what does not matter."
            )
    return pattern


def find_variables(designs: Sequence[Stated], guide: Guide | None = None) -> Variables:
    """Ask the `guide` and the files themselves. Tables and names are asked only while two designs look alike."""
    found = _Found(len(designs))
    if len(designs) < 2:
        return found.variables()
    if isinstance(guide, Pattern):
        found.add([guide.variables(design.file) for design in designs], "the names, by --variables")
    elif guide:
        found.add([guide.variables(design.file, design.run) for design in designs], guide.name)
    if guide and not found.columns:
        found.notes.append("--variables gives nothing that differs among these designs. Check that it names them.")
    found.add([_of_solver(design.variables) for design in designs], "the headers")

    is_unclear = False
    paths = [design.file for design in designs]
    if not guide and not found.tells_apart():
        tables = navigators_beside(paths)
        found.add([_in_navigator(design, tables) for design in designs], ", ".join(t.name for t in tables.values()))
    if not guide and not found.tells_apart():
        files = list(dict.fromkeys(paths))
        named = named_variables(files)
        of_file = dict(zip(files, named.variables, strict=True))
        is_unclear = named.is_unclear and (any(named.variables) or not found.columns)
        found.add([of_file[path] for path in paths], "the names")
    of_dipoles = [_of_dipoles(design.variables) for design in designs]
    if not guide and not found.columns and all(of_dipoles):
        found.add(of_dipoles, "the headers")
        is_unclear = not found.tells_apart()
    found.notes += _notes_on_gaps(found.columns, paths)
    return found.variables(is_unclear)


def _of_solver(variables: Mapping[str, str]) -> dict[str, str]:
    """Those that the user has named in a solver. A run's number is none."""
    return {name: text for name, text in variables.items() if not (_RUN.fullmatch(name) or name.startswith(OF_DIPOLES))}


def _of_dipoles(variables: Mapping[str, str]) -> dict[str, str]:
    return {name.removeprefix(OF_DIPOLES): text for name, text in variables.items() if name.startswith(OF_DIPOLES)}


def _in_navigator(design: Stated, tables: Mapping[str, VariableTable]) -> dict[str, str]:
    table = tables.get(folder_of(design.file))
    is_numbered_by_place = design.number and "run" not in design.variables  # which need not be its run
    if not table or is_numbered_by_place:
        return {}
    return table.variables(design.file, design.run)


class _Found:
    """The variables so far. The first place to name one keeps it."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.columns: dict[str, Column] = {}
        self.notes: list[str] = []

    def add(self, rows: _Rows, place: str) -> None:
        """Take those variables of the `rows` that differ."""
        taken = {}
        for name in dict.fromkeys(name for row in rows for name in row):
            column = column_of([row.get(name) for row in rows])
            if name not in self.columns and len(set(column.values) - {None}) > 1:
                taken[name] = column
        if taken:
            verb = "come" if len(taken) > 1 else "comes"
            self.notes.append(f"The {listed('variable', taken)} {verb} from {place}.")
            self.notes += _notes_on_units(taken)
        self.columns |= taken

    def tells_apart(self) -> bool:
        rows = zip(*(column.values for column in self.columns.values()), strict=True)
        return len(set(rows)) == self.count

    def variables(self, is_unclear: bool = False) -> Variables:
        values: list[dict[str, Value]] = [{} for _ in range(self.count)]
        for name, column in self.columns.items():
            for of_design, value in zip(values, column.values, strict=True):
                if value is not None:
                    of_design[name] = value
        return Variables(values, {name: column.unit for name, column in self.columns.items()}, self.notes, is_unclear)


def _notes_on_units(columns: Mapping[str, Column]) -> Iterator[str]:
    for name, column in columns.items():
        if len(column.units) < 2:
            continue
        units = " and ".join(f"in {unit}" if unit else "without a unit" for unit in column.units)
        if any(isinstance(value, str) for value in column.values):
            yield f"{name} is stated {units}, which do not convert, so its values stay texts. Give it one unit."
        else:
            yield f"{name} is stated {units}. All its values are given in {column.unit or 'plain numbers'}."


def _notes_on_gaps(columns: Mapping[str, Column], paths: Sequence[str]) -> Iterator[str]:
    lacking = [name for name, column in columns.items() if None in column.values]
    if lacking:
        rows = [row for row in range(len(paths)) if any(columns[name].values[row] is None for name in lacking)]
        files = listed("file", dict.fromkeys(paths[row] for row in rows), _MOST_NAMED)
        yield f"The {listed('variable', lacking)} cannot be found for {counted(len(rows), 'design')}: see the {files}."
