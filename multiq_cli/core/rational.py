"""Rational models of S from a few clean samples, where a spline cannot follow a resonance between them.

Each sample counts twice, since S(−f) is the conjugate of S(f). There are two ways to the poles. AAA gives poles that
all entries share, for any number of ports. Loewner's block matrices allow far more poles for the same samples.
Any one model may be wrong, so several are made, and the one that lies in the midst of the others is used.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import factorial

import numpy as np

from multiq_cli.core.arrays import ComplexArray, Mask, RealArray

# Frequency is x, in units of the samples' mean. The models are expanded about a point where no passive S has a pole.
_CENTRE = -1j

_MISFITS_ALLOWED = (1.5, 5, 20)  # times the noise, for AAA
_CUTS = (0.1, 0.5, 2)  # times the singular value that the noise would give Loewner's matrices
MOST_LOEWNER_ROWS = 130
_ORDERS_TO_TRY = 4
_MISFIT_OF_A_FAILURE = 1000  # times the noise
_LEAST_FAILURE = 1e-3
_MISFIT_OF_A_POOR_MODEL = 10  # times the noise, or the best model's misfit
_FEWEST_SPARE_EQUATIONS = 3
_LEAST_NOISE = 1e-9
_REWEIGHTINGS = 3
_MOST_COLUMNS = 24  # combinations of the entries of S that choose the poles
_MOST_SUPPORTS = 20

# AAA ends once its scatter is under this, and so many more supports have not halved it.
_MAY_BE_NOISE = 0.02
_IDLE_SUPPORTS = 5
_STEEP_FALL = 5

# A pole is false if it lies this near to the axis, in steps of the sweep, and is unstable or faint at every sample.
_FALSE_POLE_STEPS = 0.3
_FALSE_POLE_NOISES = 100


@dataclass(frozen=True)
class Model:
    """S(x) = Σ Rₖ/(1 − (x − c)λₖ), for x in this `unit` of hertz. A pole at infinity is λ = 0, and so no special case.

    `inverse_poles` (K,) are the λ, and `residues` (K, P, P) the R.
    """

    unit: float
    inverse_poles: ComplexArray
    residues: ComplexArray

    def __call__(self, frequency: RealArray | float, derivative: int = 0) -> ComplexArray:
        """S, or its derivative by frequency in hertz, (..., P, P)."""
        fractions = _fractions(np.asarray(frequency) / self.unit, self.inverse_poles)
        weights = factorial(derivative) * (self.inverse_poles / self.unit) ** derivative * fractions ** (derivative + 1)
        return np.tensordot(weights, self.residues, 1)


@dataclass(frozen=True)
class Scatter:
    """The least RMS distance of one entry of S from a model that has clearly fewer unknowns than the samples.

    It is the noise, unless it `still_falls` where the samples allow no higher order. The noise then lies below it.
    `poles_hz` are those of that model, false ones included.
    """

    rms: float
    still_falls: bool
    poles_hz: ComplexArray


def scatter_around_a_model(frequency: RealArray, s: ComplexArray) -> Scatter:
    scatters: list[float] = [np.inf]
    best: ComplexArray = np.empty(0, complex)
    for order in _orders(frequency / frequency.mean(), s):
        if order.scatter < min(scatters):
            best = order.inverse_poles
        if np.isfinite(order.scatter):
            scatters.append(order.scatter)
        earlier = min([math.inf, *scatters[:-_IDLE_SUPPORTS]])
        if earlier < _MAY_BE_NOISE and earlier / 2 < min(scatters):
            break
    *before, last = scatters
    still_falls = len(before) > 1 and all(_STEEP_FALL * last < scatter for scatter in before)
    return Scatter(max(min(scatters), _LEAST_NOISE), still_falls, frequency.mean() * (_CENTRE + 1 / best[best != 0]))


def models(frequency: RealArray, s: ComplexArray, noise: float) -> list[Model]:
    """Models of both kinds that follow S (F, P, P) down to about its `noise`, the most typical one first."""
    made = with_shared_poles(frequency, s, noise)
    if len(frequency) * s.shape[1] <= MOST_LOEWNER_ROWS:
        made += from_loewner_matrices(frequency, s, noise, _CUTS)
    misfits = np.array([np.sqrt(np.mean(np.abs(model(frequency) - s) ** 2)) for model in made])
    misses_samples = misfits > _MISFIT_OF_A_POOR_MODEL * max(noise, misfits.min())

    # Between two close samples a small difference counts as much, since it changes the slope.
    steps = np.diff(frequency)
    slopes = np.array([(model(frequency[:-1] + steps / 2) / steps[:, None, None]).ravel() for model in made])
    distances = [np.median(np.abs(slopes - own).max(axis=1)) for own in slopes]
    return [made[index] for index in np.lexsort((np.array(distances), misses_samples))]


@dataclass(frozen=True)
class _Order:
    """One step of AAA: its poles, and the RMS `misfit` of one entry, which `scatter` corrects for the fit's freedom."""

    inverse_poles: ComplexArray
    misfit: float
    scatter: float


def _orders(x: RealArray, s: ComplexArray) -> Iterator[_Order]:
    """Barycentric fits that pass through one more sample each, after Nakatsukasa, Sète and Trefethen (2018)."""
    points, values = _mirrored(x, s.reshape(len(s), -1))
    left, sizes, _ = np.linalg.svd(values / s.shape[1], full_matrices=False)
    count = min(int(np.sum(sizes > _LEAST_NOISE * sizes[0])), _MOST_COLUMNS)
    columns = (left * sizes)[:, :count]
    left_over = np.sum(sizes[count:] ** 2) / len(points)
    is_support = np.zeros(len(points), bool)
    misses = np.linalg.norm(columns - columns.mean(axis=0), axis=1)
    for supports in range(1, min(len(x), _MOST_SUPPORTS + 1)):
        equations = 2 * (len(x) - supports) * count
        spare = equations - (2 * supports - 1)
        if spare < 0:
            return
        worst = np.argmax(np.where(is_support, -1, misses)) % len(x)
        is_support[[worst, worst + len(x)]] = True
        cauchy = 1 / (points[~is_support, None] - points[is_support])
        differences = (columns[~is_support, None] - columns[is_support]) * cauchy[..., None]
        weights = _barycentric_weights(differences.mT, cauchy)
        misses[~is_support] = np.linalg.norm(differences.mT @ weights, axis=1) / np.abs(cauchy @ weights)

        inverse_poles = _inverse_poles(points[is_support], weights)
        misfit = float(np.sqrt(np.mean(misses[~is_support] ** 2) + left_over))
        scatter = misfit * math.sqrt(equations / spare) if spare >= _FEWEST_SPARE_EQUATIONS else math.inf
        yield _Order(inverse_poles, misfit, scatter)


def _barycentric_weights(differences: ComplexArray, cauchy: ComplexArray) -> ComplexArray:
    """The weights with the least misfit. Each round divides by the last denominator, which makes the problem linear."""
    denominators = np.ones(len(cauchy))
    for _ in range(_REWEIGHTINGS):
        equations = (differences / denominators[:, None, None]).reshape(-1, cauchy.shape[1])
        weights = np.linalg.svd(np.linalg.qr(equations, "r"))[2][-1].conj()
        denominators = np.abs(cauchy @ weights)
    return np.asarray(weights)


def _inverse_poles(supports: RealArray, weights: ComplexArray) -> ComplexArray:
    """The λ at which Σ wₖ/(x − xₖ) vanishes, and λ = 0 for the constant."""
    inverse = 1 / (supports - _CENTRE)
    shares = weights * inverse / (weights @ inverse)
    return np.asarray(np.linalg.eigvals((np.eye(len(supports)) - shares) * inverse))


def with_shared_poles(frequency: RealArray, s: ComplexArray, noise: float) -> list[Model]:
    """For each misfit allowed, the poles of the lowest order that reaches it, with residues by least squares."""
    x = frequency / frequency.mean()
    points, values = _mirrored(x, s.reshape(len(s), -1))

    def residues_for(inverse_poles: ComplexArray) -> ComplexArray:
        return np.linalg.lstsq(_fractions(points, inverse_poles), values)[0].reshape(-1, *s.shape[1:])

    def with_poles(inverse_poles: ComplexArray) -> Model:
        return _model(frequency, s, noise, inverse_poles, residues_for(inverse_poles))

    orders = []
    for order in _orders(x, s):
        orders.append(order)
        if order.misfit < min(_MISFITS_ALLOWED) * noise:
            break
    made = []
    for allowed in _MISFITS_ALLOWED:
        poles = next((order for order in orders if order.misfit < allowed * noise), orders[-1]).inverse_poles
        is_faint, is_unstable = _false_poles(x, poles, residues_for(poles), noise)
        model = with_poles(poles[~is_faint & ~is_unstable])
        if np.abs(model(frequency) - s).max() > max(_MISFIT_OF_A_FAILURE * noise, _LEAST_FAILURE):
            # An unstable pole stands for a resonance that the steps miss. Without it the model is wrong everywhere.
            model = with_poles(poles[~is_faint])
        made.append(model)
    return made


def from_loewner_matrices(frequency: RealArray, s: ComplexArray, noise: float, cuts: Sequence[float]) -> list[Model]:
    """For each cut, the model of Mayo and Antoulas (2007), from the even samples against the odd ones."""
    x = frequency / frequency.mean()
    even, at_even = _mirrored(x[::2], s[::2])
    odd, at_odd = _mirrored(x[1::2], s[1::2])

    def divided(first: ComplexArray, second: ComplexArray) -> ComplexArray:
        blocks = (first[:, None] - second) / (even[:, None] - odd)[..., None, None]
        return blocks.swapaxes(1, 2).reshape(len(even) * s.shape[1], -1)

    plain = divided(at_even, at_odd)
    shifted = divided(even[:, None, None] * at_even, odd[:, None, None] * at_odd)
    left, _, _ = np.linalg.svd(np.hstack([plain, shifted]), full_matrices=False)
    _, sizes, right = np.linalg.svd(np.vstack([plain, shifted]), full_matrices=False)
    of_noise = 4 * noise * np.sqrt(s.shape[1]) / np.diff(x).min()

    def of_order(order: int) -> Model:
        rows, columns = left[:, :order].conj().T, right[:order].conj().T
        at_centre = rows @ (shifted - _CENTRE * plain) @ columns
        poles, vectors = np.linalg.eig(np.linalg.lstsq(at_centre, rows @ plain @ columns)[0])
        inputs = np.linalg.lstsq(at_centre @ vectors, rows @ np.vstack(list(at_even)))[0]
        outputs = np.hstack(list(at_odd)) @ columns @ vectors
        residues = outputs.T[:, :, None] * inputs[:, None, :]
        is_faint, is_unstable = _false_poles(x, poles, residues, noise)
        is_true = ~is_faint & ~is_unstable
        return _model(frequency, s, noise, poles[is_true], residues[is_true])

    made = []
    for cut in cuts:
        highest = max(1, int(np.sum(sizes > cut * of_noise)))
        for order in range(highest, 0, -1)[:_ORDERS_TO_TRY]:  # one that reaches into the noise may be singular
            model = of_order(order)
            if np.abs(model(frequency) - s).max() < _MISFIT_OF_A_FAILURE * noise:
                break
        made.append(model)
    return made


def _model(frequency: RealArray, s: ComplexArray, noise: float, poles: ComplexArray, residues: ComplexArray) -> Model:
    """A model that is reciprocal if the samples are."""
    if np.sqrt(np.mean(np.abs(s - s.mT) ** 2)) < 3 * noise:
        residues = (residues + residues.mT) / 2
    return Model(float(frequency.mean()), poles, residues)


def _false_poles(x: RealArray, inverse_poles: ComplexArray, residues: ComplexArray, noise: float) -> tuple[Mask, Mask]:
    """The faint and the unstable poles beside the axis. They fit one sample, and would ruin every derivative there."""
    is_finite = inverse_poles != 0
    poles = _CENTRE + 1 / np.where(is_finite, inverse_poles, 1)
    on_sweep = np.abs(poles.real).clip(x[0], x[-1])
    step = np.interp(on_sweep, x, np.gradient(x))
    is_near = is_finite & (np.hypot(poles.imag, np.abs(poles.real) - on_sweep) < _FALSE_POLE_STEPS * step)
    shown = np.abs(_fractions(np.concatenate([x, -x]), inverse_poles)).max(axis=0) * np.abs(residues).max(axis=(1, 2))
    return is_near & (shown <= _FALSE_POLE_NOISES * noise), is_near & (poles.imag <= 0)


def _fractions(x: RealArray, inverse_poles: ComplexArray) -> ComplexArray:
    return np.asarray(1 / (1 - (x[..., None] - _CENTRE) * inverse_poles))


def _mirrored(x: RealArray, values: ComplexArray) -> tuple[RealArray, ComplexArray]:
    return np.concatenate([x, -x]), np.concatenate([values, values.conj()])
