"""The JSON envelope, which scripts read and baselines are made of."""

import json
from dataclasses import fields
from typing import Any

from multiq_cli.results.records import SCHEMA
from multiq_cli.results.report import AnyReport


def render(report: AnyReport) -> str:
    envelope = {"schema": SCHEMA, "results": report.results, "errors": report.errors}
    if report.survey:
        envelope["info"] = report.survey
    text = json.dumps(envelope, indent=2, allow_nan=False, default=_fields)
    if report.mimo:  # a line for each list, or 64 ports would take millions
        lines = (
            f"    {json.dumps(name)}: {json.dumps(value, allow_nan=False, default=_fields)}"
            for name, value in _fields(report.mimo).items()
        )
        text = text.removesuffix("\n}") + ',\n  "mimo": {\n' + ",\n".join(lines) + "\n  }\n}"
    return text + "\n"


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}
