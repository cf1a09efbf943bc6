"""The options of `view`."""

from typing import Self

from multiq_cli.errors import SettingError
from multiq_cli.folders.check.options import BatchOptions, Limits
from multiq_cli.settings import units
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.levels import TarcLimit
from multiq_cli.settings.options import Option, network_path, repeated, switch

_OF_THE_BENCH = ("standard", "delay", "cable_loss", "fixture", "conjugate", "deripple")
_OF_THE_PORTS = ("ports", "balanced")


class ViewOptions(Axis, BatchOptions):
    """The options of `view`, which shows the reflection of antennas as built."""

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

    band = Limits.band.meaning_here(
        "A band whose worst point is given: 2.4GHz:2.48GHz. The dip is sought at the first."
    )
    marker = Option(
        repeated(units.frequency), (), "FREQ", "Give the level and the impedance here.", raw=True, repeats="all"
    )
    against = network_path("A simulation or a golden unit to compare with.")
    deembed_against = switch("Move the reference plane of --against too, as for a golden unit on the same cable.")
    tarc_max = BatchOptions.tarc_max.usually(TarcLimit.parse("-10dB"), "-10dB")
    tarc_scale = BatchOptions.tarc_scale.usually("dB", "dB")
    start = Axis.start.usually(None, "the file's first")
    stop = Axis.stop.usually(None, "the file's last")
    z0 = BatchOptions.z0.meaning_here("The impedance that the reflection refers to: 75, 25-193j.")
    drive = BatchOptions.drive.usually("wave", "wave")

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
