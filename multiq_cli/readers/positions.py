"""The places of an array's elements, from a table."""

import re

from multiq_cli.errors import InputError, at_line, blaming
from multiq_cli.readers.source import Source
from multiq_cli.readers.tables import read_table
from multiq_cli.settings import units
from multiq_cli.settings.scan import Place


def read_positions(name: str) -> list[Place]:
    """One row of x, y and z for each port. Each length has its unit, or its column has one in the title."""
    table = read_table(Source(name))
    axes = [next(iter(re.findall(r"(?<![^\W_])(?:[xyz]|port)(?![^\W_])", title)), "") for title in table.titles]
    known = list(filter(None, axes))
    if not {"x", "y", "z"} & {*known} or len({*known}) < len(known):
        if table.stated_titles:
            raise InputError("the titles must be x, y and z with their units, like x_mm,y_mm. Rename them.", file=name)
        axes = ["x", "y", "z"][: len(next(table.rows())[1])]
    places: list[Place] = []
    for line, cells in table.rows():
        if len(cells) != len(axes):
            raise InputError("each row needs the same columns: x, then y and z if there are any.", line, name)
        if "port" in axes and cells[axes.index("port")] != str(len(places) + 1):
            raise InputError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.", line, name)
        with blaming(name), at_line(line, "A title such as x_mm gives a whole column its unit."):
            lengths = {
                axis: units.length(units.with_default(cell, table.unit(column, units.LENGTH_UNITS)))
                for column, (axis, cell) in enumerate(zip(axes, cells, strict=True))
                if axis in ("x", "y", "z")
            }
        x, y, z = (lengths.get(axis, (0.0, 0.0)) for axis in "xyz")
        places.append((x, y, z))
    return places
