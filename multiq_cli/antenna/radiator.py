"""A sweep together with its patterns."""

import numpy as np

from multiq_cli.antenna.planes import passage
from multiq_cli.antenna.radiation import Radiation
from multiq_cli.antenna.smoothing import Smoother
from multiq_cli.antenna.wiring import Wiring
from multiq_cli.errors import InputError
from multiq_cli.readers.sweep import Loaded
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import si, span
from multiq_cli.theory.arrays import ComplexArray, Mask


class Radiator:
    """`planes` holds S of all ports on the real part of `z0` (F, P): at the antenna's planes, and at the file's."""

    def __init__(
        self,
        loaded: Loaded,
        planes: tuple[ComplexArray, ComplexArray],
        z0: ComplexArray,
        ports: tuple[int, ...],
        measured: Mask,
        settings: Settings,
    ) -> None:
        assert settings.patterns
        self.patterns, self._sweep, self._z0, self._settings = settings.patterns, loaded.network.f, z0, settings
        self._ports = ports, measured, settings, loaded.port_names
        self._smooth = [
            Smoother(self._sweep, s, settings.smooth == "none") for s in planes[: 2 - (planes[0] is planes[1])]
        ]
        self._found: dict[bytes, Radiation] = {}

    def at(self, f0: float) -> Radiation:
        """At the patterns' frequencies inside the sweep. Patterns that state none are taken to be for `f0`."""
        stated = np.nan_to_num(self.patterns.frequency, nan=f0)
        frequency = stated.clip(*self._sweep[[0, -1]])
        frequency[np.abs(frequency / stated - 1) > 1e-4] = np.nan
        if np.isnan(frequency).all():
            known = span(stated[0], stated[-1]) if len(stated) > 1 else si(stated[0], "Hz")
            raise InputError(
                f"the patterns are for {known}, outside the sweep ({span(*self._sweep[[0, -1]])}). "
                "Give those of this antenna, at frequencies that the sweep covers."
            )
        if (key := frequency.tobytes()) not in self._found:
            self._found[key] = Radiation.of(self.patterns, frequency, self._wiring, *self._ports)
        return self._found[key]

    def span(self, low: float, high: float) -> tuple[float, float]:
        """The part of a range for which the patterns hold without a warning, or all of it if there is none."""
        known = max(low, self.patterns.frequency[0] / 1.02), min(high, self.patterns.frequency[-1] * 1.02)
        return known if known[0] < known[1] else (low, high)

    def _wiring(self, frequency: float) -> Wiring:
        z0 = np.array([np.interp(frequency, self._sweep, own) for own in self._z0.T])
        s = [each.around(frequency)(frequency) for each in self._smooth]
        return Wiring(s[0], s[-1], z0, *passage(frequency, z0.real, self._settings))
