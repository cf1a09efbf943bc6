"""Starts for an array, whose ports are too many for random ladders to be right on all of them at once.

Each port is searched as an antenna of its own, with its active admittance. Its best ladders then start the search
of the coupled ports.
"""

from dataclasses import replace

import numpy as np

from multiq_cli.board.board import Board
from multiq_cli.board.steps.bridge import Bridge
from multiq_cli.core.arrays import ComplexArray
from multiq_cli.synthesis.layout import Layout
from multiq_cli.synthesis.search.exploring import Explorer
from multiq_cli.synthesis.search.fast_path import FastPath
from multiq_cli.synthesis.search.judge import Judge
from multiq_cli.synthesis.search.points import Points
from multiq_cli.synthesis.search.sites import Sites, Trials, together

FEWEST_PORTS_OF_AN_ARRAY = 3

_EFFORT_ALONE = 0.1  # of the search for one port's own optima
_LEAST_CONDUCTANCE = 1e-3  # of a port that is seen alone, as a share of its admittance
_LEAST_SHARE = 1e-6  # of that port's power which is radiated
_ALIKE = 2  # decimals of the logarithm of an admittance


def starts_from_each_port(explorer: Explorer, rungs: int) -> Trials:
    """First each port with its own best ladder, and then all ports with the same good one, the best first."""
    path = explorer.judge.path
    sites = path.sites
    one_ladder = _one_ladder(sites)
    optima_by_look: dict[bytes, Trials] = {}
    individual = explorer.random(1, rungs)
    for port, own in zip(sites.layout.formless, sites.rungs, strict=True):
        view = _seen_from(path.points, port)
        rounded = np.log(view.y).round(_ALIKE) + 0.0  # adding zero turns −0 into 0
        look = rounded.tobytes() + view.passing.tobytes()
        if look not in optima_by_look:
            alone = Explorer(Judge(FastPath(one_ladder, view, path.kinds)), explorer.rng, _EFFORT_ALONE)
            optima_by_look[look] = next(alone.optima(rungs))
        individual.put(own, optima_by_look[look][:1])

    ranks = np.concatenate([np.arange(len(optima)) for optima in optima_by_look.values()])
    ladders = together(*optima_by_look.values())[np.argsort(ranks, kind="stable")]
    uniform = explorer.random(len(ladders), rungs)
    for own in sites.rungs:
        uniform.put(own, ladders)
    return together(individual, uniform)


def _one_ladder(sites: Sites) -> Sites:
    """The sites of a single port whose form is to be found. All such ports have the same."""
    board = sites.layout.board
    candidates = board.ladders[sites.layout.formless[0]]
    pads = tuple(step for step in candidates if not isinstance(step, Bridge))
    return Sites(Layout(Board((pads,), strays=board.strays), formless=(0,)), sites.shop)


def _seen_from(points: Points, port: int) -> Points:
    """One port as an antenna of its own, under the drive that feeds it most.

    The result serves only to start a search, so it is made passive where the port takes power from its neighbours.
    """
    drive = int(np.argmax(np.abs(points.feeds[port])))
    voltages = _voltages(points, drive)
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
        feeds=np.ones((1, 1), complex),
        drive_of_case=np.zeros(len(passing), int),
        by_voltage=False,
        least_isolation=None,
    )


def _voltages(points: Points, drive: int) -> ComplexArray:
    """The voltages (P, M) of a voltage feed, or else those with each port straight on its generator."""
    feed = points.feeds[:, [drive]]
    if points.by_voltage:
        return np.repeat(feed, len(points), axis=1)
    loaded = np.moveaxis(points.y, -1, 0) + points.source[:, None, None] * np.eye(len(feed))
    return np.linalg.solve(loaded, feed)[..., 0].T
