"""The scalar fields as columns, with all their digits."""

import csv
import io
from collections.abc import Iterator
from dataclasses import fields
from itertools import combinations
from typing import Any

from multiq_cli.output.text import printable
from multiq_cli.results.mimo import Mimo
from multiq_cli.results.records import Checked, Designed, Result, Scanned, Traced
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.feeds import as_text

_LISTS = ("coupled_matching", "mode_feeds")
_NESTED = ("feed", "matching", "warnings", "notes", "settings", "active_impedance_ohm", *_LISTS)
_OVER_FREQUENCY = ("frequency_hz", "tarc_worst", "tarc_worst_phase", "tarc_best", "isolation_db", "ecc_highest")


def render(report: AnyReport) -> str:
    rows = [row for result in report.results for row in _rows(result)]
    if report.survey:
        rows = [_scalars(report.survey)]
    if report.mimo:
        rows = list(_mimo_rows(report.mimo))
    titles = (
        list(dict.fromkeys(title for row in rows for title in row))
        if rows
        else [field.name for field in fields(Result) if field.name not in _NESTED]
    )
    writer = csv.DictWriter(content := io.StringIO(), titles, lineterminator="\n")
    writer.writeheader()
    writer.writerows({title: _cell(value) for title, value in row.items()} for row in rows)
    return content.getvalue()


def _scalars(record: Any) -> dict[str, Any]:
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.name not in _LISTS}
    scalars = {name: value for name, value in values.items() if isinstance(value, str | int | float | None)}
    return scalars | {"warnings": " ".join(dict.fromkeys(notice.code for notice in record.warnings))}


def _rows(result: Result) -> Iterator[dict[str, Any]]:
    row = _scalars(result) | {"feed": as_text(complex(*entry) for entry in result.feed)}
    active = ("" if pair is None else f"{pair[0]}{pair[1]:+}j" for pair in result.active_impedance_ohm)
    row["active_impedance_ohm"] = ",".join(active)
    row["q_modes"] = ",".join(map(str, result.q_modes or ()))
    if isinstance(result, Checked):
        row |= {"passed": result.passed, "failed": " ".join(check.name for check in result.checks if not check.passed)}
    if isinstance(result, Scanned):
        row |= {
            f"active_vswr_{port.port}": vswr for port, vswr in zip(result.matching, result.active_vswr, strict=True)
        }
    if isinstance(result, Designed):
        for port, parts in zip(result.matching, result.networks, strict=True):
            row[f"network_{port.port}"] = ", ".join(
                f"{part.position} {part.element} {part.value} {part.name or ''}".strip() for part in parts
            )
        row["by_parts"] = ",".join(str(level) for level in result.by_parts)
    if isinstance(result, Traced):
        for frequency, tarc, approximate, built in zip(
            result.curve.frequency_hz, result.curve.tarc, result.curve.tarc_approx, result.curve.tarc_built, strict=True
        ):
            yield {"frequency_hz": frequency, "tarc": tarc, "tarc_approx": approximate} | row | {"tarc_built": built}
    else:
        yield row


def _mimo_rows(mimo: Mimo) -> Iterator[dict[str, Any]]:
    """The ECC of each pair has a column up to eight ports; JSON always has them all."""
    pairs = list(combinations(range(len(mimo.ports)), 2))
    for n, (ecc, efficiency) in enumerate(zip(mimo.ecc, mimo.efficiency, strict=True)):
        row = {name: getattr(mimo, name)[n] for name in _OVER_FREQUENCY}
        row |= {f"efficiency_{port}": share for port, share in zip(mimo.ports, efficiency, strict=True)}
        yield row | {f"ecc_{mimo.ports[p]}_{mimo.ports[q]}": ecc[p][q] for p, q in pairs if len(mimo.ports) <= 8}


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a text as a formula."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, str):
        return value
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
