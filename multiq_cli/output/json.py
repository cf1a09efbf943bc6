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
    return json.dumps(envelope, indent=2, allow_nan=False, default=_fields) + "\n"


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}
