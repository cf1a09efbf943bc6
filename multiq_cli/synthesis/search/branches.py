"""A board as the branches of its trials, through which voltages go outwards and the weights of the waves go back.

Voltages and currents are lists with an array (..., M, B) for each port. So is a row: the α and β for which some
output is Σ αv + βi at that place. A branch changes these lists where it stands. Its `slopes` are those of its own
impedance or admittance by the size on each site that it depends on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from multiq_cli.board.board import Placed
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.synthesis.search.kinds import NOTHING, Fitted
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials

OnPorts = list[ComplexArray]
Slopes = Sequence[tuple[int, ComplexArray]]


class Branch(Protocol):
    @property
    def slopes(self) -> Slopes: ...

    def outwards(self, v: OnPorts, i: OnPorts) -> ComplexArray:
        """Carry voltages and currents past the branch, and give the one that its own value multiplies."""

    def inwards(self, alpha: OnPorts, beta: OnPorts) -> ComplexArray:
        """Carry a row past the branch, and give the weight of that product."""


@dataclass(frozen=True)
class _Series:
    port: int
    z: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnPorts, i: OnPorts) -> ComplexArray:
        v[self.port] = v[self.port] + self.z * i[self.port]
        return i[self.port]

    def inwards(self, alpha: OnPorts, beta: OnPorts) -> ComplexArray:
        beta[self.port] = beta[self.port] + self.z * alpha[self.port]
        return alpha[self.port]


@dataclass(frozen=True)
class _Shunt:
    port: int
    y: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnPorts, i: OnPorts) -> ComplexArray:
        i[self.port] = i[self.port] + self.y * v[self.port]
        return v[self.port]

    def inwards(self, alpha: OnPorts, beta: OnPorts) -> ComplexArray:
        alpha[self.port] = alpha[self.port] + self.y * beta[self.port]
        return beta[self.port]


@dataclass(frozen=True)
class _Across:
    ends: tuple[int, int]
    y: ComplexArray
    slopes: Slopes

    def outwards(self, v: OnPorts, i: OnPorts) -> ComplexArray:
        return self._exchange(v, i)

    def inwards(self, alpha: OnPorts, beta: OnPorts) -> ComplexArray:
        return self._exchange(beta, alpha)

    def _exchange(self, cause: OnPorts, effect: OnPorts) -> ComplexArray:
        first, second = self.ends
        difference = cause[first] - cause[second]
        flow = self.y * difference
        effect[first] = effect[first] + flow
        effect[second] = effect[second] - flow
        return difference


@dataclass(frozen=True)
class _Fixed:
    """A step without parts, by its chain matrix (4, M, 1)."""

    port: int
    chain: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnPorts, i: OnPorts) -> ComplexArray:
        a, b, c, d = self.chain
        port = self.port
        v[port], i[port] = a * v[port] + b * i[port], c * v[port] + d * i[port]
        return v[port]

    def inwards(self, alpha: OnPorts, beta: OnPorts) -> ComplexArray:
        a, b, c, d = self.chain
        port = self.port
        alpha[port], beta[port] = a * alpha[port] + c * beta[port], b * alpha[port] + d * beta[port]
        return alpha[port]


class Wiring:
    """Makes the branches of a layout at some points. What does not depend on the trials is worked out once."""

    def __init__(self, sites: Sites, points: Points) -> None:
        board, r0 = sites.layout.board, sites.shop.sizes.r0
        self.sites = sites
        self.mode = points.mode[:, None]
        i_omega = 2j * np.pi * points.frequency[:, None]
        self.pad = i_omega * board.strays.pad * r0
        self.via = i_omega * board.strays.via / r0
        self.c_off = i_omega * board.strays.switch_coff * r0
        self.r_on = board.strays.switch_ron / r0

        home = {place: (index, side) for index, site in enumerate(sites) for side, place in enumerate(site.places)}
        homes = iter(home[place] for place in range(len(board.parts)))
        homes_of_step = {placed[:2]: [next(homes) for _ in placed.step.parts] for placed in board.steps}
        self._steps = [(placed, homes_of_step[placed[:2]]) for placed in board.outwards()]
        self._fixed = {placed[:2]: self._as_fixed(placed, points) for placed in board.steps if not placed.step.parts}

    def branches(self, trials: Trials, fitted: Fitted, sizes: RealArray) -> list[Branch]:
        """The branches from the antenna outwards, with the trials' kinds in these `sizes` (B, S)."""
        parts = _Parts(self, trials, fitted, *fitted.impedances(sizes))
        branches: list[Branch] = []
        for placed, homes in self._steps:
            step = placed.step
            if isinstance(step, Lumped):
                branches += parts.on_pad(placed.port, step.position, *homes[0])
            elif isinstance(step, Bridge):
                branches.append(parts.across(step.ends, *homes[0]))
            elif isinstance(step, Tunable):
                branches.append(parts.tunable(placed.port, step.position, [site for site, _ in homes]))
            elif isinstance(step, Switch):
                branches.append(parts.switch(placed.port, [site for site, _ in homes]))
            else:
                branches.append(self._fixed[placed[:2]])
        return branches

    def _as_fixed(self, placed: Placed, points: Points) -> _Fixed:
        r0 = self.sites.shop.sizes.r0
        chain = np.zeros((4, len(points), 1), complex)
        for mode in np.unique(points.mode).tolist():
            in_mode = points.mode == mode
            entries = placed.step.chain(points.frequency[in_mode], 1, self.sites.layout.board.strays, mode)
            for row, entry, scale in zip(chain, entries, (1, 1 / r0, r0, 1), strict=True):
                row[in_mode, 0] = entry.value * scale
        return _Fixed(placed.port, chain)


@dataclass(frozen=True)
class _Parts:
    """The parts of some trials, with their impedances `z` (S, M, B) and the `slopes` of those, as branches."""

    wiring: Wiring
    trials: Trials
    fitted: Fitted
    z: ComplexArray
    slopes: ComplexArray

    def on_pad(self, port: int, position: str, site: int, side: int) -> Iterator[Branch]:
        """A part with the arms of its vendor's file, which lie across a part in series and along one in shunt."""
        is_here = self._is_here(site, side)
        arm = _Shunt if position == "series" else _Series
        if self.fitted.arms:
            yield arm(port, _only(is_here, self.fitted.arms[0][site]))
        if position == "series":
            yield _Series(port, _only(is_here, self.z[site]), [(site, _only(is_here, self.slopes[site]))])
        else:
            y = _only(is_here, 1 / (self.z[site] + self.wiring.via))
            yield _Shunt(port, y + _only(is_here, self.wiring.pad), [(site, -y * y * self.slopes[site])])
        if self.fitted.arms:
            yield arm(port, _only(is_here, self.fitted.arms[1][site]))

    def across(self, ends: tuple[int, int], site: int, side: int) -> Branch:
        y = _only(self._is_here(site, side), 1 / self.z[site])
        return _Across(ends, y, [(site, -y * y * self.slopes[site])])

    def tunable(self, port: int, position: str, sites: list[int]) -> Branch:
        mode = self.wiring.mode
        z = np.choose(mode, self.z[sites])
        slopes = [(site, self.slopes[site] * (mode == own)) for own, site in enumerate(sites)]
        if position == "series":
            return _Series(port, z, slopes)
        y = 1 / (z + self.wiring.via)
        return _Shunt(port, y + self.wiring.pad, [(site, -y * y * slope) for site, slope in slopes])

    def switch(self, port: int, sites: list[int]) -> Branch:
        wiring = self.wiring
        is_on = wiring.mode == np.arange(len(sites))[:, None, None]
        # A throw has y = p/(q + p·z): with p = 1 and q = R_on while it is on, and else p = iωC_off and q = 1.
        p = np.where(is_on, 1, wiring.c_off)
        throws = p / (np.where(is_on, wiring.r_on, 1) + p * self.z[sites])
        total = throws.sum(axis=0)
        divider = 1 / (1 + total * wiring.via)
        slopes = -((throws * divider) ** 2) * self.slopes[sites]
        return _Shunt(port, total * divider + wiring.pad, list(zip(sites, slopes, strict=True)))

    def _is_here(self, site: int, side: int) -> RealArray | None:
        """For a candidate, 1 in the trials that fit it and else 0. Any other place is always there."""
        if len(self.wiring.sites[site].places) == 1:
            return None
        is_here = (self.trials.sides[:, site] == side) & (self.trials.kinds[:, site] != NOTHING)
        return np.asarray(is_here, float)


def _only(is_here: RealArray | None, values: ComplexArray) -> ComplexArray:
    return values if is_here is None else values * is_here
