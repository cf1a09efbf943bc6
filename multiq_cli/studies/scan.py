"""Steering an array's beam."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.analysis.curves import frequencies, traced, view
from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import each_case, summary
from multiq_cli.antenna.opening import opened
from multiq_cli.errors import InputError, counted
from multiq_cli.readers.positions import read_positions
from multiq_cli.readers.source import Source
from multiq_cli.results.records import Scanned, defined, extended
from multiq_cli.results.report import Report
from multiq_cli.settings.scan import Place, ScanOptions
from multiq_cli.settings.units import SPEED_OF_LIGHT
from multiq_cli.studies.study import study
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.tapers import steering, steering_delays


@study(Report[Scanned])
def scan(source: Source, options: ScanOptions) -> Report[Scanned]:
    """One result for each angle of the beam. The matching is that of broadside, unless `rematch` is set."""
    places = read_positions(options.positions) if options.positions else options.grid_places()
    with opened(source, options) as antenna:
        results, matched = zip(*_steered(next(each_case(antenna, options)), places, options), strict=True)
        low, high = view(antenna, results)
        if not options.true_time_delay:  # away from f₀, frozen phases steer to another angle
            reach = min(max(0.05, *(0.7 * (each.fbw_swept or 0) for each in results)), 0.1)
            low, high = max(low, results[0].f0_hz * (1 - reach)), min(high, results[0].f0_hz * (1 + reach))
        axis = options.but(points=201, **({} if options.start or options.stop else {"start": low, "stop": high}))
        frequencies(axis, antenna, (low, high))  # a range outside the sweep is refused without a figure too
        return Report("scan", results, curves=traced(matched, results, axis) if options.draws else ())


def _steered(
    unsteered: MatchedAntenna, places: Sequence[Place], plan: ScanOptions
) -> Iterator[tuple[Scanned, MatchedAntenna]]:
    point, feed = unsteered.point, unsteered.excitation.feed
    if len(places) != len(feed):
        raise InputError(
            f"the array has {counted(len(places), 'element')}, but the antenna has "
            f"{counted(len(feed), 'port')}. Correct --grid or --positions."
        )
    point.antenna.need_phase("a beam cannot be steered without one")
    positions = np.array(places) @ [point.f0 / SPEED_OF_LIGHT, 1]
    name, settings = unsteered.feed_name, unsteered.settings
    broadside = MatchedAntenna.matched(point, feed * steering(positions, 0, 0), name, settings)
    straight = (
        summary(replace(broadside, settings=settings.but(direction=(0.0, 0.0)))).realized_gain_dbi
        if point.radiation
        else None
    )
    for theta in plan.theta:
        steered = feed * steering(positions, np.radians(theta), np.radians(plan.phi))
        matched = MatchedAntenna.matched(point, steered, name, settings) if plan.rematch else broadside.refed(steered)
        if plan.true_time_delay:
            matched = matched.delayed(steering_delays(positions, np.radians(theta), np.radians(plan.phi)))
        matched = replace(matched, settings=settings.but(direction=plan.direction or (theta, plan.phi)))
        gain = (result := summary(matched)).realized_gain_dbi
        vswr = np.full(len(feed), np.nan)
        vswr[matched.excitation.live] = matched.excitation.solve(Jet((point.y.value,))).active_vswr
        more = {"theta_deg": theta, "phi_deg": plan.phi, "active_vswr": tuple(map(defined, vswr))}
        loss = None if gain is None or straight is None else straight - gain
        record = settings.record() | {"rematch": plan.rematch, "true_time_delay": plan.true_time_delay}
        yield extended(result, Scanned, settings=record, scan_loss_db=loss, **more), matched
