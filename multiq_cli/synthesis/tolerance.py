"""Monte Carlo builds of a design, with each part off its value at random."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.circuit.two_ports import Parts
from multiq_cli.synthesis.ladders.sampling import sampled
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.theory.arrays import RealArray
from multiq_cli.theory.jet import Jet

_FEWEST_BUILDS = 200
_MOST_BUILDS = 2000
_BUILDS_AT_A_TIME = 50


def efficiencies_of_builds(
    problem: DesignProblem, ladders: Sequence[Parts], frequency: RealArray, tolerance: float, seed: int, seconds: float
) -> RealArray:
    """The total efficiencies (builds, cases, N) of as many builds as take about so many `seconds`.

    Values are uniform within ±`tolerance`. The generators send the waves of the nominal design.
    """
    point = problem.point
    y = Jet((point.admittance(frequency),))
    nominal = problem.built(ladders)
    idle = nominal[0].idle_loss(y, frequency)
    rad_effs = [built.efficiency(frequency) for built in nominal]
    count = sampled(problem, frequency, ladders).affordable(seconds, _FEWEST_BUILDS, _MOST_BUILDS)

    rng = np.random.default_rng(seed)
    rungs = max(1, *map(len, ladders))
    efficiencies = np.empty((count // _BUILDS_AT_A_TIME, _BUILDS_AT_A_TIME, len(nominal), len(frequency)))
    for block in efficiencies:
        factors = rng.uniform(1 - tolerance, 1 + tolerance, (_BUILDS_AT_A_TIME, rungs, len(ladders)))
        matching = problem.matching([_scaled(ladder, factors[..., port]) for port, ladder in enumerate(ladders)])
        for case, built in enumerate(nominal):
            excitation = replace(built.excitation, circuit=replace(built.excitation.circuit, matching=matching))
            solution = excitation.solve(y, frequency / point.f0, idle)
            block[:, case] = 1 - solution.tarc_squared(rad_effs[case]).value.real
    return efficiencies.reshape(-1, len(nominal), len(frequency))


def _scaled(ladder: Parts, factors: RealArray) -> Parts:
    """The ladder with the values of its parts times `factors` (builds, rungs)."""
    return tuple(replace(part, tolerance_factor=factors[:, [rung]]) for rung, part in enumerate(ladder))
