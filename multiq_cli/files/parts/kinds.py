"""What a vendor's two-port holds: an inductor or a capacitor, of which value, and measured in which position.

A part in series is not seen by equal waves on both ports, so S₁₁ + S₂₁ = 1. One in shunt is not seen by opposite
waves, so S₂₁ − S₁₁ = 1. Pads and tracks only delay those waves.
"""

from typing import NamedTuple

import numpy as np

from multiq_cli.board.chains import Chain
from multiq_cli.board.components import Element
from multiq_cli.core import Z0, Position
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.jet import Jet
from multiq_cli.errors import InputError
from multiq_cli.files.parts.names import Label
from multiq_cli.files.parts.reactors import Reactor, reactor_with

NO_PART = "Move it out of the library."

_MOST_NOISE = 0.05  # in S, by which the data may miss a rule
_LONGEST_PADS = 50e-12  # seconds on each side: 1 pF of pad, or about 9 mm of track
_PADS_JUDGED_BELOW = 1.5e9  # hertz, up to which those pads turn a wave by less than a radian
_LEAST_PAD_REFLECTION = 0.9
_NO_PADS = 0.01  # in S
_FEWEST_POINTS = 9
_SHORT, _OPEN = 1e-9, 1e15  # ohms, beyond which an impedance is only a rounding error
_DIRECT_CURRENT = 1.0  # hertz
_RIVAL_MISFIT = 10  # a position that fits this much worse than the other is ruled out, whatever the name says
_SERIES_PREFERRED = 3  # most vendors measure in series, so shunt must fit this much better unless the name decides
_CLEAR_OF_NOISE = 50  # times the noise of S, by which a point must differ from an open and a short to tell a value
_LARGEST_WINDING = 20e-12  # farads: more than is across any chip inductor
_LARGEST_LEADS = 3e-9  # henries: more than any chip capacitor has

# How far the measured value may be from the one in the name. Small inductors measure well under theirs.
_RELATIVE_SLACK = 0.3
_SLACK: dict[Element, float] = {"L": 0.45e-9, "C": 0.1e-12}


class Kind(NamedTuple):
    """What a part is. `is_named` tells whether its `value` is one that its label states."""

    element: Element
    value: float
    is_named: bool
    position: Position
    has_pads: bool


def kind_of(frequency: RealArray, s: ComplexArray, label: Label) -> Kind:
    """The part whose S (F, 2, 2) on `Z0` ohms this is, or an InputError if it is none."""
    misfits = _fitting_positions(frequency, s)
    if not misfits:
        raise InputError(
            "this is no part: its S is that of one element neither in series nor in shunt, with or without pads. "
            f"{NO_PART}"
        )
    in_series = misfits.get("series", np.inf)
    in_shunt = misfits.get("shunt", np.inf)
    positions: list[Position] = []
    if "series" in misfits and in_series <= _RIVAL_MISFIT * in_shunt:
        positions.append("series")
    if in_shunt < in_series * (_RIVAL_MISFIT if label.position == "shunt" else 1):
        positions.append("shunt")
    readings = (_kind_in(position, frequency, s, label) for position in positions)
    kinds = [kind for kind in readings if kind]
    if not kinds:
        raise InputError(f"this is no part: it is neither an inductor nor a capacitor. {NO_PART}")

    # A small inductor between pads looks much like a small capacitor between tracks, so the label has a say.
    def doubt(kind: Kind) -> tuple[bool, bool, bool, float]:
        handicap = _SERIES_PREFERRED if kind.position == "shunt" else 1
        is_against_label = label.says_inductor and kind.element != "L"
        return kind.position != label.position, is_against_label, not kind.is_named, handicap * misfits[kind.position]

    kind = min(kinds, key=doubt)
    if kind.element == "C" and kind.value < _LARGEST_WINDING and label.says_inductor:
        return kind._replace(element="L", value=_value_of_unseen_choke(label), is_named=True)
    if kind.element == "L" and kind.value < _LARGEST_LEADS and label.says_capacitor:
        return _capacitor_behind(kind, label, frequency[0])
    return kind


def _fitting_positions(frequency: RealArray, s: ComplexArray) -> dict[Position, float]:
    """The positions that explain the data, each with how much of S it leaves to the pads."""
    if _noise(s) > _MOST_NOISE:
        return {}
    low = slice(max(_FEWEST_POINTS, np.count_nonzero(frequency < _PADS_JUDGED_BELOW)))
    allowed = _MOST_NOISE + 2 * (2 * np.pi * frequency[low]) * _LONGEST_PADS
    positions: tuple[Position, ...] = ("series", "shunt")
    misfits = {}
    for position in positions:
        pads = _pad_reflection(position, s[low])
        misfit = np.abs(pads - 1)
        if np.median(misfit / allowed) <= 1 and np.median(np.abs(pads)) >= _LEAST_PAD_REFLECTION:
            misfits[position] = float(np.median(misfit))
    return misfits


def _pad_reflection(position: Position, s: ComplexArray) -> ComplexArray:
    """What becomes of the waves that do not see a part in this position. It is 1 without pads."""
    reflection = (s[:, 0, 0] + s[:, 1, 1]) / 2
    if position == "series":
        return np.asarray(s[:, 1, 0] + reflection)
    return np.asarray(s[:, 1, 0] - reflection)


def _kind_in(position: Position, frequency: RealArray, s: ComplexArray, label: Label) -> Kind | None:
    """The part, if it was measured in this position. None if it would then be no inductor or capacitor."""
    reactor = _reactor_in(position, frequency, s)
    if not reactor:
        return None
    pads = _pad_reflection(position, s)
    has_pads = bool(np.median(np.abs(pads - 1)) > _NO_PADS)
    if reactor.value is None:
        return Kind("L", _value_of_unseen_choke(label), True, position, has_pads)

    # That estimate is right between lumped pads. Tracks would add to it, so a second one takes out their delay.
    estimates = [reactor.value]
    without_tracks = _reactor_in(position, frequency, s / pads[:, None, None]) if has_pads else None
    if without_tracks and without_tracks.value and without_tracks.element == reactor.element:
        estimates.append(without_tracks.value)
    named = _named_value(label, reactor.element, estimates)
    return Kind(reactor.element, float(f"{named or reactor.value:.3g}"), bool(named), position, has_pads)


def _reactor_in(position: Position, frequency: RealArray, s: ComplexArray) -> Reactor | None:
    """The element between the pads."""
    impedance = _middle_impedance(position, s)
    is_known = (np.abs(impedance) > _SHORT) & (np.abs(impedance) < _OPEN) & (frequency >= _DIRECT_CURRENT)
    signal = np.minimum(np.abs(s[:, 0, 0]), np.abs(s[:, 1, 0]))
    is_clear = signal > _CLEAR_OF_NOISE * _noise(s)
    return reactor_with(2 * np.pi * frequency[is_known], impedance[is_known], is_clear[is_known])


def _noise(s: ComplexArray) -> float:
    """The noise of S, from the difference of S₂₁ and S₁₂, which is all that a reciprocal part leaves there."""
    return float(np.median(np.abs(s[:, 1, 0] - s[:, 0, 1])))


def _middle_impedance(position: Position, s: ComplexArray) -> ComplexArray:
    """The impedance between the pads: the series branch of the two-port's Π, or the shunt branch of its T."""
    s11, s21, s22 = (Jet((s[:, row, column],)) for row, column in ((0, 0), (1, 0), (1, 1)))
    chain = Chain.of_scattering(s11, s21, s21, s22, Z0)
    return chain.b.value if position == "series" else 1 / chain.c.value


def _named_value(label: Label, element: Element, estimates: list[float]) -> float | None:
    """The value of the label that is nearest to one of the `estimates`, if any is near."""
    candidates = []
    for value in label.values(element):
        for estimate in estimates:
            distance = abs(value - estimate)
            if distance <= _RELATIVE_SLACK * estimate + _SLACK[element]:
                candidates.append((distance, value))
    if not candidates:
        return None
    return min(candidates)[1]


def _value_of_unseen_choke(label: Label) -> float:
    """The value of an inductor whose data show only the capacitance of its winding."""
    written = label.with_unit("L")
    if not written:
        raise InputError(
            "this is no capacitor, and if it is an inductor, it is past its self-resonance throughout, so the data do "
            "not tell its value. Put that in its name, like 10uH, or move it out of the library."
        )
    return float(f"{written[0]:.3g}")


def _capacitor_behind(leads: Kind, label: Label, lowest_frequency: float) -> Kind:
    """The capacitor of the label, if it is so large that the data can show only the inductance of its `leads`."""
    written = label.with_unit("C")
    if written:
        is_past_resonance = (2 * np.pi * lowest_frequency) ** 2 * leads.value * written[0] > 1
        if is_past_resonance:
            return leads._replace(element="C", value=float(f"{written[0]:.3g}"), is_named=True)
    if written or leads.is_named:
        return leads
    raise InputError(
        "this is called a capacitor, but it is past its self-resonance throughout, so the data do not tell its value. "
        "Put that in its name, like 10uF, or move it out of the library."
    )
