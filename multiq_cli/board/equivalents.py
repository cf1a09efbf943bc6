"""Lumped equivalents, at one frequency, of impedances and two-ports that are known only as data."""

from typing import NamedTuple

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.core import Z0
from multiq_cli.core.jet import Jet

_NEGLIGIBLE = 1e-7  # of a chain matrix's entry on the reference impedance
_MOST_NONRECIPROCITY = 0.02


class Resonator(NamedTuple):
    """A resistor, an inductor and a capacitor, in series or in parallel. None is a part that is not there."""

    is_parallel: bool
    ohms: float | None
    henries: float | None
    farads: float | None


class Pi(NamedTuple):
    """An impedance in series, between an admittance to ground on the generator's side and one on the antenna's."""

    first: Jet | None
    middle: Jet | None
    last: Jet | None


class Tee(NamedTuple):
    """An admittance to ground, between an impedance on the generator's side and one on the antenna's."""

    first: Jet | None
    middle: Jet
    last: Jet | None


def resonator_for(impedance: Jet, frequency: float) -> Resonator:
    """The circuit with this impedance at a frequency in hertz, given with its slope by that frequency.

    It has the slope of the reactance too, if positive parts can give it. A capacitive impedance becomes a capacitor
    with its leads, and an inductive one a coil with its own capacitance.
    """
    is_parallel = bool(impedance.value.imag > 0)
    immittance = impedance.reciprocal() if is_parallel else impedance
    value, slope = (complex(term) for term in immittance.terms[:2])
    omega = 2 * np.pi * frequency

    # The imaginary part is rising·f/f₀ − falling·f₀/f.
    rising = (frequency * slope.imag + value.imag) / 2
    if rising < _NEGLIGIBLE * abs(value):
        rising = 0.0
    falling = rising - value.imag
    storing = rising / omega if rising else None
    inverse = 1 / (falling * omega) if falling > _NEGLIGIBLE * abs(value) else None
    loss = value.real if abs(value.real) > _NEGLIGIBLE * abs(value) else None
    if is_parallel:
        return Resonator(True, 1 / loss if loss else None, inverse, storing)
    return Resonator(False, loss, storing, inverse)


def has_equivalent(chain: Chain) -> bool:
    """Whether a two-port is reciprocal, and not an ideal transformer, so that a Π or a T can stand for it."""
    transmission_ratio = complex((chain.a * chain.d - chain.b * chain.c).value)
    if not abs(transmission_ratio - 1) <= _MOST_NONRECIPROCITY:
        return False
    return max(_sizes(chain)) > _NEGLIGIBLE or not (_differs_from_one(chain.a) or _differs_from_one(chain.d))


def equivalent_of(chain: Chain) -> Pi | Tee:
    """The Π or the T of a two-port, whichever is better conditioned. S₂₁ and S₁₂ both become their geometric mean."""
    scale = 1 / np.sqrt(complex((chain.a * chain.d - chain.b * chain.c).value))
    reciprocal = Chain(*(entry.scaled(scale) for entry in chain))
    in_series, to_ground = _sizes(reciprocal)
    if max(in_series, to_ground) <= _NEGLIGIBLE:
        return Pi(None, None, None)
    return pi_of(reciprocal) if in_series >= to_ground else tee_of(reciprocal)


def pi_of(chain: Chain) -> Pi:
    return Pi(_arm(chain.d, chain.b), chain.b, _arm(chain.a, chain.b))


def tee_of(chain: Chain) -> Tee:
    return Tee(_arm(chain.a, chain.c), chain.c, _arm(chain.d, chain.c))


def _arm(diagonal: Jet, middle: Jet) -> Jet | None:
    if not _differs_from_one(diagonal):
        return None
    return (diagonal - Jet.constant(np.array(1.0), len(diagonal))) / middle


def _differs_from_one(entry: Jet) -> bool:
    return abs(complex(entry.value) - 1) > _NEGLIGIBLE


def _sizes(chain: Chain) -> tuple[float, float]:
    """How much of a two-port is in series, and how much goes to ground."""
    return abs(complex(chain.b.value)) / Z0, abs(complex(chain.c.value)) * Z0
