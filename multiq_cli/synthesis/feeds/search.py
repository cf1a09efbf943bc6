"""The feed with the widest band or the lowest Q, among those that can be built."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from multiq_cli.analysis.matched import MatchedAntenna
from multiq_cli.analysis.result import summary
from multiq_cli.errors import InputError, Notice
from multiq_cli.progress import advance
from multiq_cli.results.records import Optimized, Result, defined, extended
from multiq_cli.settings.design import OptimizeOptions
from multiq_cli.settings.feeds import TAPERS, as_text, parse_feed
from multiq_cli.settings.units import percent
from multiq_cli.synthesis.feeds.space import Gain, feed_space
from multiq_cli.synthesis.l_sections import SectionSearch
from multiq_cli.theory.arrays import ComplexArray
from multiq_cli.theory.tapers import taper

_FINALISTS = 8
_ERROR_DB, _ERROR_DEGREES, _DRAWS = 0.25, 2.0, 201
_FRAGILE = 0.7
_LOSSES = (0.1, 0.5, 1, 1.5, 2, 3, 4.5, 6, 9, 15)  # of gain, in dB


def best_feed(
    start: MatchedAntenna, goal: OptimizeOptions
) -> tuple[Optimized, MatchedAntenna, list[tuple[float, float]]]:
    """The best feed that many local searches find, with its tuned antenna. `start` is one of the candidates.

    For a figure with patterns, it also gives the widest band that was found at each realized gain in dBi.
    """
    start.point.antenna.need_phase("a feed cannot be chosen without one")
    if start.beam:
        first = summary(start)
        if first.gain_theta_deg is None or first.gain_phi_deg is None or first.realized_gain_dbi is None:
            causes = " ".join(notice.message for notice in start.beam.notices())
            raise InputError(f"the starting feed has no gain to keep. {causes}".strip())
        start = replace(start, settings=start.settings.but(direction=(first.gain_theta_deg, first.gain_phi_deg)))
    search = _Search(start, goal)
    candidates = [search.allowed_start, *(search.by_band() if goal.objective == "bandwidth" else search.by_q())]
    best = max(candidates, key=search.merit)
    if search.merit(best) == -np.inf:
        raise InputError(
            f"no feed was found with a Q and with TARC below {start.settings.tarc_max / 2:.3g}, half the limit, "
            f"at f0. Raise --tarc-max{' or --max-gain-loss' * bool(start.beam)}, or give the matching more freedom."
        )
    best = replace(search.tidied(best), feed_name="optimized")
    result, robust = summary(best), _robust_width(best, search.rng)
    notices = list(_notices(result, robust, search.merit(best) < search.merit(start)))
    more = {"warnings": (*result.warnings, *notices), "fbw_robust": robust, "start": summary(start)}
    more |= {"fbw_design": _designed_width(best), "start_fbw_design": _designed_width(start)}
    return extended(result, Optimized, **more), best, search.trade([start, best]) if goal.draws else []


class _Search:
    def __init__(self, start: MatchedAntenna, goal: OptimizeOptions) -> None:
        self.start, self.goal = start, goal
        self.rng = np.random.default_rng(goal.seed)
        self.limit, self.ports = start.settings.tarc_max, len(start.excitation.feed)
        self.half_band = _usual_half_band(start)
        self.space = feed_space(start, goal, max(20 * self.half_band, 0.05))
        self.gain = start.beam and Gain(start, start.beam)
        self.least = self.gain.of(start) / 10 ** (goal.max_gain_loss / 10) if self.gain else 0.0
        self.space = self.gain.keeping(self.space, self.least) if self.gain else self.space
        size = np.abs(start.excitation.feed)
        allowed = size.min() >= goal.min_amplitude * size.max()
        self.allowed_start = start if allowed else self._confirmed(start.excitation.feed)
        cost = max(1.0, self.ports / 16) ** 2 * (1 + (start.settings.drive == "wave") * self.ports / 4)
        lost = 1 - start.rad_eff.value.real if start.rad_eff and not start.beam else 0
        hopeless = self.ports == 1 or lost >= self.limit**2
        self.count = 0 if hopeless else max(16, round(min(30 * self.ports, 100) / cost))

    def merit(self, matched: MatchedAntenna) -> float:
        """Higher is better. It is judged on the model itself, where no spike of TARC can hide."""
        if self.gain and not self.gain.of(matched) >= self.least * (1 - 1e-9):
            return -np.inf
        if self.goal.objective == "bandwidth":
            return matched.width(self.limit) or -matched.tarc_f0
        return -matched.parabola.q if matched.parabola and matched.tarc_f0 < self.limit / 2 else -np.inf

    def tidied(self, best: MatchedAntenna) -> MatchedAntenna:
        """The same feed with fewer digits, where those cost next to nothing."""
        enough = max(self.merit(best) - 3e-4 * abs(self.merit(best)), self.merit(self.allowed_start))
        shorter = (self._confirmed(np.array(parse_feed(as_text(best.excitation.feed, n)).values)) for n in (3, 4))
        return next((matched for matched in shorter if self.merit(matched) >= enough), best)

    def by_q(self) -> Iterator[MatchedAntenna]:
        """Behind coupled generators the lowest mode is the answer, unless a limit bars it or the losses vary."""
        if modes := self.start.excitation.coupled_modes(self.start.point.own_y):
            _, (lowest, *_) = modes
            yield self._confirmed(lowest)
            if not (self.gain or self.goal.phase_only) and np.abs(lowest).min() >= self.space.lowest.max():
                return
        found: list[tuple[float, MatchedAntenna]] = []
        for feed in self._starts(lambda: max(found, key=lambda each: each[0])[1].excitation.feed):
            matched = self._confirmed(self.space.lower_q(feed, 0.499 * self.limit))
            found.append((self.merit(matched), matched))
            advance("Searching", len(found), self.count)
            yield matched

    def by_band(self) -> Iterator[MatchedAntenna]:
        """Search from every start on a few points, and finish the best ones on many."""
        first = self._first_edges()
        found: list[tuple[float, ComplexArray, tuple[float, float]]] = []
        for start in self._starts(lambda: max(found, key=lambda each: each[0])[1]):
            feed, edges = self.space.widen(start, first, self.limit, 21)
            found.append((edges[1] - edges[0], feed, edges))
            advance("Searching", len(found), self.count + _FINALISTS)
        distinct = {f"{each[0]:.3g}": each for each in sorted(found, key=lambda each: each[0]) if each[0] > 0}
        widest = 0.0
        for n, (promised, feed, edges) in enumerate(list(distinct.values())[::-1][: 3 * _FINALISTS], 1):
            if promised < widest:
                break
            for matched in self._finished(feed, edges):
                widest = max(widest, self.merit(matched))
                yield matched
            advance("Searching", self.count + min(n, _FINALISTS), self.count + _FINALISTS)

    def trade(self, known: list[MatchedAntenna]) -> list[tuple[float, float]]:
        """The widest band at ever lower gains, each searched from the feeds that are `known` and the last one found."""
        if not (gain := self.gain) or not self.count:
            return []
        found, fresh = list(known), self._starts(lambda: known[-1].excitation.feed)
        for loss in _LOSSES:
            least = gain.of(self.start) / 10 ** (loss / 10)
            space, edges = gain.keeping(self.space, least), self._first_edges()
            feeds = [*(each.excitation.feed for each in (*known, found[-1])), *islice(fresh, 4)]
            feed, edges = max(
                (space.widen(feed, edges, self.limit, 21) for feed in feeds), key=lambda each: np.ptp(each[1])
            )
            if edges[1] > edges[0]:
                found.append(self._confirmed(space.widen(feed, edges, 0.995 * self.limit, 81)[0]))
            advance("Trading gain for band", _LOSSES.index(loss) + 1, len(_LOSSES))
        points = sorted(
            ((10 * math.log10(max(gain.of(each), 1e-9)), each.width(self.limit)) for each in found), reverse=True
        )
        return [point for n, point in enumerate(points) if all(point[1] > other[1] for other in points[:n])]

    def _first_edges(self) -> tuple[float, float]:
        return max(-self.half_band, self.space.span[0] - 1), min(self.half_band, self.space.span[1] - 1)

    def _finished(self, feed: ComplexArray, edges: tuple[float, float]) -> Iterator[MatchedAntenna]:
        """Ripple between the points may still touch the limit, so back away from it until the band is real."""
        for points, margin in ((81, 0.001), (201, 0.005), (201, 0.03)):
            better, reached = self.space.widen(feed, edges, self.limit * (1 - margin), points)
            yield (matched := self._confirmed(better))
            if reached[1] > reached[0] and matched.width(self.limit) > 0.99 * (reached[1] - reached[0]):
                return

    def _starts(self, best: Callable[[], ComplexArray]) -> Iterator[ComplexArray]:
        """The user's feed, the tapers and the array's modes; then random feeds; then changes of the `best`."""
        modes = np.linalg.eigh(self.start.point.y.value.real)[1].T[::-1]
        known = [self.start.excitation.feed, *(taper(name, self.ports) for name in TAPERS[:4]), *modes][
            : self.count // 3
        ]
        for n in range(self.count):
            jitter = np.exp(self.rng.normal(size=(self.ports, 2)) @ [1, 1j] * self.rng.uniform(0.05, 0.8))
            if n < len(known):  # a symmetric feed is a saddle, which a search would never leave
                yield known[n] * jitter**0.05
            elif n < 0.7 * self.count:
                yield jitter * self.rng.choice([1, -1], self.ports, p=[0.5, 0.5] if n % 2 else [0.9, 0.1])
            else:
                yield best() * jitter

    def _confirmed(self, feed: ComplexArray) -> MatchedAntenna:
        """The feed as it will be printed, with the exact matching."""
        feed = self.space.feed(self.space.point(feed))
        feed = feed * np.exp(-1j * np.angle(feed[0])) / (1 if self.goal.phase_only else np.abs(feed).max())
        printed = np.array(parse_feed(as_text(feed)).values)
        feed = printed / np.abs(printed) * self.space.highest if self.goal.phase_only else printed
        return MatchedAntenna.matched(self.start.point, feed, "", self.start.settings)


def _usual_half_band(start: MatchedAntenna) -> float:
    """The scale of the search. The start alone cannot set it, since its Q may be a thousand times the best."""
    plain = (taper(name, len(start.excitation.feed)).astype(complex) for name in TAPERS[:2])
    known = [start, *(MatchedAntenna.matched(start.point, feed, "", start.settings) for feed in plain)]
    return min(max((start.settings.tarc_max / each.parabola.q for each in known if each.parabola), default=0.02), 0.1)


def _designed_width(matched: MatchedAntenna) -> float | None:
    """The swept band of the L-sections that `design` builds for this feed. It has no choice of matching or lines."""
    settings = matched.settings.but(match="per-port", r0_range=None)
    bench = SectionSearch(MatchedAntenna.matched(matched.point, matched.excitation.feed, "", settings))
    try:
        built = bench.built(bench.widest())
    except InputError:
        return None
    return built.widths(settings.tarc_max, built.band(settings.tarc_max))[0]


def _robust_width(matched: MatchedAntenna, rng: np.random.Generator) -> float | None:
    """The median band under Gaussian errors of each entry of the feed, with the matching fixed."""
    limit, widths = matched.settings.tarc_max, []
    spread = [_ERROR_DB * np.log(10) / 20, 1j * np.radians(_ERROR_DEGREES)]
    for error in np.exp(rng.normal(size=(_DRAWS, len(matched.excitation.feed), 2)) @ spread):
        shaken = matched.refed(matched.excitation.feed * error)
        low, high = shaken.band(limit)
        widths.append((high - low) / matched.point.f0 if low and high else np.inf if shaken.tarc_f0 < limit else 0)
    return defined(np.median(widths)) if matched.tarc_f0 < limit else None


def _notices(result: Result, robust: float | None, worse_than_start: bool) -> Iterator[Notice]:
    if robust is not None and result.fbw_swept and robust < _FRAGILE * result.fbw_swept:
        yield Notice(
            "fragile-feed",
            f"Feed errors of {_ERROR_DB} dB and {_ERROR_DEGREES:g} degrees shrink the band from "
            f"{percent(result.fbw_swept)} to about {percent(robust)}. Plan with the smaller figure, or optimize "
            "for a lower --tarc-max to leave room.",
        )
    if not result.has_band:
        yield Notice("no-bandwidth", "No feed that was tried has a band, so this one is no optimum. Raise --tarc-max.")
    if worse_than_start:
        yield Notice(
            "start-not-allowed",
            "The starting feed does better, but has an entry below --min-amplitude. Lower that to allow it.",
        )
