"""The page of `retune`: that of its design, with the parts to change and the board that was learned."""

from collections.abc import Iterator
from typing import Literal

from multiq_cli.files.source import shared_folder
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Paragraph, Verbatim
from multiq_cli.synthesis.design.page import DesignPage
from multiq_cli.synthesis.design.part_names import steps_of, value_of
from multiq_cli.synthesis.design.result import ModePart
from multiq_cli.synthesis.retune.result import DOUBTS, BoardValues, Retuned

# The field of each value of the board, with its name, its unit in SI units and in words, and its decimals.
_BOARD = {
    "track_s": ("Track to the pads", 1e-12, "ps", 0),
    "track_ohm": ("Its impedance", 1, "Ω", 1),
    "track_loss_db": ("Its loss", 1, "dB", 2),
    "connector_f": ("At the connector", 1e-12, "pF", 2),
    "between_s": ("Between two pads", 1e-12, "ps", 1),
    "pad_f": ("At each shunt pad", 1e-12, "pF", 2),
    "via_h": ("In each via", 1e-9, "nH", 2),
}

_STRAYS: dict[str, tuple[str, Literal["C", "L"]]] = {
    "pad": ("--pad", "C"),
    "via": ("--via", "L"),
    "inductor_cp": ("--inductor-cp", "C"),
    "capacitor_esl": ("--capacitor-esl", "L"),
}


class RetunePage(DesignPage):
    def blocks(self) -> Iterator[Block]:
        (result,) = self.report.results_of(Retuned)
        blocks = list(super().blocks())
        after_answer = 1 + next(index for index, block in enumerate(blocks) if isinstance(block, Facts))
        yield from blocks[:after_answer]
        for notice in result.warnings:
            if notice.code in DOUBTS:
                yield Paragraph(f"Do not rely on these figures and parts yet: see the warning {notice.code}.")
        yield from _changes(result)
        yield from _measurements(result)
        if result.board.is_learned:
            yield from _board(result.board)
        yield from blocks[after_answer:]
        yield from _how_to_go_on(result)


def _how_to_go_on(result: Retuned) -> Iterator[Block]:
    """What the listed steps need, if they are pasted into `design`."""
    words = "The steps stand in front of the bare antenna, so `multiq design` needs the file of --export-antenna"
    if not result.board.is_learned:
        yield Paragraph(f"{words}.")
        return
    if any(step.element == "R" and not step.value for step in steps_of(result)):
        words += f", {_as_typed('L', result.settings['link_inductance'])} in place of each 0R,"
    yield Paragraph(
        f"The first steps are the connector and the track, which are on the board already. {words} and these strays:"
    )
    strays = (f"{flag} {_as_typed(element, result.settings[name])}" for name, (flag, element) in _STRAYS.items())
    yield Verbatim(f"  {' '.join(strays)}")


def _as_typed(element: Literal["C", "L"], value: float) -> str:
    return value_of(ModePart(element, value)).replace(" ", "") if value > 0 else "0"


def _changes(result: Retuned) -> Iterator[Block]:
    last = result.measurements[-1].file
    changed = sum(change.action != "keep" for change in result.changes)
    if not changed:
        yield Paragraph(f"Change nothing: no other parts are worth soldering in place of those of {last}.")
        return
    yield Paragraph(f"Change {changed} of the parts of {last}. The pads count from the connector.")
    rows = []
    for change in result.changes:
        row = {"Pad": f"{change.pad}, {change.position}", "Now": _part(change.held, result), "Do": change.action}
        row["Then"] = _part(change.gets, result)
        row["Reference"] = change.gets.reference or ""
        rows.append(row)
    yield Grid.of(rows, worded=list(rows[0]))


def _part(part: ModePart, result: Retuned) -> str:
    if part.element is None:
        return "empty"
    return part.name or value_of(part)


def _measurements(result: Retuned) -> Iterator[Block]:
    folder = shared_folder([each.file for each in result.measurements])
    rows = []
    for each in result.measurements:
        row = {"Measurement": each.file.removeprefix(folder), "Pads": ",".join(each.parts)}
        row["Efficiency"] = _level(each.efficiency_worst_db, 2)
        row["S11\nmeasured"] = _level(each.s11_measured_db, 1)
        if each.fit_rms is not None:
            row["S11\nmodelled"] = _level(each.s11_modelled_db, 1)
            row["Misfit\nin S"] = f"{each.fit_rms:.4f}"
        rows.append(row)
    yield Grid.of(rows, worded=["Measurement", "Pads"])


def _board(board: BoardValues) -> Iterator[Block]:
    rows = []
    for field, (name, size, unit, decimals) in _BOARD.items():
        value = text.rounded(getattr(board, field) / size, decimals)
        rows.append([name, f"{value:.{decimals}f} {unit}", f"± {board.sigma[field] / size:.{decimals}f}"])
    yield Grid(["The learned board", "Value", "Sigma"], rows, worded=[0])
    yield Paragraph(
        "The measurements tell the joint effect of these values much better than each one. What 95 % of builds reach "
        "allows for all boards that fit, and for the misfit. The levels are the worst in the bands."
    )


def _level(decibels: float | None, decimals: int) -> str:
    return text.UNDEFINED if decibels is None else f"{text.rounded(decibels, decimals):.{decimals}f} dB"
