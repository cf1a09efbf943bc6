"""The curves of a record, and the fields of a report's results, as NumPy arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from multiq_cli.errors import SettingError
from multiq_cli.report.page import page_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport, report_of

Arrays = dict[str, NDArray[Any]]


def arrays_of(answer: Record | AnyReport) -> Arrays:
    if isinstance(answer, Record):
        return _curves_of(answer)
    return _columns(answer.results) | (_curves_of(answer.answer) if isinstance(answer.answer, Record) else {})


def _columns(results: Sequence[Record]) -> Arrays:
    """An array for each field that holds one number, word or truth value in each result."""
    if not results:
        return {}
    columns = {}
    lists = {field.name: [getattr(result, field.name, None) for result in results] for field in fields(results[0])}
    variables = [getattr(result, "variables", {}) for result in results]
    for name in dict.fromkeys(name for each in variables for name in each):
        lists[f"var_{name}"] = [each.get(name) for each in variables]
    for name, values in lists.items():
        defined = [value for value in values if value is not None]
        if all(isinstance(value, int | float) for value in defined):
            columns[name] = np.array(values, None if len(defined) == len(values) else float)
        elif all(isinstance(value, str) for value in defined):
            columns[name] = np.array([value or "" for value in values])
    if all(hasattr(result, "passed") for result in results):
        columns["passed"] = np.array([getattr(result, "passed") for result in results])  # noqa: B009 - it is no field
    return columns


def _curves_of(record: Record) -> Arrays:
    curves = page_of(report_of(record)).curves(record)
    if not curves:
        raise SettingError(
            "this result has no curves: it is one of a Report, has no sweep, or was made with plot=False. "
            "Call tarc for its curves, or arrays() of the Report for its fields."
        )
    arrays = {name: np.array(values) for name, values in curves.items()}
    return {name: array.astype(float) if array.dtype == object else array for name, array in arrays.items()}
