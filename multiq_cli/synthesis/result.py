"""From ladders to the result of a design. Every figure is that of the parts as they are listed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np
import skrf

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import summary
from multiq_cli.antenna.model import admittance_throughout
from multiq_cli.circuit.matching import Ladder, Matching
from multiq_cli.circuit.solve import scattering
from multiq_cli.errors import Notice
from multiq_cli.readers.networks import network_of
from multiq_cli.results.records import (
    BandFigures,
    Designed,
    Part,
    PortMatching,
    Response,
    attached,
    defined,
    extended,
    pairs,
)
from multiq_cli.settings.design import DesignOptions
from multiq_cli.settings.feeds import as_text
from multiq_cli.synthesis.advice import band_notices, divider, feed_notices, remarks
from multiq_cli.synthesis.ladders.search import Found, loss_of
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.theory.arrays import ComplexArray

_SHORT = -1 + 1e-9  # an exact one has no admittance, and could not be analysed
_OF_A_RESONANCE = ("no-bandwidth", "no-resonance", "band-edge", "prediction-off")


def designed(
    problem: DesignProblem, found: Found, options: DesignOptions, notices: Sequence[Notice]
) -> tuple[Designed, MatchedAntenna]:
    """The result, and the circuit of the drive that its Q and TARC belong to: of those that work at f₀, the worst."""
    circuits, worst, f0 = problem.built(found.ladders), problem.worst(found.ladders), problem.point.f0
    away = [min(max(low - f0, f0 - high, 0) for low, high in case.bands) for case in problem.cases]
    main = min(range(len(away)), key=lambda n: (away[n], round(min(worst[n])[0], 6)))
    built = replace(circuits[main], settings=circuits[main].settings.but(ignore_loss=options.ignore_loss))
    excitation, antenna = built.excitation, problem.point.antenna
    waves, ladders = np.zeros(len(excitation.live), complex), iter(found.ladders)
    waves[excitation.live] = excitation.circuit.feed
    result, bare = summary(built), problem.worst(problem.bare)
    dropped = ("absorbing-port", *_OF_A_RESONANCE * options.searches)
    own = [] if options.each else list(feed_notices(problem.cases[0].ideal, built))
    grid = np.union1d(problem.grid(40), [frequency for each in worst for _, frequency in each])
    builds = problem.builds(
        found.ladders, problem.sampled(grid, found.ladders), options.part_tolerance, options.seed, 1
    )
    lowest, used = min(map(min, worst))[0], max(map(len, found.ladders))
    by_parts = (max(problem.lowest(each), lowest * (parts >= used)) for parts, each in enumerate(found.by_parts))
    own += band_notices(problem, found, lowest)
    dropped += ("ripple",) * any(notice.code == "ripple" for notice in own)
    record = extended(
        result,
        Designed,
        feed=pairs(waves),
        matching=tuple(
            PortMatching(port, problem.z0.real if live else None, None, None, None)
            for port, live in zip(antenna.ports, excitation.live, strict=True)
        ),
        warnings=(*own, *notices, *(notice for notice in result.warnings if notice.code not in dropped)),
        notes=(*result.notes, *divider(built, options), *remarks(problem, found, options)),
        settings=result.settings | _settings(options),
        networks=tuple(_parts(next(ladders) if live else ()) for live in excitation.live),
        antenna_voltages=pairs(excitation.voltages(problem.point.y.value)),
        series=options.series,
        efficiency_worst_db=_decibels(lowest),
        efficiency_bare_db=_decibels(min(map(min, bare))[0]),
        efficiency_p05_db=_decibels(float(np.quantile(builds.min(axis=(1, 2)), 0.05))),
        by_parts=tuple(map(_decibels, accumulate(by_parts, max))),
        bands=tuple(
            BandFigures(
                case.port,
                *band,
                _decibels(after[0]),
                after[1],
                _decibels(before[0]),
                _decibels(problem.reflection(matched, band)),
            )
            for case, matched, afters, befores in zip(problem.cases, circuits, worst, bare, strict=True)
            for band, after, before in zip(case.bands, afters, befores, strict=True)
        ),
    )
    return attached(record, _network=partial(matched_network, record, built)), built


def responses(problem: DesignProblem, ladders: list[Ladder], options: DesignOptions) -> Iterator[Response]:
    """Over the bands and a quarter of their span to each side."""
    antenna, low, high = problem.point.antenna, problem.bands[0][0], max(high for _, high in problem.bands)
    margin = max((high - low) / 4, 0.02 * high * (low == high))
    frequency = np.linspace(max(low - margin, antenna.low), min(high + margin, antenna.high), 241)
    frequency = np.union1d(frequency, problem.grid(40))
    band = problem.sampled(frequency, ladders)
    builds = problem.builds(
        ladders, replace(band, wanted=band.wanted | True), options.part_tolerance, options.seed, 0.1
    )
    spreads = np.quantile(builds[..., :-1], [0.05, 0.95], axis=0).swapaxes(0, 1).tolist()
    for case, bare, built, (lower, upper) in zip(
        problem.cases, problem.built(problem.bare), problem.built(ladders), spreads, strict=True
    ):
        name = case.ideal.feed_name if case.port is None else f"port {case.port}"
        before, after = ((1 - each.tarc_squared(frequency)).tolist() for each in (bare, built))
        loci = ([locus.tolist() for band in case.bands for locus in _loci(each, *band)] for each in (bare, built))
        yield Response(name, case.bands, frequency.tolist(), before, after, (lower, upper), *loci)


def matched_network(result: Designed, built: MatchedAntenna, ports: int | None = None) -> skrf.Network:
    """S at the generators, on those of the antenna file's own samples at which the parts are known.

    A shorted port reflects all and couples to none. It is left out if only the others' `ports` are asked for.
    """
    antenna, live, matching = built.point.antenna, built.excitation.live, built.excitation.circuit.matching
    if isinstance(built.settings.z0, complex):  # a file has a real reference, and no place for the source
        matching = Matching(np.full(len(matching.r0), 50.0), matching.stages[:-1])
    spans = [part.span for stage in matching.stages for part in getattr(stage, "parts", ()) if part]
    known = np.all(
        [(low <= antenna.frequency) & (antenna.frequency <= high) for low, high in [(0, np.inf), *spans]], axis=0
    )
    y = built.excitation.of_live(admittance_throughout(antenna.s[known])).value
    s = scattering(y, matching, antenna.frequency[known] / result.f0_hz)
    if ports != len(matching.r0):
        s, of_live = np.tile(_SHORT * np.eye(len(live), dtype=complex), (len(y), 1, 1)), s
        s[:, np.outer(live, live)] = of_live.reshape(len(y), -1)
    lines = [f"{result.file}, matched by multiq design. Parts from the generator to the antenna, in F and H:"]
    for port, parts in zip(result.matching, result.networks, strict=True):
        names = (f"{part.position} {part.element} {part.value:.6g} {part.name or ''}".strip() for part in parts)
        lines.append(f"Antenna port {port.port}: {', '.join(names) or 'none'}")
    lines.append(f"Generator waves: {as_text(complex(*wave) for wave in result.feed)}")
    return network_of("matched", antenna.frequency[known], s, float(matching.r0[0]), [*lines, *result.notes])


def _decibels(share: float) -> float | None:
    return 10 * math.log10(share) if share > 0 else None


def _parts(ladder: Ladder) -> tuple[Part, ...]:
    """From the generator to the antenna."""
    return tuple(Part(position, part.element, part.value, part.name) for position, part in reversed(ladder))


def _loci(matched: MatchedAntenna, low: float, high: float) -> ComplexArray:
    incident, reflected = matched.waves(np.linspace(low, high, 61))
    return np.asarray((reflected / incident).T[matched.excitation.circuit.feed != 0])


def _settings(options: DesignOptions) -> dict[str, object]:
    loss = {
        name: None if options.library else defined(value or math.nan) for name, value in vars(loss_of(options)).items()
    }
    return loss | {"library": list(options.library), "part_tolerance": options.part_tolerance}
