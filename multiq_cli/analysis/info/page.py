"""The page of `info`: the verdict, the facts of the file, and its resonances."""

from collections.abc import Iterator

from multiq_cli.analysis.info.result import Resonance, Survey
from multiq_cli.analysis.page import ResultsPage
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Heading, Paragraph
from multiq_cli.settings.readable import si, span


class InfoPage(ResultsPage):
    def blocks(self) -> Iterator[Block]:
        found: Survey = self.report.answer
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
