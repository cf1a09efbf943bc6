"""The pages of the commands that vary one quantity: the TARC limit, f₀ or the angle of the beam."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from multiq_cli.analysis.naming import tarc_name
from multiq_cli.analysis.page import assumed, gains, heading, panel
from multiq_cli.analysis.result import Bounded, Result, Scanned
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Facts, Grid, Paragraph
from multiq_cli.report.charts import by_feed
from multiq_cli.report.report import AnyReport
from multiq_cli.settings.units import si


def levels(report: AnyReport) -> Iterator[Block]:
    """The page of `bandwidth`: for each feed, a row for each TARC limit."""
    for index, run in enumerate(by_feed(report.results, by_f0=True)):
        first = run[0]
        facts = [("Q_TARC", text.q_with_sigma(first), ""), (f"{tarc_name(first)} at f0", text.tarc(first.tarc_f0), "")]
        yield from heading(first)
        yield Facts(facts + gains(first))
        yield Grid.of([_level_row(result) for result in run])
        yield panel(report, index)
        yield assumed(*run)
        yield from _any_network([result for result in run if isinstance(result, Bounded)])


def _level_row(result: Result) -> dict[str, str]:
    leaves_the_sweep = bool(result.fbw_at_least)  # no single resonance has such a band, so Q does not predict it
    return {
        f"{tarc_name(result)} limit": text.level(result.tarc_max),
        "Swept": text.bandwidth(result),
        "Band": text.band(result),
        "As built": text.bandwidth(result, built=True),
        "Corrected": text.UNDEFINED if leaves_the_sweep else text.share(result.fbw_corrected, result),
        "Predicted": text.UNDEFINED if leaves_the_sweep else text.share(result.fbw_predicted, result),
    }


def _any_network(run: Sequence[Bounded]) -> Iterator[Block]:
    """The widest possible band at each TARC limit that has one, beside the swept band."""
    rows = []
    for result in run:
        if result.fbw_limit:
            widest = text.share(result.fbw_limit, result)
        elif result.fbw_limit_at_least:
            widest = f"at least {text.share(result.fbw_limit_at_least, result)}"
        else:
            continue
        limit = {f"{tarc_name(result)} limit": text.level(result.tarc_max)}
        rows.append(limit | {"Swept": text.bandwidth(result), "Any network": widest})
    if not rows:
        return

    words = (
        "No passive network at this reference plane gives a wider band, centred on f0, than the last column below. "
        "A few real parts stay well short of it. To go beyond it, change the antenna."
    )
    if any(result.fbw_limit_at_least for result in run):
        words += ' "At least" means that the usable data end first: measure a wider sweep to find the limit.'
    yield Paragraph(words)
    yield Grid.of(rows)


def frequencies(report: AnyReport) -> Iterator[Block]:
    """The page of `sweep`: for each feed, a row for each f₀."""
    for index, run in enumerate(by_feed(report.results)):
        yield from heading(run[0], at_f0=False)
        yield Grid.of([_frequency_row(result, tarc_name(*run)) for result in run])
        yield panel(report, index)
        yield Paragraph(f"The matching is chosen afresh at each f0, and the limit is {text.level(run[0].tarc_max)}.")
        yield assumed(*run)


def _frequency_row(result: Result, quantity: str) -> dict[str, str]:
    row = {
        "f0": si(result.f0_hz, "Hz", 7),
        "Q_TARC": text.q_with_sigma(result),
        "Bandwidth": text.bandwidth(result),
        f"{quantity} at f0": text.tarc(result.tarc_f0),
    }
    if result.settings["patterns"]:
        row["Realized"] = text.gain(result.realized_gain_dbi)
    row["Q_ZM"] = text.q_factor(result.q_zm, result)
    row["Q_FBW"] = text.q_factor(result.q_fbw, result)
    return row


def angles(report: AnyReport) -> Iterator[Block]:
    """The page of `scan`: the worst angle and the usable ones, then a row for each angle."""
    results = report.results_of(Scanned)
    worst = max(results, key=lambda result: round(result.tarc_f0 or 0, 6))  # the first of two that mirror each other
    yield from heading(results[0])
    yield Facts(
        [
            ("Worst angle", f"{worst.theta_deg:g}°", f"TARC {text.tarc(worst.tarc_f0)} at f0"),
            ("Usable range", _usable_range(results), "of the angles tried, with TARC at f0 below the limit"),
        ]
    )
    yield Grid.of([_angle_row(result) for result in results], worded=["Worst active VSWR"])
    yield _scan_assumptions(results[0])


def _angle_row(result: Scanned) -> dict[str, str]:
    row = {
        "Theta": f"{result.theta_deg:g}°",
        "TARC": text.tarc(result.tarc_f0),
        "Q_TARC": text.q_with_sigma(result),
        "Bandwidth": text.bandwidth(result),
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
