"""The page of `mimo`: the worst of each quantity, and where it is."""

import math
from collections.abc import Iterator

from multiq_cli.arrays.mimo.result import Mimo, Worst
from multiq_cli.errors import counted, listed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Heading, Paragraph
from multiq_cli.report.charts import Chart, Group, Line
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import percent, prefix_for, si, span

_NAMES = {
    "tarc_worst": "Worst TARC of any feed",
    "tarc_worst_phase": "Worst at equal magnitudes",
    "tarc_best": "Best TARC of any feed",
    "isolation_db": "Lowest isolation",
    "ecc": "Highest ECC",
    "efficiency": "Lowest total efficiency",
}
_SMALLEST = 1e-9  # which keeps a value in dB finite


def mimo(report: AnyReport) -> Iterator[Block]:
    found: Mimo = report.answer
    yield Heading(found.file)
    yield Paragraph(f"{counted(len(found.ports), 'port')} as built, with no matching")
    for (low, high), summary in zip(found.summed_up_hz, found.summary, strict=True):
        is_band = low < high
        yield Heading(f"At the worst point from {span(low, high)}" if is_band else f"At {si(low, 'Hz')}")
        yield Facts([(_NAMES[worst.quantity], _value(worst), _place(worst, is_band)) for worst in summary])
    if len(found.frequency_hz) > 1:
        yield _chart(found)


def _value(worst: Worst) -> str:
    value = worst.value
    if value is None:
        return text.UNDEFINED
    if worst.quantity == "efficiency":
        return f"{percent(value)} ({10 * math.log10(max(value, _SMALLEST)):.2f} dB)"
    if worst.quantity == "isolation_db":
        return f"{value:.1f} dB"
    if worst.quantity == "ecc":
        return text.number(value, 3)
    return text.level(max(value, _SMALLEST))


def _place(worst: Worst, is_band: bool) -> str:
    """The ports of a worst value, and its frequency if it is the worst of a band."""
    words = []
    if worst.ports and worst.value is not None:
        words.append(listed("port", worst.ports))
    if is_band:
        words.append(f"at {si(worst.frequency_hz, 'Hz')}")
    return ", ".join(words)


def _chart(found: Mimo) -> Chart:
    unit_hz, prefix = prefix_for(found.frequency_hz[-1])
    x = [frequency / unit_hz for frequency in found.frequency_hz]
    lines = [Line("worst", "solid", x, found.tarc_worst), Line("best", "dashed", x, found.tarc_best)]
    highest = max(tarc or 0 for tarc in found.tarc_worst)
    return Chart(found.file, f"Frequency ({prefix}Hz)", "TARC", [Group("", lines)], top=max(1, highest))
