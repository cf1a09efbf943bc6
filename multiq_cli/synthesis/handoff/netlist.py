"""The lines of a SPICE netlist, and the plain elements that all else is made of."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from multiq_cli.board.equivalents import Resonator

GROUND = "0"

# SPICE finds the operating point first, so no node may float and no loop may be without resistance.
LINK_OHMS = 1e-5
_LEAK_OHMS = 1e9

Element = tuple[str, float | None]
"""The letter R, L or C, and a value in SI units. Without a value, or with zero, the element is left out."""


class _Card(NamedTuple):
    """One line: a `name`, its `nodes`, and the `rest`. A comment has the name `*`."""

    name: str
    nodes: Sequence[str]
    rest: str


class Netlist:
    """Collects elements. Each belongs to an `owner`, such as the part L1, after which it is named."""

    def __init__(self) -> None:
        self._cards: list[_Card] = []
        self._names: Counter[str] = Counter()
        self._nodes = 0

    def lines(self, renamed: Mapping[str, str]) -> list[str]:
        """The netlist, with some of its nodes under other names."""
        lines = []
        for name, nodes, rest in self._cards:
            lines.append(" ".join([name, *(renamed.get(node, node) for node in nodes), rest]))
        return lines

    def new_node(self) -> str:
        self._nodes += 1
        return f"n{self._nodes}"

    def remark(self, words: str) -> None:
        self._cards.append(_Card("*", (), as_comment(words)))

    def in_series(self, owner: str, start: str, end: str, elements: Sequence[Element]) -> None:
        """Elements one after the other. Without any, the two nodes are linked."""
        present = [(letter, value) for letter, value in elements if value]
        if not any(letter in "RC" for letter, _ in present):
            present.append(("R", LINK_OHMS))
        nodes = [start, *(self.new_node() for _ in present[1:]), end]
        for index, (letter, value) in enumerate(present):
            self._add(owner, letter, nodes[index : index + 2], f"{value:.12g}")
            if letter == "C":
                self._add(owner, "R", nodes[index : index + 2], f"{_LEAK_OHMS:g}")

    def in_parallel(self, owner: str, start: str, end: str, elements: Sequence[Element]) -> None:
        for letter, value in elements:
            if value:
                self.in_series(owner, start, end, [(letter, value)])

    def resonator(self, owner: str, start: str, end: str, circuit: Resonator) -> None:
        connect = self.in_parallel if circuit.is_parallel else self.in_series
        connect(owner, start, end, [("L", circuit.henries), ("C", circuit.farads), ("R", circuit.ohms)])

    def line(self, owner: str, start: str, end: str, ohms: float, seconds: float) -> None:
        """A lossless transmission line."""
        if seconds:
            self._add(owner, "T", (start, GROUND, end, GROUND), f"Z0={ohms:.12g} TD={seconds:.12g}")
        else:
            self.in_series(owner, start, end, [])

    def _add(self, owner: str, letter: str, nodes: Sequence[str], rest: str) -> None:
        name = owner if owner.startswith(letter) else f"{letter}_{owner}"
        self._names[name] += 1
        if self._names[name] > 1:
            name += f"_{self._names[name]}"
        self._cards.append(_Card(name, nodes, rest))


def as_comment(words: str) -> str:
    """A text as one line of ASCII, so that no name of a file can end a comment."""
    return words.encode("unicode_escape").decode()
