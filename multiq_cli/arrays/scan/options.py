"""The options of `scan`: where an array's elements are, and the angles that it is steered to."""

import math
import re
from typing import Any

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.axis import Axis
from multiq_cli.settings.options import Help, Option, is_list, items_of, joined, path, switch
from multiq_cli.settings.outputs import AnalysisOptions
from multiq_cli.settings.units import Length

Place = tuple[Length, Length, Length]
"""The x, y and z of one element."""

_MOST_ANGLES = 10_000
_GRID = re.compile(r"(?P<columns>[1-9]\d{0,2})(?:\s*[x×]\s*(?P<rows>[1-9]\d{0,2}))?", re.ASCII)


def _grid(text: str) -> tuple[int, int]:
    """The numbers of elements along x and y, from `5` or `4x4`."""
    found = _GRID.fullmatch(text.strip().lower())
    if not found:
        raise SettingError(f"{quoted(text)} is not a number of elements. Write it like 5 or 4x4.")
    return int(found["columns"]), int(found["rows"] or 1)


def _spacing(value: Any) -> tuple[Length, Length]:
    """The pitch along x and y, from one length or two. A number from Python is in metres."""
    texts = [item if isinstance(item, str) else f"{item}m" for item in items_of(value)]
    pitches = [units.length(text) for text in units.items(",".join(texts))]
    if len(pitches) > 2 or any(sum(pitch) <= 0 for pitch in pitches):
        raise SettingError("give one or two lengths above zero, like 62.46mm or 0.5lambda,0.6lambda.")
    return pitches[0], pitches[-1]


def _angles(value: Any) -> tuple[float, ...]:
    """Degrees, from one angle, from `LO:HI:STEP` or a tuple of those three, or from a list of any of these."""
    is_range = isinstance(value, tuple) and len(value) == 3
    if is_range or not is_list(value) or len(value) == 0:
        return _angle_range(joined(value, ":"))
    angles: list[float] = []
    for item in value:
        angles += _angles(item)
    return tuple(angles)


def _angle_range(text: str) -> tuple[float, ...]:
    """Degrees, from one angle or from `LO:HI:STEP`. HI is included, even where the last step is shorter."""
    numbers = [units.angle(part) for part in text.split(":")]
    ends = numbers[:2]
    if len(numbers) not in (1, 3) or any(abs(end) > 180 for end in ends):
        raise SettingError(f"{quoted(text)} is not a range of angles within ±180. Write it like -60:60:5.")
    if len(numbers) == 1:
        return tuple(numbers)
    low, high, step = numbers
    if step == 0 or not 0 <= (high - low) / step <= _MOST_ANGLES:
        raise SettingError(f"{quoted(text)} does not reach HI in up to {_MOST_ANGLES} steps. Change the step.")
    count = math.ceil((high - low) / step - 1e-9)  # rounding must not add a step
    before_high = [round(low + n * step, 9) + 0.0 for n in range(count)]  # adding 0.0 turns -0.0 into 0.0
    return (*before_high, high)


class ScanOptions(Axis, AnalysisOptions):
    HELP = Help(
        operand="FILE",
        summary="TARC, Q, bandwidth and active VSWR as the beam is steered.",
        examples=[
            "array.s16p --f0 2.4GHz --grid 4x4 --spacing 62.46mm --plot scan.png",
            "five.s5p --f0 1GHz --grid 5 --spacing 0.5lambda --theta 0:60:10",
        ],
        groups={
            "Array": "--grid --spacing --positions",
            "Steering": "--theta --phi --true-time-delay --rematch",
            "Figure": "--from --to --points",
        },
    )

    WITHOUT = ("points",)

    start = Axis.start.meaning_here("First frequency of the figure.").usually(None, "near f0")
    stop = Axis.stop.meaning_here("Last frequency of the figure.")
    true_time_delay = switch("Steer by delays, so that the angle holds at every frequency.")
    grid = Option(_grid, None, "NX[xNY]", "Elements in the xy plane, numbered along x first.", joint="x")
    spacing = Option(_spacing, None, "DX[,DY]", "The grid's pitch with its unit: 62.46mm or 0.5lambda.", raw=True)
    positions = path("input", "A CSV file with x, y and z of each port, in place of a grid.")
    theta = Option(_angles, _angles("-60:60:5"), "LO:HI:STEP", "Degrees from broadside.", "-60:60:5", raw=True)
    phi = Option(units.angle, 0.0, "DEG", "Degrees from the x axis.", "0")
    rematch = switch("Match anew at each angle, instead of once at broadside.")
    direction = AnalysisOptions.direction.usually(None, "the steered one")

    def check(self) -> None:
        super().check()
        self.one_case("scan")
        by_grid = self.grid and self.spacing and not self.positions
        by_positions = self.positions and not self.grid and not self.spacing
        if not (by_grid or by_positions):
            raise SettingError("say where the elements are: either --grid with --spacing, or --positions.")

    def grid_places(self) -> list[Place]:
        """The place of each element of the grid, along x first."""
        if not (self.grid and self.spacing):
            return []
        columns, rows = self.grid
        dx, dy = self.spacing
        z = (0.0, 0.0)
        return [(_times(column, dx), _times(row, dy), z) for row in range(rows) for column in range(columns)]


def _times(count: int, pitch: Length) -> Length:
    metres, wavelengths = pitch
    return count * metres, count * wavelengths
