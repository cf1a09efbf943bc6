"""The options of `scan`."""

import math
from collections.abc import Iterator
from typing import ClassVar, NamedTuple

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help, Option, switch, whole
from multiq_cli.settings.outputs import AnalysisOptions
from multiq_cli.settings.steering import Steering

_MOST_DECIBELS = 20
_MOST_DEGREES = 180


class FeedErrors(NamedTuple):
    """The standard deviations of each element's level and phase."""

    decibels: float
    degrees: float


def _feed_errors(text: str) -> tuple[float, float]:
    items = units.items(text)
    if len(items) != 2:
        raise SettingError(f'{quoted(text)} is not an error of level and one of phase. Write it like "0.5dB,5deg".')
    decibels = units.decibels(items[0])
    degrees = units.angle(items[1])
    if not (0 <= decibels <= _MOST_DECIBELS and 0 <= degrees <= _MOST_DEGREES):
        raise SettingError(f"give standard deviations of 0 to {_MOST_DECIBELS} dB and 0 to {_MOST_DEGREES} degrees.")
    return decibels, degrees


class ScanOptions(Axis, Steering, AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="TARC, Q, bandwidth and active VSWR as the beam is steered.",
        examples=[
            "array.s16p --f0 2.4GHz --grid 4x4 --spacing 62.46mm --plot scan.png",
            "five.s5p --f0 1GHz --grid 5 --spacing 0.5lambda --theta 0:60:10",
        ],
        groups={
            "Array": "--grid --spacing --positions",
            "Steering": "--theta --phi --true-time-delay --rematch",
            "As it will be built": "--feed-errors --failed",
            "Figure": "--from --to --points",
        },
    )

    WITHOUT = ("points",)
    MOST_BEAMS: ClassVar[int] = 20_000
    STEERS_PAST_THE_HORIZON: ClassVar[bool] = True

    start = Axis.start.meaning_here("First frequency of the figure.").usually(None, "near f0")
    stop = Axis.stop.meaning_here("Last frequency of the figure.")
    rematch = switch("Match anew at each angle, instead of once at broadside.")
    feed_errors = Option(
        _feed_errors,
        None,
        "DB,DEG",
        'The standard deviations of each element\'s level and phase: "0.5dB,5deg".',
        joint=",",
    )
    failed = whole(0, math.inf, None, "Find the worst case of so many elements that send nothing.", "none")
    direction = AnalysisOptions.direction.usually(None, "the steered one")

    def check(self) -> None:
        super().check()
        self.one_case("scan")
        self.need_places()
        if self.failed is not None and self.match == "coupled":
            raise SettingError("with --match coupled no element has a generator of its own. Leave out it or --failed.")

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not self.draws:
            yield from (("start", "without --plot"), ("stop", "without --plot"))
        if self.match == "none":
            yield "rematch", "with --match none"
