"""The options of a phased array: where its elements are, and the angles that it is steered to."""

import math
import re
from typing import Any, ClassVar

from multiq_cli.errors import SettingError, quoted
from multiq_cli.settings import units
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.options import Option, is_list, items_of, joined, path, switch
from multiq_cli.settings.units import Length

Place = tuple[Length, Length, Length]
"""The x, y and z of one element."""

_MOST_ANGLES = 10_000
_HORIZON = 90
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
        raise SettingError('give one or two lengths above zero, like 62.46mm or "0.5lambda,0.6lambda".')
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
    if len(numbers) not in (1, 3):
        raise SettingError(f"{quoted(text)} is not an angle or a range of them. Write it like -60:60:5.")
    if len(numbers) == 1:
        return tuple(numbers)
    low, high, step = numbers
    if step == 0 or not 0 <= (high - low) / step <= _MOST_ANGLES:
        raise SettingError(f"{quoted(text)} does not reach HI in up to {_MOST_ANGLES} steps. Change the step.")
    count = math.ceil((high - low) / step - 1e-9)  # rounding must not add a step
    before_high = [round(low + n * step, 9) + 0.0 for n in range(count)]  # adding 0.0 turns -0.0 into 0.0
    return (*before_high, high)


def _thetas(value: Any) -> tuple[float, ...]:
    angles = _angles(value)
    if max(map(abs, angles)) > 180:
        raise SettingError(f"{max(angles, key=abs):g} is not an angle within ±180. Write a range like -60:60:5.")
    return angles


class Steering(Settings):
    """The settings of a command that steers the beam of an array, if it is told where the elements are."""

    MOST_BEAMS: ClassVar[int] = 1000
    STEERS_PAST_THE_HORIZON: ClassVar[bool] = False

    grid = Option(_grid, None, "NX[xNY]", "Elements in the xy plane, numbered along x first.", joint="x")
    spacing = Option(_spacing, None, "DX[,DY]", "The grid's pitch with its unit: 62.46mm or 0.5lambda.", raw=True)
    positions = path("input", "A CSV file with x, y and z of each port, in place of a grid.")
    theta = Option(_thetas, _thetas("-60:60:5"), "LO:HI:STEP", "Degrees from broadside.", "-60:60:5", raw=True)
    phi = Option(_angles, (0.0,), "DEG", "Degrees from the x axis, or several planes like 0:90:45.", "0", raw=True)
    true_time_delay = switch("Steer by delays, so that the angle holds at every frequency.")

    @property
    def is_steered(self) -> bool:
        """Whether any of these options asks for a scan range."""
        has_angles = self.given("theta") or self.given("phi")
        return bool(has_angles or self.grid or self.spacing or self.positions or self.true_time_delay)

    @property
    def directions(self) -> list[tuple[float, float]]:
        """θ and φ of each beam in degrees: each θ in each plane, plane by plane."""
        return [(theta, phi) for phi in self.phi for theta in self.theta]

    def check(self) -> None:
        super().check()
        if not self.is_steered:
            return
        self.need_places()
        beams = len(self.theta) * len(self.phi)
        if beams > self.MOST_BEAMS:
            raise SettingError(
                f"--theta and --phi make {beams} beams, and the limit is {self.MOST_BEAMS}. Take larger steps."
            )
        farthest = max(self.theta, key=abs)
        if abs(farthest) > _HORIZON and not self.STEERS_PAST_THE_HORIZON:
            raise SettingError(f"--theta {farthest:g} is past the horizon. Keep it within ±{_HORIZON} of broadside.")

    def need_places(self) -> None:
        by_grid = self.grid and self.spacing and not self.positions
        by_positions = self.positions and not self.grid and not self.spacing
        if not (by_grid or by_positions):
            raise SettingError("say where the elements are: either --grid with --spacing, or --positions.")

    def record(self) -> dict[str, Any]:
        """With the scan range, if there is one. Each pitch of `spacing` is metres and wavelengths."""
        if not self.is_steered:
            return super().record()
        return super().record() | {
            "grid": list(self.grid) if self.grid else None,
            "spacing": [list(pitch) for pitch in self.spacing] if self.spacing else None,
            "positions": self.positions,
            "theta": list(self.theta),
            "phi": list(self.phi),
            "true_time_delay": self.true_time_delay,
        }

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
