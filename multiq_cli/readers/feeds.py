"""A feed from a table."""

import math
import re

from multiq_cli.errors import SettingError, at_line, blaming
from multiq_cli.readers.source import Source
from multiq_cli.readers.tables import Table, read_table
from multiq_cli.settings.feeds import Feed, parse_entry, polar

_RADIANS = ("rad", "rads", "radian", "radians", "radiant", "radianes", "bogenmass")


def read_feed(path: str, name: str) -> Feed:
    with blaming(path), at_line(None):
        return Feed.of(_from_table(read_table(Source(path))), name, path)


def _from_table(table: Table) -> list[complex]:
    """One number a port. Two columns could be either of two things, so their titles must say which."""
    ports = table.columns(r"^(port|element)$")
    if ports and _numbers(ports) != [[n] for n in range(1, len(_numbers(ports)) + 1)]:
        raise SettingError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.")
    if parts := table.columns(r"^re(al)?(\b|_)", r"^im(ag\w*)?(\b|_)"):
        return [real + 1j * imaginary for real, imaginary in _numbers(parts)]
    if parts := table.columns(r"^(mag|amp|abs)", r"^(ph|ang|deg)"):
        if parts.unit(0, ("w", "mw", "watt", "watts")) or parts.unit(1, ("mrad",)):
            raise SettingError(
                "a feed takes amplitudes and degrees or radians, not watts or milliradians. Convert them."
            )
        decibels, scale = "db" in parts.titles[0], math.degrees(1) if parts.unit(1, _RADIANS) else 1
        return [
            polar(10 ** (min(size.real, 999) / 20) if decibels else size, scale * turn.real)
            for size, turn in _numbers(parts)
        ]
    table = (ports and table.columns(r"^(?!(port|element)$)")) or table
    rows, heading = _numbers(table), " ".join(titles := table.stated_titles)
    widths = {len(row) for row in rows}
    if (len(rows) == 1 or (widths == {1} and len(titles) < 2)) and not re.search("db|phase|deg", heading):
        return [entry for row in rows for entry in row]
    if widths == {2} and not heading and not any(second for _, second in rows):
        return [first for first, _ in rows]
    raise SettingError(
        "it is unclear what the columns hold. Give one number a line, like 0.5+0.5j or 1@90, "
        "or two full columns under the titles re,im or magnitude,phase."
    )


def _numbers(table: Table) -> list[list[complex]]:
    rows = []
    for line, cells in table.rows():
        with at_line(line):
            rows.append([parse_entry(cell) for cell in cells])
    return rows
