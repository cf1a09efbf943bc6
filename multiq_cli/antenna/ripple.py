"""The part of a sweep that comes from echoes, or from a solver that stopped early."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.settings.units import si
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.echoes import echoes


@dataclass(frozen=True)
class Ripple:
    """`s` (F, P, P) is to be subtracted. `cause` describes its strongest part."""

    s: ComplexArray
    cause: str
    is_stop: bool


def find_ripple(frequency: RealArray, s: ComplexArray, ports: list[int]) -> Ripple | None:
    """What the reflections of `ports`, from 0, show. A late coupling alone is no fault: it may be a distance."""
    span, even = frequency[-1] - frequency[0], np.linspace(frequency[0], frequency[-1], len(frequency))
    x, grid = np.linspace(-1, 1, len(frequency)), None
    if np.abs(frequency - even).max() > 0.05 * span / len(frequency):
        x = 2 * (frequency - frequency[0]) / span - 1
        grid = np.linspace(-1, 1, round(2 / np.diff(x).max()) + 1)

    def evenly(entries: ComplexArray) -> ComplexArray:
        return entries if grid is None else CubicSpline(x, entries)(grid)

    found = [(port, echo) for port, own in zip(ports, echoes(evenly(s[:, ports, ports])), strict=True) for echo in own]
    if not found:
        return None
    ripple = np.zeros(s.shape, complex)
    for port, echo in found:
        if echo.is_stop:  # each column is one run of the solver
            ripple[:, :, port] += echo.alike_in(evenly(s[:, :, port] - ripple[:, :, port]))(x)
        else:
            ripple[:, port, port] += echo(x)
    size, port, echo = max(((float(np.abs(echo(x)).max()), port, echo) for port, echo in found), key=lambda e: e[0])
    level, time = f"{20 * np.log10(size):.0f} dB", si(abs(echo.delay) / span, "s", 3)
    if echo.is_stop:
        cause = f"a ring-down that is cut off after {time}, which leaves a ripple of {level}"
    else:
        cause = f"an echo of {level} that comes {time} {'late' if echo.delay > 0 else 'early'}"
    cause += f" on port {port + 1}" * (s.shape[1] > 1)
    return Ripple(ripple, cause + f", and {len(found) - 1} more" * (len(found) > 1), echo.is_stop)
