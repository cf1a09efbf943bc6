"""The page of `sweep`: for each feed, a row for each f₀."""

from collections.abc import Iterator, Sequence

from multiq_cli.analysis import wording
from multiq_cli.analysis.charts import Quantity, assumption, by_feed, groups_of
from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import ResultsPage, assumed, heading
from multiq_cli.analysis.result import Result
from multiq_cli.analysis.sweep.result import Mark
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Paragraph
from multiq_cli.report.charts import Chart, round_up, values_of
from multiq_cli.settings.readable import prefix_for, si

_WIDEST_LINEAR_RATIO = 10  # values that differ by more get a logarithmic axis
_Q_FACTORS = (
    Quantity("q_tarc", "Q_TARC", "solid"),
    Quantity("q_zm", "Q_ZM", "dashed"),
    Quantity("q_fbw", "Q_FBW", "dotted"),
)


class SweepPage(ResultsPage):
    STEPS = True

    def blocks(self) -> Iterator[Block]:
        for index, run in enumerate(by_feed(self.report.results)):
            yield from heading(run[0], at_f0=False)
            yield Grid.of([_frequency_row(result, tarc_name(*run)) for result in run])
            yield self.chart_of_group(index)
            yield Paragraph(
                f"The matching is chosen afresh at each f0, and the limit is {text.level(run[0].tarc_max)}."
            )
            yield assumed(*run)

    def chart(self) -> Chart | None:
        if not self.report.results:
            return None
        return _sweep_chart(self.report.results, self.report.drawings_of(Mark))

    def place(self, result: Result) -> str:
        return si(result.f0_hz, "Hz")


def _frequency_row(result: Result, quantity: str) -> dict[str, str]:
    row = {
        "f0": si(result.f0_hz, "Hz", 7),
        "Q_TARC": wording.q_with_sigma(result),
        "Bandwidth": wording.bandwidth(result),
        f"{quantity} at f0": text.tarc(result.tarc_f0),
    }
    if result.settings["patterns"]:
        row["Realized"] = text.gain(result.realized_gain_dbi)
    row["Q_ZM"] = wording.q_factor(result.q_zm, result)
    row["Q_FBW"] = wording.q_factor(result.q_fbw, result)
    return row


def _sweep_chart(results: Sequence[Result], marks: Sequence[Mark]) -> Chart:
    middle = results[len(results) // 2]
    unit_hz, prefix = prefix_for(middle.f0_hz)
    groups = groups_of(by_feed(results), lambda result: result.f0_hz / unit_hz, _Q_FACTORS)
    values = [value for value in values_of(groups) if value] or [1.0]
    is_linear = max(values) < _WIDEST_LINEAR_RATIO * min(values)
    return Chart(
        title=results[0].file,
        x_label=f"Frequency ({prefix}Hz)",
        y_label="Q-factor",
        groups=groups,
        top=round_up(max(values)) if is_linear else None,
        marks=[mark.frequency_hz / unit_hz for mark in marks],
        matching=assumption(results[0], "each frequency"),
    )
