"""Whether the data are good enough for the answer. A fault is reported where it matters to this feed and f₀."""

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.analysis.matched import Band, MatchedAntenna
from multiq_cli.antenna.model import Z0
from multiq_cli.antenna.smoothing import FEWEST_TO_SMOOTH
from multiq_cli.errors import Notice
from multiq_cli.settings.analysis import EfficiencyTable
from multiq_cli.settings.units import percent, si, significant, span
from multiq_cli.theory.admittance import admittance
from multiq_cli.theory.arrays import ComplexArray, inner, norm, times
from multiq_cli.theory.jet import Jet

_OF_DATA = ("coarse-grid", "noisy", "non-passive", "non-reciprocal", "ripple")
DOUBTS = (*_OF_DATA, "no-phase", "time-convention", "prediction-off", "pattern-power", "superdirective", "weak-mode")
"""The warnings that speak against a Q."""

_MATTERS = 0.01  # of Q
_MORE_POINTS = "Sweep more points around f0."


def doubts(matched: MatchedAntenna, band: Band) -> list[Notice]:
    """The warnings about the data behind a result."""
    if not matched.point.antenna.has_phase:
        return []
    incident, accepted = _at_the_antenna(matched)
    causes = (
        _coarse(matched, band),
        _noisy(matched),
        _non_passive(matched, accepted),
        _non_reciprocal(matched, incident, accepted),
        _ripple(matched),
    )
    return [Notice(code, cause) for code, cause in zip(_OF_DATA, causes, strict=True) if cause]


def _ripple(matched: MatchedAntenna) -> str | None:
    ripple, rival, q = (
        matched.point.antenna.ripple,
        matched.q_without_ripple,
        matched.parabola.q if matched.parabola else 0.0,
    )
    if not ripple or not rival or abs(q / rival - 1) <= 2 * _MATTERS:
        return None
    cure = (
        "Run the solver longer, or have --deripple continue the ring-down."
        if ripple.is_stop
        else "Look for a connector or a wall. Unless the echo belongs to the antenna, --deripple removes it."
    )
    return f"The data hold {ripple.cause}. Without that, Q is {significant(rival, 3)}. {cure}"


def _noisy(matched: MatchedAntenna) -> str | None:
    if not (uncertainty := _uncertainty(matched)) or _is_unresolved(matched):
        return None
    table = isinstance(matched.settings.rad_eff, EfficiencyTable)
    return (
        f"The samples scatter by {20 * np.log10(max(matched.point.fit.noise, 1e-16)):.0f} dB around a smooth curve"
        f"{'. With the scatter of the --rad-eff table, that' if table else ', which'} makes Q uncertain by "
        f"{uncertainty}. Sweep more points around f0, and average more on an instrument or save more digits "
        "from a solver."
    )


def _uncertainty(matched: MatchedAntenna) -> str | None:
    """The error bar in per cent, if it matters."""
    share = matched.noise_sigma / matched.parabola.q if matched.parabola and matched.noise_sigma else 0.0
    return percent(share, 2) if share > _MATTERS else None


def _is_unresolved(matched: MatchedAntenna) -> bool:
    """Whether what the fit takes for scatter is the response itself, and far above the true noise."""
    antenna, fit = matched.point.antenna, matched.point.fit
    window = (fit.low <= antenna.frequency) & (antenna.frequency <= fit.high)
    noise = max(float(np.median(antenna.smoother.roughness[window])), 1e-7)
    return len(antenna.frequency) < FEWEST_TO_SMOOTH or fit.noise > 10 * noise


def _coarse(matched: MatchedAntenna, band: Band) -> str | None:
    if (count := len(matched.point.antenna.frequency)) < FEWEST_TO_SMOOTH:
        return f"The file has only {count} frequencies, too few to vouch for a derivative. {_MORE_POINTS}"
    if (uncertainty := _uncertainty(matched)) and _is_unresolved(matched):
        return (
            f"Near f0, S has a feature too sharp for the steps, or a bad sample, so Q may be off by {uncertainty}. "
            f"{_MORE_POINTS}"
        )
    return _gap(matched, band) or _wide_steps(matched)


def _gap(matched: MatchedAntenna, band: Band) -> str | None:
    """A hole between two segments of the sweep, at f₀ or where S changes inside the band."""
    frequency, s, f0 = matched.point.antenna.frequency, matched.point.antenna.s, matched.point.f0
    steps = np.diff(frequency)
    beside = np.pad(steps, 1)
    for n in np.flatnonzero(steps > 8 * np.maximum(beside[:-2], beside[2:])):
        low, high = frequency[n : n + 2]
        in_band = low < (band[1] or f0) and high > (band[0] or f0)
        if low < f0 < high or (in_band and np.abs(s[n + 1] - s[n]).max() > 0.1):
            return f"The sweep has no samples from {span(low, high)}, where the answer needs them. Sweep that part too."
    return None


def _wide_steps(matched: MatchedAntenna) -> str | None:
    """Steps at f₀ too wide for any spline, or so wide that a cubic one gives another Q."""
    antenna, f0 = matched.point.antenna, matched.point.f0
    centre = int(np.searchsorted(antenna.frequency, f0))
    near, wider = (slice(max(centre - reach, 0), centre + reach) for reach in (2, 6))
    chords, rough = np.diff(antenna.s[near], axis=0), antenna.smoother.roughness
    step, noise = float(np.abs(chords).max()), float(np.median(rough))
    turn = _largest_turn(chords.reshape(len(chords), -1), max(8 * noise * len(antenna.ports), 0.01))
    if step < 0.25 and turn < 25 and rough[near].max() < max(30 * noise, 1e-4):
        return None
    cubic = CubicSpline(antenna.frequency[wider] / f0, antenna.s[wider])
    rival = float(matched.q_for(admittance(Jet(tuple(cubic(1.0, n) for n in range(3))), Z0), matched.rad_eff))
    if turn < 45 and matched.parabola and abs(rival / matched.parabola.q - 1) <= _MATTERS:
        return None
    return (
        f"S changes by {step:.2g} from one sample to the next near f0, so Q depends on how they are "
        f"joined. {_MORE_POINTS}"
    )


def _largest_turn(chords: ComplexArray, shortest: float) -> float:
    """The largest angle in degrees between successive steps of S, among those long enough to have a direction."""
    length = norm(chords)
    cosine = inner(chords[:-1], chords[1:]).real / (length[:-1] * length[1:])
    return float(np.degrees(np.arccos(cosine[np.minimum(length[:-1], length[1:]) > shortest].min(initial=1).clip(-1))))


def _non_passive(matched: MatchedAntenna, accepted: float) -> str | None:
    """The largest gain for any feed, over the resonance, beyond what the noise explains."""
    point, antenna = matched.point, matched.point.antenna
    reach = min(0.05, 5 / matched.parabola.q) if matched.parabola else 0.0
    places = np.interp(point.f0 * (1 + reach * np.linspace(-1, 1, 7)), antenna.frequency, np.arange(len(antenna.s)))
    frequency = antenna.frequency[np.unique(places.round().astype(int))]  # between samples, a spline may overshoot
    s = point.scattering(frequency)
    gain = np.sqrt(np.linalg.eigvalsh(s.conj().mT @ s)[:, -1])
    allowed = 3 * point.fit.noise + min(0.005, _MATTERS * accepted + 1e-6)
    if accepted > -1e-9 and gain.max() - 1 <= allowed:
        return None
    excess, place = max((float(gain.max()) ** 2 - 1, frequency[np.argmax(gain)]), (-accepted, point.f0))
    return (
        f"At {si(place, 'Hz', 4)} the network returns up to "
        f"{percent(excess, 2)} more power than it is sent, which no antenna does. Check the "
        f"calibration or the solver's convergence{', and --fixture' * bool(matched.settings.fixture)}"
        f"{', and that --cable-loss is not too high' * bool(matched.settings.cable_loss)}."
    )


def _non_reciprocal(matched: MatchedAntenna, incident: ComplexArray, accepted: float) -> str | None:
    s = matched.point.s.value
    asymmetry = float(norm(times(s - s.T, incident)) / norm(incident))
    if asymmetry <= max(2 * _MATTERS * abs(accepted), 2 * matched.point.fit.noise * np.sqrt(len(s)), 1e-9):
        return None
    return (
        f"Sij and Sji differ by up to {np.abs(s - s.T).max():.2g} at f0, enough to move Q. Unless the "
        "antenna holds ferrite, plasma or amplifiers, check the calibration and the cables."
    )


def _at_the_antenna(matched: MatchedAntenna) -> tuple[ComplexArray, float]:
    """The incident waves on `Z0` at the antenna's own ports, and the share of their power that it accepts."""
    v = matched.excitation.voltages(matched.point.y.value)
    drop = Z0 * times(matched.point.y.value, v)
    return v + drop, 1 - float(norm(v - drop) / norm(v + drop)) ** 2
