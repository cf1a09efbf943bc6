"""A sweep together with its patterns."""

import numpy as np

from multiq_cli.antenna.deembedding.planes import Planes
from multiq_cli.antenna.far_field.radiation import NEAR, Radiation
from multiq_cli.antenna.wiring import Wiring
from multiq_cli.core.arrays import ComplexArray, Mask
from multiq_cli.core.interpolant import Interpolant
from multiq_cli.errors import InputError
from multiq_cli.files.sweep import Loaded
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.readable import si, span

_ROUNDING = 1e-4  # by which a pattern's frequency may miss the end of the sweep


class Radiator:
    """Gives the `Radiation` of an antenna around any f₀.

    `planes` holds S of all ports on the real part of `z0` (F, P): at the antenna's planes, and at the file's.
    `between` is what was removed on the way.
    """

    def __init__(
        self,
        loaded: Loaded,
        planes: tuple[ComplexArray, ComplexArray],
        z0: ComplexArray,
        ports: tuple[int, ...],
        measured: Mask,
        settings: Settings,
        between: Planes,
    ) -> None:
        assert settings.patterns
        self.patterns = settings.patterns
        self._sweep = loaded.network.f
        self._port_names = loaded.port_names
        self._z0 = z0
        self._ports = ports
        self._measured = measured
        self._settings = settings
        self._between = between
        self._found: dict[bytes, Radiation] = {}

        at_antenna, at_file = planes
        is_unsmoothed = settings.smooth == "none"
        may_be_rational = settings.smooth == "auto"
        self._at_antenna = self._at_file = Interpolant(self._sweep, at_antenna, is_unsmoothed, may_be_rational)
        if at_file is not at_antenna:
            self._at_file = Interpolant(self._sweep, at_file, is_unsmoothed, may_be_rational)

    def at(self, f0: float) -> Radiation:
        """The radiation at the patterns' frequencies inside the sweep. Patterns that state none are for `f0`."""
        stated = self.patterns.hertz(f0)
        low, high = self._sweep[[0, -1]]
        frequency = stated.clip(low, high)
        frequency[np.abs(frequency / stated - 1) > _ROUNDING] = np.nan
        if np.isnan(frequency).all():
            known = span(stated[0], stated[-1]) if len(stated) > 1 else si(stated[0], "Hz")
            raise InputError(
                f"the patterns are for {known}, outside the sweep ({span(low, high)}). "
                "Give those of this antenna, at frequencies that the sweep covers."
            )
        key = frequency.tobytes()
        if key not in self._found:
            self._found[key] = Radiation.of(
                self.patterns, frequency, self._wiring, self._ports, self._measured, self._settings, self._port_names
            )
        return self._found[key]

    def span(self, low: float, high: float) -> tuple[float, float]:
        """The part of a range for which the patterns hold without a warning, or all of it if there is none."""
        if np.isnan(self.patterns.frequency).any():
            return low, high
        stated = self.patterns.hertz((low + high) / 2)
        known_low = max(low, stated[0] / (1 + NEAR))
        known_high = min(high, stated[-1] * (1 + NEAR))
        if known_low < known_high:
            return known_low, known_high
        return low, high

    def _wiring(self, frequency: float) -> Wiring:
        z0 = np.array([np.interp(frequency, self._sweep, of_port) for of_port in self._z0.T])
        s = file_s = self._at_antenna.around(frequency)(frequency)
        if self._at_file is not self._at_antenna:
            file_s = self._at_file.around(frequency)(frequency)
        return Wiring(s, file_s, z0, *self._between.passage(frequency, z0.real))
