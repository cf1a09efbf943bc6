"""How S is carried between its samples: by a spline in a window that suits the data, or by a rational model."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask, RealArray
from multiq_cli.core.coarse import (
    CLEAN,
    FEWEST_FOR_A_MODEL,
    Continuation,
    Deviation,
    RationalFit,
    bulges,
    continued,
    deviation_of,
)
from multiq_cli.core.rational import scatter_around_a_model
from multiq_cli.core.spline import COEFFICIENTS, Fit

FEWEST_TO_SMOOTH = 12
"""With fewer samples, noise cannot be told from the response."""

_MOST_FREEDOM = 24
_MOST_SATURATION = 0.75  # on an uneven grid, one part can run out of knots while the total is low

# A fit that misses some samples in a row by this many times their noise has taken a sharp feature for noise.
_UNRESOLVED = 2.5

_DIFFERENCE_ORDER = 6
_ENTRIES_FOR_NOISE = 64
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

_NO_INSTRUMENT_IS_AS_NOISY = 0.03
_MOST_NOISE_OVER_THAT_OF_LEVELS = 10
_CACHED_NUMBERS = 2**22  # bounds the memory that the fits of a long sweep take


def roughness(frequency: RealArray, s: ComplexArray) -> RealArray:
    """What no polynomial explains around each sample, scaled to equal the RMS of white noise on one entry.

    It is the sixth divided difference, of up to 64 entries of S.
    """
    order = min(_DIFFERENCE_ORDER, len(frequency) - 1)
    nodes = np.lib.stride_tricks.sliding_window_view(frequency, order + 1).T
    nodes = (nodes - nodes[0]) / (nodes[-1] - nodes[0])
    weights = np.array([1 / np.prod(node - np.delete(nodes, k, 0), axis=0) for k, node in enumerate(nodes)])
    weights /= np.linalg.norm(weights, axis=0)

    entries = s.reshape(len(s), -1)
    count = entries.shape[1]
    entries = entries[:, np.linspace(0, count - 1, min(_ENTRIES_FOR_NOISE, count)).astype(int)]
    difference = sum(weight[:, None] * entries[k : k + len(weight)] for k, weight in enumerate(weights))
    size = np.sqrt(np.mean(np.abs(difference) ** 2, axis=1))
    return np.pad(size, (order // 2, order - order // 2), mode="edge")


@dataclass(frozen=True)
class Window:
    """The spline through some samples in a row, and their white `noise` as the RMS of one entry of S.

    The spline `follows` the samples unless a narrower window would do better.
    """

    fit: Fit
    noise: float
    follows: bool


class Smoother:
    """S (F, P, P) as a smooth function of frequency. Each window is fitted when it is first needed.

    Where a spline cannot follow clean samples, a rational model does, if the data `may_be_rational`.
    """

    def __init__(self, frequency: RealArray, s: ComplexArray, interpolate: bool, may_be_rational: bool = False) -> None:
        self._frequency = frequency
        self._s = s
        self._interpolate = interpolate
        self._may_be_rational = may_be_rational
        self._windows: dict[tuple[int, int], Window] = {}
        self._rational_fits: dict[int, RationalFit | None] = {}
        self._steps_of_a_tile = _STEPS_OF_A_TILE if len(frequency) > COEFFICIENTS else len(frequency)
        self.roughness = roughness(frequency, s)

    def like(self, frequency: RealArray, s: ComplexArray) -> "Smoother":
        """Other samples, smoothed by the same rules."""
        return Smoother(frequency, s, self._interpolate, self._may_be_rational)

    def splines_only(self) -> "Smoother":
        return Smoother(self._frequency, self._s, self._interpolate)

    @cached_property
    def noise(self) -> float:
        """The RMS of the white noise on one entry of S."""
        if len(self._frequency) <= COEFFICIENTS and (fit := self._rational_fit(0)):
            return fit.noise
        return self._noise_of(slice(None))

    def windows(self, frequency: float) -> Iterator[Window]:
        """Ever narrower windows centred on `frequency`, down to the first that the spline follows."""
        centre = int(np.searchsorted(self._frequency, frequency))
        size = COEFFICIENTS if self._interpolate else len(self._frequency)
        while True:
            window = self._window(centre, size)
            yield window
            if window.follows:
                return
            size //= 2

    def around(self, frequency: float) -> Fit | RationalFit:
        """The rational model at `frequency`, or else the spline in the widest window around it that it can follow."""
        if fit := self._rational_fit(int(self._tiles_at(frequency))):
            return fit
        *_, narrowest = self.windows(frequency)
        return narrowest.fit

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

    def __call__(
        self, frequency: RealArray, anchor: Fit | RationalFit | None = None, derivative: int = 0
    ) -> ComplexArray:
        """S, or its derivative by hertz, at frequencies (N,). `anchor` serves the middle half of its own window."""
        s = np.empty((len(frequency), *self._s.shape[1:]), complex)
        rest = np.arange(len(frequency))
        for tile, fit in self._rational_fits_at(frequency):
            is_served = self._tiles_at(frequency[rest]) == tile
            s[rest[is_served]] = fit(frequency[rest[is_served]], derivative)
            rest = rest[~is_served]
        if isinstance(anchor, Fit):
            margin = (anchor.high - anchor.low) / 4
            low = anchor.low + margin if anchor.low > self._frequency[0] else -np.inf
            high = anchor.high - margin if anchor.high < self._frequency[-1] else np.inf
            near = (low <= frequency[rest]) & (frequency[rest] <= high)
            s[rest[near]] = anchor(frequency[rest[near]], derivative)
            rest = rest[~near]
        for which, spline in self._serving(frequency, rest, 0, len(self._frequency)):
            s[which] = spline(frequency[which], derivative)
        return s

    def _serving(
        self, frequency: RealArray, which: IndexArray, start: int, stop: int
    ) -> Iterator[tuple[IndexArray, Fit]]:
        """Serve the samples `start` to `stop` from a window twice as wide, or else serve each half alike."""
        if not which.size:
            return
        middle = (start + stop) // 2
        size = min(2 * (stop - start), len(self._frequency))
        if size <= COEFFICIENTS or not self._interpolate:
            window = self._window(middle, size)
            if window.follows:
                yield which, window.fit
                return
        below = frequency[which] < self._frequency[middle]
        yield from self._serving(frequency, which[below], start, middle)
        yield from self._serving(frequency, which[~below], middle, stop)

    def _window(self, centre: int, size: int) -> Window:
        """About `size` samples around the sample `centre`, moved inwards at the ends of the sweep."""
        size = min(max(size, COEFFICIENTS), len(self._frequency))
        start = min(max(centre - size // 2, 0), len(self._frequency) - size)
        if (start, size) not in self._windows:
            if len(self._windows) > _CACHED_NUMBERS // self._s[0].size // COEFFICIENTS + 16:
                self._windows.clear()
            self._windows[start, size] = self._fitted(slice(start, start + size))
        return self._windows[start, size]

    def _fitted(self, samples: slice) -> Window:
        size = samples.stop - samples.start
        fit = Fit(self._frequency[samples], self._s[samples])
        noise = self._noise_of(samples)
        allowed = _UNRESOLVED * max(noise, 1e-9)
        if size > COEFFICIENTS:
            has_knots_to_spare = fit.validated.freedom < _MOST_FREEDOM and fit.saturation < _MOST_SATURATION
            return Window(fit, noise, has_knots_to_spare and fit.misfit() <= allowed)

        # No window is narrower than this one, so it is smoothed less until it follows.
        if self._interpolate or size < FEWEST_TO_SMOOTH:
            fit.weight = 0.0
        while fit.weight > 1e-6 and fit.misfit() > allowed:
            fit.weight /= 4
        return Window(fit, noise, follows=True)

    def _noise_of(self, samples: slice) -> float:
        """The median roughness. True noise shows in the levels too, and a phase that turns fast does not."""
        noise = float(np.median(self.roughness[samples]))
        if noise < _NO_INSTRUMENT_IS_AS_NOISY:
            return noise
        of_levels = float(np.median(roughness(self._frequency[samples], np.abs(self._s[samples]))))
        return min(noise, _MOST_NOISE_OVER_THAT_OF_LEVELS * of_levels)

    def _tiles_at(self, frequency: RealArray | float) -> IndexArray:
        return np.asarray(np.searchsorted(self._frequency[1:-1], frequency) // self._steps_of_a_tile)

    def _rational_fits_between(self, low: float, high: float) -> list[tuple[int, RationalFit]]:
        inside = self._frequency[(low < self._frequency) & (self._frequency < high)]
        return self._rational_fits_at(np.concatenate([[low, high], inside]))

    def _rational_fits_at(self, frequency: RealArray) -> list[tuple[int, RationalFit]]:
        if not self._rough_tiles:
            return []
        tiles = self._rough_tiles.intersection(self._tiles_at(frequency).tolist())
        return [(tile, fit) for tile in sorted(tiles) if (fit := self._rational_fit(tile))]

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
        return RationalFit(frequency, s, scatter.rms) if is_used else None

    @cached_property
    def _roughness_of_wide_steps(self) -> RealArray:
        """The roughness at each step that is too wide for the spline which carries it, and zero at the others."""
        rough = np.maximum(self.roughness[:-1], self.roughness[1:])
        if rough.max() < _ROUGH_STEP:
            return np.zeros_like(rough)
        noise = self._noise_at_each_step()
        lengths = np.abs(np.diff(np.diagonal(self._s, axis1=1, axis2=2), axis=0)).max(axis=1)
        is_wide = (
            (rough > _ROUGH_BESIDE_NOISE * noise) | (lengths > _LONG_STEP) | (len(self._frequency) < FEWEST_TO_SMOOTH)
        )
        is_wide &= rough > _ROUGH_STEP
        return np.where(is_wide & ~self.rational_steps, rough, 0)

    def _noise_at_each_step(self) -> RealArray | float:
        """Noise may differ along a long sweep. In a short one, most of the roughness may be the response."""
        if len(self._frequency) < FEWEST_FOR_A_MODEL:
            return 0.0
        if len(self._frequency) <= COEFFICIENTS:
            return min(self.noise, scatter_around_a_model(self._frequency, self._s).rms)
        blocks = np.array_split(self.roughness[:-1], len(self._frequency) // (COEFFICIENTS // 2))
        medians = np.pad([np.median(block) for block in blocks], 1, mode="edge")
        with_neighbours = np.maximum.reduce([medians[:-2], medians[1:-1], medians[2:]])
        return np.repeat(with_neighbours, [len(block) for block in blocks])

    @cached_property
    def _bulges(self) -> list[Deviation]:
        misses = self._s - self(self._frequency)
        return bulges(self._frequency, self._s, misses, self._roughness_of_wide_steps)
