"""From the result of a design on a known board to that of `retune`."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import skrf

from multiq_cli.board.steps.line import Line
from multiq_cli.board.steps.step import fitted
from multiq_cli.core import Z0
from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import power_db
from multiq_cli.errors import Notice
from multiq_cli.files.networks import network_of
from multiq_cli.report.record import defined_db
from multiq_cli.settings.readable import si, span
from multiq_cli.settings.steps import NEPERS_PER_DB
from multiq_cli.synthesis.design.listing import written_part
from multiq_cli.synthesis.design.result import Designed, Response
from multiq_cli.synthesis.handoff.networks import matched_network
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.retune.changes import changes
from multiq_cli.synthesis.retune.choosing import promise
from multiq_cli.synthesis.retune.fragility import fragile_design
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.measurements import places_of_pads, with_pads
from multiq_cli.synthesis.retune.model import BoardModel, Values
from multiq_cli.synthesis.retune.options import RetuneOptions
from multiq_cli.synthesis.retune.prediction import Prediction, left_out_errors
from multiq_cli.synthesis.retune.result import (
    DOUBTS,
    BoardValues,
    Compared,
    MeasurementFigures,
    PartsFrom,
    Predicted,
    Retuned,
    SolderedPart,
)
from multiq_cli.synthesis.tolerance import UNLUCKY_SHARE

_POINTS_OF_A_BUILD = 12
_POINTS_IN_THE_BANDS = 40
_POINTS_OF_THE_SPREAD = 41
_MOST_SAMPLES_COMPARED = 400
_ONE_SIGMA = (0.16, 0.84)  # as quantiles
_NO_POWER = 1e-12

_FIELD_OF_UNKNOWN = {
    "connector": "connector_f",
    "track": "track_s",
    "between": "between_s",
    "pad": "pad_f",
    "via": "via_h",
    "inductor_cp": "inductor_cp_f",
    "capacitor_esl": "capacitor_esl_f",
    "link_inductance": "link_h",
}


def retuned(result: Designed, prediction: Prediction, options: RetuneOptions, parts_from: PartsFrom) -> Retuned:
    """The result with the board, the measurements against it, the changes, and a promise that allows for the board."""
    known, problem = prediction.known, prediction.problem
    measurements = tuple(_figures(known, problem))
    errors = [each.fit_rms for each in measurements if each.fit_rms is not None]
    board = _board_values(known)
    to_change = tuple(changes(known.stated, result.networks[0], known.measurements[-1].parts))
    values = {each.name: getattr(result, each.name) for each in fields(Designed)}
    values["settings"] = result.settings | {"export_antenna": options.export_antenna}
    values["notes"] = (*_notes(board), *result.notes)
    full = Retuned(
        **values,
        network=result.network,
        circuit=result.circuit,
        board=board,
        fit_rms=float(np.sqrt(np.mean(np.square(errors)))) if errors else None,
        efficiency_p05_parts_db=result.efficiency_p05_db,
        parts_from=parts_from,
        values=",".join(written_part(change.gets) for change in to_change),
        measurements=measurements,
        changes=to_change,
        antenna=_bare_antenna(known, problem),
    )
    if known.fit:
        full = _on_the_learned_board(full, prediction, options)
    return replace(full, warnings=_warnings(full, known))


def _on_the_learned_board(result: Retuned, prediction: Prediction, options: RetuneOptions) -> Retuned:
    """The result with a promise for all boards that are possible, and with S11 as the analyser will show it."""
    known, problem = prediction.known, prediction.problem
    promised = promise(known.possible, problem, prediction.chosen, options)
    sigma = float(np.sqrt(np.mean(prediction.sigma(known.in_bands) ** 2)))
    assert known.possible
    bare = known.possible.efficiencies(problem, problem.without_parts(prediction.chosen), known.in_bands)
    low, high = power_db(np.quantile(bare.min(axis=1), _ONE_SIGMA), floor=_NO_POWER)
    bands = []
    for band in result.bands:
        s11_db = defined_db(prediction.highest((band.f_low_hz, band.f_high_hz)))
        bands.append(replace(band, s11_worst_db=s11_db, reflection_worst_db=s11_db))
    remarks = [
        f"This is the sweep that multiq retune predicts, to {sigma:.2g} RMS in the bands.",
        f"The board was learned from {span(known.frequency[0], known.frequency[-1])}.",
    ]
    return replace(
        result,
        efficiency_p05_db=defined_db(promised.efficiency),
        margin_p05_db=defined_db(promised.margin) if options.has_levels else None,
        efficiency_bare_sigma_db=float(high - low) / 2,
        s11_sigma=sigma,
        bands=tuple(bands),
        network=matched_network(result, prediction.built, prediction.board, remarks),
    )


def predicted(result: Retuned, prediction: Prediction) -> Predicted:
    """The next sweep over the frequencies of the fit."""
    learned_at = prediction.known.frequency
    antenna = prediction.problem.point.antenna
    low = max(learned_at[0], antenna.low)
    high = min(learned_at[-1], antenna.high)
    frequency = np.linspace(low, high, _MOST_SAMPLES_COMPARED)
    few = np.linspace(low, high, _POINTS_OF_THE_SPREAD)
    sigma = np.interp(frequency, few, prediction.sigma(few, of=np.abs))
    return Predicted(result.values, frequency.tolist(), prediction.s11(frequency).tolist(), sigma.tolist())


def compared(known: KnownBoard) -> Iterator[Compared]:
    """Each sweep's own samples over the frequencies of the fit, with what the model gives there."""
    for index, measurement in enumerate(known.measurements):
        sweep = measurement.sweep
        inside = np.flatnonzero((known.frequency[0] <= sweep.frequency) & (sweep.frequency <= known.frequency[-1]))
        inside = inside[:: 1 + len(inside) // _MOST_SAMPLES_COMPARED]
        frequency, measured = sweep.frequency[inside], sweep.s[inside, 0, 0]
        if len(inside) < 2:
            frequency = known.frequency
            measured = measurement.smooth(known.frequency)
        modelled = known.modelled(index, frequency)
        yield Compared(measurement.name, frequency.tolist(), measured.tolist(), modelled.tolist())


def with_spread_of_boards(response: Response, result: Designed, known: KnownBoard, problem: DesignProblem) -> Response:
    """The response of a design, with a spread that allows for the board too."""
    if known.possible is None or result.circuit is None:
        return response
    shown = np.array(response.frequency_hz)
    frequency = np.union1d(np.linspace(shown[0], shown[-1], _POINTS_OF_THE_SPREAD), problem.grid(_POINTS_OF_A_BUILD))
    builds = known.possible.efficiencies(problem, result.circuit, frequency)
    nominal = np.interp(frequency, shown, response.matched)
    edges = np.quantile(builds, (UNLUCKY_SHARE, 1 - UNLUCKY_SHARE), axis=0)
    lower, upper = (np.clip(response.matched + np.interp(shown, frequency, edge - nominal), 0, 1) for edge in edges)
    return replace(response, spread=(lower.tolist(), upper.tolist()))


def _warnings(result: Retuned, known: KnownBoard) -> tuple[Notice, ...]:
    """The design's warnings, with those that doubt the measurements first.

    Where the sweeps are passive and the antenna is not, that comes from what was removed, and not from the calibration.
    """
    notices = [*fragile_design(result, known), *result.warnings]
    if result.parts_from == "kept" and not any(notice.code == "non-passive" for notice in notices):
        notices.append(Notice("non-passive", "In the bands, the network gives out power. Check the calibration."))
    are_passive = all(np.abs(each.smooth(known.frequency)).max() < 1 for each in known.measurements)
    warnings = []
    for notice in sorted(notices, key=lambda notice: notice.code not in DOUBTS):
        if notice.code == "non-passive" and are_passive:
            finding = notice.message.partition(" Check ")[0].replace("the network", "the bare antenna")
            advice = "The sweeps do not, so too much loss was removed. Check the values on the pads, and their Q."
            warnings.append(Notice(notice.code, f"{finding} {advice}"))
        else:
            warnings.append(notice)
    return tuple(warnings)


def _figures(known: KnownBoard, problem: DesignProblem) -> Iterator[MeasurementFigures]:
    in_bands = problem.grid(_POINTS_IN_THE_BANDS)
    left_out = list(left_out_errors(known, in_bands))
    for index, (measurement, curves) in enumerate(zip(known.measurements, compared(known), strict=True)):
        differences = np.subtract(curves.measured, curves.modelled)
        yield MeasurementFigures(
            file=measurement.name,
            parts=measurement.written,
            s11_measured_db=_highest_db(np.abs(measurement.smooth(in_bands))),
            s11_modelled_db=_highest_db(np.abs(known.modelled(index, in_bands))),
            efficiency_worst_db=defined_db(problem.lowest(with_pads(known.board, measurement.parts))),
            fit_rms=float(np.sqrt(np.mean(np.abs(differences) ** 2))) if known.fit else None,
            left_out_rms=left_out[index],
            found=tuple(_found(known, index)),
        )


def _found(known: KnownBoard, measurement: int) -> Iterator[SolderedPart]:
    """What the fit makes of each part in one measurement, from the connector on."""
    if known.fit is None or known.possible is None:
        return
    model = known.possible.model
    best = model.values(known.fit.point)
    drawn = model.values(known.possible.points)
    pad_at = {place: pad for pad, place in enumerate(places_of_pads(known.stated), 1)}
    parts = with_pads(known.stated, known.measurements[measurement].parts).parts
    for place, part in reversed(list(enumerate(map(fitted, parts)))):
        if part and part.value:
            key = model.key(measurement, place)
            found = part.value * float(np.exp(best[key]))
            sigma = found * float(np.std(drawn[key]))
            yield SolderedPart(pad_at.get(place), part.element, part.value, part.name, found, sigma)


def _highest_db(magnitudes: RealArray) -> float | None:
    return defined_db(float(magnitudes.max()) ** 2)


def _board_values(known: KnownBoard) -> BoardValues:
    if known.fit and known.possible:
        model = known.possible.model
        best = _by_field(model, model.values(known.fit.point))
        drawn = _by_field(model, model.values(known.possible.points))
        sigma = {name: float(np.std(values)) for name, values in drawn.items()}
        return BoardValues(is_learned=True, **{name: float(value) for name, value in best.items()}, sigma=sigma)

    first, strays = known.stated.ladders[0][-1], known.stated.strays
    track = first if isinstance(first, Line) else Line(0.0)
    return BoardValues(
        is_learned=False,
        connector_f=0.0,
        track_s=track.delay,
        track_ohm=track.impedance,
        track_loss_db=track.nepers / NEPERS_PER_DB,
        between_s=0.0,
        pad_f=strays.pad,
        via_h=strays.via,
        inductor_cp_f=strays.inductor_cp,
        capacitor_esl_f=strays.capacitor_esl,
        link_h=strays.link_inductance,
    )


def _by_field(model: BoardModel, values: Values) -> Values:
    """The values of the unknowns by their names in the record."""
    _, track = model.tracks(values)
    named = {field: values[unknown] for unknown, field in _FIELD_OF_UNKNOWN.items()}
    return named | {"track_ohm": track.impedance, "track_loss_db": track.nepers / NEPERS_PER_DB}


def _notes(board: BoardValues) -> Iterator[str]:
    if not board.is_learned:
        yield (
            "One measurement cannot teach the board, so it is taken as the options state it, and no figure allows for "
            "a track or a stray that they leave out. Solder these parts, measure again, and give both measurements."
        )
    elif board.track_s < -2 * board.sigma["track_s"]:
        yield (
            f"The reference plane lies {si(-board.track_s, 's', 2)} beyond the first pad, as when a port extension or "
            "--delay is too long. The parts allow for that."
        )


def _bare_antenna(known: KnownBoard, problem: DesignProblem) -> skrf.Network:
    antenna = problem.point.antenna
    names = ", ".join(each.name for each in known.measurements)
    remarks = [f"The antenna of {names} behind the last pad, without the board and its parts, by multiq retune."]
    if known.fit:
        remarks.append(f"The board was learned from {span(known.frequency[0], known.frequency[-1])}.")
    return network_of("antenna", antenna.frequency, antenna.s, Z0, remarks)
