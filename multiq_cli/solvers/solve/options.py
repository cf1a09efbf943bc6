"""The options of `solve`."""

from collections.abc import Iterator

from multiq_cli.errors import SettingError
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help, path, switch, whole
from multiq_cli.solvers.options import SurfaceOptions, check_solver_exports

_STRIP_DIPOLE = """\b
  unit = "mm"
  [[plate]]
  from = [-1, -70, 0]
  to = [1, 70, 0]
  [[port]]
  from = [-1, 0, 0]
  to = [1, 0, 0]
  direction = [0, 1, 0]"""


# The usual sweep: its start and stop over f0, and its points.
SURFACE_SWEEP = 0.8, 1.2, 81


class SolveOptions(Axis, SurfaceOptions):
    HELP = Help(
        operand="SHAPE",
        summary="Q-factors, sweep and patterns of metal plates or a mesh.\n\nThe metal is in free space: there are no "
        f"dielectrics. SHAPE is a TOML file like this one of a strip dipole:\n\n{_STRIP_DIPOLE}",
        examples=[
            "strips.toml --f0 1GHz --bound --plot current.png",
            "patches.toml --f0 2.35GHz --export patches.s4p --export-patterns patches.npz",
        ],
        groups={"Solver": "--bound --refine", "Exports": "--export --from --to --points --operators --export-patterns"},
    )

    WITHOUT = (*SurfaceOptions.WITHOUT, "tarc_scale")

    bound = switch("Also give the lowest Q_rad of any current on this metal.")
    refine = whole(1, 16, 1, "Cut each side of each triangle into so many, to see whether the mesh is fine enough.")
    export = path("output", "Write the sweep to this .sNp file.")
    start = Axis.start.usually(None, "0.8 f0")
    stop = Axis.stop.usually(None, "1.2 f0")
    points = Axis.points.usually(SURFACE_SWEEP[2], "81")
    operators = path("output", "Write the operators at f0 to this .npz file.")
    export_patterns = path("output", "Write each port's far field at f0 to this .npz file.")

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
        check_solver_exports(self.operators, self.export_patterns, self.sweep)
        if self.operators and len(self.f0) > 1:
            raise SettingError("--operators holds one frequency. Give one --f0.")

    def idle(self) -> Iterator[tuple[str, str]]:
        yield from super().idle()
        if not (self.export or self.draws):
            yield "points", "without --export or --plot"
