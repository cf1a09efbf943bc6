"""The pages about files: what one holds, how many compare, and which pass their limits."""

import os
from collections.abc import Iterator

from multiq_cli.errors import counted
from multiq_cli.output import text
from multiq_cli.output.pages.analysis import assumed, design_frequency
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Heading, Paragraph
from multiq_cli.results.records import Checked
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import si, span


def survey(report: AnyReport) -> Iterator[Block]:
    if not (found := report.survey):
        return
    steps = dict.fromkeys(si(step, "Hz", 3) for step in (found.step_min_hz, found.step_max_hz))
    ohms = dict.fromkeys(f"{z0:.4g}" for z0 in (found.reference_min_ohm, found.reference_max_ohm))
    yield Heading(found.file)
    yield Paragraph(found.verdict)
    yield Facts(
        [
            ("Ports", str(found.ports), ""),
            ("Range", span(found.f_min_hz, found.f_max_hz), f"{found.points} points, {' to '.join(steps)} apart"),
            ("Reference", f"{' to '.join(ohms)} Ω", "the real part of a complex one" * found.reference_complex),
            ("Noise", f"{found.noise_db:.0f} dB", "scatter of S from point to point"),
            ("Passivity", f"{found.max_gain:.4f}", "largest gain of S; a passive one is at most 1"),
            ("Reciprocity", f"{found.max_asymmetry:.2g}", "largest |Sij - Sji|"),
        ]
    )
    if found.resonances:
        yield Paragraph(f"Resonances with the feed {found.feed_name}:")
        rows = [
            [
                si(each.frequency_hz, "Hz", 7),
                text.tarc(each.tarc_untuned),
                text.with_sigma(each.q_tarc, each.q_tarc_sigma),
                text.UNDEFINED if each.samples_in_band is None else str(each.samples_in_band),
                ", ".join(each.doubts) or "none",
            ]
            for each in found.resonances
        ]
        yield Grid(["Frequency", "Untuned TARC", "Q_TARC", "Points in band", "Doubts"], rows, worded=[4])


def comparison(report: AnyReport) -> Iterator[Block]:
    results = report.results
    if results:
        folder = _shared_folder([result.file for result in results])
        yield from [Heading(f"In {folder}")] * bool(folder)
        several = len({result.feed_name for result in results}) > 1
        matched, gain = results[0].match != "none", bool(results[0].settings["patterns"])
        rows = [
            [
                each.file.removeprefix(folder),
                *[each.feed_name] * several,
                si(each.f0_hz, "Hz", 5),
                text.q_with_sigma(each),
                text.bandwidth(each),
                *[text.bandwidth(each, built=True)] * matched,
                *[text.gain(each.realized_gain_dbi)] * gain,
                "!" * bool(each.warnings),
            ]
            for each in results
        ]
        yield Grid(
            [
                "File",
                *["Feed"] * several,
                "f0",
                "Q_TARC",
                "Bandwidth",
                *["As built"] * matched,
                *["Realized"] * gain,
                "",
            ],
            rows,
            worded=range(1 + several),
        )
        feed = "" if several else f"Feed {results[0].feed_name}, "
        marks = " A ! marks a result with warnings." * any(result.warnings for result in results)
        yield Paragraph(f"{feed}{results[0].drive} drive, TARC below {text.level(results[0].tarc_max)}.{marks}")
        yield assumed(*results)
    yield Paragraph(f"{counted(len(results), 'result')}, {counted(len(report.errors), 'error')}.")


def verdicts(report: AnyReport) -> Iterator[Block]:
    results = [result for result in report.results if isinstance(result, Checked)]
    failed = sum(not result.passed for result in results)
    word = "ERROR" if report.errors or not results else "FAILED" if failed else "PASSED"
    yield Paragraph(f"{word}: {len(results) - failed} passed, {failed} failed, {counted(len(report.errors), 'error')}")
    for result in sorted(results, key=lambda result: result.passed):
        yield Heading(result.file)
        yield Paragraph(_judged_with(result))
        yield Facts([("pass" if check.passed else "FAIL", check.name, check.message) for check in result.checks])


def _shared_folder(names: list[str]) -> str:
    """The folder that all names start with, where they are too long for a row of the table."""
    start = os.path.commonprefix(names)  # noqa: RUF071 - it is cut back to a whole folder below
    return start[: start.rfind(os.sep) + 1] if max(map(len, names)) > 32 else ""


def _judged_with(result: Checked) -> str:
    """The settings that decide a verdict."""
    ohms = sorted({f"{port.r0_ohm:.4g}" for port in result.matching if port.r0_ohm})
    ohms = [text.impedance(tuple(z0))[:-2]] if isinstance(z0 := result.settings["z0"], list) else ohms
    lines = f" on {', '.join(ohms)} Ω" if result.match in ("none", "tune") else ""
    return (
        f"{design_frequency(result)}, feed {result.feed_name}, {result.drive} drive, matching {result.match}{lines}, "
        f"limit {result.tarc_max:.3g}"
    )
