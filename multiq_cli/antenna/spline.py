"""A penalized spline through a window of samples, with one smoothing weight for all entries of S."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import BSpline

from multiq_cli.theory.arrays import ComplexArray, RealArray

COEFFICIENTS = 48

# Cross-validation suits values. Slopes need a lighter weight, or their bias outgrows the error bar.
_SLOPE_WEIGHT = 0.3
_END, _END_WEIGHT = 0.25, 0.01
_BLOCKS = 256
_IN_A_ROW = 8
_SMOOTHEST_MODES = 8


class Basis:
    """Quintic splines on samples `x` from 0 to 1, as modes that are orthonormal there and diagonalize ∫|S⁗|².

    Smoothing with any weight λ then only scales each mode, by 1/(1 + λ·roughness). The knots follow
    the samples, so an uneven grid is as well conditioned as an even one.
    """

    def __init__(self, x: RealArray) -> None:
        count = min(COEFFICIENTS, len(x))
        self.degree = min(5, count - 1)
        places = np.linspace(0, len(x) - 1, count)[3:-3]
        inner = np.interp(places, np.arange(len(x)), x)
        self.knots = np.concatenate([np.zeros(self.degree + 1), inner, np.ones(self.degree + 1)])
        self.splines = BSpline(self.knots, np.eye(count), self.degree)
        self.design = BSpline.design_matrix(x, self.knots, self.degree)
        orthonormal = np.linalg.inv(np.linalg.cholesky((self.design.T @ self.design).toarray())).T

        order, breaks = min(4, self.degree), np.unique(self.knots)
        half = np.diff(breaks)[:, None] / 2
        nodes = breaks[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))  # Gauss's two points
        penalty = (np.sqrt(half)[..., None] * self.splines(nodes, order)).reshape(-1, count)
        _, singular, rotation = np.linalg.svd(penalty @ orthonormal)
        self.modes = orthonormal @ rotation.T
        self.shares = self.modes * np.linalg.inv(self.modes).T  # of each mode in each coefficient
        self.roughness = np.zeros(count)
        self.roughness[: count - order] = np.maximum(singular[: count - order] / singular[0], 1e-15) ** 2

        weights = np.logspace(-2, 2 - np.log10(self.roughness[count - order - 1]), 120)
        self.weights, self.removed = weights, 1 - 1 / (1 + np.outer(weights, self.roughness))


@lru_cache(maxsize=32)
def _cached_basis(x: bytes) -> Basis:
    return Basis(np.frombuffer(x))


def _basis(frequency: RealArray) -> Basis:
    """The windows of an even sweep, and the files of a batch, share their bases."""
    x = (frequency - frequency[0]) / (frequency[-1] - frequency[0])
    return _cached_basis(x.round(13).tobytes()) if len(x) <= 20_000 else Basis(x)


@dataclass(frozen=True)
class _Choice:
    """The weight that generalized cross-validation picks, and what follows from it."""

    weight: float
    freedom: float
    spare: float
    noise: float


class Fit:
    """S (F, P, P) at `frequency`, smoothed with `weight`, which may be lowered before the fit is first used."""

    def __init__(self, frequency: RealArray, s: ComplexArray) -> None:
        self.low, self.high = float(frequency[0]), float(frequency[-1])
        self._shape = s.shape[1:]
        self._basis = basis = _basis(frequency)
        self._data = np.ascontiguousarray(s).reshape(len(s), -1).view(float)
        self._amplitudes = basis.modes.T @ (basis.design.T @ self._data)

        beyond_basis = float(np.linalg.norm(self._residual(0.0))) ** 2
        misfit = beyond_basis + basis.removed**2 @ np.vecdot(self._amplitudes, self._amplitudes)
        freedom = np.sum(1 - basis.removed, axis=1)
        best = int(np.argmin(misfit / (len(s) - freedom) ** 2))
        spare = len(s) - len(basis.roughness) + float(np.sum(basis.removed[best] ** 2))
        noise = float(np.sqrt(misfit[best] / (spare * s[0].size)))
        self._choice = _Choice(float(basis.weights[best]), float(freedom[best]), spare, noise)
        self.weight = _SLOPE_WEIGHT * self._choice.weight

    def misfit(self) -> float:
        """The RMS residual of one entry of S, over the few samples in a row where it is largest."""
        residual = self._residual(self.weight)
        power = np.convolve(np.vecdot(residual, residual), np.full(_IN_A_ROW, 1 / _IN_A_ROW))
        return float(np.sqrt(power.max() / np.prod(self._shape)))

    @property
    def freedom(self) -> float:
        """The degrees of freedom that the data call for."""
        return self._choice.freedom

    @property
    def saturation(self) -> float:
        """The largest freedom of one inner coefficient. Near 1, the knots there are too far apart."""
        freedom = self._basis.shares @ (1 / (1 + self._choice.weight * self._basis.roughness))
        return float(freedom[4:-4].max(initial=0))

    @property
    def noise(self) -> float:
        """The RMS scatter of one entry of S around the fit."""
        return self._choice.noise

    def __call__(self, frequency: RealArray | float, derivative: int = 0) -> ComplexArray:
        """S, or its derivative by frequency in hertz, (..., P, P)."""
        values = self._splines(frequency, derivative) @ self._coefficients
        return np.asarray(values.view(complex).reshape(*values.shape[:-1], *self._shape))

    def errors(self, frequency: float, draws: int) -> list[ComplexArray]:
        """Errors of S, dS/df and d²S/df² that the noise could have caused, each (draws, P, P).

        They are the residuals with random signs, passed through the fit (a wild bootstrap), so noise
        may differ between entries and along the sweep. The square root of each mode's gain turns the
        scatter into Wahba's posterior, which allows for the smoothing's bias as well.

        Towards the ends that bias outgrows the posterior, so there the draws are smoothed less, and the change
        that smoothing less makes to the fit counts too.
        """
        basis, samples = self._basis, len(self._data)
        residual = self._residual(self._choice.weight)
        starts = np.arange(0, samples, -(-samples // _BLOCKS))
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (draws, len(starts)))
        signs = signs * np.sqrt(samples / self._choice.spare)
        from_end = min(frequency - self.low, self.high - frequency) / (self.high - self.low)
        lighter = self.weight * _END_WEIGHT ** np.clip(2 - 2 * from_end / _END, 0, 1)
        gain = 1 / (1 + np.sqrt(self.weight * lighter) * basis.roughness)
        bias = (1 / (1 + lighter * basis.roughness) - self._gain)[:, None] * self._amplitudes
        errors = []
        for derivative in range(3):
            by_mode = self._splines(frequency, derivative) @ basis.modes
            by_sample = basis.design @ (basis.modes @ (by_mode * np.sqrt(gain)))
            if len(starts) == samples:
                error = (signs * by_sample) @ residual
            else:
                error = signs @ np.add.reduceat(by_sample[:, None] * residual, starts)
            error += np.outer((-1) ** np.arange(draws), by_mode @ bias)
            errors.append(self._symmetric(error).view(complex).reshape(draws, *self._shape))
        return errors

    def _splines(self, frequency: RealArray | float, derivative: int) -> RealArray:
        width = self.high - self.low
        return np.asarray(self._basis.splines((frequency - self.low) / width, derivative) / width**derivative)

    def _residual(self, weight: float) -> RealArray:
        basis = self._basis
        fitted = basis.design @ (basis.modes / (1 + weight * basis.roughness) @ self._amplitudes)
        return np.asarray(np.subtract(self._data, fitted, out=fitted))

    @property
    def _gain(self) -> RealArray:
        return 1 / (1 + self.weight * self._basis.roughness)

    @cached_property
    def _coefficients(self) -> RealArray:
        return self._symmetric(self._basis.modes * self._gain @ self._amplitudes)

    @cached_property
    def _reciprocal(self) -> bool:
        """Whether Sᵢⱼ and Sⱼᵢ differ by noise alone, so that their mean is the better estimate of both."""
        ports = self._shape[0]
        if not self.weight or ports == 1:
            return False
        smoothest = self._amplitudes[-_SMOOTHEST_MODES:].view(complex).reshape(-1, ports, ports)
        count = len(smoothest) * ports * (ports - 1)
        difference = np.linalg.norm(smoothest - smoothest.mT) ** 2 / (2 * count)
        return bool(difference < self.noise**2 * (1 + 6 / np.sqrt(count)))

    def _symmetric(self, rows: RealArray) -> RealArray:
        if not self._reciprocal:
            return rows
        matrices = rows.reshape(len(rows), *self._shape, 2)
        return ((matrices + matrices.swapaxes(1, 2)) / 2).reshape(rows.shape)
