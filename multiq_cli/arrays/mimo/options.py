"""The options of `mimo`."""

from multiq_cli.errors import SettingError
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.bands import bands
from multiq_cli.settings.options import Help, Option
from multiq_cli.settings.outputs import AnalysisOptions


class MimoOptions(Axis, AnalysisOptions):
    """The options of `mimo`, which takes every feed and no matching."""

    HELP = Help(
        operand="FILE",
        summary="Worst TARC, isolation, ECC and efficiency, as built.",
        examples=[
            "phone.s2p --band 2.4GHz:2.5GHz --plot mimo.png",
            "router.s4p --f0 5.5GHz --patterns fields/ -o report.html",
        ],
        groups={"Frequencies": "--band --mimo-band --f0 --from --to --points"},
    )

    WITHOUT = ("points", "feed", "drive", "match", "r0_range", "tarc_max", "direction", "ignore_loss", "tarc_scale")

    band = Option(bands, (), "LO:HI", "A band for the table to sum up.", "at f0", raw=True, repeats="all")
    mimo_band = Option(bands, (), "LO:HI", "The same as --band.", raw=True, repeats="all")
    f0 = AnalysisOptions.f0.meaning_here("A frequency for the table to sum up.").usually((), "the best matched one")
    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")

    @property
    def bands(self) -> tuple[tuple[float, float], ...]:
        return *self.band, *self.mimo_band

    @property
    def band_flag(self) -> str:
        return "--mimo-band" if self.mimo_band else "--band"

    def check(self) -> None:
        super().check()
        depends_on_f0 = self.loss_follows_f0 or isinstance(self.z0, complex)
        if depends_on_f0 and len(self.f0) != 1:
            raise SettingError("a complex --z0, or a --cable-loss without its frequency, holds at f0. Give one --f0.")
