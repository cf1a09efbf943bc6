"""The options of `view`."""

from typing import Self

from multiq_cli.errors import SettingError
from multiq_cli.folders.options import FolderOptions
from multiq_cli.settings import units
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.bands import bands
from multiq_cli.settings.levels import TarcLimit
from multiq_cli.settings.options import Help, Option, network_path, repeated, switch

_OF_THE_BENCH = ("standard", "delay", "cable_loss", "fixture", "conjugate", "deripple")
_OF_THE_PORTS = ("ports", "balanced")


class ViewOptions(Axis, FolderOptions):
    """The options of `view`, which shows the reflection of antennas as built."""

    HELP = Help(
        operand="PATH...",
        summary="S11 or VSWR and a Smith chart, of one file or a production run.",
        examples=[
            "chip.s1p --band 2400:2483.5MHz --marker 2440MHz --plot chip.png",
            "measured.s1p --against simulated.s1p --tarc-scale VSWR",
            "units/ --band 2400:2483.5MHz -o run.html",
        ],
        groups={
            "What to show": "--band --marker --against --deembed-against --tarc-max --z0 --from --to",
            "Designs": "--variables",
            "Workers": "--jobs --scheduler",
        },
        also_called="plot show smith s11 vswr compare",
    )

    PAGE_HAS_LEVELS = True

    GIVES_Q = False
    WITHOUT = (
        "points",
        "f0",
        "drive",
        "match",
        "r0_range",
        "rad_eff",
        "total_eff",
        "patterns",
        "pattern_source",
        "direction",
        "ignore_loss",
    )

    band = Option(
        bands,
        (),
        "LO:HI",
        "A band whose worst point is given: 2.4GHz:2.48GHz. The dip is sought at the first.",
        raw=True,
        repeats="all",
    )
    marker = Option(
        repeated(units.frequency), (), "FREQ", "Give the level and the impedance here.", raw=True, repeats="all"
    )
    against = network_path("A simulation or a golden unit to compare with.")
    deembed_against = switch("Move the reference plane of --against too, as for a golden unit on the same cable.")
    tarc_max = FolderOptions.tarc_max.usually(TarcLimit.parse("-10dB"), "-10dB")
    tarc_scale = FolderOptions.tarc_scale.usually("dB", "dB")
    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")
    z0 = FolderOptions.z0.meaning_here("The impedance that the reflection refers to: 75, 25-193j.")
    drive = FolderOptions.drive.usually("wave", "wave")

    def check(self) -> None:
        super().check()
        self.one_case("view")
        if self.deembed_against and not self.against:
            raise SettingError("--deembed-against needs a file to compare with. Add --against.")

    @property
    def corrects_the_bench(self) -> bool:
        """Whether any option moves the reference plane or otherwise corrects a measurement."""
        return any(self.given(name) for name in _OF_THE_BENCH)

    @property
    def chooses_ports(self) -> bool:
        return any(self.given(name) for name in _OF_THE_PORTS)

    def for_against(self, with_ports: bool = True) -> Self:
        """The options for the file of `--against`. A simulation has no cable to remove, and may lack other ports."""
        dropped: set[str] = set()
        if not self.deembed_against:
            dropped.update(_OF_THE_BENCH)
        if not with_ports:
            dropped.update(_OF_THE_PORTS)
        return type(self)(**{name: value for name, value in vars(self).items() if name not in dropped})
