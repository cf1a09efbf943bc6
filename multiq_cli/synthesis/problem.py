"""What a matching network is to achieve, and how well given ladders do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna, OperatingPoint
from multiq_cli.circuit.matching import Matching
from multiq_cli.circuit.stages import Ladders
from multiq_cli.circuit.two_ports import Ladder
from multiq_cli.errors import InputError, listed
from multiq_cli.settings.design import DesignOptions
from multiq_cli.theory.arrays import Mask, RealArray

Span = tuple[float, float]
"""The lower and upper edge of a band, in hertz."""

USUAL_Z0 = 50.0

_FEWEST_STEPS = 9  # in one band


class WorstPoint(NamedTuple):
    """The lowest total efficiency in a band, and its frequency in hertz."""

    efficiency: float
    frequency: float


@dataclass(frozen=True)
class Case:
    """One drive with the bands in which it must work. `port` is the one that is driven alone, if any is."""

    ideal: MatchedAntenna
    port: int | None
    bands: tuple[Span, ...]


@dataclass(frozen=True)
class DesignProblem:
    """The cases that one circuit must serve. Its ladders stand on the live ports, before generators of `z0` ohms."""

    cases: tuple[Case, ...]
    z0: complex

    @classmethod
    def of(cls, ideal: MatchedAntenna, options: DesignOptions) -> "DesignProblem":
        """The problem that the options state. Losses always count in it, whatever TARC is to count."""
        settings = options.but(**vars(ideal.settings)).but(ignore_loss=False)
        point = ideal.point
        _check_ports_of_bands(options, point.antenna)
        z0 = settings.z0 or USUAL_Z0
        if not options.each:
            case = Case(replace(ideal, settings=settings), None, _bands_of(None, options, point))
            return cls((case,), z0)

        ports = point.antenna.ports
        by_waves = settings.but(drive="wave")
        cases = []
        for port, feed in zip(ports, np.eye(len(ports), dtype=complex), strict=True):
            if bands := _bands_of(port, options, point):
                alone = MatchedAntenna.matched(point, feed, "each port alone", by_waves.but(match="none"))
                cases.append(Case(replace(alone, settings=by_waves), port, bands))
        return cls(tuple(cases), z0)

    @property
    def point(self) -> OperatingPoint:
        return self.cases[0].ideal.point

    @property
    def bands(self) -> list[Span]:
        return sorted({band for case in self.cases for band in case.bands})

    @property
    def bare(self) -> list[Ladder]:
        """No part on any port."""
        return [()] * int(self.cases[0].ideal.excitation.live.sum())

    @property
    def r0(self) -> float:
        """The generators' parallel resistance in ohms."""
        return 1 / (1 / self.z0).real

    def on(self, point: OperatingPoint) -> "DesignProblem":
        """The problem for another model of the antenna."""
        cases = (replace(case, ideal=replace(case.ideal, point=point)) for case in self.cases)
        return replace(self, cases=tuple(cases))

    def matching(self, ladders: Sequence[Ladder]) -> Matching:
        """The ladders in front of the generators."""
        stages = (Ladders(ladders, self.point.f0),) if any(ladders) else ()
        return Matching.source(np.full(len(ladders), self.z0), stages)

    def built(self, ladders: Sequence[Ladder]) -> list[MatchedAntenna]:
        """The antenna behind the ladders in each case. The heat of idle loads is loss."""
        matching = self.matching(ladders)
        return [replace(case.ideal.behind(matching), idle_is_loss=True) for case in self.cases]

    def worst(self, ladders: Sequence[Ladder]) -> list[list[WorstPoint]]:
        """The worst point in each band of each case."""
        worst = []
        for case, built in zip(self.cases, self.built(ladders), strict=True):
            peaks = (built.highest(*band) for band in case.bands)
            worst.append([WorstPoint(1 - tarc**2, frequency) for tarc, frequency in peaks])
        return worst

    def lowest(self, ladders: Sequence[Ladder]) -> float:
        """The figure of a design: its lowest total efficiency in any band of any case."""
        return min(point.efficiency for points in self.worst(ladders) for point in points)

    def in_bands(self, frequency: RealArray) -> Mask:
        """Which of the frequencies (N,) lie in a band of each case, as (cases, N)."""
        inside = np.zeros((len(self.cases), len(frequency)), bool)
        for row, case in zip(inside, self.cases, strict=True):
            for low, high in case.bands:
                row |= (low <= frequency) & (frequency <= high)
        return inside

    def grid(self, most: int) -> RealArray:
        """Frequencies that show all of each band: up to about `most` even steps, and as many of the file's own."""
        samples = self.point.antenna.frequency
        bands = self.bands
        pieces: list[RealArray] = []
        for low, high in bands:
            inside = samples[(low < samples) & (samples < high)]
            stride = 1 + len(inside) * len(bands) // (2 * most)
            pieces.append(np.linspace(low, high, max(_FEWEST_STEPS, most // len(bands))))
            pieces.append(inside[::stride])
        return np.unique(np.concatenate(pieces))


def _check_ports_of_bands(options: DesignOptions, antenna: Antenna) -> None:
    for band in options.band:
        if band.port and band.port not in antenna.ports:
            raise InputError(
                f"--band names port {band.port}, but the antenna has {listed('port', antenna.ports)}. Correct it."
            )


def _bands_of(port: int | None, options: DesignOptions, point: OperatingPoint) -> tuple[Span, ...]:
    """The different bands of a port that is driven alone, or of the feed. Without any `--band`, f₀ stands for one."""
    if not options.band:
        return ((point.f0, point.f0),)
    inside = point.antenna.inside
    own = [band for band in options.band if band.port in (None, port)]
    bands = [(inside(band.low, "--band"), inside(band.high, "--band")) for band in own]
    return tuple(dict.fromkeys(bands))
