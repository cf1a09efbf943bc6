"""Data that parse well and are not what they claim: ohms as S, no phase, or a phase that runs backwards."""

from typing import Literal

import numpy as np

from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.core.smoothing import FEWEST_TO_SMOOTH, roughness
from multiq_cli.errors import InputError, Notice, listed

Lack = Literal["phase", "sign", "imaginary part", "degrees", "folded", "aliased"]

_NO_PHASE: dict[Lack, str] = {
    "phase": "The file holds magnitudes without a phase",
    "sign": "The reactance has lost its sign, as on an analyser that gives |X| alone",
    "degrees": "Every angle lies within 6.3 degrees of zero, as if radians were given for degrees",
    "imaginary part": "The file holds the real part of S alone",
}

_ALIASED: dict[Lack, tuple[str, str]] = {
    "folded": ("The phase jumps by 180 degrees, as if it was folded into half a circle", "export the whole phase"),
    "aliased": (
        "The phase turns too far from one sample to the next, as behind a long cable",
        "sweep more points, or remove the cable with --delay",
    ),
}

# A turn of 75 degrees a step gives this roughness, as a share of the reflection. Its levels stay far smoother.
_ROUGHNESS_OF_A_FAST_TURN = 0.1
_SMOOTHER_LEVELS = 10
_LEAST_JUMP = 0.1
_JUMP_OF_A_FOLD = 2.5  # times the steps beside it, and what it is with the sign changed

_LARGEST_REFLECTION = 2  # no drift of a calibration explains more
_TURN_READ_AS_DEGREES = 0.11  # 2π degrees, in radians

# A kink is looked for in this many parts of the sweep, and is judged on so many samples to either side.
_PARTS = 8
_NEIGHBOURS = 3
_KINK_REACHES = (5, 20, 80)

# The sense of a turn needs steps that are this many times the noise, and this much agreement among them.
_CLEAR_STEP = 5
_CLEAR_SENSE = 0.6
_FEWEST_TO_TURN = 5
_FEWEST_TO_AVERAGE = 48


def check_reflections(reflection: ComplexArray) -> None:
    """Refuse a `reflection` (F, P) that is far too large to be one."""
    size = np.median(np.abs(_at_most(200, reflection)), axis=0).max()
    if size < _LARGEST_REFLECTION:
        return
    is_like_a_resistance = np.mean(reflection.real >= 0) > 0.99
    if is_like_a_resistance:
        raise InputError(
            f"the numbers look like ohms: as S, their size of {size:.3g} means a network that gives out power. "
            "If they are R and X, put titles such as `MHz,R,X` in place of those that it has, or of the line with #."
        )
    raise InputError(
        f"the reflection is about {size:.3g}, but that of an antenna is at most 1. "
        "Check that the file names the right one of RI, MA and DB, and that the numbers are not ohms."
    )


def lack_of_phase(frequency: RealArray, s: ComplexArray, ports: list[int]) -> Lack | None:
    """What some entry of S (F, P, P) among the `ports`, counted from 0, lacks to be a complex number.

    S of plain resistors is real too, but it is constant, and so lacks nothing.
    """
    if _couplings_are_magnitudes(_at_most(9, s)[:, ports][:, :, ports]):
        return "phase"

    reflection = s[:, ports, ports]
    real, imaginary = reflection.real, reflection.imag
    is_real = np.abs(imaginary).max(axis=0) <= 1e-9 * np.abs(real).max(axis=0)
    varying = real[:, is_real & (np.ptp(real, axis=0) > 1e-6)]
    if varying.size:
        has_both_signs = varying.min() < 0 < varying.max()
        return "imaginary part" if has_both_signs else "phase"

    if any(_is_folded(frequency, each) for each in reflection.T):
        return "folded"
    hardly_turns = np.abs(np.angle(reflection)).max(axis=0) < _TURN_READ_AS_DEGREES
    depth = np.abs(reflection).max(axis=0) - np.abs(reflection)
    has_a_dip = (depth.max(axis=0) > 0.3) & (np.sum(depth > 0.1, axis=0) > 1)  # a lone sample may sit on the resonance
    if np.any(hardly_turns & has_a_dip):
        return "degrees"

    has_one_sign = (imaginary.min(axis=0) >= -1e-12) | (imaginary.max(axis=0) <= 1e-12)
    for part in imaginary.T[has_one_sign & ~is_real]:
        if _bounces(frequency, np.abs(part)):
            return "sign"
    return None


def no_phase(lack: Lack) -> Notice:
    """The warning about data with this `lack`, which says what they still give."""
    if lack in _ALIASED:
        finding, cure = _ALIASED[lack]
        used = "so only the samples' own levels are used, and there is no Q and no matching"
        return Notice("aliased", f"{finding}, {used}. For those, {cure}.")
    message = f"{_NO_PHASE[lack]}, so there is no Q and no matching."
    if lack != "imaginary part":
        message += " The band of one port as built needs none, on the file's reference."
    return Notice("no-phase", f"{message} For the rest, export complex data.")


def turns_too_fast(frequency: RealArray, reflections: ComplexArray) -> bool:
    """Whether one of the `reflections` (F, P) is far too rough to be joined, although its levels are smooth."""
    if len(frequency) < FEWEST_TO_SMOOTH:
        return False
    steps = np.median(np.abs(np.diff(reflections, axis=0)), axis=0)
    sizes = np.median(np.abs(reflections), axis=0)
    for port in np.flatnonzero(steps > sizes):  # which takes a turn of 60 degrees
        reflection = reflections[:, port, None, None]
        rough = np.median(roughness(frequency, reflection))
        of_levels = np.median(roughness(frequency, np.abs(reflection)))
        if rough > max(_ROUGHNESS_OF_A_FAST_TURN * sizes[port], _SMOOTHER_LEVELS * of_levels):
            return True
    return False


def _is_folded(frequency: RealArray, reflection: ComplexArray) -> bool:
    """Whether a reflection (F,) keeps to half of the chart, by changing its sign where it would leave that."""
    halves = (reflection.real, reflection.imag, -reflection.imag)
    if len(reflection) < _FEWEST_TO_TURN or not any(part.min() >= -1e-9 for part in halves):
        return False
    steps = np.abs(np.diff(reflection))
    with_sign_changed = np.abs(reflection[1:] + reflection[:-1])
    widths = np.diff(frequency)
    slopes = np.pad(np.minimum(steps, with_sign_changed) / widths, 1)
    smooth_step = np.maximum(np.maximum(slopes[:-2], slopes[2:]) * widths, with_sign_changed)
    return bool(np.any(steps > np.maximum(_JUMP_OF_A_FOLD * smooth_step, _LEAST_JUMP)))


def _at_most(count: int, samples: ComplexArray) -> ComplexArray:
    """Up to `count` of the `samples`, spread over the sweep."""
    return samples[:: 1 + len(samples) // count]


def _couplings_are_magnitudes(s: ComplexArray) -> bool:
    """Whether some entry off the diagonal of S (N, P, P) varies, and yet is real and never negative."""
    couplings = s[:, ~np.eye(s.shape[1], dtype=bool)]
    is_real = ~couplings.imag.any(axis=0)
    is_positive = couplings.real.min(axis=0) >= 0
    varies = np.ptp(couplings.real, axis=0) > 1e-3
    return bool(np.any(is_real & is_positive & varies))


def _bounces(frequency: RealArray, size: RealArray) -> bool:
    """Whether `size` (F,) comes down to zero in a kink, as the magnitude of a curve that crosses zero does."""
    if len(size) < _PARTS:
        return False
    inner = np.arange(_NEIGHBOURS, len(size) - _NEIGHBOURS)
    for part in np.array_split(inner, min(_PARTS, len(size) // _PARTS)):
        lowest = int(part[np.argmin(size[part])])
        nearby = size[lowest - _NEIGHBOURS : lowest + _NEIGHBOURS + 1]
        is_minimum = size[lowest] <= nearby.min()
        is_a_step_from_zero = size[lowest] <= np.abs(np.diff(nearby)).max()
        if not (is_minimum and is_a_step_from_zero):
            continue
        if any(_is_smoother_with_sign(frequency, size, lowest, reach) for reach in _KINK_REACHES):
            return True
    return False


def _is_smoother_with_sign(frequency: RealArray, size: RealArray, lowest: int, reach: int) -> bool:
    """Whether a cubic fits `size` far better if its sign changes just before or just after the sample `lowest`."""
    near = np.arange(max(lowest - reach, 0), min(lowest + reach + 1, len(size)))
    first_positive = [0, lowest, lowest + 1]  # the first curve is the one without a change
    curves = size[near, None] * np.where(near[:, None] < first_positive, -1, 1)
    cubics = np.vander((frequency[near] - frequency[lowest]) / np.ptp(frequency[near]), 4)
    fitted = cubics @ np.linalg.lstsq(cubics, curves)[0]
    unchanged, *changed = np.linalg.norm(fitted - curves, axis=0)
    return bool(4 * min(changed) < unchanged)


def anticlockwise(reflection: ComplexArray, noise: float) -> Mask:
    """The ports whose `reflection` (F, P) turns anticlockwise, which that of no passive antenna does.

    With d the steps along the sweep, the sense Σ Im(d̄ₖdₖ₊₁) / Σ|Im(d̄ₖdₖ₊₁)| is −1 for a locus that always turns
    clockwise. Noise draws it to 0, so the samples are averaged in threes until it is clear.
    """
    ports = reflection.shape[1]
    verdict = np.zeros(ports)
    while len(reflection) >= _FEWEST_TO_TURN and not verdict.all():
        steps = np.diff(reflection, axis=0)
        turns = (steps[:-1].conj() * steps[1:]).imag
        sense = turns.sum(axis=0) / (np.abs(turns).sum(axis=0) + 1e-12)
        is_clear = (np.abs(steps).mean(axis=0) > _CLEAR_STEP * noise) & (np.abs(sense) > _CLEAR_SENSE)
        verdict = np.where((verdict == 0) & is_clear, sense, verdict)
        if len(reflection) < _FEWEST_TO_AVERAGE:
            break
        threes = len(reflection) // 3
        reflection = reflection[: 3 * threes].reshape(threes, 3, ports).mean(axis=1)
        noise /= 1.7  # about √3
    return verdict > 0


def backwards(ports: list[int], is_conjugated: bool, cure_for_delay: str) -> Notice:
    """The warning about reflections that turn anticlockwise. `ports` is empty for a file that has only one."""
    whose = f" of {listed('port', ports)}" if ports else ""
    if is_conjugated:
        convention = "--conjugate does not suit this file (leave it out)"
    else:
        convention = "the file has the time convention exp(-iwt) (add --conjugate)"
    return Notice(
        "time-convention",
        f"The reflection{whose} turns anticlockwise on the Smith chart, which no "
        f"antenna's does, so parts chosen from it would make the match worse. Either {convention}, or too much delay "
        f"was removed ({cure_for_delay}).",
    )
