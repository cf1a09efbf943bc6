"""The page of `tarc`: that of `analyze` with its chart, and in CSV a row for each frequency."""

from collections.abc import Iterator

from multiq_cli.analysis.page import ResultsPage
from multiq_cli.analysis.result import Traced
from multiq_cli.report.blocks import Block
from multiq_cli.report.page import Row


class TarcPage(ResultsPage):
    def below_answers(self, index: int) -> Iterator[Block]:
        yield self.chart_of_group(index)

    def rows(self) -> Iterator[Row]:
        """Each row repeats the result's own columns."""
        for result in self.report.results_of(Traced):
            own = self.row(result)
            curve = result.curve
            points = zip(curve.frequency_hz, curve.tarc, curve.tarc_approx, curve.tarc_built, strict=True)
            for frequency, tarc, approximate, built in points:
                yield {"frequency_hz": frequency, "tarc": tarc, "tarc_approx": approximate, **own, "tarc_built": built}
