"""The radiation efficiency as a smooth function of frequency."""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy

from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH, roughness
from multiq_cli.decibels import power_db

_MEDIAN_OVER_SIGMA = 0.6745  # of the size of Gaussian noise
_ALLOWED_SIGMAS = 1.5  # the RMS by which a smooth curve may miss a table
_MOST_DECIMALS = 7


@dataclass(frozen=True)
class ConstantEfficiency:
    """One radiation efficiency for all frequencies."""

    value: float

    table = None
    span = (0.0, np.inf)

    def jet(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad, and for a longer jet its derivatives, which are zero."""
        return Jet.constant(np.array(self.value), length)

    def draws(self, f0: float, count: int) -> Jet:
        """The jet of η_rad itself, since one number has no scatter."""
        return self.jet(f0, 3)


class TabulatedEfficiency:
    """The radiation efficiency from a table's rows, which is known over their `span` in hertz alone.

    The table's `values` are η_rad times `accepted`, the share of the power that a mismatch lets in, which is 1 unless
    they are total efficiencies. `table` is what messages call it.
    """

    def __init__(self, table: str, frequency: RealArray, values: RealArray, accepted: RealArray | float = 1.0) -> None:
        self.table = table
        self.span = float(frequency[0]), float(frequency[-1])
        self._frequency = frequency
        self._efficiency = values / accepted
        self._curve: scipy.interpolate.PPoly | scipy.interpolate.BSpline
        if len(frequency) < FEWEST_TO_SMOOTH:
            self._curve = _interpolated(frequency, self._efficiency)
        else:
            self._sigma = _uncertainty(frequency, values, accepted)
            self._curve = _smoothed(frequency, self._efficiency, self._sigma)

    def jet(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad, and for a longer jet its derivatives by ω/ω₀ with ω₀ at `frequency`."""
        value, *derivatives = (self._curve(frequency, n) * frequency**n for n in range(length))
        return Jet((np.clip(value, 0, 1), *derivatives))

    def draws(self, f0: float, count: int) -> Jet:
        """Jets that the table's scatter could as well have given: its residuals, with random signs."""
        if not isinstance(self._curve, scipy.interpolate.BSpline):
            return self.jet(f0, 3)
        residuals = self._efficiency - self._curve(self._frequency)
        signs = np.random.default_rng(1).choice([-1.0, 1.0], (len(residuals), count))
        weights = self._sigma.min() / self._sigma
        error = scipy.interpolate.make_lsq_spline(self._frequency, residuals[:, None] * signs, self._curve.t, w=weights)
        return self.jet(f0, 3) + Jet(tuple(error(f0, n) * f0**n for n in range(3)))


Efficiency = ConstantEfficiency | TabulatedEfficiency
LOSSLESS = ConstantEfficiency(1.0)


def _interpolated(frequency: RealArray, values: RealArray) -> "scipy.interpolate.PPoly":
    """A cubic spline through the rows, whose curvature Q needs, or a monotone curve where that spline would swing."""
    spline = scipy.interpolate.CubicSpline(frequency, values)
    midway = spline((frequency[1:] + frequency[:-1]) / 2)

    slack = 0.1 * np.ptp(values) + 1e-12
    leaves_the_range = midway.min() < values.min() - slack or midway.max() > values.max() + slack

    # Between rows that bend upwards, the curve should stay below their chord.
    slopes = np.diff(values) / np.diff(frequency)
    bend = np.sign(np.pad(np.diff(slopes), 1))
    above_chord = midway - (values[1:] + values[:-1]) / 2
    bends_the_wrong_way = np.any(above_chord * (bend[1:] + bend[:-1]) > 1e-3)

    if leaves_the_range or bends_the_wrong_way:
        return scipy.interpolate.PchipInterpolator(frequency, values)
    return spline


def _smoothed(frequency: RealArray, values: RealArray, sigma: RealArray) -> "scipy.interpolate.BSpline":
    """The smoothest spline that stays within each row's standard deviation `sigma`.

    Interpolated, the last digit of a dense table would have more curvature than the antenna.
    """
    least = sigma.min()
    allowed = len(values) * (_ALLOWED_SIGMAS * least) ** 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # that the misfit is not exactly the one allowed
        return scipy.interpolate.make_splrep(frequency, values, w=least / sigma, s=allowed)


def _uncertainty(frequency: RealArray, values: RealArray, accepted: RealArray | float) -> RealArray:
    """The standard deviation (N,) of η_rad = `values` / `accepted`, from the table's scatter and its last digit.

    An error of a given size in `values` grows where little is accepted. One of a given share does not.
    """
    scatter = roughness(frequency, values / accepted) / _MEDIAN_OVER_SIGMA
    step = _last_digit(values, fewest_decimals=2)
    step_as_share = _last_digit(power_db(values), fewest_decimals=1) * np.log(10) / 10
    of_a_size = max(float(np.median(scatter * accepted)), step / np.sqrt(12))
    of_a_share = max(float(np.median(scatter)), step_as_share / np.sqrt(12), 1e-9)
    return np.asarray(np.maximum(of_a_size / accepted, np.full(len(values), of_a_share)))


def _last_digit(values: RealArray, fewest_decimals: int) -> float:
    """The step to which all `values` are rounded, or zero if they are not."""
    for decimals in range(fewest_decimals, _MOST_DECIMALS + 1):
        if np.allclose(values, np.round(values, decimals), rtol=0, atol=1e-11):
            return 10.0**-decimals
    return 0.0
