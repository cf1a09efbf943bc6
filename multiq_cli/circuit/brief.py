"""What a matching is to achieve, and how well given ladders do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from multiq_cli.antenna.model import Local
from multiq_cli.circuit.tuned import Tuned
from multiq_cli.errors import InputError, listed
from multiq_cli.matching.band import Band
from multiq_cli.settings.design import DesignOptions
from multiq_cli.theory.arrays import IndexArray, RealArray
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.matchings import Ladder, Matching, stages_of

Span = tuple[float, float]

_BUILDS = 2000
_STRAIGHT = 0.04  # how far S may leave the chord between two points of a search


@dataclass(frozen=True)
class Duty:
    """One drive with the bands in which it must work. `port` is the one that is driven alone, if any is."""

    ideal: Tuned
    port: int | None
    bands: tuple[Span, ...]


@dataclass(frozen=True)
class Brief:
    """Ladders are those of the live ports, in front of generators of `z0` ohms."""

    duties: tuple[Duty, ...]
    z0: complex

    @classmethod
    def of(cls, ideal: Tuned, options: DesignOptions) -> "Brief":
        """Without a band, f₀ stands for one. Losses always count here, whatever TARC is to count."""
        local, ports, options = (
            ideal.local,
            ideal.local.antenna.ports,
            options.but(**vars(ideal.settings) | {"ignore_loss": False}),
        )
        ideal = replace(ideal, settings=options)
        if strange := [port for port, _, _ in options.band if port and port not in ports]:
            raise InputError(
                f"--band names port {strange[0]}, but the antenna has {listed('port', ports)}. Correct it."
            )
        asked = [
            (port, (local.antenna.inside(low, "--band"), local.antenna.inside(high, "--band")))
            for port, low, high in options.band
        ]
        bands = {
            port: tuple(dict.fromkeys(band for own, band in asked or [(None, (local.f0,) * 2)] if own in (None, port)))
            for port in (None, *ports)
        }
        if not options.each:
            return cls((Duty(ideal, None, bands[None]),), options.z0 or 50.0)
        units = np.eye(len(ports), dtype=complex)
        alone = (
            Tuned.matched(local, feed, "each port alone", options.but(drive="wave", match="none")) for feed in units
        )
        duties = (
            Duty(replace(tuned, settings=options.but(drive="wave")), port, bands[port])
            for tuned, port in zip(alone, ports, strict=True)
        )
        return cls(tuple(duty for duty in duties if duty.bands), options.z0 or 50.0)

    @property
    def local(self) -> Local:
        return self.duties[0].ideal.local

    @property
    def bands(self) -> list[Span]:
        return sorted({band for duty in self.duties for band in duty.bands})

    @property
    def bare(self) -> list[Ladder]:
        return [()] * int(self.duties[0].ideal.fed.live.sum())

    @property
    def r0(self) -> float:
        return 1 / (1 / self.z0).real

    def on(self, local: Local) -> "Brief":
        """The same, for another model of the antenna."""
        return replace(
            self, duties=tuple(replace(duty, ideal=replace(duty.ideal, local=local)) for duty in self.duties)
        )

    def built(self, ladders: Sequence[Ladder]) -> list[Tuned]:
        """The circuit of each duty."""
        matching = Matching.source(np.full(len(ladders), self.z0), stages_of(ladders, self.local.f0))
        return [duty.ideal.behind(matching) for duty in self.duties]

    def worst(self, ladders: Sequence[Ladder]) -> list[list[tuple[float, float]]]:
        """The lowest efficiency in each band of each duty, and its frequency."""
        peaks = (
            [tuned.highest(*band) for band in duty.bands]
            for duty, tuned in zip(self.duties, self.built(ladders), strict=True)
        )
        return [[(1 - tarc**2, frequency) for tarc, frequency in own] for own in peaks]

    def lowest(self, ladders: Sequence[Ladder]) -> float:
        return min(efficiency for own in self.worst(ladders) for efficiency, _ in own)

    def reflection(self, tuned: Tuned, band: Span) -> float:
        """The largest share of the power that comes back to the generators."""
        return replace(tuned, settings=tuned.settings.but(ignore_loss=True)).highest(*band)[0] ** 2

    def grid(self, most: int) -> RealArray:
        """Frequencies that show all of each band: up to about `most` even steps, and as many of the file's own."""
        samples, parts = self.local.antenna.frequency, []
        for low, high in self.bands:
            own = samples[(low < samples) & (samples < high)]
            parts += [
                np.linspace(low, high, max(9, most // len(self.bands))),
                own[:: 1 + len(own) * len(self.bands) // (2 * most)],
            ]
        return np.unique(np.concatenate(parts))

    def sampled(self, frequency: RealArray, ladders: Sequence[Ladder]) -> Band:
        """The problem at these frequencies, and last at f₀, with the radiation efficiency that these ladders give."""
        local, fed, every = self.local, self.duties[0].ideal.fed, np.append(frequency, self.local.f0)
        x, source = every / local.f0, Matching.source(np.array([self.z0]))
        admittance = 1 + self.r0 * source.stages[0].at(x, 1).value[:, 0] if source.stages else x**0 + 0j
        wanted = [
            [any(low <= f <= high for low, high in duty.bands) for f in frequency] + [False] for duty in self.duties
        ]
        return Band(
            x=x,
            y=self.r0 * fed.of_live(Jet((local.admittance(every),))).value,
            gain=np.array([tuned.efficiency(every).value.real * x**0 for tuned in self.built(ladders)]),
            source=admittance,
            waves=np.array([duty.ideal.fed.feed[fed.live] for duty in self.duties]),
            wanted=np.array(wanted),
            by_voltage=self.duties[0].ideal.settings.drive == "voltage",
        )

    def few_points(self, band: Band) -> IndexArray:
        """Those of `band` to search on: close together at the edges, and wherever the antenna turns sharply."""
        x, each = band.x[:-1], max(5, (16 if band.ports == 1 else 9) // len(self.bands))
        nodes = np.sin(np.linspace(-np.pi / 2, np.pi / 2, each))
        wanted = np.concatenate([(low + high + (high - low) * nodes) / 2 for low, high in self.bands]) / self.local.f0
        points = np.unique(np.abs(x - wanted[:, None]).argmin(axis=1))
        s = 2 * np.diagonal(np.linalg.inv(np.eye(band.ports) + band.y[:-1]), axis1=1, axis2=2)
        for _ in range(16):
            off = np.max([np.abs(np.interp(x, x[points], own[points]) - own) for own in s.T], axis=0)
            if off.max() < _STRAIGHT:
                break
            points = np.union1d(points, off.argmax())
        return np.append(points, len(x))

    def builds(self, ladders: Sequence[Ladder], band: Band, tolerance: float, seed: int, seconds: float) -> RealArray:
        """The efficiencies (builds, D, N) with each part off its value at random, and the nominal generator waves."""
        frequency, rungs = band.x * self.local.f0, max(1, *map(len, ladders))
        waves = np.array([tuned.fed.circuit.feed for tuned in self.built(ladders)])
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
