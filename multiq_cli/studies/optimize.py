"""The best feed."""

from multiq_cli.antenna.opening import opened
from multiq_cli.circuit.best_feed import best_feed
from multiq_cli.circuit.curves import traced
from multiq_cli.circuit.summary import each_case
from multiq_cli.output.hardware_pages import NEW_PATTERN
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Optimized
from multiq_cli.results.report import Report
from multiq_cli.settings.design import OptimizeOptions
from multiq_cli.studies.study import study


@study(Optimized)
def optimize(source: Source, options: OptimizeOptions) -> Report[Optimized]:
    """The feed with the widest band or the lowest Q, searched from `feed`, whose own result is its `start`."""
    options.one_case("optimize")
    with opened(source, options) as antenna:
        start = next(each_case(antenna, options))
        result, best = best_feed(start, options)
        curves = traced([best, start], [result, result.start]) if options.draws else ()
        return Report("optimize", [result], curves=curves, notes=[NEW_PATTERN] * (options.form in ("json", "csv")))
