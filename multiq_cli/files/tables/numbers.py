"""The cells of a table as an array of numbers."""

import io
import warnings
from array import array
from collections.abc import Sequence

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.errors import InputError, quoted
from multiq_cli.files.tables.table import Table


def numbers_in(table: Table, places: Sequence[int] | None = None) -> RealArray:
    """The numbers (rows, columns) in the columns at `places`, or in all. The other columns may hold anything."""
    numbers = _all_at_once(table)
    if numbers is None:
        return _row_by_row(table, places or range(len(table.headings)))
    if places is None:
        return numbers
    return numbers[:, places]


def _all_at_once(table: Table) -> RealArray | None:
    """Every cell by NumPy's fast reader, or None unless each row has a number under each title."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # that there are no rows
            numbers = np.loadtxt(io.BytesIO(table.body), comments=None, delimiter=table.separator, ndmin=2)
    except ValueError:
        return None
    if numbers.shape[1] != len(table.headings):
        return None
    return numbers


def _row_by_row(table: Table, places: Sequence[int]) -> RealArray:
    """The slow way, which passes over the other columns and names the line of a fault."""
    numbers = array("d")
    for line, cells in table.full_rows():
        for place in places:
            try:
                numbers.append(float(cells[place]))
            except ValueError:
                raise not_a_number(cells[place], line) from None
    return np.array(numbers).reshape(-1, len(places))


def not_a_number(cell: str, line: int) -> InputError:
    return InputError(f"the value {quoted(cell)} is not a number. Correct that row, or export again.", line)
