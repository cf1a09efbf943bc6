"""The options of the commands that vary one thing: the frequency, the TARC limit, or f₀ itself."""

from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.options import Option, Options, whole
from multiq_cli.settings.outputs import AnalyzeOptions


class Axis(Options):
    """Frequencies in hertz. The study chooses an end that is None."""

    start = Option(units.frequency, None, "FREQ", "First frequency.", "a few bands below f0", flags=("--from",))
    stop = Option(units.frequency, None, "FREQ", "Last frequency.", flags=("--to",))
    points = whole(2, 1_000_000, 401, "Number of frequencies.")

    def check(self) -> None:
        super().check()
        if self.start and self.stop and self.start >= self.stop:
            raise SettingError("--from must be below --to. Swap them, or check their units.")


class TarcOptions(Axis, AnalyzeOptions):
    pass


class SweepOptions(Axis, AnalyzeOptions):
    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")
    points = Axis.points.usually(51, "51")


class BandwidthOptions(AnalyzeOptions):
    levels = Option(
        units.each(units.tarc_level), None, "LIST", "TARC limits: 0.1,-10dB.", "0.05 to 0.5, and --tarc-max", joint=","
    )
