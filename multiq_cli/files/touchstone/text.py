"""From raw bytes to plain Touchstone text. Every step keeps each line on its line number."""

import re

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.files.text import end_of_line, line_at, plain_columns, plain_text

EXPORT_AGAIN = "Export the S-parameters as Touchstone (.sNp)."

_COMPRESSED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")
_PICKLES = (b"\x80\2", b"\x80\3", b"\x80\4", b"\x80\5")
_HEAD = 4096
_LONGEST_HEADER = 2**16
_LONGEST_TITLES = 1000
_NUMERIC = b"0123456789.eE+- \t\n"
_COMMENT = re.compile(rb"![^\n]*")
_OPTION_LINE = re.compile(
    rb"(?im)^[ \t\"]*+(?:\[version\]|#(?:[ \t,;]*+(?:[kmgt]?hz|[syzhg]|ri|ma|db|r|[\d.]++)\b)+[ \t,;\"]*+(?:!.*)?$)"
)
_NUMBERS_FIRST = re.compile(rb"(?:\s++|[!#].*+)*+[-+.\d\[]")
_NUMBER = re.compile(rb"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_NOT_FINITE = re.compile(rb"(?<!\S)[+-]?(?:nan(?:\(ind\))?|infinity|inf|1\.#[a-z]+\d*)(?!\S)", re.IGNORECASE)
_FORTRAN_EXPONENT = re.compile(rb"[dD](?<=[\d.].)(?=[+-]?\d)")
_MINUS_INFINITY = re.compile(rb"-(?:infinity|inf|1\.#inf0*)(?!\S)", re.IGNORECASE)


def decoded(raw: bytes) -> bytes:
    """The file as text, or a refusal that says what it is instead."""
    if raw.startswith(_COMPRESSED):
        if b"xl/workbook" in raw:
            raise InputError("this is an Excel workbook. Save its sheet as CSV.")
        raise InputError("this is a compressed file. Unpack it first, or give operators (.npz) to `multiq qrad`.")
    if raw.startswith(_PICKLES):
        raise InputError(f"this is a binary Python pickle, not Touchstone, and is never loaded. {EXPORT_AGAIN}")
    text = plain_text(raw)
    if not text or text.isspace():
        raise InputError(f"the file is empty. {EXPORT_AGAIN}")
    if b"\0" in _COMMENT.sub(b"", text[:_HEAD]):
        raise InputError(f"this is a binary file, not Touchstone text. {EXPORT_AGAIN}")
    return text


def has_option_line(text: bytes) -> bool:
    """Whether a sound option line, or the keyword [Version], stands near the top of a plain text."""
    return bool(_OPTION_LINE.search(text, 0, _LONGEST_HEADER))


def is_plain_touchstone(text: bytes) -> bool:
    """Whether a text has an option line, and only comments above its first number or keyword."""
    return bool(_NUMBERS_FIRST.match(text)) and has_option_line(text)


def without_comments(text: bytes) -> bytes:
    """The text without comments, or the quotation marks that spreadsheets put around cells."""
    end = end_of_line(text, text.rfind(b"!") + 1)  # most files have comments only at the top
    uncommented = b"".join([_COMMENT.sub(b"", text[:end]), memoryview(text)[end:]])
    return uncommented.replace(b'"', b"")


def plain_numbers(data: bytes, decibels: bool, notices: list[Notice]) -> bytes:
    """The data with only white space between numbers, and points as decimal marks."""
    if not _has_other_characters(data):
        return data
    data = _without_titles(data, notices)
    data, changes = plain_columns(data, single=True)
    if changes:
        notices.append(repaired(f"The file has {' and '.join(changes)}, and was read that way. Check its source."))
    data = data.translate(bytes.maketrans(b"\f\v\x1a", b"   "))
    if b"D" in data or b"d" in data:
        data = _FORTRAN_EXPONENT.sub(b"e", data)
    if decibels:  # some writers give a zero as -inf dB
        data = _MINUS_INFINITY.sub(b"-9999", data)
    if _has_other_characters(data):  # these overflow, and are refused later unless they are at 0 Hz
        data = _NOT_FINITE.sub(b"1e999", data)
    if _has_other_characters(data):
        raise first_bad_number(data)
    return data


def first_bad_number(data: bytes) -> InputError:
    """The refusal for the first word in `data` that is not a number."""
    for word in re.finditer(rb"[^ \t\n]+", data):
        if not _NUMBER.fullmatch(word[0]):
            return InputError(
                f"the value {quoted(word[0])} is not a number. Correct or delete that record, or export again.",
                line_at(data, word.start()),
            )
    return InputError(f"the numbers cannot be read. {EXPORT_AGAIN}")


def _has_other_characters(data: bytes) -> bool:
    """Whether anything but digits, signs, points, exponents and white space is in the data."""
    return bool(data.translate(None, _NUMERIC))


def _is_like_a_number(word: bytes) -> bool:
    return bool(re.match(rb"[+-]?\.?\d", word) or _NOT_FINITE.fullmatch(word))


def _without_titles(data: bytes, notices: list[Notice]) -> bytes:
    """The data with the lines blanked that stand before the first record and are mostly words."""
    end, titles = 0, []
    for line in re.finditer(rb"[^\n]+", data):
        words = re.findall(rb"[^\s;,]+", line[0][:_LONGEST_TITLES])
        if words:
            mostly_numbers = sum(map(_is_like_a_number, words)) > len(words) / 2
            if mostly_numbers or _is_like_a_number(words[0]):
                break
            titles.append(line)
        end = line.end()
    if titles:
        notices.append(
            repaired(
                f"Line {line_at(data, titles[0].start())}, {quoted(titles[0][0].strip())}, was skipped as a "
                "line of titles. Start it with ! to make it a comment."
            )
        )
    return b"\n" * data.count(b"\n", 0, end) + data[end:]
