"""The page as Markdown, with its warnings and errors, as a job summary needs them."""

import re
from collections.abc import Iterable, Sequence

from multiq_cli.report.blocks import Block, Facts, Grid, Heading, Paragraph, Verbatim
from multiq_cli.report.messages import blocks_with_notes, note_lines, warning_lines
from multiq_cli.report.page import page_of
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import printable

# An underscore inside a word is no markup, so names like patch_v2 stay readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=\d)[.)](?= )|:(?=//)")
_NEGATIVE_NUMBER = re.compile(r"-[\d.°@]*")  # or the dash of an undefined one
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})

_FACT_TITLES = ("Quantity", "Value", "Remark")


def render(report: AnyReport) -> str:
    lists_notes = page_of(report).NOTES == "with warnings"
    parts = [_block(block) for block in blocks_with_notes(report)]
    parts.append(_list("Errors", [error.message for error in report.errors]))
    parts.append(_list("Warnings", list(warning_lines(report))))
    if lists_notes:
        parts.append(_list("Notes", note_lines(report)))
    return "\n\n".join(part for part in parts if part) + "\n"


def _list(title: str, lines: Sequence[str]) -> str:
    if not lines:
        return ""
    items = "\n".join(f"- {_literal(line)}" for line in lines)
    return f"**{title}**\n\n{items}"


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"### {_literal(text)}"
        case Paragraph(text):
            return _literal(text)
        case Verbatim(text):
            return f"```\n{text}\n```"
        case Facts(rows):
            return _table(_FACT_TITLES, rows, worded=range(len(_FACT_TITLES)))
        case Grid(titles, cells, worded):
            return _table([title.replace("\n", " ") for title in titles], cells, worded)
    return ""  # charts are for the terminal and for --plot


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], worded: Sequence[int]) -> str:
    alignments = ["---" if column in worded else "--:" for column in range(len(titles))]
    rule = "|" + "|".join(alignments) + "|"
    return "\n".join([_row(titles), rule, *map(_row, rows)])


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(map(_literal, cells)) + " |"


def _literal(text: str) -> str:
    """`text` with escapes for all that Markdown would take for markup."""
    if _NEGATIVE_NUMBER.fullmatch(text):
        return text
    return _MARKUP.sub(r"\\\g<0>", printable(text).strip()).translate(_ENTITIES)
