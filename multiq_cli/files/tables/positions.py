"""The places of an array's elements, from a table."""

import re

from multiq_cli.errors import InputError, at_line, blaming
from multiq_cli.files.source import Source
from multiq_cli.files.tables.table import Table, read_table
from multiq_cli.settings import units
from multiq_cli.settings.steering import Place

_AXES = ("x", "y", "z")
_NAME = re.compile(r"(?<![^\W_])(?:[xyz]|port)(?![^\W_])")
_ZERO: units.Length = (0.0, 0.0)


def read_positions(name: str) -> list[Place]:
    """The place of each port, from rows of x, y and z. Each length has its unit, or its column has one in the title."""
    with blaming(name):
        table = read_table(Source(name))
        names = _column_names(table)
        places = []
        for port, (line, cells) in enumerate(table.rows(), 1):
            if len(cells) != len(names):
                raise InputError("each row needs the same columns: x, then y and z if there are any.", line)
            if "port" in names and cells[names.index("port")] != str(port):
                raise InputError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.", line)
            with at_line(line, "A title such as x_mm gives a whole column its unit."):
                places.append(_place(table, names, cells))
    return places


def _column_names(table: Table) -> list[str]:
    """`x`, `y`, `z`, `port` or nothing for each column. Without titles, they are x, y and z in turn."""
    names = []
    for title in table.titles:
        found = _NAME.search(title)
        names.append(found[0] if found else "")
    known = [name for name in names if name]
    if any(axis in known for axis in _AXES) and len(set(known)) == len(known):
        return names
    if table.stated_titles:
        raise InputError("the titles must be x, y and z with their units, like x_mm,y_mm. Rename them.")
    _, cells = next(table.rows())
    return list(_AXES[: len(cells)])


def _place(table: Table, names: list[str], cells: tuple[str, ...]) -> Place:
    lengths = dict.fromkeys(_AXES, _ZERO)
    for column, name in enumerate(names):
        if name in lengths:
            unit = table.unit(column, units.LENGTH_UNITS)
            lengths[name] = units.length(units.with_default(cells[column], unit))
    return lengths["x"], lengths["y"], lengths["z"]
