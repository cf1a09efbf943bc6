"""One page that can be handed on: the tables, the warnings, the figure and the command, with no need of a network."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from multiq_cli import __version__
from multiq_cli.output.answers import report_of
from multiq_cli.output.notices import note_lines, warning_lines
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Heading, Paragraph, Verbatim
from multiq_cli.output.pages.index import page
from multiq_cli.output.text import printable
from multiq_cli.results.record import Record
from multiq_cli.results.report import AnyReport

_TABLES = """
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
_PAGE = """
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
_FEW = 8


def render(report: AnyReport) -> str:
    names = [each.file for each in (report.survey, report.mimo, *report.results) if each]
    title = _text(f"multiq {report.command}" + (f": {names[0]}" if len({*names}) == 1 else ""))
    body, figure = _body(report), _figure(report)
    many = report.command in ("batch", "check")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width,initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">\n'
        f"<title>{title}</title><style>{_TABLES}{_PAGE}</style></head>\n"
        f'<body class="multiq"><h1>multiq {report.command}</h1>\n'
        f"{body + figure if many or len(report) < 3 else figure + body}\n"
        f"<footer>Made by multiq {__version__} "
        f"with<code>{escape(printable(report.invocation))}</code></footer></body></html>\n"
    )


def fragment(answer: Record | AnyReport) -> str:
    """The tables alone, for a notebook."""
    report = report_of(answer) if isinstance(answer, Record) else answer
    return f'<div class="multiq"><style>{_TABLES}</style>{_body(report)}</div>'


def _body(report: AnyReport) -> str:
    """Failures come first. Many warnings go to the end, so that they do not bury the results."""
    warnings = [*warning_lines(report), *note_lines(report) * (report.command == "check")]
    parts = [_list("Errors", [error.message for error in report.errors]), *map(_block, page(report))]
    if len(warnings) > _FEW or report.command == "check":
        return "\n".join([*parts, _list("Warnings", warnings)])
    return "\n".join([parts[0], _list("Warnings", warnings), *parts[1:]])


def _list(title: str, lines: Sequence[str]) -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return f'<h2 class="{title.lower()}">{title}</h2><ul>{items}</ul>' if lines else ""


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"<h2>{_text(text)}</h2>"
        case Paragraph(text):
            return f"<p>{_text(text)}</p>"
        case Verbatim(text):
            return f"<pre>{escape(text)}</pre>"
        case Facts(rows):
            kinds = ([f"text {name}" if name in ("pass", "FAIL") else "text", "value", "text"] for name, _, _ in rows)
            return _table(_row("td", row, own) for row, own in zip(rows, kinds, strict=True))
        case Grid(titles, cells, worded):
            columns = ["text" if n in worded else "" for n in range(len(titles))]
            return _table(
                [f"<thead>{_row('th', titles, columns)}</thead>", *(_row("td", row, columns) for row in cells)]
            )
    return ""  # the figure stands for the terminal's charts


def _table(rows: Iterable[str]) -> str:
    return f'<div class="scroll"><table>{"".join(rows)}</table></div>'


def _row(tag: str, cells: Sequence[str], kinds: Sequence[str]) -> str:
    opened = (f'<{tag} class="{kind}">' if kind else f"<{tag}>" for kind in kinds)
    return f"<tr>{''.join(f'{start}{_text(cell)}</{tag}>' for start, cell in zip(opened, cells, strict=True))}</tr>"


def _text(text: str) -> str:
    return escape(printable(text))


def _figure(report: AnyReport) -> str:
    from multiq_cli.output.figures.figure import can_draw, content_of, figure_of

    if not can_draw(report):
        return ""
    svg = content_of(figure_of(report), "svg").decode()
    svg = re.sub(r"<metadata>.*?</metadata>| xmlns(:\w+)?=\"[^\"]*\"", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return f'<div class="scroll" role="img" aria-label="The figure of these results">{svg}</div>'
