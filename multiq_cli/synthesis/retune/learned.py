"""The board and the antenna that a design rests on: learned from several measurements, or as stated for one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.antenna.deembedding.embedding import load_behind, seen_through, transmitted
from multiq_cli.antenna.model import Antenna
from multiq_cli.board.board import Board
from multiq_cli.board.cascade import scattering_of
from multiq_cli.board.steps.line import Line
from multiq_cli.board.strays import Strays
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.core.smoothing import Smoother
from multiq_cli.errors import InputError, Notice
from multiq_cli.settings.readable import si
from multiq_cli.settings.steps import NEPERS_PER_DB
from multiq_cli.synthesis.problem import Span
from multiq_cli.synthesis.retune.fit import Comparison, Fit, learned
from multiq_cli.synthesis.retune.measurements import Measurement, compared_at, shared_span, with_pads
from multiq_cli.synthesis.retune.model import BoardModel
from multiq_cli.synthesis.retune.options import RetuneOptions
from multiq_cli.synthesis.retune.uncertainty import PossibleBoards

_STRAYS_WITH_OPTIONS = ("pad", "via", "inductor_cp", "capacitor_esl")
_FEWEST_SAMPLES = 12
_LEAST_TRANSMISSION = 1e-3  # of the power, in the measurement that shows most of the antenna
_POINTS_IN_A_BAND = 9
_NO_DELAY = 1e-14
_NO_LOSS = 1e-5  # nepers
_DIGITS = 3
_STREAMS_OF_BOARDS = 1  # which keeps them apart from those of the parts
_DECIMALS_OF_A_DELAY = 14  # in seconds, which is a hundredth of a picosecond


@dataclass(frozen=True)
class KnownBoard:
    """The `stated` board with its `measurements`, which share a `span` and are compared at each `frequency`.

    From two measurements on, it has the boards that are `fits`, the best first, and draws others with the `seed`.
    """

    stated: Board
    measurements: Sequence[Measurement]
    span: Span
    frequency: RealArray
    in_bands: RealArray
    seed: int
    fits: Sequence[Fit] = ()

    @classmethod
    def of(
        cls,
        stated: Board,
        measurements: Sequence[Measurement],
        bands: Sequence[Span],
        stops: Sequence[Span],
        options: RetuneOptions,
    ) -> "KnownBoard":
        """What the measurements tell of the board, around these `bands` and `stops`."""
        edges = [edge for band in (*bands, *stops) for edge in band]
        span = shared_span(measurements, stated, (min(edges), max(edges)))
        in_bands = np.unique([np.linspace(*band, _POINTS_IN_A_BAND) for band in bands])
        known = cls(stated, measurements, span, compared_at([*bands, *stops], span), in_bands, options.seed)
        if len(measurements) == 1:
            return known

        given = tuple(name for name in _STRAYS_WITH_OPTIONS if options.given(name))
        soldered = tuple(each.parts for each in measurements)
        model = BoardModel(stated, soldered, options.part_tolerance, (known.frequency[0], known.frequency[-1]), given)
        reflections = [each.smooth(known.frequency) for each in measurements]
        return replace(known, fits=learned(Comparison(model, known.frequency, reflections)))

    @property
    def fit(self) -> Fit | None:
        return self.fits[0] if self.fits else None

    @cached_property
    def possible(self) -> PossibleBoards | None:
        """The boards from which the promise and the error bars come."""
        return self._drawn(stream=0)

    @cached_property
    def for_the_search(self) -> PossibleBoards | None:
        """Other such boards, so that a search cannot suit its parts to those of the promise."""
        return self._drawn(stream=1)

    def _drawn(self, stream: int) -> PossibleBoards | None:
        if not self.fits:
            return None
        rng = np.random.default_rng([self.seed, stream, _STREAMS_OF_BOARDS])
        return PossibleBoards.drawn(self.fits, self.measurements, self.in_bands, rng)

    @property
    def board(self) -> Board:
        """The board to design for, with its pads free.

        The block for the rest and a delay below zero may be the instrument's, and hardly change an efficiency. So they
        are left out, as is a line without a length.
        """
        if self.fit is None:
            return self.stated
        model = self.fit.comparison.model
        board = model.board(model.values(self.fit.point))
        steps = []
        for step in board.ladders[0][:-1]:
            if not isinstance(step, Line):
                steps.append(step)
            elif step.delay > _NO_DELAY or step.nepers > _NO_LOSS:
                steps.append(_rounded_line(step))
        strays = Strays(**{name: _rounded(value) for name, value in vars(board.strays).items()})
        return Board((tuple(steps),), strays=strays)

    def two_ports(self, frequency: RealArray) -> list[ComplexArray]:
        """S (N, 2, 2) from the connector to the antenna, in each measurement."""
        if self.fit:
            return self.fit.comparison.model.two_ports(self.fit.point, frequency)
        (ladder,) = with_pads(self.stated, self.measurements[0].parts).ladders
        return [scattering_of(ladder, frequency, Z0, self.stated.strays)]

    def bare(self, frequency: RealArray) -> ComplexArray:
        """The reflection (N,) of the antenna alone."""
        return load_behind(self.two_ports(frequency), [each.smooth(frequency) for each in self.measurements])

    def modelled(self, index: int, frequency: RealArray) -> ComplexArray:
        """The reflection (N,) that the model gives for one measurement."""
        return seen_through(self.two_ports(frequency)[index], self.bare(frequency))

    def check_shows_antenna(self) -> None:
        """Refuse measurements whose parts all hide the antenna somewhere in the bands."""
        frequency = self.in_bands
        through = np.max([np.abs(two_port[:, 1, 0]) ** 2 for two_port in self.two_ports(frequency)], axis=0)
        is_hidden = ~(through > _LEAST_TRANSMISSION)
        if is_hidden.any():
            raise InputError(
                f"the parts on the pads let next to nothing through at {si(frequency[is_hidden][0], 'Hz')}, so the "
                "antenna cannot be seen. Check their values and units, or measure with links and empty pads."
            )

    def antenna(self, interpolate: bool) -> Antenna:
        """The bare antenna, with the name, the losses and the warnings of the sweeps."""
        first = self.measurements[0].sweep
        frequency = self._samples()
        two_ports = self.two_ports(frequency)
        bare = load_behind(two_ports, [each.at(frequency) for each in self.measurements])
        s = bare[:, None, None]
        return first.but(
            frequency=frequency,
            s=s,
            port_impedance=np.full((len(frequency), 1), Z0, complex),
            smoother=first.smoother.like(frequency, s),
            low=self.span[0],
            high=self.span[1],
            idle=self._idle_heat(frequency, two_ports, bare, interpolate),
            ripple=None,
            without_ripple=None,
            remade_at=None,
            notices=tuple(self._notices()),
            notes=tuple(dict.fromkeys(note for each in self.measurements for note in each.sweep.notes)),
        )

    def _samples(self) -> RealArray:
        """The frequencies of the sweep that has most in the shared span, which they reach to both ends."""
        low, high = self.span
        sweeps = [each.sweep.frequency for each in self.measurements]
        inside = max((each[(low <= each) & (each <= high)] for each in sweeps), key=len)
        if len(inside) and (inside[0], inside[-1]) == self.span:
            return inside
        return np.linspace(low, high, max(len(inside), _FEWEST_SAMPLES))

    def _idle_heat(
        self, frequency: RealArray, two_ports: Sequence[ComplexArray], bare: ComplexArray, interpolate: bool
    ) -> Smoother | None:
        """What the loads on a file's other ports take, for a unit wave at the antenna."""
        heats, arriving = [], []
        for measurement, two_port in zip(self.measurements, two_ports, strict=True):
            if measurement.sweep.idle:
                heats.append(measurement.sweep.idle(frequency))
                arriving.append(transmitted(two_port, bare)[:, None, None])
        if not heats:
            return None
        return Smoother(frequency, np.sum(heats, axis=0) / np.sum(arriving, axis=0), interpolate)

    def _notices(self) -> list[Notice]:
        """The warnings about the sweeps. Those of any but the first name their file."""
        first, *others = self.measurements
        notices = list(first.sweep.notices)
        for other in others:
            notices += [Notice(notice.code, f"{other.name}: {notice.message}") for notice in other.sweep.notices]
        return notices


def _rounded_line(line: Line) -> Line:
    """A learned line without the digits that mean nothing."""
    delay = round(float(line.delay), _DECIMALS_OF_A_DELAY)
    loss_db = _rounded(line.nepers / NEPERS_PER_DB) if line.nepers > _NO_LOSS else 0.0
    return Line(delay, _rounded(line.impedance), loss_db * NEPERS_PER_DB)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
