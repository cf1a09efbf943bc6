"""Designs with parts of any value, held as arrays so that thousands can be tuned at once."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from multiq_cli.board.components import Element
from multiq_cli.core import Position
from multiq_cli.core.arrays import IndexArray, Mask, RealArray

KINDS: tuple[tuple[Position, Element], ...] = (("series", "C"), ("series", "L"), ("shunt", "C"), ("shunt", "L"))
EMPTY = len(KINDS)
"""The kind of a rung without a part."""

_SMALL_PART = -2.5  # the log of a part that barely changes the ladder that it joins
_STEPS_PER_MERIT = 2000  # merits in one step, of 0.002 dB, belong to the same optimum


@dataclass(frozen=True)
class Trials:
    """B designs, each with a ladder of n rungs on each of P ports.

    `kinds` (B, P, n) indexes KINDS or is EMPTY. `logs` (B, P, n) is the logarithm of each part's size, which is its
    reactance at f₀ in series and its susceptance in shunt. So a small part has little effect in either position.
    """

    kinds: IndexArray
    logs: RealArray

    def __len__(self) -> int:
        return len(self.kinds)

    def __getitem__(self, which: IndexArray | slice) -> "Trials":
        return Trials(self.kinds[which], self.logs[which])

    @property
    def rungs(self) -> int:
        return int(self.kinds.shape[2])

    def one(self, index: int) -> "Trials":
        """The design at `index`, as trials of one."""
        return self[index : index + 1]

    def padded(self, rungs: int) -> "Trials":
        """The same designs with empty rungs at the generator's end, up to so many in all."""
        widths = ((0, 0), (0, 0), (0, rungs - self.rungs))
        return Trials(np.pad(self.kinds, widths, constant_values=EMPTY), np.pad(self.logs, widths))

    def on_port(self, port: int) -> "Trials":
        """The ladders of one port."""
        return Trials(self.kinds[:, [port]], self.logs[:, [port]])

    def on_all(self, ports: int) -> "Trials":
        """Designs with these one-port ladders on every one of so many ports."""
        return Trials(np.repeat(self.kinds, ports, axis=1), np.repeat(self.logs, ports, axis=1))

    def with_ladders(self, ladders: dict[int, "Trials"]) -> "Trials":
        """A copy with other one-port ladders on some ports."""
        changed = Trials(self.kinds.copy(), self.logs.copy())
        for port, ladder in ladders.items():
            changed.kinds[:, port] = ladder.kinds[:, 0]
            changed.logs[:, port] = ladder.logs[:, 0]
        return changed

    def grown_by_one(self) -> "Trials":
        """Each design with a small part of each kind put in at each place, on all ports."""
        grown = []
        for place, kind in product(range(self.rungs + 1), range(len(KINDS))):
            kinds = np.insert(self.kinds, place, kind, axis=2)
            logs = np.insert(self.logs, place, _SMALL_PART, axis=2)
            grown.append(Trials(kinds, logs))
        return together(*grown)

    def distinct(self, merits: RealArray) -> "Trials":
        """The first of each group of designs that have come to the same optimum."""
        keys = np.column_stack([self.kinds.reshape(len(self), -1), np.round(merits * _STEPS_PER_MERIT)])
        _, firsts = np.unique(keys, axis=0, return_index=True)
        return self[np.sort(firsts)]


def together(*groups: Trials) -> Trials:
    """All the designs in one, with the shorter ladders padded."""
    rungs = max(group.rungs for group in groups)
    padded = [group.padded(rungs) for group in groups]
    kinds = np.concatenate([group.kinds for group in padded])
    logs = np.concatenate([group.logs for group in padded])
    return Trials(kinds, logs)


def is_shunt(kinds: IndexArray) -> Mask:
    """Which of the `kinds` are parts in shunt."""
    return np.isin(kinds, [kind for kind, (position, _) in enumerate(KINDS) if position == "shunt"])
