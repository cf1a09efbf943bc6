"""What someone who builds a design must know of it."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.circuit.components import Measured
from multiq_cli.errors import Notice, listed
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.ladders.search import Found
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.theory.arrays import ComplexArray, inner, norm

_SAME_FEED = 0.99  # the cosine between two feeds
_SAME_DB = 0.25
_SAME_DEGREES = 2.0
_NO_WAVE = 1e-5  # of the strongest one
_RIPPLE_DB = 0.03


def feed_warnings(ideal: MatchedAntenna, built: MatchedAntenna) -> Iterator[Notice]:
    """Where the parts cannot give the antenna the feed that was asked for."""
    y = ideal.point.y.value
    absorbing = built.excitation.absorbing(y)
    if absorbing.any():
        ports = np.array(ideal.point.antenna.ports)[absorbing]
        yield Notice(
            "absorbing-port",
            f"This feed sends power back into {listed('port', ports)}, which passive parts cannot match. "
            "The generator's impedance takes it, and it counts in TARC. Try another feed.",
        )
    voltages = built.excitation.voltages(y)
    meant = ideal.excitation.voltages(y)
    if np.abs(inner(meant, voltages)) < _SAME_FEED * norm(meant) * norm(voltages):
        is_fed = meant != 0
        yield Notice(
            "feed-changed",
            "The parts turn the ports' phases unevenly, so the antenna sees another feed than the "
            f"generators send, by up to {_apart(voltages[is_fed] / meant[is_fed])}. That moves the beam, "
            "or puts a null in it. To fix what the antenna sees, use --drive voltage.",
        )


def divider_note(built: MatchedAntenna, options: DesignOptions) -> Iterator[str]:
    """How the generators' waves differ from the equal ones of a plain divider."""
    feed = built.excitation.feed[built.excitation.live]
    waves = built.excitation.circuit.feed[feed != 0]
    feed = feed[feed != 0]
    apart = _apart(waves)
    if not apart:
        return
    note = f"The generator waves are up to {apart} apart, which takes such a divider."
    if options.drive == "voltage" and _apart(waves / feed):
        simpler = "the feed's own ratios" if _apart(feed) else "a plain one"
        note += f" For {simpler}, use --drive wave; the antenna then sees other voltages."
    yield note


def remarks(problem: DesignProblem, found: Found, options: DesignOptions) -> Iterator[str]:
    """Notes on how to read and build the list of parts."""
    if found.interrupted:
        yield "The search was interrupted, so this is only the best design so far."
    if options.balanced:
        yield (
            "On a balanced port, a shunt part goes across the pair, and a series part is split between its arms: "
            f"L/2 or 2C in each. The generator's {abs(problem.z0):.4g} ohms are differential; --z0 sets them."
        )
    served = {case.port for case in problem.cases}
    idle = [port for port in problem.point.antenna.ports if port not in served]
    if options.each and idle:
        yield f"There is no band for {listed('port', idle)}, so no parts are put in front of that load."
    yield from _on_moved_parts(found)


def _on_moved_parts(found: Found) -> Iterator[str]:
    """A shunt file's own pads and via cannot be told from its part, so they go in series with it."""
    names = set()
    for part in chain.from_iterable(found.ladders):
        component = part.component
        if not isinstance(component, Measured) or not component.has_pads:
            continue
        if component.measured_in == "shunt" and part.position == "series":
            names.add(component.name)
    if names:
        yield (
            f"The data of the {listed('part', sorted(names))} were measured in shunt, with pads or tracks. In series, "
            "only their branch to ground is used, with any via. Files that were measured in series are more exact."
        )


def band_warnings(problem: DesignProblem, found: Found, lowest: float) -> Iterator[Notice]:
    """Doubts about the data in the bands. Those of an analysis are about Q at f₀."""
    point = problem.point
    edges = sorted({edge for band in problem.bands for edge in band} - {point.f0})
    if point.radiation:
        beyond = [notice for edge in edges for notice in point.radiation.reach(edge, "A band's edge", refuse=False)]
        yield from beyond[:1]

    ripple = point.antenna.ripple
    if edges and ripple and point.antenna.without_ripple:
        without_ripple = problem.on(point.cleaned()).lowest(found.ladders)
        change = abs(10 * np.log10(without_ripple / lowest))
        if change > _RIPPLE_DB:
            yield Notice(
                "ripple",
                f"The data hold {ripple.cause}, which moves the lowest efficiency by {change:.2f} dB "
                "and the parts with it. Unless it belongs to the antenna, add --deripple.",
            )


def _apart(waves: ComplexArray) -> str:
    """How much waves differ in size and phase, in words, or nothing if they are alike."""
    sizes = np.abs(waves)
    decibels = -20 * np.log10(sizes.min() / sizes.max() + _NO_WAVE)
    degrees = np.abs(np.angle(np.outer(waves, waves.conj()), deg=True)).max()
    differences = []
    if decibels > _SAME_DB:
        differences.append(f"{decibels:.1f} dB")
    if degrees > _SAME_DEGREES:
        differences.append(f"{degrees:.0f}°")
    return " and ".join(differences)
