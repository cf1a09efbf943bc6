"""Stretches of a sweep whose samples lie too far apart for a spline: their rational model, and what stays in doubt."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.core.rational import (
    MOST_LOEWNER_ROWS,
    Model,
    from_loewner_matrices,
    models,
    scatter_around_a_model,
    with_shared_poles,
)

CLEAN = 4e-4  # the most noise under which a rational model is used


Deviation = Callable[[RealArray, int], ComplexArray]
"""How another curve that the samples allow differs from the chosen one: S, or a derivative by hertz, (N, P, P)."""

FEWEST_FOR_A_MODEL = 5
FEWEST_TO_VERIFY = 9

_LEFT_OUT_AT_A_POINT = 4
_MOST_LEFT_OUT = 10
_RUNNERS_UP = 2

_POINTS_IN_A_STEP = 8
_NEARLY_ALL = 0.9
_MOST_TURN_BACK = 45  # degrees
_MOST_AT_A_POINT = 5  # degrees, so that one sharp pole does not decide

_MOST_TO_CONTINUE = 17  # samples
_CUTS_TO_CONTINUE = np.array([0.1, 0.3, 1])
_BELOW_A_FALLING_SCATTER = 30  # a guess at the noise. If it is too low, the models disagree

_ERROR_PER_ROUGHNESS = 2  # of a spline, midway between two samples


class RationalFit:
    """The rational model of some samples in a row, which stands where a spline's `Fit` would."""

    def __init__(self, frequency: RealArray, s: ComplexArray, noise: float) -> None:
        self.low = float(frequency[0])
        self.high = float(frequency[-1])
        self.noise = noise
        self.models = models(frequency, s, noise)
        self._frequency = frequency
        self._s = s
        self._without: dict[int, Model] = {}

    def __call__(self, frequency: RealArray | float, derivative: int = 0) -> ComplexArray:
        return self.models[0](frequency, derivative)

    @property
    def is_causal(self) -> bool:
        """Whether the phase falls where nearly all is reflected, as by Foster's theorem. An aliased delay may not."""
        frequency, step = np.linspace(self.low, self.high, _POINTS_IN_A_STEP * len(self._frequency), retstep=True)
        reflections = np.diagonal(self(frequency), axis1=1, axis2=2)
        slopes = np.diagonal(self(frequency, 1), axis1=1, axis2=2)
        is_reflected = np.abs(reflections) > _NEARLY_ALL
        turns = np.degrees(step * (slopes / np.where(is_reflected, reflections, 1)).imag)
        return bool(np.sum(turns.clip(0, _MOST_AT_A_POINT), axis=0, where=is_reflected).max() < _MOST_TURN_BACK)

    def jet(self, f0: float) -> Jet:
        """S at `f0`, with its first two derivatives by f/f₀."""
        return Jet(tuple(self(f0, n) * f0**n for n in range(3)))

    def errors(self, f0: float, draws: int) -> Jet:
        """How `jet` differs in the rivals. There is one for each, however many `draws` the noise would need."""
        rivals = self.rivals(f0, f0)
        chosen = [rivals[draw % len(rivals)] for draw in range(draws)]
        return Jet(tuple(np.array([rival(f0, n) for rival in chosen]) * f0**n for n in range(3))) - self.jet(f0)

    def rivals(self, low: float, high: float) -> list[Model]:
        """The next best models, and those that each lack one of the samples in and beside this range."""
        distance = np.maximum(low - self._frequency, self._frequency - high).clip(0)
        count = np.count_nonzero(distance == 0) + (2 if low < high else 0)
        nearest = np.sort(np.argsort(distance, kind="stable")[: max(count, _LEFT_OUT_AT_A_POINT)])
        left_out = nearest[:: 1 + (len(nearest) - 1) // _MOST_LEFT_OUT]
        return [*self.models[1 : 1 + _RUNNERS_UP], *map(self._model_without, left_out.tolist())]

    def _model_without(self, sample: int) -> Model:
        if sample not in self._without:
            frequency = np.delete(self._frequency, sample)
            s = np.delete(self._s, sample, axis=0)
            self._without[sample] = models(frequency, s, self.noise)[0]
        return self._without[sample]


class Continuation(NamedTuple):
    """Models of S beyond its samples: Loewner's, which reach farthest, and one of another kind as a `witness`."""

    models: list[Model]
    witness: Model


def continued(frequency: RealArray, s: ComplexArray) -> Continuation | None:
    """The continuation from a few samples across a sweep. There is none from noisy ones, or from too many ports."""
    count = min(len(frequency), _MOST_TO_CONTINUE, MOST_LOEWNER_ROWS // s.shape[1])
    if count < FEWEST_FOR_A_MODEL:
        return None
    chosen = np.linspace(0, len(frequency) - 1, count).round().astype(int)
    frequency, s = frequency[chosen], s[chosen]
    scatter = scatter_around_a_model(frequency, s)
    if scatter.rms > CLEAN:
        return None
    cuts = _CUTS_TO_CONTINUE / (_BELOW_A_FALLING_SCATTER if scatter.still_falls else 1)
    finest, *_ = with_shared_poles(frequency, s, scatter.rms)
    return Continuation(from_loewner_matrices(frequency, s, scatter.rms, cuts.tolist()), finest)


def deviation_of(rival: Model, fit: RationalFit, low: float, high: float) -> Deviation:
    """How a rival differs from a fit that serves from `low` to `high`."""

    def deviation(frequency: RealArray, derivative: int) -> ComplexArray:
        is_served = (low <= frequency) & (frequency <= high)
        return (rival(frequency, derivative) - fit(frequency, derivative)) * is_served[:, None, None]

    return deviation


def bulges(samples: RealArray, s: ComplexArray, misses: ComplexArray, roughness: RealArray) -> list[Deviation]:
    """Four curves through the samples, which the spline `misses` by so much, that bulge to each side in between.

    `roughness` is that of each step that is too wide, and zero for the others. A bulge is along its step or across.
    """
    chords = np.diff(s, axis=0)
    lengths = np.sqrt(np.mean(np.abs(chords) ** 2, axis=(1, 2)))
    heights = chords * (_ERROR_PER_ROUGHNESS * roughness / np.maximum(lengths, np.finfo(float).tiny))[:, None, None]

    def deviation(frequency: RealArray, derivative: int, side: complex) -> ComplexArray:
        step = np.searchsorted(samples[1:-1], frequency)
        width = (samples[step + 1] - samples[step])[:, None, None]
        share = (frequency - samples[step])[:, None, None] / width
        bulge = side * heights[step] * (np.pi / width) ** derivative * np.sin(np.pi * (share + derivative / 2))
        change = misses[step + 1] - misses[step]
        to_samples = (misses[step] + share * change, change / width, 0)[derivative]
        return np.asarray(bulge + to_samples * (roughness[step] > 0)[:, None, None])

    return [partial(deviation, side=side) for side in (1, -1, 1j, -1j)]
