"""The best ladders for coupled ports: each port's own optima as starts, tuned together, and then exchanged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.core.arrays import RealArray
from multiq_cli.synthesis.ladders.descent import Tuner
from multiq_cli.synthesis.ladders.one_port import optima
from multiq_cli.synthesis.ladders.trials import EMPTY, Trials, together
from multiq_cli.synthesis.search.minimax import Schedule

_FROM_STARTS = Schedule(steps=25, sharpness=(2, 60))
_AFTER_EXCHANGE = Schedule(steps=25, sharpness=(10, 300))
_FOR_FINALISTS = Schedule(steps=50, sharpness=(50, 800))

_EFFORT_ALONE = 0.3  # of the search for one port's own optima
_MOST_EXCHANGES = 4
_WORTHWHILE = 3e-4  # the gain in merit by which a round of exchanges earns another

Pools = dict[int, Trials]
"""The optima of each driven port when it is seen alone, the best first."""


def joint_optima(tuner: Tuner, most: int, rng: np.random.Generator) -> Iterator[Trials]:
    """Better and better designs with at most 1, 2 … `most` parts on each port, the best first."""
    budget = tuner.problem.affordable(seconds=0.012, fewest=4, most=400)
    group_of_port, searches = _searches_alone(tuner, most, rng)
    with_fewer_parts = None
    for _ in range(most):
        optima_of_group = [next(search) for search in searches]
        pools = {port: optima_of_group[group] for port, group in group_of_port.items()}
        starts = _starts(tuner, optima_of_group, pools, with_fewer_parts, budget)
        tuned, merits = tuner.tuned(starts, _FROM_STARTS)
        best, merits = tuner.tuned(_finalists(tuned, merits, budget), _FOR_FINALISTS)
        yield best
        for _ in range(_MOST_EXCHANGES):
            rivals, rival_merits = _exchanged(tuner, best.one(0), merits[0], pools, budget)
            if rival_merits[0] > merits[0] - _WORTHWHILE:
                break
            best = together(rivals, best)
            merits = rival_merits
            yield best
        with_fewer_parts = best.one(0)


def _searches_alone(tuner: Tuner, most: int, rng: np.random.Generator) -> tuple[dict[int, int], list[Iterator[Trials]]]:
    """The group of each driven port, and a one-port search for each group. Ports that look alike share one."""
    looks = {}
    view_by_look = {}
    for port in tuner.problem.driven:
        view = tuner.problem.seen_from(port)
        look = (np.log(view.y).round(2) + 0.0).tobytes()  # adding zero turns −0 into 0
        looks[port] = look
        view_by_look[look] = view
    groups = list(view_by_look)
    effort = _EFFORT_ALONE / len(groups) ** 0.5
    searches = [optima(replace(tuner, problem=view), most, rng, effort) for view in view_by_look.values()]
    return {port: groups.index(look) for port, look in looks.items()}, searches


def _starts(
    tuner: Tuner, optima_of_group: list[Trials], pools: Pools, with_fewer_parts: Trials | None, budget: int
) -> Trials:
    """Each port with its own best ladder, all ports with the same good ladder, and the best design so far."""
    problem = tuner.problem
    per_group = max(2, budget // len(optima_of_group))
    uniform = [ladders[:per_group].on_all(problem.ports) for ladders in optima_of_group]
    individual = uniform[0].one(0).with_ladders({port: pool.one(0) for port, pool in pools.items()})
    starts = together(individual, *uniform)
    if with_fewer_parts is not None:
        starts = together(starts, with_fewer_parts, with_fewer_parts.grown_by_one())
    idle = np.setdiff1d(np.arange(problem.ports), problem.driven)
    starts.kinds[:, idle] = EMPTY
    return starts


def _exchanged(tuner: Tuner, best: Trials, best_merit: float, pools: Pools, budget: int) -> tuple[Trials, RealArray]:
    """Give one port another of its optima, and tune all. The exchanges that help are also tried together."""
    per_port = max(2, budget // len(pools))
    starts = []
    for port, pool in pools.items():
        for rank in range(min(len(pool), per_port)):
            starts.append(best.with_ladders({port: pool.one(rank)}))
    rivals, merits = tuner.tuned(together(*starts), _AFTER_EXCHANGE)

    helpful = {}
    for rank in reversed(np.flatnonzero(merits < best_merit).tolist()):  # a better rival overwrites a worse one
        is_changed = (rivals.kinds[rank] != best.kinds[0]).any(axis=1)
        for port in np.flatnonzero(is_changed).tolist():
            helpful[port] = rivals.one(rank).on_port(port)
    combined = best.with_ladders(helpful)
    return tuner.tuned(together(combined, _finalists(rivals, merits, budget)), _FOR_FINALISTS)


def _finalists(trials: Trials, merits: RealArray, budget: int) -> Trials:
    """The best different designs: a tenth of the budget, and at least three."""
    return trials.distinct(merits)[: max(3, budget // 10)]
