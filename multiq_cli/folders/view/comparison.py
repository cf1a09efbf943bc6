"""The results of `view` compared with each other: each file's shift, and the outliers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.folders.designs import is_study
from multiq_cli.folders.production import FEWEST_FOR_OUTLIERS, far_from_median
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report.record import defined

# Differences below these are rounding.
_FINEST_SHIFT = 1e-6
_FINEST_DB = 1e-3


def compared(results: Sequence[Viewed], against: Viewed | None) -> list[Viewed]:
    """The results with their shifts from the dip of `against`, or else from the median dip, and with the outliers."""
    dips = np.array([result.dip_hz for result in results], float)
    median = float(np.median(dips[np.isfinite(dips)])) if np.isfinite(dips).any() else None
    nominal = against.dip_hz if against else median
    shifts = dips / (nominal or np.nan) - 1
    results = [
        replace(result, shift=defined(shift), shift_from_hz=nominal)
        for result, shift in zip(results, shifts, strict=True)
    ]
    if len(results) < FEWEST_FOR_OUTLIERS or is_study(results):
        return results

    # Any common divisor gives the same outliers, and the median serves even where `against` has no dip.
    is_far = {"shift": far_from_median(dips / (median or np.nan), _FINEST_SHIFT)}
    for index in range(len(results[0].bands)):
        worst = np.array([result.bands[index].worst_db for result in results], float)
        is_far[f"band {index + 1}"] = far_from_median(worst, _FINEST_DB)

    judged = []
    for row, result in enumerate(results):
        reasons = tuple(reason for reason, mask in is_far.items() if mask[row])
        judged.append(replace(result, outlier=bool(reasons), outlier_by=reasons))
    return judged
