"""The limit of any matching for an antenna with one port."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from multiq_cli.analysis.limit.helton import Load, WidestBand, highest_efficiency, widest_bands
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.core.admittance import admittance_throughout
from multiq_cli.core.arrays import RealArray


def efficiency_limit(matched: MatchedAntenna, bands: Sequence[tuple[float, float]]) -> float | None:
    """The highest total efficiency, as a share, that any passive network can hold throughout the bands in hertz.

    The antenna's own losses count, and so does the heat of idle loads. It is None for several ports, and for data
    that have no phase, turn the wrong way, or come within their noise of |S11| = 1 in the bands.
    """
    if not bands or not _has_limit(matched):
        return None
    return highest_efficiency(partial(_load, matched, idle_is_loss=True), bands)


def bandwidth_limits(matched: MatchedAntenna, tarc_limits: Sequence[float]) -> list[WidestBand]:
    """For each TARC limit, the widest band that any passive network gives, with f₀ as its geometric centre.

    Losses count as they do in the antenna's TARC. The data that have no `efficiency_limit` have no such band either.
    """
    if not _has_limit(matched):
        return [WidestBand()] * len(tarc_limits)

    def load_at(frequency: RealArray) -> Load:
        load = _load(matched, frequency, matched.idle_is_loss)
        if matched.settings.ignore_loss:
            return load._replace(rad_eff=np.ones(len(frequency)))
        return load

    antenna = matched.point.antenna
    efficiencies = [1 - tarc**2 for tarc in tarc_limits]
    return widest_bands(load_at, matched.point.f0, (antenna.low, antenna.high), efficiencies)


def _has_limit(matched: MatchedAntenna) -> bool:
    antenna = matched.point.antenna
    turns_backwards = any(notice.code == "time-convention" for notice in antenna.notices)
    return len(antenna.ports) == 1 and antenna.has_phase and not turns_backwards


def _load(matched: MatchedAntenna, frequency: RealArray, idle_is_loss: bool) -> Load:
    """The antenna at frequencies (N,). The heat of idle loads counts as radiated unless `idle_is_loss`."""
    point = matched.point
    s = point.scattering(frequency)
    rad_eff = np.broadcast_to(matched.efficiency(frequency).value.real, frequency.shape)
    y = admittance_throughout(s)
    idle = point.idle_conductance(y, frequency)
    if idle and idle_is_loss:
        idle_share = idle.value[:, 0, 0].real / y.value[:, 0, 0].real
        rad_eff = rad_eff * np.clip(1 - idle_share, 0, 1)
    return Load(s[:, 0, 0], rad_eff, point.antenna.smoother.noise)
