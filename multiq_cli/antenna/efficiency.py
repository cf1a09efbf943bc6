"""The radiation efficiency as a smooth function of frequency."""

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, PPoly

from multiq_cli.settings import EfficiencyTable
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.jet import Jet


class Efficiency:
    """A constant, or a table that is known over its `span` in hertz alone."""

    def __init__(self, given: float | EfficiencyTable) -> None:
        self._curve = _through(given) if isinstance(given, EfficiencyTable) else given
        self.span = (given.frequency[0], given.frequency[-1]) if isinstance(given, EfficiencyTable) else (0, np.inf)

    def jet(self, frequency: RealArray | float, length: int = 1) -> Jet:
        """η_rad, and for a longer jet its derivatives by ω/ω₀ with ω₀ at `frequency`."""
        if not isinstance(self._curve, PPoly):
            return Jet.constant(np.array(self._curve), length)
        value, *derivatives = (self._curve(frequency, n) * frequency**n for n in range(length))
        return Jet((np.clip(value, 0, 1), *derivatives))


def _through(table: EfficiencyTable) -> PPoly:
    """A cubic spline, whose curvature Q needs, unless it swings well beyond the table's values."""
    frequency, values = np.array(table.frequency), np.array(table.efficiency)
    spline = CubicSpline(frequency, values)
    between, slack = spline((frequency[1:] + frequency[:-1]) / 2), 0.1 * np.ptp(values) + 1e-12
    if values.min() - slack <= between.min() and between.max() <= values.max() + slack:
        return spline
    return PchipInterpolator(frequency, values)
