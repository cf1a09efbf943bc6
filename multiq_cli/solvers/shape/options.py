"""The options of `shape`."""

import math

from multiq_cli.errors import SettingError
from multiq_cli.settings import units
from multiq_cli.settings.options import Help, Option, path, switch, whole
from multiq_cli.solvers.options import SurfaceOptions


class ShapeOptions(SurfaceOptions):
    HELP = Help(
        operand="REGION",
        summary="Cut a plate's pixels for the lowest Q.\n\n"
        "REGION is a file as for `multiq solve`, in which a plate has a "
        "line like pixels = [16, 8]. The metal is in free space: there are no dielectrics.",
        examples=[
            "plate.toml --f0 1GHz --export best.toml --plot best.png",
            "pair.toml --f0 1GHz --free-feed --seed 7 --time 30s",
        ],
        groups={"Search": "--free-feed --time --seed --bound", "Exports": "--export"},
    )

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
