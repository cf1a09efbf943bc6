"""The page of `analyze`."""

from multiq_cli.analysis.page import ResultsPage


class AnalyzePage(ResultsPage):
    """The page that other commands build on, as it is."""
