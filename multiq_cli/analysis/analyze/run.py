"""The `analyze` command: the Q and the band of an antenna with a feed."""

from multiq_cli.analysis.analyze.options import AnalyzeOptions
from multiq_cli.analysis.curves import traced, with_own_curves
from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import cuts_of, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report


def analyze(source: Source, options: AnalyzeOptions) -> Report[Result]:
    """Q_TARC, the bandwidth and the matching of one antenna with one feed.

    analyze("array.s2p", f0="1GHz", feed=[1, -1], match="shared", tarc_max="-10dB")
    """
    with opened(source, options) as antenna:
        matched = list(antenna.each_case(options))
        results = [summary(each) for each in matched]
        if not options.draws:
            return Report("analyze", results)
        report = Report("analyze", results, drawings=[*traced(matched, results), *cuts_of(matched, results)])
        return with_own_curves(report, options.tarc_scale)
