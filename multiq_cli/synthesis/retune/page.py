"""The page of `retune`: what to change, what to expect of it, and why that may be trusted."""

from collections.abc import Iterator
from typing import Literal

from multiq_cli.analysis.page import gains, heading
from multiq_cli.decibels import amplitude_db, amplitude_ratio, power_ratio
from multiq_cli.files.source import shared_folder
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Grid, Paragraph, Verbatim
from multiq_cli.settings.readable import percent
from multiq_cli.synthesis.design.circuit_page import as_options
from multiq_cli.synthesis.design.page import (
    DesignPage,
    bands_table,
    goals_table,
    in_db,
    least_margin,
    stock_of,
    tolerance_of,
)
from multiq_cli.synthesis.design.part_names import steps_of, value_of
from multiq_cli.synthesis.design.result import ModePart
from multiq_cli.synthesis.retune.result import DOUBTS, Retuned, SolderedPart

_STRAYS: dict[str, tuple[str, Literal["C", "L"]]] = {
    "pad": ("--pad", "C"),
    "via": ("--via", "L"),
    "inductor_cp": ("--inductor-cp", "C"),
    "capacitor_esl": ("--capacitor-esl", "L"),
}
_UNITS = {"C": (1e-12, "pF"), "L": (1e-9, "nH"), "R": (1.0, "Ω")}


class RetunePage(DesignPage):
    def blocks(self) -> Iterator[Block]:
        (result,) = self.report.results_of(Retuned)
        yield from heading(result, drive="")
        for code in dict.fromkeys(notice.code for notice in result.warnings if notice.code in DOUBTS):
            yield Paragraph(f"Do not rely on these figures and parts yet: see the warning {code}.")
        if any(notice.code == "fragile-design" for notice in result.warnings):
            yield Paragraph("These parts may not hold: see the warning fragile-design.")
        if result.parts_from == "kept":
            yield Paragraph(
                "No parts are recommended, since the antenna behind this board would give out power: see the warning "
                "non-passive."
            )
        else:
            yield from _changes(result)
            yield Facts([*_expected(result), *gains(result)])
            if len(result.bands) > 1:
                yield bands_table(result)
            yield from goals_table(result)
        yield _measurements(result)
        yield from _soldered(result)
        yield Paragraph(" ".join(_assumptions(result)))
        if result.settings["export_antenna"]:
            yield from _for_design(result)


def _changes(result: Retuned) -> Iterator[Block]:
    last = _names(result)[-1]
    changed = sum(change.action != "keep" for change in result.changes)
    if result.parts_from == "tried":
        yield Paragraph(f"This tries {result.values} on the board of {last}.")
    elif changed:
        yield Paragraph(f"Change {changed} of the parts of {last}.")
    else:
        yield Paragraph(f"Change nothing: no other parts are worth soldering in place of those of {last}.")
    if not changed:
        return
    rows = []
    for change in result.changes:
        row = {"Pad": f"{change.pad}, {change.position}", "Now": _part(change.held), "Do": change.action}
        row["Then"] = _part(change.gets)
        row["Reference"] = change.gets.reference or ""
        rows.append(row)
    yield Grid.of(rows, worded=list(rows[0]))


def _part(part: ModePart) -> str:
    if part.element is None:
        return "empty"
    return f"{value_of(part)}, {part.name}" if part.name else value_of(part)


def _expected(result: Retuned) -> Iterator[Fact]:
    now, lowest = result.measurements[-1], result.efficiency_worst_db
    share = "" if lowest is None else f"{percent(power_ratio(lowest))}; "
    yield "Lowest efficiency", in_db(lowest), f"{share}now {in_db(now.efficiency_worst_db)}"
    if result.settings["objective"] == "mean":
        yield "Mean efficiency", in_db(result.efficiency_mean_db), "of the decibels in all bands"
    boards = "on all boards that fit" if result.board.is_learned else "on the board as stated"
    yield "95 % of builds reach", in_db(result.efficiency_p05_db), boards
    yield from least_margin(result)

    highest = max((band.s11_worst_db for band in result.bands if band.s11_worst_db is not None), default=None)
    error_bar = ""
    if result.s11_sigma is not None and highest is not None:
        with_error = min(amplitude_ratio(highest) + result.s11_sigma, 1)
        error_bar = f"{in_db(amplitude_db(with_error), 1)} with an error of {result.s11_sigma:.3f}; "
    yield "Highest S11", in_db(highest, 1), f"{error_bar}now {in_db(now.s11_measured_db, 1)}"
    error_bar = "" if result.efficiency_bare_sigma_db is None else f"± {result.efficiency_bare_sigma_db:.2f} dB; "
    yield "Without parts", in_db(result.efficiency_bare_db), f"{error_bar}with links and empty pads"
    if result.efficiency_limit_db is not None:
        yield "Limit of any matching", in_db(result.efficiency_limit_db), ""


def _names(result: Retuned) -> list[str]:
    folder = shared_folder([each.file for each in result.measurements])
    return [each.file.removeprefix(folder) for each in result.measurements]


def _measurements(result: Retuned) -> Grid:
    rows = []
    for name, each in zip(_names(result), result.measurements, strict=True):
        row = {"Measurement": name, "Pads": ",".join(each.parts)}
        row["Efficiency"] = in_db(each.efficiency_worst_db)
        row["S11"] = in_db(each.s11_measured_db, 1)
        if each.fit_rms is not None:
            row["Misfit\nin S"] = f"{each.fit_rms:.4f}"
        if each.left_out_rms is not None:
            row["From the\nothers"] = f"{each.left_out_rms:.4f}"
        rows.append(row)
    return Grid.of(rows, worded=["Measurement", "Pads"])


def _soldered(result: Retuned) -> Iterator[Grid]:
    """What each part was found to be. Those that stay on the board come first, and once."""
    rows = [_found("all", part) for part in result.measurements[0].found if part.pad is None]
    for name, each in zip(_names(result), result.measurements, strict=True):
        rows += [_found(name, part) for part in each.found if part.pad is not None]
    if rows:
        yield Grid(["Soldered in", "Pad", "Part", "Found to be"], rows, worded=[0, 1, 2])


def _found(measurement: str, part: SolderedPart) -> list[str]:
    size, unit = _UNITS[part.element]
    stated = _part(ModePart(part.element, part.value, part.name))
    found = f"{part.found / size:.2f} ± {part.sigma / size:.2f} {unit}"
    return [measurement, str(part.pad or "fixed"), stated, found]


def _assumptions(result: Retuned) -> Iterator[str]:
    board = result.board
    if board.is_learned:
        delay, delay_sigma = (text.rounded(1e12 * each, 0) for each in (board.track_s, board.sigma["track_s"]))
        yield (
            f"The track to the pads was learned as {delay:.0f} ± {delay_sigma:.0f} ps, with a loss of "
            f"{board.track_loss_db:.2f} ± {board.sigma['track_loss_db']:.2f} dB."
        )
    if result.measurements[0].left_out_rms is not None:
        yield '"From the others" is the error in S with which the other measurements alone predict each one.'
    yield "Pads count from the connector, and levels are the worst in the bands."
    yield f"The figures are for {stock_of(result).removesuffix(',')}, within {tolerance_of(result)}."
    yield "An efficiency counts the heat in the board and its parts; S11 does not."
    if result.rad_eff >= 1:
        yield "The antenna counts as lossless, unless you give --rad-eff."


def _for_design(result: Retuned) -> Iterator[Block]:
    """The circuit as `design` takes it, in front of the bare antenna that was exported."""
    words = f"To go on in `multiq design` with {result.settings['export_antenna']}, give the board as follows."
    has_links = any(step.element == "R" and not step.value for step in steps_of(result))
    if has_links and result.settings["link_inductance"]:
        words += f" Put {_as_typed('L', result.settings['link_inductance'])} in place of each 0R."
    yield Paragraph(words)
    strays = (f"{flag} {_as_typed(element, result.settings[name])}" for name, (flag, element) in _STRAYS.items())
    yield Verbatim(f"{as_options(result)} {' '.join(strays)}")


def _as_typed(element: Literal["C", "L"], value: float) -> str:
    size, unit = _UNITS[element]
    return f"{round(value / size, 4):g}{unit}"
