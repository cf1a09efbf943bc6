"""The one rule by which every text file is read: its encoding, its separators and its decimal mark."""

import codecs
import re

from multiq_cli.errors import InputError, quoted
from multiq_cli.files.source import Source

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LOOKALIKES = {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\ufeff": "", "\u2212": "-"}
# A whole number in groups of three, by the mark between the groups.
_GROUPED = {
    b",": re.compile(rb"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?=(?:\.\d+)?(?![\d.,eE]))"),
    b".": re.compile(rb"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3})+(?=(?:,\d+)?(?![\d.,eE]))"),
}
# A comma that cannot be a decimal mark.
_SEPARATING_COMMA = re.compile(rb",\D|[^\d\s+-],|[.,]\d+,|,\d+\.|[eE][-+]?\d+,")
_PARTED_BY_SPACE = re.compile(rb"\S[ \t]+[-+]?[\d,]|\S\t")
_QUOTED_OR_COMMA = re.compile(rb'("[^"\n]*")|,')
_SAMPLE = 2**20
_UTF16_SAMPLE = 16


def plain_text(raw: bytes) -> bytes:
    """Text in an ASCII-compatible encoding with LF line ends, whatever editor or system saved it.

    Bytes above 127 are left undecoded: they belong in comments and titles, where no code page
    can change a number. Clean input comes back as the same object, without a copy.
    """
    if encoding := _wide_encoding(raw):
        raw = raw.decode(encoding, errors="replace").encode()
    if not raw.isascii():
        for lookalike, plain in _LOOKALIKES.items():
            raw = raw.replace(lookalike.encode(), plain.encode())
        if _is_code_page(raw):
            raw = raw.replace(b"\xa0", b" ")
    if b"\r" in raw:
        raw = raw.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return raw.rstrip(b"\0\x1a")


def read_text(source: Source) -> str:
    """A small text file as a string."""
    return as_string(plain_text(source.read()))


def as_string(text: bytes) -> str:
    """Plain text as a string: UTF-8 if it is valid as that, and else the Western code page."""
    return text.decode("cp1252" if _is_code_page(text) else "utf-8", errors="replace")


def _is_code_page(raw: bytes) -> bool:
    try:
        raw.decode()
    except UnicodeDecodeError:
        return True
    return False


def _wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32 by its byte order mark, or UTF-16 by the zero in every other byte."""
    for mark, name in _WIDE_MARKS:
        if raw.startswith(mark):
            return name
    if len(raw) < _UTF16_SAMPLE:
        return None
    even, odd = raw[0:_UTF16_SAMPLE:2], raw[1:_UTF16_SAMPLE:2]
    if all(even) and not any(odd):
        return "utf-16-le"
    if all(odd) and not any(even):
        return "utf-16-be"
    return None


def end_of_line(text: bytes, offset: int) -> int:
    """The offset just past the line that holds `offset`."""
    line_break = text.find(b"\n", offset)
    return len(text) if line_break < 0 else line_break + 1


def line_at(text: bytes, offset: int) -> int:
    """The number of the line that holds `offset`."""
    return text.count(b"\n", 0, offset) + 1


def plain_columns(rows: bytes, single: bool = False) -> tuple[bytes, list[str]]:
    """Rows of numbers with tabs or spaces between the columns and with decimal points, and what was changed.

    Semicolons always part columns. Commas do, unless something else does and each stands inside a number;
    `single` says that a row may be one number. A mark that could as well group thousands is never guessed at.
    """
    changes = []
    has_semicolons = b";" in rows
    if has_semicolons:
        changes.append("semicolons between values")
    elif b'"' in rows and b"\t" not in rows[:_SAMPLE]:  # only a comma between quotation marks is inside a number
        rows = _QUOTED_OR_COMMA.sub(lambda found: found[1] or b"\t", rows)
    rows = rows.replace(b'"', b"").replace(b";", b"\t")
    if b"," in rows and not has_semicolons and _commas_part_columns(rows[:_SAMPLE], single):
        return rows.replace(b",", b"\t"), ["commas between values"]
    if thousands := _thousands_mark(rows, has_semicolons):
        rows = _GROUPED[thousands].sub(lambda found: found[0].replace(thousands, b""), rows)
        changes.append("thousands separators")
    if b"," in rows:
        changes.append("decimal commas")
    return rows.replace(b",", b"."), changes


def _commas_part_columns(sample: bytes, single: bool) -> bool:
    for grouped in _GROUPED.values():
        sample = grouped.sub(b"0", sample)
    if not single and not _PARTED_BY_SPACE.search(sample):
        return True
    return bool(_SEPARATING_COMMA.search(sample))


def _thousands_mark(rows: bytes, has_semicolons: bool) -> bytes | None:
    """The mark that groups thousands, if one always could and the other is seen to be the decimal mark."""
    could_group = {}
    for mark, grouped in _GROUPED.items():
        number = grouped.search(rows) if mark in rows else None
        if number:
            could_group[mark] = number
    if not could_group:
        return None
    decimal_marks = [mark for mark in _GROUPED if _is_decimal_mark(mark, rows)]
    for mark, number in could_group.items():
        has_several_groups = number[0].count(mark) > 1
        if mark not in decimal_marks and (decimal_marks or has_several_groups):
            return mark

    mark, number = next(iter(could_group.items()))
    if len(decimal_marks) == 2 or len(could_group) == 2:
        raise _unclear_mark(rows, number, mark)
    if not decimal_marks and _is_doubtful(rows, number, mark, has_semicolons):
        raise _unclear_mark(rows, number, mark)
    return None


def _is_decimal_mark(mark: bytes, rows: bytes) -> bool:
    """Whether a mark stands between digits anywhere that it cannot group thousands."""
    ungrouped = _GROUPED[mark].sub(b"0", rows)
    return bool(re.search(rb"\d[%b]\d" % mark, ungrouped))


def _is_doubtful(rows: bytes, number: re.Match[bytes], mark: bytes, has_semicolons: bool) -> bool:
    """Whether a `number` such as 1.200 may be a whole one, as other whole numbers in its column suggest."""
    line_start = rows.rfind(b"\n", 0, number.start()) + 1
    column = len(rows[line_start : number.end()].split()) - 1
    digits_of_whole_numbers = set()
    for row in rows[:_SAMPLE].split(b"\n"):
        cells = row.split()
        if column < len(cells) and re.fullmatch(rb"-?\d+", cells[column]):
            digits_of_whole_numbers.add(len(cells[column].lstrip(b"-")))
    usual_mark = b"," if has_semicolons else b"."
    if mark == usual_mark:
        return 3 in digits_of_whole_numbers  # 900 is followed by 1.000
    return mark == b"," or bool(digits_of_whole_numbers)


def _unclear_mark(rows: bytes, number: re.Match[bytes], mark: bytes) -> InputError:
    written = number[0].decode()
    as_whole = written.replace(mark.decode(), "")
    as_decimal = written.replace(",", ".").rstrip("0")
    return InputError(
        f"{quoted(written)} may be {as_whole} or {as_decimal}, since the decimal mark is unclear. "
        "Save the numbers with decimal points and no thousands separators.",
        line_at(rows, number.start()),
    )
