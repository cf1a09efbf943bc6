"""One page that can be handed on: the tables, the warnings, the figure and the command, with no need of a network."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from multiq_cli import __version__
from multiq_cli.report.blocks import (
    Block,
    Facts,
    Grid,
    Heading,
    Paragraph,
    Verbatim,
    verdict_in,
)
from multiq_cli.report.messages import blocks_with_notes, note_lines, warning_lines
from multiq_cli.report.page import page_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, report_of
from multiq_cli.report.text import printable

_TABLE_STYLE = """
.multiq .scroll{overflow-x:auto;margin:.8em 0}
.multiq table{border-collapse:collapse;font-variant-numeric:tabular-nums}
.multiq th,.multiq td{padding:.2em .7em;text-align:right;vertical-align:top;white-space:nowrap;
border-bottom:1px solid #8884}
.multiq .text{text-align:left;white-space:normal;overflow-wrap:break-word;max-width:38em}
.multiq .value{text-align:left;font-weight:600}
.multiq .FAIL,.multiq .errors{color:#b3261e;font-weight:600}
.multiq .pass{color:#1b6e3c}
.multiq h2,.multiq p,.multiq li,.multiq code{overflow-wrap:anywhere}
.multiq pre{overflow-x:auto;line-height:1.15}
"""
_PAGE_STYLE = """
body{font:16px/1.45 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:62em;margin:auto;padding:0 1em 2em}
h1{font-size:1.4em}h2{font-size:1.1em;margin:1.6em 0 .3em}
code{background:#f3f3f3;display:block;padding:.5em;white-space:pre-wrap}
svg{width:100%;min-width:38em;height:auto}
footer{color:#666;font-size:.85em;margin-top:2em}
@media (max-width:30em){body{font-size:14px}.multiq th,.multiq td{padding:.2em .4em}}
@media print{body{font-size:9.5pt;max-width:none}.multiq .scroll,.multiq pre{overflow:visible}
svg{min-width:0;max-height:24cm}tr,pre,svg{break-inside:avoid}h2{break-after:avoid}}
"""
_NO_NETWORK = "default-src 'none';style-src 'unsafe-inline';img-src data:"
_SVG_LINKS = re.compile(r'<metadata>.*?</metadata>| xmlns(:\w+)?="[^"]*"', re.DOTALL)

_MOST_WARNINGS_ON_TOP = 8
_MOST_RESULTS_ABOVE_FIGURE = 2


def render(report: AnyReport) -> str:
    tables = _body(report)
    figure = _figure(report)
    if page_of(report).MANY_FILES or len(report) <= _MOST_RESULTS_ABOVE_FIGURE:
        content = tables + figure
    else:
        content = figure + tables
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width,initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">\n'
        f"<title>{_text(_title(report))}</title><style>{_TABLE_STYLE}{_PAGE_STYLE}</style></head>\n"
        f'<body class="multiq"><h1>multiq {report.command}</h1>\n'
        f"{content}\n"
        f"<footer>Made by multiq {__version__} with<code>{_text(report.invocation)}</code></footer></body></html>\n"
    )


def fragment(answer: Record | AnyReport) -> str:
    """The tables alone, for a notebook."""
    report = report_of(answer) if isinstance(answer, Record) else answer
    return f'<div class="multiq"><style>{_TABLE_STYLE}</style>{_body(report)}</div>'


def _title(report: AnyReport) -> str:
    """The command, with its file if there is only one."""
    records = report.results
    if not records and report.answer is not None:
        records = [report.answer]
    files = {record.file for record in records}
    if len(files) == 1:
        return f"multiq {report.command}: {files.pop()}"
    return f"multiq {report.command}"


def _body(report: AnyReport) -> str:
    """The errors, the warnings and the page. Many warnings go to the end, so that they do not bury the results."""
    lists_notes = page_of(report).NOTES == "with warnings"
    lines = list(warning_lines(report))
    if lists_notes:
        lines += note_lines(report)
    errors = _list("Errors", [error.message for error in report.errors])
    warnings = _list("Warnings", lines)
    blocks = [_block(block) for block in blocks_with_notes(report)]
    if lists_notes or len(lines) > _MOST_WARNINGS_ON_TOP:
        return "\n".join([errors, *blocks, warnings])
    return "\n".join([errors, warnings, *blocks])


def _list(title: str, lines: Sequence[str]) -> str:
    if not lines:
        return ""
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return f'<h2 class="{title.lower()}">{title}</h2><ul>{items}</ul>'


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h2>{_text(text)}</h2>"
        case Paragraph(text):
            return f"<p>{_text(text)}</p>"
        case Verbatim(text):
            return f"<pre>{escape(text)}</pre>"
        case Facts(facts):
            return _table(_row("td", fact, ["text", "value", "text"]) for fact in facts)
        case Grid(titles, rows, worded):
            classes = ["text" if column in worded else "" for column in range(len(titles))]
            one_line_titles = [title.replace("\n", " ") for title in titles]
            head = f"<thead>{_row('th', one_line_titles, classes)}</thead>"
            body = [_row("td", row, classes) for row in rows]
            return _table([head, *body])
    return ""  # the figure stands for the terminal's charts


def _table(rows: Iterable[str]) -> str:
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>'


def _row(tag: str, cells: Sequence[str], classes: Sequence[str]) -> str:
    row = ""
    for cell, css_class in zip(cells, classes, strict=True):
        css_class = f"{css_class} {verdict_in(cell)}".strip()
        attribute = f' class="{css_class}"' if css_class else ""
        row += f"<{tag}{attribute}>{_text(cell)}</{tag}>"
    return f"<tr>{row}</tr>"


def _text(text: str) -> str:
    return escape(printable(text))


def _figure(report: AnyReport) -> str:
    """The figure as inline SVG, without the addresses that its namespaces and metadata hold."""
    from multiq_cli.report.figures.figure import content_of, figure_of

    figure = figure_of(report)
    if not figure.can_draw():
        return ""
    document = content_of(figure.drawn(), "svg").decode()
    svg = _SVG_LINKS.sub("", document[document.index("<svg") :])
    return f'<div class="scroll" role="img" aria-label="The figure of these results">{svg}</div>'
