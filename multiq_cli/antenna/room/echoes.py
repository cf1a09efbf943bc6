"""Echoes and early stops in a sweep, found in its impulse response.

The sweep is even, with x from −1 to 1, and time t counts in cells of 1/span. An echo adds c·e, with
e = exp(−iπtx). A solver that stops at t cuts each resonance a/(x − p) short, which adds c·e/(x − p) with
a + c·e(p) = 0. An antenna's own slow resonances come late too, but they neither peak sharply nor end in a step.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from math import comb

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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

# The numbers of poles that are tried for the antenna alone, with an echo, and with an early stop.
_POLES_ALONE = (4, 6)
_POLES_WITH_ECHO = (2, 4)
_POLES_WITH_STOP = (1, 2, 3, 5)


@dataclass(frozen=True)
class Echo:
    """The term e·(c₀ + Σ cₖ/(x − pₖ)) at `time`, which is `delay` cells after the antenna's own reflection."""

    time: float
    delay: float
    poles: ComplexArray
    amplitudes: ComplexArray
    is_stop: bool = False

    def __call__(self, x: RealArray) -> ComplexArray:
        return np.asarray(_late_terms(x, self.time, self.poles) @ self.amplitudes)

    def alike_in(self, s: ComplexArray) -> "Echo":
        """This early stop with the amplitudes (K, M) that it has in other entries `s` (N, M) of the same run."""
        x, s = _thinned(s, self.time - self.delay, self.delay)
        late = _late_terms(x, self.delay, self.poles)
        columns = np.hstack([late, _fractions(x, self.poles), _background(x, self.delay)])
        coefficients = np.linalg.lstsq(columns, s)[0]
        return replace(self, amplitudes=coefficients[: late.shape[1]])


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
    if modelled := _modelled(s, origin, delay, height):
        return modelled
    leaves_little = leftover < 0.2 * height
    return peak if leaves_little else None


def _plain_echo(s: ComplexArray, origin: float, delay: float) -> tuple[Echo, float]:
    """The echo without poles that fits the windowed response near `delay`, and the highest level left there."""
    x = np.linspace(-1, 1, len(s))
    window = _window(len(s))
    time = origin + delay
    for _ in range(5):  # Newton's method for the top of the peak
        turned = window * s * _advance(x, time)
        overshoot = (turned @ x / turned.sum()).imag / (np.pi * window @ x**2)
        time -= float(np.clip(overshoot, -0.5, 0.5))
    amplitude = window @ (s * _advance(x, time))
    echo = Echo(time, time - origin, np.zeros(0), np.array([amplitude]))

    rest = window * (s - echo(x))
    leftover = max(float(np.abs(rest @ _advance(x, time + cell))) for cell in range(1 - _LOBE, _LOBE))
    return echo, leftover


def _modelled(s: ComplexArray, origin: float, delay: float, height: float) -> Echo | None:
    """The echo or the stop of the best model that has one, if that fits far better than more resonances do."""
    x, s = _thinned(s, origin, delay)
    samples = _Samples(x, s, _background(x, delay))
    misfit_alone = min(samples.misfit_alone(poles) for poles in _POLES_ALONE)
    if misfit_alone < len(x) * (0.02 * height) ** 2:
        return None

    models = [samples.with_late_term(poles, delay, rings=False) for poles in _POLES_WITH_ECHO]
    if delay > 0:
        models += [samples.with_late_term(poles, delay, rings=True) for poles in _POLES_WITH_STOP]
    misfit_of_noise = len(x) * _noise_power(s)
    best = min(models, key=lambda model: model.cost(misfit_of_noise))

    gain = misfit_alone - best.misfit
    by_chance = 30 * best.misfit / len(x)
    unexplained = max(best.misfit - misfit_of_noise, 0)
    if len(best.echo.poles):
        unexplained *= 10  # a term with poles can mimic more, so it must explain more
    if gain < max(by_chance, unexplained):
        return None
    return replace(best.echo, time=origin + best.echo.delay)


def _noise_power(s: ComplexArray) -> float:
    """The power of the white noise on one sample, from the median of the sixth differences."""
    order = 6
    amplification = comb(2 * order, order)
    median_over_mean = np.log(2)  # of the power of complex Gaussian noise
    return float(np.median(np.abs(np.diff(s, order))) ** 2 / (amplification * median_over_mean))


@dataclass(frozen=True)
class _Model:
    """The late term of a fit, and the sum of the squares that the whole fit leaves."""

    echo: Echo
    misfit: float

    def cost(self, misfit_of_noise: float) -> float:
        """The misfit, raised for each pole of the late term, and more where they do not make an early stop."""
        factor = 1.3 if self.echo.is_stop else 3.3
        return (self.misfit + misfit_of_noise / 4) * factor ** len(self.echo.poles)


@dataclass(frozen=True)
class _Samples:
    """One entry `s` (N,) at `x`, for vector fitting (Gustavsen and Semlyen, 1999).

    What the orthonormal columns of `background` can describe counts in no misfit.
    """

    x: RealArray
    s: ComplexArray
    background: RealArray

    def misfit_alone(self, pole_count: int) -> float:
        """The squared misfit of so many resonances, without a late term."""
        poles = _starting_poles(pole_count)
        no_terms = np.zeros((len(self.x), 0), complex)
        for _ in range(5):
            poles = self._relocated(poles, self.s, no_terms)
        return self._least_squares(_fractions(self.x, poles))[1]

    def with_late_term(self, pole_count: int, time: float, rings: bool) -> _Model:
        """So many resonances and a term at about `time`, which has their poles too if it `rings`.

        Each round moves the poles, and then the time.
        """
        poles = _starting_poles(pole_count)
        late = np.zeros_like(self.s)
        for _ in range(10):
            with_poles = self.s if rings else self.s - late
            poles = self._relocated(poles, with_poles, self._leading_terms(time, poles, rings))

            terms = self._leading_terms(time, poles, rings)
            slope_by_time = -1j * np.pi * self.x * late
            (amplitudes, _, step), _ = self._least_squares(terms, _fractions(self.x, poles), slope_by_time[:, None])
            late = terms @ amplitudes
            time += float(np.clip(step[0].real, -0.7, 0.7))

        own_poles = poles if rings else poles[:0]
        terms = _late_terms(self.x, time, own_poles)
        (amplitudes, residues), misfit = self._least_squares(terms, _fractions(self.x, poles))
        is_stop = rings and _cancels_ringing(time, poles, residues, amplitudes[1:])
        return _Model(Echo(time, time, own_poles, amplitudes, is_stop), misfit)

    def _leading_terms(self, time: float, poles: ComplexArray, rings: bool) -> ComplexArray:
        """The columns e/(x − pₖ) of a term that `rings`, or else the one column e."""
        if rings:
            return _late_terms(self.x, time, poles)[:, 1:]
        return _late_terms(self.x, time, poles[:0])

    def _relocated(self, poles: ComplexArray, with_poles: ComplexArray, terms: ComplexArray) -> ComplexArray:
        """Better `poles` for `with_poles`, the part of the samples that has them. Unstable ones are flipped."""
        fractions = _fractions(self.x, poles)
        (weights, _, _), _ = self._least_squares(-with_poles[:, None] * fractions, fractions, terms)
        moved = np.linalg.eigvals(np.diag(poles) - weights)
        return np.asarray(moved.real + 1j * np.maximum(np.abs(moved.imag), 1e-6))

    def _least_squares(self, *blocks: ComplexArray) -> tuple[list[ComplexArray], float]:
        """The coefficients of each block of columns that fit the samples best, and the squared misfit."""
        system = np.column_stack([*blocks, self.s])
        system -= self.background @ (self.background.T @ system)
        columns, target = system[:, :-1], system[:, -1]
        scale = np.linalg.norm(columns, axis=0) + 1e-300
        coefficients = np.linalg.lstsq(columns / scale, target, rcond=1e-11)[0] / scale
        misfit = float(np.linalg.norm(columns @ coefficients - target) ** 2)
        ends = np.cumsum([block.shape[1] for block in blocks])
        return np.split(coefficients, ends[:-1]), misfit


def _starting_poles(count: int) -> ComplexArray:
    """Weakly damped poles, spread evenly over the sweep."""
    return np.linspace(-1, 1, count + 2)[1:-1] + 0.1j


def _cancels_ringing(time: float, poles: ComplexArray, residues: ComplexArray, late_residues: ComplexArray) -> bool:
    """Whether a late term silences the resonances in the cells after `time`, as an early stop does."""
    decay = np.exp(1j * np.pi * np.outer(np.arange(1, 5), poles))
    ringing = decay @ (residues * np.exp(1j * np.pi * abs(time) * poles))
    late = decay @ late_residues
    return bool(np.linalg.norm(ringing + late) < 0.3 * np.linalg.norm(late))


def _thinned(s: ComplexArray, origin: float, delay: float) -> tuple[RealArray, ComplexArray]:
    """x and `s` at enough samples to follow an echo at `delay`, with the antenna's own reflection moved to t = 0."""
    needed = max(300, round(6 * abs(delay)))
    stride = max(1, len(s) // needed)
    x = np.linspace(-1, 1, len(s))[::stride]
    return x, (s[::stride].T * _advance(x, origin)).T


def _background(x: RealArray, delay: float) -> RealArray:
    """Orthonormal polynomials, which take up all that comes in the first quarter of `delay`."""
    degree = round(0.8 * min(abs(delay), 24))
    return np.linalg.qr(np.polynomial.chebyshev.chebvander(x, degree))[0]


def _advance(x: RealArray, time: float) -> ComplexArray:
    """The factor that makes a response come `time` cells earlier."""
    return np.asarray(np.exp(1j * np.pi * time * x))


def _fractions(x: RealArray, poles: ComplexArray) -> ComplexArray:
    """The columns 1/(x − pₖ)."""
    return np.asarray(1 / (x[:, None] - poles))


def _late_terms(x: RealArray, time: float, poles: ComplexArray) -> ComplexArray:
    """The columns e and e/(x − pₖ) of an `Echo`."""
    undelayed = np.column_stack([np.ones_like(x), _fractions(x, poles)])
    return np.asarray(_advance(x, -time)[:, None] * undelayed)
