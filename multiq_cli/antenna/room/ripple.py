"""The part of a sweep that comes from echoes, or from a solver that stopped early."""

from dataclasses import dataclass

import numpy as np

from multiq_cli.antenna.room.echo_models import Echo
from multiq_cli.antenna.room.echoes import echoes
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.decibels import amplitude_db
from multiq_cli.settings.readable import si

_EVEN_WITHIN = 0.05  # of a step


@dataclass(frozen=True)
class Ripple:
    """What is to be subtracted from S, as `s` (F, P, P). `cause` and `is_stop` describe its strongest part."""

    s: ComplexArray
    cause: str
    is_stop: bool


def find_ripple(frequency: RealArray, s: ComplexArray, ports: list[int]) -> Ripple | None:
    """The ripple that the reflections of `ports`, counted from 0, show.

    A late coupling alone is no fault, since it may be the distance between two elements.
    """
    axis = _Axis.of(frequency)
    found: list[tuple[int, Echo]] = []
    for port, own in zip(ports, echoes(axis.evenly(s[:, ports, ports])), strict=True):
        found += [(port, echo) for echo in own]
    if not found:
        return None

    ripple = np.zeros(s.shape, complex)
    for port, echo in found:
        if echo.is_stop:  # each column is one run of the solver
            column = axis.evenly(s[:, :, port] - ripple[:, :, port])
            ripple[:, :, port] += echo.alike_in(column)(axis.x)
        else:
            ripple[:, port, port] += echo(axis.x)

    sizes = [float(np.abs(echo(axis.x)).max()) for _, echo in found]
    port, strongest = found[int(np.argmax(sizes))]
    cause = _described(strongest, max(sizes), frequency[-1] - frequency[0])
    if s.shape[1] > 1:
        cause += f" on port {port + 1}"
    if len(found) > 1:
        cause += f", and {len(found) - 1} more"
    return Ripple(ripple, cause, strongest.is_stop)


@dataclass(frozen=True)
class _Axis:
    """The frequencies as `x` from −1 to 1. Where they are uneven, `grid` is an even one with their widest step."""

    x: RealArray
    grid: RealArray | None

    @classmethod
    def of(cls, frequency: RealArray) -> "_Axis":
        span = frequency[-1] - frequency[0]
        even = np.linspace(frequency[0], frequency[-1], len(frequency))
        if np.abs(frequency - even).max() <= _EVEN_WITHIN * span / len(frequency):
            return cls(np.linspace(-1, 1, len(frequency)), None)
        x = 2 * (frequency - frequency[0]) / span - 1
        steps = round(2 / np.diff(x).max())
        return cls(x, np.linspace(-1, 1, steps + 1))

    def evenly(self, entries: ComplexArray) -> ComplexArray:
        """`entries` (F, M) at even steps."""
        if self.grid is None:
            return entries
        from scipy.interpolate import CubicSpline  # it loads scipy.optimize, and an even sweep needs neither

        return CubicSpline(self.x, entries)(self.grid)


def _described(echo: Echo, size: float, span: float) -> str:
    """An echo in words, for a sweep that is `span` hertz wide."""
    level = f"{amplitude_db(size):.0f} dB"
    time = si(abs(echo.delay) / span, "s", 3)
    if echo.is_stop:
        return f"a ring-down that is cut off after {time}, which leaves a ripple of {level}"
    when = "late" if echo.delay > 0 else "early"
    return f"an echo of {level} that comes {time} {when}"
