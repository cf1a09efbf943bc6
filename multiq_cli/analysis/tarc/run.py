"""The `tarc` command: TARC over frequency."""

from multiq_cli.analysis.curves import traced, with_own_curves
from multiq_cli.analysis.result import Traced
from multiq_cli.analysis.summary import cuts_of, summary
from multiq_cli.analysis.tarc.options import TarcOptions
from multiq_cli.antenna.opening import opened
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report


def tarc(source: Source, options: TarcOptions) -> Report[Traced]:
    """The result of `analyze` with its `curve`: TARC over frequency, with the matching of f0 held fixed."""
    with opened(source, options) as antenna:
        matched = list(antenna.each_case(options))
        results = traced(matched, [summary(each) for each in matched], options)
        cuts = cuts_of(matched, results) if options.draws else ()
        return with_own_curves(Report("tarc", results, drawings=[*results, *cuts]), options.tarc_scale)
