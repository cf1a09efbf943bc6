"""The `scan` command: an array's figures as its beam is steered."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from multiq_cli.analysis.curves import frequencies, traced, view
from multiq_cli.analysis.result import extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.beams import Steered, steered
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.antenna.together import Together
from multiq_cli.arrays.scan.faults import HeldMatching
from multiq_cli.arrays.scan.options import FeedErrors, ScanOptions
from multiq_cli.arrays.scan.result import Scanned
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.files.source import Source
from multiq_cli.progress import advance
from multiq_cli.report.record import defined
from multiq_cli.report.report import Report
from multiq_cli.settings.readable import si

_CURVE_POINTS = 201
# Away from f₀, fixed phases steer to another angle. So their curves reach only a little beyond the band.
_BANDWIDTHS_SHOWN = 0.7  # to each side of f₀
_SHORTEST_REACH = 0.05
_LONGEST_REACH = 0.1

# So much TARC must lie between voltages and waves for a note: at f₀, and anywhere in the figure.
_OTHER_DRIVE_AT_F0 = 0.1
_OTHER_DRIVE_ELSEWHERE = 0.25
_POINTS_OF_THE_OTHER_DRIVE = 21


def scan(source: Source, options: ScanOptions) -> Report[Scanned]:
    """One result for each angle in each plane. The matching is that of broadside, unless `rematch` is set."""
    with opened(source, options) as antenna:
        array = steered(antenna, options, options.rematch)
        results = _results(array, options)
        axis = _axis(antenna, results, options)
        notes = _on_the_drive(array, axis)
        results = [replace(result, notes=(*result.notes, *notes)) for result in results]
        curves = traced(array.matched, results, axis) if options.draws else ()
        return Report("scan", tuple(results), drawings=curves)


def _results(array: Steered, options: ScanOptions) -> list[Scanned]:
    broadside_gain = None
    if array.broadside.point.radiation:
        upwards = replace(array.broadside, settings=options.but(direction=(0.0, 0.0)))
        broadside_gain = summary(upwards).realized_gain_dbi
    settings = options.record() | {
        "rematch": options.rematch,
        "feed_errors": list(options.feed_errors) if options.feed_errors else None,
        "failed": options.failed,
    }

    results: list[Scanned] = []
    for beam, matched in zip(array.beams, array.matched, strict=True):
        advance("Steering", len(results), len(array.beams))
        with_faults = _with_faults(matched, options)
        result = summary(matched)
        scan_loss = None
        if broadside_gain is not None and result.realized_gain_dbi is not None:
            scan_loss = broadside_gain - result.realized_gain_dbi
        scanned = extended(
            result,
            Scanned,
            settings=settings,
            warnings=(*array.warnings, *result.warnings),
            theta_deg=beam.theta,
            phi_deg=beam.phi,
            active_vswr=_active_vswr(matched),
            scan_loss_db=scan_loss,
            **with_faults,
        )
        results.append(scanned)
    return results


def _with_faults(matched: MatchedAntenna, options: ScanOptions) -> dict[str, Any]:
    """The fields for errors in the feed and for failed elements, where those are asked for."""
    if not options.feed_errors and options.failed is None:
        return {}
    held = HeldMatching.of(matched)
    feed = matched.excitation.circuit.feed
    fields: dict[str, Any] = {}
    if options.feed_errors:
        fields["tarc_p95"] = defined(held.tarc_with_errors(feed, FeedErrors(*options.feed_errors)))
    if options.failed is not None:
        tarc, failed = held.worst_failure(feed, options.failed)
        live_ports = np.array(matched.point.antenna.ports)[matched.excitation.live]
        fields["tarc_failed"] = defined(tarc)
        fields["failed_ports"] = tuple(live_ports[failed].tolist())
    return fields


def _on_the_drive(array: Steered, options: ScanOptions) -> list[str]:
    """A note where the default, voltages that are forced on the ports, is far from the waves of a beamformer."""
    antenna, f0 = array.broadside.point.antenna, array.broadside.f0
    if options.given("drive") or len(antenna.ports) == 1:
        return []
    by_waves = steered(antenna, options.but(drive="wave", f0=(f0,)), options.rematch)
    shown = frequencies(options.but(points=_POINTS_OF_THE_OTHER_DRIVE), antenna, (antenna.low, antenna.high))
    for frequency, notable in ((np.array([f0]), _OTHER_DRIVE_AT_F0), (shown, _OTHER_DRIVE_ELSEWHERE)):
        forced, sent = (_tarcs(each, frequency, options.rematch) for each in (array, by_waves))
        apart = np.nan_to_num(np.abs(forced - sent)).round(9)
        point, index = np.unravel_index(apart.argmax(), apart.shape)
        if apart[point, index] > notable:
            beam = array.beams[index]
            return [
                "These figures are for voltages that are forced on the ports, but a beamformer sends waves. At theta "
                f"{beam.theta:g}°, phi {beam.phi:g}° and {si(frequency[point], 'Hz', 4)}, waves give a TARC of "
                f"{sent[point, index]:.2f} in place of {forced[point, index]:.2f}. For those, add --drive wave."
            ]
    return []


def _tarcs(array: Steered, frequency: RealArray, has_own_matchings: bool) -> RealArray:
    """TARC (N, beams)."""
    groups = [[each] for each in array.matched] if has_own_matchings else [array.matched]
    squared = np.hstack([Together(group).tarc_squared(frequency) for group in groups])
    return np.asarray(np.sqrt(squared.clip(0)))


def _active_vswr(matched: MatchedAntenna) -> tuple[float | None, ...]:
    """The active VSWR of each port at f₀. An idle port has none."""
    excitation = matched.excitation
    vswr = np.full(len(excitation.feed), np.nan)
    vswr[excitation.live] = excitation.solve(Jet((matched.point.y.value,))).active_vswr
    return tuple(defined(value) for value in vswr)


def _axis(antenna: Antenna, results: Sequence[Scanned], options: ScanOptions) -> ScanOptions:
    """The options with the frequencies of the curves. A range outside the sweep is refused, even without a figure."""
    low, high = view(antenna, results)
    if not options.true_time_delay:
        widest = max(result.fbw_swept or 0 for result in results)
        reach = min(max(_SHORTEST_REACH, _BANDWIDTHS_SHOWN * widest), _LONGEST_REACH)
        f0 = results[0].f0_hz
        low = max(low, f0 * (1 - reach))
        high = min(high, f0 * (1 + reach))
    axis = options.but(points=_CURVE_POINTS)
    if not options.start and not options.stop:
        axis = axis.but(start=low, stop=high)
    frequencies(axis, antenna, (low, high))
    return axis
