"""The band over the TARC limit."""

from multiq_cli.analysis.result import cuts_of, each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Result
from multiq_cli.results.report import Report
from multiq_cli.settings.curves import BandwidthOptions
from multiq_cli.studies.study import study


@study(Report[Result])
def bandwidth(source: Source, options: BandwidthOptions) -> Report[Result]:
    """The predicted and the swept bandwidth: one result for each feed and TARC limit."""
    levels = options.levels or sorted({*(n / 20 for n in range(1, 11)), options.tarc_max})
    with opened(source, options) as antenna:
        matched = list(each_case(antenna, options))
        results = [summary(each, level) for each in matched for level in levels]
        return Report("bandwidth", results, cuts=cuts_of(matched, results[:: len(levels)]) if options.draws else ())
