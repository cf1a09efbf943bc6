"""What a design gives in each beam of a scan range, beside what one for broadside would."""

from typing import Any

import numpy as np

from multiq_cli.report.record import defined_db
from multiq_cli.synthesis.design.result import BeamFigures, ForBroadside
from multiq_cli.synthesis.problem import DesignProblem, WorstPoint, WorstPoints
from multiq_cli.synthesis.search.found import Found

_DECIMALS = 9  # so that rounding errors do not choose between mirror images


def scan_range_fields(problem: DesignProblem, found: Found, worst: WorstPoints, bare: WorstPoints) -> dict[str, Any]:
    """The fields of a result that only a design over a scan range has."""
    if not problem.beams:
        return {}
    matched = _of_each_beam(problem, worst)
    unmatched = _of_each_beam(problem, bare)
    rivals, for_broadside = None, None
    if found.for_broadside:
        rivals = _of_each_beam(problem, problem.worst(found.for_broadside))
        promised = problem.at_broadside().lowest(found.for_broadside)
        weakest = lowest_index(rivals)
        beam = problem.beams[weakest]
        for_broadside = ForBroadside(defined_db(promised), defined_db(rivals[weakest].efficiency), beam.theta, beam.phi)

    figures = tuple(
        BeamFigures(
            theta_deg=beam.theta,
            phi_deg=beam.phi,
            efficiency_worst_db=defined_db(matched[index].efficiency),
            worst_at_hz=matched[index].frequency,
            efficiency_bare_db=defined_db(unmatched[index].efficiency),
            efficiency_for_broadside_db=defined_db(rivals[index].efficiency) if rivals else None,
        )
        for index, beam in enumerate(problem.beams)
    )
    beam = problem.beams[lowest_index(matched)]
    return {"beams": figures, "worst_theta_deg": beam.theta, "worst_phi_deg": beam.phi, "for_broadside": for_broadside}


def lowest_index(points: list[WorstPoint]) -> int:
    """The index of the first point with the lowest efficiency."""
    return int(np.argmin(np.round([point.efficiency for point in points], _DECIMALS)))


def _of_each_beam(problem: DesignProblem, worst: WorstPoints) -> list[WorstPoint]:
    """The worst point of each beam in any band, state and mode."""
    by_beam: dict[object, list[WorstPoint]] = {beam: [] for beam in problem.beams}
    for case, points in zip(problem.cases, worst, strict=True):
        by_beam[case.beam] += points
    return [min(points) for points in by_beam.values()]
