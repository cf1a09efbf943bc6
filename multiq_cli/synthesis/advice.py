"""What someone who builds a design must know of it."""

from collections.abc import Iterator

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.errors import Notice, listed
from multiq_cli.settings.design import DesignOptions
from multiq_cli.synthesis.ladders.search import Found
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.theory.arrays import ComplexArray, inner, norm

_SAME_FEED = 0.99
_SAME_DB, _SAME_DEGREES = 0.25, 2.0
_RIPPLE_DB = 0.03


def feed_notices(ideal: MatchedAntenna, built: MatchedAntenna) -> Iterator[Notice]:
    y = ideal.point.y.value
    if (absorbing := built.excitation.absorbing(y)).any():
        yield Notice(
            "absorbing-port",
            f"This feed sends power back into {listed('port', np.array(ideal.point.antenna.ports)[absorbing])}, which "
            "passive parts cannot match. The generator's impedance takes it, and it counts in TARC. Try another feed.",
        )
    voltages, meant = built.excitation.voltages(y), ideal.excitation.voltages(y)
    if np.abs(inner(meant, voltages)) < _SAME_FEED * norm(meant) * norm(voltages):
        yield Notice(
            "feed-changed",
            "The parts turn the ports' phases unevenly, so the antenna sees another feed than the "
            f"generators send, by up to {_apart(voltages[meant != 0] / meant[meant != 0])}. That moves the beam, "
            "or puts a null in it. To fix what the antenna sees, use --drive voltage.",
        )


def divider(built: MatchedAntenna, options: DesignOptions) -> Iterator[str]:
    """A plain divider gives equal waves."""
    feed, waves = built.excitation.feed[built.excitation.live], built.excitation.circuit.feed
    if apart := _apart(waves[feed != 0]):
        own = _apart(waves[feed != 0] / feed[feed != 0]) and options.drive == "voltage"
        other = "the feed's own ratios" if _apart(feed[feed != 0]) else "a plain one"
        yield f"The generator waves are up to {apart} apart, which takes such a divider." + (
            f" For {other}, use --drive wave; the antenna then sees other voltages." if own else ""
        )


def _apart(waves: ComplexArray) -> str:
    """How much they differ in size and phase, if they do."""
    sizes = 20 * np.log10(np.abs(waves) / np.abs(waves).max() + 1e-5)
    degrees = np.abs(np.angle(np.outer(waves, waves.conj()), deg=True)).max()
    return " and ".join(
        [f"{-sizes.min():.1f} dB"] * bool(-sizes.min() > _SAME_DB) + [f"{degrees:.0f}°"] * bool(degrees > _SAME_DEGREES)
    )


def remarks(problem: DesignProblem, found: Found, options: DesignOptions) -> Iterator[str]:
    if found.interrupted:
        yield "The search was interrupted, so this is only the best design so far."
    if options.balanced:
        yield (
            "On a balanced port, a shunt part goes across the pair, and a series part is split between its arms: "
            "L/2 or "
            f"2C in each. The generator's {abs(problem.z0):.4g} ohms are differential; --z0 sets them."
        )
    served = {case.port for case in problem.cases}
    if options.each and (idle := [port for port in problem.point.antenna.ports if port not in served]):
        yield f"There is no band for {listed('port', idle)}, so no parts are put in front of that load."


def band_notices(problem: DesignProblem, found: Found, lowest: float) -> Iterator[Notice]:
    """The doubts of a result are about Q at f₀. These are about the bands."""
    point, edges = problem.point, sorted({edge for band in problem.bands for edge in band} - {problem.point.f0})
    if radiation := point.radiation:
        yield from [each for edge in edges for each in radiation.reach(edge, "A band's edge", refuse=False)][:1]
    if edges and point.antenna.ripple and point.antenna.without_ripple:
        change = 10 * np.log10(problem.on(point.cleaned()).lowest(found.ladders) / lowest)
        if abs(change) > _RIPPLE_DB:
            yield Notice(
                "ripple",
                f"The data hold {point.antenna.ripple.cause}, which moves the lowest efficiency by "
                f"{abs(change):.2f} dB "
                "and the parts with it. Unless it belongs to the antenna, add --deripple.",
            )
