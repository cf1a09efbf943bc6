"""The options of `dipoles`."""

import math
from collections.abc import Iterator

from multiq_cli.settings import units
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help, Option, path, whole
from multiq_cli.settings.outputs import NetworkOutputs, Outputs
from multiq_cli.solvers.options import check_solver_exports

# The usual sweep: its start and stop over f0, and its points.
DIPOLE_SWEEP = 0.7, 1.3, 121


class DipolesOptions(Axis, NetworkOutputs):
    HELP = Help(
        operand="",
        summary="Simulate a row of parallel thin-wire dipoles.",
        examples=[
            "--count 5 --spacing 0.25 -o five.s5p",
            "--count 2 --spacing 0.125 --f0 2.4GHz --operators pair.npz",
        ],
        groups={
            "Wires": "--count --spacing --length --radius --conductivity --segments",
            "Frequencies": "--f0 --from --to --points",
            "Exports": "--output --operators --export-patterns",
        },
    )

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
        check_solver_exports(self.operators, self.export_patterns, self.sweep)

    def idle(self) -> Iterator[tuple[str, str]]:
        if not (self.output or self.export_patterns) and self.operators:
            yield from ((name, "with --operators alone") for name in ("start", "stop", "points"))
