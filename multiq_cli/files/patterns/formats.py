"""Which format a file of patterns has. Its content tells, whatever its ending."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from multiq_cli.errors import InputError
from multiq_cli.files.foreign import refuse_feko_output
from multiq_cli.files.patterns import chamber, cst_table, ffd, ffe, ffs, grasp, hfss_table, nec, npz
from multiq_cli.files.patterns.export import Export
from multiq_cli.files.patterns.rows import HEAD_BYTES
from multiq_cli.files.source import Source
from multiq_cli.files.text import plain_text


@dataclass(frozen=True)
class TextFormat:
    """A format `recognizes` the head of a text. A damaged file is still known by an `ending` that no other has."""

    recognizes: Callable[[bytes], bool]
    read: Callable[[bytes], Export]
    ending: str | None = None


# The first that recognizes a file reads it, so those with the surest signs come first.
TEXT_FORMATS = (
    TextFormat(nec.recognizes, nec.read, ".out"),
    TextFormat(cst_table.recognizes, cst_table.read),
    TextFormat(ffs.recognizes, ffs.read, ".ffs"),
    TextFormat(ffe.recognizes, ffe.read, ".ffe"),
    TextFormat(ffd.recognizes, ffd.read, ".ffd"),
    TextFormat(grasp.recognizes, grasp.read, ".cut"),
    TextFormat(hfss_table.recognizes, hfss_table.read),
    TextFormat(chamber.recognizes, chamber.read),
)


def read_export(path: str) -> Export:
    content = Source(path).read()
    if not content:
        raise InputError("the file is empty. Export or copy it again.")
    ending = Path(path).suffix.lower()
    if npz.recognizes(content) or ending == ".npz":
        return npz.read(content)

    text = plain_text(content)
    del content  # the text may be a copy, and the file may be large
    head = text[:HEAD_BYTES]
    refuse_feko_output(head)
    for candidate in TEXT_FORMATS:
        if candidate.recognizes(head):
            return candidate.read(text)
    if nec.is_deck(head):
        raise InputError("this is a NEC deck, not its output. Run NEC on it with an RP card, and give what it writes.")
    for candidate in TEXT_FORMATS:
        if candidate.ending == ending:
            return candidate.read(text)
    raise InputError(
        "this is no far field in a known format. Give HFSS's .ffd or a table of rE, CST's .ffs or ASCII export, "
        "FEKO's .ffe, NEC-2's output, GRASP's .cut, a Satimo export or an .npz."
    )


def is_table_of_patterns(head: bytes) -> bool:
    """Whether a text with a common ending, such as `.txt` or `.csv`, holds a far field."""
    return any(table.recognizes(head) for table in (cst_table, hfss_table, chamber, grasp))
