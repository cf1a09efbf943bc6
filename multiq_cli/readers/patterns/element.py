"""What every format of patterns is read into, and the numbers and grids that they share."""

import io
import re
import warnings
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np

from multiq_cli.errors import InputError, quoted
from multiq_cli.readers.text import line_at, plain_columns
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray

_WHOLE_SPHERE = "Export theta from 0 to 180 and phi from 0 to 360, in even steps."
_NUMBER = re.compile(rb"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class Block:
    """The field (T, Φ, 2) of one port at one frequency, on the grid of `theory.sphere`.

    `source` is the incident power in watts or the voltage, and `accepted` the power in watts, where the file says.
    A field that is `grounded` holds its image below the horizon.
    """

    frequency: float | None
    field: ComplexArray
    grounded: bool
    source: complex | None = None
    accepted: float | None = None


@dataclass
class Element:
    """One port's patterns. Its phase refers to `location`, in metres."""

    drive: Literal["wave", "voltage"]
    blocks: list[Block] = field(default_factory=list)
    location: tuple[float, ...] = (0.0, 0.0, 0.0)
    axes: tuple[float, ...] = ()


def numbers(text: bytes, start: int, stop: int, rows: int, columns: int) -> RealArray:
    """The (rows, columns) numbers between two offsets of `text`."""
    content = text[start:stop]
    if b"," in content or b";" in content:
        content = plain_columns(content)[0]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that there are no rows
            values = np.loadtxt(
                io.BytesIO(content), comments=("//", "**") if b"/" in content or b"*" in content else None, ndmin=2
            )
    except ValueError:
        values = np.full((rows, columns), np.nan)
    if values.shape != (rows, columns):
        raise InputError(
            f"there are {len(values)} rows of {values.shape[1]} numbers where the header says {rows} of {columns}. "
            "The file looks cut off; export or copy it again.",
            line_at(text, start),
        )
    if not np.isfinite(values).all():
        for line, row in enumerate(content.split(b"\n"), line_at(text, start)):
            words = re.split(rb"//|\*\*", row)[0].split()
            if bad := [word for word in words if not _NUMBER.fullmatch(word)]:
                raise InputError(f"the value {quoted(bad[0])} is not a number. Export the pattern again.", line)
            if len(words) not in (0, columns):
                raise InputError(f"the row has {len(words)} of its {columns} numbers. Export the pattern again.", line)
        raise InputError("a value is too large to be real. Export the pattern again.", line_at(text, start))
    return values


def as_field(columns: RealArray) -> ComplexArray:
    """(N, 2), from the real and imaginary parts of Eθ and Eφ."""
    return np.ascontiguousarray(columns, np.float32).view(np.complex64)


def on_sphere(theta: RealArray, phi: RealArray, values: ComplexArray) -> tuple[ComplexArray, bool]:
    """`values` (N, 2) at angles (N,) in degrees, in any order and range, on the grid; and whether they are grounded.

    A hemisphere, or a sphere with nothing below the horizon, stands on a ground plane.
    """
    index, sign = _placing(np.column_stack([theta, phi]).astype(np.float32).tobytes())
    upper = (values[index] * sign[..., None]).astype(np.complex64, copy=False)
    horizon = len(index) // 2
    if not np.any(values):
        raise InputError("the field is zero everywhere. Check that the port was driven, and export it again.")
    if len(index) % 2 == 0 or np.abs(upper[horizon + 1 :]).max() > 1e-6 * np.abs(upper).max():
        return upper, False
    upper[horizon + 1 :] = upper[horizon - 1 :: -1] * np.array([1, -1], np.float32)
    return upper, True


@lru_cache(maxsize=2)
def _placing(pairs: bytes) -> tuple[IndexArray, RealArray]:
    """For each point of the grid, its row and its sign. That is −1 beyond a pole, and 0 below a hemisphere."""
    theta, phi = np.frombuffer(pairs, np.float32).reshape(-1, 2).T.astype(float)
    steps = [np.diff(np.unique(each.round(3))) for each in (theta, phi)]
    covered = f"theta from {theta.min():g} to {theta.max():g} and phi from {phi.min():g} to {phi.max():g}"
    if min(map(len, steps)) < 3:
        raise InputError(f"this is a cut, not a sphere: it has {covered}, in too few steps. {_WHOLE_SPHERE}")
    rows, columns = (max(1, round(whole / float(np.mean(each)))) for whole, each in zip((180, 360), steps, strict=True))
    row, column = theta * rows / 180, phi * columns / 360
    if max(np.abs(each - each.round()).max() for each in (row, column)) > 0.02:
        raise InputError(
            f"the angles are not even steps that meet the poles and phi = 0: it has {covered}. {_WHOLE_SPHERE}"
        )
    row, column = row.round().astype(int) % (2 * rows), column.round().astype(int)
    index, sign = np.zeros((rows + 1, columns), int), np.zeros((rows + 1, columns), np.float32)
    beyond = np.flatnonzero(((row >= rows) | (row == 0)) & (columns % 2 == 0))
    for which, down, around, flip in (
        (beyond, -row % (2 * rows), columns // 2, -1),
        (np.flatnonzero(row <= rows), row, 0, 1),
    ):
        places = down[which], (column[which] + around) % columns
        index[places], sign[places] = which, flip
    below = sign[rows // 2 + 1 :]
    if not sign[: rows // 2 + 1].all() or not (below.all() or (rows % 2 == 0 and not below.any())):
        raise InputError(f"this is a sector, not a sphere or its upper half: it has {covered}. {_WHOLE_SPHERE}")
    return index, sign
