"""Choosing the windows in which S is fitted, so that the resolution follows the data."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.core.spline import COEFFICIENTS, Fit

FEWEST_TO_SMOOTH = 12
"""With fewer samples, noise cannot be told from the response."""

_MOST_FREEDOM = 24
_MOST_SATURATION = 0.75  # on an uneven grid, one part can run out of knots while the total is low

# A fit that misses some samples in a row by this many times their noise has taken a sharp feature for noise.
_UNRESOLVED = 2.5

_DIFFERENCE_ORDER = 6
_ENTRIES_FOR_NOISE = 64
_NO_INSTRUMENT_IS_AS_NOISY = 0.03
MOST_NOISE_OVER_THAT_OF_LEVELS = 10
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
    """S (F, P, P) as a smooth function of frequency. Each window is fitted when it is first needed."""

    def __init__(self, frequency: RealArray, s: ComplexArray, interpolate: bool) -> None:
        self._frequency = frequency
        self._s = s
        self._interpolate = interpolate
        self._windows: dict[tuple[int, int], Window] = {}
        self.roughness = roughness(frequency, s)

    @cached_property
    def noise(self) -> float:
        """The RMS of the white noise on one entry of S."""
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

    def spline_around(self, frequency: float) -> Fit:
        """The spline in the widest window centred on `frequency` that it can follow."""
        *_, narrowest = self.windows(frequency)
        return narrowest.fit

    def __call__(self, frequency: RealArray, anchor: Fit | None = None, derivative: int = 0) -> ComplexArray:
        """S, or its derivative by hertz, at frequencies (N,). `anchor` serves the middle half of its own window."""
        s = np.empty((len(frequency), *self._s.shape[1:]), complex)
        rest = np.arange(len(frequency))
        if anchor:
            margin = (anchor.high - anchor.low) / 4
            low = anchor.low + margin if anchor.low > self._frequency[0] else -np.inf
            high = anchor.high - margin if anchor.high < self._frequency[-1] else np.inf
            near = (low <= frequency) & (frequency <= high)
            s[near] = anchor(frequency[near], derivative)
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
        return min(noise, MOST_NOISE_OVER_THAT_OF_LEVELS * of_levels)
