"""What a matching is to achieve, and how well given ladders do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.circuit.matching import Ladder, Matching, stages_of
from multiq_cli.errors import InputError, listed
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.ladders.recursion import SampledProblem, hermitian_part
from multiq_cli.theory.arrays import IndexArray, RealArray
from multiq_cli.theory.jet import Jet

Span = tuple[float, float]

_BUILDS = 2000
_STRAIGHT = 0.04  # how far S may leave the chord between two points of a search


@dataclass(frozen=True)
class Case:
    """One drive with the bands in which it must work. `port` is the one that is driven alone, if any is."""

    ideal: MatchedAntenna
    port: int | None
    bands: tuple[Span, ...]


@dataclass(frozen=True)
class DesignProblem:
    """Ladders are those of the live ports, in front of generators of `z0` ohms."""

    cases: tuple[Case, ...]
    z0: complex

    @classmethod
    def of(cls, ideal: MatchedAntenna, options: DesignOptions) -> "DesignProblem":
        """Without a band, f₀ stands for one. Losses always count here, whatever TARC is to count."""
        point, ports, options = (
            ideal.point,
            ideal.point.antenna.ports,
            options.but(**vars(ideal.settings) | {"ignore_loss": False}),
        )
        ideal = replace(ideal, settings=options)
        if strange := [port for port, _, _ in options.band if port and port not in ports]:
            raise InputError(
                f"--band names port {strange[0]}, but the antenna has {listed('port', ports)}. Correct it."
            )
        asked = [
            (port, (point.antenna.inside(low, "--band"), point.antenna.inside(high, "--band")))
            for port, low, high in options.band
        ]
        bands = {
            port: tuple(dict.fromkeys(band for own, band in asked or [(None, (point.f0,) * 2)] if own in (None, port)))
            for port in (None, *ports)
        }
        if not options.each:
            return cls((Case(ideal, None, bands[None]),), options.z0 or 50.0)
        units = np.eye(len(ports), dtype=complex)
        alone = (
            MatchedAntenna.matched(point, feed, "each port alone", options.but(drive="wave", match="none"))
            for feed in units
        )
        cases = (
            Case(replace(matched, settings=options.but(drive="wave")), port, bands[port])
            for matched, port in zip(alone, ports, strict=True)
        )
        return cls(tuple(case for case in cases if case.bands), options.z0 or 50.0)

    @property
    def point(self) -> OperatingPoint:
        return self.cases[0].ideal.point

    @property
    def bands(self) -> list[Span]:
        return sorted({band for case in self.cases for band in case.bands})

    @property
    def bare(self) -> list[Ladder]:
        return [()] * int(self.cases[0].ideal.excitation.live.sum())

    @property
    def r0(self) -> float:
        return 1 / (1 / self.z0).real

    def on(self, point: OperatingPoint) -> "DesignProblem":
        """The same, for another model of the antenna."""
        return replace(self, cases=tuple(replace(case, ideal=replace(case.ideal, point=point)) for case in self.cases))

    def built(self, ladders: Sequence[Ladder]) -> list[MatchedAntenna]:
        """The circuit of each duty."""
        matching = Matching.source(np.full(len(ladders), self.z0), stages_of(ladders, self.point.f0))
        return [case.ideal.behind(matching) for case in self.cases]

    def worst(self, ladders: Sequence[Ladder]) -> list[list[tuple[float, float]]]:
        """The lowest efficiency in each band of each duty, and its frequency."""
        peaks = (
            [matched.highest(*band) for band in case.bands]
            for case, matched in zip(self.cases, self.built(ladders), strict=True)
        )
        return [[(1 - tarc**2, frequency) for tarc, frequency in own] for own in peaks]

    def lowest(self, ladders: Sequence[Ladder]) -> float:
        return min(efficiency for own in self.worst(ladders) for efficiency, _ in own)

    def reflection(self, matched: MatchedAntenna, band: Span) -> float:
        """The largest share of the power that comes back to the generators."""
        return replace(matched, settings=matched.settings.but(ignore_loss=True)).highest(*band)[0] ** 2

    def grid(self, most: int) -> RealArray:
        """Frequencies that show all of each band: up to about `most` even steps, and as many of the file's own."""
        samples, parts = self.point.antenna.frequency, []
        for low, high in self.bands:
            own = samples[(low < samples) & (samples < high)]
            parts += [
                np.linspace(low, high, max(9, most // len(self.bands))),
                own[:: 1 + len(own) * len(self.bands) // (2 * most)],
            ]
        return np.unique(np.concatenate(parts))

    def sampled(self, frequency: RealArray, ladders: Sequence[Ladder]) -> SampledProblem:
        """The problem at these frequencies, and last at f₀, with the radiation efficiency that these ladders give."""
        point, excitation, every = self.point, self.cases[0].ideal.excitation, np.append(frequency, self.point.f0)
        x, source = every / point.f0, Matching.source(np.array([self.z0]))
        admittance = 1 + self.r0 * source.stages[0].at(x, 1).value[:, 0] if source.stages else x**0 + 0j
        wanted = [
            [any(low <= f <= high for low, high in case.bands) for f in frequency] + [False] for case in self.cases
        ]
        y = self.r0 * excitation.of_live(Jet((point.admittance(every),))).value
        return SampledProblem(
            x=x,
            y=y,
            conductance=hermitian_part(y),
            gain=np.array([matched.efficiency(every).value.real * x**0 for matched in self.built(ladders)]),
            source=admittance,
            waves=np.array([case.ideal.excitation.feed[excitation.live] for case in self.cases]),
            wanted=np.array(wanted),
            by_voltage=self.cases[0].ideal.settings.drive == "voltage",
        )

    def few_points(self, band: SampledProblem) -> IndexArray:
        """Those of `band` to search on: close together at the edges, and wherever the antenna turns sharply."""
        x, each = band.x[:-1], max(5, (16 if band.ports == 1 else 9) // len(self.bands))
        nodes = np.sin(np.linspace(-np.pi / 2, np.pi / 2, each))
        wanted = np.concatenate([(low + high + (high - low) * nodes) / 2 for low, high in self.bands]) / self.point.f0
        points = np.unique(np.abs(x - wanted[:, None]).argmin(axis=1))
        s = 2 * np.diagonal(np.linalg.inv(np.eye(band.ports) + band.y[:-1]), axis1=1, axis2=2)
        for _ in range(16):
            off = np.max([np.abs(np.interp(x, x[points], own[points]) - own) for own in s.T], axis=0)
            if off.max() < _STRAIGHT:
                break
            points = np.union1d(points, off.argmax())
        return np.append(points, len(x))

    def builds(
        self, ladders: Sequence[Ladder], band: SampledProblem, tolerance: float, seed: int, seconds: float
    ) -> RealArray:
        """The efficiencies (builds, D, N) with each part off its value at random, and the nominal generator waves."""
        frequency, rungs = band.x * self.point.f0, max(1, *map(len, ladders))
        waves = np.array([matched.excitation.circuit.feed for matched in self.built(ladders)])
        band, rng = replace(band, waves=waves, by_voltage=False), np.random.default_rng(seed)
        immittance, power = np.zeros((2, rungs, len(ladders), len(frequency)), complex), np.ones((rungs, len(ladders)))
        for port, ladder in enumerate(ladders):
            for rung, (position, part) in enumerate(ladder):
                z = part.impedance(frequency).value / self.r0
                immittance[int(position == "shunt"), rung, port] = z if position == "series" else 1 / z
                power[rung, port] = 1 if (position == "series") == (part.element == "L") else -1

        def tried(count: int) -> RealArray:
            factors = rng.uniform(1 - tolerance, 1 + tolerance, (count, *power.shape)) ** power
            z, y = immittance[:, ::-1, None] * factors.swapaxes(0, 1)[::-1, ..., None]
            return band.costs(*band.rows(zip(z, y, strict=True))[-1])

        costs = np.concatenate([tried(50) for _ in range(band.affordable(seconds, 200, _BUILDS) // 50)])
        return np.asarray(np.exp(-costs))
