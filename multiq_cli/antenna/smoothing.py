"""Choosing the windows in which S is fitted, so that the resolution follows the data."""

import numpy as np

from multiq_cli.antenna.spline import COEFFICIENTS, Fit
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray

# With fewer samples, noise cannot be told from the response.
FEWEST_TO_SMOOTH = 12

_MOST_FREEDOM = 24
_MOST_SATURATION = 0.75  # on an uneven grid, one part can run out of knots while the total is low

# A fit that misses some samples in a row by this many times their noise has taken a sharp feature for noise.
_UNRESOLVED = 2.5


def roughness(frequency: RealArray, s: ComplexArray) -> RealArray:
    """What no polynomial explains around each sample, scaled to equal the RMS of white noise on one entry.

    It is the sixth divided difference, of up to 64 entries of S.
    """
    order = min(6, len(frequency) - 1)
    nodes = np.lib.stride_tricks.sliding_window_view(frequency, order + 1).T
    nodes = (nodes - nodes[0]) / (nodes[-1] - nodes[0])
    weights = np.array([1 / np.prod(node - np.delete(nodes, k, 0), axis=0) for k, node in enumerate(nodes)])
    weights /= np.linalg.norm(weights, axis=0)
    entries = s.reshape(len(s), -1)
    entries = entries[:, np.linspace(0, entries.shape[1] - 1, min(64, entries.shape[1])).astype(int)]
    rest = sum(weight[:, None] * entries[k : k + len(weight)] for k, weight in enumerate(weights))
    size = np.sqrt(np.mean(np.abs(rest) ** 2, axis=1))
    return np.pad(size, (order // 2, order - order // 2), mode="edge")


class Smoother:
    """S (F, P, P) as a smooth function of frequency. Each window is fitted when it is first needed."""

    def __init__(self, frequency: RealArray, s: ComplexArray, interpolate: bool) -> None:
        self._frequency, self._s, self._interpolate = frequency, s, interpolate
        self.roughness = roughness(frequency, s)
        self.noise = float(np.median(self.roughness))
        self._fits: dict[tuple[int, int], Fit | None] = {}

    def around(self, frequency: float) -> Fit:
        """The widest window centred on `frequency` that the spline can follow, found by halving."""
        centre, size = int(np.searchsorted(self._frequency, frequency)), len(self._frequency)
        while not (fit := self._window(centre, size)):
            size //= 2
        return fit

    def __call__(self, frequency: RealArray, anchor: Fit | None = None) -> ComplexArray:
        """S at any frequencies (N,) of the sweep. `anchor` serves the middle half of its own window."""
        s = np.empty((len(frequency), *self._s.shape[1:]), complex)
        rest = np.arange(len(frequency))
        if anchor:
            margin = (anchor.high - anchor.low) / 4
            low = anchor.low + margin if anchor.low > self._frequency[0] else -np.inf
            high = anchor.high - margin if anchor.high < self._frequency[-1] else np.inf
            near = (low <= frequency) & (frequency <= high)
            s[near], rest = anchor(frequency[near]), rest[~near]
        self._fill(s, frequency, rest, 0, len(self._frequency))
        return s

    def _fill(self, s: ComplexArray, frequency: RealArray, which: IndexArray, start: int, stop: int) -> None:
        """Serve the samples `start` to `stop` from a window twice as wide, or else serve each half alike."""
        if not which.size:
            return
        middle = (start + stop) // 2
        if fit := self._window(middle, 2 * (stop - start)):
            s[which] = fit(frequency[which])
            return
        below = frequency[which] < self._frequency[middle]
        self._fill(s, frequency, which[below], start, middle)
        self._fill(s, frequency, which[~below], middle, stop)

    def _window(self, centre: int, size: int) -> Fit | None:
        """The fit to `size` samples around `centre`, or None where fewer would be followed better."""
        size = min(max(size, COEFFICIENTS), len(self._frequency))
        start = min(max(centre - size // 2, 0), len(self._frequency) - size)
        if (start, size) not in self._fits:
            if len(self._fits) > 2**22 // self._s[0].size // COEFFICIENTS + 16:  # bounds a long sweep's memory
                self._fits.clear()
            self._fits[start, size] = self._fit(slice(start, start + size), size <= COEFFICIENTS)
        return self._fits[start, size]

    def _fit(self, window: slice, narrowest: bool) -> Fit | None:
        if self._interpolate and not narrowest:
            return None
        fit = Fit(self._frequency[window], self._s[window])
        allowed = _UNRESOLVED * max(float(np.median(self.roughness[window])), 1e-9)
        if not narrowest:
            follows = fit.freedom < _MOST_FREEDOM and fit.saturation < _MOST_SATURATION and fit.misfit() <= allowed
            return fit if follows else None
        if self._interpolate or window.stop - window.start < FEWEST_TO_SMOOTH:
            fit.weight = 0.0
        while fit.weight > 1e-6 and fit.misfit() > allowed:
            fit.weight /= 4
        return fit
