"""The `sweep` command: the Q-factors over f₀."""

from itertools import chain

from multiq_cli.analysis.curves import frequencies
from multiq_cli.analysis.result import each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import SettingError
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Mark, Result
from multiq_cli.results.report import Report
from multiq_cli.settings.curves import SweepOptions
from multiq_cli.studies.study import study


@study(Report[Result])
def sweep(source: Source, options: SweepOptions) -> Report[Result]:
    """One result for each feed and frequency, matched afresh at each. `f0` only marks a frequency in the figure."""
    if options.loss_follows_f0 and len(options.f0) != 1:
        raise SettingError("--cable-loss needs its frequency in a sweep. Write it like 1.1dB@7MHz.")
    options.need_one_f0_for_total_eff()
    if options.f0:
        options = options.with_loss_at(options.f0[0])
    with opened(source, options) as antenna:
        usual_range = antenna.low, antenna.high
        if antenna.radiator:
            usual_range = antenna.radiator.span(*usual_range)
        by_frequency = []
        for f0 in frequencies(options, antenna, usual_range).tolist():
            cases = each_case(antenna, options.but(f0=(f0,)))
            by_frequency.append([summary(matched) for matched in cases])
        by_feed = zip(*by_frequency, strict=True)
        results = list(chain.from_iterable(by_feed))
        return Report("sweep", results, drawings=[Mark(f0) for f0 in options.f0])
