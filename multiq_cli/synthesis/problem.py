"""What a matching circuit is to achieve, and how well a given board does."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from multiq_cli.antenna.beams import PhasedArray, SteeredBeam
from multiq_cli.antenna.dips import design_frequency
from multiq_cli.antenna.excitation import weights
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.model import Antenna, OperatingPoint
from multiq_cli.antenna.together import MANY_PORTS, Peak, Together
from multiq_cli.board.board import Board
from multiq_cli.core import Z0
from multiq_cli.core.arrays import ComplexArray, Mask, RealArray
from multiq_cli.decibels import power_ratio
from multiq_cli.errors import InputError, Notice, blaming, counted, listed
from multiq_cli.settings.readable import si
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.design.stated import PortBand, StopBand

Span = tuple[float, float]
"""The lower and upper edge of a band, in hertz."""


_FEWEST_STEPS = 9  # in one band
_STEPS_OF_A_CHECK = 48


class WorstPoint(NamedTuple):
    """The lowest total efficiency in a band, and its frequency in hertz."""

    efficiency: float
    frequency: float


WorstPoints = list[list[WorstPoint]]
"""The worst point in each band of each case."""


@dataclass(frozen=True)
class Case:
    """One drive of one `state` of the antenna, with the bands in which it must work in one `mode` of the switches.

    `ideal` holds the state and the feed. `port` is the one that is driven alone, if any is, and `beam` says
    where a steered feed points. `levels_db` has the efficiency that each band should reach, where one is stated.
    """

    ideal: MatchedAntenna
    port: int | None
    bands: tuple[Span, ...]
    state: int = 0
    mode: int = 0
    beam: SteeredBeam | None = None
    levels_db: Mapping[Span, float] = field(default_factory=dict)

    def wanted(self, band: Span) -> float:
        """The efficiency from which a band's margin counts. Without a level that is all of the power."""
        return float(power_ratio(self.levels_db.get(band, 0.0)))


class DrawnBoards(Protocol):
    """Boards of one port, any of which may be the real one. Each has an antenna of its own."""

    def __len__(self) -> int: ...

    def first(self, count: int, frequency: RealArray) -> tuple[Board, ComplexArray]:
        """So many as one board with values (count, 1), and the admittances (count, N) of their antennas."""


@dataclass(frozen=True)
class DesignProblem:
    """The cases that one circuit must serve, with generators of `z0` ohms.

    The `stops` and the `least_isolation`, in dB, hold in every case. Over a scan range, each of the `beams` of the
    `array` is a case of each state and mode. A search for the yield judges on the `drawn` boards too.
    `staying` are the places whose parts are on the board for good, so that it has them even without parts.
    """

    cases: tuple[Case, ...]
    z0: complex
    stops: tuple[StopBand, ...] = ()
    least_isolation: float | None = None
    array: PhasedArray | None = None
    beams: tuple[SteeredBeam, ...] = ()
    drawn: DrawnBoards | None = None
    staying: tuple[int, ...] = ()

    @classmethod
    def of(cls, states: Sequence[Antenna], options: DesignOptions) -> "DesignProblem":
        """The problem for options with one feed and at most one f₀. Losses always count, whatever TARC is to count."""
        _check_ports(states, options)
        array = None
        if options.is_steered:
            options = options.but(drive="wave")
            array = PhasedArray.of(states[0], options, options.load)
        feed = array.feed if array else _feed(states[0], options)
        f0 = design_frequency(states[0], feed, options)
        settings = options.but(ignore_loss=False)
        cases: list[Case] = []
        for state, antenna in enumerate(states):
            with blaming(antenna.name):
                antenna.need_phase("no parts can be chosen without one")
                bands = _bands_inside(antenna, settings)
                if not options.f0 and not antenna.low <= f0 <= antenna.high:
                    raise InputError(
                        f"its sweep does not reach {si(f0, 'Hz')}, where {states[0].name} has its deepest dip. "
                        "Give --band or --f0."
                    )
                point = antenna.at(f0)
                for port, ideal in _drives(point, feed, settings):
                    for mode in range(options.modes):
                        own = [band for band in bands if band.port in (None, port) and band.mode in (None, mode)]
                        if own or not bands:
                            spans = tuple(dict.fromkeys((band.low, band.high) for band in own)) or ((f0, f0),)
                            cases.append(Case(ideal, port, spans, state, mode, levels_db=_levels(own)))
        problem = cls(tuple(cases), options.z0 or Z0, options.stop, options.min_isolation, array)
        return problem._steered(cases, array.beams(f0)) if array else problem

    def at_broadside(self) -> "DesignProblem":
        """The problem of an array whose beam is never steered."""
        assert self.array
        of_one_beam = [case for case in self.cases if case.beam is self.beams[0]]
        return self._steered(of_one_beam, [self.array.beam(0, 0, self.point.f0)])

    def _steered(self, cases: Sequence[Case], beams: Sequence[SteeredBeam]) -> "DesignProblem":
        steered = [replace(case, ideal=case.ideal.refed(beam.feed), beam=beam) for case in cases for beam in beams]
        return replace(self, cases=tuple(steered), beams=tuple(beams))

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self.array.warnings if self.array else ()

    @property
    def is_large_array(self) -> bool:
        """Whether a solve costs so much that the figures beside the main ones make do with fewer frequencies."""
        return bool(self.beams) and len(self.live_ports) > MANY_PORTS

    @property
    def groups(self) -> list[slice]:
        """The runs of cases that share one solve: all beams of a state in a mode, or else each case alone."""
        size = len(self.beams) or 1
        return [slice(start, start + size) for start in range(0, len(self.cases), size)]

    @property
    def point(self) -> OperatingPoint:
        """The first state of the antenna."""
        return self.cases[0].ideal.point

    @property
    def states(self) -> list[OperatingPoint]:
        by_state = {case.state: case.ideal.point for case in self.cases}
        return list(by_state.values())

    @property
    def modes(self) -> int:
        return 1 + max(case.mode for case in self.cases)

    @property
    def bands(self) -> list[Span]:
        return sorted({band for case in self.cases for band in case.bands})

    @property
    def span(self) -> Span:
        """The lowest and the highest frequency at which anything is asked."""
        edges = [self.point.f0, *(edge for band in self.bands for edge in band)]
        edges += [edge for stop in self.stops for edge in (stop.low, stop.high)]
        return min(edges), max(edges)

    @property
    def live_ports(self) -> list[int]:
        """The user's numbers of the ports that have a ladder, which are all but those that the feed shorts."""
        return [port for port, live in zip(self.point.antenna.ports, self._live, strict=True) if live]

    @property
    def served_ports(self) -> list[int]:
        """The user's numbers of the ports that some case drives."""
        is_driven = np.any([case.ideal.excitation.feed for case in self.cases], axis=0)
        return [port for port, driven in zip(self.point.antenna.ports, is_driven, strict=True) if driven]

    @property
    def bare(self) -> Board:
        """Each port straight on its generator."""
        return Board(((),) * len(self.live_ports))

    @property
    def r0(self) -> float:
        """The generators' parallel resistance in ohms."""
        return 1 / (1 / self.z0).real

    @property
    def by_voltage(self) -> bool:
        """Whether the feed is the voltages that the antenna is to see at f₀, which matters with several generators."""
        return self.cases[0].ideal.settings.drive == "voltage"

    def without_parts(self, board: Board) -> Board:
        """The board with its tracks and blocks, a link on each pad in series, and nothing on the others."""
        return board.with_parts([part if place in self.staying else None for place, part in enumerate(board.parts)])

    def on(self, states: Sequence[OperatingPoint]) -> "DesignProblem":
        """The problem for other models of the antenna's states."""
        cases = (replace(case, ideal=replace(case.ideal, point=states[case.state])) for case in self.cases)
        return replace(self, cases=tuple(cases))

    def built(self, board: Board, divided_for: Board | None = None) -> list[MatchedAntenna]:
        """The antenna behind the board in each case. The heat of idle loads is loss.

        A divider is built once, so the waves that give a voltage feed in the first case serve in all. They are
        those of the board that it was `divided_for`, if that is another.
        """
        matchings = [board.matching(self.z0, self.point.f0, mode) for mode in range(self.modes)]
        waves = None
        if self.by_voltage:
            first = self.cases[0]
            waves = first.ideal.waves_for((divided_for or board).matching(self.z0, self.point.f0, first.mode))
        circuits = []
        for case in self.cases:
            built = replace(case.ideal.behind(matchings[case.mode], waves), idle_is_loss=True)
            circuits.append(case.beam.pointing(built) if case.beam else built)
        return circuits

    def worst(self, board: Board, divided_for: Board | None = None) -> WorstPoints:
        """The worst point in each band of each case."""
        worst: WorstPoints = []
        circuits = self.built(board, divided_for)
        for group in self.groups:
            by_band = [self.highest(circuits[group], band) for band in self.cases[group.start].bands]
            for peaks in zip(*by_band, strict=True):
                worst.append([WorstPoint(1 - tarc**2, frequency) for tarc, frequency in peaks])
        return worst

    def highest(self, circuits: Sequence[MatchedAntenna], band: Span) -> list[Peak]:
        """The highest TARC in a band of each of the circuits of one group."""
        if self.beams:
            return Together(circuits).highest(*band)
        return [built.highest(*band) for built in circuits]

    def lowest(self, board: Board, divided_for: Board | None = None) -> float:
        """The figure of a design: its lowest total efficiency in any band of any case."""
        return min(point.efficiency for points in self.worst(board, divided_for) for point in points)

    def least_margin(self, worst: WorstPoints) -> float:
        """The lowest ratio of any band's efficiency to what is wanted there. Without levels it is the `lowest`."""
        margins = []
        for case, points in zip(self.cases, worst, strict=True):
            margins += [point.efficiency / case.wanted(band) for band, point in zip(case.bands, points, strict=True)]
        return min(margins)

    def wanted(self, frequency: RealArray) -> RealArray:
        """The efficiency (cases, N) from which the margin counts at each frequency, and 0 outside a case's bands."""
        wanted = np.zeros((len(self.cases), len(frequency)))
        for row, case in zip(wanted, self.cases, strict=True):
            for low, high in case.bands:
                inside = (low <= frequency) & (frequency <= high)
                row[inside] = np.maximum(row[inside], case.wanted((low, high)))
        return wanted

    def check_passive(self) -> None:
        """Refuse an antenna that radiates nothing somewhere in the bands."""
        frequency = self.grid(_FEWEST_STEPS if self.is_large_array else _STEPS_OF_A_CHECK)
        bare = self.built(self.bare)
        wanted = self.in_bands(frequency)
        for group in self.groups:
            own = frequency[wanted[group.start]]
            is_sound = np.all(Together(bare[group]).tarc_squared(own) < 1, axis=1)
            if not is_sound.all():
                raise InputError(
                    f"at {si(own[np.argmin(is_sound)], 'Hz', 4)} the network takes no power or gives out power, so "
                    "nothing can match it. Check the calibration, or narrow the band."
                )

    def in_bands(self, frequency: RealArray) -> Mask:
        """Which of the frequencies (N,) lie in a band of each case, as (cases, N)."""
        return self.wanted(frequency) > 0

    def grid(self, most: int) -> RealArray:
        """Frequencies that show all of each band: up to about `most` even steps, and as many of the file's own."""
        return grid_over(self.bands, self.point.antenna.frequency, most)

    @property
    def _live(self) -> Mask:
        return self.cases[0].ideal.excitation.live


def grid_over(bands: Sequence[Span], samples: RealArray, most: int) -> RealArray:
    """Up to about `most` even steps over the bands, and as many of the `samples` in them."""
    pieces: list[RealArray] = []
    for low, high in bands:
        inside = samples[(low < samples) & (samples < high)]
        stride = 1 + len(inside) * len(bands) // (2 * most)
        pieces.append(np.linspace(low, high, max(_FEWEST_STEPS, most // len(bands))))
        pieces.append(inside[::stride])
    return np.unique(np.concatenate(pieces))


def _check_ports(states: Sequence[Antenna], options: DesignOptions) -> None:
    first = states[0]
    for other in states[1:]:
        if other.ports != first.ports:
            raise InputError(
                f"it has {listed('port', other.ports)}, but {first.name} has {listed('port', first.ports)}. The states "
                "of one antenna need the same ports; choose them with --ports.",
                file=other.name,
            )
    named = [("--band", band.port) for band in options.band] + [("--load", port) for port in options.load]
    for option, port in named:
        if port and port not in first.ports:
            raise InputError(
                f"{option} names port {port}, but the antenna has {listed('port', first.ports)}. Correct it."
            )

    generators = len(first.ports) - len(options.load)
    if not generators:
        raise InputError("--load names every port, so no generator is left. Leave out the port that is fed.")
    if options.min_isolation is not None and generators < 2:
        raise InputError("--min-isolation needs two ports with a generator, and there is one. Leave it out.")


def _feed(antenna: Antenna, options: DesignOptions) -> ComplexArray:
    """The feed on all ports. It is stated for those with a generator, or for all with zeros on the others."""
    stated = options.feed[0]
    has_generator = ~np.isin(antenna.ports, options.load)
    if has_generator.all():
        return weights(stated, len(antenna.ports))

    feed = np.zeros(len(antenna.ports), complex)
    if len(stated.values) == len(feed) and not np.any(np.array(stated.values)[~has_generator]):
        feed[:] = stated.values
    elif stated.taper or len(stated.values) == has_generator.sum():
        feed[has_generator] = weights(stated, int(has_generator.sum()))
    else:
        generators = counted(int(has_generator.sum()), "generator")
        raise InputError(f"with this --load there are {generators}. Give the feed one number for each.")
    return feed


def _bands_inside(antenna: Antenna, options: DesignOptions) -> list[PortBand]:
    """Each band with its edges inside the sweep, or a refusal of a band or a stop band that leaves it."""
    for stop in options.stop:
        antenna.inside(stop.low, "--stop")
        antenna.inside(stop.high, "--stop")
    return [
        replace(band, low=antenna.inside(band.low, "--band"), high=antenna.inside(band.high, "--band"))
        for band in options.bands
    ]


def _levels(bands: Sequence[PortBand]) -> dict[Span, float]:
    """The levels that are stated. Of two for one band, the higher holds."""
    stated = sorted((band.level_db, band.low, band.high) for band in bands if band.level_db is not None)
    return {(low, high): level_db for level_db, low, high in stated}


def _drives(
    point: OperatingPoint, feed: ComplexArray, options: DesignOptions
) -> Iterator[tuple[int | None, MatchedAntenna]]:
    """The antenna with the feed, or with each port that has a generator driven alone."""
    by_waves = options.but(drive="wave")
    if options.each:
        ports = point.antenna.ports
        for port, alone in zip(ports, np.eye(len(ports), dtype=complex), strict=True):
            if port not in options.load:
                unmatched = MatchedAntenna.matched(point, alone, "each port alone", by_waves.but(match="none"))
                yield port, replace(unmatched, settings=by_waves)
    elif options.load or options.is_steered:  # every port stays in the circuit, also where the feed is zero
        unmatched = MatchedAntenna.matched(point, feed, options.feed[0].name, by_waves.but(match="none"))
        is_one_generator = len(feed) - len(options.load) == 1
        yield None, replace(unmatched, settings=by_waves if is_one_generator else options)
    else:
        yield None, MatchedAntenna.matched(point, feed, options.feed[0].name, options)
