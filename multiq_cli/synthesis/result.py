"""From ladders to the result of a design. Every figure is that of the parts as they are listed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.analysis.band_warnings import RESONANCE_WARNINGS
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import summary
from multiq_cli.circuit.two_ports import Parts
from multiq_cli.errors import Notice
from multiq_cli.results.records import BandFigures, Designed, Part, PortMatching, Result, defined, extended, pairs
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.advice import band_warnings, divider_note, feed_warnings, remarks
from multiq_cli.synthesis.ladders.search import Found, loss_of
from multiq_cli.synthesis.network import matched_network
from multiq_cli.synthesis.problem import DesignProblem, WorstPoint
from multiq_cli.synthesis.tolerance import efficiencies_of_builds

_POINTS_OF_A_BUILD = 40
_UNLUCKY_SHARE = 0.05  # of the builds

WorstPoints = list[list[WorstPoint]]
"""The worst point in each band of each case."""


def designed(
    problem: DesignProblem, found: Found, options: DesignOptions, warnings: Sequence[Notice]
) -> tuple[Designed, MatchedAntenna]:
    """The result, and the circuit of the case that its Q and TARC belong to."""
    worst = problem.worst(found.ladders)
    lowest = min(point.efficiency for points in worst for point in points)
    built = problem.built(found.ladders)[_main_case(problem, worst)]
    built = replace(built, settings=built.settings.but(ignore_loss=options.ignore_loss))
    at_f0 = summary(built)

    own_warnings = [] if options.each else list(feed_warnings(problem.cases[0].ideal, built))
    own_warnings += band_warnings(problem, found, lowest)
    excitation = built.excitation
    waves = np.zeros(len(excitation.live), complex)
    waves[excitation.live] = excitation.circuit.feed
    ladders = dict(zip(np.flatnonzero(excitation.live).tolist(), found.ladders, strict=True))

    result = extended(
        at_f0,
        Designed,
        feed=pairs(waves),
        matching=_lines(problem, built),
        warnings=(*own_warnings, *warnings, *_still_true(at_f0, own_warnings, options)),
        notes=(*at_f0.notes, *divider_note(built, options), *remarks(problem, found, options)),
        settings=at_f0.settings | _recorded_settings(options),
        networks=tuple(_listed(ladders.get(port, ())) for port in range(len(waves))),
        antenna_voltages=pairs(excitation.voltages(problem.point.y.value)),
        series=options.series,
        efficiency_worst_db=_decibels(lowest),
        efficiency_bare_db=_decibels(problem.lowest(problem.bare)),
        efficiency_p05_db=_decibels(_reached_by_most_builds(problem, found.ladders, worst, options)),
        by_parts=tuple(_by_parts(problem, found, lowest)),
        bands=tuple(_band_figures(problem, found.ladders, worst)),
    )
    return replace(result, network=matched_network(result, built, found.ladders)), built


def _main_case(problem: DesignProblem, worst: WorstPoints) -> int:
    """Of the cases whose bands lie nearest to f₀, the one with the lowest efficiency."""
    f0 = problem.point.f0
    ranks = []
    for case, points in zip(problem.cases, worst, strict=True):
        distance = min(max(low - f0, f0 - high, 0) for low, high in case.bands)
        ranks.append((distance, round(min(points).efficiency, 6)))
    return ranks.index(min(ranks))


def _still_true(at_f0: Result, own_warnings: Sequence[Notice], options: DesignOptions) -> list[Notice]:
    """The warnings of the analysis at f₀ that the design's own do not supersede."""
    superseded = {"absorbing-port"}
    if options.searches:  # a design for a band need not resonate at f₀
        superseded.update(RESONANCE_WARNINGS)
    if any(notice.code == "ripple" for notice in own_warnings):
        superseded.add("ripple")
    return [notice for notice in at_f0.warnings if notice.code not in superseded]


def _lines(problem: DesignProblem, built: MatchedAntenna) -> tuple[PortMatching, ...]:
    """The generator of each port, which a shorted port lacks."""
    ports = zip(problem.point.antenna.ports, built.excitation.live, strict=True)
    return tuple(PortMatching(port, problem.z0.real if live else None, None, None, None) for port, live in ports)


def _listed(ladder: Parts) -> tuple[Part, ...]:
    """The parts from the generator to the antenna."""
    parts = []
    for part in reversed(ladder):
        component = part.component
        parts.append(Part(part.position, component.element, component.value, component.name))
    return tuple(parts)


def _reached_by_most_builds(
    problem: DesignProblem, ladders: Sequence[Parts], worst: WorstPoints, options: DesignOptions
) -> float:
    """The lowest efficiency in the bands that all but the unlucky builds reach."""
    worst_frequencies = [point.frequency for points in worst for point in points]
    frequency = np.union1d(problem.grid(_POINTS_OF_A_BUILD), worst_frequencies)
    builds = efficiencies_of_builds(problem, ladders, frequency, options.part_tolerance, options.seed, seconds=1)
    lowest = np.where(problem.in_bands(frequency), builds, np.inf).min(axis=(1, 2))
    return float(np.quantile(lowest, _UNLUCKY_SHARE))


def _by_parts(problem: DesignProblem, found: Found, lowest: float) -> Iterator[float | None]:
    """The best figure in dB with at most 0, 1, 2 … parts on a port."""
    used = max(map(len, found.ladders))
    best = -math.inf
    for parts, ladders in enumerate(found.by_parts):
        best = max(best, problem.lowest(ladders))
        if parts >= used:
            best = max(best, lowest)
        yield _decibels(best)


def _band_figures(problem: DesignProblem, ladders: Sequence[Parts], worst: WorstPoints) -> Iterator[BandFigures]:
    bare = problem.worst(problem.bare)
    for case, built, afters, befores in zip(problem.cases, problem.built(ladders), worst, bare, strict=True):
        reflection_alone = replace(built, settings=built.settings.but(ignore_loss=True))
        for (low, high), after, before in zip(case.bands, afters, befores, strict=True):
            reflection, _ = reflection_alone.highest(low, high)
            yield BandFigures(
                port=case.port,
                f_low_hz=low,
                f_high_hz=high,
                efficiency_worst_db=_decibels(after.efficiency),
                worst_at_hz=after.frequency,
                efficiency_bare_db=_decibels(before.efficiency),
                reflection_worst_db=_decibels(reflection**2),
            )


def _decibels(share: float) -> float | None:
    return 10 * math.log10(share) if share > 0 else None


def _recorded_settings(options: DesignOptions) -> dict[str, object]:
    """The parts' losses, which are None where they are absent or come from a library, and their spread."""
    settings: dict[str, object] = {}
    for name, value in vars(loss_of(options)).items():
        settings[name] = defined(value) if value and not options.library else None
    return settings | {"library": list(options.library), "part_tolerance": options.part_tolerance}
