"""The page of `scan`: the worst angle and the usable ones, then a row for each angle."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from multiq_cli.analysis import wording
from multiq_cli.analysis.page import ResultsPage, heading
from multiq_cli.arrays.scan.result import Scanned
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Paragraph
from multiq_cli.report.page import Row


class ScanPage(ResultsPage):
    STEPS = True

    def blocks(self) -> Iterator[Block]:
        results = self.report.results_of(Scanned)
        worst = max(
            results, key=lambda result: round(result.tarc_f0 or 0, 6)
        )  # the first of two that mirror each other
        yield from heading(results[0])
        yield Facts(
            [
                ("Worst angle", f"{worst.theta_deg:g}°", f"TARC {text.tarc(worst.tarc_f0)} at f0"),
                ("Usable range", _usable_range(results), "of the angles tried, with TARC at f0 below the limit"),
            ]
        )
        yield Grid.of([_angle_row(result) for result in results], worded=["Worst active VSWR"])
        yield _scan_assumptions(results[0])

    def place(self, result: Scanned) -> str:
        return f"theta {result.theta_deg:g}"

    def row(self, result: Scanned) -> Row:
        row = super().row(result)
        for port, vswr in zip(result.matching, result.active_vswr, strict=True):
            row[f"active_vswr_{port.port}"] = vswr
        return row


def _angle_row(result: Scanned) -> dict[str, str]:
    row = {
        "Theta": f"{result.theta_deg:g}°",
        "TARC": text.tarc(result.tarc_f0),
        "Q_TARC": wording.q_with_sigma(result),
        "Bandwidth": wording.bandwidth(result),
    }
    if result.settings["patterns"]:
        row["Realized"] = text.gain(result.realized_gain_dbi)
        row["Scan loss"] = text.gain(result.scan_loss_db, "dB")
    row["Worst active VSWR"] = _worst_port(result)
    return row


def _worst_port(result: Scanned) -> str:
    """The highest active VSWR of the driven ports. A port that gives power back has none, and is worse still."""
    vswr_of_port = {}
    for port, entry, vswr in zip(result.matching, result.feed, result.active_vswr, strict=True):
        if any(entry):
            vswr_of_port[port.port] = math.inf if vswr is None else vswr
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


def _scan_assumptions(result: Scanned) -> Paragraph:
    if result.match == "none":
        matching = "none"
    elif result.settings["rematch"]:
        matching = f"{result.match}, chosen anew at each angle"
    else:
        matching = f"{result.match}, chosen at broadside and held fixed"
    sentences = [
        f"Phi is {result.phi_deg:g}°, and the limit is {text.level(result.tarc_max)}.",
        f"Matching: {matching}.",
    ]
    if result.settings["true_time_delay"]:
        sentences.append("The steering is by true time delay.")
    sentences.append("JSON and CSV have the active VSWR of every port.")
    return Paragraph(" ".join(sentences))
