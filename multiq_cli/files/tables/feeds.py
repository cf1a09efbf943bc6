"""A feed from a table."""

import math
import re

from multiq_cli.decibels import amplitude_ratio
from multiq_cli.errors import SettingError, at_line, blaming
from multiq_cli.files.source import Source
from multiq_cli.files.tables.table import Table, read_table
from multiq_cli.settings.feeds import Feed, parse_entry, polar

_RADIANS = ("rad", "rads", "radian", "radians", "radiant", "radianes", "bogenmass")
_PORT = r"^(port|element)$"
_MOST_DECIBELS = 999  # more would overflow


def read_feed(path: str, name: str) -> Feed:
    """The feed in the table at `path`, which results call by `name`."""
    with blaming(path), at_line(None):
        return Feed.of(_entries(read_table(Source(path))), name, path)


def _entries(table: Table) -> list[complex]:
    """One number for each port. Two columns could be either of two things, so their titles must say which."""
    ports = table.columns(_PORT)
    if ports:
        _check_numbering(ports)
    if parts := table.columns(r"^re(al)?(\b|_)", r"^im(ag\w*)?(\b|_)"):
        return [real + 1j * imaginary for real, imaginary in _numbers(parts)]
    if parts := table.columns(r"^(mag|amp|abs)", r"^(ph|ang|deg)"):
        return _from_polar(parts)
    if ports:
        table = table.columns(f"^(?!{_PORT})") or table
    return _from_plain_numbers(table)


def _check_numbering(ports: Table) -> None:
    for expected, row in enumerate(_numbers(ports), 1):
        if row != [expected]:
            raise SettingError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.")


def _from_polar(table: Table) -> list[complex]:
    """The entries of a table of magnitudes and phases, in the units of its titles."""
    if table.unit(0, ("w", "mw", "watt", "watts")) or table.unit(1, ("mrad",)):
        raise SettingError("a feed takes amplitudes and degrees or radians, not watts or milliradians. Convert them.")
    in_decibels = "db" in table.titles[0]
    in_radians = bool(table.unit(1, _RADIANS))
    entries = []
    for size, phase in _numbers(table):
        amplitude = amplitude_ratio(min(size.real, _MOST_DECIBELS)) if in_decibels else size
        degrees = math.degrees(phase.real) if in_radians else phase.real
        entries.append(polar(amplitude, degrees))
    return entries


def _from_plain_numbers(table: Table) -> list[complex]:
    """The entries of one row, of one column, or of two untitled columns of which the second is all zeros."""
    rows = _numbers(table)
    heading = " ".join(table.stated_titles)
    widths = {len(row) for row in rows}
    is_one_column = widths == {1} and len(table.stated_titles) < 2
    if (len(rows) == 1 or is_one_column) and not re.search("db|phase|deg", heading):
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
