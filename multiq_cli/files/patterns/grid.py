"""From samples at any angles to a field on the grid of `theory.sphere`, and what lies below its horizon."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.errors import InputError
from multiq_cli.files.patterns.sphere import Series, extrapolated, in_global_axes, mirrored, overlaps

Below = Literal["field", "perfect ground", "real ground", "missing"]
"""What lies below the horizon: more of the field, a ground, or a half of the field that was not exported.

Where the patterns of a set differ, the one that comes last here holds for all.
"""

TURNED = "The patterns have their own axes, and were turned into the global ones."

_WHOLE_SPHERE = "Export theta from 0 to 180 and phi from 0 to 360, in even steps."
_FEWEST_STEPS = 3
_OFF_GRID = 0.02  # of a step
_ANGLE_ROUNDING = 0.01  # degrees
_NO_FIELD = 1e-6  # of the largest amplitude
_VANISHES = 0.02  # likewise, for a component at the horizon
_MOST_OF_THE_POWER = 0.8
_CLEARLY_SMOOTHER = 0.5
_SMOOTH = 1e-7  # as an unresolved share: the rounding of a file's numbers gives as much
_VOLTS = (1e-15, 1e15)  # the peaks that single precision can square
_AXES_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Sphere:
    """A `field` (T, Φ, 2). Unless it is whole, its lower half serves only to interpolate the upper one."""

    field: ComplexArray
    below: Below

    @property
    def is_whole(self) -> bool:
        return self.below == "field"


def on_sphere(
    theta: RealArray,
    phi: RealArray,
    values: ComplexArray,
    *,
    has_ground: bool | None = None,
    radiated: float | None = None,
) -> Sphere:
    """The field whose `values` (N, 2) lie at angles (N,) in degrees, in any order and range.

    Whether it `has_ground`, and how many watts are `radiated` in all, are given where the file says.
    """
    index, sign = _placing(np.column_stack([theta, phi]).astype(np.float32).tobytes())
    field = (values[index] * sign[..., None]).astype(np.complex64, copy=False)
    ring_peaks = np.abs(field).max(axis=(1, 2))
    peak = ring_peaks.max()
    if peak < _VOLTS[0]:
        raise InputError("the field is zero everywhere. Check that the port was driven, and export it again.")
    if not peak < _VOLTS[1]:
        raise InputError("a value is too large to be real. Export the pattern again.")

    has_horizon_row = len(field) % 2 == 1
    if not has_horizon_row or ring_peaks[len(field) // 2 + 1 :].max() > _NO_FIELD * peak:
        return Sphere(field, "field")
    return _from_upper_half(field, peak, has_ground, radiated)


def on_sphere_either_way(theta: RealArray, phi: RealArray, values: ComplexArray) -> Sphere:
    """As `on_sphere`, for a format that leaves open how its components point where θ has passed a pole.

    They go on smoothly along the cut, or else they are those of the same direction with θ from 0 to 180.
    """
    along_cuts = on_sphere(theta, phi, values)
    is_beyond_pole = (theta < -_ANGLE_ROUNDING) | (theta > 180 + _ANGLE_ROUNDING)
    if not is_beyond_pole.any():
        return along_cuts
    flipped = np.where(is_beyond_pole[:, None], -values, values)
    return smoothest(along_cuts, on_sphere(theta, phi, flipped))


def smoothest(usual: Sphere, other: Sphere) -> Sphere:
    """Of two readings of the same samples, the `usual` one unless the `other` is clearly smoother.

    The wrong reading has a jump or a kink, which no far field has.
    """
    roughness = Series.of(usual.field).unresolved
    if roughness > _SMOOTH and Series.of(other.field).unresolved < _CLEARLY_SMOOTHER * roughness:
        return other
    return usual


def turned(sphere: Sphere, axes: RealArray) -> Sphere:
    """The field in the global axes, where its angles refer to the x, y and z in the rows of `axes`.

    A field whose axes are the global ones comes back as the same object.
    """
    axes = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    if not np.allclose(axes @ axes.T, np.eye(3), atol=_AXES_TOLERANCE):
        raise InputError("the pattern's axes are not at right angles. Export it again.")
    if np.allclose(axes, np.eye(3), atol=_AXES_TOLERANCE):
        return sphere
    if not sphere.is_whole and not np.allclose(axes[2], [0, 0, 1], atol=_AXES_TOLERANCE):
        raise InputError(
            "this is half of a sphere about a tilted z axis. Export the whole sphere, or use the global axes."
        )
    return replace(sphere, field=in_global_axes(sphere.field, axes))


def _from_upper_half(field: ComplexArray, peak: float, has_ground: bool | None, radiated: float | None) -> Sphere:
    """A field that ends at the horizon. There Eφ vanishes over any ground, and Eθ too over a real one."""
    theta_vanishes, phi_vanishes = np.abs(field[len(field) // 2]).max(axis=0) < _VANISHES * peak
    if has_ground is None:
        has_ground = bool(phi_vanishes)
        if has_ground and radiated and not theta_vanishes:  # a perfect ground takes no power
            above = overlaps(field[None], upper_half=True).real.item()
            has_ground = above > _MOST_OF_THE_POWER * radiated
    if not has_ground:
        return Sphere(extrapolated(field), "missing")

    over_perfect_ground = Sphere(mirrored(field), "perfect ground")
    if not theta_vanishes:
        return over_perfect_ground
    over_real_ground = Sphere(extrapolated(field), "real ground")
    return smoothest(over_real_ground, over_perfect_ground)  # level currents give a null there over either


@lru_cache(maxsize=2)
def _placing(directions: bytes) -> tuple[IndexArray, RealArray]:
    """For each point of the grid, the sample that belongs there and its sign.

    The sign is −1 for a sample from beyond a pole, and 0 below a hemisphere. `directions` holds pairs of θ and φ as
    bytes, so that all files of a set share the work.
    """
    theta, phi = np.frombuffer(directions, np.float32).reshape(-1, 2).T.astype(float)
    covered = f"theta from {theta.min():g} to {theta.max():g} and phi from {phi.min():g} to {phi.max():g}"
    theta_steps = _steps_in(180, theta, covered)
    phi_steps = _steps_in(360, phi, covered)
    if len(np.unique(np.frombuffer(directions, np.int64))) < len(theta):
        raise InputError("a direction comes twice. Export one frequency and one variation of the design.")
    sector = InputError(f"this is a sector, not a sphere or its upper half: it has {covered}. {_WHOLE_SPHERE}")
    if theta_steps * phi_steps > 2 * len(theta):
        raise sector

    places = np.array([theta * theta_steps / 180, phi * phi_steps / 360])
    if np.abs(places - places.round()).max() > _OFF_GRID:
        raise InputError(
            f"the angles are not even steps that meet the poles and phi = 0: it has {covered}. {_WHOLE_SPHERE}"
        )
    row, column = places.round().astype(int)
    row %= 2 * theta_steps

    index = np.zeros((theta_steps + 1, phi_steps), int)
    sign = np.zeros(index.shape, np.float32)
    if phi_steps % 2 == 0:
        beyond = np.flatnonzero((row >= theta_steps) | (row == 0))
        opposite = -row[beyond] % (2 * theta_steps), (column[beyond] + phi_steps // 2) % phi_steps
        index[opposite] = beyond
        sign[opposite] = -1
    direct = np.flatnonzero(row <= theta_steps)
    own = row[direct], column[direct] % phi_steps
    index[own] = direct
    sign[own] = 1

    upper, lower = np.split(sign, [theta_steps // 2 + 1])
    is_hemisphere = theta_steps % 2 == 0 and upper.all() and not lower.any()
    if not (sign.all() or is_hemisphere):
        raise sector
    return index, sign


def _steps_in(whole: float, degrees: RealArray, covered: str) -> int:
    """How many steps of these angles make up the `whole`."""
    steps = np.diff(np.unique(degrees.round(3)))
    if len(steps) < _FEWEST_STEPS:
        raise InputError(f"this is a cut, not a sphere: it has {covered}, in too few steps. {_WHOLE_SPHERE}")
    if not (np.abs(degrees).max() <= 2 * 360 and steps.mean() <= whole / 2):
        raise InputError(f"these are not the angles of a sphere in degrees: it has {covered}. {_WHOLE_SPHERE}")
    return round(whole / float(steps.mean()))
