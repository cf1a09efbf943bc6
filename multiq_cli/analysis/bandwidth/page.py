"""The page of `bandwidth`: for each feed, a row for each TARC limit."""

from collections.abc import Iterator, Sequence

from multiq_cli.analysis import wording
from multiq_cli.analysis.bandwidth.result import Bounded
from multiq_cli.analysis.charts import Quantity, assumption, by_feed, groups_of
from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import ResultsPage, assumed, gains, heading
from multiq_cli.analysis.result import Result
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Paragraph
from multiq_cli.report.charts import Chart, round_up, values_of
from multiq_cli.settings.readable import percent

_BANDWIDTHS_IN_PERCENT = (
    Quantity("fbw_swept", "swept", "solid", factor=100),
    Quantity("fbw_predicted", "predicted", "dashed", factor=100),
    Quantity("fbw_corrected", "corrected", "dotted", factor=100),
)


class BandwidthPage(ResultsPage):
    STEPS = True

    def blocks(self) -> Iterator[Block]:
        for index, run in enumerate(by_feed(self.report.results, by_f0=True)):
            first = run[0]
            facts = [
                ("Q_TARC", wording.q_with_sigma(first), ""),
                (f"{tarc_name(first)} at f0", text.tarc(first.tarc_f0), ""),
            ]
            yield from heading(first)
            yield Facts(facts + gains(first))
            extrapolates = any(result.fbw_extrapolated for result in run)
            yield Grid.of([_level_row(result, extrapolates) for result in run])
            yield self.chart_of_group(index)
            yield assumed(*run)
            yield from _any_network([result for result in run if isinstance(result, Bounded)])

    def chart(self) -> Chart | None:
        return _bandwidth_chart(self.report.results) if self.report.results else None

    def place(self, result: Result) -> str:
        return ", ".join(filter(None, [super().place(result), f"level {result.tarc_max:.3g}"]))


def _bandwidth_chart(results: Sequence[Result]) -> Chart:
    groups = groups_of(by_feed(results, by_f0=True), lambda result: result.tarc_max, _BANDWIDTHS_IN_PERCENT)
    widest = max(values_of(groups), default=0)
    return Chart(
        results[0].file,
        f"{tarc_name(*results)} limit",
        "Fractional bandwidth (%)",
        groups,
        top=round_up(widest or 1),
        matching=assumption(results[0]),
    )


def _level_row(result: Result, extrapolates: bool) -> dict[str, str]:
    is_predicted = wording.q_predicts(result)
    row = {
        f"{tarc_name(result)} limit": text.level(result.tarc_max),
        "Swept": wording.bandwidth(result),
        "Band": wording.band(result),
        "As built": wording.bandwidth(result, built=True),
        "Corrected": wording.share(result.fbw_corrected, result) if is_predicted else text.UNDEFINED,
        "Predicted": wording.share(result.fbw_predicted, result) if is_predicted else text.UNDEFINED,
    }
    if extrapolates:
        row["Extrapolated"] = percent(result.fbw_extrapolated) if result.fbw_extrapolated else text.UNDEFINED
    return row


def _any_network(run: Sequence[Bounded]) -> Iterator[Block]:
    """The widest possible band at each TARC limit that has one, beside the swept band."""
    rows = []
    for result in run:
        if result.fbw_limit:
            widest = wording.share(result.fbw_limit, result)
        elif result.fbw_limit_at_least:
            widest = f"at least {wording.share(result.fbw_limit_at_least, result)}"
        else:
            continue
        limit = {f"{tarc_name(result)} limit": text.level(result.tarc_max)}
        rows.append(limit | {"Swept": wording.bandwidth(result), "Any network": widest})
    if not rows:
        return

    words = (
        "No passive network at this reference plane gives a wider band, centred on f0, than the last column below. "
        "A few real parts stay well short of it. To go beyond it, change the antenna."
    )
    if any(result.fbw_limit_at_least for result in run):
        words += ' "At least" means that the usable data end first: measure a wider sweep to find the limit.'
    yield Paragraph(words)
    yield Grid.of(rows)
