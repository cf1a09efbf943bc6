"""Which parts to recommend: the best on the board that fits best, unless others hold far better in real builds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from multiq_cli.antenna.doubts.data import faults_of_the_network
from multiq_cli.board.board import Board
from multiq_cli.board.components import Measured
from multiq_cli.decibels import power_db
from multiq_cli.synthesis.design.run import Answer, filled
from multiq_cli.synthesis.design.summary import promise_of_parts
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.problem import DesignProblem
from multiq_cli.synthesis.retune.changes import with_fewest_changes
from multiq_cli.synthesis.retune.learned import KnownBoard
from multiq_cli.synthesis.retune.options import RetuneOptions
from multiq_cli.synthesis.retune.uncertainty import PossibleBoards
from multiq_cli.synthesis.tolerance import UNLUCKY_SHARE, Promise

_MOST_GIVEN_UP_DB = 0.47  # of the promise, for the best nominal figure. With rounding, that stays under 0.5 dB
_POINTS_OF_A_BUILD = 12
_POINTS_OF_A_CHECK = 40
_NO_POWER = 1e-12


def is_passive(known: KnownBoard, problem: DesignProblem) -> bool:
    """Whether the bare antenna takes power in all bands. A search would else seek out a gain that is only an error."""
    if any(notice.code == "non-passive" for notice in faults_of_the_network(problem.cases[0].ideal)):
        return False
    return bool(np.abs(known.bare(problem.grid(_POINTS_OF_A_CHECK))).max() < 1)


def recommended(
    known: KnownBoard, problem: DesignProblem, options: RetuneOptions, library: Sequence[Measured]
) -> tuple[Answer, RetuneOptions]:
    """The parts, and the options with the objective that they were found for."""
    nominal = _searched(known, problem, options, library)
    if options.given("objective") or nominal.found.interrupted:
        return nominal, options

    enough_db = _promised_db(known, nominal, options) + _MOST_GIVEN_UP_DB
    if _ceiling_db(known, nominal) <= enough_db:
        return nominal, options

    for_yield = options.but(objective="yield")
    robust = _searched(known, problem, for_yield, library)
    if _promised_db(known, robust, options) > enough_db:
        return robust, for_yield
    return nominal._replace(found=replace(nominal.found, interrupted=robust.found.interrupted)), options


def promise(possible: PossibleBoards | None, problem: DesignProblem, board: Board, options: RetuneOptions) -> Promise:
    """What all but the unlucky builds reach: on the board that fits best, and on all that are `possible`."""
    worst = problem.worst(board)
    of_parts = promise_of_parts(problem, board, worst, options)
    if possible is None:
        return of_parts
    frequency = np.union1d(problem.grid(_POINTS_OF_A_BUILD), [point.frequency for point in worst[0]])
    builds = possible.efficiencies(problem, board, frequency)
    of_boards = Promise.of(builds[:, None], problem.wanted(frequency))
    return Promise(*map(min, of_parts, of_boards))


def _ceiling_db(known: KnownBoard, nominal: Answer) -> float:
    """The margin that no parts can promise: more than the best nominal one, or than an unlucky track lets through."""
    problem = nominal.problem
    ceiling = problem.least_margin(problem.worst(nominal.found.board))
    if possible := known.possible:
        _, track = possible.model.tracks(possible.model.values(possible.points))
        let_through = np.quantile(np.exp(-2 * track.nepers), UNLUCKY_SHARE)
        ceiling = min(ceiling, let_through / problem.wanted(known.in_bands).max())
    return float(power_db(ceiling, floor=_NO_POWER))


def _promised_db(known: KnownBoard, answer: Answer, options: RetuneOptions) -> float:
    margin = promise(known.possible, answer.problem, answer.found.board, options).margin
    return float(power_db(margin, floor=_NO_POWER))


def _searched(known: KnownBoard, problem: DesignProblem, options: RetuneOptions, library: Sequence[Measured]) -> Answer:
    """The best parts for the objective, among which those on the board stay wherever that costs next to nothing."""
    drawn = known.for_the_search if options.objective == "yield" else None
    answer = filled(replace(problem, drawn=drawn), Layout(known.board), options, library)
    if options.has_goals or options.objective == "mean":
        return answer

    def figure(board: Board) -> float:
        if options.objective == "yield":
            return promise(drawn, answer.problem, board, options.but(seed=options.seed + 1)).margin
        return answer.problem.least_margin(answer.problem.worst(board))

    board = with_fewest_changes(figure, known.board, answer.found.board, known.measurements[-1].parts, options)
    return answer._replace(found=replace(answer.found, board=board))
