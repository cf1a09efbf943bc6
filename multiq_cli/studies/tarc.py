"""The `tarc` command: TARC over frequency."""

from multiq_cli.analysis.curves import traced
from multiq_cli.analysis.result import cuts_of, each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Traced
from multiq_cli.results.report import Report
from multiq_cli.settings.curves import TarcOptions
from multiq_cli.studies.study import study


@study(Traced)
def tarc(source: Source, options: TarcOptions) -> Report[Traced]:
    """The result of `analyze` with its `curve`: TARC over frequency, with the matching of f0 held fixed."""
    with opened(source, options) as antenna:
        matched = list(each_case(antenna, options))
        results = traced(matched, [summary(each) for each in matched], options)
        cuts = cuts_of(matched, results) if options.draws else ()
        return Report("tarc", results, drawings=[*results, *cuts])
