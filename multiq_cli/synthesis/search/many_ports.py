"""Exploring an array, whose ports are too many for random ladders to be right on all of them at once.

Each port is searched as an antenna of its own, with its active admittance. Its best ladders start the search of the
coupled ports, which then exchange one port's ladder at a time.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.search.exploring import Explorer
from multiq_cli.synthesis.search.fast_path import FastPath
from multiq_cli.synthesis.search.judge import Judge
from multiq_cli.synthesis.search.minimax import Schedule
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials, together

_FROM_STARTS = Schedule(steps=20, sharpness=(2, 60))
_AFTER_EXCHANGE = Schedule(steps=12, sharpness=(20, 200))
_FOR_FINALISTS = Schedule(steps=24, sharpness=(60, 600))
_SECONDS_FOR_A_ROUND = 0.2
_FEWEST_STARTS = 8
_MOST_STARTS = 200
_FEWEST_RIVALS = 2  # for each port
_FEWEST_FINALISTS = 3
_STARTS_FOR_A_FINALIST = 10
_MOST_EXCHANGES = 6
_GAIN = 3e-4  # in merit, by which a round of exchanges earns another

_EFFORT_ALONE = 0.1  # of the search for one port's own optima
_LEAST_CONDUCTANCE = 1e-3  # of a port that is seen alone, as a share of its admittance
_LEAST_SHARE = 1e-6  # of that port's power which is radiated
_ALIKE = 2  # decimals of the logarithm of an admittance


def joint_optima(explorer: Explorer, rungs: int, with_fewer: Trials | None, alike: Trials | None) -> Iterator[Trials]:
    """Better and better optima, the best first, with up to so many `rungs`.

    It may grow those `with_fewer`, and start from those that are `alike` on all ports.
    """
    judge = explorer.judge
    budget = judge.affordable(_SECONDS_FOR_A_ROUND, _FROM_STARTS.steps, _FEWEST_STARTS, _MOST_STARTS)
    pools = _optima_alone(explorer, rungs)
    starts = together(_starts(explorer, rungs, pools), explorer.random(budget, rungs))[:budget]
    if with_fewer:
        starts = together(starts, explorer.grown(with_fewer[:1], rungs))
    if alike:
        starts = together(starts, alike)
    finalists = max(_FEWEST_FINALISTS, budget // _STARTS_FOR_A_FINALIST)
    tuned, _ = judge.tuned(starts, _FROM_STARTS)
    best, merits = judge.tuned(tuned[:finalists], _FOR_FINALISTS)
    yield best

    rivals_of_a_port = max(_FEWEST_RIVALS, budget // len(pools))
    for _ in range(_MOST_EXCHANGES):
        merit_before = merits[0]
        rivals, rival_merits = _exchanged(judge, best[:1], [pool[:rivals_of_a_port] for pool in pools])
        best, merits = together(best, rivals).ranked(np.concatenate([merits, rival_merits]))
        yield best
        if merits[0] > merit_before - _GAIN:
            return


def _optima_alone(explorer: Explorer, rungs: int) -> list[Trials]:
    """For each port whose form is open, its best ladders. Ports that look alike share one search."""
    path = explorer.judge.path
    one_ladder = _one_ladder(path.sites)
    optima_by_look: dict[bytes, Trials] = {}
    pools = []
    for port in path.sites.layout.formless:
        view = _seen_from(path.points, port)
        rounded = np.log(view.y).round(_ALIKE) + 0.0  # adding zero turns −0 into 0
        look = rounded.tobytes() + view.passing.tobytes() + view.allowed_cost.tobytes()
        if look not in optima_by_look:
            alone = Explorer(Judge(FastPath(one_ladder, view, path.kinds)), explorer.rng, _EFFORT_ALONE)
            optima_by_look[look] = next(alone.optima(rungs))
        pools.append(optima_by_look[look])
    return pools


def _starts(explorer: Explorer, rungs: int, pools: list[Trials]) -> Trials:
    """First each port with its own best ladder, and then all ports with the same good one, the best first."""
    different = list({id(pool): pool for pool in pools}.values())
    ranks = np.concatenate([np.arange(len(pool)) for pool in different])
    ladders = together(*different)[np.argsort(ranks, kind="stable")]
    individual = explorer.random(1, rungs)
    uniform = explorer.random(len(ladders), rungs)
    for own, pool in zip(explorer.judge.path.sites.rungs, pools, strict=True):
        individual.put(own, pool[:1])
        uniform.put(own, ladders)
    return together(individual, uniform)


def _exchanged(judge: Judge, best: Trials, pools: list[Trials]) -> tuple[Trials, RealArray]:
    """Give one port another of its optima, and tune all. The exchanges that help are also tried together."""
    starts, sites_of_start = [], []
    for own, pool in zip(judge.path.sites.rungs, pools, strict=True):
        starts.append(best.repeated(len(pool)))
        starts[-1].put(own, pool)
        sites_of_start += [own] * len(pool)
    rivals, merits = judge.descended(together(*starts, best), _AFTER_EXCHANGE)

    combined = best.repeated(1)
    for index in np.argsort(-merits[:-1]):  # a better rival overwrites a worse one
        if merits[index] < merits[-1]:
            is_kept = ~np.isin(np.arange(len(judge.path.sites)), sites_of_start[index])
            combined = combined.where(is_kept, rivals[[index]])
    leaders, _ = rivals.ranked(merits)
    return judge.tuned(together(combined, leaders[:_FEWEST_FINALISTS]), _FOR_FINALISTS)


def _one_ladder(sites: Sites) -> Sites:
    """The sites of a single port whose form is to be found. All such ports have the same."""
    board = sites.layout.board
    candidates = board.ladders[sites.layout.formless[0]]
    pads = tuple(step for step in candidates if not isinstance(step, Bridge))  # an array may have empty bridges
    return Sites(Layout(Board((pads,), strays=board.strays), formless=(0,)), sites.shop)


def _seen_from(points: Points, port: int) -> Points:
    """One port as an antenna of its own, under the most typical of the drives that feed it most.

    The result serves only to start a search, so it is made passive where the port takes power from its neighbours.
    """
    of_drives = _voltages(points)
    drive = _typical_drive(points, of_drives, port)
    voltages = of_drives[:, drive]
    currents = np.einsum("pqm,qm->pm", points.y, voltages)
    active = currents[port] / voltages[port]
    conductance = np.maximum(np.abs(active.real), _LEAST_CONDUCTANCE * np.abs(active))

    # A port that is driven alone answers for what its neighbours absorb. The ports of one feed share the heat.
    accepted = (voltages.conj() * currents).real
    supplied = accepted[points.feeds[:, drive] != 0].sum(axis=0)
    radiated = np.einsum("pm,pqm,qm->m", voltages.conj(), points.radiating, voltages).real
    share = np.clip(radiated / supplied, _LEAST_SHARE, 1)

    passing = points.passing[points.drive_of_case == drive]
    return replace(
        points,
        y=(conductance + 1j * active.imag)[None, None],
        radiating=(conductance * share + 0j)[None, None],
        passing=passing,
        allowed_cost=points.allowed_cost[[drive]],
        feeds=np.ones((1, 1), complex),
        drive_of_case=np.zeros(len(passing), int),
        by_voltage=False,
        delayed=None,
    )


def _typical_drive(points: Points, voltages: ComplexArray, port: int) -> int:
    """Of the drives that feed a port most, the one under which it is nearest to what it is under the others."""
    levels = np.abs(points.feeds[port])
    strongest = np.flatnonzero(np.isclose(levels, levels.max()))
    at_port = voltages[port, strongest] / points.feeds[port, strongest, None]
    return int(strongest[np.argmin(np.abs(at_port - at_port.mean(axis=0)).max(axis=1))])


def _voltages(points: Points) -> ComplexArray:
    """The voltages (P, D, M) of a voltage feed, or else those with each port straight on its generator."""
    if points.by_voltage:
        return np.repeat(points.waves, len(points), axis=2)
    loaded = np.moveaxis(points.y, -1, 0) + points.source[:, None, None] * np.eye(len(points.y))
    return np.moveaxis(np.linalg.solve(loaded, np.moveaxis(points.waves, -1, 0)), 0, -1)
