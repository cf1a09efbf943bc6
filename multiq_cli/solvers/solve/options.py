"""The options of the commands that make networks, solve surfaces or read a solver's operators."""

import math
from typing import ClassVar

from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Option, choice, path, switch, whole
from multiq_cli.settings.outputs import AnalyzeOptions, Outputs
from multiq_cli.settings.reading import Reading

# The usual sweeps: their start and stop over f0, and their points.
DIPOLE_SWEEP = 0.7, 1.3, 121
SURFACE_SWEEP = 0.8, 1.2, 81


class QradOptions(AnalyzeOptions):
    WITHOUT = (
        "standard",
        "delay",
        "fixture",
        "smooth",
        "balanced",
        "cable_loss",
        "conjugate",
        "deripple",
        *Reading.declared(),
    )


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
    points = Axis.points.usually(DIPOLE_SWEEP[2], "121")
    output = Outputs.output.meaning_here("Write the sweep to this .sNp file.")
    operators = path("output", "Write the operators at f0 to this .npz file.")
    export_patterns = path("output", "Write each port's far field, across the sweep, to this .npz file.")

    @property
    def sweep(self) -> tuple[float, float, int]:
        """The first frequency, the last, and their number."""
        start, stop, _ = DIPOLE_SWEEP
        return self.start or start * self.f0, self.stop or stop * self.f0, self.points

    def check(self) -> None:
        super().check()
        _check_exports(self)


class SurfaceOptions(Settings, Outputs):
    """What `solve` and `shape` share. The solver itself gives the losses and the patterns."""

    WITHOUT: ClassVar[tuple[str, ...]] = (*QradOptions.WITHOUT, "rad_eff", "total_eff", "patterns", "pattern_source")

    f0 = Settings.f0.usually((), "")

    def check(self) -> None:
        super().check()
        if not self.f0:
            raise SettingError("a shape has no frequency of its own. Give one, like --f0 2.4GHz.")


class SolveOptions(Axis, SurfaceOptions):
    WITHOUT = (*SurfaceOptions.WITHOUT, "tarc_scale")

    bound = switch("Also give the lowest Q_rad of any current on this metal.")
    refine = whole(1, 16, 1, "Cut each side of each triangle into so many, to see whether the mesh is fine enough.")
    export = path("output", "Write the sweep to this .sNp file.")
    start = Axis.start.usually(None, "0.8 f0")
    stop = Axis.stop.usually(None, "1.2 f0")
    points = Axis.points.usually(SURFACE_SWEEP[2], "81")
    operators = DipolesOptions.operators
    export_patterns = DipolesOptions.export_patterns.meaning_here(
        "Write each port's far field at f0 to this .npz file."
    )

    @property
    def sweep(self) -> tuple[float, float, int]:
        """The first frequency, the last, and their number."""
        start, stop, _ = SURFACE_SWEEP
        return self.start or start * min(self.f0), self.stop or stop * max(self.f0), self.points

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency that the mesh must serve."""
        needed = list(self.f0)
        if self.export or self.start or self.stop:
            needed += self.sweep[:2]
        return min(needed), max(needed)

    def check(self) -> None:
        super().check()
        _check_exports(self)
        if self.operators and len(self.f0) > 1:
            raise SettingError("--operators holds one frequency. Give one --f0.")


class ShapeOptions(SurfaceOptions):
    WITHOUT = (*SurfaceOptions.WITHOUT, "ports", "terminate")

    free_feed = switch("Choose the feed too, starting from --feed.")
    seed = whole(0, math.inf, 0, "Seed of the search.")
    time = Option(
        units.duration, None, "TIME", "Give the best shape so far after about so long: 20s, 5min.", "the search's end"
    )
    bound = switch("As for solve; here the region's bound is always given.")
    export = path("output", "Write the shape to this .toml file, which solve reads.")

    def check(self) -> None:
        super().check()
        self.one_case("shape")
        if self.export and not self.export.lower().endswith(".toml"):
            raise SettingError("--export writes a shape file. End its name in .toml; `multiq solve` exports its sweep.")
        if 0 in self.feed[0].values:
            raise SettingError("--feed: shape drives every port. Give no zero, or take that port out of the file.")


def _check_exports(options: DipolesOptions | SolveOptions) -> None:
    for flag, name in (("--operators", options.operators), ("--export-patterns", options.export_patterns)):
        if name and not name.lower().endswith(".npz"):
            raise SettingError(f"{flag} writes a NumPy archive. End its name in .npz.")
    start, stop, points = options.sweep
    if start >= stop or points < 3:
        raise SettingError(
            f"the sweep, {units.span(start, stop)}, must rise and have 3 points or more. "
            "Check --f0, --from, --to and --points."
        )
