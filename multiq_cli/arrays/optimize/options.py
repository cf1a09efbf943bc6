"""The options of `optimize`."""

import math
from collections.abc import Iterator

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Help, Option, choice, switch, whole
from multiq_cli.settings.outputs import AnalysisOptions


def _gain_loss(text: str) -> float:
    loss = units.decibels(text)
    if loss < 0:
        raise SettingError(f"{quoted(text)} is below zero. Write a loss without a sign, like 1dB.")
    return min(loss, 300)


class OptimizeOptions(AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="Find the feed with the widest band or the lowest Q.\n\n"
        "The search starts from --feed. A new feed may lose "
        "the beam: give --patterns to keep the gain.",
        examples=[
            "five.s5p --f0 1GHz --patterns fields/ --max-gain-loss 1dB",
            "five.s5p --f0 1GHz --feed triangle --phase-only --seed 7",
        ],
        groups={"Goal": "--objective --max-gain-loss", "Search": "--phase-only --min-amplitude --seed"},
    )

    objective = choice(("bandwidth", "q"), "bandwidth", "The widest swept band, or the lowest Q_TARC.")
    phase_only = switch("Keep the magnitudes of --feed.")
    min_amplitude = Option(units.fraction, 0.1, "SHARE", "Smallest entry, as a share of the largest.", "0.1")
    seed = whole(0, math.inf, 0, "Seed of the random starts.")
    max_gain_loss = Option(
        _gain_loss, 1.0, "DB", "The realized gain that the new feed may give up.", "1dB with patterns"
    )
    direction = Settings.direction.usually(None, "the starting feed's peak")
    r0_range = Settings.r0_range.usually((10.0, 1000.0), "10:1000")

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if self.phase_only:
            yield "min_amplitude", "with --phase-only"
