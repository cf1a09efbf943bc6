"""The `tarc` command: TARC over frequency."""

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.result import Traced
from multiq_cli.analysis.summary import cuts_of, each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.api.functions import study
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.axis import TarcOptions


@study(Traced)
def tarc(source: Source, options: TarcOptions) -> Report[Traced]:
    """The result of `analyze` with its `curve`: TARC over frequency, with the matching of f0 held fixed."""
    with opened(source, options) as antenna:
        matched = list(each_case(antenna, options))
        results = traced(matched, [summary(each) for each in matched], options)
        cuts = cuts_of(matched, results) if options.draws else ()
        return Report("tarc", results, drawings=[*results, *cuts])
