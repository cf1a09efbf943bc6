"""Finding the line of titles among whatever stands above a table's rows, and parting it into titles."""

import re

MOST_LINES_ABOVE = 200

_NUMBER = re.compile(rb"\(?[+-]?(?:[.,]?\d|[ij]$)")
_WORD_OR_DATE = re.compile(rb"(?i)(?![kmgt]hz|lambda|mil|deg|ohm|nan|inf)(?<![a-z])[a-z]{3}|\d[/:]\d|\d-\d+-\d")
_UNITS_ROW = re.compile(rb"(?i)(?:[kmgt]?hz|[cm]?m|lambda|deg|rad|db|ohms?|[\W\x80-\xff])++")
_TEXT = re.compile(rb"\w|[\x80-\xff%]")
_SEPARATOR_HINT = re.compile(rb'(?i)"?sep=')
_INSIDE_A_TITLE = re.compile(
    rb"""(?x)
    (?<=[a-zA-Z ])\([^)]*\)+     # the ports of S(1,1)
    | \[[^]]*\]                  # a unit
    | "
    | (?<=[SZ]\d),\d(?=/|\ +\[)  # the second port of S1,1
    """
)
_LONGEST_LINE_JUDGED = 4096
_TITLE_SEPARATORS = (r"\t", ";", r",(?![^()]{0,200}+\))", r"\s{2,}", r"(?<!/)\s+(?![(\[/])")
# While a line is parted, these stand in for the spaces and commas between quotation marks.
_QUOTED_SPACE, _QUOTED_COMMA = "\1", "\2"
_UNQUOTED = str.maketrans({_QUOTED_SPACE: " ", _QUOTED_COMMA: ",", '"': None})


def is_number(cell: bytes) -> bool:
    """Whether a cell begins as a number does."""
    return bool(_NUMBER.match(cell))


def find_heading(lines: list[bytes]) -> tuple[int, list[bytes]]:
    """The index of the first row, and the line of titles with any line of units under it."""
    worded, end = _lines_of_words(lines)
    below = worded[-1] + 1 if worded else 0
    start = next((n for n in range(below, end) if not _is_blank(lines[n])), end)
    if len(worded) > 1 and _UNITS_ROW.fullmatch(lines[worded[-1]]):
        return start, [lines[n] for n in worded[-2:]]
    return start, [lines[n] for n in worded[-1:]]


def split_titles(line: str, width: int) -> list[str]:
    """The titles in a line. They may be parted otherwise than their rows, so each separator is tried for `width`."""
    line = re.sub(r'"[^"]*"', _protected, line).strip(" \t,;")
    attempts = []
    for separator in _TITLE_SEPARATORS:
        attempts.append(re.split(separator, line))
        if len(attempts[-1]) == width:
            titles = attempts[-1]
            break
    else:
        titles = next((attempt for attempt in attempts if len(attempt) > 1), [line])
    return [title.translate(_UNQUOTED).strip() for title in titles]


def _protected(quotation: re.Match[str]) -> str:
    return re.sub(r"\s", _QUOTED_SPACE, quotation[0]).replace(",", _QUOTED_COMMA)


def _as_one_cell(quotation: re.Match[bytes]) -> bytes:
    """A quoted name such as "R1,1" without its commas, which part nothing."""
    is_name = quotation[0][1:2].isalpha()
    return quotation[0].replace(b",", b"") if is_name else quotation[0]


def _is_blank(line: bytes) -> bool:
    """Whether a line holds nothing, a rule, or a spreadsheet's `sep=;`."""
    return not _TEXT.search(line) or bool(_SEPARATOR_HINT.match(line))


def _lines_of_words(lines: list[bytes]) -> tuple[list[int], int]:
    """The indices of the lines that could be titles, and that of the first line of plain numbers."""
    worded: list[int] = []
    above_first_row = 0
    for n, line in enumerate(lines):
        if _is_blank(line):
            continue
        judged = re.sub(rb'"[^"]*"', _as_one_cell, line[:_LONGEST_LINE_JUDGED])
        bare = _INSIDE_A_TITLE.sub(b"", judged).strip()
        separator = rb"[;,\t]" if re.search(rb"[;,\t]", bare) else rb"\s+"
        cells = [cell.strip() for cell in re.split(separator, bare)]
        first_cell = next(filter(None, cells), b"")
        if is_number(first_cell) and not _WORD_OR_DATE.search(bare):
            return worded, n
        if sum(map(is_number, cells)) < len(cells) / 4:
            worded.append(n)
        elif not above_first_row:
            above_first_row = len(worded)
    # Every row has words too, so a later line of words is a bad row and no title.
    return worded[: above_first_row or 1], len(lines)
