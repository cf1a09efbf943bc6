"""The CSV of Keysight's PNA with several channels, each a block with its own titles and frequencies."""

from multiq_cli.files.tables.exports.blocks import BEGIN, blocks_in
from multiq_cli.files.tables.headings import split_titles
from multiq_cli.files.tables.table import Table, table_under
from multiq_cli.files.text import as_string

_HEAD = 2**16


def recognizes(text: bytes) -> bool:
    """Whether a second channel follows the first. One channel alone is an ordinary table."""
    first = BEGIN.search(text, 0, _HEAD)
    return bool(first and first["name"] and first["name"].startswith(b"CH") and BEGIN.search(text, first.end()))


def tables(text: bytes) -> list[Table]:
    """A table for each channel, with the channel's name as its variable."""
    blocks = blocks_in(text)
    channels = []
    for block in blocks:
        titles, _, rows = block.body.partition(b"\n")
        table = table_under((), rows, block.line + 1, blocks[0].above)
        _, cells = next(table.rows())
        table = table.titled(split_titles(as_string(titles), len(cells)))
        channels.append(table.of_design({"channel": block.name.removesuffix("_DATA")}))
    return channels
