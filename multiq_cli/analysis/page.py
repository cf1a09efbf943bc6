"""The page of results of `analyze`'s kind, and the blocks that other pages build on."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from multiq_cli.analysis import wording
from multiq_cli.analysis.charts import tarc_chart
from multiq_cli.analysis.naming import tarc_name, title_of
from multiq_cli.analysis.ports_table import port_blocks
from multiq_cli.analysis.result import Result, Traced
from multiq_cli.decibels import amplitude_db
from multiq_cli.errors import counted
from multiq_cli.report import text
from multiq_cli.report.blocks import Block, Fact, Facts, Heading, Paragraph
from multiq_cli.report.charts import Chart
from multiq_cli.report.page import Page, Row, impedances_cell, scalar_titles, scalars
from multiq_cli.settings.feeds import as_text
from multiq_cli.settings.readable import percent, si

_MATCHINGS = {
    "per-port": "an ideal line and shunt part on each port",
    "shared": "the same ideal line and shunt part on all ports",
    "coupled": "ideal generators that match every feed at once",
    "tune": "an ideal shunt part on each port, on the given lines",
}

_LINEAR_DB = 40  # an axial ratio above this is shown as a linear polarization
_MOST_MODES_LISTED = 8
_NOTICEABLY_WIDER = 1.01


class ResultsPage(Page):
    """For each result the answers first, then what they rest on. Its chart is TARC over frequency."""

    def blocks(self) -> Iterator[Block]:
        for index, result in enumerate(self.report.results):
            yield from heading(result)
            yield answers(result)
            yield from self.below_answers(index)
            yield from port_blocks(result)
            yield from for_comparison(result)
        if self.report.results:
            yield assumed(*self.report.results)

    def below_answers(self, index: int) -> Iterator[Block]:
        yield from ()

    def chart(self) -> Chart | None:
        curves = self.report.drawings_of(Traced)
        if not curves:
            return None
        return tarc_chart(curves, self.report.scale, tarc_name(*self.report.results, *curves))

    def chart_of_group(self, index: int) -> Chart:
        """The chart with only one of its groups, as a terminal shows it."""
        chart = self.chart()
        assert chart
        return replace(chart, groups=[chart.groups[index]])

    def row(self, result: Any) -> Row:
        row = scalars(result)
        for matrices in ("coupled_matching", "mode_feeds"):  # they get no column, even where they are None
            row.pop(matrices, None)
        row["feed"] = as_text(complex(*entry) for entry in result.feed)
        row["active_impedance_ohm"] = impedances_cell(result.active_impedance_ohm)
        row["q_modes"] = ",".join(map(str, result.q_modes or ()))
        row["q_share"] = ",".join(map(str, result.q_share or ()))
        return row

    def titles_without_rows(self) -> list[str]:
        return [*scalar_titles(Result), "q_modes"]

    def curves(self, record: Any) -> Mapping[str, Any]:
        traced = [record] if isinstance(record, Traced) else self.report.drawings_of(Traced)
        if not traced:
            return {}
        curve = traced[0].curve
        return vars(curve) | {"tarc_db": amplitude_db(curve.tarc), "tarc_built_db": amplitude_db(curve.tarc_built)}


def design_frequency(result: Result) -> str:
    """f₀, and how it was found if it was not given."""
    f0 = si(result.f0_hz, "Hz", 9)
    if result.settings["f0"] is None:
        return f"{f0} (the deepest dip)"
    return f0


def heading(result: Result, at_f0: bool = True, drive: str | None = None) -> Iterator[Block]:
    """The file, and a line with its ports, f₀ and feed. `drive` takes the place of the words about the feed."""
    ports = counted(result.ports, "port")
    stated = [f"{ports} at {design_frequency(result)}" if at_f0 else ports]
    if drive is None:
        stated += [f"feed {result.feed_name}", f"{result.drive} drive"]
    elif drive:
        stated.append(drive)
    if result.rad_eff < 1 and at_f0:
        stated.append(f"radiation efficiency {percent(result.rad_eff)}")
    if result.settings["ignore_loss"]:
        stated.append("losses left out of TARC")
    yield Heading(title_of(result))
    yield Paragraph(", ".join(stated))


def answers(result: Result, unmatched: Fact | None = None) -> Facts:
    """What the user asked for: Q, the band with and without the matching, and the gain.

    `unmatched` takes the place of the row about the antenna as built.
    """
    limit = f"{tarc_name(result)} below {text.level(result.tarc_max)}"
    left_out = "" if result.clutter_db is None else f"without clutter of {result.clutter_db:.0f} dB"
    rows = [("Q_TARC", wording.q_with_sigma(result), left_out)]
    if result.q_rad is not None:
        rows.append(("Q_rad", text.number(result.q_rad), "from the stored energy"))
    if _has_swept_band(result):
        rows += _swept_band(result, limit)
        rows += _beyond_the_sweep(result)
    else:
        rows.append(_band_from_q(result, limit))
    rows.append((f"{tarc_name(result)} at f0", text.tarc(result.tarc_f0), ""))
    if result.match != "none" or (result.drive != "wave" and result.ports > 1):
        rows.append(unmatched or as_built(result))
    return Facts(rows + gains(result))


def for_comparison(result: Result) -> Iterator[Block]:
    """The band that Q predicts, and the paper's other Q-factors. They come after the answers."""
    rows = []
    if _has_swept_band(result) and not result.fbw_at_least:
        rows.append(_band_from_q(result, limit=None))
    if result.q_fbw is not None:
        rows.append(("Q_FBW", wording.q_factor(result.q_fbw, result), "from the swept bandwidth"))
    rows.append(("Q_ZM", wording.q_factor(result.q_zm, result), "from the slope of the admittance"))
    if result.q_modes:
        rows.append(_q_of_modes(result.q_modes))
    yield Heading("For comparison")
    yield Facts(rows)


def _has_swept_band(result: Result) -> bool:
    """Whether there is a sweep to find a band in, which operators at one frequency do not give."""
    return result.q_rad is None or bool(result.fbw_swept or result.fbw_at_least)


def _swept_band(result: Result, limit: str) -> list[Fact]:
    remark = limit
    fraction = result.fbw_swept or result.fbw_at_least
    if fraction:
        width = si(fraction * result.f0_hz, "Hz", wording.bandwidth_digits(result))
        remark = f"{width}, {limit}"
    return [("Bandwidth", wording.bandwidth(result), remark), ("Band", wording.band(result), "")]


def _beyond_the_sweep(result: Result) -> list[Fact]:
    """What is predicted of a band that leaves the sweep."""
    rows = []
    if result.fbw_extrapolated:
        rows.append(("Extrapolated", percent(result.fbw_extrapolated), "on a rational model of the samples"))
    if result.fbw_at_least and wording.q_predicts(result):
        rows.append(_band_from_q(result, limit=None))
    return rows


def _band_from_q(result: Result, limit: str | None) -> Fact:
    remarks = [limit] if limit else []
    if result.fbw_corrected and not wording.q_predicts(result):
        return "Bandwidth from Q", text.UNDEFINED, "; ".join([*remarks, "Q is too low to predict one"])
    if result.fbw_predicted:
        remarks.append(f"the paper's estimate is {wording.share(result.fbw_predicted, result)}")
    return "Bandwidth from Q", wording.share(result.fbw_corrected, result), "; ".join(remarks)


def _q_of_modes(q_modes: tuple[float, ...]) -> Fact:
    each = [text.number(q) for q in q_modes]
    listing = ", ".join(each) if 2 < len(each) <= _MOST_MODES_LISTED else f"{len(each)} modes"
    return "Q of the modes", f"{each[0]} to {each[-1]}", f"{listing}; every feed lies between"


def gains(result: Result) -> list[Fact]:
    """The gains and the beam, if patterns were given."""
    if not result.settings["patterns"] and result.beam_theta_deg is None:
        return []
    if result.beam_theta_deg is None:
        return [("Gain", text.UNDEFINED, "see the warning")]

    direction = text.direction(result.gain_theta_deg, result.gain_phi_deg)
    beam = text.direction(result.beam_theta_deg, result.beam_phi_deg)
    if direction == beam:
        where = "at f0, in the beam"
        peak = ""
    else:
        where = f"at f0, towards {direction}"
        peak = f"with a gain of {text.gain(result.peak_gain_dbi)}"
    return [
        ("Realized gain", text.gain(result.realized_gain_dbi), where),
        ("Gain", text.gain(result.gain_dbi), ""),
        ("Directivity", text.gain(result.directivity_dbi), ""),
        polarization(result),
        ("Beam", beam, peak),
    ]


def polarization(result: Result) -> Fact:
    """The axial ratio and the gain of each hand, in the direction of the gain."""
    if result.axial_ratio_db is None:
        return "Axial ratio", text.UNDEFINED, ""
    ratio = "linear" if result.axial_ratio_db > _LINEAR_DB else text.gain(result.axial_ratio_db, "dB")
    return "Axial ratio", ratio, f"RHCP gain {text.gain(result.gain_rhcp_dbi)}, LHCP {text.gain(result.gain_lhcp_dbi)}"


def as_built(result: Result) -> Fact:
    """The antenna without a matching network, with the same feed as waves on its lines."""
    if result.built_tarc_f0 is None:
        return "As built", text.UNDEFINED, ""

    if result.built_tarc_f0 >= result.tarc_max:
        band = "no band"
    elif result.built_fbw is None and not result.built_fbw_at_least:
        band = "within the limit"
    else:
        band = wording.bandwidth(result, built=True)
    return "As built", band, f"no matching, {tarc_name(result)} {result.built_tarc_f0:.3f} at f0"


def assumed(*results: Result) -> Paragraph:
    """The matching that the bands assume. A perfect match at one frequency does not give the widest band."""
    match = results[0].match
    if match == "none":
        words = "Matching: none. This is the antenna as built, straight on its lines."
        if has_complex_source(results[0]):
            words += " The shunt is the source's own."
        return Paragraph(words)

    is_wider = [_is_wider_as_built(result) for result in results]
    if all(is_wider):
        verdict = "As built, the antenna is wider than with this match."
    elif any(is_wider):
        verdict = "In places, as built, the antenna is wider than with this match."
    else:
        verdict = "More parts can widen the band."
    return Paragraph(f"Matching: {match}, {_MATCHINGS[match]}, chosen at f0. {verdict}")


def has_complex_source(result: Result) -> bool:
    """Whether `--z0` has a reactance. The settings then hold it as a pair."""
    return isinstance(result.settings["z0"], list)


def _is_wider_as_built(result: Result) -> bool:
    built = result.built_fbw or result.built_fbw_at_least or 0
    matched = result.fbw_swept or math.inf
    return built > _NOTICEABLY_WIDER * matched
