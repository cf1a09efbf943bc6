"""Whether the data are good enough for the answer. A fault is reported where it matters to this feed and f₀.

The data are judged as measured. Leaving out a room's clutter may spare a warning, but never adds one.
"""

import numpy as np

from multiq_cli.antenna.doubts.concerns import EVERYTHING, Concern
from multiq_cli.antenna.doubts.grid import MATTERS, coarse_grid, is_unresolved
from multiq_cli.antenna.doubts.notes import clutter_in_words, cure_for_clutter
from multiq_cli.antenna.error_bars import ErrorBars
from multiq_cli.antenna.matched import Band, MatchedAntenna
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, norm, times
from multiq_cli.core.band import Parabola
from multiq_cli.decibels import amplitude_db
from multiq_cli.errors import Notice
from multiq_cli.settings.readable import percent, si, significant

DOUBTS = (
    "coarse-grid",
    "noisy",
    "non-passive",
    "non-reciprocal",
    "ripple",
    "no-phase",
    "aliased",
    "time-convention",
    "prediction-off",
    "pattern-power",
    "superdirective",
    "weak-mode",
    "doubtful-standard",
)
"""The warnings that speak against a Q."""

_ROUNDING = 1e-9

# Passivity is tested at so many places, as far to each side of f₀ as the lesser of these two.
_PASSIVITY_PLACES = 7
_FARTHEST_SHARE = 0.05
_FARTHEST_OVER_Q = 5
_MOST_GAIN = 0.005  # in the size of a wave, beyond the noise


def doubts(error_bars: ErrorBars, band: Band, concerns: Concern = EVERYTHING) -> list[Notice]:
    """The warnings about the data behind a result."""
    matched = error_bars.matched
    if not matched.point.antenna.has_phase:
        return []
    uncertainty = _share_that_matters(error_bars.measured, matched.measured_parabola)
    causes = {
        "coarse-grid": coarse_grid(matched, band, uncertainty) if Concern.Q in concerns else None,
        "noisy": _noisy(error_bars, uncertainty) if Concern.Q in concerns else None,
        "non-passive": _non_passive(matched),
        "non-reciprocal": _non_reciprocal(matched),
        "ripple": _ripple(error_bars) if Concern.Q in concerns else None,
    }
    return [Notice(code, cause) for code, cause in causes.items() if cause]


def faults_of_the_network(matched: MatchedAntenna) -> list[Notice]:
    """Those of the `doubts` that are about S itself, and not about Q."""
    causes = {"non-passive": _non_passive(matched), "non-reciprocal": _non_reciprocal(matched)}
    return [Notice(code, cause) for code, cause in causes.items() if cause]


def accepted_on_z0(matched: MatchedAntenna) -> float:
    """The share of the incident power that the antenna would accept on lines of `Z0`, with the same voltages."""
    incident, reflected = _waves_on_z0(matched)
    return 1 - float(norm(reflected) / norm(incident)) ** 2


def _share_that_matters(sigma: float | None, parabola: Parabola | None) -> float | None:
    """An error bar as a share of its Q, or None if it is too small to matter."""
    if sigma and parabola and sigma / parabola.q > MATTERS:
        return sigma / parabola.q
    return None


def _noisy(error_bars: ErrorBars, uncertainty: float | None) -> str | None:
    matched = error_bars.matched
    if not uncertainty or is_unresolved(matched.point):
        return None
    if decluttered := matched.point.decluttered:
        left = _share_that_matters(error_bars.own, matched.parabola)
        if not left:
            return None
        return (
            f"The data hold {clutter_in_words(decluttered.decibels)}. It is left out, but Q stays uncertain by "
            f"{percent(left, 2)}. {cure_for_clutter(decluttered.decibels)}"
        )

    decibels = amplitude_db(matched.point.fit.noise, floor=1e-16)
    table = matched.point.antenna.efficiency.table
    joint = f". With the scatter of the {table}, that" if table else ", which"
    return (
        f"The samples scatter by {decibels:.0f} dB around a smooth curve{joint} makes Q uncertain by "
        f"{percent(uncertainty, 2)}. Sweep more points around f0, and average more on an instrument or save more "
        "digits from a solver."
    )


def _ripple(error_bars: ErrorBars) -> str | None:
    matched = error_bars.matched
    ripple = matched.point.antenna.ripple
    without = error_bars.measured_q_without_ripple
    q = matched.measured_parabola.q if matched.measured_parabola else 0.0
    if not ripple or not without or abs(q / without - 1) <= 2 * MATTERS:
        return None
    if ripple.is_stop:
        cure = "Run the solver longer, or have --deripple continue the ring-down."
    else:
        cure = "Look for a connector or a wall. Unless the echo belongs to the antenna, --deripple removes it."
    promised = error_bars.q_without_ripple or without
    return f"The data hold {ripple.cause}. Without that, Q is {significant(promised, 3)}. {cure}"


def _non_passive(matched: MatchedAntenna) -> str | None:
    """The largest gain for any feed, over the resonance, beyond what the noise explains."""
    point, samples = matched.point, matched.point.antenna.frequency
    parabola = matched.measured_parabola
    reach = min(_FARTHEST_SHARE, _FARTHEST_OVER_Q / parabola.q) if parabola else 0.0
    wanted = point.f0 * (1 + reach * np.linspace(-1, 1, _PASSIVITY_PLACES))
    nearest = np.interp(wanted, samples, np.arange(len(samples))).round().astype(int)
    frequency = samples[np.unique(nearest)]  # between samples, a spline may overshoot
    s = point.scattering(frequency)
    gain = np.sqrt(np.linalg.eigvalsh(s.conj().mT @ s)[:, -1])

    accepted = accepted_on_z0(matched)
    allowed = 3 * point.fit.noise + min(_MOST_GAIN, MATTERS * accepted + 1e-6)
    if accepted > -_ROUNDING and gain.max() - 1 <= allowed:
        return None

    excess, place = float(gain.max()) ** 2 - 1, frequency[np.argmax(gain)]
    if -accepted > excess:
        excess, place = -accepted, point.f0
    suspects = "the calibration or the solver's convergence"
    if matched.settings.fixture:
        suspects += ", and --fixture"
    if matched.settings.cable_loss:
        suspects += ", and that --cable-loss is not too high"
    return (
        f"At {si(place, 'Hz', 4)} the network returns up to {percent(excess, 2)} more power than it is sent, which "
        f"no antenna does. Check {suspects}."
    )


def _non_reciprocal(matched: MatchedAntenna) -> str | None:
    s = matched.point.s.value
    incident, _ = _waves_on_z0(matched)
    asymmetry = float(norm(times(s - s.T, incident)) / norm(incident))
    harmless = 2 * MATTERS * abs(accepted_on_z0(matched))
    of_noise = 2 * matched.point.fit.noise * np.sqrt(len(s))
    if asymmetry <= max(harmless, of_noise, _ROUNDING):
        return None
    return (
        f"Sij and Sji differ by up to {np.abs(s - s.T).max():.2g} at f0, enough to move Q. Unless the "
        "antenna holds ferrite, plasma or amplifiers, check the calibration and the cables."
    )


def _waves_on_z0(matched: MatchedAntenna) -> tuple[ComplexArray, ComplexArray]:
    """The incident and the reflected waves at the antenna's own ports, up to a common factor."""
    y = matched.point.y.value
    v = matched.excitation.voltages(y)
    drop = Z0 * times(y, v)
    return v + drop, v - drop
