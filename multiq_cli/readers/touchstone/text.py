"""From raw bytes to plain Touchstone text. Every step keeps each line on its line number."""

import re

from multiq_cli.errors import InputError, Notice, quoted, repaired
from multiq_cli.readers.text import line_at, plain_columns, plain_text

EXPORT_AGAIN = "Export the S-parameters as Touchstone (.sNp)."

_COMPRESSED = (b"\x1f\x8b", b"PK\x03\x04", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")
_NUMERIC = b"0123456789.eE+- \t\n"
_COMMENT = re.compile(rb"![^\n]*")
_NUMBER = re.compile(rb"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?")
_NOT_FINITE = re.compile(rb"(?<!\S)[+-]?(?:nan(?:\(ind\))?|infinity|inf|1\.#[a-z]+\d*)(?!\S)", re.IGNORECASE)
_FORTRAN_EXPONENT = re.compile(rb"[dD](?<=[\d.].)(?=[+-]?\d)")
_MINUS_INFINITY = re.compile(rb"-(?:infinity|inf|1\.#inf0*)(?!\S)", re.IGNORECASE)


def decoded(raw: bytes) -> bytes:
    """The file as text, or a refusal that says what it is instead."""
    if raw.startswith(_COMPRESSED):
        raise InputError("this is a compressed file. Unpack it first, or give operators (.npz) to `multiq qrad`.")
    if raw[:1] == b"\x80" and raw[1:2] in (b"\2", b"\3", b"\4", b"\5"):
        raise InputError(f"this is a binary Python pickle, not Touchstone, and is never loaded. {EXPORT_AGAIN}")
    text = plain_text(raw)
    start = text[:4096].lstrip().lower()
    if not text or text.isspace():
        raise InputError(f"the file is empty. {EXPORT_AGAIN}")
    if b"\0" in _COMMENT.sub(b"", start):
        raise InputError(f"this is a binary file, not Touchstone text. {EXPORT_AGAIN}")
    return text


def without_comments(text: bytes) -> bytes:
    """The text without comments, or the quotation marks that spreadsheets put around cells."""
    last = text.find(b"\n", text.rfind(b"!") + 1) + 1 or len(text)
    return b"".join([_COMMENT.sub(b"", text[:last]), memoryview(text)[last:]]).replace(b'"', b"")


def plain_numbers(data: bytes, decibels: bool, notices: list[Notice]) -> bytes:
    """The data with only white space between numbers, and points as decimal marks."""
    if not data.translate(None, _NUMERIC):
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
    if data.translate(None, _NUMERIC):  # these overflow, and are refused later unless they are at 0 Hz
        data = _NOT_FINITE.sub(b"1e999", data)
    if data.translate(None, _NUMERIC):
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


def _without_titles(data: bytes, notices: list[Notice]) -> bytes:
    """Blank the lines before the first record that are mostly words."""
    end, titles = 0, []
    for line in re.finditer(rb"[^\n]+", data):
        words = re.findall(rb"[^\s;,]+", line[0][:1000])
        numbers = [bool(re.match(rb"[+-]?\.?\d", word) or _NOT_FINITE.fullmatch(word)) for word in words]
        if words and (numbers[0] or 2 * sum(numbers) > len(words)):
            break
        end = line.end()
        titles += [line] if words else []
    if titles:
        notices.append(
            repaired(
                f"Line {line_at(data, titles[0].start())}, {quoted(titles[0][0].strip())}, was skipped as a "
                "line of titles. Start it with ! to make it a comment."
            )
        )
    return b"\n" * data.count(b"\n", 0, end) + data[end:]
