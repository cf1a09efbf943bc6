"""The figure of a report: its panels, their sizes, and its content as PNG, SVG or PDF."""

import io
import warnings
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from multiq_cli.commands import COMMANDS
from multiq_cli.errors import SettingError
from multiq_cli.report.charts import Chart, Cuts
from multiq_cli.report.figures.chart import draw_chart
from multiq_cli.report.figures.cuts import draw_cuts
from multiq_cli.report.figures.on_axes import add_chart
from multiq_cli.report.page import page_of
from multiq_cli.report.report import AnyReport

# Sizes in inches.
PANEL_WIDTH = 7.6
PANEL_HEIGHT = 4.4
_CUTS_HEIGHT = 3.8
_DOTS_PER_INCH = 160

_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "multiq", "pdf.fonttype": 42, "text.usetex": False}
_WITHOUT_A_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


class Picture(Figure):
    """A figure that a notebook shows, though pyplot knows nothing of it."""

    def _repr_png_(self) -> bytes:
        return content_of(self, "png")


class Panel(NamedTuple):
    """The function that draws a part of a figure, and the size of that part. The first part sets the width."""

    draw: Callable[[SubFigure], None]
    width: float = PANEL_WIDTH
    height: float = PANEL_HEIGHT


class ReportFigure:
    """The figure of a report, which is its page's chart. A command with more to draw has a subclass in `figure.py`."""

    def __init__(self, report: AnyReport) -> None:
        self.report = report

    @cached_property
    def chart(self) -> Chart | None:
        return page_of(self.report).chart()

    def can_draw(self) -> bool:
        """Whether the report holds what the figure needs."""
        return self.chart is not None

    def panels(self) -> list[Panel]:
        """The parts of the figure, from the top."""
        return [Panel(self.draw_chart)]

    def draw_chart(self, place: SubFigure) -> None:
        assert self.chart
        draw_chart(place.subplots(), self.chart)

    def draw_main_panel(self, axes: Axes) -> None:
        """Draw the one panel that matters most, on axes that the caller owns."""
        if not self.chart:
            raise SettingError("this figure has no curve for one pair of axes. Give `ax` a Figure or a SubFigure.")
        add_chart(axes, self.chart)

    def draw_whole(self, figure: Figure | SubFigure) -> None:
        panels = self._panels_with_cuts()
        places = figure.subfigures(len(panels), squeeze=False, height_ratios=[panel.height for panel in panels])
        for panel, place in zip(panels, places[:, 0], strict=True):
            panel.draw(place)

    def drawn(self) -> Figure:
        """A new figure with all panels, in the size that suits them."""
        panels = self._panels_with_cuts()
        with mpl.rc_context(_STYLE):
            figure = Picture(layout="constrained")
            figure.set_size_inches(panels[0].width, sum(panel.height for panel in panels))
            self.draw_whole(figure)
        return figure

    def _panels_with_cuts(self) -> list[Panel]:
        cuts = self.report.drawings_of(Cuts)
        if not cuts:
            return self.panels()
        return [*self.panels(), Panel(partial(draw_cuts, cuts=cuts), height=_CUTS_HEIGHT)]


def figure_of(report: AnyReport) -> ReportFigure:
    kind: type[ReportFigure] = COMMANDS[report.command].part("figure") or ReportFigure
    return kind(report)


def content_of(figure: Figure, kind: str) -> bytes:
    """The figure as a file of this `kind`: png, svg or pdf. The same figure always gives the same bytes."""
    content = io.BytesIO()
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support")  # a script that the font lacks
        figure.savefig(content, format=kind, dpi=_DOTS_PER_INCH, metadata=_WITHOUT_A_DATE.get(kind))
    return content.getvalue()
