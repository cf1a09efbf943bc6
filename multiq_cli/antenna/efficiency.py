"""The radiation efficiency as a smooth function of frequency."""

import warnings

import numpy as np
from scipy.interpolate import BSpline, CubicSpline, PchipInterpolator, PPoly, make_lsq_spline, make_splrep

from multiq_cli.antenna.smoothing import FEWEST_TO_SMOOTH, roughness
from multiq_cli.settings.analysis import EfficiencyTable
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.jet import Jet


class Efficiency:
    """A constant, or a table that is known over its `span` in hertz alone."""

    def __init__(self, given: float | EfficiencyTable) -> None:
        self._curve: float | PPoly | BSpline
        if isinstance(given, EfficiencyTable):
            self._rows = np.array(given.frequency), np.array(given.efficiency)
            self._curve = (_through if len(given.frequency) < FEWEST_TO_SMOOTH else _among)(*self._rows)
            self.span = given.frequency[0], given.frequency[-1]
        else:
            self._curve, self.span = given, (0.0, np.inf)

    def jet(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad, and for a longer jet its derivatives by ω/ω₀ with ω₀ at `frequency`."""
        if not isinstance(self._curve, PPoly | BSpline):
            return Jet.constant(np.array(self._curve), length)
        value, *derivatives = (self._curve(frequency, n) * frequency**n for n in range(length))
        return Jet((np.clip(value, 0, 1), *derivatives))

    def draws(self, f0: float, count: int) -> Jet:
        """Jets that the scatter of a table could as well have given: its residuals, with random signs."""
        if not isinstance(self._curve, BSpline):
            return self.jet(f0, 3)
        frequency, values = self._rows
        signs = np.random.default_rng(1).choice([-1.0, 1.0], (len(values), count))
        error = make_lsq_spline(frequency, (values - self._curve(frequency))[:, None] * signs, self._curve.t)
        return self.jet(f0, 3) + Jet(tuple(error(f0, n) * f0**n for n in range(3)))


def _through(frequency: RealArray, values: RealArray) -> PPoly:
    """A cubic spline, whose curvature Q needs, unless it swings beyond the table's values or against their bend."""
    spline = CubicSpline(frequency, values)
    between, slack = spline((frequency[1:] + frequency[:-1]) / 2), 0.1 * np.ptp(values) + 1e-12
    bend = np.sign(np.pad(np.diff(np.diff(values) / np.diff(frequency)), 1))
    against = (between - (values[1:] + values[:-1]) / 2) * (bend[1:] + bend[:-1]) > 1e-3
    if values.min() - slack <= between.min() and between.max() <= values.max() + slack and not against.any():
        return spline
    return PchipInterpolator(frequency, values)


def _among(frequency: RealArray, values: RealArray) -> BSpline:
    """The smoothest spline that stays within the table's scatter and rounding.

    Interpolated, the last digit of a dense table would have more curvature than the antenna.
    """
    scatter = float(np.median(roughness(frequency, values))) / 0.6745
    rounding = max(_last_digit(values, 2), _last_digit(10 * np.log10(values), 1) * np.log(10) / 10) / np.sqrt(12)
    allowed = len(values) * (1.5 * max(scatter, rounding, 1e-9)) ** 2
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # that the misfit is not exactly the one allowed
        return make_splrep(frequency, values, s=allowed)


def _last_digit(values: RealArray, fewest: int) -> float:
    """The step to which all values are rounded, or zero."""
    exact = (n for n in range(fewest, 8) if np.allclose(values, np.round(values, n), rtol=0, atol=1e-11))
    return 10.0 ** -next(exact, np.inf)
