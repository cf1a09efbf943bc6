"""The `analyze` command: the Q and the band of an antenna with a feed."""

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import cuts_of, each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.api.functions import study
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.outputs import AnalyzeOptions


@study(Result)
def analyze(source: Source, options: AnalyzeOptions) -> Report[Result]:
    """Q_TARC, the bandwidth and the matching of one antenna with one feed.

    analyze("array.s2p", f0="1GHz", feed=[1, -1], match="shared", tarc_max="-10dB")
    """
    with opened(source, options) as antenna:
        matched = list(each_case(antenna, options))
        results = [summary(each) for each in matched]
        if not options.draws:
            return Report("analyze", results)
        return Report("analyze", results, drawings=[*traced(matched, results), *cuts_of(matched, results)])
