"""What someone who builds a design must know of it."""

from collections.abc import Iterator

import numpy as np

from multiq_cli.antenna.doubts.grid import coarse_band
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.board.components import Measured
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.core.arrays import ComplexArray, inner, norm
from multiq_cli.decibels import amplitude_db, power_db
from multiq_cli.errors import Notice, listed
from multiq_cli.settings.readable import si, span
from multiq_cli.settings.steps import PartStep, TunableStep, Value
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.part_names import levels_reached
from multiq_cli.synthesis.design.result import Designed
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.search.found import Found

_SAME_FEED = 0.99  # the cosine between two feeds
_SAME_DB = 0.25
_SAME_DEGREES = 2.0
_NO_WAVE = 1e-5  # of the strongest one
_RIPPLE_DB = 0.03
_GOAL_ROUNDING_DB = 0.005
_WORTH_SOLDERING_DB = 0.2
_HIGH_PRICE_DB = 3.0
_CUT_OFF_DB = -40.0
_MOST_GAIN_OF_A_BLOCK_DB = 0.1  # what the errors of a measurement explain
_POINTS_OF_A_BLOCK = 20


def warnings_on(
    problem: DesignProblem, result: Designed, built: MatchedAntenna, options: DesignOptions
) -> Iterator[Notice]:
    yield from _missed_goals(problem, result, options)
    yield from _blocks_with_gain(problem, result)
    if problem.beams:
        yield from _bent_beam(result, built, options)
    elif not (options.each or options.load) and result.ports > 1:
        yield from _feed_warnings(problem.cases[0].ideal, built)
    yield from _band_warnings(problem, result)
    yield from _bands_not_shown(problem, result)


def notes_on(
    problem: DesignProblem, found: Found, result: Designed, built: MatchedAntenna, options: DesignOptions
) -> Iterator[str]:
    if not problem.beams:
        yield from _divider_note(built, options)
    yield from _remarks(problem, found, options)
    if problem.without_parts(found.board) != found.board:
        yield from _hardly_worth_it(result, options)
    yield from _price_of_goals(result, options)
    yield from _shorted_generators(result, options)
    yield from _parts_without_current(options)
    yield from _losses_of_states(problem, options)


def _how_to_do_better(options: DesignOptions) -> str:
    more = "It takes a board with more pads" if options.ladder else "Allow more --parts"
    is_limited = options.inductors or options.capacitors or options.library
    return f"{more}{' or a wider range of values' if is_limited else ''}. Or ask for less."


def _missed_goals(problem: DesignProblem, result: Designed, options: DesignOptions) -> Iterator[Notice]:
    advice = f"This is the nearest design that was found. {_how_to_do_better(options)}"
    if _was_only_evaluated(result, options):
        advice = f"The circuit was only evaluated. {options.HOW_TO_SEARCH}"
    if missed := "; ".join(_missed_levels(result)):
        to_level = "Give every band a level: one without counts as 0 dB, and so takes all the effort."
        is_uneven = any(band.level_db is None for band in result.bands) and not _was_only_evaluated(result, options)
        yield Notice("goal-missed", f"The efficiency falls to {missed}. {to_level if is_uneven else advice}")
    for stop, reached in zip(problem.stops, result.stop_db, strict=True):
        if reached is not None and reached > stop.level_db + _GOAL_ROUNDING_DB:
            missed = (
                f"From {span(stop.low, stop.high)} the efficiency reaches {reached:.2f} dB, not {stop.level_db:g} dB"
            )
            yield Notice("goal-missed", f"{missed}. {advice}")
    least, reached = problem.least_isolation, result.isolation_db
    if least is not None and reached is not None and reached < least - _GOAL_ROUNDING_DB:
        missed = f"The isolation falls to {reached:.2f} dB, under the {least:g} dB that were asked for"
        if not options.decouple and not any(step.position == "bridge" for steps in result.networks for step in steps):
            how = 'write "bridge ?" in the ladders' if options.ladder else "see --decouple"
            advice += f" A bridge between the ports helps most: {how}."
        yield Notice("goal-missed", f"{missed}. {advice}")


def _missed_levels(result: Designed) -> Iterator[str]:
    for (words, level), reached in levels_reached(result).items():
        if reached < level - _GOAL_ROUNDING_DB:
            yield f"{reached:.2f} dB in {words}, under its {level:g} dB"


def _was_only_evaluated(result: Designed, options: DesignOptions) -> bool:
    """Whether the ladders state all parts of all ports."""
    stated = {ladder.port for ladder in options.ladder}
    generators = {line.port for line in result.matching if line.r0_ohm}
    states_all_ports = stated >= set(options.load) and (None in stated or stated >= generators)
    return states_all_ports and not options.has_a_choice


def _blocks_with_gain(problem: DesignProblem, result: Designed) -> Iterator[Notice]:
    """An efficiency means nothing behind a block that gives out more than it takes."""
    assert result.circuit is not None
    frequency = problem.grid(_POINTS_OF_A_BLOCK)
    for _, _, step in result.circuit.steps:
        if not isinstance(step, Block):
            continue
        s = step.scattering(frequency, 0).reshape(-1, 2, 2)
        gain_db = amplitude_db(np.asarray(np.linalg.matrix_norm(s, ord=2)))
        if gain_db.max() > _MOST_GAIN_OF_A_BLOCK_DB:
            yield Notice(
                "non-passive",
                f"At {si(frequency[gain_db.argmax()], 'Hz', 4)} the block {step.name} has a gain of up to "
                f"{gain_db.max():.2f} dB, so the efficiencies are too high. Check its calibration. For an amplifier, "
                "leave the block out and give its impedance as --z0.",
            )


def _price_of_goals(result: Designed, options: DesignOptions) -> Iterator[str]:
    """Any stop band or isolation can be met by letting nothing through, so say where that is how it was done."""
    with_parts, bare = result.efficiency_worst_db, result.efficiency_bare_db
    if not options.has_goals or with_parts is None or bare is None or _was_only_evaluated(result, options):
        return
    if with_parts < bare - _HIGH_PRICE_DB:
        goal = "the stop bands" if options.stop else "the isolation"
        yield (
            f"For the sake of {goal}, these parts block the wanted bands too: those get {bare - with_parts:.1f} dB "
            f"less than without parts. {_how_to_do_better(options)}"
        )


def _shorted_generators(result: Designed, options: DesignOptions) -> Iterator[str]:
    if result.efficiency_worst_db is not None and result.efficiency_worst_db > _CUT_OFF_DB:
        return
    for line, steps in zip(result.matching, result.networks, strict=True):
        has_short = any((step.position, step.element, step.value) == ("shunt", "R", 0) for step in steps)
        if has_short and line.port not in options.load:
            yield f'"shunt 0R" shorts port {line.port}, so no power reaches the antenna. An empty pad is "shunt -".'


def _parts_without_current(options: DesignOptions) -> Iterator[str]:
    for ladder in options.ladder:
        if ladder.port not in options.load or not ladder.steps:
            continue
        first = ladder.steps[0]
        is_in_series = isinstance(first, PartStep | TunableStep) and first.position == "series"
        if is_in_series and first != PartStep("series", Value("R", 0.0)):
            yield (
                f"The ladder of port {ladder.port} starts at an open end, so its first part, in series, does nothing. "
                f'A part to ground is a shunt step, and two in a row are "{ladder.port}=shunt ?, series ?".'
            )


def _losses_of_states(problem: DesignProblem, options: DesignOptions) -> Iterator[str]:
    if len(problem.states) == 1:
        return
    for flag, is_given in (("--patterns", options.patterns), ("--total-eff", options.total_eff)):
        if is_given:
            yield (
                f"{flag} describes one state, and is used here for all. For another state's own efficiency, evaluate "
                "this circuit with that state's files alone."
            )


def _hardly_worth_it(result: Designed, options: DesignOptions) -> Iterator[str]:
    """Say so where the parts on a given board gain next to nothing."""
    with_parts, bare = result.efficiency_worst_db, result.efficiency_bare_db
    has_parts = any(step.element in ("L", "C") for steps in result.networks for step in steps)
    if not options.ladder or not has_parts or with_parts is None or bare is None:
        return
    if options.has_goals or options.has_levels:
        return
    if with_parts < bare:
        yield f"Links and empty pads would do better than these parts, with {bare:.2f} dB."
    elif with_parts - bare < _WORTH_SOLDERING_DB:
        yield f"Links and empty pads are nearly as good: they give {bare:.2f} dB, only {with_parts - bare:.2f} dB less."


def _feed_warnings(ideal: MatchedAntenna, built: MatchedAntenna) -> Iterator[Notice]:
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
    if apart := _change_of_feed(ideal, built):
        yield Notice(
            "feed-changed",
            "The parts turn the ports' phases unevenly, so the antenna sees another feed than the "
            f"generators send, by up to {apart}. That moves the beam, "
            "or puts a null in it. To fix what the antenna sees, use --drive voltage.",
        )


def _bent_beam(result: Designed, built: MatchedAntenna, options: DesignOptions) -> Iterator[Notice]:
    """Ladders that differ delay the ports unevenly, which no efficiency shows."""
    if options.load or len(set(result.steps)) == 1:
        return
    if apart := _change_of_feed(built.as_built, built):
        yield Notice(
            "feed-changed",
            f"The ladders differ, and change the ports' levels and phases unevenly, by up to {apart}. That bends the "
            "beams, which the efficiencies do not show. Calibrate the beamformer for it and check the result with "
            "`multiq scan`, or give all ports the same parts with --alike.",
        )


def _change_of_feed(meant: MatchedAntenna, built: MatchedAntenna) -> str:
    """In words, how far the voltages on the antenna are from those that were `meant`, or nothing if they are near."""
    y = built.point.y.value
    wanted = meant.excitation.voltages(y)
    voltages = built.excitation.voltages(y)
    if np.abs(inner(wanted, voltages)) >= _SAME_FEED * norm(wanted) * norm(voltages):
        return ""
    is_fed = wanted != 0
    return _apart(voltages[is_fed] / wanted[is_fed])


def _divider_note(built: MatchedAntenna, options: DesignOptions) -> Iterator[str]:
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


def _remarks(problem: DesignProblem, found: Found, options: DesignOptions) -> Iterator[str]:
    """Notes on how to read and build the list of parts."""
    if found.interrupted:
        yield "The search was interrupted, so this is only the best design so far."
    if options.balanced:
        yield (
            "On a balanced port, a shunt part goes across the pair, and a series part is split between its arms: "
            f"L/2 or 2C in each. The generator's {abs(problem.z0):.4g} ohms are differential; --z0 sets them."
        )
    idle = [port for port in problem.live_ports if port not in (*problem.served_ports, *options.load)]
    if options.each and idle and not options.alike:
        note = f"There is no band for {listed('port', idle)}, so no parts are put in front of that load."
        if options.ladder:
            note += " It keeps those that --ladder gives or insists on, and they may cut it off."
        yield note
    if options.has_levels and options.objective == "mean":
        yield "The levels of the bands do not move a mean. To design for them, leave out --objective mean."
    if options.footprint and not options.bom:
        yield "--footprint only fills a column of --bom, which is not given."
    yield from _on_moved_parts(found)


def _on_moved_parts(found: Found) -> Iterator[str]:
    """A shunt file's own pads and via cannot be told from its part, so they go in series with it."""
    names = set()
    for _, _, part in found.board.steps:
        if not isinstance(part, Lumped):
            continue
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


def _bands_not_shown(problem: DesignProblem, result: Designed) -> Iterator[Notice]:
    """Each band and stop band of each state that lies in a gap of its sweep, or between samples that are far apart."""
    assert result.circuit
    built = problem.built(result.circuit)
    said = set()
    for group in problem.groups:
        case, matched = problem.cases[group.start], built[group.start]
        bands = [("band", band) for band in case.bands] + [
            ("stop band", (stop.low, stop.high)) for stop in problem.stops
        ]
        for kind, band in bands:
            if (case.state, band) in said:
                continue
            cause = coarse_band(matched, *band)
            if cause:
                said.add((case.state, band))
                state = f" of {matched.point.antenna.name}" if len(problem.states) > 1 else ""
                yield Notice("coarse-grid", f"The samples{state} do not show the {kind} {span(*band)}. {cause}")


def _band_warnings(problem: DesignProblem, result: Designed) -> Iterator[Notice]:
    """Doubts about the data in the bands. Those of an analysis are about Q at f₀."""
    point = problem.point
    edges = sorted({edge for band in problem.bands for edge in band} - {point.f0})
    if point.radiation:
        beyond = [notice for edge in edges for notice in point.radiation.reach(edge, "A band's edge", refuse=False)]
        yield from beyond[:1]

    ripples = [state.antenna.ripple for state in problem.states if state.antenna.without_ripple]
    if edges and ripples and ripples[0] and result.circuit and result.efficiency_worst_db is not None:
        without_ripple = problem.on([state.cleaned() for state in problem.states]).lowest(result.circuit)
        change = abs(power_db(without_ripple) - result.efficiency_worst_db)
        if change > _RIPPLE_DB:
            yield Notice(
                "ripple",
                f"The data hold {ripples[0].cause}, which moves the lowest efficiency by {change:.2f} dB "
                "and the parts with it. Unless it belongs to the antenna, add --deripple.",
            )


def _apart(waves: ComplexArray) -> str:
    """How much waves differ in size and phase, in words, or nothing if they are alike."""
    sizes = np.abs(waves)
    decibels = -amplitude_db(sizes.min() / sizes.max() + _NO_WAVE)
    degrees = np.abs(np.angle(np.outer(waves, waves.conj()), deg=True)).max()
    differences = []
    if decibels > _SAME_DB:
        differences.append(f"{decibels:.1f} dB")
    if degrees > _SAME_DEGREES:
        differences.append(f"{degrees:.0f}°")
    return " and ".join(differences)
