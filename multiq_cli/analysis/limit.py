"""The limit of any matching for an antenna with one port."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.antenna.model import admittance_throughout
from multiq_cli.metrics.limit import Load, highest_efficiency
from multiq_cli.theory.arrays import RealArray


def efficiency_limit(matched: MatchedAntenna, bands: Sequence[tuple[float, float]]) -> float | None:
    """The highest total efficiency, as a share, that any passive network can hold throughout the bands in hertz.

    The antenna's own losses count, and so does the heat of idle loads. It is None for several ports, and for data
    that have no phase, turn the wrong way, or are not passive in the bands.
    """
    if not bands or not _has_limit(matched):
        return None
    return highest_efficiency(partial(_load, matched), bands)


def _has_limit(matched: MatchedAntenna) -> bool:
    antenna = matched.point.antenna
    turns_backwards = any(notice.code == "time-convention" for notice in antenna.notices)
    return len(antenna.ports) == 1 and antenna.has_phase and not turns_backwards


def _load(matched: MatchedAntenna, frequency: RealArray) -> Load:
    """The antenna at frequencies (N,), with all its losses."""
    point = matched.point
    s = point.scattering(frequency)
    rad_eff = np.broadcast_to(matched.efficiency(frequency).value.real, frequency.shape)
    y = admittance_throughout(s)
    if idle := point.idle_conductance(y, frequency):
        idle_share = idle.value[:, 0, 0].real / y.value[:, 0, 0].real
        rad_eff = rad_eff * np.clip(1 - idle_share, 0, 1)
    return Load(s[:, 0, 0], rad_eff)
