"""The `bandwidth` command: the bandwidth as a function of the TARC limit."""

from collections.abc import Iterator, Sequence

from multiq_cli.analysis.bandwidth.options import BandwidthOptions
from multiq_cli.analysis.bandwidth.result import Bounded
from multiq_cli.analysis.limit.widest import bandwidth_limits
from multiq_cli.analysis.result import extended
from multiq_cli.analysis.summary import cuts_of, summary
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.opening import opened
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report

_USUAL_LIMITS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)


def bandwidth(source: Source, options: BandwidthOptions) -> Report[Bounded]:
    """The predicted, the swept and the widest possible bandwidth: one result for each feed and TARC limit."""
    limits = options.levels or sorted({*_USUAL_LIMITS, options.tarc_max})
    with opened(source, options) as antenna:
        matched = list(antenna.each_case(options))
        results = [result for each in matched for result in _at_limits(each, limits)]
        first_of_each_feed = results[:: len(limits)]
        cuts = cuts_of(matched, first_of_each_feed) if options.draws else ()
        return Report("bandwidth", results, drawings=cuts)


def _at_limits(matched: MatchedAntenna, limits: Sequence[float]) -> Iterator[Bounded]:
    for limit, widest in zip(limits, bandwidth_limits(matched, limits), strict=True):
        yield extended(summary(matched, limit), Bounded, fbw_limit=widest.width, fbw_limit_at_least=widest.at_least)
