"""Echoes and early stops in a sweep, found in its impulse response.

The sweep is even, with x from −1 to 1, and time t counts in cells of 1/span. An echo adds c·e, with
e = exp(−iπtx). A solver that stops at t cuts each resonance a/(x − p) short, which adds c·e/(x − p) with
a + c·e(p) = 0. An antenna's own slow resonances come late too, but they neither peak sharply nor end in a step.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from multiq_cli.theory.arrays import ComplexArray, RealArray

_EARLIEST = 7  # cells from the antenna's own reflection
_LOBE = 4  # half the width of the window's peak, in cells
_FAINTEST, _FLOOR = 5e-5, 1e-5
_MOST = 4


@dataclass(frozen=True)
class Echo:
    """The term e·(c₀ + Σ cₖ/(x − pₖ)) at `time`, which is `delay` cells after the antenna's own reflection."""

    time: float
    delay: float
    poles: ComplexArray
    amplitudes: ComplexArray
    is_stop: bool = False

    def __call__(self, x: RealArray) -> ComplexArray:
        return np.asarray(_terms(x, self.time, self.poles) @ self.amplitudes)

    def alike_in(self, s: ComplexArray) -> "Echo":
        """The same stop, with the amplitudes (K, M) that it has in other entries `s` (N, M)."""
        x, s = _thinned(s, self.time - self.delay, self.delay)
        late = _terms(x, self.delay, self.poles)
        columns = np.hstack([late, _fractions(x, self.poles), _background(x, self.delay)])
        return replace(self, amplitudes=np.linalg.lstsq(columns, s)[0][: late.shape[1]])


def echoes(s: ComplexArray) -> list[list[Echo]]:
    """Those in each column of `s` (N, M). Clean data cost one transform."""
    if len(s) < 4 * (_EARLIEST + _LOBE):
        return [[] for _ in s.T]
    return [_all_in(one) if len(steps) else [] for one, steps in zip(s.T, _steps(s)[0], strict=True)]


def _all_in(s: ComplexArray) -> list[Echo]:
    """The strongest first, since it may hide the others."""
    found: list[Echo] = []
    while len(found) < _MOST and not any(echo.is_stop for echo in found):
        (delays,), (origin,), (floor,) = _steps(s[:, None])
        explained = (_explained(s, origin, delay, floor) for delay in delays[:2].tolist())
        if not (echo := next((each for each in explained if each and abs(each.delay) >= _EARLIEST), None)):
            break
        found.append(echo)
        s = s - echo(np.linspace(-1, 1, len(s)))
    return found


@lru_cache(maxsize=4)
def _window(count: int) -> RealArray:
    window = np.kaiser(count, 12)
    return np.asarray(window / window.sum())


def _steps(s: ComplexArray) -> tuple[list[RealArray], RealArray, RealArray]:
    """For each column: the delays at which all that is still to come drops at once, its origin and its floor."""
    size = 2 ** int(np.ceil(np.log2(2 * len(s))))
    cell, level = (len(s) - 1) / size, np.abs(np.fft.ifft(s.T * _window(len(s)), size)) * size
    origin, floor = level.argmax(axis=1), np.maximum(3 * np.sort(level)[:, size // 2], _FLOOR)
    origin[np.minimum(origin, size - origin) * cell < _LOBE] = 0  # it is later only behind a cable
    sides = (origin[:, None, None] + np.outer([1, -1], np.arange(size // 2))) % size
    level = np.maximum(level[np.arange(len(level))[:, None, None], sides], floor[:, None, None])
    to_come = np.maximum.accumulate(level[..., ::-1], axis=-1)[..., ::-1]
    reach = round(_LOBE / cell)
    before, now, after = to_come[..., : -2 * reach], to_come[..., reach:-reach], to_come[..., 2 * reach :]
    delay = np.outer([1, -1], cell * np.arange(reach, size // 2 - reach))
    loud = (now > np.maximum(1.7 * floor, _FAINTEST)[:, None, None]) & (now < 0.3 * to_come[..., :1])
    drop = np.where(
        loud & (np.abs(delay) >= _EARLIEST) & (now == level[..., reach:-reach]), now**2 / (before * after), 0
    )
    delays: list[RealArray] = [np.zeros(0)] * len(level)
    for n in np.flatnonzero(drop.max(axis=(1, 2)) > 1.7):
        around = np.lib.stride_tricks.sliding_window_view(np.pad(drop[n], ((0,), (reach,))), 2 * reach + 1, axis=1)
        peaks = (drop[n] > 1.7) & (drop[n] == around.max(axis=-1))
        delays[n] = delay[peaks][np.argsort(-now[n][peaks])]
    return delays, cell * ((origin + size // 2) % size - size // 2), floor


def _explained(s: ComplexArray, origin: float, delay: float, floor: float) -> Echo | None:
    """A peak that stands alone needs no model of the antenna. One on the ring-down, or a step, does."""
    peak, left = _peak(s, origin, delay)
    height = float(np.abs(peak.amplitudes[0]))
    if height > 1.7 * floor and left < max(0.01 * height, min(1.2 * floor, 0.4 * height)):
        return peak
    return _modelled(s, origin, delay, height) or (peak if left < 0.2 * height else None)


def _peak(s: ComplexArray, origin: float, delay: float) -> tuple[Echo, float]:
    """The plain echo that fits the windowed response near `delay`, and the highest level that it leaves there."""
    x, window, time = np.linspace(-1, 1, len(s)), _window(len(s)), origin + delay
    for _ in range(5):
        turned = window * s * np.exp(1j * np.pi * time * x)
        time -= float(np.clip((turned @ x / turned.sum()).imag / (np.pi * window @ x**2), -0.5, 0.5))
    echo = Echo(time, time - origin, np.zeros(0), np.array([window @ (s * np.exp(1j * np.pi * time * x))]))
    rest = window * (s - echo(x))
    return echo, max(abs(rest @ np.exp(1j * np.pi * (time + step) * x)) for step in range(1 - _LOBE, _LOBE))


def _modelled(s: ComplexArray, origin: float, delay: float, height: float) -> Echo | None:
    """The model with an echo or a stop, if it fits far better than more resonances do without one."""
    x, s = _thinned(s, origin, delay)
    background = _background(x, delay)
    rival = min(_fitted(x, s, background, None, count, False)[0] for count in (4, 6))
    noise = np.median(np.abs(np.diff(s, 6))) ** 2 / (924 * np.log(2))  # of one sample
    if rival < len(x) * (0.02 * height) ** 2:
        return None
    fits = [_fitted(x, s, background, delay, count, False) for count in (2, 4)]
    fits += [_fitted(x, s, background, delay, count, True) for count in (1, 2, 3, 5) if delay > 0]
    misfit, echo = min(
        fits, key=lambda fit: (fit[0] + len(x) * noise / 4) * (1.3 + 2 * (not fit[1].is_stop)) ** len(fit[1].poles)
    )
    unexplained = max(misfit - len(x) * noise, 0) * (10 if len(echo.poles) else 1)
    if rival - misfit < max(30 * misfit / len(x), unexplained):
        return None
    return replace(echo, time=origin + echo.delay)


def _fitted(
    x: RealArray, s: ComplexArray, background: RealArray, delay: float | None, count: int, resonant: bool
) -> tuple[float, Echo]:
    """Vector fitting (Gustavsen and Semlyen, 1999) of `count` poles, and of a term at about `delay` unless it is None.

    A `resonant` term shares the poles. Each round moves the poles, and then the delay. It gives the squared misfit.
    """

    def solved(*columns: ComplexArray) -> tuple[Iterator[ComplexArray], float]:
        system = np.column_stack([*columns, s])
        system -= background @ (background.T @ system)
        size = np.linalg.norm(system[:, :-1], axis=0) + 1e-300
        found = np.linalg.lstsq(system[:, :-1] / size, system[:, -1], rcond=1e-11)[0] / size
        parts = np.split(found, np.cumsum([each.size // len(x) for each in columns])[:-1])
        return iter(parts), float(np.linalg.norm(system[:, :-1] @ found - system[:, -1]) ** 2)

    poles: ComplexArray = np.linspace(-1, 1, count + 2)[1:-1] + 0.1j
    late, time = np.zeros_like(s), delay or 0.0

    def terms() -> ComplexArray:
        every = _terms(x, time, poles if resonant else poles[:0])
        return every[:, :0] if delay is None else every[:, resonant:]

    for _ in range(10 if delay else 5):
        fractions = _fractions(x, poles)
        weights = next(solved(-(s if resonant else s - late)[:, None] * fractions, fractions, terms())[0])
        poles = np.linalg.eigvals(np.diag(poles) - weights)
        poles = poles.real + 1j * np.maximum(np.abs(poles.imag), 1e-6)
        if delay:
            amplitudes, _, shift = solved(terms(), _fractions(x, poles), -1j * np.pi * x * late)[0]
            late = terms() @ amplitudes
            time += float(np.clip(shift[0].real, -0.7, 0.7))
    shared = poles if resonant else poles[:0]
    (amplitudes, residues), misfit = solved(_terms(x, time, shared) if delay else terms(), _fractions(x, poles))
    decay = np.exp(1j * np.pi * np.outer(np.arange(1, 5), shared))  # over the cells that follow
    cut, ringing = decay @ amplitudes[1:], decay @ (residues * np.exp(1j * np.pi * abs(time) * poles))[: len(shared)]
    return misfit, Echo(time, time, shared, amplitudes, bool(np.linalg.norm(cut + ringing) < 0.3 * np.linalg.norm(cut)))


def _thinned(s: ComplexArray, origin: float, delay: float) -> tuple[RealArray, ComplexArray]:
    """Enough samples to follow an echo at `delay`, with the antenna's own reflection moved to t = 0."""
    stride = max(1, len(s) // max(300, round(6 * abs(delay))))
    x = np.linspace(-1, 1, len(s))[::stride]
    return x, (s[::stride].T * np.exp(1j * np.pi * origin * x)).T


def _background(x: RealArray, delay: float) -> RealArray:
    """Orthonormal polynomials, which take up all that comes in the first quarter of `delay`."""
    return np.linalg.qr(np.polynomial.chebyshev.chebvander(x, round(0.8 * min(abs(delay), 24))))[0]


def _fractions(x: RealArray, poles: ComplexArray) -> ComplexArray:
    return np.asarray(1 / (x[:, None] - poles))


def _terms(x: RealArray, time: float, poles: ComplexArray) -> ComplexArray:
    return np.asarray(np.exp(-1j * np.pi * time * x)[:, None] * np.column_stack([x**0, _fractions(x, poles)]))
