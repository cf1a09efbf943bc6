"""The warnings about a result's band: there is none, it leaves the sweep, or Q does not predict it."""

import math
from collections.abc import Iterator

import numpy as np

from multiq_cli.analysis.result import Result
from multiq_cli.analysis.wording import WIDEST_PREDICTION
from multiq_cli.antenna.doubts.data import accepted_on_z0
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.errors import Notice
from multiq_cli.settings.readable import percent, si, span

_POINTS_OF_A_BAND = 101
_HUMP = 0.02  # of the limit: a rise between two dips
_OFF_CENTRE = 0.1  # of the band


_PREDICTION_TOLERANCE = 0.1
_REACHABLE = 0.8  # of the radiation efficiency: a limit to suggest


def band_warnings(matched: MatchedAntenna, result: Result) -> Iterator[Notice]:
    """A warning about Q appears only if the slope as measured would give it too, so that a room fails no gate."""
    antenna = matched.point.antenna
    if not matched.is_known:
        return
    if antenna.has_phase and not matched.parabola and not matched.measured_parabola:
        yield Notice("no-resonance", "The efficiency does not peak around f0, so there is no Q. Choose --f0 in a dip.")

    if not result.has_band:
        yield no_bandwidth(result, matched.idle_share if matched.idle_is_loss else 0.0)
    elif result.fbw_swept is None:
        yield Notice(
            "band-edge",
            f"The band runs past the end of the {antenna.limited_by} "
            f"({span(antenna.low, antenna.high)}), so only its least width is known. Cover a wider "
            "range, or lower --tarc-max.",
        )
    else:
        yield from _prediction_off(matched, result, result.fbw_swept)


def no_bandwidth(result: Result, idle_share: float = 0.0) -> Notice:
    """Why TARC is at or above the limit at f₀ itself. Idle loads take `idle_share` of the power, as a loss."""
    efficiency = result.rad_eff * (1 - idle_share)
    floor = math.sqrt(1 - efficiency)
    if floor >= result.tarc_max and not result.settings["ignore_loss"]:
        cause = f"a radiation efficiency of {percent(efficiency)}"
        if idle_share:
            cause += ", with the heat of the idle loads,"
        advice = (
            f"Losses count in TARC, and {cause} alone puts it at {floor:.3g}. Raise --tarc-max above that, as with "
            f"eff:{100 * _REACHABLE * efficiency:.2g}%, or count reflection alone with --ignore-loss."
        )
    elif result.match in ("per-port", "coupled"):
        has_limited_lines = result.settings["r0_range"] and result.match == "per-port"
        first = "Widen --r0-range, raise" if has_limited_lines else "Raise"
        other = "feed or --f0" if result.ports > 1 else "--f0"
        advice = f"{first} --tarc-max, or try another {other}."
    else:
        other = "--f0 or --match per-port" if any(result.active_impedance_ohm) else "--f0"
        advice = f"Raise --tarc-max, or try another {other}."
    return Notice(
        "no-bandwidth", f"TARC is {result.tarc_f0:.3g} at f0, not below the limit of {result.tarc_max:.3g}. {advice}"
    )


def _prediction_off(matched: MatchedAntenna, result: Result, swept: float) -> Iterator[Notice]:
    if not (result.fbw_corrected and matched.measured_parabola):
        return
    miss = abs(result.fbw_corrected / swept - 1)
    measured_miss = abs(matched.measured_parabola.corrected(result.tarc_max) / swept - 1)
    if min(miss, measured_miss) <= _PREDICTION_TOLERANCE:
        return
    predicted = f"a band of {percent(result.fbw_corrected)}"
    if result.fbw_corrected > WIDEST_PREDICTION:
        predicted = "no band, since the curve is so flat at f0"
    finding = f"Q predicts {predicted}, but the swept one is {percent(swept)}"
    if any(notice.code == "coarse-grid" for notice in result.warnings):
        message = f"{finding}. The samples are too far apart to tell which is right."
    elif miss - _PREDICTION_TOLERANCE < _due_to_clutter(matched, result):
        message = (
            f"{finding}. The room's clutter of {result.clutter_db:.0f} dB can move them that far apart. "
            "The swept band is that of this room; measure in a quieter place for the antenna's own."
        )
    else:
        message = f"{finding}{_shape_of_the_band(matched, result)} Trust the swept band."
    yield Notice("prediction-off", message)


def _shape_of_the_band(matched: MatchedAntenna, result: Result) -> str:
    """The end of a sentence that says what is unlike a single resonance at f₀."""
    assert result.f_low_hz
    assert result.f_high_hz
    frequency = np.linspace(result.f_low_hz, result.f_high_hz, _POINTS_OF_A_BAND)
    tarc = np.sqrt(matched.tarc_squared(frequency).clip(0))
    between_dips = np.maximum(np.minimum.accumulate(tarc), np.minimum.accumulate(tarc[::-1])[::-1])
    if np.max(tarc - between_dips) > _HUMP * result.tarc_max:
        return ", as the band holds more than one dip."
    deepest = frequency[np.argmin(tarc)]
    if abs(deepest - result.f0_hz) > _OFF_CENTRE * (result.f_high_hz - result.f_low_hz):
        return f", as f0 lies beside the dip at {si(deepest, 'Hz', 4)}."
    return ". The curve is not that of a single resonance."


def _due_to_clutter(matched: MatchedAntenna, result: Result) -> float:
    """The share by which clutter may part the two bands, at two sigmas. A matching magnifies it by 1/accepted."""
    decluttered = matched.point.decluttered
    if not (decluttered and result.q_tarc and result.q_tarc_sigma):
        return 0.0
    of_the_edges = decluttered.level / (abs(accepted_on_z0(matched)) * result.tarc_max)
    return 2 * math.hypot(result.q_tarc_sigma / result.q_tarc, of_the_edges)
