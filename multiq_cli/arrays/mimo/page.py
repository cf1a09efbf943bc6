"""The page of `mimo`: the worst of each quantity, and where it is."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from multiq_cli.antenna.worst import Worst
from multiq_cli.arrays.mimo.result import Mimo
from multiq_cli.decibels import power_db
from multiq_cli.errors import counted, listed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Heading, Paragraph
from multiq_cli.report.charts import Chart, Group, Line
from multiq_cli.report.page import Page, Row
from multiq_cli.settings.readable import percent, prefix_for, si, span

_CURVES = ("frequency_hz", "tarc_worst", "tarc_worst_phase", "tarc_best", "isolation_db", "ecc_highest")
_MOST_PORTS_WITH_PAIRS = 8  # beyond this, only JSON has the ECC of each pair


_NAMES = {
    "tarc_worst": "Worst TARC of any feed",
    "tarc_worst_phase": "Worst at equal magnitudes",
    "tarc_best": "Best TARC of any feed",
    "isolation_db": "Lowest isolation",
    "ecc": "Highest ECC",
    "efficiency": "Lowest total efficiency",
}
_SMALLEST = 1e-9  # which keeps a value in dB finite


class MimoPage(Page):
    LONG_LISTS = True

    def blocks(self) -> Iterator[Block]:
        found: Mimo = self.report.answer
        yield Heading(found.file)
        yield Paragraph(f"{counted(len(found.ports), 'port')} as built, with no matching")
        for (low, high), summary in zip(found.summed_up_hz, found.summary, strict=True):
            is_band = low < high
            yield Heading(f"At the worst point from {span(low, high)}" if is_band else f"At {si(low, 'Hz')}")
            yield Facts([(_NAMES[worst.quantity], _value(worst), _place(worst, is_band)) for worst in summary])
        if len(found.frequency_hz) > 1:
            yield _chart(found)

    def rows(self) -> Iterator[Row]:
        """A row for each frequency, with the efficiency of each port and the ECC of each pair."""
        found: Mimo = self.report.answer
        pairs = []
        if len(found.ports) <= _MOST_PORTS_WITH_PAIRS:
            pairs = list(combinations(range(len(found.ports)), 2))
        for index, ecc in enumerate(found.ecc):
            row = {name: getattr(found, name)[index] for name in _CURVES}
            for port, efficiency in zip(found.ports, found.efficiency[index], strict=True):
                row[f"efficiency_{port}"] = efficiency
            for p, q in pairs:
                row[f"ecc_{found.ports[p]}_{found.ports[q]}"] = ecc[p][q]
            yield row

    def curves(self, record: Mimo) -> Mapping[str, Any]:
        return {name: getattr(record, name) for name in (*_CURVES, "efficiency", "ecc")}


def _value(worst: Worst) -> str:
    value = worst.value
    if value is None:
        return text.UNDEFINED
    if worst.quantity == "efficiency":
        return f"{percent(value)} ({power_db(value, floor=_SMALLEST):.2f} dB)"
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
