"""The page of `view`: one file's figures, or a table of many with the outliers first, and then their curves."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from multiq_cli.core.arrays import RealArray
from multiq_cli.decibels import amplitude_db, amplitude_ratio
from multiq_cli.errors import counted
from multiq_cli.folders.view.overview import Overview, trace_of
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Grid, Heading, Paragraph
from multiq_cli.report.charts import Chart, Group, Line, Style, level_axis, level_label, level_line, on_scale
from multiq_cli.report.page import Page, Row, impedances_cell, scalar_titles, scalars
from multiq_cli.settings.feeds import as_text
from multiq_cli.settings.readable import exponent, percent, si, span

_MOST_ROWS = 50  # of a longer production run, the table has the outliers and the summary alone
_MOST_OUTLIERS_EXPLAINED = 10
_MOST_PANELS = 4
_MOST_OUTLIERS_DRAWN = 5

_OPEN_OHM = 1e9
_SHORT_OHM = 1e-6

_Row = dict[str, str]
_Summary = Callable[[list[float]], float]
_SUMMARIES: dict[str, _Summary] = {"Median": statistics.median, "Lowest": min, "Highest": max}


class ViewPage(Page):
    MANY_FILES = True

    def blocks(self) -> Iterator[Block]:
        if not self.report.results:
            yield Paragraph(f"0 results, {counted(len(self.report.errors), 'error')}.")
            return
        tables = _Tables(Overview.of(self.report), self.report.scale)
        yield from tables.one_file() if len(self.report) == 1 else tables.many_files()
        yield from tables.charts()
        if self.report.errors:
            yield Paragraph(f"{counted(len(self.report), 'result')}, {counted(len(self.report.errors), 'error')}.")

    def row(self, result: Viewed) -> Row:
        """The row of one file, with columns for each band and each marker."""
        row = scalars(result)
        row["feed"] = as_text(complex(*entry) for entry in result.feed)
        row["outlier_by"] = ",".join(result.outlier_by)
        for number, band in enumerate(result.bands, 1):
            row |= {f"band_{number}_{name}": value for name, value in asdict(band).items()}
        for number, marker in enumerate(result.markers, 1):
            row[f"marker_{number}_frequency_hz"] = marker.frequency_hz
            row[f"marker_{number}_db"] = marker.db
            row[f"marker_{number}_impedance_ohm"] = impedances_cell(marker.impedance_ohm)
        return row

    def titles_without_rows(self) -> list[str]:
        return [*scalar_titles(Viewed), "outlier_by"]

    def curves(self, record: Viewed) -> Mapping[str, Any]:
        trace = record.trace
        if not trace:
            return {}
        curves: dict[str, Any] = {"frequency_hz": trace.frequency_hz, "tarc": trace.tarc}
        curves["tarc_db"] = amplitude_db(trace.tarc)
        if trace.reflection is not None:
            curves["reflection"] = trace.reflection
        return curves


class _Tables:
    """The blocks about the results of `view`, with levels in dB or as a VSWR."""

    def __init__(self, overview: Overview, scale: str) -> None:
        self.overview = overview
        self.scale = scale
        self.first = overview.results[0]
        self.limit_db = on_scale(self.first.tarc_max, "dB")
        self.unit_hz, self.unit = overview.unit
        self.decimals = _decimals(overview.results, self.unit_hz)

    def one_file(self) -> Iterator[Block]:
        result, against = self.first, self.overview.against
        yield Heading(result.file)
        yield Paragraph(self._caption())
        rows = [self._dip_fact(result), self._band_fact(result)]
        for band in result.bands:
            verdict = "within the limit" if self._is_within(band.worst_db) else "over the limit"
            at = f"at {self._hertz(band.worst_at_hz)} {self.unit}"
            name = f"Worst in {self._span(band.f_low_hz, band.f_high_hz)}"
            rows.append((name, self._level_with_unit(band.worst_db), f"{at}, {verdict}"))
        if against and result.shift is not None:
            rows.append(("Shift", _shift(result.shift), f"{self._offset(result)} from the dip of {against.file}"))
        yield Facts(rows)
        if against:
            yield from self._tables([])
        yield from self._markers([result])

    def many_files(self) -> Iterator[Block]:
        overview = self.overview
        files = counted(len(overview.results), overview.noun)
        yield Heading(f"{files} in {overview.folder}" if overview.folder else files)
        if self.first.outlier is not None:
            yield from self._outliers()
        listed = overview.outliers
        if len(overview.results) <= _MOST_ROWS or overview.noun == "design":
            listed = overview.outliers + overview.others
        yield from self._tables(listed)
        yield Paragraph(" ".join(self._remarks(listed)))
        yield from self._markers(listed)

    def _caption(self) -> str:
        drive = f"{counted(self.first.ports, 'port')}, feed {self.first.feed_name}, " if self.first.ports > 1 else ""
        return f"{drive}{self.overview.quantity} as built, with a limit of {self._level_with_unit(self.limit_db)}"

    def _dip_fact(self, result: Viewed) -> Fact:
        if result.dip_hz is None:
            return "Dip", text.UNDEFINED, "there is none in these frequencies"
        remark = self._level_with_unit(result.dip_db)
        tarc = trace_of(result).tarc
        at_the_ends_db = on_scale(min(tarc[0], tarc[-1]), "dB")
        if at_the_ends_db < (result.dip_db or 0):
            remark += f", but {self._level_with_unit(at_the_ends_db)} at an end of the sweep"
        return "Dip", f"{self._hertz(result.dip_hz)} {self.unit}", remark

    def _band_fact(self, result: Viewed) -> Fact:
        if not self._is_within(result.dip_db):
            return "Band", text.UNDEFINED, "" if result.dip_hz is None else "the dip does not reach the limit"
        if not (result.f_low_hz and result.f_high_hz):
            return "Band", f"{self._edges(result)} {self.unit}", "it leaves the sweep"
        width = result.f_high_hz - result.f_low_hz
        centre = (result.f_low_hz + result.f_high_hz) / 2
        remark = f"{si(width, 'Hz', 3)} or {percent(width / centre)}"
        return "Band", f"{self._edges(result)} {self.unit}", remark

    def _outliers(self) -> Iterator[Block]:
        outliers = self.overview.outliers
        if self.overview.others and not self.overview.spread:
            yield Paragraph("The sweeps cover different frequencies, so these files may not be units of one antenna.")
        if not outliers:
            yield Paragraph("No file is an outlier.")
            return
        yield Paragraph(f"{counted(len(outliers), 'outlier')}:")
        explained = outliers[:_MOST_OUTLIERS_EXPLAINED]
        yield Facts([("!", self.overview.name(result), "; ".join(self._reasons(result))) for result in explained])

    def _reasons(self, result: Viewed) -> Iterator[str]:
        """How an outlier differs from the median of all files."""
        results = self.overview.results
        if "shift" in result.outlier_by:
            dips = [each.dip_hz for each in results if each.dip_hz]
            if result.dip_hz is None:
                yield "it has no dip"
            elif 2 * len(dips) < len(results):
                yield "it has a dip, and most have none"
            else:
                offset = result.dip_hz - statistics.median(dips)
                yield f"its dip is {si(abs(offset), 'Hz', 3)} {'above' if offset > 0 else 'below'} the median"
        for index, band in enumerate(result.bands):
            if f"band {index + 1}" in result.outlier_by:
                median = _summed_up(statistics.median, [each.bands[index].worst_db for each in results])
                yield (
                    f"its worst in {self._span(band.f_low_hz, band.f_high_hz)} is "
                    f"{self._level_with_unit(band.worst_db)}, and the median {self._level_with_unit(median)}"
                )

    def _tables(self, listed: Sequence[Viewed]) -> Iterator[Block]:
        """A row for each listed file, for the run's summary, and for the file that they are compared against."""
        overview = self.overview
        named = [(overview.name(result), result) for result in listed]
        if len(overview.results) == 1:
            named = [("This file", self.first)]
        if overview.spread:
            summaries = [(name, _summary(overview.results, summary)) for name, summary in _SUMMARIES.items()]
            named[len(overview.outliers) : len(overview.outliers)] = summaries
        if overview.against:
            named.append(("Against", overview.against))

        dips, bands = [], []
        for name, result in named:
            start = {"": "!" if result.outlier else ""} if overview.outliers else {}
            start |= {"File": name} | overview.variables.cells(result.variables)
            dips.append(start | self._dip_cells(result))
            bands.append(start | self._band_cells(result))
        if len(overview.bands) > 1:  # they would not fit beside the dips
            yield Grid.of(dips, worded=["File"])
            yield Paragraph("The worst point in each band:")
            yield Grid.of(bands, worded=["File"])
        else:
            yield Grid.of([dip | band for dip, band in zip(dips, bands, strict=True)], worded=["File"])

    def _dip_cells(self, result: Viewed) -> _Row:
        return {
            f"Dip ({self.unit})": self._hertz(result.dip_hz),
            "VSWR" if self.scale == "VSWR" else "Depth": self._level(result.dip_db),
            "Shift": _shift(result.shift),
            f"Band ({self.unit})": self._edges(result),
        }

    def _band_cells(self, result: Viewed) -> _Row:
        if len(result.bands) == 1:
            return {"Worst": self._level(result.bands[0].worst_db)}
        return {self._span(band.f_low_hz, band.f_high_hz): self._level(band.worst_db) for band in result.bands}

    def _remarks(self, listed: Sequence[Viewed]) -> Iterator[str]:
        """The sentences that explain the table."""
        overview = self.overview
        results = overview.results
        yield f"{self._caption()}."
        if overview.bands:
            inside = sum(all(self._is_within(band.worst_db) for band in result.bands) for result in results)
            bands = " and ".join(self._span(*band) for band in overview.bands)
            yield f"In {bands}, it holds for {inside} of {len(results)} {overview.noun}s."
        yield f"The shift is from {f'the dip of {overview.against.file}' if overview.against else 'the median dip'}."
        if len(listed) < len(results):
            yield f"JSON and CSV have the other {counted(len(results) - len(listed), 'file')} too."

    def _markers(self, listed: Sequence[Viewed]) -> Iterator[Block]:
        """A row for each marker of each file, and for each of its ports."""
        overview = self.overview
        named = [(overview.name(result), result) for result in listed]
        if overview.against:
            named.append(("Against", overview.against))
        has_ports = any(result.ports > 1 for _, result in named)
        rows = []
        for index, frequency in enumerate(marker.frequency_hz for marker in self.first.markers):
            for name, result in named:
                marker = result.markers[index]
                driven = [z for z, entry in zip(marker.impedance_ohm, result.feed, strict=True) if any(entry)]
                for port, impedance in zip(trace_of(result).driven_ports, driven, strict=True):
                    row = {"Marker": f"{frequency / self.unit_hz:.9g} {self.unit}"}
                    if len(overview.results) > 1 or overview.against:
                        row["File"] = name if len(overview.results) > 1 or result is not self.first else "This file"
                    row[overview.quantity] = _in_decibels(marker.db)
                    row["VSWR"] = _as_vswr(marker.db)
                    if has_ports:
                        row["Port"] = str(port)
                    row["Active impedance" if has_ports else "Impedance"] = _impedance(impedance)
                    rows.append(row)
        if rows:
            yield Grid.of(rows, worded=["File"])

    def charts(self) -> Iterator[Block]:
        """The curves for a terminal: a panel for each of a few files, or for a run and for its outliers."""
        overview, spread = self.overview, self.overview.spread
        against = (
            [self._line_of(overview.against, "against", "dotted" if spread else "dashed")] if overview.against else []
        )
        if spread:
            median = self._line("median", "solid", spread.frequency_hz, spread.median)
            edges = [
                self._line("range", "dashed", spread.frequency_hz, edge) for edge in (spread.lowest, spread.highest)
            ]
            yield self._chart([median, *edges, *against])
            if drawn := overview.outliers[:_MOST_OUTLIERS_DRAWN]:
                name = overview.name(drawn[0]) if len(drawn) == 1 else f"the first {len(drawn)} outliers"
                lines = [self._line_of(result, name, "solid") for result in drawn]
                yield self._chart([*lines, replace(median, style="dashed")])
        elif len(overview.results) <= _MOST_PANELS:
            for result in overview.results:
                name = overview.name(result) if len(overview.results) > 1 else overview.quantity
                yield self._chart([self._line_of(result, name, "solid"), *against])

    def _line_of(self, result: Viewed, name: str, style: Style) -> Line:
        trace = trace_of(result)
        return self._line(text.printable(name), style, trace.frequency_hz, trace.tarc)

    def _line(self, name: str, style: Style, frequency: RealArray, tarc: RealArray) -> Line:
        return level_line(name, style, (frequency / self.unit_hz).tolist(), tarc.tolist(), self.scale)

    def _chart(self, lines: list[Line]) -> Chart:
        """A chart over the frequencies of the first line, with the bands on its axis."""
        left, right = lines[0].x[0], lines[0].x[-1]
        bands = []
        for band in self.overview.bands:
            low, high = (edge / self.unit_hz for edge in band)
            if low < right and high > left:
                bands.append((max(low, left), min(high, right)))
        limit = self.first.tarc_max
        bottom, top = level_axis(1, limit, self.scale)
        return Chart(
            title="",
            x_label=f"Frequency ({self.unit})",
            y_label=level_label(self.overview.quantity, self.scale),
            groups=[Group("", lines, bands)],
            bottom=bottom,
            top=top,
            limit=on_scale(limit, self.scale),
        )

    def _is_within(self, decibels: float | None) -> bool:
        return decibels is not None and decibels < self.limit_db

    def _level(self, decibels: float | None) -> str:
        return _as_vswr(decibels) if self.scale == "VSWR" else _in_decibels(decibels)

    def _level_with_unit(self, decibels: float | None) -> str:
        return f"VSWR {_as_vswr(decibels)}" if self.scale == "VSWR" else _in_decibels(decibels)

    def _hertz(self, frequency: float | None, undefined: str = text.UNDEFINED) -> str:
        return undefined if frequency is None else f"{frequency / self.unit_hz:.{self.decimals}f}"

    def _span(self, low: float, high: float) -> str:
        if high < self.unit_hz:
            return span(low, high)
        return f"{low / self.unit_hz:.9g} to {high / self.unit_hz:.9g} {self.unit}"

    def _edges(self, result: Viewed) -> str:
        """The band around the dip. An edge outside the sweep is a question mark."""
        if not self._is_within(result.dip_db):
            return text.UNDEFINED
        return f"{self._hertz(result.f_low_hz, '?')} to {self._hertz(result.f_high_hz, '?')}"

    def _offset(self, result: Viewed) -> str:
        offset = (result.dip_hz or 0) - (result.shift_from_hz or 0)
        return f"{text.rounded(offset / self.unit_hz, self.decimals):+.{self.decimals}f} {self.unit}"


def _decimals(results: Sequence[Viewed], unit_hz: float) -> int:
    """The decimals that give each dip to five digits, and the width of each band to two."""
    decimals = 0
    for result in results:
        if result.dip_hz:
            decimals = max(decimals, 4 - exponent(result.dip_hz / unit_hz))
        if result.f_low_hz and result.f_high_hz and result.f_low_hz < result.f_high_hz:
            decimals = max(decimals, 1 - exponent((result.f_high_hz - result.f_low_hz) / unit_hz))
    return decimals


def _in_decibels(decibels: float | None) -> str:
    if decibels is None:
        return text.UNDEFINED
    decimals = 2 if abs(decibels) < 1 else 1
    return f"{text.rounded(decibels, decimals):.{decimals}f} dB"


def _as_vswr(decibels: float | None) -> str:
    if decibels is None or decibels >= 0:
        return text.UNDEFINED
    reflection = amplitude_ratio(decibels)
    return text.number((1 + reflection) / (1 - reflection), 3)


def _impedance(pair: tuple[float, float] | None) -> str:
    """An impedance, or a word for that of an ideal open or short, whose digits are only rounding."""
    if pair and math.hypot(*pair) > _OPEN_OHM:
        return "open"
    if pair and math.hypot(*pair) < _SHORT_OHM:
        return "short"
    return text.impedance(pair)


def _shift(shift: float | None) -> str:
    return text.UNDEFINED if shift is None else f"{text.rounded(100 * shift, 2):+.2f} %"


def _summed_up(summary: _Summary, values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return summary(known) if known else None


def _summary(results: Sequence[Viewed], summary: _Summary) -> Viewed:
    """A stand-in for a row of the table, in which each figure is the median, the lowest or the highest of all."""
    first = results[0]
    figures: dict[str, Any] = {}
    for name in ("dip_hz", "dip_db", "shift", "f_low_hz", "f_high_hz"):
        figures[name] = _summed_up(summary, [getattr(result, name) for result in results])
    bands = []
    for index, band in enumerate(first.bands):
        worst = _summed_up(summary, [result.bands[index].worst_db for result in results])
        bands.append(replace(band, worst_db=worst))
    return replace(first, bands=tuple(bands), outlier=False, **figures)
