"""Which program wrote a table, as its content shows."""

from multiq_cli.files.tables.exports import chamber, cst, cst_exchange, fieldfox, hfss, pna, qucs, siglent
from multiq_cli.files.tables.table import Table

# Each has `recognizes(text)` and `tables(text)`.
PROGRAMS = (cst_exchange, cst, hfss, fieldfox, pna, qucs, siglent, chamber)


def exported_tables(text: bytes) -> list[Table]:
    """The tables in a plain text with a layout of its own, or none if it is an ordinary table or no table at all."""
    for program in PROGRAMS:
        if program.recognizes(text):
            tables: list[Table] = program.tables(text)
            return tables
    return []
