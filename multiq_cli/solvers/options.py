"""The options that the solvers' commands share."""

from typing import ClassVar

from multiq_cli.errors import SettingError
from multiq_cli.settings import readable
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.outputs import Outputs
from multiq_cli.settings.reading import Reading

OF_A_MEASUREMENT = (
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
"""The options that mean nothing without a file of S-parameters."""


class SurfaceOptions(Settings, Outputs):
    """What `solve` and `shape` share. The solver itself gives the losses and the patterns."""

    WITHOUT: ClassVar[tuple[str, ...]] = (*OF_A_MEASUREMENT, "rad_eff", "total_eff", "patterns", "pattern_source")

    f0 = Settings.f0.usually((), "")

    def check(self) -> None:
        super().check()
        if not self.f0:
            raise SettingError("a shape has no frequency of its own. Give one, like --f0 2.4GHz.")


def check_solver_exports(operators: str | None, patterns: str | None, sweep: tuple[float, float, int]) -> None:
    """Refuse an archive with another ending, and a sweep that is none."""
    for flag, name in (("--operators", operators), ("--export-patterns", patterns)):
        if name and not name.lower().endswith(".npz"):
            raise SettingError(f"{flag} writes a NumPy archive. End its name in .npz.")
    start, stop, points = sweep
    if start >= stop or points < 3:
        raise SettingError(
            f"the sweep, {readable.span(start, stop)}, must rise and have 3 points or more. "
            "Check --f0, --from, --to and --points."
        )
