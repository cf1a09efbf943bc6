"""What can be put on a rung from a stock of parts, and which of those options act alike."""

from collections.abc import Sequence

import numpy as np

from multiq_cli.board.components import Measured, Modelled
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Ladder
from multiq_cli.core import Position
from multiq_cli.core.arrays import ComplexArray, IndexArray, Mask, RealArray

_POSITIONS: tuple[Position, ...] = ("series", "shunt")
_LINEAR_BELOW = 0.1  # the coordinates are logarithmic in a larger z or y
_OTHER_POSITION = 1e3  # a distance beyond any between two options in the same position


class Catalogue:
    """The options for a rung, by number: each part in series, each part in shunt, and last `no_part`.

    `chains` (2, 2, options, N) are their ABCD matrices at each `frequency`, in units of `r0`. Options are compared
    at the frequencies that `points` index.
    """

    def __init__(
        self, parts: Sequence[Modelled | Measured], frequency: RealArray, r0: float, points: IndexArray
    ) -> None:
        self._options = [Lumped(position, part) for position in _POSITIONS for part in parts]
        self.no_part = len(self._options)
        self.chains = np.zeros((2, 2, self.no_part + 1, len(frequency)), complex)
        self.chains[0, 0] = self.chains[1, 1] = 1
        for number, option in enumerate(self._options):
            a, b, c, d = (entry.value for entry in option.chain(frequency))
            self.chains[0, 0, number] = a
            self.chains[0, 1, number] = b / r0
            self.chains[1, 0, number] = c * r0
            self.chains[1, 1, number] = d
        self._points = points
        self._is_shunt = np.array([option.position == "shunt" for option in self._options])
        self._coordinates = self._coordinates_of(self.chains[0, 1], self.chains[1, 0])
        self._by_likeness: dict[int, IndexArray] = {}

    def __len__(self) -> int:
        return self.no_part + 1

    def ladder(self, options: IndexArray) -> Ladder:
        return tuple(self._options[option] for option in options.tolist() if option != self.no_part)

    def nearest(self, z: ComplexArray, y: ComplexArray, in_shunt: Mask) -> IndexArray:
        """The options (...) that are most like rungs with this series `z` and shunt `y` (..., N)."""
        return np.asarray(self._distances(self._coordinates_of(z, y), in_shunt).argmin(axis=-1))

    def neighbours(self, option: int, count: int) -> IndexArray:
        """So many options that are most like this one, itself among them. `no_part` has no others."""
        if option == self.no_part:
            return np.array([option])
        if option not in self._by_likeness:
            distances = self._distances(self._coordinates[option], self._is_shunt[option])
            self._by_likeness[option] = np.argsort(distances).astype(np.int32)
        return self._by_likeness[option][:count]

    def spread_out(self, count: int) -> IndexArray:
        """Up to `count` options that lie as far from each other as can be, starting with `no_part`."""
        chosen = [self.no_part]
        to_nearest_chosen = np.full(len(self), np.inf)
        while len(chosen) < min(count, len(self)):
            to_last = np.abs(self._coordinates - self._coordinates[chosen[-1]]).sum(axis=1)
            to_nearest_chosen = np.minimum(to_nearest_chosen, to_last)
            chosen.append(int(to_nearest_chosen.argmax()))
        return np.array(chosen)

    def _distances(self, coordinates: RealArray, in_shunt: Mask) -> RealArray:
        """The distances (..., options) from rungs to every option but `no_part`."""
        distances = np.abs(coordinates[..., None, :] - self._coordinates[:-1]).sum(axis=-1)
        return np.asarray(distances + _OTHER_POSITION * (self._is_shunt != in_shunt[..., None]))

    def _coordinates_of(self, z: ComplexArray, y: ComplexArray) -> RealArray:
        """Coordinates in which rungs that act alike lie close: z and y at the bands' first, middle and last point."""
        in_bands = self._points[:-1]  # the last is f₀
        probes = in_bands[[0, (len(in_bands) - 1) // 2, -1]]
        values = np.concatenate([z[..., probes], y[..., probes]], axis=-1)
        return np.asarray(np.arcsinh(np.concatenate([values.imag, values.real], axis=-1) / _LINEAR_BELOW))
