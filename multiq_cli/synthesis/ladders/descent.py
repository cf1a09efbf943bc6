"""Tuning the values of thousands of ladders at once."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.board.components import Loss, Modelled
from multiq_cli.board.steps.lumped import Lumped
from multiq_cli.board.steps.step import Ladder
from multiq_cli.core.arrays import ComplexArray, IndexArray, RealArray
from multiq_cli.synthesis.ladders.recursion import SampledProblem
from multiq_cli.synthesis.ladders.trials import EMPTY, KINDS, Trials
from multiq_cli.synthesis.search.minimax import Schedule, descend

_COSTS_PER_BLOCK = 8000  # few enough to stay in the processor's cache
_USUAL_CURVATURE = 0.3  # of a one-port's cost, by the logarithm of a part's size


class Rungs(NamedTuple):
    """The series impedances and shunt admittances (n, B, P, N) of trials.

    `scales` is the slope of their logarithms by that of the part's size, or None if that is 1 throughout.
    """

    z: ComplexArray
    y: ComplexArray
    scales: ComplexArray | None


@dataclass(frozen=True)
class Tuner:
    """Evaluates and tunes parts of any value with this `loss`, for a `problem` in units of `f0` hertz and `r0` ohms."""

    problem: SampledProblem
    loss: Loss
    f0: float
    r0: float

    def at(self, points: IndexArray) -> "Tuner":
        """The tuner for some of the problem's frequencies."""
        return replace(self, problem=self.problem.at(points))

    def ladders(self, design: Trials) -> list[Ladder]:
        """The parts on each port of the first design."""
        ladders: list[Ladder] = []
        for kinds, logs in zip(design.kinds[0].tolist(), design.logs[0].tolist(), strict=True):
            fitted = [(kind, log) for kind, log in zip(kinds, logs, strict=True) if kind != EMPTY]
            ladders.append(tuple(Lumped(KINDS[kind][0], self._part(kind, log)) for kind, log in fitted))
        return ladders

    def rungs(self, trials: Trials) -> Rungs:
        kinds = np.moveaxis(trials.kinds, 2, 0)
        sizes = np.exp(np.moveaxis(trials.logs, 2, 0))[..., None]
        unit_z, unit_y = self._unit_rungs
        z = sizes * unit_z[kinds]
        y = sizes * unit_y[kinds]
        esr = self.loss.capacitor_esr / self.r0
        if not esr:
            return Rungs(z, y, None)

        # A capacitor's ESR does not change with its size.
        series_esr = esr * (kinds == KINDS.index(("series", "C")))[..., None]
        shunt_esr = esr * (kinds == KINDS.index(("shunt", "C")))[..., None]
        z = z + series_esr
        shunt_scale = 1 / (1 + shunt_esr * y)
        series_scale = 1 - series_esr / np.where(series_esr == 0, 1, z)
        return Rungs(z, y * shunt_scale, shunt_scale * series_scale)

    def costs(self, trials: Trials) -> RealArray:
        """The costs (B, D, N) of the trials."""
        costs = []
        for block in self._blocks(trials):
            z, y, _ = self.rungs(block)
            rows = self.problem.rows(zip(z[::-1], y[::-1], strict=True))
            costs.append(self.problem.costs(*rows[-1]))
        return np.concatenate(costs)

    def tuned(self, trials: Trials, schedule: Schedule) -> tuple[Trials, RealArray]:
        """The trials after a descent, the best first, with their merits."""
        descended = [self._descended(block, schedule) for block in self._blocks(trials)]
        logs = np.concatenate([logs for logs, _ in descended])
        merits = np.concatenate([merits for _, merits in descended])
        order = np.argsort(merits, kind="stable")
        return Trials(trials.kinds, logs)[order], merits[order]

    def _descended(self, trials: Trials, schedule: Schedule) -> tuple[RealArray, RealArray]:
        """The logs and the merits of one block after a descent."""
        shape = trials.logs.shape

        def evaluate(logs: RealArray) -> tuple[RealArray, RealArray]:
            return self.problem.slopes(*self.rungs(Trials(trials.kinds, logs.reshape(shape))))

        start = trials.logs.reshape(len(trials), -1)
        logs, merits = descend(evaluate, start, schedule, _USUAL_CURVATURE / self.problem.ports)
        return logs.reshape(shape), merits

    def _part(self, kind: int, log: float) -> Modelled:
        position, element = KINDS[kind]
        reactance = self.r0 * np.exp(log if position == "series" else -log)
        omega = 2 * np.pi * self.f0
        value = reactance / omega if element == "L" else 1 / (omega * reactance)
        return Modelled(element, float(f"{value:.12g}"), self.loss)

    @cached_property
    def _unit_rungs(self) -> tuple[ComplexArray, ComplexArray]:
        """The z and y (kinds, N) of a part of size 1 of each kind, without a capacitor's ESR."""
        z, y = np.zeros((2, EMPTY + 1, len(self.problem.x)), complex)
        without_esr = replace(self.loss, capacitor_esr=0)
        for kind, (position, _) in enumerate(KINDS):
            part = replace(self._part(kind, log=0), loss=without_esr)
            impedance = part.impedance(self.problem.x * self.f0).value / self.r0
            if position == "series":
                z[kind] = impedance
            else:
                y[kind] = 1 / impedance
        return z, y

    def _blocks(self, trials: Trials) -> list[Trials]:
        step = max(1, _COSTS_PER_BLOCK // (self.problem.wanted.size * self.problem.ports))
        return [trials[start : start + step] for start in range(0, len(trials), step)]
