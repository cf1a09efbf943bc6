"""The best parts for a layout, with no part too many, and what its costly things buy."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.components import Element, Measured, Modelled
from multiq_cli.board.reactances import resonant_value
from multiq_cli.board.strays import Strays
from multiq_cli.core.arrays import IndexArray
from multiq_cli.errors import InputError
from multiq_cli.progress import advance, within
from multiq_cli.synthesis.design.options import DesignOptions
from multiq_cli.synthesis.layout import Layout, loss_of
from multiq_cli.synthesis.problem import DesignProblem, DrawnBoards
from multiq_cli.synthesis.search.alike import AlikePath
from multiq_cli.synthesis.search.alternatives import alternatives, has_no_load_parts
from multiq_cli.synthesis.search.builds import Builds
from multiq_cli.synthesis.search.buying import Buyer
from multiq_cli.synthesis.search.exploring import Explorer
from multiq_cli.synthesis.search.fast_path import FastPath
from multiq_cli.synthesis.search.found import AS_GOOD, Found
from multiq_cli.synthesis.search.judge import Judge
from multiq_cli.synthesis.search.kinds import NOTHING, SHORT, Kinds, Sizes
from multiq_cli.synthesis.search.many_ports import joint_optima
from multiq_cli.synthesis.search.minimax import Schedule
from multiq_cli.synthesis.search.points import points_of
from multiq_cli.synthesis.search.preferred_values import preferred
from multiq_cli.synthesis.search.sites import Range, Shop, Sites, Trials, together

_FINISH = Schedule(steps=30, sharpness=(300, 8000))
_AFTER_REMOVAL = Schedule(steps=25, sharpness=(20, 600))
_FOR_BUILDS = Schedule(steps=30, sharpness=(20, 300))

_SHARE_OF_THE_RESONANT_VALUE = 0.9

_FINALISTS = 6
_SECONDS_FOR_A_FINISH = 0.015
_SECONDS_FOR_A_REMOVAL = 0.05
_FEWEST_REMOVALS = 4
_MOST_FINISHES = 5
_GROWN = 12  # of the best with one rung less
_EFFORT_OF_AN_ALTERNATIVE = 0.4
_EFFORT_OF_FEWER_RUNGS = 0.5
_STARTS_THAT_ARE_ALIKE = 4
_MOST_STEERED_PORTS_WITH_OWN_PARTS = 64

_BUILDS_TO_TUNE = 256
_BOARDS_TO_EXPLORE = 48
_TUNED_FOR_BUILDS = 8


def best_board(problem: DesignProblem, layout: Layout, options: DesignOptions, library: Sequence[Measured]) -> Found:
    """The best board for a layout. Ctrl-C ends the search with the best so far."""
    if layout.formless:
        problem.check_passive()
    found = _best(problem, layout, options, library)
    without = {}
    for what, simpler in alternatives(layout, found.board):
        if found.interrupted:
            break
        if what == "load" and has_no_load_parts(found.board):
            without[what] = found.board
            continue
        goals = replace(problem, least_isolation=None) if what == "bridge" else problem
        with within(f"Without the {what}"):
            alternative = _best(goals, simpler, options, library, is_alternative=True)
        if not alternative.interrupted:
            without[what] = alternative.board
        found = replace(found, interrupted=alternative.interrupted)
    return replace(found, without=without)


def _best(
    problem: DesignProblem,
    layout: Layout,
    options: DesignOptions,
    library: Sequence[Measured],
    is_alternative: bool = False,
) -> Found:
    if not layout.board.has_free_parts:
        return Found(layout.board, by_parts=[layout.board] if layout.formless else ())
    if problem.beams and not layout.alike and len(layout.board.ladders) > _MOST_STEERED_PORTS_WITH_OWN_PARTS:
        raise InputError(
            f"over a scan range, up to {_MOST_STEERED_PORTS_WITH_OWN_PARTS} ports can have parts of their own, and "
            f"this array has {len(layout.board.ladders)}. Add --alike."
        )
    judge = judge_of(problem, layout, options, library)
    alike = None
    if problem.beams and len(layout.board.ladders) > 1 and not (layout.alike or options.against_alike):
        alike = _Search(judge_of(problem, replace(layout, alike=True), options, library), options, is_alternative)
        with within("Alike on all ports"):
            found = _outcome(alike)
        if found.interrupted:
            return found
    found = _outcome(_Search(judge, options, is_alternative, alike, problem.drawn))
    if is_alternative or found.interrupted or not any(beam.theta for beam in problem.beams):
        return found

    at_broadside = judge.path.on(judge.path.points.for_drives_of(problem.at_broadside()))
    with within("For broadside alone"):
        rival = _outcome(_Search(replace(judge, path=at_broadside), options, is_alternative=True))
    return replace(found, interrupted=rival.interrupted, for_broadside=None if rival.interrupted else rival.board)


def _outcome(search: "_Search") -> Found:
    try:
        search.run()
    except KeyboardInterrupt:
        return replace(search.found(), interrupted=True)
    return search.found()


def judge_of(problem: DesignProblem, layout: Layout, options: DesignOptions, library: Sequence[Measured]) -> Judge:
    """The judge of nominal designs at all points."""
    loss = loss_of(options)
    f0 = problem.point.f0
    stock: Sequence[Modelled | Measured] = library
    if options.series:
        stock = preferred(options.series, loss, f0, abs(problem.z0))
    ranges: dict[Element, Range | None] = {"L": options.inductors, "C": options.capacitors}
    shop = Shop(loss, stock, ranges, Sizes(f0, problem.r0), _below_self_resonance(problem, layout.board.strays))
    sites = Sites(layout, shop)
    points = points_of(problem, layout.board)
    kinds = Kinds.of(sites.fixed, loss, layout.board.strays, shop.sizes, points.frequency)
    path = AlikePath if layout.alike else FastPath
    return Judge(path(sites, points, kinds), by_mean=options.objective == "mean")


def _below_self_resonance(problem: DesignProblem, strays: Strays) -> dict[Element, float]:
    """The largest values that still act as their own kind of part in all bands."""
    highest = max(high for _, high in problem.bands)
    return {
        "L": _SHARE_OF_THE_RESONANT_VALUE * resonant_value(float(strays.inductor_cp), highest),
        "C": _SHARE_OF_THE_RESONANT_VALUE * resonant_value(float(strays.capacitor_esl), highest),
    }


class _Search:
    """One search, which always knows its best design so far. It works on a few points, and finishes on all.

    It starts from what a finished search with all ports `alike` has found, if there is one, and ends no worse.
    For the yield, it judges on the `drawn` boards too.
    """

    def __init__(
        self,
        judge: Judge,
        options: DesignOptions,
        is_alternative: bool,
        alike: "_Search | None" = None,
        drawn: DrawnBoards | None = None,
    ) -> None:
        self._alike = alike
        self._optima_by_rungs: dict[int, Trials] = {}
        self._judge = judge
        self._sites = judge.path.sites
        self._points = judge.path.points.first_few()
        self._rng = np.random.default_rng(options.seed)
        self._is_alternative = is_alternative
        self._is_bought = any(site.stock for site in self._sites)
        self._builds = None
        if options.objective == "yield":
            self._builds = Builds.drawn(options.part_tolerance, len(self._sites), options.seed, drawn)
        # On a board, a pair is worth the slower search of both ports at once, which can gain a tenth of a dB.
        is_pair_on_a_board = judge.path.ports == 2 and options.has_board
        self._buys_by_port = judge.path.is_array and not is_pair_on_a_board
        self._serves_each_drive = options.each and options.objective == "worst"
        self._is_for_the_worst_alone = options.objective == "worst" and not options.has_goals
        self._by_rungs: list[Trials] = []
        self._chosen: Trials | None = None

    def run(self) -> None:
        most = max(map(len, self._sites.rungs), default=0)
        levels = [most] if self._is_alternative else list(range(most + 1))
        optima = None
        for done, rungs in enumerate(levels):
            advance("Searching", done, len(levels) + 1)
            optima = self._explored(rungs, optima, is_last=rungs == most)
            self._optima_by_rungs[rungs] = optima
            self._by_rungs.append(self._finished(optima, rungs))
            self._chosen = self._as_good(together(*self._by_rungs))[:1]
        advance("Searching", len(levels), len(levels) + 1)
        is_one_ladder = self._sites.rungs == [self._sites.free]  # which has been searched with fewer parts already
        if not (self._is_alternative or is_one_ladder):
            self._save_single_parts()

    def found(self) -> Found:
        """The best so far. Parts that are not yet from the stock are rounded to it."""
        if self._chosen is None and self._alike:
            return self._alike.found()
        if self._chosen is None:
            return Found(self._board(Explorer(self._judge, self._rng).random(1, rungs=0)))
        by_parts = [self._board(best) for best in self._by_rungs] if self._sites.rungs else []
        chosen = self._chosen
        alike = self._chosen_alike
        if alike and self._standing(alike) < self._standing(chosen):
            chosen = alike
        return Found(self._board(chosen), by_parts)

    @property
    def _chosen_alike(self) -> Trials | None:
        if self._alike is None or self._alike._chosen is None:
            return None
        return self._alike._chosen.on_ports(self._judge.path.ports)

    def _standing(self, trial: Trials) -> float:
        """The figure that the user is shown, as a cost. A merit has a little of the other beams in it too."""
        if self._is_for_the_worst_alone:
            return float(self._judge.costs_by_drive(trial).max())
        return float(self._final_judge().merits(trial)[0])

    def _board(self, trials: Trials) -> Board:
        return self._sites.board(Buyer(self._judge, self._rng).rounded(trials[:1]))

    def _explored(self, rungs: int, with_fewer: Trials | None, is_last: bool) -> Trials:
        effort = 1.0 if is_last else _EFFORT_OF_FEWER_RUNGS
        if self._is_alternative:
            effort = _EFFORT_OF_AN_ALTERNATIVE
        explorer = Explorer(self._judge.at(self._points), self._rng, effort)
        alike = None
        if self._alike:
            alike = self._alike._optima_by_rungs[rungs][:_STARTS_THAT_ARE_ALIKE].on_ports(self._judge.path.ports)
        for optima in _optima(explorer, rungs, with_fewer, alike):
            if not self._by_rungs:
                self._chosen = optima[:1]
        return optima

    def _finished(self, optima: Trials, rungs: int) -> Trials:
        """The best design that can be built from these optima, or the one with fewer rungs if that is no worse."""
        finalists = self._affordable(_SECONDS_FOR_A_FINISH, _FINISH, 1, _FINALISTS)
        best = self._on_all_points(optima[:finalists])
        candidates = together(best, optima)
        if self._builds:
            candidates = together(candidates, *self._on_drawn_boards(rungs))
            candidates, _ = self._few_points().ranked(candidates)
            best, _ = self._few_points().tuned(candidates[:_TUNED_FOR_BUILDS], _FOR_BUILDS)
            candidates = together(best, candidates)
        if self._is_bought:
            buyer = self._buyer(rungs)
            best = self._on_all_points(buyer.bought(candidates)[: 2 * _FINALISTS], is_bought=True)
        if self._alike:
            best = together(best, self._alike._by_rungs[len(self._by_rungs)].on_ports(self._judge.path.ports))
        ranked, _ = self._final_judge().ranked(together(*self._by_rungs[-1:], best))
        return ranked[:1]

    def _on_drawn_boards(self, rungs: int) -> Iterator[Trials]:
        """The optima on a few drawn boards, if there are any. They may lie far from all of the nominal board's."""
        if self._builds and self._builds.boards:
            judge = replace(self._judge.at(self._points), builds=self._builds.first(_BOARDS_TO_EXPLORE))
            yield next(Explorer(judge, self._rng).optima(rungs))

    def _on_all_points(self, trials: Trials, is_bought: bool = False) -> Trials:
        """Improve, add the worst points to the few, and improve again, until the few hold them."""
        for _ in range(_MOST_FINISHES):
            if not is_bought:
                trials, _ = self._judge.at(self._all_if_mean()).tuned(trials, _FINISH)
            trials, merits = self._judge.ranked(trials)
            missed = merits - self._judge.at(self._all_if_mean()).merits(trials)
            if missed[merits < merits[0] + 10 * AS_GOOD].max() < AS_GOOD / 20 and missed[0] < AS_GOOD / 20:
                break
            self._points = np.union1d(self._points, self._judge.worst_points(trials[:2]))
            if is_bought:
                trials = together(self._buyer().improved(trials[:3]), trials)
        return trials

    def _buyer(self, rungs: int = 0) -> Buyer:
        return Buyer(self._few_points(), self._rng, self._buys_by_port, rungs)

    def _affordable(self, seconds: float, schedule: Schedule, fewest: int, most: int) -> int:
        return self._judge.at(self._points).affordable(seconds, schedule.steps, fewest, most)

    def _all_if_mean(self) -> IndexArray:
        """The points to finish on. A mean needs all, since no few of them decide it."""
        return np.arange(len(self._judge.path.points)) if self._judge.by_mean else self._points

    def _few_points(self) -> Judge:
        """The judge by the real objective, at the few points."""
        builds = self._builds.first(_BUILDS_TO_TUNE) if self._builds else None
        return replace(self._judge.at(self._points), builds=builds)

    def _final_judge(self) -> Judge:
        if not self._builds:
            return self._judge
        return replace(self._judge.at(self._points), builds=self._builds)

    def _as_good(self, trials: Trials) -> Trials:
        """Those of the trials that are next to the best design. No drive may lose, though it is not the worst."""
        judge = self._final_judge()
        rivals = together(trials, self._by_rungs[-1])
        figures = judge.merits(rivals)[:, None]
        if self._serves_each_drive:
            figures = np.column_stack([figures, judge.costs_by_drive(rivals)])
        return trials[np.all(figures[:-1] <= figures[-1] + AS_GOOD, axis=1)]

    def _save_single_parts(self) -> None:
        """Take out one part after another, for as long as the rest can make up for it."""
        (best_merit,) = self._final_judge().merits(self._by_rungs[-1])
        while self._chosen is not None:
            smaller = self._with_one_part_less(self._chosen)
            if not smaller:
                return
            judge = self._few_points()
            count = self._affordable(_SECONDS_FOR_A_REMOVAL, _AFTER_REMOVAL, _FEWEST_REMOVALS, len(smaller))
            promising = smaller[np.argsort(judge.merits(smaller))[:count]]
            tuned, merits = judge.tuned(promising, _AFTER_REMOVAL)
            if not self._is_bought and merits[0] > best_merit + 2 * AS_GOOD:
                return
            if self._is_bought:
                tuned = self._buyer().improved(tuned[:2])
            if not self._builds:
                tuned = self._on_all_points(tuned[:2], self._is_bought)
            ranked, _ = self._final_judge().ranked(tuned)
            as_good = self._as_good(ranked)
            if not as_good:
                return
            self._chosen = as_good[:1]

    def _with_one_part_less(self, trial: Trials) -> Trials | None:
        variants = []
        for index, site in enumerate(self._sites):
            for no_part in (NOTHING, SHORT):
                if no_part in site.kinds and trial.kinds[0, index] not in (NOTHING, SHORT):
                    variant = trial.repeated(1)
                    variant.kinds[0, index] = no_part
                    variant.sizes[0, index] = 0
                    variants.append(variant)
        return together(*variants) if variants else None


def _optima(explorer: Explorer, rungs: int, with_fewer: Trials | None, alike: Trials | None) -> Iterator[Trials]:
    """Better and better optima with up to so many `rungs`, from those `with_fewer` and those `alike` among others."""
    if rungs and explorer.judge.path.is_array:
        return joint_optima(explorer, rungs, with_fewer, alike)
    seeds = explorer.grown(with_fewer[:_GROWN], rungs) if with_fewer else None
    if alike:
        seeds = together(alike, seeds) if seeds else alike
    return explorer.optima(rungs, seeds)
