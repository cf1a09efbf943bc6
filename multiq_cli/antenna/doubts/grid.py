"""Whether the samples lie close enough together for Q at f₀, and for the figures of a band."""

import numpy as np
import scipy

from multiq_cli.antenna.matched import Band, MatchedAntenna
from multiq_cli.antenna.model import OperatingPoint
from multiq_cli.core import Z0
from multiq_cli.core.admittance import admittance
from multiq_cli.core.arrays import ComplexArray, RealArray, inner, norm
from multiq_cli.core.coarse import FEWEST_TO_VERIFY
from multiq_cli.core.jet import Jet
from multiq_cli.core.qfactor import q_tarc
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH
from multiq_cli.settings.readable import exponent, percent, prefix_for, si, span

MATTERS = 0.01
"""The share of Q from which on an error is worth a warning."""


_UNRESOLVED = 10  # times the white noise: a scatter that is the response itself
_LEAST_NOISE = 1e-7

_GAP = 4.5  # times the steps beside it
_WIDER_THAN_MOST = 2  # or the steps of a coarse sweep would be gaps beside a few samples that were added

# Steps of S below this length and turn, and this smooth, need no second look.
_FINE_STEP = 0.25
_FINE_TURN = 25  # degrees
_FINE_ROUGHNESS = 30  # times the noise
_LEAST_ROUGHNESS = 1e-4
_HOPELESS_TURN = 45

_MATTERS_WITH_A_SAMPLE_LESS = 0.02  # which overstates the error with all samples
_EXACT_FIT = 1e-5
_LEVEL_THAT_MATTERS = 0.02  # of TARC
_POINTS_OF_A_BAND = 65

# The frequencies to solve next lie around f₀, a share of the sweep's step apart, but not farther than a share of f₀.
_NEXT_STEPS = np.arange(-2, 3)
_SHARE_OF_A_STEP = 0.2
_FARTHEST_APART = 0.002
_PARTS_OF_A_STEP = 4

# A step has a direction if it is this much longer than the noise, and than the least step.
_ABOVE_NOISE = 8
_LEAST_STEP = 0.01


def coarse_grid(matched: MatchedAntenna, band: Band, uncertainty: float | None) -> str | None:
    """Why the steps are too coarse for Q or its band, if they are. `uncertainty` is Q's error bar where it matters."""
    point = matched.point
    low, high = (edge or point.f0 for edge in band)
    if gap := _gap(point, low, high):
        return gap
    if cause := coarse_for_q(matched, uncertainty):
        return f"{cause} {solve_next_for_q(point)}"
    return coarse_band(matched, low, high) if low < high else None


def coarse_for_q(matched: MatchedAntenna, uncertainty: float | None) -> str | None:
    """Why the steps near f₀ are too wide for a derivative, if they are."""
    point = matched.point
    count = len(point.antenna.frequency)
    if point.interpolation == "rational":
        if is_unverified(point):
            return f"The file has only {count} frequencies, too far apart to vouch for a model."
        if uncertainty and uncertainty > _MATTERS_WITH_A_SAMPLE_LESS:
            return f"With a sample less near f0, Q changes by {percent(uncertainty, 2)}, so there are too few."
        if not matched.measured_parabola and any(
            rival.measured_parabola for rival in matched.rivals(point.f0, point.f0)
        ):
            return "The samples near f0 are too few to tell whether there is a resonance."
        return None
    if count < FEWEST_TO_SMOOTH:
        return f"The file has only {count} frequencies, too few to vouch for a derivative."
    if uncertainty and is_unresolved(point):
        return f"Near f0, S has a feature too sharp for the steps, so Q may be off by {percent(uncertainty, 2)}."
    return _wide_steps(matched)


def coarse_band(matched: MatchedAntenna, low: float, high: float) -> str | None:
    """Why the samples do not show TARC between two frequencies, if they do not."""
    if gap := gap_in(matched.point.antenna.frequency, low, high):
        return gap
    frequency = np.linspace(low, high, _POINTS_OF_A_BAND)
    rivals = matched.rivals(low, high)
    if not rivals or not matched.is_known:
        return None
    curves = np.sqrt(np.array([each.tarc_squared(frequency) for each in (matched, *rivals)]).clip(0))
    doubt = np.nan_to_num(np.abs(curves[1:] - curves[0]), nan=1).max(axis=0)
    if doubt.max() <= _LEVEL_THAT_MATTERS:
        return None
    worst = frequency[np.argmax(doubt)]
    advice = solve_next_near(matched.point.antenna.frequency, worst)
    return f"Between the samples near {si(worst, 'Hz', 4)}, TARC may be off by {min(doubt.max(), 1):.2g}. {advice}"


def gap_in(samples: RealArray, low: float, high: float) -> str | None:
    """That a band reaches into a gap of the sweep, by more than the step beside that."""
    for below, above in gaps_in(samples):
        step = _steps_beside(samples)[np.searchsorted(samples, below)]
        if low < above - step and below + step < high:
            return _no_samples(below, above)
    return None


def solve_next_near(samples: RealArray, frequency: float) -> str:
    """The advice for a level that the samples do not show: to divide its step."""
    return _solve_next(np.linspace(*step_around(samples, frequency), _PARTS_OF_A_STEP + 1), samples)


def solve_next_for_q(point: OperatingPoint) -> str:
    """The advice for a Q that the samples do not show."""
    samples = point.antenna.frequency
    below, above = step_around(samples, point.f0)
    apart = min(_SHARE_OF_A_STEP * (above - below), _FARTHEST_APART * point.f0)
    return _solve_next(point.f0 + apart * _NEXT_STEPS, samples)


def step_around(samples: RealArray, frequency: float) -> tuple[float, float]:
    """The two samples between which a frequency lies."""
    below = np.searchsorted(samples[1:-1], frequency)
    return float(samples[below]), float(samples[below + 1])


def _solve_next(wanted: RealArray, samples: RealArray) -> str:
    """Names the `wanted` frequencies, with the digits that tell them apart, unless the sweep has them already."""
    apart = float(np.diff(wanted).min(initial=np.diff(samples).min()))
    unit_hz, prefix = prefix_for(wanted[0])
    decimals = max(0, 1 - exponent(apart / unit_hz))
    new = [frequency for frequency in wanted if np.abs(samples - frequency).min() > apart / 4]
    listing = ", ".join(f"{frequency / unit_hz:.{decimals}f}" for frequency in new)
    return f"Add samples at {listing} {prefix}Hz." if new else "Sweep more points there."


def _no_samples(below: float, above: float) -> str:
    return f"The sweep has no samples from {span(below, above)}, where the answer needs them. Sweep that part too."


def is_unverified(point: OperatingPoint) -> bool:
    """Whether a rational model rests on so few and distant samples that it would fit others as well."""
    antenna = point.antenna
    if point.interpolation != "rational" or len(antenna.frequency) >= FEWEST_TO_VERIFY:
        return False
    steps = np.abs(np.diff(antenna.s[_samples_around(point, 2)], axis=0))
    return bool(point.fit.noise > _EXACT_FIT and steps.max() > _FINE_STEP)


def is_unresolved(point: OperatingPoint) -> bool:
    """Whether Q's error bar is due to the steps: what a spline takes for scatter may be the response itself."""
    frequency, fit = point.antenna.frequency, point.fit
    in_window = (fit.low <= frequency) & (frequency <= fit.high)
    noise = max(float(np.median(point.antenna.smoother.roughness[in_window])), _LEAST_NOISE)
    return point.interpolation == "rational" or len(frequency) < FEWEST_TO_SMOOTH or fit.noise > _UNRESOLVED * noise


def gaps_in(frequency: RealArray) -> list[tuple[float, float]]:
    """The samples on both sides of each hole between two segments of a sweep."""
    steps = np.diff(frequency)
    is_unusual = steps > _WIDER_THAN_MOST * np.quantile(steps, 0.75, method="lower")
    is_gap = is_unusual & (steps > _GAP * _steps_beside(frequency))
    return [(float(frequency[n]), float(frequency[n + 1])) for n in np.flatnonzero(is_gap)]


def _steps_beside(frequency: RealArray) -> RealArray:
    """For each step, the wider of those on its two sides. One lone sample between two holes makes no side."""
    steps = np.pad(np.diff(frequency), 2, constant_values=np.nan)
    return np.fmax(np.fmin(steps[:-4], steps[1:-3]), np.fmin(steps[3:-1], steps[4:]))


def _gap(point: OperatingPoint, band_low: float, band_high: float) -> str | None:
    """A hole between two segments of the sweep, at f₀ or in its band."""
    frequency = point.antenna.frequency
    for below, above in gaps_in(frequency):
        if below < point.f0 < above and point.interpolation == "spline":
            return _no_samples(below, above)
    return gap_in(frequency, band_low, band_high)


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
    return f"S changes by {step:.2g} from one sample to the next near f0, so Q depends on how they are joined."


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
