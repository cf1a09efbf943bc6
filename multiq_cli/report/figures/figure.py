"""The figure of a report: which panels it has, how large it is, and its content as PNG, SVG or PDF."""

import io
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.figure import Figure, SubFigure

from multiq_cli.analysis.figures.beam import draw_cuts, draw_trade
from multiq_cli.analysis.figures.rows import draw_rows, height_for, width_for
from multiq_cli.analysis.result import Cuts, Optimized, Traced, Trade
from multiq_cli.arrays.mimo.figure import draw_mimo
from multiq_cli.arrays.mimo.result import Mimo, PhaseCurve
from multiq_cli.arrays.scan.figure import draw_scan
from multiq_cli.folders.view.figure import draw_view
from multiq_cli.report.charts import chart_of
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.report.report import AnyReport
from multiq_cli.solvers.solve.figure import draw_currents, grid_for
from multiq_cli.solvers.solve.result import Current
from multiq_cli.synthesis.design.figure import draw_design
from multiq_cli.synthesis.design.result import Designed, Response
from multiq_cli.synthesis.design.schematic import draw_schematic, has_schematic, schematic_height
from multiq_cli.synthesis.retune.figure import draw_compared
from multiq_cli.synthesis.retune.result import Compared

# The commands whose figures are drawn from their results alone.
_COMMANDS_WITH_ROWS = ("batch", "check", "qrad")
_COMMANDS_WITH_CHARTS = ("bandwidth", "sweep")

# Sizes in inches.
_PANEL_WIDTH = 7.6
_PANEL_HEIGHT = 4.4
_CUTS_HEIGHT = 3.8
_COMPARED_HEIGHT = 4.6

_DOTS_PER_INCH = 160
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "multiq", "pdf.fonttype": 42, "text.usetex": False}
_WITHOUT_A_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return content_of(self, "png")


class _Layout(NamedTuple):
    """The function that draws a part of a figure, and the size of that part in inches."""

    draw: Callable[[SubFigure, AnyReport], None]
    width: float = _PANEL_WIDTH
    height: float = _PANEL_HEIGHT


def can_draw(report: AnyReport) -> bool:
    """Whether the report holds what its figure needs."""
    if report.command in ("view", *_COMMANDS_WITH_ROWS, *_COMMANDS_WITH_CHARTS):
        return bool(report.results)
    if isinstance(report.answer, Mimo):
        return True
    return any(isinstance(drawing, Traced | Response | Current) for drawing in report.drawings)


def figure_of(report: AnyReport) -> Figure:
    """The figure of a report, in the size that suits it."""
    parts = _parts(report)
    with mpl.rc_context(_STYLE):
        figure = Picture(layout="constrained")
        figure.set_size_inches(parts[0].width, sum(part.height for part in parts))
        draw_whole(figure, report)
    return figure


def draw_whole(figure: Figure | SubFigure, report: AnyReport) -> None:
    """Draw all panels of a report."""
    parts = _parts(report)
    places = figure.subfigures(len(parts), squeeze=False, height_ratios=[part.height for part in parts])[:, 0]
    for part, place in zip(parts, places, strict=True):
        part.draw(place, report)


def _parts(report: AnyReport) -> list[_Layout]:
    """The main part of a figure, and below it a single design's schematic, a board's fit and the cuts of patterns."""
    main = _layout(report)
    parts = [main]
    designs = report.results_of(Designed)
    if len(designs) == len(report) == 1 and has_schematic(designs[0]):
        parts.append(_Layout(_schematic, main.width, schematic_height(designs[0], main.width)))
    if report.drawings_of(Compared):
        parts.append(_Layout(_compared, main.width, _COMPARED_HEIGHT))
    if report.drawings_of(Cuts):
        parts.append(_Layout(_cuts, main.width, _CUTS_HEIGHT))
    return parts


def content_of(figure: Figure, kind: str) -> bytes:
    """The figure as a file of this `kind`: png, svg or pdf. The same figure always gives the same bytes."""
    content = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support")  # a script that the font lacks
        figure.savefig(content, format=kind, dpi=_DOTS_PER_INCH, metadata=_WITHOUT_A_DATE.get(kind))
    return content.getvalue()


def _layout(report: AnyReport) -> _Layout:
    """Choose the figure, by the command and by what there is to draw."""
    if report.command == "view":
        return _Layout(draw_view, width=11, height=5.8)
    if report.command in _COMMANDS_WITH_ROWS:
        return _Layout(draw_rows, width=width_for(report), height=height_for(report))
    if currents := report.drawings_of(Current):
        rows, columns = grid_for(currents)
        is_wide = columns > 1 or report.drawings_of(Traced)
        return _Layout(_surface, width=12 if is_wide else _PANEL_WIDTH, height=_PANEL_HEIGHT * rows)
    if isinstance(report.answer, Mimo):
        return _Layout(_mimo, width=10, height=5.6)
    if report.drawings_of(Response):
        return _Layout(_design, width=10, height=5.6)
    if report.command == "scan":
        return _Layout(draw_scan, width=11 if report[0].settings["patterns"] else _PANEL_WIDTH)
    if report.drawings_of(Trade):
        return _Layout(_chart_and_trade, width=11)
    return _Layout(_chart)


def _chart(figure: SubFigure, report: AnyReport) -> None:
    draw_chart(figure.subplots(), chart_of(report))


def _chart_and_trade(figure: SubFigure, report: AnyReport) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[4, 3])
    draw_chart(left, chart_of(report))
    draw_trade(right, report.drawings_of(Trade)[0], report.results_of(Optimized)[0])


def _surface(figure: SubFigure, report: AnyReport) -> None:
    """The currents, and beside them the TARC curves if there are any."""
    currents = report.drawings_of(Current)
    if not report.drawings_of(Traced):
        draw_currents(figure, report[0].file, currents)
        return
    left, right = figure.subfigures(1, 2, squeeze=False)[0]
    draw_currents(left, report[0].file, currents)
    _chart(right, report)


def _mimo(figure: SubFigure, report: AnyReport) -> None:
    draw_mimo(figure, report.answer, report.drawings_of(PhaseCurve))


def _design(figure: SubFigure, report: AnyReport) -> None:
    draw_design(figure, report.results_of(Designed)[0], report.drawings_of(Response))


def _schematic(figure: SubFigure, report: AnyReport) -> None:
    draw_schematic(figure, report.results_of(Designed)[0])


def _cuts(figure: SubFigure, report: AnyReport) -> None:
    draw_cuts(figure, report.drawings_of(Cuts))


def _compared(figure: SubFigure, report: AnyReport) -> None:
    draw_compared(figure, report.drawings_of(Compared), report.drawings_of(Response)[0].bands)
