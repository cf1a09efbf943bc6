"""The page of `scan`: the worst angle and the usable ones, then a row for each angle."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby

from multiq_cli.analysis import wording
from multiq_cli.analysis.page import ResultsPage, heading
from multiq_cli.arrays.scan.result import Scanned
from multiq_cli.errors import counted, listed
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Grid, Paragraph
from multiq_cli.report.page import Row

_MOST_PORTS_UNSUMMED = 16
_WORST_FEW = 5


class ScanPage(ResultsPage):
    STEPS = True

    def blocks(self) -> Iterator[Block]:
        results = self.report.results_of(Scanned)
        yield from heading(results[0])
        yield Facts([*self._worst_beams(results), *self._usable_ranges(results)])
        rows = [_angle_row(result, self._has_planes) for result in results]
        yield Grid.of(rows, worded=["Worst active VSWR"], naming_columns=2 if self._has_planes else 1)
        if results[0].ports > _MOST_PORTS_UNSUMMED:
            yield self._worst_ports(results)
        yield _scan_assumptions(results[0], self._has_planes)

    def place(self, result: Scanned) -> str:
        plane = f", phi {result.phi_deg:g}" if self._has_planes else ""
        return f"theta {result.theta_deg:g}{plane}"

    @cached_property
    def _has_planes(self) -> bool:
        return len({result.phi_deg for result in self.report.results}) > 1

    def _angle(self, result: Scanned) -> str:
        return f"{result.theta_deg:g}° at phi {result.phi_deg:g}°" if self._has_planes else f"{result.theta_deg:g}°"

    def _worst_beams(self, results: Sequence[Scanned]) -> Iterator[Fact]:
        worst = _highest(results, "tarc_f0")
        yield "Worst angle", self._angle(worst), f"TARC {text.tarc(worst.tarc_f0)} at f0"
        if worst.settings["feed_errors"]:
            worst = _highest(results, "tarc_p95")
            yield "With feed errors", self._angle(worst), f"TARC below {text.tarc(worst.tarc_p95)} in 95 % of arrays"
        if worst.settings["failed"]:
            worst = _highest(results, "tarc_failed")
            remark = f"TARC {text.tarc(worst.tarc_failed)} without {listed('port', worst.failed_ports)}"
            yield f"With {worst.settings['failed']} failed", self._angle(worst), remark

    def _usable_ranges(self, results: Sequence[Scanned]) -> Iterator[Fact]:
        remark = "of the angles tried, with TARC at f0 below the limit"
        if not self._has_planes:
            yield "Usable range", _usable_range(results), remark
            return
        for phi, plane in groupby(results, lambda result: result.phi_deg):
            yield f"Usable at phi {phi:g}°", _usable_range(list(plane)), remark
            remark = ""

    def _worst_ports(self, results: Sequence[Scanned]) -> Facts:
        """The few ports with the highest active VSWR in any beam, and how the others do."""
        highest: dict[int, tuple[float, Scanned]] = {}
        for result in results:
            for port, vswr in _vswr_of_ports(result).items():
                if port not in highest or round(vswr, 3) > round(highest[port][0], 3):
                    highest[port] = vswr, result
        ranked = sorted(highest, key=lambda port: -round(highest[port][0], 3))
        rows = []
        for port in ranked[:_WORST_FEW]:
            vswr, result = highest[port]
            rows.append((f"Port {port}", _vswr_in_words(vswr), f"at {self._angle(result)}"))
        if others := ranked[_WORST_FEW:]:
            median = _vswr_in_words(highest[others[len(others) // 2]][0])
            rows.append((counted(len(others), "other port"), median, "the median, each in its worst beam"))
        return Facts(rows)

    def row(self, result: Scanned) -> Row:
        row = super().row(result)
        for port, vswr in zip(result.matching, result.active_vswr, strict=True):
            row[f"active_vswr_{port.port}"] = vswr
        row["failed_ports"] = ",".join(map(str, result.failed_ports))
        return row


def _highest(results: Sequence[Scanned], field: str) -> Scanned:
    """The result with the highest value of a field. Of two that mirror each other it is the first."""
    return max(results, key=lambda result: round(getattr(result, field) or 0, 6))


def _angle_row(result: Scanned, has_planes: bool) -> dict[str, str]:
    row = {"Phi": f"{result.phi_deg:g}°"} if has_planes else {}
    row["Theta"] = f"{result.theta_deg:g}°"
    row["TARC"] = text.tarc(result.tarc_f0)
    if result.settings["feed_errors"]:
        row["Errors"] = text.tarc(result.tarc_p95)
    if result.settings["failed"]:
        row["Failed"] = text.tarc(result.tarc_failed)
    row["Q_TARC"] = wording.q_with_sigma(result)
    row["Bandwidth"] = wording.bandwidth(result)
    if result.settings["patterns"]:
        row["Realized"] = text.gain(result.realized_gain_dbi)
        row["Scan loss"] = text.gain(result.scan_loss_db, "dB")
    row["Worst active VSWR"] = _worst_port(result)
    return row


def _vswr_of_ports(result: Scanned) -> dict[int, float]:
    """The active VSWR of each driven port. A port that gives power back has none, and is worse still."""
    vswr_of_port = {}
    for port, entry, vswr in zip(result.matching, result.feed, result.active_vswr, strict=True):
        if any(entry):
            vswr_of_port[port.port] = math.inf if vswr is None else vswr
    return vswr_of_port


def _vswr_in_words(vswr: float) -> str:
    return "returns power" if math.isinf(vswr) else f"active VSWR {vswr:.2f}"


def _worst_port(result: Scanned) -> str:
    vswr_of_port = _vswr_of_ports(result)
    worst = max(vswr_of_port, key=lambda port: round(vswr_of_port[port], 3))
    if math.isinf(vswr_of_port[worst]):
        return f"port {worst} returns power"
    return f"{vswr_of_port[worst]:.2f} on port {worst}"


def _usable_range(results: Sequence[Scanned]) -> str:
    """The unbroken range of angles with a band, around the angle that is nearest to broadside."""
    nearest = min(results, key=lambda result: abs(result.theta_deg))
    by_angle = sorted(results, key=lambda result: result.theta_deg)
    for has_band, run in groupby(by_angle, lambda result: result.has_band):
        thetas = [result.theta_deg for result in run]
        if has_band and nearest.theta_deg in thetas:
            return f"{thetas[0]:g}° to {thetas[-1]:g}°"
    return "none"


def _scan_assumptions(result: Scanned, has_planes: bool) -> Paragraph:
    if result.match == "none":
        matching = "none"
    elif result.settings["rematch"]:
        matching = f"{result.match}, chosen anew at each angle"
    else:
        matching = f"{result.match}, chosen at broadside and held fixed"
    opening = "The" if has_planes else f"Phi is {result.phi_deg:g}°, and the"
    sentences = [f"{opening} limit is {text.level(result.tarc_max)}.", f"Matching: {matching}."]
    if errors := result.settings["feed_errors"]:
        sentences.append(
            f"Errors is the TARC at f0 that 95 % of arrays stay below, with standard deviations of {errors[0]:g} dB "
            f"and {errors[1]:g}° on each element."
        )
    if failed := result.settings["failed"]:
        sentences.append(f"Failed is the highest found with {counted(failed, 'generator')} silent.")
    if result.settings["true_time_delay"]:
        sentences.append("The steering is by true time delay.")
    sentences.append("JSON and CSV have the active VSWR of every port.")
    return Paragraph(" ".join(sentences))
