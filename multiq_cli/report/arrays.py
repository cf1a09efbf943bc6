"""The curves of a record, and the fields of a report's results, as NumPy arrays."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from multiq_cli.analysis.result import Curve, Optimized, Traced
from multiq_cli.arrays.mimo.result import Mimo
from multiq_cli.errors import SettingError
from multiq_cli.folders.view.result import Trace, Viewed
from multiq_cli.report.answers import report_of
from multiq_cli.report.record import Record
from multiq_cli.report.report import AnyReport
from multiq_cli.synthesis.design.result import Response

Arrays = dict[str, NDArray[Any]]

_CURVES_OF_MIMO = (
    "frequency_hz",
    "tarc_worst",
    "tarc_worst_phase",
    "tarc_best",
    "isolation_db",
    "ecc_highest",
    "efficiency",
    "ecc",
)


def arrays_of(answer: Record | AnyReport) -> Arrays:
    if isinstance(answer, Record):
        return _curves_of(answer)
    if isinstance(answer.answer, Record):
        return _curves_of(answer.answer)
    return _columns(answer.results)


def _columns(results: Sequence[Record]) -> Arrays:
    """An array for each field that holds one number, word or truth value in each result."""
    if not results:
        return {}
    columns = {}
    for field in fields(results[0]):
        values = [getattr(result, field.name, None) for result in results]
        defined = [value for value in values if value is not None]
        if all(isinstance(value, int | float) for value in defined):
            columns[field.name] = np.array(values, None if len(defined) == len(values) else float)
        elif all(isinstance(value, str) for value in defined):
            columns[field.name] = np.array([value or "" for value in values])
    if all(hasattr(result, "passed") for result in results):
        columns["passed"] = np.array([getattr(result, "passed") for result in results])  # noqa: B009 - it is no field
    return columns


def _curves_of(record: Record) -> Arrays:
    if isinstance(record, Mimo):
        return {name: np.array(getattr(record, name), float) for name in _CURVES_OF_MIMO}
    if isinstance(record, Traced):
        return _tarc_curves(record.curve)
    if isinstance(record, Viewed) and record.trace:
        return _reflections(record.trace)
    report = report_of(record)
    if responses := report.drawings_of(Response):
        return _efficiencies(responses)
    curves = report.drawings_of(Traced)
    if isinstance(record, Optimized):  # the figure shows the starting feed too
        curves = [curve for curve in curves if curve.feed == record.feed]
    if not curves:
        raise SettingError(
            "this result has no curves: it is one of a Report, has no sweep, or was made with plot=False. "
            "Call tarc for its curves, or arrays() of the Report for its fields."
        )
    return _tarc_curves(curves[0].curve)


def _tarc_curves(curve: Curve) -> Arrays:
    arrays = {field.name: np.array(getattr(curve, field.name), float) for field in fields(curve)}
    arrays["tarc_db"] = decibels(arrays["tarc"] ** 2)
    arrays["tarc_built_db"] = decibels(arrays["tarc_built"] ** 2)
    return arrays


def _reflections(trace: Trace) -> Arrays:
    arrays: Arrays = {"frequency_hz": trace.frequency_hz, "tarc": trace.tarc, "tarc_db": decibels(trace.tarc**2)}
    if trace.reflection is not None:
        arrays["reflection"] = trace.reflection
    return arrays


def _efficiencies(responses: Sequence[Response]) -> Arrays:
    """The total efficiency with and without the parts. Several curves stand end to end, each under its `name`."""
    return {
        "name": np.concatenate([[response.name] * len(response.frequency_hz) for response in responses]),
        "frequency_hz": np.concatenate([response.frequency_hz for response in responses]),
        "efficiency_db": decibels(np.concatenate([response.matched for response in responses])),
        "efficiency_bare_db": decibels(np.concatenate([response.bare for response in responses])),
    }


def decibels(power: ArrayLike) -> NDArray[Any]:
    """A ratio of powers in dB."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(10 * np.log10(np.array(power, float)))
