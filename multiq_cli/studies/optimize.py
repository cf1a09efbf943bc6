"""The best feed."""

from multiq_cli.antenna.opening import opened
from multiq_cli.circuit.best_feed import best_feed
from multiq_cli.circuit.curves import traced
from multiq_cli.circuit.summary import each_case
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Optimized
from multiq_cli.results.report import Report
from multiq_cli.settings.design import OptimizeOptions
from multiq_cli.studies.study import study

_NEW_PATTERN = (
    "A new feed changes the radiation pattern, which a Touchstone file cannot show. Check the pattern in "
    "your solver before you build."
)


@study(Optimized)
def optimize(source: Source, options: OptimizeOptions) -> Report[Optimized]:
    """The feed with the widest band or the lowest Q, searched from `feed`, whose own result is its `start`."""
    options.one_case("optimize")
    with opened(source, options) as antenna:
        start = next(each_case(antenna, options))
        result, best = best_feed(start, options)
        curves = traced([best, start], [result, result.start]) if options.draws else ()
        return Report("optimize", [result], curves=curves, notes=[_NEW_PATTERN])
