"""The options of the commands that vary one thing: the frequency, the TARC limit, or f₀ itself."""

from multiq_cli.errors import SettingError
from multiq_cli.folders.check.options import Limits
from multiq_cli.settings import units
from multiq_cli.settings.options import Option, Options, whole
from multiq_cli.settings.outputs import AnalyzeOptions


class Axis(Options):
    """The frequency axis of a curve, in hertz. Where an end is None, the study chooses it."""

    start = Option(units.frequency, None, "FREQ", "First frequency.", "a few bands below f0", flags=("--from",))
    stop = Option(units.frequency, None, "FREQ", "Last frequency.", flags=("--to",))
    points = whole(2, 1_000_000, 401, "Number of frequencies.")

    def check(self) -> None:
        super().check()
        if self.start and self.stop and self.start >= self.stop:
            raise SettingError("--from must be below --to. Swap them, or check their units.")


class TarcOptions(Axis, AnalyzeOptions):
    """The options of `tarc`."""


class SweepOptions(Axis, AnalyzeOptions):
    """The options of `sweep`."""

    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")
    points = Axis.points.usually(51, "51")


class MimoOptions(Axis, AnalyzeOptions):
    """The options of `mimo`, which takes every feed and no matching."""

    WITHOUT = ("points", "feed", "drive", "match", "r0_range", "tarc_max", "direction", "ignore_loss", "tarc_scale")

    mimo_band = Limits.mimo_band.meaning_here("A band for the table to sum up.")
    f0 = AnalyzeOptions.f0.meaning_here("A frequency for the table to sum up.").usually((), "the best matched one")
    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")

    def check(self) -> None:
        super().check()
        depends_on_f0 = self.loss_follows_f0 or isinstance(self.z0, complex)
        if depends_on_f0 and len(self.f0) != 1:
            raise SettingError("a complex --z0, or a --cable-loss without its frequency, holds at f0. Give one --f0.")


class BandwidthOptions(AnalyzeOptions):
    """The options of `bandwidth`."""

    levels = Option(
        units.each(units.tarc_level), None, "LIST", "TARC limits: 0.1,-10dB.", "0.05 to 0.5, and --tarc-max", joint=","
    )
