"""The page of `mimo`: the worst of each quantity, and where it is."""

import math
from collections.abc import Iterator

from multiq_cli.errors import counted, listed
from multiq_cli.output import text
from multiq_cli.output.charts import Chart, Group, Line
from multiq_cli.output.pages.blocks import Block, Facts, Heading, Paragraph
from multiq_cli.results.mimo import Mimo, Worst
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import percent, prefix_for, si, span

_NAMES = {
    "tarc_worst": "Worst TARC of any feed",
    "tarc_worst_phase": "Worst at equal magnitudes",
    "tarc_best": "Best TARC of any feed",
    "isolation_db": "Lowest isolation",
    "ecc": "Highest ECC",
    "efficiency": "Lowest total efficiency",
}


def mimo(report: AnyReport) -> Iterator[Block]:
    if not (found := report.mimo):
        return
    yield Heading(found.file)
    yield Paragraph(f"{counted(len(found.ports), 'port')} as built, with no matching")
    yield from [_chart(found)] * (len(found.frequency_hz) > 1)
    for (low, high), summary in zip(found.summed_up_hz, found.summary, strict=True):
        yield Heading(f"At {si(low, 'Hz')}" if low == high else f"At the worst point from {span(low, high)}")
        yield Facts([(_NAMES[each.quantity], _value(each), _place(each, low < high)) for each in summary])


def _value(worst: Worst) -> str:
    if (value := worst.value) is None:
        return text.UNDEFINED
    if worst.quantity == "efficiency":
        return f"{percent(value)} ({10 * math.log10(max(value, 1e-9)):.2f} dB)"
    return {"isolation_db": f"{value:.1f} dB", "ecc": text.number(value, 3)}.get(worst.quantity) or text.level(
        max(value, 1e-9)
    )


def _place(worst: Worst, in_a_band: bool) -> str:
    ports = [listed("port", worst.ports)] * bool(worst.ports and worst.value is not None)
    return ", ".join(ports + [f"at {si(worst.frequency_hz, 'Hz')}"] * in_a_band)


def _chart(found: Mimo) -> Chart:
    scale, prefix = prefix_for(found.frequency_hz[-1])
    x = [frequency / scale for frequency in found.frequency_hz]
    lines = [Line("worst", "solid", x, found.tarc_worst), Line("best", "dashed", x, found.tarc_best)]
    return Chart(
        found.file, f"Frequency ({prefix}Hz)", "TARC", [Group("", lines)], max(1, *filter(None, found.tarc_worst), 1)
    )
