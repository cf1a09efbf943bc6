"""The table of what has changed since the baseline: Q and both edges, before and after."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from multiq_cli.folders.check.result import Checked
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Heading, Paragraph
from multiq_cli.settings.readable import si

_UNCHANGED = 5e-5  # which the table would show as 0.00 %
_MOST_UNCHANGED_LISTED = 4
_NOTABLE_SHIFT = 0.005


class _Figure(NamedTuple):
    name: str
    before: float | None
    after: float | None
    shown: Callable[[float], str]

    @property
    def change(self) -> float:
        """As a share. It is infinite where only one of the two is known."""
        if self.before and self.after:
            return self.after / self.before - 1
        return math.inf if self.before or self.after else 0.0


def changes(results: Sequence[Checked], labels: Sequence[str]) -> Iterator[Block]:
    """The results that have changed most come first. Many unchanged ones are only counted."""
    compared = [(label, _figures(result)) for result, label in zip(results, labels, strict=True) if result.baseline]
    if not compared:
        return
    compared.sort(key=lambda each: -_largest_change(each[1]))
    unchanged = sum(_largest_change(figures) < _UNCHANGED for _, figures in compared)
    is_cut = unchanged > _MOST_UNCHANGED_LISTED
    if is_cut:
        compared = compared[:-unchanged]

    yield Heading("Against the baseline")
    if compared:
        yield Grid.of([row for label, figures in compared for row in _rows(label, figures)], worded=["File", "Figure"])
    if is_cut:
        yield Paragraph(f"{unchanged} results have not changed.")
    yield from map(Paragraph, _remarks_on_edges(results))


def _remarks_on_edges(results: Sequence[Checked]) -> Iterator[str]:
    """Why the edges in the table and the verdict may seem to disagree."""
    compared = [result for result in results if result.baseline]
    shift_is_judged = any(check.name == "max-shift" for result in compared for check in result.checks)
    if any(result.settings["f0"] and result.match != "none" for result in compared):
        yield (
            "Each side has its own ideal match at f0, which hides a detuning from these edges. "
            "--max-shift also tries the baseline's matching."
        )
    elif not shift_is_judged and any(_largest_change(_edges(result)) > _NOTABLE_SHIFT for result in compared):
        yield "A move of the band fails only with --max-shift."


def _figures(result: Checked) -> list[_Figure]:
    assert result.baseline
    return [_Figure("Q", result.baseline.q_tarc, result.q_tarc, text.number), *_edges(result)]


def _edges(result: Checked) -> list[_Figure]:
    before = result.baseline
    assert before
    in_hertz = partial(si, unit="Hz", digits=5)
    return [
        _Figure("Lower edge", before.f_low_hz, result.f_low_hz, in_hertz),
        _Figure("Upper edge", before.f_high_hz, result.f_high_hz, in_hertz),
    ]


def _largest_change(figures: Sequence[_Figure]) -> float:
    return max(abs(figure.change) for figure in figures)


def _rows(label: str, figures: Sequence[_Figure]) -> Iterator[dict[str, str]]:
    for figure in figures:
        is_known = figure.before and figure.after
        yield {
            "File": label if figure is figures[0] else "",
            "Figure": figure.name,
            "Before": figure.shown(figure.before) if figure.before else text.UNDEFINED,
            "After": figure.shown(figure.after) if figure.after else text.UNDEFINED,
            "Change": f"{text.rounded(100 * figure.change, 2):+.2f} %" if is_known else text.UNDEFINED,
        }
