"""The options of the commands that lead to hardware: `design` and `optimize`."""

import math

from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Option, choice, path, switch, whole
from multiq_cli.settings.outputs import AnalyzeOptions


class DesignOptions(AnalyzeOptions):
    WITHOUT = ("match", "r0_range")

    series = choice(("E12", "E24", "E96"), None, "Round the parts to these preferred values.")
    export = path("output", "Write the matched antenna to this .sNp file.")
    z0 = Settings.z0.meaning_here("The generators' impedance.").usually(None, "50")

    def check(self) -> None:
        if self.export:
            self.one_case("--export")


class OptimizeOptions(AnalyzeOptions):
    objective = choice(("bandwidth", "q"), "bandwidth", "The widest swept band, or the lowest Q_TARC.")
    phase_only = switch("Keep the magnitudes of --feed.")
    min_amplitude = Option(units.fraction, 0.1, "SHARE", "Smallest entry, as a share of the largest.", "0.1")
    seed = whole(0, math.inf, 0, "Seed of the random starts.")
    r0_range = Settings.r0_range.usually((10.0, 1000.0), "10:1000")
