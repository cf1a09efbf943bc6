"""The limits over a scan range. All beams are behind the one matching of broadside, and the worst one counts."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.beams import Steered
from multiq_cli.antenna.doubts.concerns import Concern
from multiq_cli.antenna.together import Together
from multiq_cli.errors import InputError
from multiq_cli.folders.check.limits import limit_checks
from multiq_cli.folders.check.options import Rules
from multiq_cli.folders.check.result import Check


def over_all_beams(steered: Steered, limits: Rules) -> list[Check]:
    """A check for each limit, which names its worst beam. Without a band, TARC at f₀ is held to its limit."""
    f0 = steered.broadside.f0
    limits = limits.but(band=limits.band or ((f0, f0),))
    by_beam = []
    for index in _beams_to_judge(steered, limits):
        beam, matched = steered.beams[index], steered.matched[index]
        checks = limit_checks(matched, summary(matched, concerns=Concern.Q), limits)
        by_beam.append([replace(check, theta_deg=beam.theta, phi_deg=beam.phi) for check in checks])
    return [_worst(of_limit) for of_limit in zip(*by_beam, strict=True)]


def _beams_to_judge(steered: Steered, limits: Rules) -> list[int]:
    """All beams, unless only bands have limits and the samples leave no doubt. One solve then finds the worst."""
    every = list(range(len(steered.beams)))
    has_other_limits = any(limits.given(name) for name in ("max_q", "min_fbw", "min_gain"))
    if has_other_limits or any(steered.broadside.rivals(*band) for band in limits.band):
        return every
    worst = set()
    for matched in (steered.matched, [each.as_built for each in steered.matched]):
        for band in limits.band:
            try:
                worst.add(int(np.argmax([round(tarc, 9) for tarc, _ in Together(matched).highest(*band)])))
            except InputError:  # which the check of each beam will name
                return every
    return sorted(worst)


def _worst(checks: Sequence[Check]) -> Check:
    """The check with the least margin. A beam that fails as built makes it fail as built."""
    worst = min(checks, key=_room)
    if worst.value is not None:
        worst = replace(
            worst, message=f"in the worst beam, at theta {worst.theta_deg:g} and phi {worst.phi_deg:g}, {worst.message}"
        )
    built = [check.built_value for check in checks]
    if worst.built_passed is None:
        return worst
    known = [value for value in built if value is not None]
    pick = max if worst.name in ("max-q", "band") else min
    built_value = pick(known) if len(known) == len(built) else None
    return replace(worst, built_value=built_value, built_passed=all(check.built_passed for check in checks))


def _room(check: Check) -> float:
    """The margin. A figure that is only in doubt counts as just failing, and one that is undefined as the worst."""
    if check.value is None:
        return -math.inf
    return -1e-9 if check.margin is None else round(check.margin, 9)
