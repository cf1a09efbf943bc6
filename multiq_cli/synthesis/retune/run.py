"""From measurements of a board with parts on it to the parts that it should get."""

from collections.abc import Sequence
from dataclasses import replace

from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.antenna.studying import studying
from multiq_cli.board.components import Measured
from multiq_cli.errors import InputError, Interrupted, SettingError, blaming
from multiq_cli.files.parts.steps import StepReader
from multiq_cli.files.source import Source
from multiq_cli.files.touchstone.writer import check_ending, touchstone
from multiq_cli.report.report import Report
from multiq_cli.report.saving import guard
from multiq_cli.synthesis.design.result import Designed, Response
from multiq_cli.synthesis.design.run import Answer, filled, library_for, report_of, with_f0
from multiq_cli.synthesis.layout import Layout, layout_of, loss_of
from multiq_cli.synthesis.problem import DesignProblem, Span
from multiq_cli.synthesis.retune.changes import with_fewest_changes
from multiq_cli.synthesis.retune.diagnosis import warnings_on
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.measurements import Measurement
from multiq_cli.synthesis.retune.options import MOST_MEASUREMENTS, RetuneOptions, soldered_parts, split_measurement
from multiq_cli.synthesis.retune.result import Retuned
from multiq_cli.synthesis.retune.summary import compared, retuned, with_spread_of_boards


def retune(sources: list[Source], options: RetuneOptions) -> Report[Retuned]:
    """The parts for a board's pads, from measurements at its connector. Two or more teach the board itself.

    Each measurement is a text as on the command line, or a pair of a path or a network and what was on the pads.
    A dict of paths serves too. The last is the board as it is now. `antenna` is the bare antenna.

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
        known = KnownBoard.of(stated, measurements, bands + stops, options)
        known.check_shows_antenna(bands)
        answer = _answer(known, options, library)
        try:
            return _with_board(report_of("retune", [answer], options), known, answer.problem, options)
        except Interrupted as interruption:
            interruption.report = _with_board(interruption.report, known, answer.problem, options)
            raise


def _measurements(sources: Sequence[Source], options: RetuneOptions, library: Sequence[Measured]) -> list[Measurement]:
    """The measurements in the arguments, which are all checked before any file is read."""
    stated = []
    for source in sources:
        name, written = split_measurement(source.name, options)
        stated.append((replace(source, name=name), written, soldered_parts(name, written, options)))
    guard(options, [source.name for source, _, _ in stated if source.held is None])

    reader = StepReader(loss_of(options), library)
    measurements = []
    for source, written, parts in stated:
        with blaming(source.name):
            measurements.append(Measurement(_sweep(source, options), tuple(map(reader.part, parts)), written))
    return measurements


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


def _answer(known: KnownBoard, options: RetuneOptions, library: Sequence[Measured]) -> Answer:
    """The best parts for the known board, with the warnings about its measurements."""
    doubts = list(warnings_on(known, _f0(known.measurements[0].sweep, options)))
    problem = DesignProblem.of([known.antenna(interpolate=options.smooth == "none")], options)
    problem, found, warnings = filled(problem, Layout(known.board), options, library)
    board = with_fewest_changes(problem, known.board, found.board, known.measurements[-1].parts, options)
    return Answer(problem, replace(found, board=board), doubts + warnings)


def _with_board(
    report: Report[Designed], known: KnownBoard, problem: DesignProblem, options: RetuneOptions
) -> Report[Retuned]:
    """The report of the design, with what is known of the board in its result, its figure and its exports."""
    result = retuned(report[0], known, problem, options)
    drawings = []
    for drawing in report.drawings:
        if isinstance(drawing, Response):
            drawing = with_spread_of_boards(drawing, result, known, problem, options.seed)
        drawings.append(drawing)
    if options.draws and known.fit:
        drawings += compared(known)

    files = dict(report.files)
    if options.export_antenna and result.antenna is not None:
        files[options.export_antenna] = touchstone(options.export_antenna, result.antenna)
    return Report(report.command, [result], report.errors, drawings=drawings, notes=report.notes, files=files)
