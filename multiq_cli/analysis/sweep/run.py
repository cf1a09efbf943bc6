"""The `sweep` command: the Q-factors over f₀."""

import math
from itertools import chain

from multiq_cli.analysis.curves import frequencies
from multiq_cli.analysis.result import Result
from multiq_cli.analysis.summary import summary
from multiq_cli.analysis.sweep.options import SweepOptions
from multiq_cli.analysis.sweep.result import Mark
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import InputError, Notice, SettingError
from multiq_cli.files.source import Source
from multiq_cli.report.report import Report
from multiq_cli.settings.readable import si

_MOST_LEFT_OUT = 0.1  # of the frequencies. More would put the rest in doubt too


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
        undefined = []
        for f0 in frequencies(options, antenna, usual_range).tolist():
            cases = list(antenna.each_case(options.but(f0=(f0,))))
            if any(matched.is_known and not math.isfinite(matched.tarc_f0) for matched in cases):
                undefined.append(f0)
            else:
                by_frequency.append([summary(matched) for matched in cases])
        warnings = [_left_out(undefined, len(by_frequency))] if undefined else []
        by_feed = zip(*by_frequency, strict=True)
        results = list(chain.from_iterable(by_feed))
        return Report("sweep", results, drawings=[Mark(f0) for f0 in options.f0], warnings=warnings)


def _left_out(undefined: list[float], results: int) -> Notice:
    """The warning for the frequencies that give no result, or an InputError if they are many beside the `results`."""
    where = si(undefined[0], "Hz")
    if len(undefined) > 1:
        where += f" and {len(undefined) - 1} more, up to {si(undefined[-1], 'Hz')}"
    cause = f"TARC is undefined at {where}, where the data are not passive or too coarse."
    advice = "Check the calibration and the steps there, or narrow the sweep with --from and --to."
    if len(undefined) > _MOST_LEFT_OUT * (len(undefined) + results):
        raise InputError(f"{cause} {advice}")
    return Notice("non-passive", f"{cause} That is left out. {advice}")
