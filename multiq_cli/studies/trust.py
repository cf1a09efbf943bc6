"""Whether the data are good enough for the answer. A fault is reported where it matters to this feed and f₀."""

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.antenna.model import Z0
from multiq_cli.antenna.smoothing import FEWEST_TO_SMOOTH
from multiq_cli.errors import Notice
from multiq_cli.studies.tuned import Band, Tuned
from multiq_cli.theory.admittance import admittance
from multiq_cli.theory.arrays import ComplexArray, norm, times
from multiq_cli.theory.jet import Jet
from multiq_cli.units import percent, si, span

DOUBTS = ("coarse-grid", "noisy", "non-passive", "non-reciprocal")

_MATTERS = 0.01  # of Q
_MORE_POINTS = "Sweep more points around f0."


def doubts(tuned: Tuned, band: Band) -> list[Notice]:
    """The warnings about the data behind a result."""
    causes = _coarse(tuned, band), _noisy(tuned), _non_passive(tuned), _non_reciprocal(tuned)
    return [Notice(code, cause) for code, cause in zip(DOUBTS, causes, strict=True) if cause]


def _noisy(tuned: Tuned) -> str | None:
    if not tuned.parabola or not tuned.sigma or tuned.sigma <= _MATTERS * tuned.parabola.q:
        return None
    if len(tuned.local.antenna.frequency) < FEWEST_TO_SMOOTH:
        return None
    return (
        f"The samples scatter by {20 * np.log10(tuned.local.fit.noise):.0f} dB around a smooth curve, which makes "
        f"Q uncertain by {percent(tuned.sigma / tuned.parabola.q, 2)}. Average, lower the IF bandwidth, or "
        "sweep more points around f0."
    )


def _coarse(tuned: Tuned, band: Band) -> str | None:
    antenna, f0 = tuned.local.antenna, tuned.local.f0
    frequency, s = antenna.frequency, antenna.s
    if len(frequency) < FEWEST_TO_SMOOTH:
        return f"The file has only {len(frequency)} frequencies, too few to vouch for a derivative. {_MORE_POINTS}"

    steps = np.diff(frequency)
    beside = np.pad(steps, 1)
    for n in np.flatnonzero(steps > 8 * np.maximum(beside[:-2], beside[2:])):
        in_band = frequency[n] < (band[1] or f0) and frequency[n + 1] > (band[0] or f0)
        if in_band and np.abs(s[n + 1] - s[n]).max() > 0.1:
            gap = span(frequency[n], frequency[n + 1])
            return f"The sweep has no samples from {gap}, where the answer needs them. Sweep that part too."

    centre = int(np.searchsorted(frequency, f0))
    near = slice(max(centre - 2, 0), centre + 2)
    step, rough = float(np.abs(np.diff(s[near], axis=0)).max()), antenna.smoother.roughness
    if step < 0.25 and rough[near].max() < max(30 * np.median(rough), 1e-4):
        return None
    wider = slice(max(centre - 6, 0), centre + 6)
    cubic = CubicSpline(frequency[wider] / f0, s[wider])
    rival = float(tuned.q_for(admittance(Jet(tuple(cubic(1.0, n) for n in range(3))), Z0)))
    if tuned.parabola and abs(rival / tuned.parabola.q - 1) <= _MATTERS:
        return None
    return (
        f"S changes by {step:.2g} from one sample to the next near f0, so Q depends on how they are "
        f"joined. {_MORE_POINTS}"
    )


def _non_passive(tuned: Tuned) -> str | None:
    """The largest gain for any feed, over the resonance, beyond what the noise explains."""
    local, antenna = tuned.local, tuned.local.antenna
    reach = min(0.05, 5 / tuned.parabola.q) if tuned.parabola else 0.0
    frequency = np.clip(local.f0 * (1 + reach * np.linspace(-1, 1, 7)), antenna.low, antenna.high)
    s = local.scattering(frequency)
    gain = np.sqrt(np.linalg.eigvalsh(s.conj().mT @ s)[:, -1])
    incident, reflected = _waves(tuned)
    accepted = 1 - float(norm(reflected) / norm(incident)) ** 2
    allowed = 3 * local.fit.noise + min(0.005, _MATTERS * accepted + 1e-6)
    if accepted > -1e-9 and gain.max() - 1 <= allowed:
        return None
    return (
        f"At {si(frequency[np.argmax(gain)], 'Hz', 4)} the network returns up to "
        f"{percent(gain.max() ** 2 - 1, 2)} more power than it is sent, which no antenna does. Check the "
        "calibration, the solver's convergence, and any --fixture."
    )


def _non_reciprocal(tuned: Tuned) -> str | None:
    s, (incident, reflected) = tuned.local.s.value, _waves(tuned)
    asymmetry = float(norm(times(s - s.T, incident)) / norm(incident))
    accepted = 1 - float(norm(reflected) / norm(incident)) ** 2
    if asymmetry <= max(2 * _MATTERS * abs(accepted), 2 * tuned.local.fit.noise * np.sqrt(len(s)), 1e-9):
        return None
    return (
        f"Sij and Sji differ by up to {np.abs(s - s.T).max():.2g} at f0, enough to move Q. Unless the "
        "antenna holds ferrite, plasma or amplifiers, check the calibration and the cables."
    )


def _waves(tuned: Tuned) -> tuple[ComplexArray, ComplexArray]:
    """The incident and reflected waves on `Z0` at the antenna's own ports."""
    v = tuned.fed.voltages(tuned.local.y.value)
    drop = Z0 * times(tuned.local.y.value, v)
    return v + drop, v - drop
