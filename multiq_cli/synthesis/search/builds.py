"""The builds by which `--objective yield` judges: parts that are off their values, on boards that may differ too."""

from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.board.steps.step import fitted
from multiq_cli.core.arrays import IndexArray, RealArray
from multiq_cli.settings.tolerance import Tolerance
from multiq_cli.synthesis.problem import DrawnBoards
from multiq_cli.synthesis.search.sites import Sites

_COUNT = 2048
_STREAM = 1  # not the one that the promise is drawn from
_STEP = 0.01  # in a size, for slopes


@dataclass(frozen=True)
class Builds:
    """Each part is off by its `shares` (builds, S) of what the `tolerance` allows. The first build is nominal.

    With `boards`, each further build stands on one of those.
    """

    tolerance: Tolerance
    shares: RealArray
    boards: DrawnBoards | None = None

    @classmethod
    def drawn(cls, tolerance: Tolerance, sites: int, seed: int, boards: DrawnBoards | None = None) -> "Builds":
        """Random builds, each with an opposite one."""
        rng = np.random.default_rng([seed, _STREAM])
        shares = (rng.uniform(-1, 1, (_COUNT // 2, 1, sites)) * [[1], [-1]]).reshape(-1, sites)
        shares[0] = 0
        return cls(tolerance, shares[: 1 + len(boards)] if boards else shares, boards)

    def __len__(self) -> int:
        return len(self.shares)

    def first(self, count: int) -> "Builds":
        return replace(self, shares=self.shares[:count])

    def sizes(self, sites: Sites, kinds: IndexArray, nominal: RealArray) -> RealArray:
        """The sizes (B, builds, S) in each build of the trials with these `kinds` and `nominal` sizes (B, S)."""
        bounds = np.zeros(kinds.shape)
        for index, kind in np.ndenumerate(kinds):
            if part := fitted(sites.part(int(kind), float(nominal[index]))):
                bounds[index] = self.tolerance.bound(part.element, part.value)
        return np.asarray(nominal[:, None] + np.log1p(bounds[:, None] * self.shares))

    def slopes(self, sites: Sites, kinds: IndexArray, nominal: RealArray) -> RealArray:
        """The slopes of those by the nominal sizes. They are 1, except where a floor makes a larger part more exact."""
        return (self.sizes(sites, kinds, nominal + _STEP) - self.sizes(sites, kinds, nominal)) / _STEP
