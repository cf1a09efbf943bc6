"""The page of `qrad`."""

from multiq_cli.analysis.page import ResultsPage


class QradPage(ResultsPage):
    """The page of `analyze`, in which Q_rad has its row."""
