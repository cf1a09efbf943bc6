"""Telling an inductor from a capacitor by its impedance, on either side of its self-resonance.

Past its resonance a capacitor is inductive, but keeps the 1/ωC in its reactance. An inductor is then capacitive, but
keeps the 1/ωL in its susceptance. Both show best at the lowest frequencies.
"""

from typing import NamedTuple

import numpy as np

from multiq_cli.board.components import Element
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray

_FEWEST_POINTS = 9  # of the lowest frequencies, from which the element is told
_WINDOW = 1.4  # those reach at least to this multiple of the lowest
_LONGEST_LEADS = 3e-9  # henries: more than any chip capacitor has

_LEAST_Q = 2  # of a point that counts as reactive
_LEAST_REACTANCE = 1e-3  # ohms
_LEAST_REACTIVE_SHARE = 0.2  # of the points
_LEAST_CORE_Q = 0.5
_LEAST_CAPACITOR_Q = 5
_WINDING_OHMS = (200, 3000)  # where neither a capacitor's ESR nor the noise of S can make the Q that low
_FEWEST_TO_COMPARE = 4  # points, since any three fit two terms too well

# The smaller term of a fit counts if it is at least this share of the larger one, and so many times the misfit.
_PLATES_SHARE = 0.002
_PLATES_MARGIN = 50
_WINDING_SHARE = 0.02
_COIL_MARGIN = 10
_BETTER_FIT = 3  # by which a choke must explain the data better than a capacitor does
# A coil that is a smaller share of the susceptance than this must fit so many times better again.
_FAINT_COIL = 0.1
_FAINT_PENALTY = 10


class Reactor(NamedTuple):
    """An inductor or a capacitor of so many henries or farads. The `value` is None where the data do not tell it."""

    element: Element
    value: float | None


class _Fit(NamedTuple):
    """A reactance or susceptance as rising·x − falling/x, where x is 1 at the lowest frequency."""

    rising: float
    falling: float
    misfit: float  # the largest, in the same unit
    relative_misfit: float


def reactor_with(omega: RealArray, impedance: ComplexArray, is_clear: Mask) -> Reactor | None:
    """The part that has this finite impedance in ohms, or None if it is mostly a resistance.

    `is_clear` marks the points that stand well out of the noise. A choke's resonance may not, and still tells most.
    """
    if len(omega) < 2:
        return None
    choke = _near_resonance(*_lowest(omega, impedance))
    if np.count_nonzero(is_clear) >= _FEWEST_POINTS:
        omega, impedance = omega[is_clear], impedance[is_clear]
    choke = choke or _with_lossy_core(*_lowest(omega, impedance))
    if choke:
        return choke
    if _is_too_lossy_for_a_capacitor(impedance):
        return Reactor("L", None)

    is_reactive = np.abs(impedance.imag) > np.maximum(_LEAST_Q * np.abs(impedance.real), _LEAST_REACTANCE)
    if np.count_nonzero(is_reactive) < max(2, _LEAST_REACTIVE_SHARE * len(omega)):
        return None
    omega, impedance = _lowest(omega[is_reactive], impedance[is_reactive])
    reactance = impedance.imag
    coil, plates, misfit, _ = _fitted(omega, reactance)
    shows_plates = plates >= max(_PLATES_SHARE * coil, _PLATES_MARGIN * misfit)
    if np.median(reactance) > 0 and (not shows_plates or coil > _LONGEST_LEADS * omega[0]):
        return Reactor("L", float(np.median(reactance / omega)))
    if plates > 0:
        return Reactor("C", float(1 / (omega[0] * plates)))
    return Reactor("C", float(np.median(-1 / (omega * reactance))))


def _near_resonance(omega: RealArray, impedance: ComplexArray) -> Reactor | None:
    """The inductor, if these are data of one that the capacitance of its winding affects or has overtaken."""
    if len(omega) < _FEWEST_TO_COMPARE:
        return None
    as_choke = _fitted(omega, (1 / impedance).imag)
    as_capacitor = _fitted(omega, impedance.imag)
    winding, coil = as_choke.rising, as_choke.falling
    penalty = _FAINT_PENALTY if coil < _FAINT_COIL * winding else 1
    shows_coil = coil > penalty * _COIL_MARGIN * as_choke.misfit
    shows_winding = winding * (omega[-1] / omega[0]) ** 2 > _WINDING_SHARE * coil
    fits_better = penalty * _BETTER_FIT * as_choke.relative_misfit < as_capacitor.relative_misfit
    if shows_coil and shows_winding and fits_better:
        return Reactor("L", float(1 / (omega[0] * coil)))
    return None


def _with_lossy_core(omega: RealArray, impedance: ComplexArray) -> Reactor | None:
    """The inductor, if the data begin as one does but soon turn resistive or capacitive, as those of a ferrite do."""
    first = impedance[0]
    begins_as_coil = first.imag > max(_LONGEST_LEADS * omega[0], _LEAST_CORE_Q * first.real)
    turns = np.any(impedance.imag < _LEAST_Q * impedance.real)
    # A capacitor's impedance falls, so it never has an inductive start that grows.
    grows = abs(impedance[1]) > abs(first)
    if begins_as_coil and turns and grows:
        return Reactor("L", float(first.imag / omega[0]))
    return None


def _is_too_lossy_for_a_capacitor(impedance: ComplexArray) -> bool:
    """Whether a small capacitance has so much loss across it that it can only be the winding on a core."""
    least, most = _WINDING_OHMS
    is_telling = (least < np.abs(impedance)) & (np.abs(impedance) < most)
    first = impedance[is_telling][:_FEWEST_POINTS]
    if len(first) < _FEWEST_POINTS or np.any(first.imag > 0):
        return False
    capacitive_q = -first.imag / np.abs(first.real)
    return bool(np.median(capacitive_q) < _LEAST_CAPACITOR_Q and capacitive_q[-1] > capacitive_q[0])


def _lowest(omega: RealArray, impedance: ComplexArray) -> tuple[RealArray, ComplexArray]:
    count = max(_FEWEST_POINTS, np.count_nonzero(omega < _WINDOW * omega[0]))
    return omega[:count], impedance[:count]


def _fitted(omega: RealArray, immittance: RealArray) -> _Fit:
    x = omega / omega[0]
    (rising, falling), *_ = np.linalg.lstsq(np.column_stack([x, -1 / x]), immittance)
    misfit = np.abs(rising * x - falling / x - immittance).max()
    return _Fit(float(rising), float(falling), float(misfit), float(misfit / np.abs(immittance).max()))
