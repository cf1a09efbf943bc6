"""HFSS's reports, whose titles are `expression [unit]`, and the two ways in which they name a design."""

import re
from itertools import pairwise

from multiq_cli.errors import InputError
from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string, line_at

_DESIGN = r"\w='|\w : \w"
# The lines of titles in a text report: one has the frequency, and one names designs or solutions.
_TITLE_LINES = re.compile(
    rb"""(?mx)
    ^(?:(?=.*[\w)]\)\ \[).*+\n)?        # expressions, if they stand above the frequency
    (?=.*\bFreq\ \[\w*Hz\](?:\ \ |\t)).*+\n
    (?:[ \t]*+(?:[A-Za-z$].*+|[-=]{4,}+[ \t]*+)?\n)*+
    """
)
_CELL = re.compile(r"\S+(?: \S+)*")
_SUFFIX = re.compile(r"(?<=\]) - | - (?=\$?\w+=')")
_ASSIGNMENT = re.compile(r"(?<![\w$])([\w$]+)='([^']*)'")
_VARIABLE = re.compile(r"(\$?\w+) ?\[([^]]*)\]")
_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    """Whether this is a text report with a second line of titles. Any other report is an ordinary table."""
    header = _TITLE_LINES.search(text, 0, _HEAD) if b"Freq [" in text[:_HEAD] else None
    return bool(header and any(map(_names_a_design, _cells(header[0]))))


def tables(text: bytes) -> list[Table]:
    """The table of a text report, with each design behind its title, as a CSV report has it."""
    header = _TITLE_LINES.search(text)
    assert header
    cells = _cells(header[0])
    titles = sorted((cell for cell in cells if not _names_a_design(cell)), key=re.Match.start)
    designs = [cell for cell in cells if _names_a_design(cell)]
    suffixes = _suffixes(titles, designs)
    headings = [f"{title[0]} -{suffix}" if suffix else title[0] for title, suffix in zip(titles, suffixes, strict=True)]
    return [table_under(headings, text[header.end() :], line_at(text, header.end()), text[: header.start()])]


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


def _cells(lines: bytes) -> list[re.Match[str]]:
    """The titles in some lines, each with its place in its own line."""
    cells: list[re.Match[str]] = []
    for line in as_string(lines).replace("\t", "  \t").expandtabs().split("\n"):
        if line.strip("-= "):
            cells += _CELL.finditer(line)
    return cells


def _names_a_design(cell: re.Match[str]) -> bool:
    return bool(re.search(_DESIGN, cell[0])) and not _SUFFIX.search(cell[0])


def _suffixes(titles: list[re.Match[str]], designs: list[re.Match[str]]) -> list[str]:
    """What stands under each title: in turn if each expression has one design, and else by its place in the line."""
    if len(designs) == len(titles) - 1 and all(a.start() < b.start() for a, b in pairwise(designs)):
        return ["", *(f" {design[0]}" for design in designs)]
    suffixes = [""] * len(titles)
    for design in designs:
        above = [n for n, title in enumerate(titles) if title.start() < design.end() and design.start() < title.end()]
        if len(above) != 1:
            raise InputError("the second line of titles does not stand under the first. Export the report as CSV.")
        suffixes[above[0]] += f" {design[0]}"
    return suffixes
