"""Data that parse well and are not what they claim: ohms as S, no phase, or a phase that runs backwards."""

from typing import Literal

import numpy as np

from multiq_cli.errors import InputError, Notice, listed
from multiq_cli.settings.analysis import Settings
from multiq_cli.theory.arrays import ComplexArray, Mask, RealArray

Lack = Literal["phase", "sign", "imaginary part", "degrees"]

_NO_PHASE: dict[Lack, str] = {
    "phase": "The file holds magnitudes without a phase",
    "sign": "The reactance has lost its sign, as on an analyser that gives |X| alone",
    "degrees": "Every angle lies within 6.3 degrees of zero, as if radians were given for degrees",
    "imaginary part": "The file holds the real part of S alone",
}


def check_reflections(reflection: ComplexArray) -> None:
    """Refuse `reflection` (F, P) that no drift of a calibration could explain."""
    size = np.median(np.abs(reflection[:: 1 + len(reflection) // 200]), axis=0)
    if size.max() < 2:
        return
    if np.mean(reflection.real >= 0) > 0.99:
        raise InputError(
            f"the numbers look like ohms: as S, their size of {size.max():.3g} means a network that gives out power. "
            "If they are R and X, put titles such as `MHz,R,X` in place of those that it has, or of the line with #."
        )
    raise InputError(
        f"the reflection is about {size.max():.3g}, but that of an antenna is at most 1. "
        "Check that the file names the right one of RI, MA and DB, and that the numbers are not ohms."
    )


def lack_of_phase(frequency: RealArray, s: ComplexArray, ports: list[int]) -> Lack | None:
    """What some entry of `s` among the `ports`, from 0, lacks. That of plain resistors is real, but constant."""
    reflection, some = s[:, ports, ports], s[:: 1 + len(s) // 9][:, ports][:, :, ports]
    couplings = some[:, ~np.eye(len(ports), dtype=bool)]
    if np.any(
        ~couplings.imag.any(axis=0) & (couplings.real.min(axis=0) >= 0) & (np.ptp(couplings.real, axis=0) > 1e-3)
    ):
        return "phase"
    real, imaginary = reflection.real, reflection.imag
    flat = np.abs(imaginary).max(axis=0) <= 1e-9 * np.abs(real).max(axis=0)
    if (is_real := flat & (np.ptp(real, axis=0) > 1e-6)).any():
        return "imaginary part" if real[:, is_real].min() < 0 < real[:, is_real].max() else "phase"
    if np.any((np.abs(np.angle(reflection)).max(axis=0) < 0.11) & (np.ptp(np.abs(reflection), axis=0) > 0.3)):
        return "degrees"
    one_sided = ~flat & ((imaginary.min(axis=0) >= -1e-12) | (imaginary.max(axis=0) <= 1e-12))
    return "sign" if any(_bounces(frequency, np.abs(part)) for part in imaginary.T[one_sided]) else None


def no_phase(lack: Lack) -> Notice:
    rest = "" if lack == "imaginary part" else " The band of one port as built needs none, on the file's reference."
    return Notice(
        "no-phase", f"{_NO_PHASE[lack]}, so there is no Q and no matching.{rest} For the rest, export complex data."
    )


def _bounces(frequency: RealArray, size: RealArray) -> bool:
    """Whether `size` comes down to zero in a kink, so that a change of sign there makes it far smoother."""
    for part in np.array_split(np.arange(3, len(size) - 3), min(8, len(size) // 8)) if len(size) >= 8 else []:
        low = int(part[np.argmin(size[part])])
        if size[low] > np.abs(np.diff(size[low - 3 : low + 4])).max() or size[low] > size[low - 3 : low + 4].min():
            continue
        for reach in (5, 20, 80):
            near = np.arange(max(low - reach, 0), min(low + reach + 1, len(size)))
            curves = size[near, None] * np.where(near[:, None] < [0, low, low + 1], -1, 1)
            cubic = np.vander((frequency[near] - frequency[low]) / np.ptp(frequency[near]), 4)
            misfit = np.linalg.norm(cubic @ np.linalg.lstsq(cubic, curves)[0] - curves, axis=0)
            if 4 * misfit[1:].min() < misfit[0]:
                return True
    return False


def anticlockwise(reflection: ComplexArray, noise: float) -> Mask:
    """The ports whose `reflection` (F, P) turns as that of no passive antenna does.

    With d the steps along the sweep, Σ Im(d̄ₖdₖ₊₁) / Σ|Im(d̄ₖdₖ₊₁)| is −1 for a locus that always turns clockwise.
    Noise draws it to 0, so samples are averaged until it is decided.
    """
    verdict = np.zeros(reflection.shape[1])
    while len(reflection) >= 5 and not verdict.all():
        steps = np.diff(reflection, axis=0)
        turn = (steps[:-1].conj() * steps[1:]).imag
        mean = turn.sum(axis=0) / (np.abs(turn).sum(axis=0) + 1e-12)
        moves = np.abs(steps).mean(axis=0) > 5 * noise
        verdict = np.where((verdict == 0) & moves & (np.abs(mean) > 0.6), mean, verdict)
        if len(reflection) < 48:
            break
        reflection, noise = (
            reflection[: len(reflection) // 3 * 3].reshape(-1, 3, len(verdict)).mean(axis=1),
            noise / 1.7,
        )
    return verdict > 0


def backwards(ports: list[int], several: bool, settings: Settings) -> Notice:
    """The advice depends on what has already been done to the data."""
    convention = (
        "--conjugate does not suit this file (leave it out)"
        if settings.conjugate
        else "the file has the time convention exp(-iwt) (add --conjugate)"
    )
    removed = "shorten --delay" if any(settings.delay) else "check --fixture" if settings.fixture else None
    whose = f" of {listed('port', ports)}" * several
    return Notice(
        "time-convention",
        f"The reflection{whose} turns anticlockwise on the Smith chart, which no "
        f"antenna's does, so parts chosen from it would make the match worse. Either {convention}, or too much delay "
        f"was removed ({removed or 'shorten the port extension, or give a negative --delay'}).",
    )
