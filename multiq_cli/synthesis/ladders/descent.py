"""Tuning the values of thousands of ladders at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from multiq_cli.circuit.components import Element, Loss, Modelled
from multiq_cli.circuit.matching import Ladder, Position
from multiq_cli.synthesis.ladders.recursion import OTHERS, SampledProblem, merit
from multiq_cli.theory.arrays import ComplexArray, IndexArray, RealArray

KINDS: tuple[tuple[Position, Element], ...] = (("series", "C"), ("series", "L"), ("shunt", "C"), ("shunt", "L"))
EMPTY = len(KINDS)

_LARGEST = 9.0


@dataclass(frozen=True)
class Trials:
    """B sets of ladders. `kinds` (B, P, n) indexes KINDS or is EMPTY; `logs` is ln|z| or ln|y| of each part at f₀."""

    kinds: IndexArray
    logs: RealArray

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: IndexArray | slice) -> "Trials":
        return Trials(self.kinds[which], self.logs[which])

    def padded(self, rungs: int) -> "Trials":
        more = ((0, 0), (0, 0), (0, rungs - self.kinds.shape[2]))
        return Trials(np.pad(self.kinds, more, constant_values=EMPTY), np.pad(self.logs, more))


def together(*trials: Trials) -> Trials:
    same = [each.padded(max(each.kinds.shape[2] for each in trials)) for each in trials]
    return Trials(np.concatenate([each.kinds for each in same]), np.concatenate([each.logs for each in same]))


@dataclass(frozen=True)
class Tuner:
    """Parts of any value with this `loss`, on a `band` whose units are `f0` hertz and `r0` ohms."""

    band: SampledProblem
    loss: Loss
    f0: float
    r0: float

    def ladders(self, kinds: IndexArray, logs: RealArray) -> list[Ladder]:
        """The parts of one set (P, n)."""
        return [
            tuple(
                (KINDS[kind][0], self._part(kind, log, self.loss))
                for kind, log in zip(*own, strict=True)
                if kind != EMPTY
            )
            for own in zip(kinds.tolist(), logs.tolist(), strict=True)
        ]

    def rungs(self, trials: Trials) -> tuple[ComplexArray, ComplexArray, ComplexArray | None]:
        """z and y (n, B, P, N), and how they scale where that is not in proportion to their size."""
        kinds, size = np.moveaxis(trials.kinds, 2, 0), np.exp(np.moveaxis(trials.logs, 2, 0))[..., None]
        z, y = (size * unit[kinds] for unit in self._units)
        if not (esr := self.loss.capacitor_esr / self.r0):
            return z, y, None
        in_series, in_shunt = (esr * (kinds == KINDS.index((at, "C")))[..., None] for at in ("series", "shunt"))
        shunted = 1 / (1 + in_shunt * y)
        return z + in_series, y * shunted, shunted * (1 - in_series / (z + in_series + (in_series == 0)))

    def rows(self, trials: Trials) -> tuple[ComplexArray, ComplexArray]:
        z, y, _ = self.rungs(trials)
        return self.band.rows(zip(z[::-1], y[::-1], strict=True))[-1]

    def costs(self, trials: Trials) -> RealArray:
        return np.concatenate([self.band.costs(*self.rows(block)) for block in self._blocks(trials)])

    def tuned(self, trials: Trials, steps: int, softest: float, sharpest: float) -> tuple[Trials, RealArray]:
        """The trials after so many steps downhill, the best first, with their merits."""
        sharpness = np.geomspace(softest, sharpest, steps)
        found = [self._descended(block, sharpness) for block in self._blocks(trials)]
        logs, merits = (np.concatenate(each) for each in zip(*found, strict=True))
        order = np.argsort(merits, kind="stable")
        return Trials(trials.kinds, logs)[order], merits[order]

    def _part(self, kind: int, log: float, loss: Loss) -> Modelled:
        position, element = KINDS[kind]
        ohms, omega = self.r0 * np.exp(log if position == "series" else -log), 2 * np.pi * self.f0
        return Modelled(element, float(f"{ohms / omega if element == 'L' else 1 / (omega * ohms):.12g}"), loss)

    @cached_property
    def _units(self) -> ComplexArray:
        """z and y (2, kinds, N) of the parts of size 1, without a capacitor's ESR, which does not grow with it."""
        units = np.zeros((2, EMPTY + 1, len(self.band.x)), complex)
        for kind, (position, _) in enumerate(KINDS):
            z = (
                self._part(kind, 0, replace(self.loss, capacitor_esr=0)).impedance(self.band.x * self.f0).value
                / self.r0
            )
            units[int(position == "shunt"), kind] = z if position == "series" else 1 / z
        return units

    def _blocks(self, trials: Trials) -> list[Trials]:
        """Few enough at a time to stay in the processor's cache."""
        step = max(1, 8000 // (self.band.wanted.size * self.band.ports))
        return [trials[start : start + step] for start in range(0, len(trials), step)]

    def _descended(self, trials: Trials, sharpness: RealArray) -> tuple[RealArray, RealArray]:
        """Newton's method on a soft maximum of the costs, which grows sharper with each step.

        Its curvature is that of the maximum, which is exact, plus that of the costs, which BFGS updates learn.
        """
        logs, count = trials.logs.reshape(len(trials), -1), trials.logs[0].size
        costs, slopes = self.band.slopes(*self.rungs(trials))
        learnt: RealArray = np.tile(0.3 / self.band.ports * np.eye(count), (len(logs), 1, 1))
        reach = np.full(len(logs), 0.7)
        for beta in sharpness:
            soft, weights = _soft_maximum(costs, beta)
            gradient, bend = _derivatives(slopes, weights)
            bend = learnt + beta * bend
            damping = 1e-7 + 1e-10 * np.abs(bend).max(axis=(1, 2), keepdims=True)
            step = -np.linalg.solve(bend + damping * np.eye(count), gradient[..., None])[..., 0]
            length = np.abs(step).max(axis=1) + 1e-12
            step = np.clip(logs + step * np.minimum(reach / length, 1)[:, None], -_LARGEST, _LARGEST) - logs
            moved = Trials(trials.kinds, (logs + step).reshape(trials.logs.shape))
            new_costs, new_slopes = self.band.slopes(*self.rungs(moved))
            better = _soft_maximum(new_costs, beta)[0] < soft
            change = np.einsum("bkdn,bdn->bk", new_slopes, weights[0] + weights[1]) - gradient
            learnt = _updated(learnt, step, change)
            reach = np.where(better, np.minimum(2 * reach, 1), np.maximum(0.35 * np.minimum(reach, length), 1e-6))
            logs = logs + step * better[:, None]
            costs[better], slopes[better] = new_costs[better], new_slopes[better]
        return logs.reshape(trials.logs.shape), np.nan_to_num(merit(costs), nan=np.inf)


def _soft_maximum(costs: RealArray, beta: float) -> tuple[RealArray, tuple[RealArray, RealArray]]:
    """A smooth `merit` of costs (B, D, N), and each point's weight in the worst of all and in its own drive's."""
    top = costs.max(axis=2)
    own = np.exp(np.maximum(beta * (costs - top[..., None]), -50))
    total = own.sum(axis=2)
    own, each = own / total[..., None], top + np.log(total) / beta
    drives = np.exp(beta * (each - (top := each.max(axis=1))[:, None]))
    total = drives.sum(axis=1)
    weights = own * (drives / total[:, None])[..., None], own * OTHERS / costs.shape[1]
    return top + np.log(total) / beta + OTHERS * each.mean(axis=1), weights


def _derivatives(slopes: RealArray, weights: tuple[RealArray, RealArray]) -> tuple[RealArray, RealArray]:
    """The gradient of a soft maximum, and the covariance of the slopes, which times its sharpness is its curvature."""
    worst, own = (np.einsum("bkdn,bdn->bkd", slopes, each) for each in weights)
    worst, flat = worst.sum(axis=2, keepdims=True), slopes.reshape(*slopes.shape[:2], -1)
    bend = (flat * (weights[0] + weights[1]).reshape(len(flat), 1, -1)) @ flat.mT
    return worst[..., 0] + own.sum(axis=2), bend - worst @ worst.mT - own @ own.mT * (own.shape[2] / OTHERS)


def _updated(curvature: RealArray, step: RealArray, change: RealArray) -> RealArray:
    """The BFGS update with Powell's damping, which keeps it positive definite."""
    expected = np.einsum("bkl,bl->bk", curvature, step)
    promised, seen = (np.einsum("bk,bk->b", step, each)[:, None] for each in (expected, change))
    promised = np.maximum(promised, 1e-18)
    share = np.where(seen < 0.2 * promised, 0.8 * promised / np.maximum(promised - seen, 1e-18), 1)
    change = (share * change + (1 - share) * expected) / np.sqrt(np.maximum(seen, 0.2 * promised))
    expected = expected / np.sqrt(promised)
    update = change[:, :, None] * change[:, None] - expected[:, :, None] * expected[:, None]
    return np.where(promised[..., None] > 1e-14, curvature + update, curvature)
