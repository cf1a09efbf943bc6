"""What is unknown about a board, what is believed of it beforehand, and the `Board` that any values give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.cascade import scattering_of
from multiq_cli.board.components import Component, Modelled, OffValue
from multiq_cli.board.steps.block import Block
from multiq_cli.board.steps.line import Line
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Fitting, Free, Step, fitted
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.settings.tolerance import AS_SOLD, Tolerance
from multiq_cli.synthesis.retune.measurements import places_of_pads, with_pads

Values = Mapping[str, Any]
"""The value of each unknown in SI units: a number, or an array (B, 1) for so many boards at once."""


class Prior(NamedTuple):
    """What is believed of one unknown: a normal distribution, cut off below the `least` value."""

    mean: float
    sigma: float
    least: float = -np.inf


STRAYS = {
    "pad": Prior(0.1e-12, 0.15e-12, 0.0),
    "via": Prior(0.4e-9, 0.3e-9, 0.0),
    "inductor_cp": Prior(0.08e-12, 0.04e-12, 0.0),
    "capacitor_esl": Prior(0.3e-9, 0.1e-9, 0.0),
    "link_inductance": Prior(0.2e-9, 0.1e-9, 0.0),
}

REST = "the rest"
"""The name of a block for the small reflections that nothing else stands for: bends, adapters and the calibration."""

_CONNECTOR = Prior(0.0, 0.15e-12)
_SMALL_REST = Prior(0.0, 0.002)
_LARGE_REST = Prior(0.0, 0.015)
_TERMS_OF_THE_REST = 2
_TRACK_SIGMA = 3e-9  # which is any delay
_TRACK_NEPERS_SIGMA = 0.03
_NEPERS_PER_SECOND = Prior(0.0, 0.1e9, 0.0)  # for a long track or a cable; FR-4 has about 0.15 Np/ns at 2.4 GHz
_BETWEEN = Prior(6e-12, 6e-12, 0.0)
_BETWEEN_OHMS = 60.0
_LOG_OF_ONE_GAP = Prior(0.0, 0.3)
_LOG_OF_A_GAPS_IMPEDANCE = Prior(0.0, 0.35)  # the lands of a part in series lower it
_LOG_OF_IMPEDANCE = Prior(0.0, 0.12)
_LOG_OF_A_STATED_DELAY = Prior(0.0, 0.15)
_LOG_OF_Q = Prior(0.0, 0.3)
_TRUST_IN_A_STATED_STRAY = 0.5  # of the usual sigma
_LEAST_TOLERANCE = 0.01
_SIGMAS_IN_A_FLOOR = 2.0
_LOG_OF_A_DOUBTED_VALUE = Prior(0.0, 1.0)

# The connector is a line too short to act as one, so that it is no part: a capacitance at the low impedance, and an
# inductance at the high one.
_CAPACITIVE_OHMS = 5.0
_INDUCTIVE_OHMS = 500.0


@dataclass(frozen=True)
class BoardModel:
    """The `stated` board of one port, with the parts that were `soldered` on its pads in each measurement.

    It adds a connector and a track in front, and a short track between neighbouring pads. A line that stands first is
    that track. `given` names the strays that the user stated, and `doubted` a measurement and a pad of open value.
    A board that `is_rough` has more reflections than these steps account for.
    """

    stated: Board
    soldered: tuple[tuple[Fitting, ...], ...]
    tolerance: Tolerance
    span: tuple[float, float]
    given: tuple[str, ...] = ()
    doubted: tuple[int, int] | None = None
    is_rough: bool = False

    @cached_property
    def priors(self) -> dict[str, Prior]:
        priors = {
            "track": Prior(self._track.delay, _TRACK_SIGMA),
            "track impedance": _LOG_OF_IMPEDANCE,
            "track nepers": Prior(self._track.nepers, _TRACK_NEPERS_SIGMA, 0.0),
            "nepers per second": _NEPERS_PER_SECOND,
            "connector": _CONNECTOR,
            "between": _BETWEEN,
            "q": _LOG_OF_Q,
        }
        rest = _LARGE_REST if self.is_rough else _SMALL_REST
        for order in range(_TERMS_OF_THE_REST):
            priors[f"rest {order} real"] = priors[f"rest {order} imaginary"] = rest
        for name, usual in STRAYS.items():
            priors[name] = usual
            if name in self.given:
                priors[name] = Prior(getattr(self.stated.strays, name), usual.sigma * _TRUST_IN_A_STATED_STRAY, 0.0)
        for index, step in enumerate(self._behind_the_track):
            if isinstance(step, Line):
                priors[f"delay {index}"] = _LOG_OF_A_STATED_DELAY
                priors[f"impedance {index}"] = _LOG_OF_IMPEDANCE
            elif self._follows_a_pad(index):
                priors[f"gap {index}"] = _LOG_OF_ONE_GAP
                priors[f"impedance {index}"] = _LOG_OF_A_GAPS_IMPEDANCE
        return priors | self._priors_of_parts()

    @cached_property
    def least(self) -> RealArray:
        """The lowest point. A point has each unknown in sigmas from its mean, and the track's delay first."""
        return np.array([(prior.least - prior.mean) / prior.sigma for prior in self.priors.values()])

    def values(self, points: RealArray) -> Values:
        """The values at one point (unknowns,), or at many (B, unknowns)."""
        columns = points.tolist() if points.ndim == 1 else points.T[:, :, None]
        pairs = zip(self.priors.items(), columns, strict=True)
        return {name: prior.mean + prior.sigma * column for (name, prior), column in pairs}

    def board(self, values: Values) -> Board:
        """The board with its pads still free. It begins with the block `REST`, and may have a delay below zero."""
        steps: list[Step] = [Block(REST, (0.0, np.inf), partial(self._rest, values))]
        steps += [*_launch(values["connector"]), *self.tracks(values)]
        for index, step in enumerate(self._behind_the_track):
            if isinstance(step, Line):
                delay = step.delay * np.exp(values[f"delay {index}"])
                step = Line(delay, step.impedance * np.exp(values[f"impedance {index}"]), step.nepers)
            elif self._follows_a_pad(index):
                delay = values["between"] * np.exp(values[f"gap {index}"])
                steps.append(Line(delay, _BETWEEN_OHMS * np.exp(values[f"impedance {index}"])))
            steps.append(step)
        strays = replace(self.stated.strays, **{name: values[name] for name in STRAYS})
        return Board((tuple(reversed(steps)),), strays=strays)

    def two_ports(self, points: RealArray, frequency: RealArray) -> list[ComplexArray]:
        """S (..., N, 2, 2) from the connector to the antenna, in each measurement."""
        values = self.values(points)
        board = self.board(values)
        two_ports = []
        for measurement, parts in enumerate(self.soldered):
            nominal = with_pads(board, parts)
            real = [_real(part, values, self.key(measurement, place)) for place, part in enumerate(nominal.parts)]
            (ladder,) = nominal.with_parts(real).ladders
            two_ports.append(scattering_of(ladder, frequency, Z0, board.strays))
        return two_ports

    def refitted(self, values: Values, chosen: Board, built: Board | None = None) -> Board:
        """The board with the `chosen` parts. Those that stay from the last measurement are as they were found.

        The new ones are nominal, or those of a `built` board.
        """
        last = len(self.soldered) - 1
        held = with_pads(self.stated, self.soldered[last]).parts
        parts = (built or chosen).parts
        for place, part in enumerate(chosen.parts):
            if part == held[place]:
                parts[place] = _real(part, values, self.key(last, place))
        return self.board(values).with_parts(parts)

    def key(self, measurement: int, place: int) -> str:
        """The name of a soldered part's unknown. One that the stated board gives is the same in all measurements."""
        if isinstance(self._stated_parts[place], Free):
            return f"part {place} of measurement {measurement}"
        return f"part {place}"

    @cached_property
    def _stated_parts(self) -> list[Fitting]:
        return self.stated.parts

    @property
    def doubted_part(self) -> Component:
        assert self.doubted
        measurement, pad = self.doubted
        part = fitted(self.soldered[measurement][pad])
        assert part
        return part

    def doubted_value(self, point: RealArray) -> float:
        """The value that the doubted part has at a point."""
        return self.doubted_part.value * float(np.exp(self.values(point)[self._doubted_key]))

    @cached_property
    def _track(self) -> Line:
        """The line that the stated board begins with, or one without a length."""
        first = self.stated.ladders[0][-1]
        return first if isinstance(first, Line) else Line(0.0)

    @cached_property
    def _behind_the_track(self) -> Sequence[Step]:
        """The other stated steps, from the connector on."""
        steps = self.stated.ladders[0][::-1]
        return steps[1:] if isinstance(steps[0], Line) else steps

    @cached_property
    def _doubted_key(self) -> str:
        if self.doubted is None:
            return ""
        measurement, pad = self.doubted
        return self.key(measurement, places_of_pads(self.stated)[pad])

    def _follows_a_pad(self, index: int) -> bool:
        """Whether this step and the one before it are both pads."""
        steps = self._behind_the_track
        return index > 0 and isinstance(steps[index - 1], Lumped) and isinstance(steps[index], Lumped)

    def tracks(self, values: Values) -> list[Line]:
        """The track, after a line that takes any delay below zero, as from a port extension that is too long."""
        # An inductance in series acts as a capacitance below zero, with a delay that the track must not count again.
        delay = values["track"] + np.minimum(values["connector"], 0) * Z0
        forwards = np.maximum(delay, 0)
        nepers = values["track nepers"] + values["nepers per second"] * forwards
        impedance = self._track.impedance * np.exp(values["track impedance"])
        return [Line(np.minimum(delay, 0), Z0), Line(forwards, impedance, nepers)]

    def _rest(self, values: Values, frequency: RealArray, order: int) -> ComplexArray:
        """S₁₁, S₁₂, S₂₁ and S₂₂ (..., N, 4) of a lossless two-port whose small reflection is smooth over `span`."""
        assert order == 0, "no derivative of it is needed"
        x = np.interp(frequency, self.span, (-1, 1))
        reflection = np.zeros(np.shape(frequency), complex)
        for term in range(_TERMS_OF_THE_REST):
            shape = np.cos(term * np.arccos(x))  # Chebyshev's polynomial
            reflection = reflection + (values[f"rest {term} real"] + 1j * values[f"rest {term} imaginary"]) * shape
        transmission = 1 / np.sqrt(1 + np.abs(reflection) ** 2)
        reflection = reflection * transmission
        return np.stack([reflection, transmission, transmission, -reflection.conj()], axis=-1)

    def _priors_of_parts(self) -> dict[str, Prior]:
        """The logarithm of each soldered part's real value over its nominal one."""
        priors = {}
        for measurement, parts in enumerate(self.soldered):
            for place, part in enumerate(map(fitted, with_pads(self.stated, parts).parts)):
                if part and part.value:
                    bound = max(each.bound(part.element, part.value) for each in (self.tolerance, AS_SOLD))
                    sigma = max(self.tolerance.share, _LEAST_TOLERANCE, bound / _SIGMAS_IN_A_FLOOR)
                    priors[self.key(measurement, place)] = Prior(0.0, sigma)
        if self.doubted:
            priors[self._doubted_key] = _LOG_OF_A_DOUBTED_VALUE
        return priors


def _launch(farads: Any) -> list[Line]:
    """The connector as a capacitance, and as the inductance that stands for one below zero."""
    henries = np.maximum(-farads, 0) * Z0**2
    capacitive = Line(np.maximum(farads, 0) * _CAPACITIVE_OHMS, _CAPACITIVE_OHMS)
    return [capacitive, Line(henries / _INDUCTIVE_OHMS, _INDUCTIVE_OHMS)]


def _real(part: Fitting, values: Values, key: str) -> Component | None:
    """A soldered part with its real value and Q."""
    component = fitted(part)
    if component is None or key not in values:
        return component
    if isinstance(component, Modelled) and component.element == "L" and np.isfinite(component.loss.inductor_q):
        loss = replace(component.loss, inductor_q=component.loss.inductor_q * np.exp(values["q"]))
        component = replace(component, loss=loss)
    return OffValue(component, np.exp(values[key]))
