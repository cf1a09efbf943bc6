"""The options of `scan`: where an array's elements are, and the angles that it is steered to."""

import math
import re
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.curves import Axis
from multiq_cli.settings.options import Option, is_list, items_of, joined, path, switch
from multiq_cli.settings.outputs import AnalyzeOptions
from multiq_cli.settings.units import Length

Place = tuple[Length, Length, Length]

_MOST_ANGLES = 10_000


def _grid(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([1-9]\d{0,2})(?:\s*[x×]\s*([1-9]\d{0,2}))?", text.strip().lower(), re.ASCII)
    if not found:
        raise SettingError(f"{quoted(text)} is not a number of elements. Write it like 5 or 4x4.")
    return int(found[1]), int(found[2] or 1)


def _spacing(value: Any) -> tuple[Length, Length]:
    text = ",".join(step if isinstance(step, str) else f"{step}m" for step in items_of(value))
    steps = units.each(units.length)(text)
    if len(steps) > 2 or min(map(sum, steps)) <= 0:
        raise SettingError("give one or two lengths above zero, like 62.46mm or 0.5lambda,0.6lambda.")
    return steps[0], steps[-1]


def _angles(value: Any) -> tuple[float, ...]:
    """Degrees from `LO:HI:STEP` or a tuple of those three, with HI included; from one angle; or from a list."""
    if is_list(value) and len(value) and not (isinstance(value, tuple) and len(value) == 3):
        return tuple(angle for item in value for angle in _angles(item))
    text = joined(value, ":")
    values = [units.angle(part) for part in text.split(":")]
    if len(values) not in (1, 3) or max(map(abs, values[:2])) > 180:
        raise SettingError(f"{quoted(text)} is not a range of angles within ±180. Write it like -60:60:5.")
    low, high, step = values if len(values) == 3 else (values[0], values[0], 1.0)
    if step == 0 or not 0 <= (high - low) / step <= _MOST_ANGLES:
        raise SettingError(f"{quoted(text)} does not reach HI in up to {_MOST_ANGLES} steps. Change the step.")
    steps = math.ceil((high - low) / step - 1e-9)
    return *(round(low + n * step, 9) + 0.0 for n in range(steps)), high


class ScanOptions(Axis, AnalyzeOptions):
    WITHOUT = ("points",)

    start = Axis.start.meaning_here("First frequency of the figure.").usually(None, "near f0")
    stop = Axis.stop.meaning_here("Its last frequency.")
    true_time_delay = switch("Steer by delays, so that the angle holds at every frequency.")
    grid = Option(_grid, None, "NX[xNY]", "Elements in the xy plane, numbered along x first.", joint="x")
    spacing = Option(_spacing, None, "DX[,DY]", "The grid's pitch with its unit: 62.46mm or 0.5lambda.", raw=True)
    positions = path("input", "A CSV file with x, y and z of each port, in place of a grid.")
    theta = Option(_angles, _angles("-60:60:5"), "LO:HI:STEP", "Degrees from broadside.", "-60:60:5", raw=True)
    phi = Option(units.angle, 0.0, "DEG", "Degrees from the x axis.", "0")
    rematch = switch("Match anew at each angle, instead of once at broadside.")
    direction = AnalyzeOptions.direction.usually(None, "the steered one")

    def check(self) -> None:
        super().check()
        self.one_case("scan")
        if not bool(self.grid) == bool(self.spacing) != bool(self.positions):
            raise SettingError("say where the elements are: either --grid with --spacing, or --positions.")

    def grid_places(self) -> list[Place]:
        if not (self.grid and self.spacing):
            return []
        dx, dy = self.spacing
        return [
            ((column * dx[0], column * dx[1]), (row * dy[0], row * dy[1]), (0.0, 0.0))
            for row in range(self.grid[1])
            for column in range(self.grid[0])
        ]
