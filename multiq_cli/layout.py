"""Where an array's elements are, and the angles that it is steered to, as the user states them."""

import math
import re

from multiq_cli import units
from multiq_cli.errors import InputError, SettingError, quoted
from multiq_cli.tables import read_table

Length = tuple[float, float]
"""Metres and wavelengths, which add up once f₀ is known."""

Place = tuple[Length, Length, Length]

_ZERO = (0.0, 0.0)
_MOST_ANGLES = 10_000


def grid(shape: str, spacing: str) -> list[Place]:
    """`NX` or `NXxNY` elements in the xy plane, `DX` or `DX,DY` apart, numbered along x first."""
    found = re.fullmatch(r"([1-9]\d{0,2})(?:\s*[x×]\s*([1-9]\d{0,2}))?", shape.strip().lower(), re.ASCII)
    if not found:
        raise SettingError(f"--grid: {quoted(shape)} is not a number of elements. Write it like 5 or 4x4.")
    try:
        steps = [units.length(step) for step in units.items(spacing)]
    except SettingError as error:
        raise SettingError(f"--spacing: {error}") from None
    if len(steps) > 2 or min(map(sum, steps)) <= 0:
        raise SettingError("--spacing takes one or two lengths above zero, like 62.46mm or 0.5lambda,0.6lambda.")
    dx, dy = steps[0], steps[-1]
    return [
        ((column * dx[0], column * dx[1]), (row * dy[0], row * dy[1]), _ZERO)
        for row in range(int(found[2] or 1))
        for column in range(int(found[1]))
    ]


def read_positions(name: str) -> list[Place]:
    """One row of x, y and z for each port. Each length has its unit, or its column has one in the title."""
    table = read_table(name)
    places: list[Place] = []
    axes = [re.split(r"[\W_]", title)[0] for title in table.titles] or ["x", "y", "z"]
    if not set(axes) <= {"x", "y", "z", "port"} or len(set(axes)) < len(axes):
        raise InputError("the titles must be x, y and z with their units, like x_mm,y_mm. Rename them.", file=name)
    width = len(table.titles or next(iter(table.rows.values())))
    for line, cells in table.rows.items():
        if not len(cells) == width <= len(axes):
            raise InputError("each row needs the same columns: x, then y and z if there are any.", line, name)
        row = dict(zip(axes, enumerate(cells), strict=False))
        if row.get("port", (0, str(len(places) + 1)))[1] != str(len(places) + 1):
            raise InputError("the ports are not numbered 1, 2, 3 and so on. Put the rows in that order.", line, name)
        try:
            x, y, z = (
                _length(row[axis][1], table.unit(row[axis][0], units.LENGTH_UNITS)) if axis in row else _ZERO
                for axis in "xyz"
            )
        except SettingError as error:
            raise InputError(f"{error} A title such as x_mm gives a whole column its unit.", line, name) from None
        places.append((x, y, z))
    return places


def _length(cell: str, unit: str) -> Length:
    return units.length(units.with_default(cell, unit))


def angles(text: str) -> list[float]:
    """Degrees from `LO:HI:STEP`, with HI included, or from one angle."""
    values = [units.angle(part) for part in text.split(":")]
    if len(values) not in (1, 3) or max(map(abs, values[:2])) > 180:
        raise SettingError(f"{quoted(text)} is not a range of angles within ±180. Write it like -60:60:5.")
    low, high, step = values if len(values) == 3 else (values[0], values[0], 1.0)
    if step == 0 or not 0 <= (high - low) / step <= _MOST_ANGLES:
        raise SettingError(f"{quoted(text)} does not reach HI in up to {_MOST_ANGLES} steps. Change the step.")
    steps = math.ceil((high - low) / step - 1e-9)
    return [round(low + n * step, 9) + 0.0 for n in range(steps)] + [high]
