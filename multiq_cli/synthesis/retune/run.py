"""From measurements of a board with parts on it to the parts that it should get."""

from collections.abc import Sequence
from dataclasses import replace

from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.antenna.studying import studying
from multiq_cli.board.components import Measured
from multiq_cli.board.steps.step import Fitting
from multiq_cli.errors import InputError, SettingError, blaming
from multiq_cli.files.parts.steps import StepReader
from multiq_cli.files.source import Source
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.report.report import Report
from multiq_cli.report.saving import guard
from multiq_cli.synthesis.design.result import Designed, Response
from multiq_cli.synthesis.design.run import Answer, filled, handed_on, library_for, report_of, with_f0
from multiq_cli.synthesis.layout import Layout, layout_of, loss_of
from multiq_cli.synthesis.problem import DesignProblem, Span
from multiq_cli.synthesis.retune.choosing import is_passive, recommended
from multiq_cli.synthesis.retune.diagnosis import warnings_on
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.measurements import Measurement, places_of_pads, with_pads
from multiq_cli.synthesis.retune.options import MOST_MEASUREMENTS, RetuneOptions, soldered_parts, split_measurement
from multiq_cli.synthesis.retune.prediction import Prediction
from multiq_cli.synthesis.retune.result import PartsFrom, Retuned
from multiq_cli.synthesis.retune.summary import compared, predicted, retuned, with_spread_of_boards

_FOR_THE_YIELD = (
    "These parts were chosen for what 95 % of builds reach, since those with the best nominal figure hold less well. "
    "--objective worst gives those."
)


def retune(sources: list[Source], options: RetuneOptions) -> Report[Retuned]:
    """The parts for a board's pads, from measurements at its connector. Two or more teach the board itself.

    Each measurement is a text as on the command line, or a pair of a path or a network and what was on the pads.
    A dict of paths serves too. The last is the board as it is now. `antenna` is the bare antenna, and `network`
    the sweep to expect. `try_` gives the parts, in place of a search.

    retune("bare.s1p=-,0R,-", "first.s1p=1.2pF,3.3nH,-", band="2400:2483.5MHz", series="E24")
    retune((bare, [None, "0R", None]), (first, "1.2pF,3.3nH,-"), band=(2.4e9, 2.4835e9))
    """
    if not 1 <= len(sources) <= MOST_MEASUREMENTS:
        raise SettingError(f"retune takes 1 to {MOST_MEASUREMENTS} measurements, not {len(sources)}.")
    for name in filter(None, (options.export, options.export_antenna)):
        check_ending(name, 1)
    library = library_for(options)
    measurements = _measurements(sources, options, library)
    first = measurements[0].sweep
    options = options.but(f0=with_f0(options, first).f0)

    with studying(first.name):
        stated = layout_of(options, first.ports, first.ports, library).board
        bands = _bands(first, options)
        stops = [(first.inside(stop.low, "--stop"), first.inside(stop.high, "--stop")) for stop in options.stop]
        known = KnownBoard.of(stated, measurements, bands, stops, options)
        known.check_shows_antenna()
        answer, used, parts_from = _answer(known, options, library)
        prediction = Prediction(known, answer.problem, answer.found.board)
        report = _with_board(report_of("retune", [answer], used), prediction, used, parts_from)
        if used.objective != options.objective:
            report = replace(report, results=[replace(report[0], notes=(_FOR_THE_YIELD, *report[0].notes))])
        return handed_on(report, [answer], used)


def _measurements(sources: Sequence[Source], options: RetuneOptions, library: Sequence[Measured]) -> list[Measurement]:
    """The measurements in the arguments, which are all checked before any file is read."""
    stated = []
    for source in sources:
        name, written = split_measurement(source.name, options)
        soldered_parts(name, written, options)
        stated.append((replace(source, name=name), written))
    guard(options, [source.name for source, _ in stated if source.held is None])

    measurements = []
    for source, written in stated:
        with blaming(source.name):
            parts = _parts(source.name, written, options, library)
            measurements.append(Measurement(_sweep(source, options), parts, written))
    return measurements


def _parts(
    name: str, written: tuple[str, ...], options: RetuneOptions, library: Sequence[Measured]
) -> tuple[Fitting, ...]:
    reader = StepReader(loss_of(options), library)
    return tuple(map(reader.part, soldered_parts(name, written, options)))


def _sweep(source: Source, options: RetuneOptions) -> Antenna:
    """The reflection at the connector, or a refusal of a sweep that cannot serve."""
    with opened(source, options) as sweep:
        if len(sweep.ports) > 1:
            raise InputError(
                f"retune is for one port, and this file has {len(sweep.ports)}. Choose the board's connector, like "
                f"--ports {sweep.ports[0]}."
            )
        sweep.need_phase("no board can be removed without one")
        _bands(sweep, options)
        for stop in options.stop:
            sweep.inside(stop.low, "--stop")
            sweep.inside(stop.high, "--stop")
        return sweep.at(_f0(sweep, options)).antenna


def _f0(sweep: Antenna, options: RetuneOptions) -> float:
    frequencies = with_f0(options, sweep).f0
    assert frequencies  # the options insist on a band or on f₀
    return frequencies[0]


def _bands(sweep: Antenna, options: RetuneOptions) -> list[Span]:
    """The bands and f₀, or a refusal of any that lies outside the sweep."""
    bands = [(sweep.inside(band.low, "--band"), sweep.inside(band.high, "--band")) for band in options.band]
    for f0 in options.f0:
        bands.append((sweep.inside(f0, "--f0"),) * 2)
    return bands


def _answer(
    known: KnownBoard, options: RetuneOptions, library: Sequence[Measured]
) -> tuple[Answer, RetuneOptions, PartsFrom]:
    """The parts with the warnings about the measurements, the options that gave them, and where they are from."""
    doubts = list(warnings_on(known, _f0(known.measurements[0].sweep, options)))
    problem = DesignProblem.of([known.antenna(interpolate=options.smooth == "none")], options)
    pads = places_of_pads(known.stated)
    staying = tuple(place for place in range(len(known.stated.parts)) if place not in pads)
    problem = replace(problem, staying=staying)

    parts_from: PartsFrom = "tried" if options.try_ else "searched"
    if not options.try_ and not is_passive(known, problem):
        parts_from = "kept"
        options = options.but(try_=known.measurements[-1].written)
    if options.try_:
        with blaming("--try"):
            parts = _parts("--try", options.try_, options, library)
        answer = filled(problem, Layout(with_pads(known.board, parts)), options, library=())
    else:
        answer, options = recommended(known, problem, options, library)
    return answer._replace(warnings=doubts + answer.warnings), options, parts_from


def _with_board(
    report: Report[Designed], prediction: Prediction, options: RetuneOptions, parts_from: PartsFrom
) -> Report[Retuned]:
    """The report of the design, with what is known of the board in its result, its figure and its exports."""
    known = prediction.known
    result = retuned(report[0], prediction, options, parts_from)
    drawings = []
    for drawing in report.drawings:
        if isinstance(drawing, Response):
            drawing = with_spread_of_boards(drawing, result, known, prediction.problem)
        drawings.append(drawing)
    if options.draws and known.fit:
        drawings += [*compared(known), predicted(result, prediction)]

    files = {}
    if options.export_antenna and result.antenna is not None:
        files[options.export_antenna] = touchstone(options.export_antenna, result.antenna)
    return Report(report.command, [result], drawings=drawings, files=files)
