"""The pages about files: what one holds, and how many compare."""

import os
from collections.abc import Iterator, Sequence

from multiq_cli.analysis.info.result import Resonance, Survey
from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import assumed
from multiq_cli.analysis.result import Result
from multiq_cli.errors import counted
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Heading, Paragraph
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import si, span

_LONGEST_NAME_IN_A_ROW = 32  # characters


def survey(report: AnyReport) -> Iterator[Block]:
    """The page of `info`: the verdict, the facts of the file, and its resonances."""
    found: Survey = report.answer
    yield Heading(found.file)
    yield Paragraph(found.verdict)
    yield _file_facts(found)
    if found.resonances:
        yield Paragraph(f"Judged with the feed {found.feed_name}:")
        shows_clutter = any(resonance.clutter_db is not None for resonance in found.resonances)
        rows = [_resonance_row(resonance, found.tarc_name, shows_clutter) for resonance in found.resonances]
        yield Grid.of(rows, worded=["Doubts"])


def _file_facts(found: Survey) -> Facts:
    steps = _from_to(si(found.step_min_hz, "Hz", 3), si(found.step_max_hz, "Hz", 3))
    ohms = _from_to(f"{found.reference_min_ohm:.4g}", f"{found.reference_max_ohm:.4g}")
    return Facts(
        [
            ("Ports", str(found.ports), ""),
            ("Range", span(found.f_min_hz, found.f_max_hz), f"{found.points} points, {steps} apart"),
            ("Reference", f"{ohms} Ω", "the real part of a complex one" if found.reference_complex else ""),
            ("Noise", f"{found.noise_db:.0f} dB", "scatter of S from point to point"),
            ("Passivity", f"{found.max_gain:.4f}", "largest gain of S; a passive one is at most 1"),
            ("Reciprocity", f"{found.max_asymmetry:.2g}", "largest |Sij - Sji|"),
        ]
    )


def _from_to(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _resonance_row(resonance: Resonance, quantity: str, shows_clutter: bool) -> dict[str, str]:
    points = resonance.samples_in_band
    row = {
        "Frequency": si(resonance.frequency_hz, "Hz", 7),
        f"Untuned {quantity}": text.tarc(resonance.tarc_untuned),
        "Q_TARC": text.with_sigma(resonance.q_tarc, resonance.q_tarc_sigma),
        "Points in band": text.UNDEFINED if points is None else str(points),
    }
    if shows_clutter:
        row["Clutter"] = "none" if resonance.clutter_db is None else f"{resonance.clutter_db:.0f} dB"
    return row | {"Doubts": ", ".join(resonance.doubts) or "none"}


def comparison(report: AnyReport) -> Iterator[Block]:
    """The page of `batch`: a row for each result, and how many there are."""
    if report.results:
        yield from _compared(report.results)
    yield Paragraph(f"{counted(len(report), 'result')}, {counted(len(report.errors), 'error')}.")


def _compared(results: Sequence[Result]) -> Iterator[Block]:
    first = results[0]
    files = [result.file for result in results]
    folder = shared_folder(files) if max(map(len, files)) > _LONGEST_NAME_IN_A_ROW else ""
    has_several_feeds = any(result.feed_name != first.feed_name for result in results)

    rows = []
    for result in results:
        row = {"File": result.file.removeprefix(folder)}
        if has_several_feeds:
            row["Feed"] = result.feed_name
        row["f0"] = si(result.f0_hz, "Hz", 5)
        row["Q_TARC"] = text.q_with_sigma(result)
        row["Bandwidth"] = text.bandwidth(result)
        if first.match != "none":
            row["As built"] = text.bandwidth(result, built=True)
        if first.settings["patterns"]:
            row["Realized"] = text.gain(result.realized_gain_dbi)
        row[""] = "!" if result.warnings else ""
        rows.append(row)

    caption = f"{first.drive} drive, {tarc_name(*results)} below {text.level(first.tarc_max)}."
    if not has_several_feeds:
        caption = f"Feed {first.feed_name}, {caption}"
    if any(result.warnings for result in results):
        caption += " A ! marks a result with warnings."

    if folder:
        yield Heading(f"In {folder}")
    yield Grid.of(rows, worded=["File", "Feed"])
    yield Paragraph(caption)
    yield assumed(*results)
    if len(set(files)) > 1 and first.match != "none":
        yield Paragraph("An ideal match hides a detuned unit. `multiq view` compares the files as built.")


def shared_folder(names: list[str]) -> str:
    """The folder that all names start with."""
    start = os.path.commonprefix(names)  # noqa: RUF071 - it is cut back to a whole folder below
    return start[: start.rfind(os.sep) + 1]
