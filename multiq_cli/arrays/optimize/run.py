"""The `optimize` command: the feed with the widest band or the lowest Q."""

from dataclasses import replace

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.summary import cuts_of
from multiq_cli.antenna.opening import opened
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.arrays.optimize.result import Optimized, Trade
from multiq_cli.arrays.optimize.summary import best_feed
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report

_NEW_PATTERN = (
    "A new feed changes the radiation pattern, which a Touchstone file cannot show, so the beam may be lost. "
    "Give --patterns to keep the gain."
)


def optimize(source: Source, options: OptimizeOptions) -> Report[Optimized]:
    """The feed with the widest band or the lowest Q, searched from `feed`, whose own result is its `start`."""
    options.one_case("optimize")
    with opened(source, options) as antenna:
        start = next(antenna.each_case(options))
        result, best, trade = best_feed(start, options)
        notes = [] if start.beam else [_NEW_PATTERN]
        report = Report("optimize", [result], notes=notes)
        if not options.draws:
            return report
        matched = [best, start]
        results = [result, result.start]
        drawings: list[object] = [*traced(matched, results), *cuts_of(matched, results)]
        if trade:
            drawings.append(Trade(trade))
        return replace(report, drawings=drawings)
