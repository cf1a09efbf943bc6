"""The band of an antenna whose sweep is too narrow to show it, on the rational models of its samples."""

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import RealArray
from multiq_cli.core.band import band_edge
from multiq_cli.core.jet import Jet
from multiq_cli.core.rational import Model

_FARTHEST = 4  # from f₀, in widths of the sweep
_WIDEST = 0.9  # the same as a share of f₀

# The shares of the width within which most cuts must agree, and the model of the other kind.
_AGREEMENT = 0.04
_AGREEMENT_OF_KINDS = 0.1


def extrapolated_width(matched: MatchedAntenna, limit: float) -> float | None:
    """The fractional bandwidth, or None unless the models agree on it, and the losses are known beyond the sweep."""
    antenna = matched.point.antenna
    has_constant_losses = not (antenna.efficiency.table or antenna.radiator or (matched.idle_is_loss and antenna.idle))
    continuation = antenna.smoother.continuation if has_constant_losses else None
    if not continuation:
        return None
    widths = np.array([_width_on(model, matched, limit) or 0.0 for model in continuation.models])
    width = float(np.median(widths))
    by_the_witness = _width_on(continuation.witness, matched, limit) or 0.0
    agree = np.count_nonzero(np.abs(widths - width) < _AGREEMENT * width) > len(widths) / 2
    return width if agree and abs(by_the_witness - width) < _AGREEMENT_OF_KINDS * width else None


def _width_on(model: Model, matched: MatchedAntenna, limit: float) -> float | None:
    antenna, f0 = matched.point.antenna, matched.f0
    rad_eff = matched.rad_eff and Jet((matched.rad_eff.value,))

    def tarc_squared(frequency: RealArray) -> RealArray:
        solution = matched.excitation.solve(admittance(Jet((model(frequency),)), Z0), frequency / f0)
        return solution.tarc_squared(rad_eff).value.real

    swept = antenna.high - antenna.low
    reach = min(_FARTHEST * swept, _WIDEST * f0)
    low, high = (
        band_edge(tarc_squared, f0, end, limit**2, swept, antenna.frequency) for end in (f0 - reach, f0 + reach)
    )
    if low is None or high is None or low == high:
        return None
    return (high - low) / f0
