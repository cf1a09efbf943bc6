"""The pages of the commands that look at one antenna: the answers first, then what they rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from multiq_cli.errors import counted
from multiq_cli.output import text
from multiq_cli.output.charts import by_feed, chart_of
from multiq_cli.output.pages.blocks import Block, Facts, Grid, Heading, Paragraph
from multiq_cli.results.records import Designed, Result, Scanned
from multiq_cli.results.report import AnyReport
from multiq_cli.settings.units import percent, si

_LINEAR_DB = 40  # an axial ratio above this is shown as a linear polarization
_MATCHINGS = {
    "per-port": "the best line and shunt part for each port. This is the band with a perfect match at f0",
    "shared": "the same line and shunt part on all ports. This is the band with the best such match at f0",
    "coupled": "generators that match every feed at once. This is the band with a perfect match at f0",
    "tune": "a shunt part on each port, on the given lines. This is the band when tuned at f0",
}


def design_frequency(result: Result) -> str:
    return si(result.f0_hz, "Hz", 9) + " (the deepest dip)" * (result.settings["f0"] is None)


def heading(result: Result, at_f0: bool = True, drive: str | None = None) -> Iterator[Block]:
    """Which file, feed and frequency."""
    yield Heading(result.file)
    stated = [counted(result.ports, "port") + at_f0 * f" at {design_frequency(result)}"]
    stated += [f"feed {result.feed_name}", f"{result.drive} drive"] if drive is None else [drive] * bool(drive)
    if result.rad_eff < 1 and at_f0:
        stated.append(f"radiation efficiency {percent(result.rad_eff)}")
    stated += ["losses left out of TARC"] * result.settings["ignore_loss"]
    yield Paragraph(", ".join(stated))


def answers(result: Result) -> Facts:
    """Q, the bandwidth and the band's edges, and then the figures to compare them with."""
    where = f"TARC below {text.level(result.tarc_max)}"
    rows = [("Q_TARC", text.q_with_sigma(result), "")]
    if result.q_rad is not None:
        rows.append(("Q_rad", text.number(result.q_rad), "from the stored energy"))
    if result.q_rad is None or result.fbw_swept:
        fraction = result.fbw_swept or result.fbw_at_least
        width = si(fraction * result.f0_hz, "Hz", max(2, min(3, text.digits(result)))) + ", " if fraction else ""
        rows += [("Bandwidth", text.bandwidth(result), width + where), ("Band", text.band(result), "")]
        where = ""
    if result.match != "none" or (result.drive != "wave" and result.ports > 1):
        rows.append(as_built(result))
    if not result.fbw_at_least:  # no single resonance has such a band
        paper = f"the paper's estimate is {text.share(result.fbw_predicted, result)}" if result.fbw_predicted else ""
        remark = "; ".join(filter(None, [where, paper]))
        rows.append(("Bandwidth from Q", text.share(result.fbw_corrected, result), remark))
    rows += [("Q_FBW", text.q_factor(result.q_fbw, result), "")] * (result.q_fbw is not None)
    rows += [("Q_ZM", text.q_factor(result.q_zm, result), ""), ("TARC at f0", text.tarc(result.tarc_f0), "")]
    if q := result.q_modes:
        each = ", ".join(map(text.number, q)) if 2 < len(q) <= 8 else f"{len(q)} modes"
        rows.append(
            ("Q of the modes", f"{text.number(q[0])} to {text.number(q[-1])}", f"{each}; every feed lies between")
        )
    return Facts([*rows, *gains(result)])


def gains(result: Result) -> list[tuple[str, str, str]]:
    """What the patterns add."""
    if result.beam_theta_deg is None:
        return [("Gain", text.UNDEFINED, "see the warning")] * bool(result.settings["patterns"])
    where, beam = (
        text.direction(*each)
        for each in ((result.gain_theta_deg, result.gain_phi_deg), (result.beam_theta_deg, result.beam_phi_deg))
    )
    return [
        (
            "Realized gain",
            text.gain(result.realized_gain_dbi),
            f"at f0, {'in the beam' if where == beam else 'towards ' + where}",
        ),
        ("Gain", text.gain(result.gain_dbi), ""),
        ("Directivity", text.gain(result.directivity_dbi), ""),
        polarization(result),
        ("Beam", beam, f"with a gain of {text.gain(result.peak_gain_dbi)}" * (where != beam)),
    ]


def polarization(result: Result) -> tuple[str, str, str]:
    """The axial ratio and the gain of each hand, in the direction of the gain."""
    if result.axial_ratio_db is None:
        return "Axial ratio", text.UNDEFINED, ""
    ratio = "linear" if result.axial_ratio_db > _LINEAR_DB else text.gain(result.axial_ratio_db, "dB")
    return "Axial ratio", ratio, f"RHCP gain {text.gain(result.gain_rhcp_dbi)}, LHCP {text.gain(result.gain_lhcp_dbi)}"


def as_built(result: Result) -> tuple[str, str, str]:
    """The same feed as waves on the bare lines."""
    name = "As built"
    if isinstance(result, Designed):  # its generators need not be the file's reference
        bare = 0 if result.efficiency_bare_db is None else 10 ** (result.efficiency_bare_db / 10)
        return "Without parts", f"TARC {max(1 - bare, 0) ** 0.5:.3f}", "at f0"
    if result.built_tarc_f0 is None:
        return name, text.UNDEFINED, ""
    band = "no band" if result.built_tarc_f0 >= result.tarc_max else text.bandwidth(result, built=True)
    band = "within the limit" if band == text.UNDEFINED else band
    return name, band, f"no matching, TARC {result.built_tarc_f0:.3f} at f0"


def assumed(*results: Result) -> Paragraph:
    """Which band this is. A perfect match at one frequency is not the widest one."""
    if (match := results[0].match) == "none":
        own = " The shunt is the source's own." * isinstance(results[0].settings["z0"], list)
        return Paragraph(f"Matching: none, the antenna straight on its lines. This is its band as built.{own}")
    wider = [
        (each.built_fbw or each.built_fbw_at_least or 0) > 1.01 * (each.fbw_swept or float("inf")) for each in results
    ]
    if any(wider):
        verdict = f"{'As' if all(wider) else 'In places, as'} built, the antenna is wider than with this match."
    else:
        verdict = "--match none shows the antenna as built."
    return Paragraph(f"Matching: {match}, {_MATCHINGS[match]}, not the widest that parts can give. {verdict}")


def matching(result: Result) -> Grid:
    if result.coupled_matching:
        return _modes(result)
    places, rows = max(3, text.digits(result)), []
    for port, entry, active in zip(result.matching, result.feed, result.active_impedance_ohm, strict=True):
        if port.r0_ohm is None:
            line, shunt = text.UNDEFINED if any(entry) else "shorted", text.UNDEFINED
        else:
            line = f"{text.number(port.r0_ohm, places)} Ω"
            shunt = (
                f"{port.element} {text.part(port.value, port.element, places)}"
                if port.element and port.value
                else "none"
            )
        rows.append([str(port.port), text.polar(entry), text.impedance(active), line, shunt])
    return Grid(["Port", "Feed", "Active impedance", "Line R0", "Shunt"], rows, worded=[4])


def _modes(result: Result) -> Grid:
    """The generators are matrices, which JSON has. The feeds of the outer modes stand in their place."""
    modes = [[text.polar(entry, 1e-4) for entry in feed] for feed in result.mode_feeds or ()]
    columns = (
        [str(port.port) for port in result.matching],
        map(text.polar, result.feed),
        map(text.impedance, result.active_impedance_ohm),
    )
    titles = ["Port", "Feed", "Active impedance", "Lowest mode", "Highest mode"][: 3 + len(modes)]
    return Grid(titles, list(zip(*columns, *modes, strict=True)))


def analysis(report: AnyReport) -> Iterator[Block]:
    for n, result in enumerate(report.results):
        yield from heading(result)
        yield answers(result)
        if report.command == "tarc":
            yield _panel(report, n)
        yield assumed(result)
        yield matching(result)


def levels(report: AnyReport) -> Iterator[Block]:
    for n, run in enumerate(by_feed(report.results, by_f0=True)):
        yield from heading(run[0])
        yield Facts(
            [("Q_TARC", text.q_with_sigma(run[0]), ""), ("TARC at f0", text.tarc(run[0].tarc_f0), ""), *gains(run[0])]
        )
        rows = [
            [
                text.level(each.tarc_max),
                text.bandwidth(each),
                *(
                    text.share(None if each.fbw_at_least else fbw, each)
                    for fbw in (each.fbw_corrected, each.fbw_predicted)
                ),
                text.band(each),
                text.bandwidth(each, built=True),
            ]
            for each in run
        ]
        yield Grid(["TARC limit", "Swept", "Corrected", "Predicted", "Band", "As built"], rows)
        yield _panel(report, n)
        yield assumed(*run)


def frequencies(report: AnyReport) -> Iterator[Block]:
    for n, run in enumerate(by_feed(report.results)):
        yield from heading(run[0], at_f0=False)
        gain = bool(run[0].settings["patterns"])
        rows = [
            [
                si(each.f0_hz, "Hz", 7),
                text.q_with_sigma(each),
                text.q_factor(each.q_zm, each),
                text.q_factor(each.q_fbw, each),
                text.bandwidth(each),
                text.tarc(each.tarc_f0),
                *[text.gain(each.realized_gain_dbi)] * gain,
            ]
            for each in run
        ]
        yield Grid(["f0", "Q_TARC", "Q_ZM", "Q_FBW", "Bandwidth", "TARC at f0", *["Realized"] * gain], rows)
        yield _panel(report, n)
        yield Paragraph(f"The matching is chosen afresh at each f0, and the limit is {text.level(run[0].tarc_max)}.")
        yield assumed(*run)


def angles(report: AnyReport) -> Iterator[Block]:
    results = [result for result in report.results if isinstance(result, Scanned)]
    first, gain = results[0], bool(results[0].settings["patterns"])
    yield from heading(first)
    rows = [
        [
            f"{each.theta_deg:g}°",
            text.tarc(each.tarc_f0),
            text.q_with_sigma(each),
            text.bandwidth(each),
            *[text.gain(each.realized_gain_dbi), text.gain(each.scan_loss_db, "dB")] * gain,
            _worst_port(each),
        ]
        for each in results
    ]
    titles = ["Theta", "TARC", "Q_TARC", "Bandwidth", *["Realized", "Scan loss"] * gain, "Worst active VSWR"]
    yield Grid(titles, rows, worded=[len(titles) - 1])
    yield _scan_summary(results)
    delayed = "The steering is by true time delay. " * first.settings["true_time_delay"]
    held = "chosen anew at each angle" if first.settings["rematch"] else "chosen at broadside and held fixed"
    yield Paragraph(
        f"Phi is {first.phi_deg:g}°, and the limit is {text.level(first.tarc_max)}. Matching: {first.match}"
        f"{'' if first.match == 'none' else ', ' + held}. "
        f"{delayed}JSON and CSV have the active VSWR of every port."
    )


def _scan_summary(results: Sequence[Scanned]) -> Facts:
    """The usable range is the unbroken one around the angle nearest to broadside."""
    worst, ordered = (
        max(results, key=lambda each: round(each.tarc_f0 or 0, 6)),
        sorted(results, key=lambda each: each.theta_deg),
    )
    nearest = min(results, key=lambda each: abs(each.theta_deg))
    runs = (list(run) for usable, run in groupby(ordered, lambda each: each.has_band) if usable)
    usable = next(
        (f"{run[0].theta_deg:g}° to {run[-1].theta_deg:g}°" for run in runs if any(each is nearest for each in run)),
        "none",
    )
    return Facts(
        [
            ("Worst angle", f"{worst.theta_deg:g}°", f"TARC {text.tarc(worst.tarc_f0)} at f0"),
            ("Usable range", usable, "of the angles tried, with TARC at f0 below the limit"),
        ]
    )


def _worst_port(result: Scanned) -> str:
    driven: Sequence[tuple[float, int]] = [
        (float("inf") if vswr is None else vswr, port.port)
        for vswr, port, entry in zip(result.active_vswr, result.matching, result.feed, strict=True)
        if any(entry)
    ]
    vswr, port = max(driven, key=lambda each: round(each[0], 3))
    return f"port {port} returns power" if vswr == float("inf") else f"{vswr:.2f} on port {port}"


def _panel(report: AnyReport, n: int) -> Block:
    chart = chart_of(report)
    return replace(chart, groups=[chart.groups[n]])
