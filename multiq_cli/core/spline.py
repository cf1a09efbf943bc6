"""A penalized spline through a window of samples, with one smoothing weight for all entries of S.

The entries of S (F, P, P) are handled as real columns (F, 2·P²), since the same real filter serves them all.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.b_splines import BSplines
from multiq_cli.core.jet import Jet

COEFFICIENTS = 48

_DEGREE = 5
_PENALIZED_DERIVATIVE = 4
_TRIED_WEIGHTS = 120
_LARGEST_CACHED_BASIS = 20_000  # samples

# Cross-validation suits values. Slopes need a lighter weight, or their bias outgrows the error bar.
_SLOPE_WEIGHT = 0.3

# Within this share of a window's end, the error bar counts what a fit with so much less weight would change.
_END_ZONE = 0.25
_END_WEIGHT = 0.01

_BOOTSTRAP_BLOCKS = 256  # neighbours in a long window share one random sign
_MISFIT_RUN = 8  # samples in a row
_SMOOTHEST_MODES = 8


class Basis:
    """Quintic splines on samples `x` from 0 to 1, as modes that are orthonormal there and diagonalize ∫|S⁗|².

    The modes run from the roughest to the smoothest. Smoothing with any weight λ only scales each of them, by
    1/(1 + λ·roughness). The knots follow the samples, so an uneven grid is as well conditioned as an even one.
    """

    def __init__(self, x: RealArray) -> None:
        self.x = x
        count = min(COEFFICIENTS, len(x))
        degree = min(_DEGREE, count - 1)
        inner_places = np.linspace(0, len(x) - 1, count)[3:-3]
        inner_knots = np.interp(inner_places, np.arange(len(x)), x)
        knots = np.concatenate([np.zeros(degree + 1), inner_knots, np.ones(degree + 1)])
        self.splines = BSplines(knots, degree)
        self.design = self.splines.design_matrix(x)
        gram = self.design.T @ self.design @ np.eye(count)  # which is dense, whatever the design matrix is
        orthonormal = np.linalg.inv(np.linalg.cholesky(gram)).T

        order = min(_PENALIZED_DERIVATIVE, degree)
        _, singular, rotation = np.linalg.svd(self._penalty(np.unique(knots), order) @ orthonormal)
        self.modes = orthonormal @ rotation.T
        self.shares = self.modes * np.linalg.inv(self.modes).T  # of each mode in each coefficient
        penalized = count - order  # the rest are polynomials, which cost nothing
        self.roughness = np.zeros(count)
        self.roughness[:penalized] = np.maximum(singular[:penalized] / singular[0], 1e-15) ** 2

        heaviest = 2 - np.log10(self.roughness[penalized - 1])
        self.weights = np.logspace(-2, heaviest, _TRIED_WEIGHTS)
        self.removed = 1 - 1 / (1 + np.outer(self.weights, self.roughness))

    def gains(self, weight: float) -> RealArray:
        """The share of each mode that smoothing with this weight keeps."""
        return 1 / (1 + weight * self.roughness)

    def _penalty(self, breaks: RealArray, order: int) -> RealArray:
        """A matrix whose product with the coefficients has the squared norm ∫|derivative|², by Gauss's two points."""
        half = np.diff(breaks)[:, None] / 2
        nodes = breaks[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
        rows = np.sqrt(half)[..., None] * self.splines(nodes, order)
        return np.asarray(rows.reshape(-1, rows.shape[-1]))


@lru_cache(maxsize=32)
def _cached_basis(x: bytes) -> Basis:
    return Basis(np.frombuffer(x))


def _basis(frequency: RealArray) -> Basis:
    """The basis on these samples. The windows of an even sweep, and the files of a batch, share theirs."""
    x = (frequency - frequency[0]) / (frequency[-1] - frequency[0])
    if len(x) > _LARGEST_CACHED_BASIS:
        return Basis(x)
    return _cached_basis(x.round(13).tobytes())


@dataclass(frozen=True)
class CrossValidation:
    """The smoothing weight that generalized cross-validation picks, and what follows from it.

    `freedom` is the fit's degrees of freedom, `spare` the residual's, and `noise` the RMS scatter of one entry of S.
    """

    weight: float
    freedom: float
    spare: float
    noise: float


class Fit:
    """S (F, P, P) at `frequency`, smoothed with `weight`, which may be lowered before the fit is first used.

    `amplitudes` (modes, 2·P²) are those of the unsmoothed spline.
    """

    def __init__(self, frequency: RealArray, s: ComplexArray) -> None:
        self.low = float(frequency[0])
        self.high = float(frequency[-1])
        self.ports = s.shape[1]
        self.basis = _basis(frequency)
        self._data = np.ascontiguousarray(s).reshape(len(s), -1).view(float)
        self.amplitudes: RealArray = self.basis.modes.T @ (self.basis.design.T @ self._data)
        self._beyond_basis = float(np.linalg.norm(self._residual(0.0))) ** 2
        self.validated = self._cross_validated()
        self.weight = _SLOPE_WEIGHT * self.validated.weight

    def __call__(self, frequency: RealArray | float, derivative: int = 0) -> ComplexArray:
        """S, or its derivative by frequency in hertz, (..., P, P)."""
        return self.as_matrices(self._splines(frequency, derivative) @ self._coefficients)

    def jet(self, f0: float) -> Jet:
        """S at `f0`, with its first two derivatives by f/f₀."""
        return Jet(tuple(self(f0, n) * f0**n for n in range(3)))

    @property
    def noise(self) -> float:
        """The RMS scatter of one entry of S around the fit."""
        return self.validated.noise

    @property
    def saturation(self) -> float:
        """The largest freedom of one inner coefficient. Near 1, the knots there are too far apart."""
        freedom = self.basis.shares @ self.basis.gains(self.validated.weight)
        return float(freedom[4:-4].max(initial=0))

    def misfit(self) -> float:
        """The RMS residual of one entry of S, over the few samples in a row where it is largest."""
        residual = self._residual(self.weight)
        power = np.convolve(np.vecdot(residual, residual), np.full(_MISFIT_RUN, 1 / _MISFIT_RUN))
        return float(np.sqrt(power.max() / self.ports**2))

    def scatter_around(self, amplitudes: RealArray) -> RealArray:
        """For each sample, the mean squared distance of its entries from the spline with these `amplitudes`."""
        residual = self._data - self.basis.design @ (self.basis.modes @ amplitudes)
        return np.asarray(np.vecdot(residual, residual) / self.ports**2)

    def modes_at(self, frequency: RealArray | float, derivative: int = 0) -> RealArray:
        """The value of each mode, or its derivative by frequency in hertz, (..., modes)."""
        return np.asarray(self._splines(frequency, derivative) @ self.basis.modes)

    def as_matrices(self, columns: RealArray) -> ComplexArray:
        """Real columns (..., 2·P²) as complex matrices (..., P, P)."""
        return np.asarray(columns.view(complex).reshape(*columns.shape[:-1], self.ports, self.ports))

    def errors(self, f0: float, draws: int) -> Jet:
        """Errors of `jet` that the noise could have caused. Each term is (draws, P, P).

        They are the residuals with random signs, passed through the fit (a wild bootstrap), so noise
        may differ between entries and along the sweep. The square root of each mode's gain turns the
        scatter into Wahba's posterior, which allows for the smoothing's bias as well.

        Towards the ends that bias outgrows the posterior, so there the draws are smoothed less, and the change
        that smoothing less makes to the fit counts too.
        """
        basis = self.basis
        samples = len(self._data)
        residual = self._residual(self.validated.weight)
        block_starts = np.arange(0, samples, -(-samples // _BOOTSTRAP_BLOCKS))
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (draws, len(block_starts)))
        signs *= np.sqrt(samples / self.validated.spare)

        from_end = min(f0 - self.low, self.high - f0) / (self.high - self.low)
        lighter = self.weight * _END_WEIGHT ** np.clip(2 - 2 * from_end / _END_ZONE, 0, 1)
        gains = basis.gains(np.sqrt(self.weight * lighter))
        bias = (basis.gains(lighter) - basis.gains(self.weight))[:, None] * self.amplitudes

        errors = []
        for derivative in range(3):
            by_mode = self.modes_at(f0, derivative) * f0**derivative
            by_sample = basis.design @ (basis.modes @ (by_mode * np.sqrt(gains)))
            if len(block_starts) == samples:
                error = (signs * by_sample) @ residual
            else:
                error = signs @ np.add.reduceat(by_sample[:, None] * residual, block_starts)
            error += np.outer((-1) ** np.arange(draws), by_mode @ bias)
            errors.append(self.as_matrices(self.symmetric(error)))
        return Jet(tuple(errors))

    def symmetric(self, rows: RealArray) -> RealArray:
        """Rows (K, 2·P²) with the mean of Sᵢⱼ and Sⱼᵢ for both, where the data differ by noise alone."""
        if not self._is_reciprocal:
            return rows
        matrices = rows.reshape(len(rows), self.ports, self.ports, 2)
        return ((matrices + matrices.swapaxes(1, 2)) / 2).reshape(rows.shape)

    def _cross_validated(self) -> CrossValidation:
        basis = self.basis
        samples = len(self._data)
        misfit = self._beyond_basis + basis.removed**2 @ np.vecdot(self.amplitudes, self.amplitudes)
        freedom = np.sum(1 - basis.removed, axis=1)
        best = int(np.argmin(misfit / (samples - freedom) ** 2))
        spare = samples - len(basis.roughness) + float(np.sum(basis.removed[best] ** 2))
        noise = float(np.sqrt(misfit[best] / (spare * self.ports**2)))
        return CrossValidation(float(basis.weights[best]), float(freedom[best]), spare, noise)

    def _splines(self, frequency: RealArray | float, derivative: int) -> RealArray:
        width = self.high - self.low
        return np.asarray(self.basis.splines((frequency - self.low) / width, derivative) / width**derivative)

    def _residual(self, weight: float) -> RealArray:
        basis = self.basis
        fitted = basis.design @ (basis.modes * basis.gains(weight) @ self.amplitudes)
        return np.asarray(np.subtract(self._data, fitted, out=fitted))

    @cached_property
    def _coefficients(self) -> RealArray:
        return self.symmetric(self.basis.modes * self.basis.gains(self.weight) @ self.amplitudes)

    @cached_property
    def _is_reciprocal(self) -> bool:
        if not self.weight or self.ports == 1:
            return False
        smoothest = self.as_matrices(self.amplitudes[-_SMOOTHEST_MODES:])
        count = len(smoothest) * self.ports * (self.ports - 1)
        difference = np.linalg.norm(smoothest - smoothest.mT) ** 2 / (2 * count)
        return bool(difference < self.noise**2 * (1 + 6 / np.sqrt(count)))
