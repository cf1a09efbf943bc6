"""Steering an array's beam."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from multiq_cli.errors import InputError, counted
from multiq_cli.layout import Place
from multiq_cli.studies.analyze import report
from multiq_cli.studies.result import Scanned, defined, extended
from multiq_cli.studies.tuned import Tuned
from multiq_cli.theory.circuit import active_vswr
from multiq_cli.theory.feeds import steering
from multiq_cli.theory.jet import Jet
from multiq_cli.units import SPEED_OF_LIGHT


@dataclass(frozen=True)
class Steering:
    """The place of each port, and the directions in degrees."""

    places: Sequence[Place]
    theta: Sequence[float]
    phi: float = 0.0
    rematch: bool = False


def scan(unsteered: Tuned, plan: Steering) -> Iterator[tuple[Scanned, Tuned]]:
    """One result for each angle. The matching is that of broadside, unless the plan is to match anew."""
    local, feed = unsteered.local, unsteered.fed.feed
    if len(plan.places) != len(feed):
        raise InputError(
            f"the array has {counted(len(plan.places), 'element')}, but the antenna has "
            f"{counted(len(feed), 'port')}. Correct --grid or --positions."
        )
    positions = np.array(plan.places) @ [local.f0 / SPEED_OF_LIGHT, 1]
    name, settings = unsteered.feed_name, unsteered.settings
    broadside = Tuned.matched(local, feed * steering(positions, 0, 0), name, settings)
    for theta in plan.theta:
        steered = feed * steering(positions, np.radians(theta), np.radians(plan.phi))
        tuned = Tuned.matched(local, steered, name, settings) if plan.rematch else broadside.refed(steered)
        a, b = tuned.fed.circuit.waves(tuned.fed.of_live(Jet((local.y.value,))))
        vswr = np.full(len(feed), np.nan)
        vswr[tuned.fed.live] = active_vswr(a.value, b.value)
        more = {"theta_deg": theta, "phi_deg": plan.phi, "active_vswr": tuple(map(defined, vswr))}
        record = settings.record() | {"rematch": plan.rematch}
        yield extended(report(tuned), Scanned, settings=record, **more), tuned
