"""S between its samples: the splines where they follow it, a rational model where they cannot, and what stays open."""

from functools import cached_property

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask, RealArray
from multiq_cli.core.coarse import (
    CLEAN,
    FEWEST_FOR_A_MODEL,
    FEWEST_TO_VERIFY,
    Continuation,
    Deviation,
    RationalFit,
    bulges,
    continued,
    deviation_of,
)
from multiq_cli.core.rational import scatter_around_a_model
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH, MOST_NOISE_OVER_THAT_OF_LEVELS, Smoother, roughness
from multiq_cli.core.spline import COEFFICIENTS, Fit

# A sweep of more samples than one spline has coefficients gets a rational model for each tile that needs one.
_STEPS_OF_A_TILE = 16
_SAMPLES_BESIDE_A_TILE = 8
_FEW = 24  # samples
_ROUGH_FOR_A_FEW = 1e-3
_ROUGH_FOR_A_SPLINE = 1e-2  # which leaves Q within about 0.1 %
_QUIETER_THAN_AN_INSTRUMENT = 3e-5
_CLEARLY_BETTER = 10  # times, than a polynomial

# A step that no model carries is too wide if it is this rough, and rougher than the noise or long.
_ROUGH_STEP = 1e-3
_ROUGH_BESIDE_NOISE = 8
_LONG_STEP = 0.25
_STEP_THAT_HIDES = 0.1
_UNSEEN_IN_A_STEP = 0.5  # of its length


class Interpolant(Smoother):
    """Splines, and a model for each tile of the sweep in which they cannot follow samples that `may_be_rational`."""

    def __init__(self, frequency: RealArray, s: ComplexArray, interpolate: bool, may_be_rational: bool = False) -> None:
        super().__init__(frequency, s, interpolate)
        self._may_be_rational = may_be_rational
        self._rational_fits: dict[int, RationalFit | None] = {}
        self._steps_of_a_tile = _STEPS_OF_A_TILE if len(frequency) > COEFFICIENTS else len(frequency)

    def __call__(
        self, frequency: RealArray, anchor: Fit | RationalFit | None = None, derivative: int = 0
    ) -> ComplexArray:
        spline = anchor if isinstance(anchor, Fit) else None
        fits = self._rational_fits_at(frequency)
        if not fits:
            return super().__call__(frequency, spline, derivative)
        s = np.empty((len(frequency), *self._s.shape[1:]), complex)
        tiles = self._tiles_at(frequency)
        for tile, fit in fits:
            s[tiles == tile] = fit(frequency[tiles == tile], derivative)
        rest = ~np.isin(tiles, [tile for tile, _ in fits])
        s[rest] = super().__call__(frequency[rest], spline, derivative)
        return s

    def around(self, frequency: float) -> Fit | RationalFit:
        """The fit that gives the derivatives at `frequency`."""
        return self._rational_fit(int(self._tiles_at(frequency))) or self.spline_around(frequency)

    @cached_property
    def noise(self) -> float:
        """In a short sweep most of the roughness is the response, so a rational model knows better."""
        fit = self._rational_fit(0) if len(self._frequency) <= COEFFICIENTS else None
        return fit.noise if fit else super().noise

    def like(self, frequency: RealArray, s: ComplexArray) -> "Interpolant":
        """Other samples, smoothed by the same rules."""
        return Interpolant(frequency, s, self._interpolate, self._may_be_rational)

    def splines_only(self) -> "Interpolant":
        return Interpolant(self._frequency, self._s, self._interpolate)

    @cached_property
    def rational_steps(self) -> Mask:
        """The steps from one sample to the next that a rational model carries."""
        tiles = [tile for tile, _ in self._rational_fits_at(self._frequency)]
        return np.isin(np.arange(len(self._frequency) - 1) // self._steps_of_a_tile, tiles)

    def deviations(self, low: float, high: float) -> list[Deviation]:
        """Other ways to join the samples between two frequencies. There are none where the steps are fine enough."""
        found = []
        for tile, fit in self._rational_fits_between(low, high):
            first = tile * self._steps_of_a_tile
            ends = self._frequency[[first, min(first + self._steps_of_a_tile, len(self._frequency) - 1)]]
            found += [deviation_of(rival, fit, *ends) for rival in fit.rivals(low, high)]
        is_needed = (self._frequency[:-1] <= high) & (low <= self._frequency[1:])
        if self._roughness_of_wide_steps[is_needed].any():
            found += self._bulges
        return found

    @cached_property
    def continuation(self) -> Continuation | None:
        """S beyond the ends of the sweep, if its samples are clean."""
        is_noisy = len(self._frequency) > COEFFICIENTS and self.noise > CLEAN
        return continued(self._frequency, self._s) if self._may_be_rational and not is_noisy else None

    def _tiles_at(self, frequency: RealArray | float) -> IndexArray:
        return np.asarray(np.searchsorted(self._frequency[1:-1], frequency) // self._steps_of_a_tile)

    def _rational_fits_between(self, low: float, high: float) -> list[tuple[int, RationalFit]]:
        inside = self._frequency[(low < self._frequency) & (self._frequency < high)]
        return self._rational_fits_at(np.concatenate([[low, high], inside]))

    def _rational_fits_at(self, frequency: RealArray) -> list[tuple[int, RationalFit]]:
        if not self._rough_tiles:
            return []
        tiles = self._rough_tiles.intersection(self._tiles_at(frequency).tolist())
        fits = {tile: self._rational_fit(tile) for tile in sorted(tiles)}
        return [(tile, fit) for tile, fit in fits.items() if fit]

    @cached_property
    def _rough_tiles(self) -> set[int]:
        """The tiles that a spline may not follow, in a sweep that may be clean."""
        count = len(self._frequency)
        if not self._may_be_rational or count < FEWEST_FOR_A_MODEL:
            return set()
        if count <= COEFFICIENTS:
            too_rough = _ROUGH_FOR_A_FEW if count <= _FEW else _ROUGH_FOR_A_SPLINE
            return {0} if count < FEWEST_TO_SMOOTH or self.roughness.max() > too_rough else set()
        if np.quantile(self.roughness, 0.1) > _QUIETER_THAN_AN_INSTRUMENT:
            return set()
        is_rough = self.roughness > _ROUGH_FOR_A_SPLINE
        return set(self._tiles_at(self._frequency[is_rough]).tolist())

    def _rational_fit(self, tile: int) -> RationalFit | None:
        if tile not in self._rough_tiles:
            return None
        if tile not in self._rational_fits:
            first = tile * self._steps_of_a_tile
            samples = slice(
                max(first - _SAMPLES_BESIDE_A_TILE, 0), first + self._steps_of_a_tile + _SAMPLES_BESIDE_A_TILE + 1
            )
            self._rational_fits[tile] = self._rational_if_clean(samples)
        return self._rational_fits[tile]

    def _rational_if_clean(self, samples: slice) -> RationalFit | None:
        frequency, s = self._frequency[samples], self._s[samples]
        scatter = scatter_around_a_model(frequency, s)
        is_better = _CLEARLY_BETTER * scatter.rms < self.roughness[samples].max()
        if len(self._frequency) < FEWEST_TO_SMOOTH:
            is_used = scatter.rms < CLEAN or (is_better and scatter.still_falls)
        else:
            is_used = scatter.rms < CLEAN and is_better
        fit = RationalFit(frequency, s, scatter.rms) if is_used else None
        return fit if fit and fit.is_causal else None

    @cached_property
    def _roughness_of_wide_steps(self) -> RealArray:
        """The roughness at each step that is too wide for the spline which carries it, and zero at the others."""
        rough = np.maximum(self.roughness[:-1], self.roughness[1:])
        if rough.max() < _ROUGH_STEP:
            return np.zeros_like(rough)
        noise = self._noise_at_each_step()
        lengths = np.abs(np.diff(self._s, axis=0)).max(axis=(1, 2))
        is_wide = (
            (rough > _ROUGH_BESIDE_NOISE * noise) | (lengths > _LONG_STEP) | (len(self._frequency) < FEWEST_TO_SMOOTH)
        )
        if len(self._frequency) < FEWEST_TO_VERIFY:  # so few samples do not show how rough the curve is
            rough = np.maximum(rough, _UNSEEN_IN_A_STEP * lengths * (lengths > _STEP_THAT_HIDES))
        is_wide &= rough > _ROUGH_STEP
        return np.where(is_wide & ~self.rational_steps, rough, 0)

    def _noise_at_each_step(self) -> RealArray | float:
        """Noise may differ along a long sweep. In a short one, most of the roughness may be the response."""
        if len(self._frequency) < FEWEST_FOR_A_MODEL:
            return 0.0
        if len(self._frequency) <= COEFFICIENTS:
            return min(self.noise, scatter_around_a_model(self._frequency, self._s).rms)
        of_levels = roughness(self._frequency, np.abs(self._s))  # noise shows in those too, and a fast turn does not
        noise = np.minimum(self.roughness, MOST_NOISE_OVER_THAT_OF_LEVELS * of_levels)
        blocks = np.array_split(noise[:-1], len(self._frequency) // (COEFFICIENTS // 2))
        medians = np.pad([np.median(block) for block in blocks], 1, mode="edge")
        with_neighbours = np.maximum.reduce([medians[:-2], medians[1:-1], medians[2:]])
        return np.repeat(with_neighbours, [len(block) for block in blocks])

    @cached_property
    def _bulges(self) -> list[Deviation]:
        misses = self._s - self(self._frequency)
        return bulges(self._frequency, self._s, misses, self._roughness_of_wide_steps)
