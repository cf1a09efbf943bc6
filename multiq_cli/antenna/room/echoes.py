"""Echoes and early stops in a sweep, found in its impulse response.

The sweep is even, with x from −1 to 1, and time counts in cells of 1/span. An antenna's own slow resonances come late
too, but they neither peak sharply nor end in a step.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from multiq_cli.antenna.room.echo_models import Echo, advance, modelled
from multiq_cli.core.arrays import ComplexArray, RealArray

_KAISER_BETA = 12
_LOBE = 4  # half the width of that window's peak, in cells
_EARLIEST = 7  # cells from the antenna's own reflection
_FEWEST_SAMPLES = 4 * (_EARLIEST + _LOBE)
_MOST_ECHOES = 4

_LOWEST_FLOOR = 1e-5
_FAINTEST = 5e-5
_STRONGEST = 0.3  # of the antenna's own reflection
_ABOVE_FLOOR = 1.7  # an echo is this many times the noise floor, or more
_LEAST_DROP = 1.7  # of level² / (before·after), which is 1 all along an exponential ring-down


@dataclass(frozen=True)
class _Response:
    """What an impulse response shows before anything is fitted.

    The antenna's own reflection is at the time `origin`, and the noise at the level `floor`. At each of the
    `suspects`, which are delays from the origin with the loudest first, all that is still to come drops at once.
    """

    origin: float
    floor: float
    suspects: list[float]


def echoes(s: ComplexArray) -> list[list[Echo]]:
    """The echoes and early stops in each column of `s` (N, M). Clean data cost one transform."""
    if len(s) < _FEWEST_SAMPLES:
        return [[] for _ in s.T]
    return [_echoes_in(column, response) for column, response in zip(s.T, _responses(s), strict=True)]


def _echoes_in(s: ComplexArray, response: _Response) -> list[Echo]:
    """The echoes of one entry (N,). The strongest is taken away first, since it may hide the others."""
    found: list[Echo] = []
    while echo := _strongest(s, response):
        found.append(echo)
        if echo.is_stop or len(found) == _MOST_ECHOES:
            break
        s = s - echo(np.linspace(-1, 1, len(s)))
        (response,) = _responses(s[:, None])
    return found


def _strongest(s: ComplexArray, response: _Response) -> Echo | None:
    """The first of the two loudest suspects that proves to be an echo or an early stop."""
    for delay in response.suspects[:2]:
        echo = _explained(s, response.origin, delay, response.floor)
        if echo and abs(echo.delay) >= _EARLIEST:
            return echo
    return None


@lru_cache(maxsize=4)
def _window(count: int) -> RealArray:
    window = np.kaiser(count, _KAISER_BETA)
    return np.asarray(window / window.sum())


def _responses(s: ComplexArray) -> list[_Response]:
    """The impulse response of each column of `s` (N, M), all in one transform."""
    bins = 2 ** int(np.ceil(np.log2(2 * len(s))))
    half = bins // 2
    cells_per_bin = (len(s) - 1) / bins
    level = np.abs(np.fft.ifft(s.T * _window(len(s)), bins)) * bins
    floor = np.maximum(3 * np.sort(level)[:, half], _LOWEST_FLOOR)

    origin = (level.argmax(axis=1) + half) % bins - half
    origin[np.abs(origin) * cells_per_bin < _LOBE] = 0  # it is later only behind a cable

    outwards = np.outer([1, -1], np.arange(half))  # the bins after the origin, and those before it
    column = np.arange(len(level))[:, None, None]
    sides = level[column, (origin[:, None, None] + outwards) % bins]
    suspects = _suspects(sides, floor[:, None, None], cells_per_bin)
    return [_Response(*each) for each in zip(origin * cells_per_bin, floor, suspects, strict=True)]


def _suspects(level: RealArray, floor: RealArray, cells_per_bin: float) -> list[list[float]]:
    """For each of M responses, the delays at which it drops for good, with the loudest first.

    `level` (M, 2, bins) runs from the antenna's own reflection to later times, and to earlier ones.
    """
    level = np.maximum(level, floor)
    to_come = np.maximum.accumulate(level[..., ::-1], axis=-1)[..., ::-1]
    reach = round(_LOBE / cells_per_bin)
    before = to_come[..., : -2 * reach]
    now = to_come[..., reach:-reach]
    after = to_come[..., 2 * reach :]
    delay = np.outer([1, -1], cells_per_bin * np.arange(reach, level.shape[-1] - reach))

    is_audible = now > np.maximum(_ABOVE_FLOOR * floor, _FAINTEST)
    is_weaker = now < _STRONGEST * to_come[..., :1]
    is_apart = np.abs(delay) >= _EARLIEST
    tops_the_rest = now == level[..., reach:-reach]
    drop = np.where(is_audible & is_weaker & is_apart & tops_the_rest, now**2 / (before * after), 0)

    suspects: list[list[float]] = [[] for _ in level]
    for n in np.flatnonzero(drop.max(axis=(1, 2)) > _LEAST_DROP):
        padded = np.pad(drop[n], ((0, 0), (reach, reach)))
        steepest_nearby = sliding_window_view(padded, 2 * reach + 1, axis=1).max(axis=-1)
        peaks = (drop[n] > _LEAST_DROP) & (drop[n] == steepest_nearby)
        suspects[n] = delay[peaks][np.argsort(-now[n][peaks])].tolist()
    return suspects


def _explained(s: ComplexArray, origin: float, delay: float, floor: float) -> Echo | None:
    """The echo or the early stop near `delay`, if there is one.

    A peak that stands alone needs no model of the antenna. One on the ring-down, or a step, does.
    """
    peak, leftover = _plain_echo(s, origin, delay)
    height = float(np.abs(peak.amplitudes[0]))
    leaves_nothing = leftover < 0.01 * height
    leaves_only_noise = leftover < min(1.2 * floor, 0.4 * height)
    if height > _ABOVE_FLOOR * floor and (leaves_nothing or leaves_only_noise):
        return peak
    if echo := modelled(s, origin, delay, height):
        return echo
    leaves_little = leftover < 0.2 * height
    return peak if leaves_little else None


def _plain_echo(s: ComplexArray, origin: float, delay: float) -> tuple[Echo, float]:
    """The echo without poles that fits the windowed response near `delay`, and the highest level left there."""
    x = np.linspace(-1, 1, len(s))
    window = _window(len(s))
    windowed = window * s
    spread = np.pi * window @ x**2
    time = origin + delay
    for _ in range(5):  # Newton's method for the top of the peak
        turned = windowed * advance(x, time)
        overshoot = (turned @ x / turned.sum()).imag / spread
        time -= min(max(float(overshoot), -0.5), 0.5)
    turned = windowed * advance(x, time)
    amplitude = turned.sum()

    rest = turned - amplitude * window
    leftover = float(np.abs(_across_lobe(len(s)) @ rest).max())
    return Echo(time, time - origin, np.zeros(0), np.array([amplitude])), leftover


@lru_cache(maxsize=4)
def _across_lobe(count: int) -> ComplexArray:
    """The rows that transform so many samples to each whole cell under the window's peak at t = 0."""
    x = np.linspace(-1, 1, count)
    return np.array([advance(x, cell) for cell in range(1 - _LOBE, _LOBE)])
