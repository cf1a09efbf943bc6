"""The options that choose the frequencies of a curve."""

from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.options import Option, Options, whole


class Axis(Options):
    """The frequency axis of a curve, in hertz. Where an end is None, the study chooses it."""

    start = Option(units.frequency, None, "FREQ", "First frequency.", "a few bands below f0", flags=("--from",))
    stop = Option(units.frequency, None, "FREQ", "Last frequency.", flags=("--to",))
    points = whole(2, 1_000_000, 401, "Number of frequencies.")

    def check(self) -> None:
        super().check()
        if self.start and self.stop and self.start >= self.stop:
            raise SettingError("--from must be below --to. Swap them, or check their units.")
