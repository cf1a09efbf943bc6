"""Models of one entry of S as the antenna's resonances and a late term.

The sweep is even, with x from −1 to 1, and time t counts in cells of 1/span. An echo adds c·e, with
e = exp(−iπtx). A solver that stops at t cuts each resonance a/(x − p) short, which adds c·e/(x − p) with
a + c·e(p) = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, pairwise
from math import comb

import numpy as np

from multiq_cli.antenna.room.clutter import SOLVER_NOISE
from multiq_cli.core.arrays import ComplexArray, RealArray

# The numbers of poles that are tried for the antenna alone, with an echo, and with an early stop.
_POLES_ALONE = (4, 6)
_POLES_WITH_ECHO = (2, 4)
_POLES_WITH_STOP = (1, 2, 3, 5)

# What a draft may leave above the noise, as a share of the misfit without a late term. A full fit may leave up to
# 1/2 with an echo, and 1/11 with a term that rings.
_PROMISING_ECHO = 0.6
_PROMISING_RINGING = 0.12
_LEAST_ENERGY = 0.2  # of an echo, as a share of that misfit above the noise. A full fit asks it to explain 1/2
_DOMINANT = 3  # times that misfit. So large a peak is part of the ring-down, where drafts cannot be trusted

_DRAFT_ROUNDS = 3
_FEWEST_IN_DRAFT = 128  # samples
_DRAFT_SAMPLES_PER_CELL = 3  # of delay
_RISE = 1  # cells from the onset of a term that rings to its peak
_ONSET_DEGREE = 5  # of a polynomial that can move an onset by two cells
_LONGEST_STEP = 0.7  # cells
_RIDGE = 1e-13  # of each column's power, so that columns which are nearly alike can be solved for
_TINY = 1e-300

_Solver = Callable[[ComplexArray, ComplexArray], ComplexArray]  # from columns (N, K) and a target (N,) to coefficients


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


def modelled(s: ComplexArray, origin: float, delay: float, height: float) -> Echo | None:
    """The echo or the stop of the best model that has one, if that fits far better than more resonances do."""
    x, s = _thinned(s, origin, delay)
    noise_power = _noise_power(s)
    may_echo = may_ring = True
    if noise_power > SOLVER_NOISE**2:
        may_echo, may_ring = _prospects(x, s, delay, height, noise_power)
    if not (may_echo or may_ring):
        return None

    samples = _Samples(x, s, _background(x, delay), _by_singular_values)
    misfit_alone = min(samples.misfit_alone(poles) for poles in _POLES_ALONE)
    if misfit_alone < len(x) * (0.02 * height) ** 2:
        return None

    models = [samples.with_late_term(poles, delay, rings=False) for poles in _POLES_WITH_ECHO]
    if may_ring and delay > 0:
        models += [samples.with_late_term(poles, delay, rings=True) for poles in _POLES_WITH_STOP]
    misfit_of_noise = len(x) * noise_power
    best = min(models, key=lambda model: model.cost(misfit_of_noise))

    gain = misfit_alone - best.misfit
    by_chance = 30 * best.misfit / len(x)
    unexplained = max(best.misfit - misfit_of_noise, 0)
    if len(best.echo.poles):
        unexplained *= 10  # a term with poles can mimic more, so it must explain more
    if gain < max(by_chance, unexplained):
        return None
    return replace(best.echo, time=origin + best.echo.delay)


def _prospects(x: RealArray, s: ComplexArray, delay: float, height: float, noise_power: float) -> tuple[bool, bool]:
    """Whether drafts of an echo, and of a term that rings, come near to the fit that `modelled` asks for.

    A draft has fewer samples and rounds. One serves for all numbers of poles, since the largest model holds the
    smaller ones. In a room, the other echoes are left whichever one is fitted, so both drafts fail.
    """
    needed = max(_FEWEST_IN_DRAFT, round(_DRAFT_SAMPLES_PER_CELL * abs(delay)))
    stride = max(1, len(x) // needed)
    x = x[::stride]
    drafts = _Samples(x, s[::stride], _background(x, delay), _by_normal_equations)
    misfit_of_noise = len(x) * noise_power
    alone = drafts.misfit_alone(max(_POLES_ALONE), _DRAFT_ROUNDS)
    energy = len(x) * height**2  # an echo can take no more than this from the misfit
    if energy > _DOMINANT * alone:
        return True, True

    with_ringing = drafts.misfit_with_ringing(max(_POLES_WITH_STOP), delay)
    may_ring = with_ringing - misfit_of_noise < _PROMISING_RINGING * alone

    if energy < _LEAST_ENERGY * (alone - misfit_of_noise):
        return False, may_ring
    with_echo = drafts.misfit_with_echo(max(_POLES_WITH_ECHO), delay)
    return with_echo - misfit_of_noise < _PROMISING_ECHO * alone, may_ring


def _noise_power(s: ComplexArray) -> float:
    """The power of the white noise on one sample, from the median of the sixth differences."""
    order = 6
    amplification = comb(2 * order, order)
    median_over_mean = np.log(2)  # of the power of complex Gaussian noise
    return float(np.median(np.abs(np.diff(s, order))) ** 2 / (amplification * median_over_mean))


def _by_singular_values(columns: ComplexArray, target: ComplexArray) -> ComplexArray:
    """Least squares that keep the digits of a solver's data."""
    scale = np.linalg.norm(columns, axis=0) + _TINY
    return np.asarray(np.linalg.lstsq(columns / scale, target, rcond=1e-11)[0] / scale)


def _by_normal_equations(columns: ComplexArray, target: ComplexArray) -> ComplexArray:
    """Least squares that are several times faster and keep half the digits, which is enough for noisy data."""
    adjoint = columns.conj().T
    gram = adjoint @ columns
    gram += np.diag(_RIDGE * gram.diagonal() + _TINY)
    return np.asarray(np.linalg.solve(gram, adjoint @ target))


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
    solve: _Solver

    def misfit_alone(self, pole_count: int, rounds: int = 5) -> float:
        """The squared misfit of so many resonances, without a late term."""
        poles = _starting_poles(pole_count)
        no_terms = np.zeros((len(self.x), 0), complex)
        for _ in range(rounds):
            poles = self._relocated(poles, self.s, no_terms)
        return self._least_squares(_fractions(self.x, poles))[1]

    def misfit_with_echo(self, pole_count: int, time: float) -> float:
        """The squared misfit of so many resonances and an echo, whose time is fitted to first order in each round."""
        poles = _starting_poles(pole_count)
        late = np.zeros_like(self.s)
        for _ in range(_DRAFT_ROUNDS):
            echo = advance(self.x, -time)
            terms = np.column_stack([echo, -1j * np.pi * self.x * echo])
            poles = self._relocated(poles, self.s - late, terms)
            ((amplitude, by_time), _), misfit = self._least_squares(terms, _fractions(self.x, poles))
            late = amplitude * echo
            time += _limited(by_time / amplitude)
        return misfit

    def misfit_with_ringing(self, pole_count: int, time: float) -> float:
        """The squared misfit of so many resonances and a term that rings with them from about `time` on.

        A polynomial times e stands for every onset nearby, so the time needs no search.
        """
        onset = time - _RISE
        onsets = advance(self.x, -onset)[:, None] * np.vander(self.x, _ONSET_DEGREE + 1)
        poles = _starting_poles(pole_count)
        terms = np.hstack([onsets, self._leading_terms(onset, poles, rings=True)])
        for _ in range(_DRAFT_ROUNDS - 1):  # the time needs no round of its own
            poles = self._relocated(poles, self.s, terms)
            terms = np.hstack([onsets, self._leading_terms(onset, poles, rings=True)])
        return self._least_squares(terms, _fractions(self.x, poles))[1]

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
            time += _limited(step[0])

        own_poles = poles if rings else poles[:0]
        terms = _late_terms(self.x, time, own_poles)
        (amplitudes, residues), misfit = self._least_squares(terms, _fractions(self.x, poles))
        is_stop = rings and _cancels_ringing(time, poles, residues, amplitudes[1:])
        return _Model(Echo(time, time, own_poles, amplitudes, is_stop), misfit)

    def _leading_terms(self, time: float, poles: ComplexArray, rings: bool) -> ComplexArray:
        """The columns e/(x − pₖ) of a term that `rings`, or else the one column e."""
        echo = advance(self.x, -time)[:, None]
        return echo * _fractions(self.x, poles) if rings else echo

    def _relocated(self, poles: ComplexArray, with_poles: ComplexArray, terms: ComplexArray) -> ComplexArray:
        """Better `poles` for `with_poles`, the part of the samples that has them. Unstable ones are flipped."""
        fractions = _fractions(self.x, poles)
        (weights, _, _), _ = self._least_squares(-with_poles[:, None] * fractions, fractions, terms)
        moved = np.linalg.eigvals(np.diag(poles) - weights)
        return np.asarray(moved.real + 1j * np.maximum(np.abs(moved.imag), 1e-6))

    def _least_squares(self, *blocks: ComplexArray) -> tuple[list[ComplexArray], float]:
        """The coefficients of each block of columns that fit the samples best, and the squared misfit."""
        system = np.concatenate([*blocks, self.s[:, None]], axis=1)
        parts = system.view(float)  # the background is real, and so acts on real and imaginary parts alike
        parts -= self.background @ (self.background.T @ parts)
        columns, target = system[:, :-1], system[:, -1]
        coefficients = self.solve(columns, target)
        residual = columns @ coefficients - target
        edges = accumulate((block.shape[1] for block in blocks), initial=0)
        return [coefficients[start:stop] for start, stop in pairwise(edges)], float(np.vdot(residual, residual).real)


def _limited(step: complex) -> float:
    """The real part of a step in time, as far as a first-order fit can be trusted."""
    return float(min(max(step.real, -_LONGEST_STEP), _LONGEST_STEP))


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
    return x, (s[::stride].T * advance(x, origin)).T


def _background(x: RealArray, delay: float) -> RealArray:
    """Orthonormal polynomials, which take up all that comes in the first quarter of `delay`."""
    degree = round(0.8 * min(abs(delay), 24))
    return _polynomials(len(x), degree)


@lru_cache(maxsize=32)
def _polynomials(count: int, degree: int) -> RealArray:
    """Orthonormal polynomials on so many even steps. They span the same columns wherever the steps begin and end."""
    return np.linalg.qr(np.polynomial.chebyshev.chebvander(np.linspace(-1, 1, count), degree))[0]


def advance(x: RealArray, time: float) -> ComplexArray:
    """The factor that makes a response come `time` cells earlier."""
    return np.asarray(np.exp(1j * np.pi * time * x))


def _fractions(x: RealArray, poles: ComplexArray) -> ComplexArray:
    """The columns 1/(x − pₖ)."""
    return np.asarray(1 / (x[:, None] - poles))


def _late_terms(x: RealArray, time: float, poles: ComplexArray) -> ComplexArray:
    """The columns e and e/(x − pₖ) of an `Echo`."""
    undelayed = np.column_stack([np.ones_like(x), _fractions(x, poles)])
    return np.asarray(advance(x, -time)[:, None] * undelayed)
