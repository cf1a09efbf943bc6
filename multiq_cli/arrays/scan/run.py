"""The `scan` command: an array's figures as its beam is steered."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.analysis.curves import frequencies, traced, view
from multiq_cli.analysis.result import extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna
from multiq_cli.antenna.opening import opened
from multiq_cli.antenna.tapers import steering, steering_delays
from multiq_cli.arrays.scan.options import Place, ScanOptions
from multiq_cli.arrays.scan.positions import read_positions
from multiq_cli.arrays.scan.result import Scanned
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.errors import InputError, counted
from multiq_cli.files.source import Source
from multiq_cli.report.record import defined
from multiq_cli.report.report import Report
from multiq_cli.settings.analysis import Settings
from multiq_cli.settings.units import SPEED_OF_LIGHT

_CURVE_POINTS = 201
# Away from f₀, fixed phases steer to another angle. So their curves reach only a little beyond the band.
_BANDWIDTHS_SHOWN = 0.7  # to each side of f₀
_SHORTEST_REACH = 0.05
_LONGEST_REACH = 0.1


def scan(source: Source, options: ScanOptions) -> Report[Scanned]:
    """One result for each angle of the beam. The matching is that of broadside, unless `rematch` is set."""
    places = read_positions(options.positions) if options.positions else options.grid_places()
    with opened(source, options) as antenna:
        unsteered = next(antenna.each_case(options))
        positions = _in_wavelengths(places, unsteered)
        antenna.need_phase("a beam cannot be steered without one")
        broadside = _rematched(unsteered, unsteered.excitation.feed * steering(positions, 0, 0))
        broadside_gain = None
        if broadside.point.radiation:
            broadside_gain = summary(_looking(broadside, (0.0, 0.0))).realized_gain_dbi

        matched = [_steered(unsteered, broadside, positions, theta, options) for theta in options.theta]
        results = []
        for beam, theta in zip(matched, options.theta, strict=True):
            results.append(_result(beam, theta, broadside_gain, unsteered.settings, options))

        axis = _axis(antenna, results, options)
        curves = traced(matched, results, axis) if options.draws else ()
        return Report("scan", tuple(results), drawings=curves)


def _in_wavelengths(places: Sequence[Place], unsteered: MatchedAntenna) -> RealArray:
    """The positions of the elements at f₀. Each coordinate of a place is a sum of metres and wavelengths."""
    ports = len(unsteered.excitation.feed)
    if len(places) != ports:
        raise InputError(
            f"the array has {counted(len(places), 'element')}, but the antenna has "
            f"{counted(ports, 'port')}. Correct --grid or --positions."
        )
    wavelengths_per_metre = unsteered.point.f0 / SPEED_OF_LIGHT
    return np.asarray(np.array(places) @ [wavelengths_per_metre, 1])


def _steered(
    unsteered: MatchedAntenna, broadside: MatchedAntenna, positions: RealArray, theta: float, options: ScanOptions
) -> MatchedAntenna:
    """The antenna with its beam at `theta` degrees."""
    angles = np.radians([theta, options.phi])
    feed = unsteered.excitation.feed * steering(positions, *angles)
    matched = _rematched(unsteered, feed) if options.rematch else broadside.refed(feed)
    if options.true_time_delay:
        matched = matched.delayed(steering_delays(positions, *angles))
    return _looking(matched, options.direction or (theta, options.phi))


def _rematched(matched: MatchedAntenna, feed: ComplexArray) -> MatchedAntenna:
    return MatchedAntenna.matched(matched.point, feed, matched.feed_name, matched.settings)


def _looking(matched: MatchedAntenna, direction: tuple[float, float]) -> MatchedAntenna:
    """The antenna with its gain taken towards θ and φ, in degrees."""
    return replace(matched, settings=matched.settings.but(direction=direction))


def _result(
    matched: MatchedAntenna, theta: float, broadside_gain: float | None, settings: Settings, options: ScanOptions
) -> Scanned:
    result = summary(matched)
    scan_loss = None
    if broadside_gain is not None and result.realized_gain_dbi is not None:
        scan_loss = broadside_gain - result.realized_gain_dbi
    return extended(
        result,
        Scanned,
        settings=settings.record() | {"rematch": options.rematch, "true_time_delay": options.true_time_delay},
        theta_deg=theta,
        phi_deg=options.phi,
        active_vswr=_active_vswr(matched),
        scan_loss_db=scan_loss,
    )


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
