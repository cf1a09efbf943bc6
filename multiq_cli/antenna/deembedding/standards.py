"""What lies in front of a port, from sweeps of an open, a short and a load in the antenna's place.

An antenna with the reflection Γ is measured as e₀₀ + e₁₀e₀₁·Γ/(1 − e₁₁·Γ). Three ideal standards give those three
error terms. An open or a short alone gives e₁₀e₀₁ of a matched line, whose e₀₀ and e₁₁ are zero.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.polynomial import Polynomial

from multiq_cli.antenna.deembedding.planes import TwoPort
from multiq_cli.antenna.doubts.phase import lack_of_phase
from multiq_cli.antenna.ports import measured_ports
from multiq_cli.core.admittance import renormalized
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.smoothing import roughness
from multiq_cli.decibels import amplitude_db
from multiq_cli.errors import InputError, Notice, blaming
from multiq_cli.files.sweep import Loaded, check_same_frequencies
from multiq_cli.settings.readable import percent, si

_IDEAL_REFLECTION = {"open": 1.0, "short": -1.0}
_ALL_THREE = "Sweep an open, a short and a load, and give all three."

_MOST_LEAKAGE = 0.2  # between two ports that each end in a standard

# An open or a short alone: the least that it reflects, and the RMS share by which it may depart from a matched line.
_WEAKEST = 0.05
_DOUBTFUL_MISFIT = 0.05
_WORST_MISFIT = 0.25

# Two standards are alike if they differ by less than this, or by less than this share of the widest difference.
_ALIKE = 0.01
_ALIKE_SHARE = 0.05


@dataclass(frozen=True)
class Standard:
    """The `reflection` (F,) that a standard gave, at the antenna's frequencies and on its port's reference."""

    file: str
    reflection: ComplexArray


@dataclass(frozen=True)
class Calibration:
    """The two-port in front of one port, with what the user should know of it."""

    error_box: TwoPort
    note: str
    notices: tuple[Notice, ...]


@dataclass(frozen=True)
class _ErrorTerms:
    """The directivity e₀₀, the source match e₁₁ and the reflection tracking e₁₀e₀₁, each (F,)."""

    directivity: ComplexArray
    source_match: ComplexArray
    tracking: ComplexArray


@dataclass(frozen=True)
class _PhaseTrend:
    """The straight line through the `unwrapped` phase (F,) of a round trip, in radians.

    Its slope is that of a one-way `delay` in seconds. It meets 0 Hz at `at_dc`, give or take `uncertainty`. The
    whole turns are counted so that `at_dc` lies within ±π, since a cable has no phase there.
    """

    unwrapped: RealArray
    delay: float
    at_dc: float
    uncertainty: float

    @classmethod
    def of(cls, frequency: RealArray, round_trip: ComplexArray) -> "_PhaseTrend":
        phase = _unwrapped_phase(frequency, round_trip)
        line = Polynomial.fit(frequency, phase, 1)
        whole_turns = 2 * np.pi * np.round(line(0) / (2 * np.pi))
        slope_error = np.sqrt(12) * np.std(phase - line(frequency)) / np.ptp(frequency)
        return cls(
            unwrapped=phase - whole_turns,
            delay=float(-line.deriv()(0) / (4 * np.pi)),
            at_dc=float(line(0) - whole_turns),
            uncertainty=float(slope_error * frequency.mean()),
        )

    @property
    def is_inverted(self) -> bool:
        """Whether the phase at 0 Hz is clearly 180°, as where an open was taken for a short."""
        return abs(self.at_dc) - self.uncertainty > math.radians(135)

    @property
    def gives_the_sign(self) -> bool:
        """Whether it is clear which square root of the round trip is the way there."""
        return abs(self.at_dc) + self.uncertainty < math.radians(120)


def standard_of(loaded: Loaded, antenna: Loaded, port: int, reference: RealArray, conjugate: bool) -> Standard:
    """The standard in a file, on the real `reference` (F,) of the `antenna`'s `port`, at which it was swept."""
    network = loaded.network
    with blaming(loaded.name):
        index = _swept_index(network.s, port, antenna.network.nports)
        check_same_frequencies(loaded, antenna, "Sweep the standards as the antenna was swept.")
        if np.array_equal(network.s[:, index, index], antenna.network.s[:, port - 1, port - 1]):
            raise InputError("this is the antenna's own sweep. A standard is swept in the antenna's place.")
        if lack_of_phase(network.f, network.s, [index]):
            raise InputError("the standard has no phase, so it cannot move a plane. Export complex data.")
    s = network.s[:, index, index, None, None]
    z0 = network.z0[:, [index]]
    if conjugate:
        s = s.conj()
        z0 = z0.conj()
    return Standard(loaded.name, renormalized(s, z0, reference[:, None], network.s_def)[:, 0, 0])


def _swept_index(s: ComplexArray, port: int, antenna_ports: int) -> int:
    """Where S (F, P, P) of a standard's file holds the reflection of the antenna's `port`.

    The file is a one-port, perhaps with a one-path VNA's padding, or it was saved with all ports, as the antenna was.
    """
    ports = s.shape[1]
    if ports == 1:
        return 0
    couplings = s[:, ~np.eye(ports, dtype=bool)]
    is_not_padding = np.any(couplings != 1, axis=0)
    if np.any(is_not_padding & (np.median(np.abs(couplings), axis=0) > _MOST_LEAKAGE)):
        raise InputError("its ports are connected, so this is no open, short or load. Give a two-port with --fixture.")

    measured = measured_ports(s)
    if np.count_nonzero(measured) == 1:
        return int(measured.argmax())
    if ports != antenna_ports or not measured[port - 1]:
        raise InputError(
            f"it is not clear which of its {ports} ports is the antenna's port {port}. Save that one as an .s1p file."
        )
    return port - 1


def calibration(
    port: int, frequency: RealArray, reference: RealArray, standards: Mapping[str, Standard], is_coupled: bool
) -> Calibration:
    """The error box of `port` on its real `reference` (F,), from an open, a short and a load, or one of the first two.

    The box is taken as reciprocal. The sign of its transmission matters only where the port `is_coupled` to others.
    """
    if len(standards) == 1:
        ((kind, standard),) = standards.items()
        terms, doubts = _matched_line(frequency, kind, standard)
        removed = "a matched line"
    else:
        terms = _three_terms(standards)
        doubts = []
        removed = "the three error terms"

    trend = _PhaseTrend.of(frequency, terms.tracking)
    doubts += _doubts_of_phase(trend, port, standards, is_coupled)
    one_way = np.sqrt(np.abs(terms.tracking)) * np.exp(0.5j * trend.unwrapped)
    s = np.array([[terms.directivity, one_way], [one_way, terms.source_match]]).transpose(2, 0, 1)
    error_box = TwoPort.through(port, frequency, s, np.column_stack([reference, reference]))

    middle = len(frequency) // 2
    loss_db = round(-amplitude_db(abs(one_way[middle])), 2) + 0.0  # adding zero drops the sign of −0.0
    note = (
        f"--standard removed {removed} from port {port}, with a delay of {si(trend.delay, 's', 3)} and a loss of "
        f"{loss_db:.2f} dB at {si(frequency[middle], 'Hz', 4)}, one way."
    )
    return Calibration(error_box, note, tuple(Notice("doubtful-standard", doubt) for doubt in doubts))


def _matched_line(frequency: RealArray, kind: str, standard: Standard) -> tuple[_ErrorTerms, list[str]]:
    """The error terms of the line that best explains an open or a short, and any doubt that it is matched.

    The logarithm of a line's round trip is a + b√f + c·f. Fitting that keeps the standard's noise and ripple out of
    the antenna's slope.
    """
    round_trip = standard.reflection / _IDEAL_REFLECTION[kind]
    size = np.abs(round_trip)
    if np.median(size) < _WEAKEST or not size.all():
        raise InputError(
            f"this reflects next to nothing, so it is no {kind}. Check that it is not the load.", file=standard.file
        )
    logarithm = np.log(size) + 1j * _unwrapped_phase(frequency, round_trip)
    root = np.sqrt(frequency)
    line = np.exp(Polynomial.fit(root, logarithm, 2)(root))

    departure = round_trip / line - 1
    misfit = float(np.sqrt(np.mean(np.abs(departure) ** 2)))
    if not misfit < _WORST_MISFIT:
        raise InputError(
            f"this is no {kind} behind a matched line: it departs from one by {percent(misfit, 2)}. "
            f"Check that it is the right file, and that its steps are fine enough to follow the phase. {_ALL_THREE}",
            file=standard.file,
        )
    doubts = []
    noise = float(np.median(roughness(frequency, departure)))
    if misfit**2 - noise**2 > _DOUBTFUL_MISFIT**2:
        doubts.append(
            f"The {kind} {standard.file} departs by {percent(misfit, 2)} from one behind a matched line, so a "
            f"mismatch is left in the antenna's data. {_ALL_THREE}"
        )
    return _ErrorTerms(np.zeros_like(line), np.zeros_like(line), line), doubts


def _three_terms(standards: Mapping[str, Standard]) -> _ErrorTerms:
    """The error terms that turn Γ = 1, −1 and 0 into what the open, the short and the load gave."""
    _check_distinct(standards)
    directivity = standards["load"].reflection
    from_open = standards["open"].reflection - directivity
    from_short = standards["short"].reflection - directivity
    source_match = (from_open + from_short) / (from_open - from_short)
    if np.median(np.abs(source_match)) >= 1:
        raise InputError(
            "no passive fixture gives these three standards. Check that this file is the load, and not the open "
            "or the short.",
            file=standards["load"].file,
        )
    return _ErrorTerms(directivity, source_match, from_open * (1 - source_match))


def _check_distinct(standards: Mapping[str, Standard]) -> None:
    """Refuse two sweeps that are of the same standard, since the error terms divide by their difference."""
    distances = {
        (first, second): np.abs(standards[first].reflection - standards[second].reflection)
        for first, second in combinations(standards, 2)
    }
    widest = max(np.median(distance) for distance in distances.values())
    for (first, second), distance in distances.items():
        if np.median(distance) < max(_ALIKE, _ALIKE_SHARE * widest) or distance.min() < 1e-9:
            raise InputError(
                f"the {first} {standards[first].file} and the {second} {standards[second].file} are alike, so they "
                "cannot move a plane. Check the names, and that each standard made contact."
            )


def _doubts_of_phase(trend: _PhaseTrend, port: int, standards: Mapping[str, Standard], is_coupled: bool) -> list[str]:
    if trend.is_inverted:
        kind = "open" if "open" in standards else "short"
        other = "a short" if kind == "open" else "an open"
        return [
            f"The {kind} {standards[kind].file} has the phase of {other} behind a line. If it is one, the antenna's "
            "impedance comes out inverted. Check the names in --standard."
        ]
    if is_coupled and not trend.gives_the_sign:
        return [
            f"The standards of port {port} leave the sign of its couplings open, since their phase does not lead to "
            "zero at 0 Hz. Sweep wider and in finer steps, or give the two-port with --fixture."
        ]
    return []


def _unwrapped_phase(frequency: RealArray, values: ComplexArray) -> RealArray:
    """The continuous phase in radians. The slope over the finer steps carries it across the wider ones."""
    steps = np.diff(frequency)
    slopes = np.angle(values[1:] * values[:-1].conj()) / steps
    slope = np.median(slopes[steps <= 1.01 * np.median(steps)])
    trend = slope * (frequency - frequency[0])
    return np.asarray(trend + np.unwrap(np.angle(values * np.exp(-1j * trend))))
