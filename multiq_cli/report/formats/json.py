"""The JSON envelope, which scripts read and baselines are made of."""

import json
from dataclasses import fields
from typing import Any

from multiq_cli.report.page import page_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import SCHEMA, AnyReport


def render(report: AnyReport) -> str:
    """The results and the errors. An answer goes under the name of its command."""
    envelope = {"schema": SCHEMA, "results": report.results, "errors": report.errors}
    if report.answer and page_of(report).LONG_LISTS:
        members = _dumps(envelope, indent=2).removesuffix("\n}")
        return f'{members},\n  "{report.command}": {_a_line_per_field(report.answer)}\n}}\n'
    if isinstance(report.answer, Record):
        envelope[report.command] = report.answer
    return _dumps(envelope, indent=2) + "\n"


def _a_line_per_field(record: Record) -> str:
    """A record of long lists. With a line for each number, 64 ports would take millions."""
    lines = [f'    "{name}": {_dumps(value)}' for name, value in _fields(record).items()]
    return "{\n" + ",\n".join(lines) + "\n  }"


def _dumps(value: object, indent: int | None = None) -> str:
    return json.dumps(value, indent=indent, allow_nan=False, default=_fields)


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}
