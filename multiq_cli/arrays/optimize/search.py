"""The search for the feed with the widest band or the lowest Q: local descents from many starts."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.antenna.tapers import taper
from multiq_cli.arrays.optimize.descent import Edges, Widened, lower_q, widen
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.arrays.optimize.space import Gain, feed_space
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.decibels import power_db
from multiq_cli.progress import advance
from multiq_cli.settings.feeds import TAPERS, as_text, parse_feed


class Finish(NamedTuple):
    """A descent that judges the band at so many frequencies, and keeps a share `margin` below the TARC limit."""

    samples: int
    margin: float


# Ripple between the samples may still touch the limit, so each finish backs further away from it.
_FINISHES = (
    Finish(samples=81, margin=0.001),
    Finish(samples=201, margin=0.005),
    Finish(samples=201, margin=0.03),
)
_ROUGH_SAMPLES = 21
_REAL_SHARE = 0.99  # a band is real if the antenna's own model shows this much of it
_USUAL_FINALISTS = 8
_MOST_FINALISTS = 24

_TARC_SHARE_FOR_Q = 0.499  # of the limit: at f₀, a feed that is ranked by Q must be below half of it
_SHORT_DIGITS = (3, 4)
_NEGLIGIBLE = 3e-4  # of the merit, which fewer digits may cost

_KNOWN_TAPERS = TAPERS[:4]
_SHARE_OF_FRESH_STARTS = 0.7  # the rest are changes of the best so far
_JITTER = (0.05, 0.8)  # the range of its standard deviation, in nepers and radians
_SLIGHT = 0.05  # of the jitter, for a known feed

_USUAL_HALF_BAND = 0.02
_WIDEST_HALF_BAND = 0.1
_MODELLED_HALF_BANDS = 20
_LEAST_REACH = 0.05

_GAIN_LOSSES_DB = (0.1, 0.5, 1, 1.5, 2, 3, 4.5, 6, 9, 15)
_TRADE_FINISH = Finish(samples=81, margin=0.005)
_FRESH_STARTS_PER_LOSS = 4


class FeedSearch:
    """The search for one antenna and one goal. `allowed_start` is the nearest feed to `start` that the goal allows."""

    def __init__(self, start: MatchedAntenna, goal: OptimizeOptions, rng: np.random.Generator) -> None:
        self._start = start
        self._goal = goal
        self._rng = rng
        self._limit = start.settings.tarc_max
        self._start_count = _number_of_starts(start)

        half_band = _usual_half_band(start)
        self._space = feed_space(start, goal, reach=max(_MODELLED_HALF_BANDS * half_band, _LEAST_REACH))
        lowest_x, highest_x = self._space.span
        self._first_edges = Edges(max(-half_band, lowest_x - 1), min(half_band, highest_x - 1))

        self._gain = Gain(start, start.beam) if start.beam else None
        self._least_gain = 0.0
        if self._gain:
            self._least_gain = self._gain.below_start(goal.max_gain_loss)
            self._space = self._gain.keeping(self._space, self._least_gain)

        magnitudes = np.abs(start.excitation.feed)
        is_allowed = magnitudes.min() >= goal.min_amplitude * magnitudes.max()
        self.allowed_start = start if is_allowed else self._as_printed(start.excitation.feed)

    def best(self) -> MatchedAntenna:
        """The best of all feeds that the descents reach, and of the start."""
        found = self._by_band() if self._goal.objective == "bandwidth" else self._by_q()
        return max([self.allowed_start, *found], key=self.merit)

    def merit(self, matched: MatchedAntenna) -> float:
        """How good a feed is: higher is better, and −∞ is not allowed.

        It is judged on the antenna's own model, where no spike of TARC can hide.
        """
        keeps_gain = not self._gain or self._gain.of(matched) >= self._least_gain * (1 - 1e-9)
        if not keeps_gain:
            return -np.inf
        if self._goal.objective == "bandwidth":
            width = matched.width(self._limit)
            return width if width > 0 else -matched.tarc_f0
        if matched.parabola and matched.tarc_f0 < self._limit / 2:
            return -matched.parabola.q
        return -np.inf

    def tidied(self, best: MatchedAntenna) -> MatchedAntenna:
        """The same feed with fewer digits, where those cost next to nothing."""
        merit = self.merit(best)
        enough = max(merit - _NEGLIGIBLE * abs(merit), self.merit(self.allowed_start))
        for digits in _SHORT_DIGITS:
            rounded = parse_feed(as_text(best.excitation.feed, digits)).values
            shorter = self._as_printed(np.array(rounded))
            if self.merit(shorter) >= enough:
                return shorter
        return best

    def trade(self, best: MatchedAntenna) -> list[tuple[float, float]]:
        """The widest band that is found at ever lower gains, as pairs of realized gain in dBi and fractional width."""
        if not self._gain or not self._start_count:
            return []
        found = [self._start, best]
        fresh_feeds = self._starts(lambda: best.excitation.feed)
        for done, loss in enumerate(_GAIN_LOSSES_DB, 1):
            space = self._gain.keeping(self._space, self._gain.below_start(loss))
            feeds = [matched.excitation.feed for matched in (self._start, best, found[-1])]
            feeds += islice(fresh_feeds, _FRESH_STARTS_PER_LOSS)
            widened = [widen(space, feed, self._first_edges, self._limit, _ROUGH_SAMPLES) for feed in feeds]
            feed, edges = max(widened, key=_width)
            if edges.width > 0:
                limit = self._limit * (1 - _TRADE_FINISH.margin)
                found.append(self._as_printed(widen(space, feed, edges, limit, _TRADE_FINISH.samples).feed))
            advance("Trading gain for band", done, len(_GAIN_LOSSES_DB))
        gains_dbi = [power_db(self._gain.of(matched), floor=1e-9) for matched in found]
        widths = [matched.width(self._limit) for matched in found]
        return _pareto_front(list(zip(gains_dbi, widths, strict=True)))

    def _by_q(self) -> Iterator[MatchedAntenna]:
        """The feeds that the descents on Q reach.

        Behind coupled generators the lowest mode is the answer, unless a limit bars it or the losses vary.
        """
        own_y = self._start.point.own_y
        modes = self._start.excitation.rematched(own_y).coupled_modes(own_y)
        if modes:
            _, mode_feeds = modes
            lowest_mode = mode_feeds[0]
            yield self._as_printed(lowest_mode)
            is_free = not self._gain and not self._goal.phase_only
            if is_free and np.abs(lowest_mode).min() >= self._space.lowest.max():
                return
        found: list[MatchedAntenna] = []
        merits: list[float] = []
        for start in self._starts(lambda: found[int(np.argmax(merits))].excitation.feed):
            matched = self._as_printed(lower_q(self._space, start, _TARC_SHARE_FOR_Q * self._limit))
            found.append(matched)
            merits.append(self.merit(matched))
            advance("Searching", len(found), self._start_count)
            yield matched

    def _by_band(self) -> Iterator[MatchedAntenna]:
        """Search from every start on a few frequencies, and finish the best ones on many."""
        steps = self._start_count + _USUAL_FINALISTS
        found: list[Widened] = []
        for start in self._starts(lambda: max(found, key=_width).feed):
            found.append(widen(self._space, start, self._first_edges, self._limit, _ROUGH_SAMPLES))
            advance("Searching", len(found), steps)
        widest = 0.0
        for done, finalist in enumerate(_distinct(found)[:_MOST_FINALISTS], 1):
            if finalist.edges.width < widest:
                break
            for matched in self._finished(finalist):
                widest = max(widest, self.merit(matched))
                yield matched
            advance("Searching", min(self._start_count + done, steps), steps)

    def _finished(self, rough: Widened) -> Iterator[MatchedAntenna]:
        """The feed after each finish, until its band is real."""
        for samples, margin in _FINISHES:
            feed, edges = widen(self._space, rough.feed, rough.edges, self._limit * (1 - margin), samples)
            matched = self._as_printed(feed)
            yield matched
            if edges.width > 0 and matched.width(self._limit) > _REAL_SHARE * edges.width:
                return

    def _starts(self, best_so_far: Callable[[], ComplexArray]) -> Iterator[ComplexArray]:
        """The user's feed, the tapers and the array's modes; then random feeds; then changes of the best so far."""
        ports = len(self._start.excitation.feed)
        tapers = [taper(name, ports) for name in _KNOWN_TAPERS]
        _, modes = np.linalg.eigh(self._start.point.y.value.real)
        known = [self._start.excitation.feed, *tapers, *modes.T[::-1]]
        known = known[: self._start_count // 3]
        for n in range(self._start_count):
            noise = self._rng.normal(size=(ports, 2)) @ [1, 1j]
            jitter = np.exp(noise * self._rng.uniform(*_JITTER))
            if n < len(known):  # a symmetric feed is a saddle, which a search would never leave
                yield known[n] * jitter**_SLIGHT
            elif n < _SHARE_OF_FRESH_STARTS * self._start_count:
                share_flipped = 0.5 if n % 2 else 0.1
                yield jitter * self._rng.choice([1, -1], ports, p=[1 - share_flipped, share_flipped])
            else:
                yield best_so_far() * jitter

    def _as_printed(self, feed: ComplexArray) -> MatchedAntenna:
        """The nearest allowed feed, rounded as it will be printed, with the exact matching."""
        feed = self._space.feed(self._space.point(feed))
        largest = 1 if self._goal.phase_only else np.abs(feed).max()
        feed = feed * np.exp(-1j * np.angle(feed[0])) / largest
        feed = np.array(parse_feed(as_text(feed)).values)
        if self._goal.phase_only:
            feed = feed / np.abs(feed) * self._space.highest
        return MatchedAntenna.matched(self._start.point, feed, "", self._start.settings)


def _number_of_starts(start: MatchedAntenna) -> int:
    """30 for each port up to 100, but as few as 16 where a descent is slow, and none where no feed can help."""
    ports = len(start.excitation.feed)
    if ports == 1:
        return 0
    if start.rad_eff and not start.beam:
        lost = 1 - start.rad_eff.value.real
        if lost >= start.settings.tarc_max**2:  # the losses alone put TARC over the limit
            return 0
    slowness = max(1.0, ports / 16) ** 2
    if start.settings.drive == "wave":
        slowness *= 1 + ports / 4
    return max(16, round(min(30 * ports, 100) / slowness))


def _usual_half_band(start: MatchedAntenna) -> float:
    """The scale of the search. The start alone cannot set it, since its Q may be a thousand times the best."""
    plain = [start]
    for name in TAPERS[:2]:
        feed = taper(name, len(start.excitation.feed)).astype(complex)
        plain.append(MatchedAntenna.matched(start.point, feed, "", start.settings))
    half_bands = [start.settings.tarc_max / matched.parabola.q for matched in plain if matched.parabola]
    return min(max(half_bands, default=_USUAL_HALF_BAND), _WIDEST_HALF_BAND)


def _width(widened: Widened) -> float:
    return widened.edges.width


def _distinct(found: list[Widened]) -> list[Widened]:
    """The feeds that have a band, the widest first. Of those whose widths agree in three digits, one is kept."""
    by_width = {}
    for widened in sorted(found, key=_width):
        if widened.edges.width > 0:
            by_width[f"{widened.edges.width:.3g}"] = widened
    return list(reversed(by_width.values()))


def _pareto_front(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The pairs of gain and width that no other beats in both, from the highest gain down."""
    front: list[tuple[float, float]] = []
    widest = -np.inf
    for gain, width in sorted(points, reverse=True):
        if width > widest:
            front.append((gain, width))
            widest = width
    return front
