"""A board as the branches of its trials, through which voltages go outwards and the weights of the waves go back.

Neighbouring ports with equal ladders make a bundle, and one branch stands for the same step on all of them. So an
array of any size takes as few calls as one port.

Voltages and currents are lists with an array (ports, ..., M, B) for each bundle. So is a row: the α and β for which
some output is Σ αv + βi at that place. A branch changes these lists where it stands. Its `slopes` are those of its own
impedance or admittance by the sizes on the sites that it depends on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.board.board import Board, Placed
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Step
from multiq_cli.board.steps.switch import Switch
from multiq_cli.board.steps.tunable import Tunable
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.search.kinds import NOTHING, Fitted
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials

OnBundles = list[ComplexArray]
Slopes = Sequence[tuple[slice, ComplexArray]]


class Branch(Protocol):
    @property
    def slopes(self) -> Slopes: ...

    def outwards(self, v: OnBundles, i: OnBundles) -> ComplexArray:
        """Carry voltages and currents past the branch, and give the one that its own value multiplies."""

    def inwards(self, alpha: OnBundles, beta: OnBundles) -> ComplexArray:
        """Carry a row past the branch, and give the weight of that product."""


@dataclass(frozen=True)
class _Series:
    bundle: int
    z: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnBundles, i: OnBundles) -> ComplexArray:
        v[self.bundle] = v[self.bundle] + self.z * i[self.bundle]
        return i[self.bundle]

    def inwards(self, alpha: OnBundles, beta: OnBundles) -> ComplexArray:
        beta[self.bundle] = beta[self.bundle] + self.z * alpha[self.bundle]
        return alpha[self.bundle]


@dataclass(frozen=True)
class _Shunt:
    bundle: int
    y: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnBundles, i: OnBundles) -> ComplexArray:
        i[self.bundle] = i[self.bundle] + self.y * v[self.bundle]
        return v[self.bundle]

    def inwards(self, alpha: OnBundles, beta: OnBundles) -> ComplexArray:
        alpha[self.bundle] = alpha[self.bundle] + self.y * beta[self.bundle]
        return beta[self.bundle]


@dataclass(frozen=True)
class _Across:
    ends: tuple[int, int]
    y: ComplexArray
    slopes: Slopes

    def outwards(self, v: OnBundles, i: OnBundles) -> ComplexArray:
        return self._exchange(v, i)

    def inwards(self, alpha: OnBundles, beta: OnBundles) -> ComplexArray:
        return self._exchange(beta, alpha)

    def _exchange(self, cause: OnBundles, effect: OnBundles) -> ComplexArray:
        first, second = self.ends
        difference = cause[first] - cause[second]
        flow = self.y * difference
        effect[first] = effect[first] + flow
        effect[second] = effect[second] - flow
        return difference


@dataclass(frozen=True)
class _Fixed:
    """A step without parts, by its chain matrix (4, M, 1)."""

    bundle: int
    chain: ComplexArray
    slopes: Slopes = ()

    def outwards(self, v: OnBundles, i: OnBundles) -> ComplexArray:
        a, b, c, d = self.chain
        bundle = self.bundle
        v[bundle], i[bundle] = a * v[bundle] + b * i[bundle], c * v[bundle] + d * i[bundle]
        return v[bundle]

    def inwards(self, alpha: OnBundles, beta: OnBundles) -> ComplexArray:
        a, b, c, d = self.chain
        bundle = self.bundle
        alpha[bundle], beta[bundle] = a * alpha[bundle] + c * beta[bundle], b * alpha[bundle] + d * beta[bundle]
        return alpha[bundle]


class _Home(NamedTuple):
    """The `sites` that may put a part in one place on each port of a bundle, and which `side` of theirs that is."""

    sites: slice
    side: int


class _Wired(NamedTuple):
    """A `step` on all ports of a `bundle`, with the `homes` of its parts, or without parts as a `fixed` branch."""

    bundle: int
    step: Step
    homes: list[_Home]
    fixed: _Fixed | None


class Wiring:
    """Makes the branches of a layout at some points. What does not depend on the trials is worked out once.

    The `board` has the layout's places for parts. Its other steps and its strays may differ from point to point.
    """

    def __init__(self, sites: Sites, points: Points, board: Board) -> None:
        r0 = sites.shop.sizes.r0
        self.sites = sites
        self.mode = points.mode[:, None]
        i_omega = 2j * np.pi * points.frequency[:, None]
        self.pad = i_omega * board.strays.pad * r0
        self.via = i_omega * board.strays.via / r0
        self.c_off = i_omega * board.strays.switch_coff * r0
        self.r_on = board.strays.switch_ron / r0

        self.bundles = _bundles(sites.layout)
        self._bundle_from = {ports.start: bundle for bundle, ports in enumerate(self.bundles)}
        home = {place: (index, side) for index, site in enumerate(sites) for side, place in enumerate(site.places)}
        homes = iter(home[place] for place in range(len(board.parts)))
        self._homes = {placed[:2]: [next(homes) for _ in placed.step.parts] for placed in board.steps}
        self._steps = [self._wired(placed, points) for placed in board.outwards() if placed.port in self._bundle_from]

    def split(self, on_ports: ComplexArray) -> OnBundles:
        return [on_ports[ports] for ports in self.bundles]

    def branches(self, trials: Trials, fitted: Fitted, sizes: RealArray) -> list[Branch]:
        """The branches from the antenna outwards, with the trials' kinds in these `sizes` (B, S)."""
        z, slopes = fitted.impedances(sizes)
        taken_side = np.where(trials.kinds == NOTHING, -1, trials.sides).T
        parts = _Parts(self, taken_side[:, None, None], fitted, z[:, None], slopes[:, None])
        branches: list[Branch] = []
        for bundle, step, homes, fixed in self._steps:
            if fixed:
                branches.append(fixed)
            elif isinstance(step, Lumped):
                branches += parts.on_pad(bundle, step.position, homes[0])
            elif isinstance(step, Bridge):
                branches.append(parts.across((bundle, self._bundle_from[step.ends[1]]), homes[0]))
            elif isinstance(step, Tunable):
                branches.append(parts.tunable(bundle, step.position, [home.sites for home in homes]))
            elif isinstance(step, Switch):
                branches.append(parts.switch(bundle, [home.sites for home in homes]))
        return branches

    def _wired(self, placed: Placed, points: Points) -> _Wired:
        """The step of a bundle's first port. Its other ports have their sites at even distances."""
        bundle = self._bundle_from[placed.port]
        ports = self.bundles[bundle]
        stride = sum(site.port == placed.port for site in self.sites)
        reach = stride * (ports.stop - ports.start)
        homes = [_Home(slice(site, site + reach, stride), side) for site, side in self._homes[placed[:2]]]
        fixed = None if homes else _Fixed(bundle, self._chain(placed.step, points))
        return _Wired(bundle, placed.step, homes, fixed)

    def _chain(self, step: Step, points: Points) -> ComplexArray:
        r0 = self.sites.shop.sizes.r0
        chain = np.zeros((4, len(points), 1), complex)
        for mode in np.unique(points.mode).tolist():
            in_mode = points.mode == mode
            entries = step.chain(points.frequency[in_mode], 1, self.sites.layout.board.strays, mode)
            for row, entry, scale in zip(chain, entries, (1, 1 / r0, r0, 1), strict=True):
                row[in_mode, 0] = entry.value * scale
        return chain


def _bundles(layout: Layout) -> list[slice]:
    """The runs of ports with equal ladders. A port stays alone with a bridge, or a block, whose data may differ."""
    ladders = [(port in layout.formless, ladder) for port, ladder in enumerate(layout.board.ladders)]
    bundles: list[slice] = []
    for port, (_, steps) in enumerate(ladders):
        stays_alone = any(isinstance(step, Bridge | Block) for step in steps)
        if bundles and ladders[port] == ladders[port - 1] and not stays_alone:
            bundles[-1] = slice(bundles[-1].start, port + 1)
        else:
            bundles.append(slice(port, port + 1))
    return bundles


@dataclass(frozen=True)
class _Parts:
    """The parts of some trials, with their impedances `z` (S, 1, M, B) and the `slopes` of those, as branches.

    `taken_side` (S, 1, 1, B) is the side on which each site has its part, or −1 if it has none.
    """

    wiring: Wiring
    taken_side: IndexArray
    fitted: Fitted
    z: ComplexArray
    slopes: ComplexArray

    def on_pad(self, bundle: int, position: str, home: _Home) -> Iterator[Branch]:
        """A part with the arms of its vendor's file, which lie across a part in series and along one in shunt."""
        is_here = self._is_here(home)
        if is_here is not None and not is_here.any():
            return
        sites = home.sites
        arm = _Shunt if position == "series" else _Series
        if self.fitted.arms:
            yield arm(bundle, _only(is_here, self.fitted.arms[0][sites, None]))
        if position == "series":
            yield _Series(bundle, _only(is_here, self.z[sites]), [(sites, _only(is_here, self.slopes[sites]))])
        else:
            y = _only(is_here, 1 / (self.z[sites] + self.wiring.via))
            yield _Shunt(bundle, y + _only(is_here, self.wiring.pad), [(sites, -y * y * self.slopes[sites])])
        if self.fitted.arms:
            yield arm(bundle, _only(is_here, self.fitted.arms[1][sites, None]))

    def across(self, ends: tuple[int, int], home: _Home) -> Branch:
        y = _only(self._is_here(home), 1 / self.z[home.sites])
        return _Across(ends, y, [(home.sites, -y * y * self.slopes[home.sites])])

    def tunable(self, bundle: int, position: str, settings: list[slice]) -> Branch:
        mode = self.wiring.mode
        z = self.z[settings[0]]
        for own, sites in enumerate(settings[1:], start=1):
            z = np.where(mode == own, self.z[sites], z)
        slopes = [(sites, self.slopes[sites] * (mode == own)) for own, sites in enumerate(settings)]
        if position == "series":
            return _Series(bundle, z, slopes)
        y = 1 / (z + self.wiring.via)
        return _Shunt(bundle, y + self.wiring.pad, [(sites, -y * y * slope) for sites, slope in slopes])

    def switch(self, bundle: int, settings: list[slice]) -> Branch:
        wiring = self.wiring
        throws = []
        for own, sites in enumerate(settings):
            # A throw has y = p/(q + p·z): with p = 1 and q = R_on while it is on, and else p = iωC_off and q = 1.
            p = np.where(wiring.mode == own, 1, wiring.c_off)
            q = np.where(wiring.mode == own, wiring.r_on, 1)
            throws.append(p / (q + p * self.z[sites]))
        total = sum(throws[1:], throws[0])
        divider = 1 / (1 + total * wiring.via)
        slopes = [
            (sites, -((y * divider) ** 2) * self.slopes[sites]) for sites, y in zip(settings, throws, strict=True)
        ]
        return _Shunt(bundle, total * divider + wiring.pad, slopes)

    def _is_here(self, home: _Home) -> RealArray | None:
        """For a candidate, 1 in the trials that fit it and else 0. Any other place is always there."""
        if len(self.wiring.sites[home.sites.start].places) == 1:
            return None
        return np.asarray(self.taken_side[home.sites] == home.side, float)


def _only(is_here: RealArray | None, values: ComplexArray) -> ComplexArray:
    return values if is_here is None else values * is_here
