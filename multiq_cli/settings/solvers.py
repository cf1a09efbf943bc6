"""The options of the commands that make networks or read a solver's operators."""

import math

from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.curves import Axis
from multiq_cli.settings.options import Option, choice, path, switch, whole
from multiq_cli.settings.outputs import AnalyzeOptions, Outputs


class QradOptions(AnalyzeOptions):
    WITHOUT = ("delay", "fixture", "smooth", "wave_def", "balanced", "cable_loss", "conjugate", "deripple")


class NetworkOutputs(Outputs):
    """For a command whose `-o` takes a network, not results."""

    WITHOUT = ("format", "plot", "tarc_scale")

    def texts(self) -> dict[str, str]:
        return {}


class JoinOptions(NetworkOutputs):
    WRITES = ("-o FILE.sNp",)

    symmetric = switch("Complete a pair that was measured in one direction, as a cable is.")
    missing = choice(("error", "zero"), "error", "What a pair without a file is.")
    output = Outputs.output.meaning_here("Write the network to this .sNp file.")


class DipolesOptions(Axis, NetworkOutputs):
    WRITES = ("-o FILE.sNp, --operators FILE.npz or --export-patterns FILE.npz", "operators", "export_patterns")

    count = whole(1, 256, 2, "Number of dipoles.")
    spacing = Option(units.size, (0.0, 0.5), "WL", "Distance between them, in wavelengths at f0.", "0.5")
    length = Option(units.size, (0.0, 0.5), "WL", "Length of each.", "0.5")
    radius = Option(units.size, (0.0, 0.00125), "WL", "Radius of the wire.", "0.00125")
    conductivity = Option(units.conductivity, None, "S/M", "Of the wire: 5.8e7, or copper.", "perfect")
    segments = whole(2, math.inf, None, "An even number on each wire.", "40 a wavelength, at least 20")
    f0 = Option(units.frequency, 1e9, "FREQ", "Where the wavelength and the operators are taken.", "1GHz")
    start = Axis.start.usually(None, "0.7 f0")
    stop = Axis.stop.usually(None, "1.3 f0")
    points = Axis.points.usually(121, "121")
    output = Outputs.output.meaning_here("Write the sweep to this .sNp file.")
    operators = path("output", "Write the operators at f0 to this .npz file.")
    export_patterns = path("output", "Write each port's far field, across the sweep, to this .npz file.")

    @property
    def sweep(self) -> tuple[float, float, int]:
        return self.start or 0.7 * self.f0, self.stop or 1.3 * self.f0, self.points

    def check(self) -> None:
        super().check()
        for flag, name in (("--operators", self.operators), ("--export-patterns", self.export_patterns)):
            if name and not name.lower().endswith(".npz"):
                raise SettingError(f"{flag} writes a NumPy archive. End its name in .npz.")
        if self.sweep[0] >= self.sweep[1] or self.points < 3:
            raise SettingError(
                f"the sweep, {units.span(*self.sweep[:2])}, must rise and have 3 points or more. "
                "Check --f0, --from, --to and --points."
            )
