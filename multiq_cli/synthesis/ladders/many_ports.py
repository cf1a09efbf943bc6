"""The best ladders for coupled ports: each port's own optima as starts, tuned together, and then exchanged."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from multiq_cli.synthesis.ladders.descent import EMPTY, Trials, Tuner, together
from multiq_cli.synthesis.ladders.one_port import distinct, grown_by_one, optima
from multiq_cli.theory.arrays import RealArray

_ROUNDS = 4
_GAIN = 3e-4  # of a round that earns another


def joint_optima(tuner: Tuner, most: int, rng: np.random.Generator) -> Iterator[Trials]:
    """Better and better designs with at most 1, 2 … `most` parts on each port, the best first."""
    band = tuner.band
    earlier: list[Trials] = []
    views = {port: band.seen_from(port) for port in band.driven}
    keys = {port: (np.log(view.y).round(2) + 0.0).tobytes() for port, view in views.items()}  # alike by symmetry
    alike = {keys[port]: view for port, view in views.items()}
    searches = {
        key: optima(replace(tuner, band=view), most, rng, 0.3 / len(alike) ** 0.5) for key, view in alike.items()
    }
    count = band.affordable(0.012, 4, 400)
    for _ in range(most):
        found = {key: next(search) for key, search in searches.items()}
        pools = {port: found[key] for port, key in keys.items()}
        common = [_on_all(pool[: max(2, count // len(found))], band.ports) for pool in found.values()]
        own = _with(common[0][:1], {port: pool[:1] for port, pool in pools.items()})
        starts = together(own, *common, *earlier, *map(grown_by_one, earlier))
        starts.kinds[:, np.setdiff1d(np.arange(band.ports), band.driven)] = EMPTY
        best, merits = _settled(tuner, starts, count)
        yield best
        for _ in range(_ROUNDS):
            rivals, theirs = _exchanged(tuner, best[:1], merits[0], pools, count)
            if theirs[0] > merits[0] - _GAIN:
                break
            best, merits = together(rivals, best), theirs
            yield best
        earlier = [best[:1]]


def _settled(tuner: Tuner, starts: Trials, count: int) -> tuple[Trials, RealArray]:
    finalists = distinct(*tuner.tuned(starts, 25, 2, 60))[: max(3, count // 10)]
    return tuner.tuned(finalists, 50, 50, 800)


def _exchanged(
    tuner: Tuner, best: Trials, merit: float, pools: dict[int, Trials], count: int
) -> tuple[Trials, RealArray]:
    """Give one port another of its optima, and tune all. The exchanges that help are also tried together."""
    choices = [
        (port, pool[n : n + 1])
        for port, pool in pools.items()
        for n in range(min(len(pool), max(2, count // len(pools))))
    ]
    rivals, merits = tuner.tuned(together(*(_with(best, {port: ladder}) for port, ladder in choices)), 25, 10, 300)
    helping = {}
    for n in np.flatnonzero(merits < merit)[::-1]:
        for port in np.flatnonzero((rivals.kinds[n] != best.kinds[0]).any(axis=1)).tolist():
            helping[port] = Trials(rivals.kinds[[n]][:, [port]], rivals.logs[[n]][:, [port]])
    return tuner.tuned(together(_with(best, helping), distinct(rivals, merits)[: max(3, count // 10)]), 50, 50, 800)


def _on_all(ladders: Trials, ports: int) -> Trials:
    return Trials(np.repeat(ladders.kinds, ports, axis=1), np.repeat(ladders.logs, ports, axis=1))


def _with(design: Trials, ladders: dict[int, Trials]) -> Trials:
    """One design with other ladders on some ports."""
    changed = Trials(design.kinds.copy(), design.logs.copy())
    for port, ladder in ladders.items():
        changed.kinds[:, port], changed.logs[:, port] = ladder.kinds[:, 0], ladder.logs[:, 0]
    return changed
