"""Which program wrote a table, as its content shows."""

from multiq_cli.files.tables.exports import chamber, cst, fieldfox, hfss, pna, qucs
from multiq_cli.files.tables.table import Table

# Each has `recognizes(text)` and `tables(text)`.
_PROGRAMS = (cst, hfss, fieldfox, pna, qucs, chamber)


def exported_tables(text: bytes) -> list[Table]:
    """The tables in a plain text with a layout of its own, or none if it is an ordinary table or no table at all."""
    for program in _PROGRAMS:
        if program.recognizes(text):
            tables: list[Table] = program.tables(text)
            return tables
    return []
