"""The feed with the widest band or the lowest Q, among those that can be built."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from multiq_cli.antenna.model import Z0
from multiq_cli.circuit.fed import rule_for
from multiq_cli.circuit.summary import summary
from multiq_cli.circuit.tuned import Tuned
from multiq_cli.circuit.workbench import Workbench
from multiq_cli.errors import InputError, Notice
from multiq_cli.matching.feed_search import FeedSpace
from multiq_cli.progress import advance
from multiq_cli.results.records import Optimized, Result, defined, extended
from multiq_cli.settings.design import OptimizeOptions
from multiq_cli.settings.feeds import TAPERS, as_text, parse_feed
from multiq_cli.settings.units import percent
from multiq_cli.theory.admittance import admittance
from multiq_cli.theory.arrays import ComplexArray, RealArray
from multiq_cli.theory.jet import Jet
from multiq_cli.theory.tapers import taper

_FINALISTS = 8
_ERROR_DB, _ERROR_DEGREES, _DRAWS = 0.25, 2.0, 201
_FRAGILE = 0.7


def best_feed(start: Tuned, goal: OptimizeOptions) -> tuple[Optimized, Tuned]:
    """The best feed that many local searches find, with its tuned antenna. `start` is one of the candidates."""
    start.local.antenna.need_phase("a feed cannot be chosen without one")
    search = _Search(start, goal)
    candidates = [search.allowed_start, *(search.by_band() if goal.objective == "bandwidth" else search.by_q())]
    best = max(candidates, key=search.merit)
    if search.merit(best) == -np.inf:
        raise InputError(
            f"no feed was found with a Q and with TARC below {start.settings.tarc_max / 2:.3g}, half the limit, "
            "at f0. Raise --tarc-max, or give the matching more freedom."
        )
    best = replace(search.tidied(best), feed_name="optimized")
    result, robust = summary(best), _robust_width(best, search.rng)
    notices = list(_notices(result, robust, search.merit(best) < search.merit(start)))
    more = {"warnings": (*result.warnings, *notices), "fbw_robust": robust, "start": summary(start)}
    more |= {"fbw_design": _designed_width(best), "start_fbw_design": _designed_width(start)}
    return extended(result, Optimized, **more), best


class _Search:
    def __init__(self, start: Tuned, goal: OptimizeOptions) -> None:
        self.start, self.goal = start, goal
        self.rng = np.random.default_rng(goal.seed)
        self.limit, self.ports = start.settings.tarc_max, len(start.fed.feed)
        self.half_band = _usual_half_band(start)
        self.space = _space(start, goal, max(20 * self.half_band, 0.05))
        size = np.abs(start.fed.feed)
        allowed = size.min() >= goal.min_amplitude * size.max()
        self.allowed_start = start if allowed else self._confirmed(start.fed.feed)
        cost = max(1.0, self.ports / 16) ** 2 * (1 + (start.settings.drive == "wave") * self.ports / 4)
        hopeless = self.ports == 1 or 1 - start.rad_eff.value.real >= self.limit**2
        self.count = 0 if hopeless else max(16, round(min(30 * self.ports, 100) / cost))

    def merit(self, tuned: Tuned) -> float:
        """Higher is better. It is judged on the model itself, where no spike of TARC can hide."""
        if self.goal.objective == "bandwidth":
            return tuned.width(self.limit) or -tuned.tarc_f0
        return -tuned.parabola.q if tuned.parabola and tuned.tarc_f0 < self.limit / 2 else -np.inf

    def tidied(self, best: Tuned) -> Tuned:
        """The same feed with fewer digits, where those cost next to nothing."""
        enough = max(self.merit(best) - 3e-4 * abs(self.merit(best)), self.merit(self.allowed_start))
        shorter = (self._confirmed(np.array(parse_feed(as_text(best.fed.feed, n)).values)) for n in (3, 4))
        return next((tuned for tuned in shorter if self.merit(tuned) >= enough), best)

    def by_q(self) -> Iterator[Tuned]:
        found: list[tuple[float, Tuned]] = []
        for feed in self._starts(lambda: max(found, key=lambda each: each[0])[1].fed.feed):
            tuned = self._confirmed(self.space.lower_q(feed, 0.499 * self.limit))
            found.append((self.merit(tuned), tuned))
            advance("Searching", len(found), self.count)
            yield tuned

    def by_band(self) -> Iterator[Tuned]:
        """Search from every start on a few points, and finish the best ones on many."""
        first = max(-self.half_band, self.space.span[0] - 1), min(self.half_band, self.space.span[1] - 1)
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
            for tuned in self._finished(feed, edges):
                widest = max(widest, tuned.width(self.limit))
                yield tuned
            advance("Searching", self.count + min(n, _FINALISTS), self.count + _FINALISTS)

    def _finished(self, feed: ComplexArray, edges: tuple[float, float]) -> Iterator[Tuned]:
        """Ripple between the points may still touch the limit, so back away from it until the band is real."""
        for points, margin in ((81, 0.001), (201, 0.005), (201, 0.03)):
            better, reached = self.space.widen(feed, edges, self.limit * (1 - margin), points)
            yield (tuned := self._confirmed(better))
            if reached[1] > reached[0] and tuned.width(self.limit) > 0.99 * (reached[1] - reached[0]):
                return

    def _starts(self, best: Callable[[], ComplexArray]) -> Iterator[ComplexArray]:
        """The user's feed, the tapers and the array's modes; then random feeds; then changes of the `best`."""
        modes = np.linalg.eigh(self.start.local.y.value.real)[1].T[::-1]
        known = [self.start.fed.feed, *(taper(name, self.ports) for name in TAPERS[:4]), *modes][: self.count // 3]
        for n in range(self.count):
            jitter = np.exp(self.rng.normal(size=(self.ports, 2)) @ [1, 1j] * self.rng.uniform(0.05, 0.8))
            if n < len(known):  # a symmetric feed is a saddle, which a search would never leave
                yield known[n] * jitter**0.05
            elif n < 0.7 * self.count:
                yield jitter * self.rng.choice([1, -1], self.ports, p=[0.5, 0.5] if n % 2 else [0.9, 0.1])
            else:
                yield best() * jitter

    def _confirmed(self, feed: ComplexArray) -> Tuned:
        """The feed as it will be printed, with the exact matching."""
        feed = self.space.feed(self.space.point(feed))
        feed = feed * np.exp(-1j * np.angle(feed[0])) / (1 if self.goal.phase_only else np.abs(feed).max())
        printed = np.array(parse_feed(as_text(feed)).values)
        feed = printed / np.abs(printed) * self.space.highest if self.goal.phase_only else printed
        return Tuned.matched(self.start.local, feed, "", self.start.settings)


def _usual_half_band(start: Tuned) -> float:
    """The scale of the search. The start alone cannot set it, since its Q may be a thousand times the best."""
    plain = (taper(name, len(start.fed.feed)).astype(complex) for name in TAPERS[:2])
    known = [start, *(Tuned.matched(start.local, feed, "", start.settings) for feed in plain)]
    return min(max((start.settings.tarc_max / each.parabola.q for each in known if each.parabola), default=0.02), 0.1)


def _space(start: Tuned, goal: OptimizeOptions, reach: float) -> FeedSpace:
    """The allowed feeds, on a quick table of the antenna that extends `reach` times f₀ to each side."""
    local, antenna, size = start.local, start.local.antenna, np.abs(start.fed.feed)
    if goal.phase_only and not size.min() >= max(goal.min_amplitude, 1e-12) * size.max():
        raise InputError(
            f"--phase-only keeps the magnitudes of the feed, and its smallest is {size.min() / size.max():.3g} "
            "of its largest. Lower --min-amplitude, or leave idle ports out with --ports."
        )
    floor = np.full(len(size), min(1.0, max(goal.min_amplitude, 1e-4) * (1 + 1e-5)))
    lowest, highest = (size, size) if goal.phase_only else (floor, np.ones(len(size)))

    span = max(antenna.low / local.f0, 1 - reach), min(antenna.high / local.f0, 1 + reach)
    grid = np.linspace(*span, max(101, min(1001, 2**21 // len(size) ** 2)))
    s = CubicSpline(grid, local.scattering(grid * local.f0))

    def along(x: RealArray) -> tuple[Jet, Jet]:
        return admittance(Jet((s(x),)), Z0), antenna.efficiency.jet(x * local.f0)

    rule = rule_for(start.settings, antenna.reference(local.f0))
    return FeedSpace((local.y, start.rad_eff), along, span, start.settings.drive, rule, lowest, highest)


def _designed_width(tuned: Tuned) -> float | None:
    """The swept band of the L-sections that `design` builds for this feed. It has no choice of matching or lines."""
    settings = tuned.settings.but(match="per-port", r0_range=None)
    bench = Workbench(Tuned.matched(tuned.local, tuned.fed.feed, "", settings))
    try:
        built = bench.built(bench.widest())
    except InputError:
        return None
    return built.widths(settings.tarc_max, built.band(settings.tarc_max))[0]


def _robust_width(tuned: Tuned, rng: np.random.Generator) -> float | None:
    """The median band under Gaussian errors of each entry of the feed, with the matching fixed."""
    limit, widths = tuned.settings.tarc_max, []
    spread = [_ERROR_DB * np.log(10) / 20, 1j * np.radians(_ERROR_DEGREES)]
    for error in np.exp(rng.normal(size=(_DRAWS, len(tuned.fed.feed), 2)) @ spread):
        shaken = tuned.refed(tuned.fed.feed * error)
        low, high = shaken.band(limit)
        widths.append((high - low) / tuned.local.f0 if low and high else np.inf if shaken.tarc_f0 < limit else 0)
    return defined(np.median(widths)) if tuned.tarc_f0 < limit else None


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
