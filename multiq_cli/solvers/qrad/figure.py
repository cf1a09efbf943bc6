"""The figure of `qrad`."""

from multiq_cli.analysis.rows_figure import RowsFigure


class QradFigure(RowsFigure):
    """The Q-factors and the band of each feed, since one frequency gives no curve."""
