"""The page as Markdown, with its warnings and errors, as a job summary needs them."""

import re
from collections.abc import Iterable, Sequence

from multiq_cli.output.notices import note_lines, warning_lines
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Heading, Paragraph, Verbatim
from multiq_cli.output.pages.index import page
from multiq_cli.output.text import printable
from multiq_cli.results.report import AnyReport

# An underscore inside a word is no markup, so names like patch_v2 stay readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=\d)[.)](?= )|:(?=//)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def render(report: AnyReport) -> str:
    parts = [_block(block, report.command == "check") for block in page(report)]
    for title, lines in (
        ("Errors", [error.message for error in report.errors]),
        ("Warnings", list(warning_lines(report))),
        ("Notes", note_lines(report) * (report.command == "check")),
    ):
        if lines:
            parts += [f"**{title}**", "\n".join(f"- {_literal(line)}" for line in lines)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _block(block: Block, verdicts: bool) -> str:
    match block:
        case Heading(text):
            return f"### {_literal(text)}"
        case Paragraph(text):
            return _literal(text)
        case Verbatim(text):
            return f"```\n{text}\n```"
        case Facts(rows):
            return _table(
                ["Verdict", "Check", "Finding"] if verdicts else ["Quantity", "Value", "Remark"], rows, range(3)
            )
        case Grid(titles, cells, worded):
            return _table(titles, cells, worded)
    return ""  # charts are for the terminal and for --plot


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]], worded: Sequence[int]) -> str:
    lines = [f"| {' | '.join(map(_literal, row))} |" for row in [titles, *rows]]
    lines.insert(1, f"|{'|'.join('---' if n in worded else '--:' for n in range(len(titles)))}|")
    return "\n".join(lines)


def _literal(text: str) -> str:
    if re.fullmatch(r"-[\d.°@]*", text):
        return text
    return _MARKUP.sub(r"\\\g<0>", printable(text).strip()).translate(_ENTITIES)
