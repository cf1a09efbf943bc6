"""Columns with a whole complex number in each cell, as HFSS's Smith charts, MATLAB and Python save them."""

import re
from dataclasses import dataclass, replace

from multiq_cli.files.tables.exports.designs import IsData
from multiq_cli.files.tables.table import Table
from multiq_cli.files.text import as_string


@dataclass(frozen=True)
class _Form:
    """A way to write a complex number, and the words that title its two parts."""

    pattern: str
    parts: tuple[str, str]


_UNSIGNED = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_FORMS = (
    _Form(rf"\(?(?P<first>[-+]?{_UNSIGNED}) *+(?P<sign>[-+]) *+(?P<second>{_UNSIGNED})[ij]\)?", ("Re", "Im")),
    _Form(rf"(?P<first>{_UNSIGNED}) ++(?P<sign>[-+]?)(?P<second>{_UNSIGNED}) ?deg", ("Mag", "Deg")),
)


def with_pairs_apart(table: Table, is_data: IsData) -> Table:
    """The table with two columns in place of each that holds cells like `0.5 - 0.2i` or `0.6 -35deg`.

    A table that has its data in plain columns too stays as it is.
    """
    _, first_row = next(table.rows())
    if len(first_row) != len(table.headings):
        return table
    headings = []
    forms = set()
    for heading, cell in zip(table.headings, first_row, strict=True):
        if form := _form_of(cell):
            headings += [f"{part} {heading}" for part in form.parts]
            forms.add(form)
        elif is_data(heading.casefold()):
            return table
        else:
            headings.append(heading)

    separator = table.separator or " "
    body = as_string(table.body)
    for form in forms:
        body = re.sub(rf"(?<!\S){form.pattern}(?!\S)", rf"\g<first>{separator}\g<sign>\g<second>", body)
    return replace(table, headings=tuple(headings), body=body.encode())


def _form_of(cell: str) -> _Form | None:
    return next((form for form in _FORMS if re.fullmatch(form.pattern, cell)), None)
