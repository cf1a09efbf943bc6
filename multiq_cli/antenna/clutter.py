"""The antenna's own response, without the clutter of the room in which it was measured.

Many faint echoes hardly move S, but they ruin its slope, and cross-validation takes them for signal. Where a window's
spline shows such clutter, it is smoothed as `theory/delay_profiles.py` finds, in place of one weight. Clutter is told
from the antenna's own fine structure by being faint, and by being spread evenly over the window.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from multiq_cli.antenna.smoothing import Smoother, Window
from multiq_cli.antenna.spline import COEFFICIENTS, Basis, Fit
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.delay_profiles import Profiles, Split
from multiq_cli.theory.jet import Jet

_SOLVER_NOISE = 10 ** (-110 / 20)  # no instrument is this quiet, and a solver has no room

_SMOOTH_MODES = 22  # what is rougher is searched for clutter
_PARTS = 8  # of a window, whose levels are compared
_BLOCKS = 160  # neighbours in a long window are taken together
_ENTRIES = 64  # of S, that are enough to judge a window by


@dataclass(frozen=True)
class _Ramp:
    """A condition that fails at `none` and holds at `full`. It fades in between, so that Q never jumps with f₀."""

    none: float
    full: float

    def __call__(self, value: float) -> float:
        return float(np.clip((value - self.none) / (self.full - self.none), 0, 1))


_ABOVE_NOISE = _Ramp(none=3, full=6)  # dB, in three quarters of the window
_EVEN = _Ramp(none=18, full=12)  # dB, of the loudest part over the median one
_FAINT = _Ramp(none=-34, full=-38)  # dB. What is larger belongs to the antenna
_ANTENNA_FITS = _Ramp(none=38, full=32)  # modes that it takes


@dataclass(frozen=True)
class _Smoothed:
    """One window's spline without its clutter, which has this `level` as the RMS of one entry of S."""

    fit: Fit
    split: Split
    level: float

    def jet(self, f0: float) -> Jet:
        amplitudes = self.fit.amplitudes - self.split.room @ self.fit.amplitudes
        return Jet(tuple(self.fit.as_matrices(self.fit.symmetric(self._taylor(f0) @ amplitudes))))

    def errors(self, f0: float, draws: int) -> Jet:
        """Seeded draws of the error of `jet`. Each entry of S gets its own share of the clutter."""
        taylor = self._taylor(f0)
        variances, axes = np.linalg.eigh(taylor @ self.split.covariance @ taylor.T)
        room = self.fit.as_matrices(self.split.room @ self.fit.amplitudes)
        power = np.sum(np.abs(room) ** 2, axis=0)
        size = np.sqrt(power / power.mean())

        normal = np.random.default_rng(0).normal(size=(3, draws, *size.shape, 2)) @ [1, 1j]
        normal = (normal + normal.mT) / np.sqrt(2 + 2 * np.eye(len(size)))  # a room is reciprocal
        return Jet(tuple(np.tensordot(axes * np.sqrt(variances.clip(0)), normal * size, 1)))

    def _taylor(self, f0: float) -> RealArray:
        """From amplitudes to S and its first two derivatives by f/f₀, (3, modes)."""
        return np.array([self.fit.modes_at(f0, n) * f0**n for n in range(3)])


@dataclass(frozen=True)
class Decluttered:
    """S at `f0` without the clutter: a weighted mean of some `windows`, and of the `measured` spline for the rest."""

    f0: float
    measured: Fit
    windows: tuple[tuple[float, _Smoothed], ...]

    @property
    def level(self) -> float:
        """The RMS of what was left out, in one entry of S."""
        return float(np.sqrt(sum(weight * window.level**2 for weight, window in self.windows)))

    @property
    def decibels(self) -> float:
        return _decibels(self.level**2)

    @property
    def s(self) -> Jet:
        """S, S′ and S″, by f/f₀."""
        s = measured = self.measured.jet(self.f0)
        for weight, window in self.windows:
            s += (window.jet(self.f0) - measured).scaled(weight)
        return s

    def errors(self, draws: int) -> Jet:
        """Errors that `s` could have, each term (draws, P, P). They count how far the windows disagree."""
        rest = max(1 - sum(weight for weight, _ in self.windows), 0)
        parts = [(weight, window.jet(self.f0), window.errors(self.f0, draws)) for weight, window in self.windows]
        if rest:
            parts.append((rest, self.measured.jet(self.f0), self.measured.errors(self.f0, draws)))
        mean = self.s
        signs = np.random.default_rng(1).choice([-1.0, 1.0], (len(parts), draws, 1, 1))
        errors = Jet.constant(np.zeros(1), 3)
        for (weight, s, own), sign in zip(parts, signs, strict=True):
            errors += own.scaled(weight) + (s - mean).scaled(sign * np.sqrt(weight))
        return errors


def decluttered(smoother: Smoother, f0: float) -> Decluttered | None:
    """The antenna's own S at `f0`, from the widest windows that show clutter, or None if none does."""
    if smoother.noise < _SOLVER_NOISE:
        return None
    windows = []
    rest = 1.0
    for window in smoother.windows(f0):
        share = _looks_cluttered(window)
        if not share:
            continue
        smoothed = _smoothed(window)
        share *= _FAINT(_decibels(smoothed.level**2)) * _ANTENNA_FITS(smoothed.split.antenna_freedom)
        if share:
            windows.append((rest * share, smoothed))
            rest *= 1 - share
        if not rest:
            break
    return Decluttered(f0, smoother.around(f0), tuple(windows)) if windows else None


def _looks_cluttered(window: Window) -> float:
    """From 0 to 1: whether the rough modes stand above the white noise, and do so all along the window."""
    basis = window.fit.basis
    if len(basis.roughness) < COEFFICIENTS:
        return 0.0
    rough = (1 - basis.gains(1 / basis.roughness[-_SMOOTH_MODES])) ** 3
    entries = window.fit.as_matrices(window.fit.amplitudes).reshape(COEFFICIENTS, -1)
    entries = entries[:, :: 1 + entries.shape[1] // _ENTRIES]
    _, modes, sizes = _in_blocks(basis)
    ripple = modes / sizes[:, None] @ (rough[:, None] * entries)
    power = np.mean(np.abs(ripple) ** 2, axis=1)
    parts = np.sort([part.mean() for part in np.array_split(power, _PARTS)])

    from_noise = window.noise**2 * np.sum(rough**2) / len(basis.x)
    above_noise = _decibels(parts[_PARTS // 4] / from_noise)
    unevenness = _decibels(parts[-1] / parts[_PARTS // 2])
    return _ABOVE_NOISE(above_noise) * _EVEN(unevenness)


def _smoothed(window: Window) -> _Smoothed:
    fit = window.fit
    rough_power = np.sum(fit.amplitudes[: COEFFICIENTS // 2] ** 2) / (COEFFICIENTS // 2 * fit.ports**2)
    whiteness = window.noise**2 / max(rough_power - window.noise**2, window.noise**2)
    profiles = _profiles(fit.basis, round(np.log2(whiteness)))
    split = profiles.split(fit.amplitudes, fit.ports * (fit.ports + 1) // 2)
    scatter = fit.scatter_around(fit.amplitudes - split.room @ fit.amplitudes)
    level = np.sqrt(max(scatter**2 - window.noise**2, (scatter / 4) ** 2))
    return _Smoothed(fit, split, float(level))


@lru_cache(maxsize=16)
def _profiles(basis: Basis, log2_whiteness: int) -> Profiles:
    x, modes, _ = _in_blocks(basis)
    return Profiles(x, modes, 2.0**log2_whiteness)


@lru_cache(maxsize=32)
def _in_blocks(basis: Basis) -> tuple[RealArray, RealArray, RealArray]:
    """For blocks of neighbouring samples: their middles, the sums of the modes (blocks, modes), and their sizes."""
    samples = len(basis.x)
    starts = np.arange(0, samples, -(-samples // _BLOCKS))
    sizes = np.diff(starts, append=samples)
    block_of_sample = np.repeat(np.arange(len(starts)), sizes)
    summing = csr_array((np.ones(samples), (block_of_sample, np.arange(samples))))
    return summing @ basis.x / sizes, summing @ basis.design @ basis.modes, sizes


def _decibels(power: float) -> float:
    return float(10 * np.log10(power + 1e-300))
