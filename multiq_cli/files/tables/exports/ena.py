"""The CSV of Keysight's ENA, which saves two numbers in the screen's format and does not say what that was."""

from multiq_cli.errors import InputError
from multiq_cli.files.tables.table import Table


def refuse_formatted_data(table: Table) -> None:
    """Ask for the format, if this is such a table."""
    if "formatted data" in table.titles:
        raise InputError(
            "this is a trace from a Keysight ENA, which does not say what format the screen had. Give --columns "
            '"hz,db" for Log Mag, "hz,swr" for SWR, "hz,r,x" for Smith R+jX or "hz,re,im" for Real/Imag, '
            "or save Touchstone."
        )
