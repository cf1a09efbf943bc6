"""The antenna's own response, without the clutter of the room in which it was measured.

Many faint echoes hardly move S, but they ruin its slope, and cross-validation takes them for signal. Where a window's
spline shows such clutter, it is smoothed as `delay_profiles.py` finds, in place of one weight. Clutter is told
from the antenna's own fine structure by being faint, and by being spread evenly over the window.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from multiq_cli.antenna.room.delay_profiles import Profiles
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.interpolant import Interpolant
from multiq_cli.core.jet import Jet
from multiq_cli.core.smoothing import Window
from multiq_cli.core.spline import COEFFICIENTS, Basis, Fit
from multiq_cli.decibels import amplitude_ratio, power_db

_LEAST_POWER = 1e-300


SOLVER_NOISE = amplitude_ratio(-110.0)  # no instrument is this quiet, and a solver has no room

_SMOOTH_MODES = 22  # what is rougher is searched for clutter
_CURVED_MODES = slice(-8, -3)  # smooth enough to be the antenna's, and rough enough to tell its resonances apart
_LEAST_CLUTTER = 1 / 16  # of the scatter's power. The noise is too uncertain to show less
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
_FOLLOWED_CLOSELY = _Ramp(none=34, full=42)  # modes kept by cross-validation. Coarse steps make clutter pass for noise
_EVEN = _Ramp(none=18, full=12)  # dB, of the loudest part over the median one
_FAINT = _Ramp(none=-35, full=-37)  # dB. What is larger belongs to the antenna
_ANTENNA_FITS = _Ramp(none=38, full=32)  # modes that it takes

# What was left out near f₀ is a feature of the antenna if it stands out from the rest, and is large too.
_STANDS_OUT = _Ramp(none=14, full=18)  # dB, over the median
_LARGE = _Ramp(none=-46, full=-42)  # dB
_NEAR = 1 / 80  # of the window


@dataclass(frozen=True)
class _Smoothed:
    """S, S′ and S″ of one window without its clutter, which has this `level` as the RMS of one entry of S.

    Their errors have the `covariance` (P, P, 3, 3) between the antenna's modes, the columns of `axes` (P, P).
    `freedom` is the number of the spline's modes that the antenna takes.
    """

    s: Jet
    level: float
    is_feature: float
    freedom: float
    axes: RealArray
    covariance: ComplexArray

    @property
    def is_clutter(self) -> float:
        """From 0 to 1: whether what was left out is no part of the antenna."""
        return _FAINT(power_db(self.level**2, floor=_LEAST_POWER)) * _ANTENNA_FITS(self.freedom) * (1 - self.is_feature)

    def errors(self, draws: int) -> Jet:
        """Seeded draws of the error of `s`, each term (draws, P, P)."""
        ports = len(self.axes)
        normal = np.random.default_rng(0).normal(size=(draws, ports, ports, 3, 2)) @ [1, 1j] / np.sqrt(2)
        normal = (normal + normal.swapaxes(1, 2)) / np.sqrt(2 + 2 * np.eye(ports))[..., None]  # a room is reciprocal
        variances, directions = np.linalg.eigh(self.covariance)
        root = (directions * np.sqrt(variances.clip(0))[..., None, :]) @ directions.conj().mT
        errors = np.einsum("pqij,dpqj->idpq", root, normal)
        return Jet(tuple(self.axes @ errors @ self.axes.T))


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
        return power_db(self.level**2, floor=_LEAST_POWER)

    @cached_property
    def s(self) -> Jet:
        """S, S′ and S″, by f/f₀."""
        measured = self.measured.jet(self.f0)
        s = measured
        for weight, window in self.windows:
            s += (window.s - measured).scaled(weight)
        return s

    def errors(self, draws: int) -> Jet:
        """Errors that `s` could have, each term (draws, P, P). They count how far the windows disagree."""
        rest = max(1 - sum(weight for weight, _ in self.windows), 0)
        parts = [(weight, window.s, window.errors(draws)) for weight, window in self.windows]
        if rest:
            parts.append((rest, self.measured.jet(self.f0), self.measured.errors(self.f0, draws)))
        mean = self.s
        signs = np.random.default_rng(1).choice([-1.0, 1.0], (len(parts), draws, 1, 1))
        errors = Jet.constant(np.zeros(1), 3)
        for (weight, s, own), sign in zip(parts, signs, strict=True):
            errors += own.scaled(weight) + (s - mean).scaled(sign * np.sqrt(weight))
        return errors


def decluttered(smoother: Interpolant, f0: float) -> Decluttered | None:
    """The antenna's own S at `f0`, from the widest windows that show clutter, or None if none does."""
    fit = smoother.around(f0)
    if smoother.noise < SOLVER_NOISE or not isinstance(fit, Fit):
        return None
    windows = []
    rest = 1.0
    for window in smoother.windows(f0):
        share = _looks_cluttered(window)
        if not share:
            continue
        smoothed = _smoothed(window, f0)
        share *= smoothed.is_clutter
        if share:
            windows.append((rest * share, smoothed))
            rest *= 1 - share
        if not rest:
            break
    return Decluttered(f0, fit, tuple(windows)) if windows else None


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
    above_noise = power_db(parts[_PARTS // 4] / from_noise, floor=_LEAST_POWER)
    unevenness = power_db(parts[-1] / parts[_PARTS // 2], floor=_LEAST_POWER)
    return max(_ABOVE_NOISE(above_noise), _FOLLOWED_CLOSELY(window.fit.validated.freedom)) * _EVEN(unevenness)


def _smoothed(window: Window, f0: float) -> _Smoothed:
    fit = window.fit
    amplitudes = fit.as_matrices(fit.symmetric(fit.amplitudes))
    rough_power = np.mean(np.abs(amplitudes[: COEFFICIENTS // 2]) ** 2)
    whiteness = window.noise**2 / max(rough_power - window.noise**2, window.noise**2)
    profiles = _profiles(fit.basis, round(np.log2(whiteness)))

    axes = _antenna_modes(amplitudes)
    by_modes = (axes.T @ amplitudes @ axes).reshape(COEFFICIENTS, -1)
    readout = np.array([fit.modes_at(f0, n) * f0**n for n in range(3)])
    split = profiles.split(by_modes, readout)
    own = amplitudes - axes @ split.room.reshape(amplitudes.shape) @ axes.T

    scatter = fit.scatter_around(own.reshape(COEFFICIENTS, -1).view(float))
    mean_scatter = float(scatter.mean())
    return _Smoothed(
        s=Jet(tuple(np.tensordot(readout, own, 1))),
        level=np.sqrt(max(mean_scatter - window.noise**2, _LEAST_CLUTTER * mean_scatter)),
        is_feature=_is_feature(scatter, fit.basis.x - (f0 - fit.low) / (fit.high - fit.low)),
        freedom=split.freedom,
        axes=axes,
        covariance=split.covariance.reshape(fit.ports, fit.ports, 3, 3),
    )


def _is_feature(scatter: RealArray, offsets: RealArray) -> float:
    """From 0 to 1: whether what was left out near f₀ is the antenna's. `offsets` from f₀ are shares of the window."""
    exponents = (offsets / _NEAR) ** 2 / 2
    near_f0 = power_db(float(np.average(scatter, weights=np.exp(exponents.min() - exponents))), floor=_LEAST_POWER)
    usual = power_db(float(np.median(scatter)), floor=_LEAST_POWER)
    return _STANDS_OUT(near_f0 - usual) * _LARGE(near_f0)


def _antenna_modes(amplitudes: ComplexArray) -> RealArray:
    """Real, orthonormal feeds (P, P) that part the antenna's sharp resonances from its broad ones."""
    curved = amplitudes[_CURVED_MODES]
    return np.linalg.eigh((curved @ curved.conj().mT).real.sum(axis=0))[1]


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
    summing = scipy.sparse.csr_array((np.ones(samples), (block_of_sample, np.arange(samples))))
    return summing @ basis.x / sizes, summing @ basis.design @ basis.modes, sizes
