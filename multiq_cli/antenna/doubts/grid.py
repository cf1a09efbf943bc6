"""Whether the sweep's steps are fine enough for a derivative at f₀."""

import numpy as np
import scipy

from multiq_cli.antenna.matched import Band, MatchedAntenna
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray, inner, norm
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_tarc
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH
from multiq_cli.settings.units import percent, span

MATTERS = 0.01
"""The share of Q from which on an error is worth a warning."""

_MORE_POINTS = "Sweep more points around f0."

_UNRESOLVED = 10  # times the white noise: a scatter that is the response itself
_LEAST_NOISE = 1e-7

_GAP = 8  # times the steps beside it
_CHANGE_ACROSS_GAP = 0.1

# Steps of S below this length and turn, and this smooth, need no second look.
_FINE_STEP = 0.25
_FINE_TURN = 25  # degrees
_FINE_ROUGHNESS = 30  # times the noise
_LEAST_ROUGHNESS = 1e-4
_HOPELESS_TURN = 45

# A step has a direction if it is this much longer than the noise, and than the least step.
_ABOVE_NOISE = 8
_LEAST_STEP = 0.01


def coarse_grid(matched: MatchedAntenna, band: Band, uncertainty: float | None) -> str | None:
    """Why the steps are too coarse, if they are. `uncertainty` is the share by which scatter moves Q."""
    count = len(matched.point.antenna.frequency)
    if count < FEWEST_TO_SMOOTH:
        return f"The file has only {count} frequencies, too few to vouch for a derivative. {_MORE_POINTS}"
    if uncertainty and is_unresolved(matched.point):
        return (
            "Near f0, S has a feature too sharp for the steps, or a bad sample, so Q may be off by "
            f"{percent(uncertainty, 2)}. {_MORE_POINTS}"
        )
    return _gap(matched.point, band) or _wide_steps(matched)


def is_unresolved(point: OperatingPoint) -> bool:
    """Whether what the fit takes for scatter is the response itself, and far above the true noise."""
    frequency, fit = point.antenna.frequency, point.fit
    in_window = (fit.low <= frequency) & (frequency <= fit.high)
    noise = max(float(np.median(point.antenna.smoother.roughness[in_window])), _LEAST_NOISE)
    return len(frequency) < FEWEST_TO_SMOOTH or fit.noise > _UNRESOLVED * noise


def gaps_in(frequency: RealArray) -> list[tuple[float, float]]:
    """The samples on both sides of each hole between two segments of a sweep."""
    steps = np.diff(frequency)
    padded = np.pad(steps, 1)
    beside = np.maximum(padded[:-2], padded[2:])
    return [(float(frequency[n]), float(frequency[n + 1])) for n in np.flatnonzero(steps > _GAP * beside)]


def _gap(point: OperatingPoint, band: Band) -> str | None:
    """A hole between two segments of the sweep, at f₀ or where S changes inside the band."""
    frequency, s = point.antenna.frequency, point.antenna.s
    band_low, band_high = (edge or point.f0 for edge in band)
    for low, high in gaps_in(frequency):
        n = np.searchsorted(frequency, low)
        in_band = low < band_high and high > band_low
        changes = np.abs(s[n + 1] - s[n]).max() > _CHANGE_ACROSS_GAP
        if low < point.f0 < high or (in_band and changes):
            return f"The sweep has no samples from {span(low, high)}, where the answer needs them. Sweep that part too."
    return None


def _wide_steps(matched: MatchedAntenna) -> str | None:
    """Steps at f₀ too wide for any spline, or so wide that a cubic one gives another Q."""
    antenna = matched.point.antenna
    near = _samples_around(matched.point, 2)
    chords = np.diff(antenna.s[near], axis=0)
    step = float(np.abs(chords).max())
    noise = antenna.smoother.noise
    shortest = max(_ABOVE_NOISE * noise * len(antenna.ports), _LEAST_STEP)
    turn = _largest_turn(chords.reshape(len(chords), -1), shortest)
    is_smooth = antenna.smoother.roughness[near].max() < max(_FINE_ROUGHNESS * noise, _LEAST_ROUGHNESS)
    if step < _FINE_STEP and turn < _FINE_TURN and is_smooth:
        return None

    parabola = matched.measured_parabola
    if turn < _HOPELESS_TURN and parabola and abs(_q_of_a_cubic(matched) / parabola.q - 1) <= MATTERS:
        return None
    return (
        f"S changes by {step:.2g} from one sample to the next near f0, so Q depends on how they are "
        f"joined. {_MORE_POINTS}"
    )


def _q_of_a_cubic(matched: MatchedAntenna) -> float:
    point = matched.point
    samples = _samples_around(point, 6)
    cubic = scipy.interpolate.CubicSpline(point.antenna.frequency[samples] / point.f0, point.antenna.s[samples])
    s = Jet(tuple(cubic(1.0, derivative) for derivative in range(3)))
    return float(q_tarc(matched.tarc_squared_for(admittance(s, Z0), matched.rad_eff)))


def _samples_around(point: OperatingPoint, each_side: int) -> slice:
    centre = int(np.searchsorted(point.antenna.frequency, point.f0))
    return slice(max(centre - each_side, 0), centre + each_side)


def _largest_turn(chords: ComplexArray, shortest: float) -> float:
    """The largest angle in degrees between successive steps of S, among those long enough to have a direction."""
    length = norm(chords)
    cosine = inner(chords[:-1], chords[1:]).real / (length[:-1] * length[1:])
    has_direction = np.minimum(length[:-1], length[1:]) > shortest
    sharpest = cosine[has_direction].min(initial=1)
    return float(np.degrees(np.arccos(max(sharpest, -1))))
