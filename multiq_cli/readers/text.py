"""The one rule by which every text file is read: its encoding, its separators and its decimal mark."""

import codecs
import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.readers.source import Source

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\ufeff": "", "\u2212": "-"}
_GROUPED = {
    b",": re.compile(rb"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?=(?:\.\d+)?(?![\d.,eE]))"),
    b".": re.compile(rb"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3})+(?=(?:,\d+)?(?![\d.,eE]))"),
}
_SEPARATING_COMMA = re.compile(rb",\D|[^\d\s+-],|[.,]\d+,|,\d+\.|[eE][-+]?\d+,")
_SAMPLE = 2**20


def plain_text(raw: bytes) -> bytes:
    """Text in an ASCII-compatible encoding with LF line ends, whatever editor or system saved it.

    Bytes above 127 are left undecoded: they belong in comments and titles, where no code page
    can change a number. Clean input comes back as the same object, without a copy.
    """
    encoding = next((name for mark, name in _WIDE_MARKS if raw.startswith(mark)), _unmarked_utf16(raw))
    if encoding:
        raw = raw.decode(encoding, errors="replace").encode()
    if not raw.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            raw = raw.replace(lookalike.encode(), plain.encode())
        raw = raw.replace(b"\xa0", b" ") if _is_code_page(raw) else raw
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.rstrip(b"\0\x1a")


def read_text(source: Source) -> str:
    """A small text file as a string."""
    return as_string(plain_text(source.read()))


def as_string(text: bytes) -> str:
    return text.decode("cp1252" if _is_code_page(text) else "utf-8", errors="replace")


def _is_code_page(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return True
    return False


def _unmarked_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:16:2], raw[1:16:2]
    if len(odd) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if len(odd) == 8 and all(odd) and not any(even) else None


def line_at(text: bytes, offset: int) -> int:
    """The number of the line that holds `offset`."""
    return text.count(b"\n", 0, offset) + 1


def plain_columns(rows: bytes, single: bool = False) -> tuple[bytes, list[str]]:
    """Rows of numbers with tabs or spaces between the columns and with decimal points, and what was changed.

    Semicolons always part columns. Commas do, unless something else does and each stands inside a number;
    `single` says that a row may be one number. A mark that could as well group thousands is never guessed at.
    """
    semicolons, sample = b";" in rows, rows[:_SAMPLE]
    if b'"' in rows and not semicolons and not re.search(rb"\t", sample):
        rows = re.sub(rb'("[^"\n]*")|,', lambda found: found[1] or b"\t", rows)
    rows, changes = rows.replace(b'"', b"").replace(b";", b"\t"), ["semicolons between values"] * semicolons
    sample = _GROUPED[b"."].sub(b"0", _GROUPED[b","].sub(b"0", rows[:_SAMPLE]))
    parted = single or re.search(rb"\S[ \t]+[-+]?[\d,]|\S\t", sample)
    if b"," in rows and not semicolons and (not parted or _SEPARATING_COMMA.search(sample)):
        return rows.replace(b",", b"\t"), ["commas between values"]
    if thousands := _thousands_mark(rows, semicolons):
        rows = _GROUPED[thousands].sub(lambda found: found[0].replace(thousands, b""), rows)
        changes.append("thousands separators")
    return rows.replace(b",", b"."), changes + ["decimal commas"] * (b"," in rows)


def _thousands_mark(rows: bytes, semicolons: bool) -> bytes | None:
    """A mark groups thousands where it always could, and the other one is seen to be the decimal mark."""
    grouped = {mark: found for mark, form in _GROUPED.items() if mark in rows and (found := form.search(rows))}
    if not grouped:
        return None
    decimal = {mark for mark, form in _GROUPED.items() if re.search(rb"\d[%b]\d" % mark, form.sub(b"0", rows))}
    for mark, found in grouped.items():
        if mark not in decimal and (decimal or found[0].count(mark) > 1):
            return mark
    mark, found = next(iter(grouped.items()))
    foreign = (mark == b",") != semicolons  # semicolons go with decimal commas, and all else with points
    if len(decimal) == 2 or len(grouped) == 2 or (not decimal and _is_doubtful(rows, found, mark, foreign)):
        number = found[0].decode()
        raise InputError(
            f"{quoted(number)} may be {number.replace(mark.decode(), '')} or {number.replace(',', '.').rstrip('0')}, "
            "since the decimal mark is unclear. Save the numbers with decimal points and no thousands separators.",
            line_at(rows, found.start()),
        )
    return None


def _is_doubtful(rows: bytes, found: re.Match[bytes], mark: bytes, foreign: bool) -> bool:
    """Whole numbers in the same column are the sign of a format without decimals."""
    column = len(rows[rows.rfind(b"\n", 0, found.start()) + 1 : found.end()].split()) - 1
    cells = [cell for row in rows[:_SAMPLE].split(b"\n") for cell in row.split()[column : column + 1]]
    whole = [cell for cell in cells if re.fullmatch(rb"-?\d+", cell)]
    return (foreign and (mark == b"," or bool(whole))) or any(len(cell.lstrip(b"-")) == 3 for cell in whole)
