"""The result of `optimize`: the best feed, and what is left of its band once it is built."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from multiq_cli.analysis.result import Result, extended
from multiq_cli.analysis.summary import summary
from multiq_cli.antenna.matched import MatchedAntenna
from multiq_cli.arrays.optimize.options import OptimizeOptions
from multiq_cli.arrays.optimize.result import Optimized
from multiq_cli.arrays.optimize.search import FeedSearch
from multiq_cli.errors import InputError, Notice
from multiq_cli.report.record import defined
from multiq_cli.settings.readable import percent
from multiq_cli.synthesis.sections.search import SectionSearch

# The errors of a feed network: the standard deviations of each entry, and the number of Monte Carlo draws.
_ERROR_DB = 0.25
_ERROR_DEGREES = 2.0
_DRAWS = 201

_FRAGILE = 0.7  # a feed that keeps less of its band under those errors gets a warning


class BestFeed(NamedTuple):
    """The best feed. For a figure with patterns, `trade` is the widest band found at each realized gain in dBi."""

    result: Optimized
    matched: MatchedAntenna
    trade: list[tuple[float, float]]


def best_feed(start: MatchedAntenna, goal: OptimizeOptions) -> BestFeed:
    """The best feed that many local searches find. `start` is one of the candidates."""
    start.point.antenna.need_phase("a feed cannot be chosen without one")
    start = _with_fixed_direction(start)
    rng = np.random.default_rng(goal.seed)
    search = FeedSearch(start, goal, rng)
    best = search.best()
    if search.merit(best) == -np.inf:
        limits = "--tarc-max or --max-gain-loss" if start.beam else "--tarc-max"
        raise InputError(
            f"no feed was found with a Q and with TARC below {start.settings.tarc_max / 2:.3g}, half the limit, "
            f"at f0. Raise {limits}, or give the matching more freedom."
        )
    best = replace(search.tidied(best), feed_name="optimized")
    result = summary(best)
    robust_width = _robust_width(best, rng)
    notices = _notices(result, robust_width, is_worse_than_start=search.merit(best) < search.merit(start))
    optimized = extended(
        result,
        Optimized,
        warnings=(*result.warnings, *notices),
        fbw_robust=robust_width,
        start=summary(start),
        fbw_design=_designed_width(best),
        start_fbw_design=_designed_width(start),
    )
    return BestFeed(optimized, best, search.trade(best) if goal.draws else [])


def _with_fixed_direction(start: MatchedAntenna) -> MatchedAntenna:
    """The start with the direction of its gain in its settings, so that every feed's gain is taken there."""
    if not start.beam:
        return start
    result = summary(start)
    theta, phi = result.gain_theta_deg, result.gain_phi_deg
    if theta is None or phi is None or result.realized_gain_dbi is None:
        causes = [notice.message for notice in start.beam.notices()]
        raise InputError(" ".join(["the starting feed has no gain to keep.", *causes]))
    return replace(start, settings=start.settings.but(direction=(theta, phi)))


def _designed_width(matched: MatchedAntenna) -> float | None:
    """The swept band of the L-sections that `design` builds for this feed. It has no choice of matching or lines."""
    settings = matched.settings.but(match="per-port", r0_range=None)
    sections = SectionSearch(MatchedAntenna.matched(matched.point, matched.excitation.feed, "", settings))
    try:
        built = sections.built(sections.widest())
    except InputError:
        return None
    swept, _ = built.widths(settings.tarc_max, built.edges(settings.tarc_max))
    return swept


def _robust_width(matched: MatchedAntenna, rng: np.random.Generator) -> float | None:
    """The median band under Gaussian errors of each entry of the feed, with the matching fixed."""
    feed = matched.excitation.feed
    limit = matched.settings.tarc_max
    nepers = _ERROR_DB * np.log(10) / 20
    errors = np.exp(rng.normal(size=(_DRAWS, len(feed), 2)) @ [nepers, 1j * np.radians(_ERROR_DEGREES)])
    if not matched.tarc_f0 < limit:
        return None
    return defined(np.median([_width(matched.refed(feed * error), limit) for error in errors]))


def _width(matched: MatchedAntenna, limit: float) -> float:
    """The fractional bandwidth: zero without a band, and infinite for one that runs out of the sweep."""
    low, high = matched.edges(limit)
    if low and high:
        return (high - low) / matched.point.f0
    return np.inf if matched.tarc_f0 < limit else 0.0


def _notices(result: Result, robust_width: float | None, is_worse_than_start: bool) -> Iterator[Notice]:
    if robust_width is not None and result.fbw_swept and robust_width < _FRAGILE * result.fbw_swept:
        yield Notice(
            "fragile-feed",
            f"Feed errors of {_ERROR_DB} dB and {_ERROR_DEGREES:g} degrees shrink the band from "
            f"{percent(result.fbw_swept)} to about {percent(robust_width)}. Plan with the smaller figure, or optimize "
            "for a lower --tarc-max to leave room.",
        )
    if not result.has_band:
        yield Notice("no-bandwidth", "No feed that was tried has a band, so this one is no optimum. Raise --tarc-max.")
    if is_worse_than_start:
        yield Notice(
            "start-not-allowed",
            "The starting feed does better, but has an entry below --min-amplitude. Lower that to allow it.",
        )
