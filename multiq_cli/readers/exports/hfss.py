"""HFSS's reports, whose titles are `expression [unit]`, and the two ways in which they name a design."""

import re

from multiq_cli.errors import InputError
from multiq_cli.readers.tables import Table, table_under
from multiq_cli.readers.text import as_string, line_at

_TEXT_REPORT = re.compile(
    rb"""(?mx)
    ^[-=]{4,}+[ \t]*+\n++                                 # the rule below the banner
    (?P<titles>(?=.*\bFreq\ \[\w*Hz\]).*)\n
    (?P<designs>(?:[ \t]*+(?:[A-Za-z$].*|[-=]{4,}+[ \t]*+)?\n)*+)
    """
)
_CELL = re.compile(r"\S+(?: \S+)*")
_SUFFIX = re.compile(r"(?<=\]) - | - (?=\$?\w+=')")
_ASSIGNMENT = re.compile(r"(?<![\w$])([\w$]+)='([^']*)'")
_VARIABLE = re.compile(r"(\$?\w+) ?\[([^]]*)\]")
_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    """Whether this is a report as text, under a banner. One as CSV is an ordinary table."""
    return bool(_TEXT_REPORT.search(text, 0, _HEAD))


def tables(text: bytes) -> list[Table]:
    """The table of a text report, with each design behind its title, as a CSV report has it."""
    header = _TEXT_REPORT.search(text)
    assert header
    cells = list(_CELL.finditer(as_string(header["titles"]).expandtabs()))
    designs = [""] * len(cells)
    for line in as_string(header["designs"]).expandtabs().splitlines():
        if line.strip("-= "):
            for design in _CELL.finditer(line):
                designs[_column_above(design, cells)] += f" {design[0]}"
    titles = [f"{cell[0]} -{design}" if design else cell[0] for cell, design in zip(cells, designs, strict=True)]
    return [table_under(titles, text[header.end() :], line_at(text, header.end()), text[: header.start()])]


def design_in(heading: str) -> tuple[str, dict[str, str]]:
    """A title without its suffix, and the variables in that: `dB(S(1,1)) [] - L='28mm'` has L."""
    title, *suffix = _SUFFIX.split(heading, maxsplit=1)
    if not suffix:
        return title, {}
    variables = dict(_ASSIGNMENT.findall(suffix[0]))
    if setup := _ASSIGNMENT.sub("", suffix[0]).strip():
        variables["setup"] = setup
    return title, variables


def variable_columns(table: Table) -> list[int]:
    """The columns before `Freq`, if the table is a report. They are design variables, whatever their names."""
    frequency = table.frequency_column()
    if not frequency or not re.fullmatch(r"freq ?\[\w*\]", table.titles[frequency]):
        return []
    if not all(map(_VARIABLE.fullmatch, table.headings[:frequency])):
        return []
    return list(range(frequency))


def variable(heading: str, cell: str) -> tuple[str, str]:
    """A variable's name and its value with the unit: `L [mm]` over `28` gives `L` and `28mm`."""
    if found := _VARIABLE.fullmatch(heading):
        return found[1], cell + found[2]
    return heading, cell


def _column_above(design: re.Match[str], titles: list[re.Match[str]]) -> int:
    """The column of the one title that stands over a design's name."""
    for column, title in enumerate(titles):
        if title.start() < design.end() and design.start() < title.end():
            return column
    raise InputError("the second line of titles does not stand under the first. Export the report as CSV.")
