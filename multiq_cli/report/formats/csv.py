"""The results as CSV: a column for each scalar field, with all its digits."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from itertools import combinations
from typing import Any

from multiq_cli.analysis.result import Checked, Result, Scanned, Traced
from multiq_cli.arrays.mimo.result import Mimo
from multiq_cli.folders.view.result import Viewed
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import printable
from multiq_cli.settings.feeds import as_text
from multiq_cli.synthesis.design.part_names import ports_of, steps_of
from multiq_cli.synthesis.design.result import Designed, Part

_Row = dict[str, Any]

_MATRICES = ("coupled_matching", "mode_feeds")  # they get no column, even where they are None
_LISTS = ("feed", "matching", "warnings", "notes", "settings", "active_impedance_ohm", "bands", "markers")
_NOT_SCALAR = (*_LISTS, *_MATRICES)
_MIMO_CURVES = ("frequency_hz", "tarc_worst", "tarc_worst_phase", "tarc_best", "isolation_db", "ecc_highest")
_MOST_PORTS_WITH_PAIRS = 8  # beyond this, only JSON has the ECC of each pair
_FORMULA_STARTS = ("=", "+", "-", "@")


def render(report: AnyReport) -> str:
    rows = _rows(report)
    if rows:
        titles = list(dict.fromkeys(title for row in rows for title in row))
    else:
        kind = Viewed if report.command == "view" else Result
        titles = [field.name for field in fields(kind) if field.name not in _NOT_SCALAR]
    return table(titles, rows)


def table(titles: Sequence[str], rows: Iterable[_Row]) -> str:
    """Rows as CSV under these titles. A cell that a row lacks stays empty."""
    content = io.StringIO()
    writer = csv.DictWriter(content, titles, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({title: _cell(value) for title, value in row.items()})
    return content.getvalue()


def _rows(report: AnyReport) -> list[_Row]:
    if isinstance(report.answer, Mimo):
        return list(_mimo_rows(report.answer))
    if report.answer is not None:
        return [_scalars(report.answer)]
    rows: list[_Row] = []
    for result in report.results:
        if isinstance(result, Traced):
            rows += _curve_rows(result)
        elif isinstance(result, Viewed):
            rows.append(_viewed_row(result))
        else:
            rows.append(_result_row(result))
    return rows


def _scalars(record: Any) -> _Row:
    """The fields of a record that hold one value, and the codes of its warnings."""
    row = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, str | int | float | None) and field.name not in _MATRICES:
            row[field.name] = value
    codes = dict.fromkeys(notice.code for notice in record.warnings)
    row["warnings"] = " ".join(codes)
    return row


def _result_row(result: Result) -> _Row:
    row = _scalars(result)
    row["feed"] = as_text(complex(*entry) for entry in result.feed)
    row["active_impedance_ohm"] = ",".join(map(_impedance, result.active_impedance_ohm))
    row["q_modes"] = ",".join(map(str, result.q_modes or ()))
    if isinstance(result, Checked):
        row["passed"] = result.passed
        row["failed"] = " ".join(check.name for check in result.checks if not check.passed)
    if isinstance(result, Scanned):
        for port, vswr in zip(result.matching, result.active_vswr, strict=True):
            row[f"active_vswr_{port.port}"] = vswr
    if isinstance(result, Designed):
        row |= _design_columns(result)
    return row


def _design_columns(result: Designed) -> _Row:
    row: _Row = {}
    for port in ports_of(result):
        row[f"network_{port.port}"] = ", ".join(map(_part, port.steps))
    row["by_parts"] = ",".join(map(str, result.by_parts))
    for port in ports_of(result):
        row[f"steps_{port.port}"] = port.notation
    reflections = [band.s11_worst_db for band in result.bands if band.s11_worst_db is not None]
    row["s11_worst_db"] = max(reflections, default=None)
    for number, level in enumerate(result.stop_db, 1):
        row[f"stop_db_{number}"] = level
    for other in result.without:
        row[f"without_{other.what}_db"] = other.efficiency_worst_db
    for step in steps_of(result):
        if step.peak_voltage_v is not None:
            row[f"peak_voltage_v_{step.reference}"] = step.peak_voltage_v
    return row


def _viewed_row(result: Viewed) -> _Row:
    """The row of one file, with columns for each band and each marker."""
    row = _scalars(result)
    row["feed"] = as_text(complex(*entry) for entry in result.feed)
    row["outlier_by"] = ",".join(result.outlier_by)
    for number, band in enumerate(result.bands, 1):
        row |= {f"band_{number}_{name}": value for name, value in asdict(band).items()}
    for number, marker in enumerate(result.markers, 1):
        row[f"marker_{number}_frequency_hz"] = marker.frequency_hz
        row[f"marker_{number}_db"] = marker.db
        row[f"marker_{number}_impedance_ohm"] = ",".join(map(_impedance, marker.impedance_ohm))
    return row


def _impedance(pair: tuple[float, float] | None) -> str:
    if pair is None:
        return ""
    resistance, reactance = pair
    return f"{resistance}{reactance:+}j"


def _part(part: Part) -> str:
    words = part.position, part.element, part.value, part.name
    return " ".join(str(word) for word in words if word is not None)


def _curve_rows(result: Traced) -> Iterator[_Row]:
    """A row for each frequency, which repeats the result's own columns."""
    own = _result_row(result)
    curve = result.curve
    points = zip(curve.frequency_hz, curve.tarc, curve.tarc_approx, curve.tarc_built, strict=True)
    for frequency, tarc, approximate, built in points:
        yield {"frequency_hz": frequency, "tarc": tarc, "tarc_approx": approximate, **own, "tarc_built": built}


def _mimo_rows(mimo: Mimo) -> Iterator[_Row]:
    """A row for each frequency, with the efficiency of each port and the ECC of each pair."""
    pairs = []
    if len(mimo.ports) <= _MOST_PORTS_WITH_PAIRS:
        pairs = list(combinations(range(len(mimo.ports)), 2))
    for index, ecc in enumerate(mimo.ecc):
        row = {name: getattr(mimo, name)[index] for name in _MIMO_CURVES}
        for port, efficiency in zip(mimo.ports, mimo.efficiency[index], strict=True):
            row[f"efficiency_{port}"] = efficiency
        for p, q in pairs:
            row[f"ecc_{mimo.ports[p]}_{mimo.ports[q]}"] = ecc[p][q]
        yield row


def _cell(value: Any) -> Any:
    """A value as it is written. An apostrophe keeps a spreadsheet from running a text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(_FORMULA_STARTS):
        return "'" + printable(value)
    return printable(value)
