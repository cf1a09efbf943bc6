"""The page of `batch`: a row for each result, and how many there are."""

from collections.abc import Iterator, Sequence

from multiq_cli.analysis import wording
from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import ResultsPage, assumed
from multiq_cli.analysis.result import Result
from multiq_cli.errors import counted
from multiq_cli.folders.designs import VariableColumns, is_study, shared_start
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Grid, Heading, Paragraph
from multiq_cli.settings.readable import si

_LONGEST_NAME_IN_A_ROW = 32  # characters


class BatchPage(ResultsPage):
    MANY_FILES = True

    def blocks(self) -> Iterator[Block]:
        if self.report.results:
            yield from _compared(self.report.results, VariableColumns(self.report))
        yield Paragraph(f"{counted(len(self.report), 'result')}, {counted(len(self.report.errors), 'error')}.")


def _compared(results: Sequence[Result], variables: VariableColumns) -> Iterator[Block]:
    first = results[0]
    files = [text.name_of(result) for result in results]
    folder = shared_start(results) if max(map(len, files)) > _LONGEST_NAME_IN_A_ROW else ""
    has_several_feeds = any(result.feed_name != first.feed_name for result in results)

    rows = []
    for result in results:
        row = {"File": text.name_of(result).removeprefix(folder)} | variables.cells(result.variables)
        if has_several_feeds:
            row["Feed"] = result.feed_name
        row["f0"] = si(result.f0_hz, "Hz", 5)
        row["Q_TARC"] = wording.q_with_sigma(result)
        row["Bandwidth"] = wording.bandwidth(result)
        if first.match != "none":
            row["As built"] = wording.bandwidth(result, built=True)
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
        yield Heading(f"In {folder.removesuffix(', ')}")
    yield Grid.of(rows, worded=["File", "Feed"])
    yield Paragraph(caption)
    yield assumed(*results)
    if len(set(files)) > 1 and first.match != "none" and not is_study(results):
        yield Paragraph("An ideal match hides a detuned unit. `multiq view` compares the files as built.")
