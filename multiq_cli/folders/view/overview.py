"""What the page and the figure of `view` show of its results: each file, or a run's median, range and outliers."""

import statistics
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiq_cli.analysis.naming import name_for, shared_name
from multiq_cli.core.arrays import ComplexArray, RealArray
from multiq_cli.folders.designs import VariableColumns, is_study, shared_start
from multiq_cli.folders.production import common_grid
from multiq_cli.folders.view.result import Against, Trace, Viewed
from multiq_cli.report.charts import TARC
from multiq_cli.report.report import AnyReport
from multiq_cli.report.text import name_of
from multiq_cli.settings.readable import prefix_for

_POINTS_OF_A_MEDIAN = 1200
_LARGEST_IN_MEGAHERTZ = 1e10  # below this, engineers read a band's edges in MHz and not in GHz


class Spread(NamedTuple):
    """TARC of a run at each frequency: the median of all units, and the range of those that are no outliers."""

    frequency_hz: RealArray
    lowest: RealArray
    median: RealArray
    highest: RealArray


def trace_of(result: Viewed) -> Trace:
    assert result.trace, "every result of view has its trace"
    return result.trace


@dataclass(frozen=True)
class Overview:
    """The `results` of `view`, and the file that they are compared `against`."""

    results: Sequence[Viewed]
    against: Viewed | None
    variables: VariableColumns

    @classmethod
    def of(cls, report: AnyReport) -> "Overview":
        against = report.drawings_of(Against)
        return cls(report.results_of(Viewed), against[0].result if against else None, VariableColumns(report))

    @cached_property
    def outliers(self) -> list[Viewed]:
        """The outliers, with those that have no dip first, and then those whose dip is farthest from the median."""
        dips = [result.dip_hz for result in self.results if result.dip_hz]
        median = statistics.median(dips) if dips else 0.0
        outliers = [result for result in self.results if result.outlier]
        return sorted(outliers, key=lambda result: -abs((result.dip_hz or 0) - median))

    @cached_property
    def others(self) -> list[Viewed]:
        return [result for result in self.results if not result.outlier]

    @cached_property
    def _start(self) -> str:
        return shared_start(self.results) if len(self.results) > 1 else ""

    @property
    def folder(self) -> str:
        """The folder that several files are all in, or the file that holds all the designs."""
        return self._start.removesuffix(", ")

    @cached_property
    def noun(self) -> str:
        """What each result is of."""
        return "design" if is_study(self.results) else "file"

    def name(self, result: Viewed) -> str:
        return name_of(result).removeprefix(self._start)

    @property
    def quantity(self) -> str:
        """What the curves are called: |S11| if all are that, and else TARC."""
        if any(result.ports > 1 for result in self.results):
            return TARC
        return shared_name(name_for(trace_of(result).driven_ports, result.settings) for result in self.results)

    @property
    def bands(self) -> list[tuple[float, float]]:
        return [(band.f_low_hz, band.f_high_hz) for band in self.results[0].bands]

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest frequency of the files."""
        sweeps = [trace_of(result).frequency_hz for result in self.results]
        return float(min(sweep[0] for sweep in sweeps)), float(max(sweep[-1] for sweep in sweeps))

    @property
    def unit(self) -> tuple[float, str]:
        """The unit of the frequencies in hertz, and its name."""
        highest = self.span[1]
        unit_hz, prefix = prefix_for(highest / 10 if 1e9 <= highest < _LARGEST_IN_MEGAHERTZ else highest)
        return unit_hz, f"{prefix}Hz"

    @cached_property
    def spread(self) -> Spread | None:
        """The median and the range of a run. Files that are few, or that cover other frequencies, are no run."""
        if any(result.outlier is None for result in self.results) or not self.others:
            return None
        grid = common_grid([trace_of(result).frequency_hz for result in self.results], _POINTS_OF_A_MEDIAN)
        if grid is None:
            return None
        traces = [trace_of(result) for result in self.results]
        tarc = np.array([np.interp(grid, each.frequency_hz, each.tarc, np.nan, np.nan) for each in traces])
        usual = tarc[[not result.outlier for result in self.results]]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # in a gap, every unit is NaN
            return Spread(grid, np.nanmin(usual, axis=0), np.nanmedian(tarc, axis=0), np.nanmax(usual, axis=0))

    @cached_property
    def typical(self) -> Viewed:
        """The unit whose reflection lies nearest to the median of the run's, which stands for it on a Smith chart.

        A median of complex numbers would be the locus of no antenna, where the units' cables differ.
        """
        spread = self.spread
        assert spread, "only a run has a typical unit"

        def distance(result: Viewed) -> tuple[bool, float]:
            trace = trace_of(result)
            tarc = np.interp(spread.frequency_hz, trace.frequency_hz, trace.tarc)
            return trace.reflection is None, float(np.nansum(np.abs(tarc - spread.median)))

        return min(self.others, key=distance)


def within(trace: Trace, low: float, high: float) -> tuple[RealArray, ComplexArray]:
    """The frequencies (N,) of a trace from `low` to `high`, and the reflections (N, D) there."""
    assert trace.reflection is not None
    inside = (low <= trace.frequency_hz) & (trace.frequency_hz <= high)
    return trace.frequency_hz[inside], trace.reflection[inside]
